// A section's curves, joined into closed outlines.
import { sum } from '../../kernels/basic/lists.js';
import { boundsOf, boxSize } from '../../kernels/geometry/box.js';
import { findCrossing, outlineArea, planeDistance, type PlanePoint } from '../../kernels/geometry/outline.js';
import { InputError } from '../base/errors.js';
import { quoted } from '../base/words.js';
import type { Curve, Solid, Soup } from '../formats/surface/soup.js';

/** Ends that are within this share of the section's size are joined. */
const JOIN = 1e-6;
/** A curve's facets may be this share of its length from its spline. */
export const FACET_TOLERANCE = 5e-8;

export const boundsOfCurves = (curves: readonly Curve[]): Float64Array =>
  boundsOf(curves.flatMap(({ points }) => points.flatMap(([x, y]) => [x, y, 0])));

export const spanOf = (curves: readonly Curve[]): number => Math.max(...boxSize(boundsOfCurves(curves)));

export const pathLength = (points: readonly PlanePoint[]): number =>
  sum(points.slice(1).map((point, index) => planeDistance(point, points[index])));

export const withoutRepeats = (curve: Curve): Curve => ({
  ...curve,
  points: curve.points.filter((point, index, all) => index === 0 || planeDistance(point, all[index - 1]) > 0),
});

/** Gives the soup a solid for each name among its curves. Returns a function that finds a curve's. */
export function numberSolids(soup: Soup): (curve: Curve) => number {
  const solids = new Map<string, number>();
  function solidOf({ name, file }: Curve): number {
    const key = JSON.stringify([name, file]);
    return solids.get(key) ?? solids.set(key, soup.solids.push({ name, file }) - 1).get(key)!;
  }
  soup.curves.forEach(solidOf);
  return solidOf;
}

export const refusal = ({ name, file }: Solid, cause: string, [x, y]: PlanePoint, remedy: string): InputError =>
  new InputError('curve', `the curve ${quoted(name)} ${cause}`, { file, position: [x, y, 0], remedy });

/** Joins the curves end to end. A curve that meets no other is closed by a straight line. */
export function loopsOf(curves: readonly Curve[], span: number): Curve[][] {
  const left = [...curves];
  const loops = [] as Curve[][];
  const meet = (a: PlanePoint, b: PlanePoint): boolean => planeDistance(a, b) <= JOIN * span;
  const isOpen = ({ points }: Curve): boolean => !meet(points[0], points.at(-1)!);
  const endsAt = (curve: Curve, end: PlanePoint): boolean =>
    isOpen(curve) && (meet(curve.points[0], end) || meet(curve.points.at(-1)!, end));
  while (left.length > 0) {
    const loop = left.splice(0, 1);
    const start = loop[0].points[0];
    for (let end = loop[0].points.at(-1)!; !meet(start, end); end = loop.at(-1)!.points.at(-1)!) {
      const index = left.findIndex((curve) => endsAt(curve, end));
      if (index >= 0) {
        const [next] = left.splice(index, 1);
        loop.push(meet(next.points[0], end) ? next : { ...next, points: next.points.toReversed() });
      } else if (loop.length === 1 && !left.some((curve) => endsAt(curve, start))) {
        loop.push({ ...loop[0], points: [end, start] });
      } else {
        throw refusal(loop.at(-1)!, 'meets no other', end, 'Curves must join end to end, into closed outlines.');
      }
    }
    loops.push(loop);
  }
  return loops;
}

/** Returns a loop's points. It must enclose an area, and not cross itself. */
export function simpleOutline(loop: readonly Curve[], span: number): PlanePoint[] {
  const points = loop.flatMap((curve) => curve.points.slice(0, -1));
  const crossing = findCrossing(points);
  if (crossing) throw refusal(loop[0], 'is in an outline that crosses itself', crossing, 'Give its points in order.');
  if (points.length < 3 || !(Math.abs(outlineArea(points)) > 1e-13 * span ** 2))
    throw refusal(
      loop[0],
      'encloses no area',
      loop[0].points[0],
      'Give a body some thickness, or close it with more curves.',
    );
  return points;
}
