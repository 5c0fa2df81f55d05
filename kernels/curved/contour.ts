// A contour is a 2D section's walls, as cubic splines. Its parameter is a cubic's index plus the fraction of the way
// along it.
import { planeDistance, turnBetween, type PlanePoint } from '../geometry/outline.js';
import { pointOn, slopeOn, type Cubic } from '../geometry/spline.js';

export interface Contour {
  /** The fluid is on their left. */
  readonly cubics: readonly Cubic[];
  /** Closed loop k has the cubics from `loopStarts[k]` up to `loopStarts[k + 1]`. */
  readonly loopStarts: readonly number[];
  /** This gives each cubic's patch. */
  readonly patches: readonly number[];
}

/** A wall has a corner where it turns by more than this many radians between two cubics. */
const LEAST_TURN = 0.02;

/** The end of a loop is given as its last cubic's end, not as the start of the next loop. */
export function pointAt({ cubics }: Contour, parameter: number, isEnd = false): PlanePoint {
  const index = isEnd ? Math.ceil(parameter) - 1 : Math.floor(parameter);
  return parameter === index + 1 ? cubics[index].to : pointOn(cubics[index], parameter - index);
}

/** Returns the cubics that start at a corner. */
export function cornersOf({ cubics, loopStarts }: Contour): number[] {
  return [...cubics.keys()].filter((index) => {
    const loop = loopStarts.indexOf(index);
    const before = cubics[(loop < 0 ? index : loopStarts[loop + 1]) - 1];
    return turnBetween(slopeOn(before, 1), slopeOn(cubics[index], 0)) > LEAST_TURN;
  });
}

/** Visits the part of each cubic that is between two parameters. */
export function eachPart(
  { cubics }: Contour,
  from: number,
  to: number,
  visit: (cubic: Cubic, first: number, last: number) => void,
): void {
  for (let index = Math.floor(from); index < to; index++)
    visit(cubics[index], Math.max(0, from - index), Math.min(1, to - index));
}

export const lengthOf = ({ cubics }: Contour): number =>
  cubics.reduce((total, { from, to }) => total + planeDistance(from, to), 0);
