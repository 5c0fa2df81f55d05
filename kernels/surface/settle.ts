import type { Box } from '../geometry/box.js';
import { normalOf, type Triangles } from './triangles.js';

/**
 * Moves triangles that lie on a side of the domain, to within `tolerance`, just clear of it: out of the domain if they are lids
 * or have the solid on its side, so that no film of fluid is left; into it otherwise, so that an inlet keeps its name.
 */
export function settleOnSides(surface: Triangles, domain: Box, tolerance: number): void {
  const { xyz, triangles, isLid } = surface;
  for (let side = 0; side < 6; side++) {
    const axis = side % 3;
    const outward = side < 3 ? -1 : 1;
    const isOnSide = (corner: number): boolean =>
      Math.abs(xyz[3 * triangles[corner] + axis] - domain[side]) <= tolerance;
    const moves = new Map<number, number>();
    for (let triangle = 0; triangle < isLid.length; triangle++) {
      if (!isOnSide(3 * triangle) || !isOnSide(3 * triangle + 1) || !isOnSide(3 * triangle + 2)) continue;
      const direction = isLid[triangle] || normalOf(surface, triangle)[axis] * outward > 0 ? 1 : -1;
      for (const vertex of triangles.subarray(3 * triangle, 3 * triangle + 3))
        moves.set(vertex, Math.max(direction, moves.get(vertex) ?? -1));
    }
    for (const [vertex, direction] of moves)
      xyz[3 * vertex + axis] = domain[side] + 1e-6 * tolerance * direction * outward;
  }
}
