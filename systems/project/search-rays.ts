import { Cell, Face, Point } from '../../components/mesh.js';
import { Ray, RayBatch } from '../../components/projection.js';
import { Quadric } from '../../kernels/linear/quadric.js';
import { seededRandom } from '../../kernels/linear/random.js';
import { add, byAxis, distance, mean, mix, scale, setVector, subtract, unit, vectorAt, type Vector } from '../../kernels/linear/vector.js';
import { intoDomain } from '../paint/leaves.js';
import type { Scene } from '../paint/scene.js';
import { INVALID, Penalties, PENALTY_COLUMNS } from '../repair/penalties.js';
import type { System } from '../system.js';
import { facesOf } from '../views.js';
import { DIVIDER_READS, rayDivider } from './divide-rays.js';
import { RAY_CELLS, RayCells } from './ray-cells.js';

const TRIALS = 14;
/** The penalty that a foot one cell from its planes is worth in the first round. It falls, so that validity wins in the end. */
const [STRAY_PRICE, PRICE_FALL] = [400, 0.7];

interface Ends {
  readonly foot: Vector;
  readonly top: Vector;
}

/** Tries moves of each ray's foot and top, and keeps those that lower the penalties of its cells by more than they cost in fidelity. */
export const searchRays: System<{ readonly scene: Scene; readonly round: number }> = {
  module: import.meta.url,
  name: 'searchRays',
  over: RayBatch,
  chunkSize: 8,
  reads: [...RAY_CELLS, ...DIVIDER_READS, ...PENALTY_COLUMNS, RayBatch.ray, Ray.planes],
  writes: [Point.position, Ray.top, Ray.foot, Cell.shape, Cell.penalty, Face.penalty],
  prepare(access, { scene, round }) {
    const [finder, penalties, divide, quadric] = [new RayCells(access), new Penalties(access, scene.grid), rayDivider(access, scene), new Quadric()];
    const [tops, feet, shape, planes] = [Ray.top, Ray.foot, Cell.shape, Ray.planes].map((column) => access.read(column));
    const [rays, cellPenalty, facePenalty] = [access.read(RayBatch.ray), access.write(Cell.penalty), access.write(Face.penalty)];
    const [{ front }, { geometry, mesh }, price] = [finder, penalties, STRAY_PRICE * PRICE_FALL ** round];
    let [cells, faces]: number[][] = [[], []];
    let worst = 0;

    /** The sum of the penalties, or as much of it as passes `limit`. */
    function score(limit: number): number {
      let sum = 0;
      worst = 0;
      for (const face of faces) geometry.forget(face);
      for (let index = 0; index < cells.length && sum < limit; index++) {
        sum += cellPenalty[cells[index]] = penalties.ofCell(cells[index]);
        worst = Math.max(worst, cellPenalty[cells[index]]);
        for (let part = 0; part < 4; part++) shape[4 * cells[index] + part] = geometry.shape[part];
      }
      for (let index = 0; index < faces.length && sum < limit; index++) {
        sum += facePenalty[faces[index]] = penalties.ofFace(faces[index], shape);
        worst = Math.max(worst, facePenalty[faces[index]]);
      }
      return sum;
    }

    function place(ray: number, { foot, top }: Ends): void {
      setVector(feet, ray, foot);
      setVector(tops, ray, top);
      divide(ray);
    }

    function propose(ray: number, { foot, top }: Ends, kind: number, random: () => number): Ends {
      const spokes = front.spokesOf(ray);
      const among = (places: Float64Array): Vector => mean(spokes.flatMap((spoke) => [vectorAt(places, front.from[spoke]), vectorAt(places, front.to[spoke])]));
      const [share, size] = [0.1 + 0.6 * random(), front.size[ray]];
      const jolt = scale(byAxis(() => 2 * random() - 1), 0.5 * share * size);
      switch (kind) {
        case 0: {
          const normal = unit(spokes.map((spoke) => unit(front.areaOf(front.facetOf[spoke], feet))).reduce(add));
          return { foot, top: mix(top, add(foot, scale(normal, distance(top, foot))), share) };
        }
        case 1:
          return { foot: mix(foot, among(feet), share), top };
        case 2:
          return { foot, top: mix(top, among(tops), share) };
        case 3:
          return { foot: mix(foot, subtract(top, subtract(among(tops), among(feet))), share), top };
        case 4:
          return { foot: mix(foot, top, share / 3), top };
        case 5:
          return { foot, top: add(top, jolt) };
        default:
          return { foot: add(foot, scale(jolt, 0.6)), top };
      }
    }

    function search(ray: number): void {
      cells = [...finder.inPiles(ray), ...finder.inCore(ray)];
      faces = [...new Set(cells.flatMap((cell) => facesOf(mesh, cell)))];
      if (cells.every((cell) => cellPenalty[cell] < INVALID) && faces.every((face) => facePenalty[face] < INVALID)) return;
      quadric.load(planes, 9 * ray);
      quadric.solve();
      const strayOf = ({ foot }: Ends): number => (price * quadric.excessAt(foot)) / front.size[ray] ** 2;
      const random = seededRandom(64 * ray + round);
      let best: Ends = { foot: vectorAt(feet, ray), top: vectorAt(tops, ray) };
      let [least, isScored] = [score(Infinity) + strayOf(best), true];
      faces.sort((a, b) => facePenalty[b] - facePenalty[a]);
      for (let trial = 0; trial < TRIALS && !(isScored && worst < INVALID); trial++) {
        const { foot, top } = propose(ray, best, trial % 7, random);
        const ends = { foot: front.slid(ray, best.foot, intoDomain(scene.grid, foot)), top: front.slid(ray, best.top, intoDomain(scene.grid, top)) };
        place(ray, ends);
        const sum = strayOf(ends) + score(least - strayOf(ends));
        if ((isScored = sum < least)) [best, least] = [ends, sum];
      }
      if (isScored) return;
      place(ray, best);
      score(Infinity);
    }

    return (begin, end) => {
      for (let row = begin; row < end; row++) search(rays[row]);
    };
  },
};
