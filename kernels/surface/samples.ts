import { sum } from '../basic/lists.js';
import { seededRandom } from '../basic/random.js';
import { mix, type Vector } from '../basic/vector.js';
import { cornersOf, measureTriangles, type Triangles } from './triangles.js';

/** Points spread evenly over the triangles: one for each `patch` of area, unless that makes more than `most`. */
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
