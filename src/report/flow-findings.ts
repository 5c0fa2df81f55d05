// This makes the report's findings, the warnings and the failure of a finite-volume run.
import { sum } from '../../kernels/basic/lists.js';
import { isClosed, isSolid } from '../../kernels/physics/boundary-flux.js';
import { GAMMA } from '../../kernels/physics/gas.js';
import { forcesOf, type Loads } from '../../systems/fv/loads.js';
import type { Section } from '../../systems/fv/results/sections.js';
import { FlowError } from '../base/errors.js';
import { counted, listed, short, whole } from '../base/words.js';
import type { CycleFlow } from '../pipelines/solve-cycle.js';
import type { Solved } from '../pipelines/solve.js';
import { boundaryFor, outwardPart } from '../setup/solve/conditions.js';
import type { FlowCase } from '../setup/solve/defaults.js';
import { motionOf } from '../setup/solve/given-boundaries.js';
import { targetYPlus } from '../setup/solve/mesh-needs.js';
import { isWithinTolerance } from '../setup/solve/next-cycle.js';
import { realBoundary, realFlow } from './real-units.js';
import type { BoundaryReport, FlowFindings, PressureDrop } from './solve-report.js';

/** The log law holds between these y+. */
const LOG_LAYER = [11, 300];
const MISSED_Y_PLUS = 1.5;
const GROUNDS_NAMED = 5;
/** Solving at a greater Mach number than the true one may change the density by this share unremarked. */
const MAX_SQUEEZE = 0.01;

/**
 * Tells, from the stream's component through a side, whether it neither runs along the side nor plainly enters or
 * leaves by it.
 */
const isAskew = (part: number): boolean => Math.abs(part) >= 1e-9 && Math.abs(part) <= 0.5;

/** Several inflows or outflows count by their mass flows. */
function pressureDropOf(boundaries: readonly BoundaryReport[]): PressureDrop | undefined {
  const [inflows, outflows] = ['inflow', 'outflow'].map((wanted) =>
    boundaries.filter(({ type, cp, massFlow }) => type === wanted && cp !== undefined && massFlow),
  );
  if (inflows.length === 0 || outflows.length === 0) return undefined;
  const mean = (some: readonly BoundaryReport[], key: 'cp' | 'totalCp'): number =>
    sum(some.map((each) => each[key]! * Math.abs(each.massFlow!))) /
    sum(some.map(({ massFlow }) => Math.abs(massFlow!)));
  return {
    static: mean(inflows, 'cp') - mean(outflows, 'cp'),
    total: mean(inflows, 'totalCp') - mean(outflows, 'totalCp'),
  };
}

export async function findingsOf(
  settings: FlowCase,
  { solverMesh, starts, earlier }: Solved,
  flow: CycleFlow,
): Promise<FlowFindings> {
  const { report, loads, openings } = await flow.evaluate();
  const { stream } = settings.units;
  const { model, conditions, countsInForces, sa } = flow.physics;

  function boundaryOf(own: Loads, patch: number): BoundaryReport {
    const condition = conditions[patch];
    const found: BoundaryReport = {
      name: solverMesh.patches[patch].name,
      type: condition.type === 'fixed' || condition.type === 'velocity' ? 'inflow' : condition.type,
      ...(isSolid(condition) && { forces: forcesOf(own, settings, flow.axes) }),
      ...(condition.type === 'wall' && own.area > 0 && { yPlus: own.yPlus / own.area }),
      ...(!isClosed(condition) && { massFlow: own.massFlow / (settings.flow.mach * settings.reference.area) }),
      ...openings[patch],
    };
    if (!stream || !(found.forces ?? found.massFlow)) return found;
    return {
      ...found,
      si: realBoundary(found, settings, stream, condition.type === 'wall' ? condition.motion : undefined),
    };
  }

  const boundaries = loads.map(boundaryOf);
  const pressureDrop = pressureDropOf(boundaries);
  return {
    ...report,
    model,
    solver: settings.solver.method,
    ...(sa && { wall: sa.wall }),
    ...(sa?.wall === 'stress' && { wallChi: sa.wallChi }),
    targetYPlus: targetYPlus(settings),
    forcePatches: solverMesh.patches.filter((_, patch) => countsInForces?.[patch]).map(({ name }) => name),
    boundaries,
    ...(pressureDrop && { pressureDrop }),
    ...(stream && { si: realFlow({ ...report, pressureDrop }, settings, stream) }),
    ...(starts.length > 0 && { starts }),
    cycles: [...earlier, report],
  };
}

export function describeFlow(
  { solverMesh: { settings, meshed }, limit }: Solved,
  findings: FlowFindings,
  sections: readonly Section[],
  { sides, sidesMet, axes }: CycleFlow,
): string[] {
  const { adapt, flow, solver, format, units, maxCells = Infinity } = settings;
  const squeezed = 0.5 * GAMMA * flow.mach ** 2 * Math.max(0, ...findings.boundaries.map(({ cp = 0 }) => Math.abs(cp)));
  const { whole: onTop = 0, noSource = 0, analytic = 0 } = findings.wallOde ?? {};
  const fallen = analytic + (solver.momentumSource ? noSource : 0);
  const crossed = sidesMet.filter(
    (side) => !boundaryFor(settings, side, []) && isAskew(outwardPart(axes.drag, side, sides)),
  );
  const { model, yPlus, targetYPlus: target, dampedCells, backOffs, cycles, boundaries } = findings;
  const before = cycles.at(-2);
  const grounds = meshed?.plan.groundPatches?.filter((name) => findings.forcePatches?.includes(name)) ?? [];
  const warnings: [boolean, string][] = [
    ...crossed.map((side): [boolean, string] => [
      true,
      `The body meets ${side}, but the stream crosses that side, so it is a far field and no plane of symmetry. Check flow.liftAxis and flow.beta, or name it under boundaries.`,
    ]),
    [
      boundaries.every(({ forces }) => !forces),
      'No patch is a wall, so there are no forces. Name the walls under boundaries.',
    ],
    [
      grounds.length > 0 && settings.reference.patches === undefined,
      `The forces include those on the ground, ${listed(grounds, GROUNDS_NAMED)}. For the body's alone, name its patches under reference.patches.`,
    ],
    [
      target !== undefined && yPlus !== undefined && Math.abs(Math.log(yPlus / target)) > Math.log(MISSED_Y_PLUS),
      `The mean y+ is ${short(yPlus ?? 0, 3)}, for a target of ${target}. See the layers' coverage, or give more adapt.cycles.`,
    ],
    [model === 'euler' && flow.reynolds !== undefined, 'The Euler equations have no use for flow.reynolds.'],
    [
      model !== 'sa' && (solver.wall !== 'analytic' || solver.cutCells === 'paper'),
      `solver.wall and solver.cutCells are of the sa model, and this flow's is ${model}.`,
    ],
    [
      fallen > 0 && findings.converged,
      `The wall ODE failed on ${whole(fallen)} of ${whole(onTop + noSource + analytic)} faces, which have a simpler model: see wallOde in the report.`,
    ],
    [
      model === 'sa' && yPlus !== undefined && yPlus > LOG_LAYER[1],
      `The mean y+ is ${short(yPlus ?? 0, 3)}, and the wall models hold up to about ${LOG_LAYER[1]}. Use finer cells at the wall.`,
    ],
    [
      flow.mach > units.mach && squeezed > MAX_SQUEEZE,
      `The flow is solved at Mach ${short(flow.mach, 2)}, at which its pressures change the density by ${short(100 * squeezed, 2)} %. The results may be out by as much.`,
    ],
    [
      model === 'euler' && Object.values(settings.boundaries).some((given) => motionOf(settings, given)),
      'Without viscosity a moving wall does not drag the fluid. Give flow.nu or flow.reynolds.',
    ],
    [
      backOffs > 0,
      `The flow diverged ${counted(backOffs, 'time')}, and went on from a sound state with shorter steps.`,
    ],
    [
      dampedCells > 0,
      `To end a stall, ${counted(dampedCells, 'cell')} went toward first order. The true flow may be unsteady there: see "damping" in flow.vtu${format.includes('vtu') ? '' : ', which the format vtu writes'}.`,
    ],
    [
      model === 'k-epsilon' && yPlus !== undefined && (yPlus < LOG_LAYER[0] || yPlus > LOG_LAYER[1]),
      `The mean y+ is ${short(yPlus ?? 0, 3)}, and the wall function holds from ${LOG_LAYER.join(' to ')}.`,
    ],
    [
      limit !== undefined,
      `Cycle ${cycles.length} was given up, since ${limit}. The result is that of cycle ${cycles.length - 1}; raise the limit to adapt further.`,
    ],
    [
      cycles.some(({ adaptation }) => adaptation && adaptation.threshold > adapt.refine),
      `Refinement was held back, to stay near the limit on cells (${maxCells < adapt.maxCells ? '' : 'adapt.'}maxCells ${whole(Math.min(maxCells, adapt.maxCells))}).`,
    ],
    ...cycles
      .slice(0, -1)
      .map(({ converged, residualDrop }, cycle): [boolean, string] => [
        !converged,
        `Cycle ${cycle} stopped before it had converged, after ${residualDrop.toFixed(1)} orders.`,
      ]),
    [
      (adapt.tolerance ?? adapt.relativeTolerance) !== undefined &&
        findings.converged &&
        (cycles.length > adapt.cycles || limit !== undefined) &&
        !isWithinTolerance(settings, findings, before),
      `The tolerance was not reached: ${
        before
          ? `the last cycle changed ${adapt.output} by ${short(Math.abs(findings.forces[adapt.output] - before.forces[adapt.output]), 2)}`
          : 'it is judged between two meshes'
      }.${limit === undefined ? ' Give more adapt.cycles.' : ''}`,
    ],
    ...sections.map(({ axis, at, points }): [boolean, string] => [
      points.length === 0,
      `The section at ${axis} = ${at} misses the walls.`,
    ]),
  ];
  return warnings.filter(([applies]) => applies).map(([, text]) => text);
}

/** Only a run that has a folder has checkpoints. */
export const andResume = (output?: string): string => (output === undefined ? '' : ' and add --resume');

export function failureOf(
  { solver, output }: FlowCase,
  { converged, residualDrop, iterations, cycles }: FlowFindings,
  { status }: CycleFlow,
): FlowError | undefined {
  if (converged) return undefined;
  const position = status.position;
  const cycle = cycles.length - 1;
  if (status.ending === 'diverged')
    return new FlowError(
      'diverged',
      `the flow diverged in cycle ${cycle}, down to a CFL number of ${short(Math.min(status.cfl, status.mostCfl), 2)}; it was worst`,
      {
        position,
        remedy: 'Check the boundaries and the mesh there, or try solver.order 1.',
      },
    );
  const reached =
    residualDrop < solver.residualDrop
      ? `the residual fell ${residualDrop.toFixed(1)} of ${solver.residualDrop} orders`
      : 'the forces did not settle';
  return new FlowError(
    'not-converged',
    `${reached} in ${counted(iterations, 'iteration')}; the flow was least steady`,
    {
      position,
      remedy: `Raise solver.iterations${andResume(output)}, or start again${output === undefined ? '' : ', by --force,'} with a lower solver.residualDrop.`,
    },
  );
}
