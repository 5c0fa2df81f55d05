// This file smooths the steps of the front.
import { Stack } from '../../../components/layers.js';
import { Facet, Ray } from '../../../components/projection.js';
import { lesser, type int } from '../../../kernels/basic/subset.js';
import { add, dot, mix, scale, setVector, subtract, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import { GEOMETRY, Geometry, type Scene } from '../../scene.js';
import type { CompiledSystem } from '../../system.js';
import { intoDomain } from '../paint/leaves.js';
import { FRONT, Front } from './front.js';

/** This is the factor w of Wang & Chen 2002, eq. 3. */
const RELAXATION = 0.5;
/** The front is held this many cells from the geometry. */
const MIN_CLEARANCE = 0.55;
/** It is pushed there by steps of at most this many cells. */
const LONGEST_PUSH = 0.15;
/**
 * No edge is shrunk below this many cells. Where a thin bridge of removed cells joins two parts, the front would
 * otherwise shrink to a line.
 */
const SHORTEST_EDGE = 0.7;

/**
 * Makes one sweep of the smoother of Wang & Chen 2002. On its own it would shrink the front onto a wire, and through
 * the edge of a sheet.
 */
export const smoothFront: CompiledSystem<Scene> = {
  module: import.meta.url,
  name: 'smoothFront',
  over: Stack,
  chunkSize: 512,
  reads: [...FRONT, ...GEOMETRY, Facet.topCentre, Ray.top],
  writes: [Ray.smoothTop],
  run(access, begin, end, { grid, entities }) {
    const front = new Front(access);
    const geometry = new Geometry(access, entities);
    const centres = access.read(Facet.topCentre);
    const tops = access.read(Ray.top);
    const next = access.write(Ray.smoothTop);
    for (let ray = begin; ray < end; ray++) {
      if (front.size[ray] === 0) continue;
      const top = vectorAt(tops, ray);
      const goal = shrunk(front, ray, tops, centres);
      setVector(next, ray, front.slid(ray, top, keptClear(geometry, grid, top, goal, front.size[ray])));
    }
  },
};

/** Returns where the smoother would take a top, or the top itself if that would make a short edge shorter. */
function shrunk(front: Front, ray: int, tops: Float64Array, centres: Float64Array): Vector {
  const top = vectorAt(tops, ray);
  const first = front.firstFaceCorner[ray];
  const end = first + front.faceCornerCount[ray];
  let x = 0.0;
  let y = 0.0;
  let z = 0.0;
  let count = 0;
  for (let faceCorner = first; faceCorner < end; faceCorner++) {
    const facet = front.facetOf[faceCorner];
    if (!front.isFacet(facet)) continue;
    x += centres[3 * facet];
    y += centres[3 * facet + 1];
    z += centres[3 * facet + 2];
    count++;
  }
  const goal = front.slid(ray, top, mix(top, [x / count, y / count, z / count], RELAXATION));
  const shortest = (SHORTEST_EDGE * front.size[ray]) ** 2;
  for (let at = 2 * first; at < 2 * end; at++) {
    if (!front.isFacet(front.facetOf[at >> 1])) continue;
    const other = (at & 1 ? front.to : front.from)[at >> 1];
    if (squaredDistanceTo(goal, tops, other) < lesser(shortest, squaredDistanceTo(top, tops, other))) return top;
  }
  return goal;
}

const squaredDistanceTo = (point: Vector, places: Float64Array, id: int): number =>
  (point[0] - places[3 * id]) ** 2 + (point[1] - places[3 * id + 1]) ** 2 + (point[2] - places[3 * id + 2]) ** 2;

/** Returns where a top may go on its way to `goal`. */
function keptClear(geometry: Geometry, grid: Grid, top: Vector, goal: Vector, size: number): Vector {
  const clearance = geometry.nearest(goal, MIN_CLEARANCE * size);
  if (clearance >= MIN_CLEARANCE * size) return goal;
  const away = subtract(goal, geometry.foot);
  if (!(dot(away, subtract(top, geometry.foot)) > 0)) return top;
  const lost = Math.max(dot(subtract(top, goal), away) / clearance, 0);
  const push = Math.min(MIN_CLEARANCE * size - clearance, lost + LONGEST_PUSH * size);
  return intoDomain(grid, add(goal, scale(away, push / clearance)));
}
