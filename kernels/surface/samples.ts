import { seededRandom } from '../linear/random.js';
import { sum } from '../linear/lists.js';
import { mix, type Vector } from '../linear/vector.js';
import { cornersOf, measureTriangles, type Triangles } from './triangles.js';

const MOST_SAMPLES = 40_000;

/** Points spread evenly over the triangles: one for each `patch` of area, unless that makes too many. */
export function* samplesOf(surface: Triangles, patch: number): Generator<Vector> {
  const [{ area }, random] = [measureTriangles(surface), seededRandom(1)];
  const step = Math.max(patch, sum(area) / MOST_SAMPLES);
  for (let triangle = 0, owed = step / 2; triangle < area.length; triangle++) {
    for (owed += area[triangle]; owed > step; owed -= step) {
      const [a, b, c] = cornersOf(surface, triangle);
      yield mix(a, mix(b, c, random()), Math.sqrt(random()));
    }
  }
}
