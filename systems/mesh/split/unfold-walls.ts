// This file divides the wall faces of a cut cell that are far from flat.
import type { int } from '../../../kernels/basic/subset.js';
import { distance, dot, length, mix, subtract, unit } from '../../../kernels/basic/vector.js';
import { arc, hasEdge, polygonArea, type Loop } from '../../../kernels/geometry/polygon.js';
import { TriangleQueries } from '../../../kernels/geometry/triangle-queries.js';
import { WallTracer } from './wall-faces.js';

/** A polygon whose area over its fan's area is below this is bent by about 30°, or is not star-shaped. */
const FLAT_ENOUGH = 0.965;

/** A polygon lies in a plane if the square of each corner's distance from it is under this share of its area. */
const PLANE = 0.003;

function isEdgeOf(loops: readonly Loop[], from: int, to: int): boolean {
  for (const loop of loops) if (hasEdge(loop, from, to)) return true;
  return false;
}

/** Divides each wall polygon that is folded round a tight bend, along the diagonals that keep nearest the surface. */
export function unfoldedWalls(
  walls: Loop[],
  others: readonly Loop[],
  tracer: WallTracer,
  surface: TriangleQueries,
): Loop[] {
  for (let index = 0; index < walls.length; index++) {
    const wall = walls[index];
    if (wall.length === 3) continue;
    const points = tracer.pointsOf(wall);
    const { vector, fan } = polygonArea(points);
    if (length(vector) >= FLAT_ENOUGH * fan) continue;
    const normal = unit(vector);
    let isPlane = true;
    for (const point of points) if (!(dot(subtract(point, points[0]), normal) ** 2 < PLANE * fan)) isPlane = false;
    let best: Loop[] = [];
    let least = Infinity;
    for (let i = 0; i < wall.length; i++) {
      for (let j = i + 2; j < wall.length - (i === 0 ? 1 : 0); j++) {
        const one = polygonArea(arc(points, i, j));
        const other = polygonArea(arc(points, j, i));
        // In a plane, a part that is turned over lies outside the polygon. It would cancel the corner of the patch that
        // is there.
        if (isPlane && (dot(one.vector, normal) < 0 || dot(other.vector, normal) < 0)) continue;
        const sliver = Math.min(one.fan, other.fan) < 0.01 * fan ? fan : 0.0;
        const excess = one.fan - length(one.vector) + (other.fan - length(other.vector));
        let score = excess + sliver + 0.01 * distance(points[i], points[j]) ** 2;
        if (!(score < least)) continue;
        score += 2 * Math.sqrt(fan) * surface.nearest(mix(points[i], points[j], 0.5))!.distance;
        if (!(score < least) || isEdgeOf(walls, wall[i], wall[j]) || isEdgeOf(others, wall[i], wall[j])) continue;
        best = [arc(wall, i, j), arc(wall, j, i)];
        least = score;
      }
    }
    if (best.length === 0) continue;
    walls = walls
      .slice(0, index)
      .concat(best)
      .concat(walls.slice(index + 1));
    index--;
  }
  return walls;
}
