import { Place } from '../../../components/tree.js';
import { sum } from '../../../kernels/basic/lists.js';
import { AXES } from '../../../kernels/basic/vector.js';
import { boxCentre, boxHolds, boxSize, widenedBox } from '../../../kernels/geometry/box.js';
import type { Reader } from '../../system.js';
import { surfaceQueries } from '../../views.js';
import { layersUnder, type LayerSpec } from '../layers/plan.js';
import { TOO_NEAR } from '../paint/measure-leaves.js';
import { Geometry, type Scene } from '../paint/scene.js';
import type { Sample } from './sample-tree.js';

/** The cells that one leaf becomes, on average. */
export interface Yield {
  readonly core: number;
  readonly wallFaces: number;
  readonly prisms: number;
}

const NONE: Yield = { core: 0, wallFaces: 0, prisms: 0 };
const WHOLE: Yield = { ...NONE, core: 1 };
/** Snapping and merging leave this many wall faces to a cell's area of oblique wall. Measured. */
const FACES_PER_AREA = 1.15;

export function cutYield(
  world: Reader,
  farWinding: number,
  layers: readonly LayerSpec[] = [],
): (leaf: Sample) => Yield {
  const geometry = new Geometry(world, { entities: [] });
  const surface = surfaceQueries(world);
  return ({ box, place }) => {
    if (place !== Place.unknown) return place === Place.fluid ? WHOLE : NONE;
    const centre = boxCentre(box);
    const size = boxSize(box);
    // A wall on a grid plane cuts the leaves on one side of it.
    if (!geometry.meets(box.map((bound, index) => bound + 1e-4 * size[index % 3])))
      return surface.winding(...centre) + farWinding > 0 ? NONE : WHOLE;
    geometry.nearest(centre);
    const leavesPerArea = sum(geometry.normal!.map(Math.abs));
    const wallFaces = Math.min(1, FACES_PER_AREA / leavesPerArea);
    const spec = layers.at(geometry.solid);
    const depth = 1 / Math.hypot(...geometry.normal!.map((part, axis) => part / size[axis]));
    return { core: wallFaces, wallFaces, prisms: spec ? wallFaces * layersUnder(spec, depth) : 0 };
  };
}

/** Each side of a leaf that faces a removed one carries a projected cell, and that wall's layers. It takes the leaf to be fluid. */
export function projectedYield(world: Reader, scene: Scene): (leaf: Sample) => Yield {
  const geometry = new Geometry(world, scene);
  const isRemoved = (box: Float64Array): boolean => geometry.meets(widenedBox(box, TOO_NEAR));
  const domain = [-0.5, 0.5].flatMap((half) => scene.grid.size.map((side) => half * side));
  return ({ box }) => {
    if (!geometry.meets(widenedBox(box, 1 + TOO_NEAR))) return WHOLE;
    if (isRemoved(box)) return NONE;
    const size = boxSize(box);
    const wallFaces = AXES.flatMap((axis) =>
      [-1, 1].map((step) => box.map((bound, index) => bound + (index % 3 === axis ? step * size[axis] : 0))),
    ).filter((beside) => boxHolds(domain, boxCentre(beside)) && isRemoved(beside)).length;
    geometry.roughlyNearest(boxCentre(box));
    const layers = layersUnder(scene.layers[geometry.solid], scene.isTanh ? 0 : Math.min(...size));
    return { core: 1 + wallFaces, wallFaces, prisms: wallFaces * layers };
  };
}
