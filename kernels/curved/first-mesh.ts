// This makes DG's first mesh: a coarse background that is graded toward the walls (Fidkowski & Darmofal 2007, 3.1).
import { leastBy } from '../basic/lists.js';
import { planeDistance, type PlanePoint } from '../geometry/outline.js';
import { pointOn } from '../geometry/spline.js';
import { denser, metricOfSizes, type LogMetric } from '../triangles/metric.js';
import { remesh } from '../triangles/remesh.js';
import { boxTriangulation, type Triangulation } from '../triangles/triangulation.js';
import { cornersOf, nearestFinder, turnOf, type Contour, type NearestPoint } from './contour.js';

/** A boundary layer is described by the diffusivity over the speed, and by its length. */
interface Layer {
  readonly diffusion: number;
  readonly length: number;
  /** The stream's direction is given if the wake matters. */
  readonly stream?: PlanePoint;
}

export interface FirstSizes {
  readonly maxSize: number;
  readonly surfaceSize: number;
  readonly layer?: Layer;
}

/** The size rises at this rate with the distance from the walls. */
const GROWTH = 0.6;
/** A wall may turn by this many radians within a triangle. */
const MAX_TURN = 0.7;
/** At tight bends the size goes down to this fraction of the surface size. */
const MIN_SHARE = 1 / 1024;
/** At corners the size is this fraction of the surface size. */
const CORNER_SHARE = 1 / 64;
/**
 * A boundary layer's cells have a `share` of its thickness and a `growth`. `bow` is their length squared over their
 * height times the wall's radius, and `wake` is the wake's length in lengths of the layer.
 */
const LAYER = { share: 2, growth: 1, bow: 4, wake: 30 };
/** A boundary layer is sized for no radius under this fraction of its length. */
const TIGHTEST = 0.005;

/** Returns points of the walls that are about half their cell sizes apart. */
function seedsOf(contour: Contour, surfaceSize: number): { point: PlanePoint; size: number }[] {
  const corners = new Set(cornersOf(contour));
  const seeds = [] as { point: PlanePoint; size: number }[];
  contour.cubics.forEach((cubic, index) => {
    const length = planeDistance(cubic.from, cubic.to);
    const turn = turnOf(cubic);
    const size = Math.max(MIN_SHARE * surfaceSize, Math.min(surfaceSize, (MAX_TURN * length) / turn));
    if (corners.has(index)) seeds.push({ point: cubic.from, size: CORNER_SHARE * surfaceSize });
    for (let part = 0, parts = Math.ceil((2 * length) / size); part < parts; part++) {
      const point = pointOn(cubic, part / parts);
      const last = seeds.at(-1);
      if (!last || planeDistance(last.point, point) > size / 4) seeds.push({ point, size });
    }
  });
  return seeds;
}

/** A boundary layer is about the root of the diffusion times its length thick; at a blunt nose, times the radius. */
const thicknessAt = ({ diffusion, length }: Layer, radius: number): number =>
  LAYER.share * Math.sqrt(diffusion * Math.min(length, Math.max(radius, TIGHTEST * length)));

/**
 * Returns a metric that is thin across the layer, and as long as a straight side can be that follows the wall's curve.
 */
function layerMetric(
  layer: Layer,
  { distance, angle, radius, isCorner }: NearestPoint,
  size: number,
  least: number,
): LogMetric {
  const across = Math.min(size, Math.max(least, thicknessAt(layer, radius) + LAYER.growth * distance));
  const along = Math.sqrt(LAYER.bow * across * (distance + (isCorner ? 0 : radius)));
  return metricOfSizes(Math.max(across, Math.min(size, along)), across, angle);
}

/** A wake leaves each body's last point along the stream, and widens as a layer does. */
function wakeMetrics(
  { cubics, loopStarts }: Contour,
  layer: Layer,
): ((point: PlanePoint, size: number, least: number) => LogMetric)[] {
  const [dx, dy] = layer.stream ?? [0, 0];
  return (layer.stream ? loopStarts.slice(1) : []).map((end, loop) => {
    const tip = leastBy(cubics.slice(loopStarts[loop], end), ({ from: [x, y] }) => -x * dx - y * dy)!.from;
    return ([x, y], size, least) => {
      const behind = (x - tip[0]) * dx + (y - tip[1]) * dy;
      const aside = (y - tip[1]) * dx - (x - tip[0]) * dy;
      const width = LAYER.share * Math.sqrt(layer.diffusion * (layer.length + Math.abs(behind)));
      const isWake = behind > 0 && behind < LAYER.wake * layer.length;
      const across = isWake ? Math.min(size, Math.max(least, width + LAYER.growth * Math.abs(aside))) : size;
      return metricOfSizes(size, across, Math.atan2(dy, dx));
    };
  });
}

/**
 * `box` is the least x and y and then the greatest. The boundary layer is sized for here, since the error estimate
 * cannot see one that is far thinner than the cells.
 */
export function firstMesh(
  box: readonly number[],
  contour: Contour,
  { maxSize, surfaceSize, layer }: FirstSizes,
  coarsening = 1,
): Triangulation {
  const seeds = seedsOf(contour, surfaceSize);
  const nearestTo = nearestFinder(contour);
  const wakes = layer ? wakeMetrics(contour, layer) : [];
  function metricAt(point: PlanePoint, least: number): LogMetric {
    let wanted = maxSize;
    for (const { point: seed, size } of seeds)
      wanted = Math.min(wanted, size + GROWTH * Math.sqrt((point[0] - seed[0]) ** 2 + (point[1] - seed[1]) ** 2));
    const size = Math.max(least, wanted);
    if (!layer || size === least) return metricOfSizes(size, size, 0);
    const metrics = [
      layerMetric(layer, nearestTo(point), size, least),
      ...wakes.map((wake) => wake(point, size, least)),
    ];
    return leastBy(metrics, ([xx, , yy]) => -xx - yy)!;
  }
  const finest = seeds.reduce((least, { size }) => Math.min(least, size), layer ? 4 * thicknessAt(layer, 0) : maxSize);
  let mesh = boxTriangulation(box);
  // The sizes are known only at the nodes, so the least size is halved step by step.
  for (let least = Math.max(box[2] - box[0], box[3] - box[1]); least > finest / 8; least /= 2) {
    const { xy } = mesh;
    const metrics = new Float64Array((3 * xy.length) / 2);
    for (let node = 0; node < xy.length / 2; node++)
      metrics.set(metricAt([xy[2 * node], xy[2 * node + 1]], least), 3 * node);
    mesh = remesh(mesh, denser(metrics, -2 * Math.log(coarsening)));
  }
  return mesh;
}
