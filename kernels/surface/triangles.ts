// This file stores, measures and samples a triangulated surface.
import { sum } from '../basic/lists.js';
import { seededRandom } from '../basic/random.js';
import { toInt, type int } from '../basic/subset.js';
import { cross, mix, subtract, unit, vectorAt, type Vector } from '../basic/vector.js';

/** These triangles share indexed vertices. Halfedge 3t + k runs from corner k of triangle t to the next corner. */
export interface Triangles {
  readonly xyz: Float64Array;
  readonly triangles: Int32Array;
  /** For each triangle, this is the named part of the input that it came from. */
  readonly solid: Int32Array;
  /** For each triangle, this is the connected piece that it is in. */
  readonly piece: Int32Array;
  /** It is 1 for a triangle added to close a hole. */
  readonly isCap: Uint8Array;
}

export const nextHalfedge = (halfedge: int): int => (halfedge % 3 === 2 ? halfedge - 2 : halfedge + 1);
export const previousHalfedge = (halfedge: int): int => (halfedge % 3 === 0 ? halfedge + 2 : halfedge - 1);
export const triangleOf = (halfedge: int): int => toInt(halfedge / 3);

export function cornersOf(
  { xyz, triangles }: Pick<Triangles, 'xyz' | 'triangles'>,
  triangle: number,
): [Vector, Vector, Vector] {
  return [
    vectorAt(xyz, triangles[3 * triangle]),
    vectorAt(xyz, triangles[3 * triangle + 1]),
    vectorAt(xyz, triangles[3 * triangle + 2]),
  ];
}

export const directionOf = ({ xyz, triangles }: Pick<Triangles, 'xyz' | 'triangles'>, halfedge: number): Vector =>
  unit(subtract(vectorAt(xyz, triangles[nextHalfedge(halfedge)]), vectorAt(xyz, triangles[halfedge])));

/** Returns twice the area vector. */
export function normalOf(surface: Triangles, triangle: number): Vector {
  const [a, b, c] = cornersOf(surface, triangle);
  return cross(subtract(b, a), subtract(c, a));
}

/** Returns each triangle's unit normal (zero if it has no area) and area. */
export function measureTriangles({ xyz, triangles }: Pick<Triangles, 'xyz' | 'triangles'>): {
  normal: Float64Array;
  area: Float64Array;
} {
  const normal = new Float64Array(triangles.length);
  const area = new Float64Array(triangles.length / 3);
  for (let at = 0; at < triangles.length; at += 3) {
    const a = 3 * triangles[at];
    const b = 3 * triangles[at + 1];
    const c = 3 * triangles[at + 2];
    const ux = xyz[b] - xyz[a];
    const uy = xyz[b + 1] - xyz[a + 1];
    const uz = xyz[b + 2] - xyz[a + 2];
    const vx = xyz[c] - xyz[a];
    const vy = xyz[c + 1] - xyz[a + 1];
    const vz = xyz[c + 2] - xyz[a + 2];
    const x = uy * vz - uz * vy;
    const y = uz * vx - ux * vz;
    const z = ux * vy - uy * vx;
    const twice = Math.sqrt(x * x + y * y + z * z);
    area[at / 3] = twice / 2;
    normal[at] = x / (twice || 1);
    normal[at + 1] = y / (twice || 1);
    normal[at + 2] = z / (twice || 1);
  }
  return { normal, area };
}

export interface PieceSizes {
  readonly area: Float64Array;
  readonly capArea: Float64Array;
  /** It is positive if the normals point outward. */
  readonly volume: Float64Array;
}

export function countPieces({ piece }: Triangles): number {
  let last = -1;
  for (let triangle = 0; triangle < piece.length; triangle++) if (piece[triangle] > last) last = piece[triangle];
  return last + 1;
}

export function measurePieces(surface: Triangles): PieceSizes {
  const { xyz, triangles, piece, isCap } = surface;
  const area = new Float64Array(countPieces(surface));
  const capArea = new Float64Array(countPieces(surface));
  const volume = new Float64Array(countPieces(surface));
  const { normal, area: triangleArea } = measureTriangles(surface);
  for (let triangle = 0; triangle < piece.length; triangle++) {
    const at = 3 * triangle;
    const corner = 3 * triangles[3 * triangle];
    const height = normal[at] * xyz[corner] + normal[at + 1] * xyz[corner + 1] + normal[at + 2] * xyz[corner + 2];
    (isCap[triangle] ? capArea : area)[piece[triangle]] += triangleArea[triangle];
    volume[piece[triangle]] += (height * triangleArea[triangle]) / 3;
  }
  return { area, capArea, volume };
}

export function flipTriangle({ triangles }: Triangles, triangle: number): void {
  const second = triangles[3 * triangle + 1];
  triangles[3 * triangle + 1] = triangles[3 * triangle + 2];
  triangles[3 * triangle + 2] = second;
}

/** Returns a surface of new triangles, each labelled as its parent in `surface` is. */
export function withTriangles(surface: Triangles, triangles: ArrayLike<number>, parents: ArrayLike<number>): Triangles {
  const solid = new Int32Array(parents.length);
  const piece = new Int32Array(parents.length);
  const isCap = new Uint8Array(parents.length);
  for (let triangle = 0; triangle < parents.length; triangle++) {
    solid[triangle] = surface.solid[parents[triangle]];
    piece[triangle] = surface.piece[parents[triangle]];
    isCap[triangle] = surface.isCap[parents[triangle]];
  }
  return { xyz: surface.xyz, triangles: new Int32Array(triangles), solid, piece, isCap };
}

/** Drops the other triangles. It returns the same object if every triangle is kept. */
export function keepTriangles(surface: Triangles, keep: (triangle: number) => boolean): Triangles {
  const kept = new Int32Array(surface.solid.length);
  let count = 0;
  for (let triangle = 0; triangle < kept.length; triangle++) if (keep(triangle)) kept[count++] = triangle;
  if (count === kept.length) return surface;
  const parents = kept.subarray(0, count);
  const triangles = new Int32Array(3 * count);
  for (let at = 0; at < triangles.length; at++)
    triangles[at] = surface.triangles[3 * parents[triangleOf(at)] + (at % 3)];
  return withTriangles(surface, triangles, parents);
}

/**
 * Returns points spread evenly over the triangles: one for each `patch` of area, unless that makes more than `most`.
 */
export function* samplesOf(
  surface: Pick<Triangles, 'xyz' | 'triangles'>,
  patch: number,
  most = 40_000,
): Generator<Vector> {
  const { area } = measureTriangles(surface);
  const random = seededRandom(1);
  const step = Math.max(patch, sum(area) / most);
  for (let triangle = 0, owed = step / 2; triangle < area.length && step > 0; triangle++) {
    for (owed += area[triangle]; owed > step; owed -= step) {
      const [a, b, c] = cornersOf(surface, triangle);
      yield mix(a, mix(b, c, random()), Math.sqrt(random()));
    }
  }
}
