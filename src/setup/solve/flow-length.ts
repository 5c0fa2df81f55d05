// This file finds the length on which a flow's Reynolds number tells whether it is turbulent.
import { sum } from '../../../kernels/basic/lists.js';
import { cross, dot, length, subtract, vectorAt } from '../../../kernels/basic/vector.js';
import { boundsOf, boxSize } from '../../../kernels/geometry/box.js';
import { planeDistance } from '../../../kernels/geometry/outline.js';
import type { SolveCase } from '../../case/solve-schema.js';
import type { Curve, Soup } from '../../formats/surface/soup.js';

/** Each triangle's volume is taken from the middle, so that open ends cost little. */
function hydraulicDiameter(xyz: Float64Array): number {
  const bounds = boundsOf(xyz);
  const middle = vectorAt(
    [0, 1, 2].map((axis) => (bounds[axis] + bounds[axis + 3]) / 2),
    0,
  );
  let volume = 0;
  let area = 0;
  for (let corner = 0; 3 * corner < xyz.length; corner += 3) {
    const [a, b, c] = [0, 1, 2].map((at) => subtract(vectorAt(xyz, corner + at), middle));
    volume += dot(a, cross(b, c)) / 6;
    area += length(cross(subtract(b, a), subtract(c, a))) / 2;
  }
  return (4 * Math.abs(volume)) / area;
}

/** The curves may run either way round, so the area is that of their bounds. */
function hydraulicWidth(curves: readonly Curve[], [width, height]: ArrayLike<number> & Iterable<number>): number {
  const edges = curves.flatMap(({ points }) => points.slice(1).map((point, at) => planeDistance(point, points[at])));
  return (4 * width * height) / sum(edges);
}

/** Returns a duct's hydraulic diameter or a body's greatest extent, or undefined if the geometry is all shapes. */
export function flowLengthOf({ xyz, curves }: Soup, { inside, scale }: SolveCase): number | undefined {
  const points =
    curves.length > 0 ? Float64Array.from(curves.flatMap((curve) => curve.points.flatMap(([x, y]) => [x, y, 0]))) : xyz;
  if (points.length === 0) return undefined;
  const size = boxSize(boundsOf(points));
  return (
    scale * (!inside ? Math.max(...size) : curves.length > 0 ? hydraulicWidth(curves, size) : hydraulicDiameter(xyz))
  );
}
