// This file measures axis-aligned boxes, and tests what meets them.
import { greater, lesser, type int } from '../basic/subset.js';
import type { Vector } from '../basic/vector.js';

/** A box is its low x, y and z, followed by its high x, y and z. */
export type Box = ArrayLike<number>;

export const boxCentre = (box: Box): Vector => [(box[0] + box[3]) / 2, (box[1] + box[4]) / 2, (box[2] + box[5]) / 2];
export const boxSize = (box: Box): Vector => [box[3] - box[0], box[4] - box[1], box[5] - box[2]];
export const emptyBox = (): Float64Array => new Float64Array(6).fill(Infinity, 0, 3).fill(-Infinity, 3, 6);

/** Returns the least box that holds two points. */
export function boxBetween(a: Vector, b: Vector): Float64Array {
  const box = new Float64Array(6);
  for (let axis = 0; axis < 3; axis++) {
    box[axis] = lesser(a[axis], b[axis]);
    box[axis + 3] = greater(a[axis], b[axis]);
  }
  return box;
}

export function includePoint(box: Float64Array, xyz: ArrayLike<number>, at: int): void {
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

/** Sets six numbers from `boxes[to]` to the bounds of the first `count` points of `ids`. */
export function boundPoints(xyz: Float64Array, ids: Int32Array, count: int, boxes: Float64Array, to: int): void {
  let x0 = Infinity;
  let y0 = Infinity;
  let z0 = Infinity;
  let x1 = -Infinity;
  let y1 = -Infinity;
  let z1 = -Infinity;
  for (let index = 0; index < count; index++) {
    const at = 3 * ids[index];
    const x = xyz[at];
    const y = xyz[at + 1];
    const z = xyz[at + 2];
    x0 = lesser(x, x0);
    x1 = greater(x, x1);
    y0 = lesser(y, y0);
    y1 = greater(y, y1);
    z0 = lesser(z, z0);
    z1 = greater(z, z1);
  }
  boxes[to] = x0;
  boxes[to + 1] = y0;
  boxes[to + 2] = z0;
  boxes[to + 3] = x1;
  boxes[to + 4] = y1;
  boxes[to + 5] = z1;
}

export function grownBox(box: Box, margin: number): Float64Array {
  const grown = new Float64Array(6);
  for (let at = 0; at < 6; at++) grown[at] = box[at] + (at < 3 ? -margin : margin);
  return grown;
}

/** Returns the box grown on every side by a share of its own size in that direction. */
export function widenedBox(box: Float64Array, share: number): Float64Array {
  const wider = new Float64Array(6);
  for (let at = 0; at < 6; at++) wider[at] = box[at] + share * (box[at] - box[(at + 3) % 6]);
  return wider;
}

export function boxHolds(box: Box, point: Vector): boolean {
  for (let axis = 0; axis < 3; axis++) if (!(point[axis] >= box[axis] && point[axis] <= box[axis + 3])) return false;
  return true;
}

/**
 * Applies the separating-axis test, in floating point: grow the box a little where a miss must be certain. A segment is
 * a triangle with b = c. It is one long function, since most calls end early.
 */
export function triangleMeetsBox(xyz: Float64Array, a: int, b: int, c: int, box: Float64Array): boolean {
  const mx = (box[0] + box[3]) / 2;
  const hx = box[3] - mx;
  let px = xyz[a] - mx;
  let qx = xyz[b] - mx;
  let rx = xyz[c] - mx;
  if ((px > hx && qx > hx && rx > hx) || (px < -hx && qx < -hx && rx < -hx)) return false;
  const my = (box[1] + box[4]) / 2;
  const hy = box[4] - my;
  let py = xyz[a + 1] - my;
  let qy = xyz[b + 1] - my;
  let ry = xyz[c + 1] - my;
  if ((py > hy && qy > hy && ry > hy) || (py < -hy && qy < -hy && ry < -hy)) return false;
  const mz = (box[2] + box[5]) / 2;
  const hz = box[5] - mz;
  let pz = xyz[a + 2] - mz;
  let qz = xyz[b + 2] - mz;
  let rz = xyz[c + 2] - mz;
  if ((pz > hz && qz > hz && rz > hz) || (pz < -hz && qz < -hz && rz < -hz)) return false;
  // A small triangle usually has its first corner in the box.
  if (Math.abs(px) < hx && Math.abs(py) < hy && Math.abs(pz) < hz) return true;

  const nx = (qy - py) * (rz - pz) - (qz - pz) * (ry - py);
  const ny = (qz - pz) * (rx - px) - (qx - px) * (rz - pz);
  const nz = (qx - px) * (ry - py) - (qy - py) * (rx - px);
  const reach = hx * Math.abs(nx) + hy * Math.abs(ny) + hz * Math.abs(nz);
  // A sliver's normal is inexact, so all three corners are projected.
  const p = px * nx + py * ny + pz * nz;
  const q = qx * nx + qy * ny + qz * nz;
  const r = rx * nx + ry * ny + rz * nz;
  if ((p > reach && q > reach && r > reach) || (p < -reach && q < -reach && r < -reach)) return false;

  for (let edge = 0; edge < 3; edge++) {
    // Across edge p→q the triangle spans from p to r: the sum is twice the middle, and the difference twice the radius.
    const x = qx - px;
    const y = qy - py;
    const z = qz - pz;
    const sx = px + rx;
    const sy = py + ry;
    const sz = pz + rz;
    const dx = px - rx;
    const dy = py - ry;
    const dz = pz - rz;
    if (
      Math.abs(y * sz - z * sy) > Math.abs(y * dz - z * dy) + 2 * (hy * Math.abs(z) + hz * Math.abs(y)) ||
      Math.abs(z * sx - x * sz) > Math.abs(z * dx - x * dz) + 2 * (hz * Math.abs(x) + hx * Math.abs(z)) ||
      Math.abs(x * sy - y * sx) > Math.abs(x * dy - y * dx) + 2 * (hx * Math.abs(y) + hy * Math.abs(x))
    )
      return false;
    const firstX = px;
    const firstY = py;
    const firstZ = pz;
    px = qx;
    py = qy;
    pz = qz;
    qx = rx;
    qy = ry;
    qz = rz;
    rx = firstX;
    ry = firstY;
    rz = firstZ;
  }
  return true;
}
