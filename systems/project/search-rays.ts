import { Cell, Face, Point } from '../../components/mesh.js';
import { Ray, RayBatch } from '../../components/projection.js';
import { Quadric } from '../../kernels/linear/quadric.js';
import { seededRandom } from '../../kernels/linear/random.js';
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
} from '../../kernels/linear/vector.js';
import { intoDomain } from '../paint/leaves.js';
import type { Scene } from '../paint/scene.js';
import { INVALID, Penalties, PENALTY_COLUMNS, worstPenalty } from '../repair/penalties.js';
import type { System } from '../system.js';
import { facesOf } from '../views.js';
import { DIVIDER_READS, rayDivider } from './divide-rays.js';
import { RAY_CELLS, RayCells } from './ray-cells.js';

const [KINDS, TRIALS] = [8, 16];
/** The penalty that a foot one cell from its planes is worth in the first round. It falls, so that validity wins in the end. */
const [STRAY_PRICE, PRICE_FALL] = [400, 0.7];
/** A safe foot's depth, in the front's edges; the share of the way there; and the weight that then holds it. */
const [SAFE_DEPTH, BACK_OFF, FREED] = [0.35, 0.4, 0.05];

interface Ends {
  readonly foot: Vector;
  readonly top: Vector;
  readonly straightness: number;
}

/** Tries moves of each ray's foot and top, and keeps those that lower the penalties of its cells by more than they cost in fidelity. */
export const searchRays: System<{ readonly scene: Scene; readonly round: number; readonly backsOff: boolean }> = {
  module: import.meta.url,
  name: 'searchRays',
  over: RayBatch,
  chunkSize: 8,
  reads: [...RAY_CELLS, ...DIVIDER_READS, ...PENALTY_COLUMNS, RayBatch.ray, Ray.smoothTop],
  writes: [
    Ray.planes,
    Ray.backOff,
    Ray.straightness,
    Point.position,
    Ray.top,
    Ray.foot,
    Cell.shape,
    Cell.penalty,
    Face.penalty,
  ],
  prepare(access, { scene, round, backsOff }) {
    const [finder, penalties, divide, quadric] = [
      new RayCells(access),
      new Penalties(access, scene.grid),
      rayDivider(access, scene),
      new Quadric(),
    ];
    const [tops, feet, shape, planes, backOffs, smoothTops, straightnesses] = [
      Ray.top,
      Ray.foot,
      Cell.shape,
      Ray.planes,
      Ray.backOff,
      Ray.smoothTop,
      Ray.straightness,
    ].map((column) => access.read(column));
    const [rays, cellPenalty, facePenalty] = [
      access.read(RayBatch.ray),
      access.write(Cell.penalty),
      access.write(Face.penalty),
    ];
    const [{ front }, { geometry, mesh }, price] = [finder, penalties, STRAY_PRICE * PRICE_FALL ** round];
    let [cells, faces, moving]: number[][] = [[], [], []];
    let worst = 0;

    /** The sum of the penalties, or as much of it as passes `limit`. */
    function score(limit: number): number {
      let sum = 0;
      worst = 0;
      for (const face of moving) geometry.forget(face);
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

    function place(ray: number, { foot, top, straightness }: Ends): void {
      straightnesses[ray] = straightness;
      setVector(feet, ray, foot);
      setVector(tops, ray, top);
      divide(ray);
    }

    function propose(
      ray: number,
      { foot, top, straightness }: Ends,
      kind: number,
      random: () => number,
    ): Partial<Ends> {
      const among = (places: Float64Array): Vector =>
        mean(front.neighboursOf(ray).map((other) => vectorAt(places, other)));
      const [share, size] = [0.1 + 0.6 * random(), front.size[ray]];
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
          return { straightness: Math.min(1, Math.max(0, straightness + (straightness < 0.5 ? 2 : -1) * share)) };
        case 3:
          return { top: mix(top, among(tops), share) };
        case 4:
          return { foot: mix(foot, subtract(top, subtract(among(tops), among(feet))), share) };
        case 5:
          return { foot: mix(foot, top, share / 3) };
        case 6:
          return { top: add(top, jolt) };
        default:
          return { foot: add(foot, scale(jolt, 0.6)) };
      }
    }

    /** Takes the foot toward a place just under the front, where the wall is as sound as the front, and frees it of its planes. */
    function backOff(ray: number): void {
      const [old, smooth] = [vectorAt(feet, ray), vectorAt(smoothTops, ray)];
      const width = Math.min(...front.neighboursOf(ray).map((other) => distance(smooth, vectorAt(smoothTops, other))));
      const safe = subtract(smooth, scale(front.normalAt(ray, smoothTops), SAFE_DEPTH * width));
      const foot = front.slid(ray, old, intoDomain(scene.grid, mix(old, safe, BACK_OFF)));
      const top = front.slid(ray, smooth, mix(vectorAt(tops, ray), smooth, BACK_OFF));
      backOffs[ray] += distance(old, foot);
      quadric.sums.fill(0);
      quadric.addPoint(foot, FREED);
      planes.set(quadric.sums, 9 * ray);
      place(ray, { foot, top, straightness: 1 });
      score(Infinity);
    }

    function search(ray: number): void {
      quadric.load(planes, 9 * ray);
      quadric.solve();
      const strayOf = ({ foot }: Ends): number => (price * quadric.excessAt(foot)) / front.size[ray] ** 2;
      const random = seededRandom(64 * ray + round);
      let best: Ends = { foot: vectorAt(feet, ray), top: vectorAt(tops, ray), straightness: straightnesses[ray] };
      let [least, isScored] = [score(Infinity) + strayOf(best), true];
      faces.sort((a, b) => facePenalty[b] - facePenalty[a]);
      for (let trial = 0; trial < TRIALS && !(isScored && worst < INVALID); trial++) {
        const { foot, top, straightness } = { ...best, ...propose(ray, best, trial % KINDS, random) };
        const ends = {
          straightness,
          foot: front.slid(ray, best.foot, intoDomain(scene.grid, foot)),
          top: front.slid(ray, best.top, intoDomain(scene.grid, top)),
        };
        place(ray, ends);
        const sum = strayOf(ends) + score(least - strayOf(ends));
        if ((isScored = sum < least)) [best, least] = [ends, sum];
      }
      if (isScored) return;
      place(ray, best);
      score(Infinity);
    }

    const isInvalid = (cell: number): boolean => worstPenalty(mesh, cellPenalty, facePenalty, cell) >= INVALID;

    return (begin, end) => {
      for (const ray of rays.subarray(begin, end)) {
        cells = [...finder.inPiles(ray), ...finder.inCore(ray)];
        if (!backsOff && !cells.some(isInvalid)) continue;
        const found = new Set<number>();
        for (const cell of cells) for (const face of facesOf(mesh, cell)) found.add(face);
        faces = [...found];
        moving = faces.filter((face) => finder.moves(ray, face));
        (backsOff ? backOff : search)(ray);
      }
    };
  },
};
