// This makes the report's findings, the warnings and the failure of a DG run.
import { BEST } from '../../components/dg.js';
import type { FaultKind } from '../../components/quality.js';
import { leastBy } from '../../kernels/basic/lists.js';
import { bestOf, type Ending } from '../../systems/dg/adapt.js';
import type { FlowFields } from '../../systems/fv/results/fields.js';
import type { Quality } from '../../systems/mesh/quality/index.js';
import type { Reader } from '../../systems/system.js';
import { FlowError } from '../base/errors.js';
import { counted, short, whole } from '../base/words.js';
import { SIDE_NAMES } from '../formats/mesh/poly-mesh.js';
import type { DgCycle } from '../pipelines/dg.js';
import type { DgSetup } from '../setup/dg/problem.js';
import { andResume } from './flow-findings.js';
import type { BoundaryReport, FlowFindings } from './solve-report.js';

/**
 * Only these faults matter to DG. The others, and the quality rules, are for finite volumes: a DG cell may be thin,
 * skewed or concave.
 */
const DG_FAULTS: ReadonlySet<FaultKind> = new Set([
  'cell with fewer than four faces',
  'open cell',
  'face out of upper-triangular order',
  'unused point',
]);

export function asDgMesh(quality: Quality): Quality {
  const faults = quality.faults.filter(({ kind }) => DG_FAULTS.has(kind));
  return { ...quality, faults, valid: faults.length === 0, poorFaces: 0, breaches: [] };
}

export function findingsOf(
  { model, problem, walls }: DgSetup,
  cycles: readonly DgCycle[],
  ending: Ending,
): FlowFindings {
  const { report, byPatch } = bestOf(cycles);
  const type = model === 'euler' ? 'slip' : 'wall';
  return {
    ...report,
    converged: ending === 'reached',
    model,
    solver: 'dg',
    order: problem.order,
    boundaries: [
      ...walls.solids.map(({ patch }, at): BoundaryReport => ({
        name: patch,
        type,
        forces: byPatch[at] ?? report.forces,
      })),
      ...SIDE_NAMES.slice(0, 4).map((name): BoundaryReport => ({ name, type: 'farfield' })),
    ],
    cycles: cycles.map((cycle) => cycle.report),
  };
}

const fastest = ({ mach }: FlowFields): number => mach.reduce((most, own) => Math.max(most, own || 0), 0);

export function describeFlow({ model, settings }: DgSetup, cycles: readonly DgCycle[], fields: FlowFields): string[] {
  const unsteady = cycles.filter(({ report }) => !report.converged).length;
  const warnings: [boolean, string][] = [
    [model === 'euler' && settings.flow.reynolds !== undefined, 'The Euler equations have no use for flow.reynolds.'],
    [
      fastest(fields) > 1,
      `The flow reaches Mach ${short(fastest(fields), 3)}. DG captures no shock, so its estimate may not hold: compare solver.method newton.`,
    ],
    [unsteady > 0, `Newton's method did not converge on ${whole(unsteady)} of the ${whole(cycles.length)} meshes.`],
  ];
  return warnings.filter(([applies]) => applies).map(([, text]) => text);
}

export function failureOf(
  world: Reader,
  { budget, cycles: most, orders, settings }: DgSetup,
  cycles: readonly DgCycle[],
  ending: Ending,
  fields: FlowFields,
): FlowError | undefined {
  if (ending === 'reached') return undefined;
  const { report } = bestOf(cycles);
  const frames = world.read(BEST.elements.frame);
  const errors = fields.error!;
  const worst = leastBy(errors.keys(), (cell) => -errors[cell]) ?? 0;
  const loosen = 'start again with a looser tolerance';
  const [cause, remedy] = {
    cycles: [
      `the tolerance was not reached in ${counted(most, 'cycle')}`,
      `Raise adapt.cycles${andResume(settings.output)}, or ${loosen}.`,
    ],
    budget: [
      `the tolerance was not reached within the ${counted(budget.cells, 'cell')} that ${budget.key} allows`,
      `Raise that limit${andResume(settings.output)}, or ${loosen} or a higher solver.order.`,
    ],
    mesh: ['the next mesh could not be cut', `Move the geometry nearer the origin, or ${loosen}.`],
    unsteady: [
      `Newton's method fell ${cycles.at(-1)!.report.residualDrop.toFixed(1)} of ${orders} orders on the last mesh`,
      fastest(fields) > 1
        ? 'The flow is supersonic in places, and DG captures no shock: use solver.method newton.'
        : 'The flow may be unsteady. Try a lower solver.order or more solver.iterations, or use solver.method newton.',
    ],
  }[ending];
  const { name, value, tolerance } = report.output;
  return new FlowError(
    ending === 'unsteady' ? 'diverged' : 'not-converged',
    `${cause}. The best ${name} is ${short(value, 6)} ± ${short(report.errorEstimate, 2)}, for a tolerance of ${short(tolerance, 2)}; most of the error is`,
    { position: [frames[6 * worst], frames[6 * worst + 1], 0], remedy },
  );
}
