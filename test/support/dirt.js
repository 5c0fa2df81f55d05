// Ways to spoil a clean shape. Each returns a soup: { name, positions } with no indices.
import { seededRandom } from '../../dist/kernels/linear/random.js';
import { box, minus, moved, sphere, trianglesOf, turned } from './shapes.js';

export const soupOf = (triangles, name = 'body') => ({ name, positions: triangles.flat(2) });

const middle = (a, b) => a.map((value, axis) => (value + b[axis]) / 2);
export const centreOf = (corners) =>
  [0, 1, 2].map((axis) => corners.reduce((sum, corner) => sum + corner[axis], 0) / 3);
export const span = (a, b) => Math.hypot(...minus(a, b));

/** Halves the longest edge of each triangle until none is over `size`. It leaves T-junctions. */
export function divided(triangles, size) {
  return triangles.flatMap((corners) => {
    const lengths = corners.map((corner, k) => span(corner, corners[(k + 1) % 3]));
    const first = lengths.indexOf(Math.max(...lengths));
    const [a, b, c] = [0, 1, 2].map((k) => corners[(first + k) % 3]);
    return lengths[first] <= size
      ? [corners]
      : divided(
          [
            [a, middle(a, b), c],
            [middle(a, b), b, c],
          ],
          size,
        );
  });
}

/** Moves every corner of every triangle on its own, by up to `amount` along each axis. */
export function jittered(triangles, amount, seed = 1) {
  const random = seededRandom(seed);
  return triangles.map((corners) =>
    corners.map((corner) => corner.map((value) => value + amount * (2 * random() - 1))),
  );
}

export function flipped(triangles, seed = 2) {
  const random = seededRandom(seed);
  return triangles.map((corners) => (random() < 0.5 ? corners : corners.toReversed()));
}

export const doubled = (triangles, seed = 3) => [...triangles, ...flipped(triangles, seed)];

/** Takes out the triangles whose centres are within `radius` of a point. */
export const punctured = (triangles, point, radius) =>
  triangles.filter((corners) => span(centreOf(corners), point) > radius);

/** A ball, a slab and loose triangles, all within `radius` of the origin. */
export function junk(radius, seed = 4) {
  const random = seededRandom(seed);
  const point = () => [0, 1, 2].map(() => radius * (random() - 0.5));
  const solids = [
    moved(sphere(0.4 * radius, 12), [0.3 * radius, 0, 0]),
    turned(box([-0.6 * radius, -0.6 * radius, 0], [0.6 * radius, 0.6 * radius, 0.1 * radius]), [20, 30, 0]),
  ];
  return [...solids.flatMap(trianglesOf), ...Array.from({ length: 40 }, () => [point(), point(), point()])];
}

/** A square of no thickness. */
export const sheet = (side = 1) => ({
  name: 'sheet',
  positions: [-1, -1, 0, 1, -1, 0, 1, 1, 0, -1, 1, 0].map((value) => (value * side) / 2),
  indices: [0, 1, 2, 0, 2, 3],
});

/** The ways in which a shape of unit size is spoilt, for a wall cell of size `h`. */
export const DIRT = {
  jittered: (triangles, h) => flipped(jittered(triangles, 0.03 * h)),
  'finely jittered': (triangles, h) => flipped(jittered(divided(triangles, 1.5 * h), 0.03 * h)),
  doubled: (triangles) => doubled(triangles),
  'with junk inside': (triangles) => [...triangles, ...junk(0.4)],
};
