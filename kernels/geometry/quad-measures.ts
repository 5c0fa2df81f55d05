// This file measures quadrilaterals, which most faces are. Compiled, it measures two at once: see prelude/quad-measures.ts.
import type { int } from '../basic/subset.js';

const TINY = 1e-150;

/**
 * Each of the `count` quadrilaterals has two numbers in `quads`: where its corners start in `facePoint`, and its slot.
 * Its eight figures go to that slot of `faces`, as `MeasuredFaces` lays them out, and `isPlain` gets 1 there for a
 * parallelogram and 0 for any other.
 */
export function measureQuads(
  position: Float64Array,
  facePoint: Int32Array,
  quads: Int32Array,
  count: int,
  isSigned: boolean,
  faces: Float64Array,
  isPlain: Uint8Array,
): void {
  for (let quad = 0; quad < 2 * count; quad += 2)
    isPlain[quads[quad + 1]] = measureQuad(position, facePoint, quads[quad], isSigned, faces, 8 * quads[quad + 1]);
}

/** This is `MeasuredFaces.computeFace` written out for four corners a, b, c and d. */
function measureQuad(
  position: Float64Array,
  facePoint: Int32Array,
  start: int,
  isSigned: boolean,
  faces: Float64Array,
  at: int,
): int {
  const a = 3 * facePoint[start];
  const b = 3 * facePoint[start + 1];
  const c = 3 * facePoint[start + 2];
  const d = 3 * facePoint[start + 3];
  const ux = position[b] - position[a];
  const uy = position[b + 1] - position[a + 1];
  const uz = position[b + 2] - position[a + 2];
  const vx = position[d] - position[a];
  const vy = position[d + 1] - position[a + 1];
  const vz = position[d + 2] - position[a + 2];
  // The corner c lies this far from where a parallelogram would have it.
  const wx = position[c] - position[d] - ux;
  const wy = position[c + 1] - position[d + 1] - uy;
  const wz = position[c + 2] - position[d + 2] - uz;
  const mx = (ux + vx) / 2 + wx / 4;
  const my = (uy + vy) / 2 + wy / 4;
  const mz = (uz + vz) / 2 + wz / 4;
  faces[at] = position[a] + mx;
  faces[at + 1] = position[a + 1] + my;
  faces[at + 2] = position[a + 2] + mz;
  // The two lines that join the middles of opposite edges span the face's area.
  const sx = ux + wx / 2;
  const sy = uy + wy / 2;
  const sz = uz + wz / 2;
  const tx = vx + wx / 2;
  const ty = vy + wy / 2;
  const tz = vz + wz / 2;
  const x = (faces[at + 3] = sy * tz - sz * ty);
  const y = (faces[at + 4] = sz * tx - sx * tz);
  const z = (faces[at + 5] = sx * ty - sy * tx);
  faces[at + 6] = faces[at + 7] = Math.sqrt(x * x + y * y + z * z);
  if (wx === 0 && wy === 0 && wz === 0) return 1;
  // Four times the area vectors of the fan's triangles are the face's own, plus and minus these two.
  const px = (wy * tz - wz * ty) / 2;
  const py = (wz * tx - wx * tz) / 2;
  const pz = (wx * ty - wy * tx) / 2;
  const qx = (sy * wz - sz * wy) / 2;
  const qy = (sz * wx - sx * wz) / 2;
  const qz = (sx * wy - sy * wx) / 2;
  let ab = Math.sqrt((x - px) * (x - px) + (y - py) * (y - py) + (z - pz) * (z - pz));
  let cd = Math.sqrt((x + px) * (x + px) + (y + py) * (y + py) + (z + pz) * (z + pz));
  let da = Math.sqrt((x - qx) * (x - qx) + (y - qy) * (y - qy) + (z - qz) * (z - qz));
  let bc = Math.sqrt((x + qx) * (x + qx) + (y + qy) * (y + qy) + (z + qz) * (z + qz));
  faces[at + 7] = (ab + bc + cd + da) / 4;
  if (isSigned) {
    const whole = x * x + y * y + z * z;
    ab = whole - (px * x + py * y + pz * z);
    cd = 2 * whole - ab;
    da = whole - (qx * x + qy * y + qz * z);
    bc = 2 * whole - da;
  }
  const weight = 1 / (3 * (ab + bc + cd + da) + TINY);
  faces[at] += ((bc - da) * sx + (cd - ab) * tx) * weight;
  faces[at + 1] += ((bc - da) * sy + (cd - ab) * ty) * weight;
  faces[at + 2] += ((bc - da) * sz + (cd - ab) * tz) * weight;
  return 0;
}

/** Copies a measured face's figures, and reverses its area vector if it `isTurned`. */
export function copyFigures(target: Float64Array, to: int, faces: Float64Array, at: int, isTurned: boolean): void {
  const sign = isTurned ? -1 : 1;
  target[to] = faces[at];
  target[to + 1] = faces[at + 1];
  target[to + 2] = faces[at + 2];
  target[to + 3] = sign * faces[at + 3];
  target[to + 4] = sign * faces[at + 4];
  target[to + 5] = sign * faces[at + 5];
  target[to + 6] = faces[at + 6];
  target[to + 7] = faces[at + 7];
}
