// A coarse background that is graded toward the walls (Fidkowski & Darmofal 2007, 3.1).
import { planeDistance, type PlanePoint } from '../geometry/outline.js';
import { pointOn, slopeOn } from '../geometry/spline.js';
import { metricOfSizes } from '../triangles/metric.js';
import { remesh } from '../triangles/remesh.js';
import { boxTriangulation, type Triangulation } from '../triangles/triangulation.js';
import { cornersOf, type Contour } from './contour.js';

export interface FirstSizes {
  readonly maxSize: number;
  readonly surfaceSize: number;
}

/** The size's rise with the distance from the walls. */
const GROWTH = 0.6;
/** Radians of a wall in a triangle. At corners and tight bends the size goes down to this share of the surface size. */
const [MOST_TURN, LEAST_SHARE] = [0.7, 1 / 8];

/** Points of the walls, about half their sizes apart. */
function seedsOf(contour: Contour, surfaceSize: number): { point: PlanePoint; size: number }[] {
  const [corners, seeds] = [new Set(cornersOf(contour)), [] as { point: PlanePoint; size: number }[]];
  contour.cubics.forEach((cubic, index) => {
    const [length, [ax, ay], [bx, by]] = [planeDistance(cubic.from, cubic.to), slopeOn(cubic, 0), slopeOn(cubic, 1)];
    const turn = Math.abs(Math.atan2(ax * by - ay * bx, ax * bx + ay * by));
    const size = Math.max(LEAST_SHARE * surfaceSize, Math.min(surfaceSize, (MOST_TURN * length) / turn));
    if (corners.has(index)) seeds.push({ point: cubic.from, size: LEAST_SHARE * surfaceSize });
    for (let [part, parts] = [0, Math.ceil((2 * length) / size)]; part < parts; part++) {
      const [point, last] = [pointOn(cubic, part / parts), seeds.at(-1)];
      if (!last || planeDistance(last.point, point) > size / 4) seeds.push({ point, size });
    }
  });
  return seeds;
}

/** `box` is the least x and y and then the greatest. */
export function firstMesh(
  box: readonly number[],
  contour: Contour,
  { maxSize, surfaceSize }: FirstSizes,
): Triangulation {
  const seeds = seedsOf(contour, surfaceSize);
  const sizeAt = (x: number, y: number): number =>
    seeds.reduce(
      (least, { point, size }) => Math.min(least, size + GROWTH * Math.hypot(x - point[0], y - point[1])),
      maxSize,
    );
  let mesh = boxTriangulation(box);
  // The sizes are known only at the nodes, so they are let down by halves.
  for (
    let least = Math.max(box[2] - box[0], box[3] - box[1]);
    least > (LEAST_SHARE * Math.min(maxSize, surfaceSize)) / 8;
    least /= 2
  ) {
    const metrics = new Float64Array((3 * mesh.xy.length) / 2);
    for (let node = 0; node < mesh.xy.length / 2; node++) {
      const size = Math.max(least, sizeAt(mesh.xy[2 * node], mesh.xy[2 * node + 1]));
      metrics.set(metricOfSizes(size, size, 0), 3 * node);
    }
    mesh = remesh(mesh, metrics);
  }
  return mesh;
}
