// This file measures a union of solids by casting rays. It shares no code with the meshers.
import { seededRandom } from '../../../kernels/basic/random.js';
import { cross, minus, trianglesOf, type Shape } from './shapes.js';

/** This many rays are cast for each unit of length. */
const DENSITY = 8;

interface Crossing {
  readonly at: number;
  /** This is the part of the unit normal along the ray, which is under 0 where the ray enters. */
  readonly normal: number;
}

/** A ray's place across it is random within its square, so that flat walls give no bias. */
function scan(
  shapes: readonly Shape[],
  box: readonly number[],
  axis: number,
  visit: (ray: number, enter: Crossing, leave: Crossing) => void,
): void {
  const u = (axis + 1) % 3;
  const v = (axis + 2) % 3;
  const [columns, rows] = [u, v].map((side) => Math.round((box[side + 3] - box[side]) * DENSITY));
  const jitter = new Float64Array(2 * columns * rows);
  const random = seededRandom(1 + axis);
  for (let at = 0; at < jitter.length; at++) jitter[at] = random();
  const crossings = new Map<number, Crossing[]>();
  for (const [p, q, r] of shapes.flatMap(trianglesOf)) {
    const normal = cross(minus(q, p), minus(r, p));
    const along = normal[axis] / Math.hypot(...normal);
    const [[pu, qu, ru], [pv, qv, rv]] = [u, v].map((side) =>
      [p, q, r].map((corner) => (corner[side] - box[side]) * DENSITY),
    );
    const firstRow = Math.max(0, Math.floor(Math.min(pv, qv, rv)));
    const lastRow = Math.min(rows, Math.max(pv, qv, rv));
    for (let i = Math.max(0, Math.floor(Math.min(pu, qu, ru))); i < Math.min(columns, Math.max(pu, qu, ru)); i++)
      for (let j = firstRow; j < lastRow; j++) {
        const ray = i * rows + j;
        const x = i + jitter[2 * ray];
        const y = j + jitter[2 * ray + 1];
        const a = (qu - x) * (rv - y) - (ru - x) * (qv - y);
        const b = (ru - x) * (pv - y) - (pu - x) * (rv - y);
        const c = (pu - x) * (qv - y) - (qu - x) * (pv - y);
        if (!(a * b > 0 && b * c > 0)) continue;
        if (!crossings.has(ray)) crossings.set(ray, []);
        crossings.get(ray)!.push({ at: (a * p[axis] + b * q[axis] + c * r[axis]) / (a + b + c), normal: along });
      }
  }
  for (const [ray, list] of crossings) {
    let depth = 0;
    let enter = list[0];
    for (const crossing of list.sort((a, b) => a.at - b.at || a.normal - b.normal)) {
      if (depth === 0) enter = crossing.at < box[axis] ? { at: box[axis], normal: -1 } : crossing;
      depth -= Math.sign(crossing.normal);
      const leave = crossing.at > box[axis + 3] ? { at: box[axis + 3], normal: 1 } : crossing;
      if (depth === 0 && enter.at < leave.at) visit(ray, enter, leave);
    }
  }
}

/** Measures the union of outward-facing shapes that are some units across, within a box of whole numbers. */
export function measureUnion(shapes: readonly Shape[], box: readonly number[]): { volume: number; area: number } {
  let volume = 0;
  let area = 0;
  for (const axis of [0, 1, 2])
    scan(shapes, box, axis, (_, enter, leave) => {
      volume += (leave.at - enter.at) / 3;
      // Rays meet a face in proportion to its normal's part, and the squares of the three parts add up to 1.
      area += leave.normal - enter.normal;
    });
  return { volume: volume / DENSITY ** 2, area: area / DENSITY ** 2 };
}

/** Returns the volume of the union, and of all the space in the box that a cube of side `gap` cannot cover. */
export function closedVolume(shapes: readonly Shape[], box: readonly number[], gap: number): number {
  const counts = [0, 1, 2].map((axis) => Math.round((box[axis + 3] - box[axis]) * DENSITY));
  const isSolid = new Uint8Array(counts[0] * counts[1] * counts[2]);
  scan(shapes, box, 2, (ray, enter, leave) => {
    const [from, to] = [enter, leave].map(({ at }) => Math.round((at - box[2]) * DENSITY));
    isSolid.fill(1, ray * counts[2] + from, ray * counts[2] + Math.max(to, Math.min(from + 1, counts[2])));
  });
  // A voxel first becomes 1 if the cube with its corner there is blocked, and then if every cube over it is.
  const side = Math.round(gap * DENSITY);
  const strides = [counts[1] * counts[2], counts[2], 1];
  for (const [value, step] of [
    [1, -1],
    [0, 1],
  ])
    strides.forEach((stride, axis) => {
      const length = counts[axis];
      for (let first = 0; first < isSolid.length; first++) {
        if (Math.floor(first / stride) % length !== 0) continue;
        for (let k = step > 0 ? 0 : length - 1, since = step > 0 ? side : 0; k >= 0 && k < length; k += step) {
          since = isSolid[first + k * stride] === value ? 0 : since + 1;
          if (since < side) isSolid[first + k * stride] = value;
        }
      }
    });
  return isSolid.reduce((sum, one) => sum + one, 0) / DENSITY ** 3;
}
