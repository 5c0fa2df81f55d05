// This file finds the triangles that are too thin to have a reliable normal, and the sound ones that they count as part of.
import { greater, type int } from '../basic/subset.js';
import { edgeLength, squaredDistance, triangleOf, type ClosedSurface, type IndexedTriangles } from './triangles.js';

export function isSliver({ xyz, triangles }: IndexedTriangles, triangle: int, area: number, noise: number): boolean {
  const a = triangles[3 * triangle];
  const b = triangles[3 * triangle + 1];
  const c = triangles[3 * triangle + 2];
  const squared = greater(squaredDistance(xyz, a, b), greater(squaredDistance(xyz, b, c), squaredDistance(xyz, c, a)));
  return !(2 * area > noise * Math.sqrt(squared));
}

/**
 * `model` holds each triangle itself, or -1 for a sliver. This gives each sliver a sound model and its normal: by
 * choice, the one across its longest edge.
 */
export function modelSlivers(surface: ClosedSurface, model: Int32Array, normal: Float64Array): void {
  const slivers: int[] = [];
  for (let triangle = 0; triangle < model.length; triangle++) if (model[triangle] < 0) slivers.push(triangle);
  const left = slivers.slice();
  while (joinSlivers(surface, left, model, false));
  while (joinSlivers(surface, left, model, true));
  for (const triangle of left) model[triangle] = triangle;
  for (const triangle of slivers)
    for (let axis = 0; axis < 3; axis++) normal[3 * triangle + axis] = normal[3 * model[triangle] + axis];
}

/**
 * Gives slivers the models across their longest edges, or with `isAnyEdge` across the longest that has one. It takes
 * those off the list, and returns whether there were any.
 */
function joinSlivers(surface: ClosedSurface, slivers: int[], model: Int32Array, isAnyEdge: boolean): boolean {
  const before = slivers.length;
  let left = 0;
  for (const triangle of slivers) {
    let longest = -1.0;
    let chosen = -1;
    for (let halfedge = 3 * triangle; halfedge < 3 * triangle + 3; halfedge++) {
      const across = model[triangleOf(surface.twins[halfedge])];
      if ((isAnyEdge && across < 0) || edgeLength(surface, halfedge) <= longest) continue;
      longest = edgeLength(surface, halfedge);
      chosen = across;
    }
    model[triangle] = chosen;
    if (chosen < 0) slivers[left++] = triangle;
  }
  slivers.length = left;
  return left < before;
}
