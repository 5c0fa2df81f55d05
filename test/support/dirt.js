// Ways to spoil a clean shape. Each returns a soup: { name, positions } with no indices.
import { seededRandom } from '../../dist/kernels/basic/random.js';
import { divided, doubled, flipped, jittered } from '../../dist/src/fuzz/trials/damage.js';
import { box, moved, sphere, trianglesOf, turned } from './shapes.js';

export * from '../../dist/src/fuzz/trials/damage.js';
export { centreOf } from './shapes.js';

export const soupOf = (triangles, name = 'body') => ({ name, positions: triangles.flat(2) });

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
