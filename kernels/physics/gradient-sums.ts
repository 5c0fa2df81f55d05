// These are a cell's gradients and the extremes that limit them, as JavaScript finds them. prelude/gradient-sums.ts has
// them in SIMD for compiled code, two variables at a time. The two do the same sums, so they give the same bytes.
import { greater, lesser, type int } from '../basic/subset.js';

/** Each part of a cell's `sums` starts here, and has the five variables and one spare slot. */
const ALONG_X = 0;
const ALONG_Y = 6;
const ALONG_Z = 12;
/** These are the most that each variable rises and falls to a neighbour, and then to a face. */
const RISE = 18;
const FALL = 24;
const UP = 30;
const DOWN = 36;

const JUMPS = new Float64Array(5);

/**
 * Makes the cell's gradients from its stencil, which runs from `first` up to `end`. `~face` stands there for the cell's
 * image in that face. It leaves in `sums`, which is 42 long, what the functions below need.
 */
export function sumGradients(
  states: Float64Array,
  cell: int,
  members: Int32Array,
  weights: Float32Array,
  first: int,
  end: int,
  frames: Float64Array,
  gradients: Float64Array,
  sums: Float64Array,
): void {
  const own = 5 * cell;
  for (let at = 0; at < DOWN + 6; at++) sums[at] = 0;
  for (let at = first; at < end; at++) {
    const other = 5 * members[at];
    if (other < 0) reflect(states, own, frames, 7 * ~members[at]);
    const x = weights[3 * at];
    const y = weights[3 * at + 1];
    const z = weights[3 * at + 2];
    for (let variable = 0; variable < 5; variable++) {
      const jump = other < 0 ? JUMPS[variable] : states[other + variable] - states[own + variable];
      sums[ALONG_X + variable] += jump * x;
      sums[ALONG_Y + variable] += jump * y;
      sums[ALONG_Z + variable] += jump * z;
      sums[RISE + variable] = greater(jump, sums[RISE + variable]);
      sums[FALL + variable] = lesser(jump, sums[FALL + variable]);
    }
  }
  for (let variable = 0; variable < 5; variable++)
    for (let axis = 0; axis < 3; axis++) gradients[15 * cell + 3 * variable + axis] = sums[6 * axis + variable];
}

function reflect(states: Float64Array, own: int, frames: Float64Array, frame: int): void {
  const turned =
    -2 * (states[own + 1] * frames[frame] + states[own + 2] * frames[frame + 1] + states[own + 3] * frames[frame + 2]);
  for (let axis = 0; axis < 3; axis++) JUMPS[1 + axis] = turned * frames[frame + axis];
}

/** Notes how far the gradients carry each variable at this offset of a face. */
export function reachFace(sums: Float64Array, x: number, y: number, z: number): void {
  for (let variable = 0; variable < 5; variable++) {
    const change = sums[ALONG_X + variable] * x + sums[ALONG_Y + variable] * y + sums[ALONG_Z + variable] * z;
    sums[UP + variable] = greater(change, sums[UP + variable]);
    sums[DOWN + variable] = lesser(change, sums[DOWN + variable]);
  }
}

/**
 * Puts Venkatakrishnan's function of each variable in `limits`, which is 6 long. The tolerances are squared. Wherever the
 * function is under 1 it falls as the change grows, so only the two extreme faces matter.
 */
export function findLimits(
  sums: Float64Array,
  ofDensity: number,
  ofVelocity: number,
  ofPressure: number,
  limits: Float64Array,
): void {
  for (let variable = 0; variable < 5; variable++) {
    const tolerance = variable === 0 ? ofDensity : variable === 4 ? ofPressure : ofVelocity;
    limits[variable] = lesser(
      limitOf(sums[RISE + variable], sums[UP + variable], tolerance),
      limitOf(sums[FALL + variable], sums[DOWN + variable], tolerance),
    );
  }
}

function limitOf(room: number, change: number, tolerance: number): number {
  const shared = room * (room + change) + tolerance;
  return (shared + room * change) / (shared + (change + change) * change);
}
