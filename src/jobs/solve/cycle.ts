import { Flow } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { isSolid } from '../../../kernels/physics/boundary-flux.js';
import { carryFlow } from '../../../systems/fv/adapt/carry.js';
import type { Choices } from '../../../systems/fv/adapt/make-guide.js';
import {
  integrateLoads,
  solidLoads,
  totalLoads,
  yPlusOfLayers,
  type Loads,
} from '../../../systems/fv/loads/integrate.js';
import { releaseNewton } from '../../../systems/fv/newton/problem.js';
import { releaseOperator } from '../../../systems/fv/relax/index.js';
import { settle, startMarch, type March, type Marching, type Step } from '../../../systems/fv/relax/march.js';
import { measureMesh, startFlow } from '../../../systems/fv/residual/index.js';
import type { Physics } from '../../../systems/fv/residual/physics.js';
import { countRungs, type RungCounts } from '../../../systems/fv/wall/index.js';
import type { World } from '../../../systems/system.js';
import type { Patch } from '../../formats/mesh/poly-mesh.js';
import type { HistoryRow } from '../../report/solve-report.js';
import { host } from '../../runtime/host.js';
import type { StageRunner } from '../../runtime/stage-runner.js';
import { requireRoomFor } from '../../setup/too-large.js';
import { axesOf, findSidesMet, physicsOf, requireInwardFlow } from './conditions.js';
import type { FlowCase } from './defaults.js';
import type { Accuracy } from './dg/course.js';
import { forcesOf, type Axes, type Forces } from './forces.js';
import type { Ground } from './ground.js';
import { meshCaseOf, type Turn } from './mesh-needs.js';
import { marchingOf, memoryToSolve, METHODS } from './methods.js';

/** A flow that only sizes the next mesh needs its residual to fall by no more orders than this. */
const GUIDING_ORDERS = 3;
/** Such a flow gets no more than this fraction of the iterations. */
const GUIDING_SHARE = 0.25;

/** This describes one mesh and the flow on it. */
export interface CycleReport extends Partial<Accuracy> {
  readonly cells: number;
  readonly iterations: number;
  readonly converged: boolean;
  /** The residual is under the free stream's by this many powers of ten. */
  readonly residualDrop: number;
  readonly forces: Forces;
  /** This is the mean y+ over the no-slip walls, by area, at the centres of their cells. */
  readonly yPlus?: number;
  /** This is the same mean over the faces that have layers. The next mesh's first layer is set by it. */
  readonly layerYPlus?: number;
  /** Newton's method used this many GMRES vectors in all, and took back `rejectedSteps` steps. */
  readonly krylovVectors?: number;
  readonly rejectedSteps?: number;
  readonly wallOde?: RungCounts;
  readonly backOffs: number;
  /** This is true if a stall stopped the limiters from rising. `dampedCells` were then blended toward first order. */
  readonly limiterFrozen: boolean;
  readonly dampedCells: number;
  /** The next mesh was asked for this refinement. */
  readonly adaptation?: Choices;
}

export interface Cycle {
  readonly turn: Turn;
  readonly ground: Ground;
  readonly settings: FlowCase;
  /** The cycle appends its rows to this. */
  readonly history: HistoryRow[];
  readonly onStep: (row: HistoryRow) => void;
}

const isCarried = ({ cycle, starts, isRepeat = false }: Turn): boolean => isRepeat || cycle + starts > 0;

/** This runs the stages that solve the flow on one mesh. */
export class CycleFlow {
  private isMeasured = false;
  private isPrepared = false;
  sidesMet: readonly string[] = [];
  private cachedPhysics?: Physics;
  readonly axes: Axes;
  march!: March;
  cells = 0;

  constructor(
    private readonly world: World,
    private readonly runner: StageRunner,
    private readonly cycle: Cycle,
  ) {
    this.axes = axesOf(cycle.settings, cycle.ground.flatAxis);
  }

  get physics(): Physics {
    const { settings, ground } = this.cycle;
    return (this.cachedPhysics ??= physicsOf(settings, {
      ...ground,
      solids: ground.meshed?.plan.solids ?? [],
      sidesMet: this.sidesMet,
      wallSize: settings.isSection ? ground.meshed?.plan.sizes.surfaceSize : undefined,
    }));
  }

  /** The walls and the planes of symmetry are marked, so that the written mesh can be solved again. */
  get patches(): Patch[] {
    return this.cycle.ground.patches.map((patch, index) => {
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
      this.sidesMet = cycle.ground.meshed ? findSidesMet(world, cycle.ground.patches) : [];
      await this.makeRoom();
      startFlow(
        world,
        this.physics,
        cycle.ground.patches.map(({ faces }) => faces),
      );
      await this.measure();
      requireInwardFlow(world, this.physics, cycle.ground.patches);
      const march = await startMarch(
        world,
        this.marching(true),
        isCarried(cycle.turn) ? () => carryFlow(world) : undefined,
      );
      return { march, sidesMet: this.sidesMet, cells: world.rows(Cell) };
    });
    ({ march: this.march, sidesMet: this.sidesMet, cells: this.cells } = started);
  }

  /** Iterates until the flow is steady enough to be the result or, if it is not `isLast`, to size the next mesh. */
  async iterate(isLast: boolean): Promise<void> {
    const { iterations } = this.cycle.settings.solver;
    const limit = isLast ? iterations : Math.ceil(GUIDING_SHARE * iterations);
    if (this.march.ending === 'converged') this.march = { ...this.march, ending: undefined };
    // A resumed run may have a higher limit, which must not change the stages that were done.
    for (let isSpent = this.march.iteration >= limit; !this.march.ending && !isSpent;) {
      const done = await this.runner.stage('iterate', () => this.step(isLast, limit));
      this.march = done.march;
      this.cycle.history.push(...done.rows);
      isSpent = isLast ? this.march.iteration >= limit : done.isSpent;
    }
  }

  /** Leaves the gradients and wall loads of the final state in the world. It reads the world, so a resumed run calls it in a stage or after the last. */
  async conclude(): Promise<{ report: CycleReport; loads: Loads[] }> {
    const { world, march, physics, cycle } = this;
    await this.measure();
    releaseOperator(world);
    releaseNewton(world);
    this.isPrepared = false;
    const marching = this.marching(true);
    const orders = -Math.log10(Math.max(1e-16, await settle(world, marching, march)));
    const loads = integrateLoads(world, physics, marching.pivot);
    const noSlip = totalLoads(loads.filter((_, patch) => physics.conditions[patch].type === 'wall'));
    const report = {
      cells: this.cells,
      iterations: march.iteration,
      converged: march.ending === 'converged',
      residualDrop: orders,
      forces: forcesOf(solidLoads(loads, physics), cycle.settings, this.axes),
      ...(noSlip.area > 0 && { yPlus: noSlip.yPlus / noSlip.area }),
      ...(noSlip.area > 0 && cycle.ground.meshed?.plan.layers && { layerYPlus: yPlusOfLayers(world, physics) }),
      ...(cycle.settings.solver.method === 'newton' && {
        krylovVectors: march.vectors,
        rejectedSteps: march.rejections,
      }),
      ...(physics.sa?.wall === 'ode' && { wallOde: countRungs(world) }),
      backOffs: march.backOffs,
      limiterFrozen: march.isLimiterFalling,
      dampedCells: world.read(Flow.damping).filter((damping) => damping > 0).length,
    };
    return { report, loads };
  }

  private async step(isLast: boolean, limit: number): Promise<{ march: March; rows: HistoryRow[]; isSpent: boolean }> {
    const { turn, settings, history, onStep } = this.cycle;
    await this.measure();
    const rows: HistoryRow[] = [];
    const observe = ({ cfl, residual, turbulenceResidual, loads }: Step): void => {
      const { cl, cd, cm } = forcesOf(loads, settings, this.axes);
      rows.push({
        cycle: turn.cycle,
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
    const march = await method.advance(
      this.world,
      this.marching(isLast),
      this.march,
      Math.min(method.stepsAStage, limit - this.march.iteration),
      observe,
    );
    return { march, rows, isSpent: march.iteration >= limit };
  }

  private marching(isLast: boolean): Marching {
    const { settings } = this.cycle;
    return marchingOf(
      settings,
      this.physics,
      isCarried(this.cycle.turn),
      Math.min(settings.solver.residualDrop, isLast ? Infinity : GUIDING_ORDERS),
    );
  }

  private async measure(): Promise<void> {
    if (!this.isMeasured) await measureMesh(this.world, this.physics);
    this.isMeasured = true;
  }

  private async makeRoom(): Promise<void> {
    const { settings, turn, ground } = this.cycle;
    const cells = this.world.rows(Cell);
    const cost = { cells, memory: memoryToSolve(settings, cells, ground.flatAxis >= 0) };
    requireRoomFor(meshCaseOf(settings, turn), cost, 'surfaceSize');
    await host().admit?.({ ...cost, threads: settings.threads });
  }
}
