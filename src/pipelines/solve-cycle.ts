// These are the stages of one finite-volume cycle: start, iterate, and evaluate the result.
import { Flow } from '../../components/flow.js';
import { Cell } from '../../components/mesh.js';
import { scale, type Vector } from '../../kernels/basic/vector.js';
import { isSolid } from '../../kernels/physics/boundary-flux.js';
import type { Accuracy } from '../../systems/dg/adapt.js';
import type { Refinement } from '../../systems/fv/adapt/size-field.js';
import { carryFlow } from '../../systems/fv/adapt/transfer.js';
import {
  forcesOf,
  integrateLoads,
  solidLoads,
  totalLoads,
  yPlusOfLayers,
  type Axes,
  type Forces,
  type Loads,
} from '../../systems/fv/loads.js';
import {
  finalResidual,
  startIteration,
  type SolverControls,
  type SolverStatus,
  type Step,
} from '../../systems/fv/lu-sgs/iterate.js';
import { releaseOperator } from '../../systems/fv/lu-sgs/stepper.js';
import { releaseNewton } from '../../systems/fv/newton/krylov.js';
import type { Physics } from '../../systems/fv/physics.js';
import { measureMesh, sharesMeasures, startFlow } from '../../systems/fv/residual/index.js';
import { drivingGradient } from '../../systems/fv/residual/periodic.js';
import { openingPressures, type OpeningPressures } from '../../systems/fv/results/openings.js';
import { countOdeLevels, type OdeLevelCounts } from '../../systems/fv/wall/index.js';
import type { World } from '../../systems/system.js';
import type { HistoryRow } from '../base/progress.js';
import { SIDE_NAMES, type Patch } from '../formats/mesh/poly-mesh.js';
import { host } from '../runtime/host.js';
import type { StageRunner } from '../runtime/stage-runner.js';
import { requireRoomFor } from '../setup/job-size.js';
import type { Plan } from '../setup/plan.js';
import { axesOf, findSidesMet, measurePatches, physicsOf } from '../setup/solve/conditions.js';
import type { FlowCase } from '../setup/solve/defaults.js';
import { requireInwardFlow, type PatchMeasure } from '../setup/solve/given-boundaries.js';
import { meshCaseOf, type CycleMesh } from '../setup/solve/mesh-needs.js';
import { controlsOf, memoryToSolve, METHODS } from '../setup/solve/methods.js';
import type { SolverMesh } from './solver-mesh.js';

/** A flow that only sizes the next mesh gets no more than this fraction of the iterations. */
const SIZING_SHARE = 0.25;

/** This describes one mesh and the flow on it. */
export interface CycleReport extends Partial<Accuracy> {
  readonly cells: number;
  readonly iterations: number;
  readonly converged: boolean;
  /** The residual is under the free stream's by this many powers of ten. */
  readonly residualDrop: number;
  readonly forces: Forces;
  /** This mean gradient of cp, per metre, drives a periodic flow that has no way in or out. */
  readonly pressureGradient?: Vector;
  /** This is the mean y+ over the no-slip walls, by area, at the centres of their cells. */
  readonly yPlus?: number;
  /** This is the same mean over the faces that have layers. The next mesh's first layer is set by it. */
  readonly layerYPlus?: number;
  /** Newton's method used this many GMRES vectors in all, and took back `rejectedSteps` steps. */
  readonly krylovVectors?: number;
  readonly rejectedSteps?: number;
  readonly wallOde?: OdeLevelCounts;
  readonly backOffs: number;
  /** This is true if a stall stopped the limiters from rising. `dampedCells` were then blended toward first order. */
  readonly limiterFrozen: boolean;
  readonly dampedCells: number;
  /** The next mesh was asked for this refinement. */
  readonly adaptation?: Refinement;
}

export interface CycleInputs {
  readonly request: CycleMesh;
  readonly solverMesh: SolverMesh;
  readonly settings: FlowCase;
  /** The cycle appends its rows to this. */
  readonly history: HistoryRow[];
  readonly onStep: (row: HistoryRow) => void;
  /** This starts the flow from another on the same mesh. */
  readonly carry?: () => Promise<void>;
  /** The mesh has been measured for this flow already. */
  readonly measuredFor?: Physics;
}

const isCarried = ({ cycle, starts, isRepeat = false }: CycleMesh): boolean => isRepeat || cycle + starts > 0;

const wallCellThickness = ({ layers, sizes }: Plan): number => layers?.firstLayer ?? sizes.surfaceSize;

/** This runs the stages that solve the flow on one mesh. */
export class CycleFlow {
  private isMeasured = false;
  private isPrepared = false;
  sidesMet: readonly string[] = [];
  private measures?: readonly (PatchMeasure | null)[];
  private cachedPhysics?: Physics;
  readonly axes: Axes;
  status!: SolverStatus;
  cells = 0;

  constructor(
    private readonly world: World,
    private readonly runner: StageRunner,
    private readonly cycle: CycleInputs,
  ) {
    this.axes = axesOf(cycle.settings, cycle.solverMesh.flatAxis);
  }

  get physics(): Physics {
    const { settings, solverMesh } = this.cycle;
    return (this.cachedPhysics ??= physicsOf(settings, {
      ...solverMesh,
      solids: solverMesh.meshed?.plan.solids ?? [],
      sides: this.sides,
      sidesMet: this.sidesMet,
      measures: this.measures,
      wallSize: settings.isSection && solverMesh.meshed ? wallCellThickness(solverMesh.meshed.plan) : undefined,
    }));
  }

  /** These are the patches of the domain's six sides. */
  get sides(): readonly string[] {
    return SIDE_NAMES.map((name, side) => this.cycle.solverMesh.meshed?.plan.patches[side].name ?? name);
  }

  /** The walls and the planes of symmetry are marked, so that the written mesh can be solved again. */
  get patches(): Patch[] {
    return this.cycle.solverMesh.patches.map((patch, index) => {
      const condition = this.physics.conditions[index];
      if (patch.type !== 'patch') return patch;
      if (isSolid(condition)) return { ...patch, type: 'wall' };
      return condition.type === 'symmetry' ? { ...patch, type: 'symmetry' } : patch;
    });
  }

  /** Starts from the free stream, or after the first cycle from the last flow. */
  async start(): Promise<void> {
    const { world, cycle } = this;
    const started = await this.runner.stage('start', async () => {
      this.sidesMet = cycle.solverMesh.meshed ? findSidesMet(world, cycle.solverMesh.patches, this.sides) : [];
      this.measures = measurePatches(
        world,
        cycle.settings,
        cycle.solverMesh.patches,
        cycle.solverMesh.meshed?.plan.solids ?? [],
      );
      await this.makeRoom();
      startFlow(
        world,
        this.physics,
        cycle.solverMesh.patches.map(({ faces }) => faces),
      );
      this.isMeasured = cycle.measuredFor !== undefined && sharesMeasures(cycle.measuredFor, this.physics);
      await this.measure();
      requireInwardFlow(world, this.physics.conditions, cycle.solverMesh.patches);
      const status = await startIteration(
        world,
        this.controls(true),
        cycle.carry ?? (isCarried(cycle.request) ? () => carryFlow(world) : undefined),
      );
      return { status, sidesMet: this.sidesMet, measures: this.measures, cells: world.rows(Cell) };
    });
    ({ status: this.status, sidesMet: this.sidesMet, measures: this.measures, cells: this.cells } = started);
  }

  /** Iterates until the flow is steady enough to be the result or, if it is not `isLast`, to size the next mesh. */
  async iterate(isLast: boolean): Promise<void> {
    const { iterations } = this.cycle.settings.solver;
    const limit = isLast ? iterations : Math.ceil(SIZING_SHARE * iterations);
    if (this.status.ending === 'converged') this.status = { ...this.status, ending: undefined };
    // A resumed run may have a higher limit, which must not change the stages that were done.
    for (let isSpent = this.status.iteration >= limit; !this.status.ending && !isSpent;) {
      const done = await this.runner.stage('iterate', () => this.step(isLast, limit));
      this.status = done.status;
      this.cycle.history.push(...done.rows);
      isSpent = isLast ? this.status.iteration >= limit : done.isSpent;
    }
  }

  /**
   * Leaves the gradients and wall loads of the final state in the world. It reads the world, so a resumed run calls it
   * in a stage or after the last.
   */
  async evaluate(): Promise<{ report: CycleReport; loads: Loads[]; openings: (OpeningPressures | undefined)[] }> {
    const { world, status, physics, cycle } = this;
    await this.measure();
    releaseOperator(world);
    releaseNewton(world);
    this.isPrepared = false;
    const controls = this.controls(true);
    const orders = -Math.log10(Math.max(1e-16, await finalResidual(world, controls, status)));
    const loads = integrateLoads(world, physics, controls.pivot, true);
    const noSlip = totalLoads(loads.filter((_, patch) => physics.conditions[patch].type === 'wall'));
    const openings = openingPressures(world, physics);
    const report = {
      cells: this.cells,
      iterations: status.iteration,
      converged: status.ending === 'converged',
      residualDrop: orders,
      forces: forcesOf(solidLoads(loads, physics), cycle.settings, this.axes),
      ...(physics.isDriven && { pressureGradient: scale(drivingGradient(world), 2 / cycle.settings.flow.mach ** 2) }),
      ...(noSlip.area > 0 && { yPlus: noSlip.yPlus / noSlip.area }),
      ...(noSlip.area > 0 && cycle.solverMesh.meshed?.plan.layers && { layerYPlus: yPlusOfLayers(world, physics) }),
      ...(cycle.settings.solver.method === 'newton' && {
        krylovVectors: status.vectors,
        rejectedSteps: status.rejections,
      }),
      ...(physics.sa?.wall === 'ode' && { wallOde: countOdeLevels(world) }),
      backOffs: status.backOffs,
      limiterFrozen: status.isLimiterFalling,
      dampedCells: world.read(Flow.damping).filter((damping) => damping > 0).length,
    };
    return { report, loads, openings };
  }

  private async step(
    isLast: boolean,
    limit: number,
  ): Promise<{ status: SolverStatus; rows: HistoryRow[]; isSpent: boolean }> {
    const { request, settings, history, onStep } = this.cycle;
    await this.measure();
    const rows: HistoryRow[] = [];
    const observe = ({ cfl, residual, turbulenceResidual, loads }: Step): void => {
      const { cl, cd, cm } = forcesOf(loads, settings, this.axes);
      rows.push({
        cycle: request.cycle,
        iteration: history.length + rows.length,
        cells: this.cells,
        cfl,
        residual,
        turbulenceResidual,
        cl,
        cd,
        cm,
      });
      onStep(rows.at(-1)!);
    };
    const method = METHODS[settings.solver.method];
    if (!this.isPrepared) method.prepare(this.world, this.physics, settings);
    this.isPrepared = true;
    const status = await method.advance(
      this.world,
      this.controls(isLast),
      this.status,
      Math.min(method.stepsAStage, limit - this.status.iteration),
      observe,
    );
    return { status, rows, isSpent: status.iteration >= limit };
  }

  private controls(isLast: boolean): SolverControls {
    const { settings } = this.cycle;
    return controlsOf(settings, this.physics, this.cycle.carry !== undefined || isCarried(this.cycle.request), isLast);
  }

  private async measure(): Promise<void> {
    if (!this.isMeasured) await measureMesh(this.world, this.physics);
    this.isMeasured = true;
  }

  private async makeRoom(): Promise<void> {
    const { settings, request, solverMesh } = this.cycle;
    const cells = this.world.rows(Cell);
    const cost = { cells, memory: memoryToSolve(settings, cells, solverMesh.flatAxis >= 0) };
    requireRoomFor(meshCaseOf(settings, request), cost, 'surfaceSize');
    await host().admit?.({ ...cost, threads: settings.threads });
  }
}
