import { add } from '../../kernels/basic/vector.js';
import type { Leak } from '../../systems/mesh/paint/leaks.js';
import { formatPosition, MeshError, type Position } from '../base/errors.js';
import { counted } from '../base/words.js';
import { LEAK_FILE } from '../formats/vtu/writer.js';
import type { Plan } from './plan.js';

const LEAKS_LISTED = 3;

/** This is a hole through which the fluid passes between the open and what looks like a closed space. */
export interface LeakReport {
  readonly position: Position;
  /** This is its narrower width, to within a cell. */
  readonly size: number;
  /** This is a value of `closeGaps` that seals it. */
  readonly closeGaps: number;
  /** This is such a value of `closeHoles`, if the hole has one boundary loop. */
  readonly closeHoles?: number;
  /** It leads from the closed space to the open. */
  readonly path: readonly Position[];
}

function roundedUp(value: number): number {
  const step = 10 ** (Math.floor(Math.log10(value)) - 1);
  return Number(((Math.floor(value / step) + 1) * step).toPrecision(2));
}

/** Returns the leaks in the user's coordinates, the widest first. */
export const reportLeaks = ({ placement: { origin } }: Plan, leaks: readonly Leak[]): LeakReport[] =>
  leaks
    .map(({ position, size, closeGaps, isOpening, path }) => ({
      position: add(position, origin),
      size,
      closeGaps: roundedUp(closeGaps),
      ...(isOpening && { closeHoles: roundedUp(closeGaps) }),
      path: path.map((point) => add(point, origin)),
    }))
    .toSorted((a, b) => b.closeGaps - a.closeGaps);

/** A job that does not write the file takes this out of its warnings. */
export const WHERE_PATH_IS = ` ${LEAK_FILE} has its path, for ParaView.`;

const holeOf = ({ size }: LeakReport): string => `a hole about ${Number(size.toPrecision(2))} wide`;
const remedyOf = ({ closeGaps, closeHoles }: LeakReport): string =>
  `--close-gaps ${closeGaps} would seal it${closeHoles ? `; so would --close-holes ${closeHoles}, which leaves other gaps open` : ''}.${WHERE_PATH_IS}`;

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
    /** This is how many open ends the surface has. */
    openEnds = 0,
  ) {
    super('leak', `${what} through ${holeOf(leaks[0])}`, {
      position: leaks[0].position,
      remedy:
        (openEnds > 0
          ? `The surface has ${counted(openEnds, 'open end')}, and --cap-ends makes a patch of each, for an inlet or an outlet. If it is only a flaw, `
          : '') + remedyOf(leaks[0]).replace(LEAK_FILE, `failed/${LEAK_FILE}`),
    });
  }
}
