import { add } from '../../kernels/basic/vector.js';
import type { Leak } from '../../systems/mesh/paint/leaks.js';
import { formatPosition, MeshError } from '../base/errors.js';
import type { OutputFile } from '../jobs/run/output-folder.js';
import type { Plan } from '../setup/plan.js';
import type { LeakReport } from './report.js';

const LEAK_FILE = 'leak.vtk';
const LEAKS_LISTED = 3;

function roundedUp(value: number): number {
  const step = 10 ** (Math.floor(Math.log10(value)) - 1);
  return Number(((Math.floor(value / step) + 1) * step).toPrecision(2));
}

/** The widest first. */
export const reportLeaks = ({ placement: { origin } }: Plan, leaks: readonly Leak[]): LeakReport[] =>
  leaks
    .map(({ position, size, closeGaps, isOpening: isMouth, path }) => ({
      position: add(position, origin),
      size,
      closeGaps: roundedUp(closeGaps),
      ...(isMouth && { closeHoles: roundedUp(closeGaps) }),
      path: path.map((point) => add(point, origin)),
    }))
    .toSorted((a, b) => b.closeGaps - a.closeGaps);

const holeOf = ({ size }: LeakReport): string => `a hole about ${Number(size.toPrecision(2))} wide`;
const remedyOf = ({ closeGaps, closeHoles }: LeakReport): string =>
  `--close-gaps ${closeGaps} would seal it${closeHoles ? `; so would --close-holes ${closeHoles}, which leaves other gaps open` : ''}. ${LEAK_FILE} has its path, for ParaView.`;

export const describeLeaks = (leaks: readonly LeakReport[]): string[] => [
  ...leaks
    .slice(0, LEAKS_LISTED)
    .map(
      (leak) =>
        `The fluid leaks between the open and a closed space, through ${holeOf(leak)} at ${formatPosition(leak.position)}. ${remedyOf(leak)}`,
    ),
  ...(leaks.length > LEAKS_LISTED
    ? [`The report has ${leaks.length - LEAKS_LISTED} narrower leak(s), which the same value seals.`]
    : []),
];

/** A duct leaks, or a hull is flooded. */
export class LeakError extends MeshError {
  constructor(
    readonly leaks: readonly LeakReport[],
    what = 'the fluid leaks out',
  ) {
    super('leak', `${what} through ${holeOf(leaks[0])}`, {
      position: leaks[0].position,
      remedy: remedyOf(leaks[0]).replace(LEAK_FILE, `failed/${LEAK_FILE}`),
    });
  }
}

/** The paths as lines, in VTK's legacy format. */
export function leakFile(leaks: readonly LeakReport[]): OutputFile {
  const points = leaks.flatMap(({ path }) => path);
  let next = 0;
  const lines = [
    '# vtk DataFile Version 3.0',
    'hexcut leak paths',
    'ASCII',
    'DATASET POLYDATA',
    `POINTS ${points.length} double`,
    ...points.map((point) => point.join(' ')),
    `LINES ${leaks.length} ${leaks.length + points.length}`,
    ...leaks.map(({ path }) => [path.length, ...path.map(() => next++)].join(' ')),
  ];
  return { path: LEAK_FILE, parts: [`${lines.join('\n')}\n`] };
}
