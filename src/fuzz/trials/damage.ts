// These functions damage a clean surface, with cracks, holes, flipped triangles and overlaps.
import { seededRandom } from '../../../kernels/basic/random.js';
import { centreOf, minus, trianglesOf, type Point, type Shape, type Triangle } from './shapes.js';

/** Lengths are in wall cells. */
export interface Damage {
  readonly seed: number;
  /** This is how far each corner of each triangle may move on its own. */
  readonly crack: number | null;
  readonly isDoubled: boolean;
  readonly isFlipped: boolean;
  /** Each hole is given by its radius. */
  readonly holes: readonly number[] | null;
  /** This is how far a second copy of the surface is from the first. */
  readonly overlap: number | null;
}

export const span = (a: Point, b: Point): number => Math.hypot(...minus(a, b));

/** Halves the longest edge of each triangle until none is over `size`. It leaves T-junctions. */
export function divided(triangles: readonly Triangle[], size: number): Triangle[] {
  return triangles.flatMap((corners) => {
    const lengths = corners.map((corner, k) => span(corner, corners[(k + 1) % 3]));
    const first = lengths.indexOf(Math.max(...lengths));
    const [a, b, c] = [0, 1, 2].map((k) => corners[(first + k) % 3]);
    const middle = centreOf([a, b]);
    return lengths[first] <= size
      ? [corners]
      : divided(
          [
            [a, middle, c],
            [middle, b, c],
          ],
          size,
        );
  });
}

/** Moves every corner of every triangle on its own, by up to `amount` along each axis. */
export function jittered(triangles: readonly Triangle[], amount: number, seed = 1): Triangle[] {
  const random = seededRandom(seed);
  return triangles.map((corners) =>
    corners.map((corner) => corner.map((value) => value + amount * (2 * random() - 1))),
  );
}

export function flipped(triangles: readonly Triangle[], seed = 2): Triangle[] {
  const random = seededRandom(seed);
  return triangles.map((corners) => (random() < 0.5 ? corners : corners.toReversed()));
}

export const doubled = (triangles: readonly Triangle[], seed = 3): Triangle[] => [
  ...triangles,
  ...flipped(triangles, seed),
];

/** Takes out the triangles whose centres are within `radius` of a point. */
export const punctured = (triangles: readonly Triangle[], point: Point, radius: number): Triangle[] =>
  triangles.filter((corners) => span(centreOf(corners), point) > radius);

export function damaged(shape: Shape, { seed, crack, isDoubled, isFlipped, holes, overlap }: Damage, cell = 1): Shape {
  const random = seededRandom(seed);
  let triangles = holes ? divided(trianglesOf(shape), 0.7 * cell) : trianglesOf(shape);
  for (const radius of holes ?? [])
    if (triangles.length > 0)
      triangles = punctured(triangles, centreOf(triangles[Math.floor(random() * triangles.length)]), radius * cell);
  if (overlap) {
    const shifted = ([x, y, z]: Point): Point => [x + overlap * cell, y + (overlap * cell) / 3, z];
    triangles = [...triangles, ...triangles.map((corners) => corners.map(shifted))];
  }
  if (isDoubled) triangles = doubled(triangles, seed);
  if (crack) triangles = jittered(triangles, crack * cell, seed);
  if (isFlipped) triangles = flipped(triangles, seed);
  return {
    name: shape.name,
    positions: triangles.flat(2),
    indices: Array.from({ length: 3 * triangles.length }, (_, at) => at),
  };
}
