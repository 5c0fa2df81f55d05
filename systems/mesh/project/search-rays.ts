import { Cell, Face, Point } from '../../../components/mesh.js';
import { Ray, RayBatch } from '../../../components/projection.js';
import { seededRandom } from '../../../kernels/basic/random.js';
import {
  add,
  byAxis,
  distance,
  mean,
  mix,
  scale,
  setVector,
  subtract,
  vectorAt,
  type Vector,
} from '../../../kernels/basic/vector.js';
import { Quadric } from '../../../kernels/linear/quadric.js';
import type { System } from '../../system.js';
import { intoDomain } from '../paint/leaves.js';
import type { Scene } from '../paint/scene.js';
import { PENALTY_COLUMNS } from '../repair/penalties.js';
import { PLACER_READS, rayPlacer } from './fill-rays.js';
import { RAY_CELLS, RayCells } from './ray-cells.js';
import { RayScore } from './ray-score.js';

const KINDS = 7;
const TRIALS = 14;
/** The penalty that a foot one cell from its planes is worth in the first round. It falls, so that validity wins in the end. */
const STRAY_PRICE = 400;
const PRICE_FALL = 0.7;
/** A safe foot's depth, in the front's edges; the share of the way there; and the weight that then holds it. */
const SAFE_DEPTH = 0.35;
const BACK_OFF = 0.4;
const FREED = 0.05;

interface Ends {
  readonly foot: Vector;
  readonly top: Vector;
}

/** Tries moves of each ray's foot and top, and keeps those that lower the penalties of its cells by more than they cost in fidelity. */
export const searchRays: System<{ readonly scene: Scene; readonly round: number; readonly backsOff: boolean }> = {
  module: import.meta.url,
  name: 'searchRays',
  over: RayBatch,
  chunkSize: 4,
  reads: [...RAY_CELLS, ...PLACER_READS, ...PENALTY_COLUMNS, RayBatch.ray, Ray.smoothTop],
  writes: [Ray.planes, Ray.backOff, Point.position, Ray.top, Ray.foot, Cell.shape, Cell.penalty, Face.penalty],
  prepare(access, { scene, round, backsOff }) {
    const finder = new RayCells(access);
    const placeEnds = rayPlacer(access);
    const quadric = new Quadric();
    const tops = access.read(Ray.top);
    const feet = access.read(Ray.foot);
    const planes = access.read(Ray.planes);
    const backOffs = access.read(Ray.backOff);
    const smoothTops = access.read(Ray.smoothTop);
    const rays = access.read(RayBatch.ray);
    const score = new RayScore(access, scene.grid, finder);
    const { front } = finder;
    const price = STRAY_PRICE * PRICE_FALL ** round;

    function place(ray: number, { foot, top }: Ends): void {
      setVector(feet, ray, foot);
      setVector(tops, ray, top);
      placeEnds(ray);
      score.noteMove();
    }

    function propose(ray: number, { foot, top }: Ends, kind: number, random: () => number): Partial<Ends> {
      const among = (places: Float64Array): Vector =>
        mean(front.neighboursOf(ray).map((other) => vectorAt(places, other)));
      const share = 0.1 + 0.6 * random();
      const size = front.size[ray];
      const jolt = scale(
        byAxis(() => 2 * random() - 1),
        0.5 * share * size,
      );
      switch (kind) {
        case 0:
          return { top: mix(top, add(foot, scale(front.normalAt(ray, feet), distance(top, foot))), share) };
        case 1:
          return { foot: mix(foot, among(feet), share) };
        case 2:
          return { top: mix(top, among(tops), share) };
        case 3:
          return { foot: mix(foot, subtract(top, subtract(among(tops), among(feet))), share) };
        case 4:
          return { foot: mix(foot, top, share / 3) };
        case 5:
          return { top: add(top, jolt) };
        default:
          return { foot: add(foot, scale(jolt, 0.6)) };
      }
    }

    /** Takes the foot toward a place just under the front, where the wall is as sound as the front, and frees it of its planes. */
    function backOff(ray: number): void {
      const old = vectorAt(feet, ray);
      const smooth = vectorAt(smoothTops, ray);
      const width = Math.min(...front.neighboursOf(ray).map((other) => distance(smooth, vectorAt(smoothTops, other))));
      const safe = subtract(smooth, scale(front.normalAt(ray, smoothTops), SAFE_DEPTH * width));
      const foot = front.slid(ray, old, intoDomain(scene.grid, mix(old, safe, BACK_OFF)));
      const top = front.slid(ray, smooth, mix(vectorAt(tops, ray), smooth, BACK_OFF));
      backOffs[ray] += distance(old, foot);
      quadric.sums.fill(0);
      quadric.addPoint(foot, FREED);
      planes.set(quadric.sums, 9 * ray);
      place(ray, { foot, top });
      score.total(Infinity);
    }

    function search(ray: number): void {
      quadric.load(planes, 9 * ray);
      quadric.solve();
      const strayOf = ({ foot }: Ends): number => (price * quadric.excessAt(foot)) / front.size[ray] ** 2;
      const random = seededRandom(64 * ray + round);
      let best: Ends = { foot: vectorAt(feet, ray), top: vectorAt(tops, ray) };
      let least = score.takeStock() + strayOf(best);
      for (let trial = 0; trial < TRIALS && !score.isValid; trial++) {
        const { foot, top } = { ...best, ...propose(ray, best, trial % KINDS, random) };
        const ends = {
          foot: front.slid(ray, best.foot, intoDomain(scene.grid, foot)),
          top: front.slid(ray, best.top, intoDomain(scene.grid, top)),
        };
        place(ray, ends);
        const stray = strayOf(ends);
        if (score.isEased() && score.total(least - stray) < least - stray)
          [best, least] = [ends, stray + score.takeStock()];
      }
      if (score.isValid) return;
      place(ray, best);
      score.total(Infinity);
    }

    return (begin, end) => {
      for (const ray of rays.subarray(begin, end))
        if (score.focusOn(ray, !backsOff)) (backsOff ? backOff : search)(ray);
    };
  },
};
