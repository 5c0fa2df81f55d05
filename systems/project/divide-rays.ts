import { Base, LayerPoint, Shortfall, Stack } from '../../components/layers.js';
import { Point } from '../../components/mesh.js';
import { Ray } from '../../components/projection.js';
import { Quadric } from '../../kernels/linear/quadric.js';
import { add, dot, length, scale, subtract, unit, vectorAt, type Vector } from '../../kernels/linear/vector.js';
import { levelShares, stackHeight, tanhShares, type LayerSpec } from '../layers/plan.js';
import { SIDES } from '../order/assign-patches.js';
import type { Scene } from '../paint/scene.js';
import type { Access, System } from '../system.js';
import { Front, FRONT } from './front.js';

/** The most of a ray that geometric layers may take. The rest is one cell, which joins them to the front. */
const MOST_LAYERED = 0.8;
/** A ray that leans further from the wall's normal does not make up for it in length. */
const LEAST_COSINE = 0.45;
/** The weight that holds the layers to the ray's line, where that of the wall faces' planes is 1 in all. */
const ALONG_RAY = 0.04;

/** The cells between the wall and the front. */
const cellsOnRay = ({ isTanh }: Scene, { layers }: LayerSpec): number => (isTanh ? Math.max(1, layers) : layers + 1);

/** Gives each facet its number of cells, and each ray the layers of its facet that has most. */
export const countLevels: System<Scene> = {
  module: import.meta.url,
  name: 'countLevels',
  over: Stack,
  reads: FRONT,
  writes: [Stack.layers, Stack.shortfall, Ray.solid, Base.layers],
  prepare(access, scene) {
    const [front, shortfall] = [new Front(access), access.write(Stack.shortfall)];
    const [levels, solids, cells] = [Stack.layers, Ray.solid, Base.layers].map((column) => access.write(column));
    const specOf = (solid: number): LayerSpec => scene.layers[solid];
    return (begin, end) => {
      for (let ray = begin; ray < end; ray++) {
        for (const spoke of front.spokesOf(ray)) {
          const solid = front.patch[front.facetOf[spoke]] - SIDES;
          const [spec, held] = [specOf(solid), specOf(solids[ray])];
          // Every ray of a facet writes the same value here.
          const count = (cells[front.facetOf[spoke]] = cellsOnRay(scene, spec));
          if (levels[ray] > 0 && Math.min(spec.layers, held.layers) > 0 && spec.first !== held.first)
            shortfall[ray] = Shortfall.border;
          if (levels[ray] > 0 && (spec.layers - held.layers || held.first - spec.first) <= 0) continue;
          levels[ray] = count;
          solids[ray] = solid;
        }
      }
    };
  },
};

export const DIVIDER_READS = [
  ...FRONT,
  Ray.top,
  Ray.foot,
  Ray.straightness,
  Ray.solid,
  Stack.point,
  Stack.layers,
  Stack.firstPoint,
];

/** Returns a function that puts a ray's points between its foot and its top, and says whether its layers had to be thinned. */
export function rayDivider(access: Access, scene: Scene): (ray: number) => boolean {
  const [front, position] = [new Front(access), access.write(Point.position)];
  const [tops, feet, straightness] = [Ray.top, Ray.foot, Ray.straightness].map((column) => access.read(column));
  const quadric = new Quadric();
  const [solids, points, levels, firstPoint] = [Ray.solid, Stack.point, Stack.layers, Stack.firstPoint].map((column) =>
    access.read(column),
  );
  const [shares, heights] = [new Float64Array(256), scene.layers.map(stackHeight)];
  const wholeShares = scene.layers.map(
    ({ layers, first }, solid) => (levelShares(shares, layers, first, heights[solid], heights[solid]), shares.slice()),
  );

  /** The top's height over the wall faces round the foot; and what to add to the rise to be that high over each of them. */
  function surveyWall(ray: number): [height: number, turn: Vector] {
    const rise = subtract(vectorAt(tops, ray), vectorAt(feet, ray));
    const areas = front.spokesOf(ray).map((spoke) => front.areaOf(front.facetOf[spoke], feet));
    const whole = areas.reduce((total, area) => total + length(area), 1e-300);
    const height = Math.max(dot(areas.reduce(add), rise) / whole, LEAST_COSINE * length(rise));
    quadric.sums.fill(0);
    for (const area of areas) quadric.add(unit(area), scale(unit(area), height), length(area) / whole);
    quadric.addPoint(rise, ALONG_RAY);
    const square = front.slid(ray, rise, vectorAt(quadric.solve(), 0));
    return [height, scale(subtract(square, rise), 1 - straightness[ray])];
  }

  return (ray) => {
    const { layers, first } = scene.layers[solids[ray]];
    const wanted = heights[solids[ray]];
    const [height, turn] = layers > 0 ? surveyWall(ray) : [1, [0, 0, 0]];
    const isThinned = scene.isTanh ? layers * first > height : wanted > MOST_LAYERED * height;
    if (scene.isTanh) tanhShares(shares, levels[ray], first / height);
    else if (isThinned) levelShares(shares, layers, first, wanted, MOST_LAYERED * height);
    const used = scene.isTanh || isThinned ? shares : wholeShares[solids[ray]];
    const reach = scene.isTanh ? 1 : Math.min(MOST_LAYERED, wanted / height);
    for (let axis = 0, at = 3 * ray; axis < 3; axis++, at++) {
      position[3 * points[ray] + axis] = tops[at];
      for (let level = 0; level < levels[ray]; level++) {
        const share = used[level] * reach;
        position[3 * (firstPoint[ray] + level) + axis] =
          feet[at] + share * (tops[at] - feet[at] + (1 - share) ** 2 * turn[axis]);
      }
    }
    return isThinned;
  };
}

/** Divides the projected layer (Wang & Chen 2002, II.D). */
export const divideRays: System<Scene> = {
  module: import.meta.url,
  name: 'divideRays',
  over: Stack,
  reads: [...DIVIDER_READS, Ray.sharpness, Stack.shortfall],
  writes: [Point.position, Point.sharpness, Point.below, LayerPoint.shortfall],
  prepare(access, scene) {
    const [levels, firstPoint, points, solids] = [Stack.layers, Stack.firstPoint, Stack.point, Ray.solid].map(
      (column) => access.read(column),
    );
    const [divide, sharp, reasons] = [
      rayDivider(access, scene),
      access.read(Ray.sharpness),
      access.read(Stack.shortfall),
    ];
    const [sharpness, below, shortfall] = [
      access.write(Point.sharpness),
      access.write(Point.below),
      access.write(LayerPoint.shortfall),
    ];
    return (begin, end) => {
      for (let ray = begin; ray < end; ray++) {
        if (levels[ray] === 0) continue;
        const foot = firstPoint[ray];
        shortfall[foot] = Math.max(reasons[ray], divide(ray) ? Shortfall.narrow : Shortfall.quality);
        sharpness[foot] = sharp[ray];
        for (let level = 1; level <= scene.layers[solids[ray]].layers; level++)
          below[level < levels[ray] ? foot + level : points[ray]] = foot + level;
      }
    };
  },
};
