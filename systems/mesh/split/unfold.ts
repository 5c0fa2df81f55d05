import { distance, dot, length, mix, subtract, unit, type Vector } from '../../../kernels/basic/vector.js';
import { arc, hasEdge, polygonArea, type Loop } from '../../../kernels/geometry/polygon.js';
import type { TriangleQueries } from '../../../kernels/geometry/triangle-queries.js';

/** Area over fan area. A polygon below this is bent by about 30°, or is not star-shaped. */
const FLAT_ENOUGH = 0.965;

/** A polygon lies in a plane if the square of each corner's distance from it is under this share of its area. */
const PLANE = 0.003;

/** Divides each wall polygon that is folded round a tight bend, along the diagonals that keep nearest the surface. */
export function unfoldWalls(
  walls: Loop[],
  others: readonly Loop[],
  pointAt: (id: number) => Vector,
  surface: TriangleQueries,
): void {
  const excessArea = (loop: Loop): number => {
    const { vector, fan } = polygonArea(loop.map(pointAt));
    return fan - length(vector);
  };
  const isEdge = (a: number, b: number): boolean => [...walls, ...others].some((loop) => hasEdge(loop, a, b));
  for (let index = 0; index < walls.length; index++) {
    const wall = walls[index];
    if (wall.length === 3) continue;
    const { vector, fan } = polygonArea(wall.map(pointAt));
    if (length(vector) >= FLAT_ENOUGH * fan) continue;
    const normal = unit(vector);
    const isPlane = wall.every((point) => dot(subtract(pointAt(point), pointAt(wall[0])), normal) ** 2 < PLANE * fan);
    let best: Loop[] = [];
    let least = Infinity;
    for (let i = 0; i < wall.length; i++) {
      for (let j = i + 2; j < wall.length - (i === 0 ? 1 : 0); j++) {
        const a = pointAt(wall[i]);
        const b = pointAt(wall[j]);
        const parts = [arc(wall, i, j), arc(wall, j, i)];
        // In a plane, a part that is turned over lies outside the polygon. It would cancel the corner of the patch that is there.
        if (isPlane && parts.some((part) => dot(polygonArea(part.map(pointAt)).vector, normal) < 0)) continue;
        const sliver = Math.min(...parts.map((part) => polygonArea(part.map(pointAt)).fan)) < 0.01 * fan ? fan : 0;
        const score =
          excessArea(parts[0]) +
          excessArea(parts[1]) +
          sliver +
          0.01 * distance(a, b) ** 2 +
          2 * Math.sqrt(fan) * surface.nearest(mix(a, b, 0.5))!.distance;
        if (score < least && !isEdge(wall[i], wall[j])) [best, least] = [parts, score];
      }
    }
    if (best.length > 0) walls.splice(index--, 1, ...best);
  }
}
