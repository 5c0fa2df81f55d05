import { byAxis, type Vector } from '../linear/vector.js';

/** Low x, y, z, then high x, y, z. */
export type Box = ArrayLike<number>;

export const boxCentre = (box: Box): Vector => byAxis((axis) => (box[axis] + box[axis + 3]) / 2);
export const boxSize = (box: Box): Vector => byAxis((axis) => box[axis + 3] - box[axis]);
export const emptyBox = (): Float64Array =>
  Float64Array.of(Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity);

export function includePoint(box: Float64Array, xyz: ArrayLike<number>, at: number): void {
  for (let axis = 0; axis < 3; axis++) {
    if (xyz[at + axis] < box[axis]) box[axis] = xyz[at + axis];
    if (xyz[at + axis] > box[axis + 3]) box[axis + 3] = xyz[at + axis];
  }
}

export function boundsOf(xyz: ArrayLike<number>): Float64Array {
  const box = emptyBox();
  for (let at = 0; at < xyz.length; at += 3) includePoint(box, xyz, at);
  return box;
}

export function grownBox(box: Box, margin: number): Float64Array {
  return Float64Array.from(box, (bound, index) => bound + (index < 3 ? -margin : margin));
}

export function boxHolds(box: Box, point: Vector): boolean {
  return point.every((value, axis) => value >= box[axis] && value <= box[axis + 3]);
}

/** Whether the closed box at `boxes[at]` meets `box`. */
export function boxesMeet(boxes: Float64Array, at: number, box: Float64Array): boolean {
  return (
    boxes[at] <= box[3] &&
    boxes[at + 3] >= box[0] &&
    boxes[at + 1] <= box[4] &&
    boxes[at + 4] >= box[1] &&
    boxes[at + 2] <= box[5] &&
    boxes[at + 5] >= box[2]
  );
}

const corners = new Float64Array(9);
const half = new Float64Array(3);

function separates(x: number, y: number, z: number): boolean {
  const reach = half[0] * Math.abs(x) + half[1] * Math.abs(y) + half[2] * Math.abs(z);
  const a = corners[0] * x + corners[1] * y + corners[2] * z;
  const b = corners[3] * x + corners[4] * y + corners[5] * z;
  const c = corners[6] * x + corners[7] * y + corners[8] * z;
  return (a > reach && b > reach && c > reach) || (a < -reach && b < -reach && c < -reach);
}

/** The separating-axis test, in floating point: grow the box a little where a miss must be certain. A segment is a triangle with b = c. */
export function triangleMeetsBox(xyz: Float64Array, a: number, b: number, c: number, box: Float64Array): boolean {
  for (let axis = 0; axis < 3; axis++) {
    const centre = (box[axis] + box[axis + 3]) / 2;
    const reach = (half[axis] = box[axis + 3] - centre);
    const p = (corners[axis] = xyz[a + axis] - centre);
    const q = (corners[axis + 3] = xyz[b + axis] - centre);
    const r = (corners[axis + 6] = xyz[c + axis] - centre);
    if ((p > reach && q > reach && r > reach) || (p < -reach && q < -reach && r < -reach)) return false;
  }
  const ux = corners[3] - corners[0],
    uy = corners[4] - corners[1],
    uz = corners[5] - corners[2];
  const vx = corners[6] - corners[0],
    vy = corners[7] - corners[1],
    vz = corners[8] - corners[2];
  if (separates(uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx)) return false;
  for (let from = 0; from < 9; from += 3) {
    const to = from === 6 ? 0 : from + 3;
    const x = corners[to] - corners[from],
      y = corners[to + 1] - corners[from + 1],
      z = corners[to + 2] - corners[from + 2];
    if (separates(0, -z, y) || separates(z, 0, -x) || separates(-y, x, 0)) return false;
  }
  return true;
}
