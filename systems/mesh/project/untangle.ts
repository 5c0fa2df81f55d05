// This file moves the ends of rays until the cells between the front and the wall are valid.
import { Stack } from '../../../components/layers.js';
import { Cell, Face, Point } from '../../../components/mesh.js';
import { Ray, RayBatch } from '../../../components/projection.js';
import { Concession } from '../../../components/repair.js';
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
import { CHECK_MESH_RULES } from '../../../kernels/geometry/quality-rules.js';
import { Quadric } from '../../../kernels/linear/quadric.js';
import type { Scene } from '../../scene.js';
import type { System, World } from '../../system.js';
import { facesOf, loopOf, meshView } from '../../views.js';
import { intoDomain } from '../paint/leaves.js';
import { FREE_DEVIATION } from '../repair/edit-points.js';
import { assess, invalidCells, smooth } from '../repair/index.js';
import { INVALID, PENALTY_COLUMNS, worstPenalty } from '../repair/penalties.js';
import { RAY_CELLS, RayCells, RayScore } from './ray-cells.js';
import { PLACER_READS, rayPlacer } from './wall-cells.js';

const FAITHFUL_ROUNDS = 4;
const MAX_ROUNDS = 18;
/** There is a colour for each bit of an integer. */
const COLOURS = 32;

/** Marks the cells whose points the smoothing has moved. */
export const markMoved: System = {
  module: import.meta.url,
  name: 'markMoved',
  over: Stack,
  reads: RAY_CELLS,
  writes: [Cell.shaped],
  prepare(access) {
    const cells = new RayCells(access);
    const shaped = access.write(Cell.shaped);
    return (begin, end) => {
      for (let ray = begin; ray < end; ray++)
        if (cells.front.size[ray] > 0) for (const cell of cells.inCore(ray)) shaped[cell] = 1;
    };
  },
};

/**
 * Moves the rays of invalid cells until those are valid, or no more can be gained. Every penalty is left up to date.
 */
export async function untangle(world: World, scene: Scene): Promise<void> {
  await world.run(markMoved);
  const plan = { grid: scene.grid, rules: CHECK_MESH_RULES, entities: scene.entities };
  await assess(world, plan);
  // The smoother keeps the feet on their features, so the search gets only what that cannot repair.
  await smooth(world, plan, FREE_DEVIATION);
  followPoints(world);
  const rayOf = raysByPoint(world);
  const colours = new Int32Array(world.rows(Cell));
  let suspects: Iterable<number> = await invalidCells(world, plan);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const { batches, reached } = planBatches(world, raysAtInvalidCells(world, rayOf, suspects), colours);
    if (batches.length === 0) break;
    suspects = reached;
    const mayBackOff = round >= FAITHFUL_ROUNDS && (round - FAITHFUL_ROUNDS) % 2 === 0;
    for (const backsOff of mayBackOff ? [true, false] : [false]) {
      for (const batch of batches) {
        world.load(RayBatch.ray, batch);
        await world.run(searchRays, { scene, round, backsOff });
      }
    }
  }
  const backOffs = world.write(Ray.backOff);
  const moved = [...backOffs.keys()].filter((ray) => backOffs[ray] > 0);
  world.load(
    Concession.distance,
    moved.map((ray) => backOffs[ray]),
  );
  world.load(
    Concession.position,
    moved.flatMap((ray) => vectorAt(world.read(Ray.foot), ray)),
  );
}

/** Puts each ray's ends where its points now are. */
function followPoints(world: World): void {
  const position = world.read(Point.position);
  const isOnFront = world.read(Stack.layers);
  const topPoints = world.read(Stack.point);
  const footPoints = world.read(Stack.firstPoint);
  const tops = world.write(Ray.top);
  const feet = world.write(Ray.foot);
  for (let ray = 0; ray < isOnFront.length; ray++) {
    for (let axis = 0; isOnFront[ray] && axis < 3; axis++) {
      tops[3 * ray + axis] = position[3 * topPoints[ray] + axis];
      feet[3 * ray + axis] = position[3 * footPoints[ray] + axis];
    }
  }
}

/** Returns, for each point, 1 + the ray that it is on, or 0. */
function raysByPoint(world: World): Int32Array {
  const tops = world.read(Stack.point);
  const firstPoint = world.read(Stack.firstPoint);
  const levels = world.read(Stack.layers);
  const rayOf = new Int32Array(world.rows(Point));
  for (let ray = 0; ray < tops.length; ray++) if (levels[ray] > 0) rayOf[tops[ray]] = rayOf[firstPoint[ray]] = ray + 1;
  return rayOf;
}

function raysAtInvalidCells(world: World, rayOf: Int32Array, suspects: Iterable<number>): Int32Array {
  const mesh = meshView(world);
  const cellPenalty = world.read(Cell.penalty);
  const facePenalty = world.read(Face.penalty);
  const rays = new Set<number>();
  for (const cell of suspects)
    if (worstPenalty(mesh, cellPenalty, facePenalty, cell) >= INVALID)
      for (const face of facesOf(mesh, cell)) for (const point of loopOf(mesh, face)) rays.add(rayOf[point] - 1);
  rays.delete(-1);
  return Int32Array.from(rays).toSorted();
}

/**
 * Colours the rays, so that no two of a colour change the same or neighbouring cells, and lists all those cells.
 * `colours` is room for each cell's, as bits, and is left clear.
 */
function planBatches(world: World, rays: Int32Array, colours: Int32Array): { batches: number[][]; reached: number[] } {
  const { cellStart, cellSize, cellFace, owner, neighbour } = meshView(world);
  const finder = new RayCells(world);
  const reached = [] as number[];
  const batches = Array.from({ length: COLOURS }, (): number[] => []);
  function reach(cell: number, bit: number): void {
    if (colours[cell] === 0) reached.push(cell);
    colours[cell] |= bit;
  }
  for (const ray of rays) {
    const cells = finder.around(ray);
    const taken = cells.reduce((bits, cell) => bits | colours[cell], 0);
    // A ray that finds no colour waits for the next round.
    const bit = taken === -1 ? 1 : ~taken & (taken + 1);
    if (taken !== -1) batches[31 - Math.clz32(bit)].push(ray);
    for (const cell of cells) {
      reach(cell, bit);
      for (let at = cellStart[cell]; at < cellStart[cell] + cellSize[cell]; at++)
        if (neighbour[cellFace[at]] >= 0) reach(owner[cellFace[at]] + neighbour[cellFace[at]] - cell, bit);
    }
  }
  for (const cell of reached) colours[cell] = 0;
  return { batches: batches.filter((batch) => batch.length > 0), reached };
}

const KINDS = 7;
const TRIALS = 14;
/** In the first round, a foot that is one cell from its planes is worth this penalty. */
const DRIFT_PRICE = 400;
/** The price falls by this factor in each round, so that validity wins in the end. */
const PRICE_FALL = 0.7;
/** A safe foot is under the front by this share of the front's edges. */
const SAFE_DEPTH = 0.35;
/** A foot that backs off goes this share of the way there. */
const BACK_OFF = 0.4;
/** This weight then holds it. */
const FREED = 0.05;

interface Ends {
  readonly foot: Vector;
  readonly top: Vector;
}

/**
 * Tries moves of each ray's foot and top, and keeps those that lower the penalties of its cells by more than they cost
 * in fidelity.
 */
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
    const price = DRIFT_PRICE * PRICE_FALL ** round;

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

    /**
     * Takes the foot toward a place just under the front, where the wall is as sound as the front, and frees it of its
     * planes.
     */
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
      const driftOf = ({ foot }: Ends): number => (price * quadric.excessAt(foot)) / front.size[ray] ** 2;
      const random = seededRandom(64 * ray + round);
      let best: Ends = { foot: vectorAt(feet, ray), top: vectorAt(tops, ray) };
      let least = score.noteInvalid() + driftOf(best);
      for (let trial = 0; trial < TRIALS && !score.isValid; trial++) {
        const { foot, top } = { ...best, ...propose(ray, best, trial % KINDS, random) };
        const ends = {
          foot: front.slid(ray, best.foot, intoDomain(scene.grid, foot)),
          top: front.slid(ray, best.top, intoDomain(scene.grid, top)),
        };
        place(ray, ends);
        const drift = driftOf(ends);
        if (score.isEased() && score.total(least - drift) < least - drift)
          [best, least] = [ends, drift + score.noteInvalid()];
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
