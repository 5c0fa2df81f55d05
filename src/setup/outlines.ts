// This file joins a 2D section's curves into closed outlines, and extrudes them for the cut.
import { sum } from '../../kernels/basic/lists.js';
import { boundsOf, boxSize } from '../../kernels/geometry/box.js';
import { extrudeOutline } from '../../kernels/geometry/extrude-outline.js';
import { findCrossing, outlineArea, planeDistance, type PlanePoint } from '../../kernels/geometry/outline.js';
import { fitSpline, sampleSpline } from '../../kernels/geometry/spline.js';
import { InputError } from '../base/errors.js';
import { quoted } from '../base/words.js';
import type { Curve, Solid, Soup } from '../formats/surface/soup.js';
import type { MeshRequest } from './request.js';
import { hasZones } from './separate-zones.js';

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

// A 2D section is cut as the walls that rise from its outlines.

function faceted(curve: Curve): Curve {
  const { points } = withoutRepeats(curve);
  if (!curve.isSmooth || points.length < 4) return { ...curve, points };
  const facets = sampleSpline(fitSpline(points), FACET_TOLERANCE * pathLength(points));
  // The two sides of a cusp may swing through each other.
  return { ...curve, points: planeDistance(points[0], points.at(-1)!) === 0 && findCrossing(facets) ? points : facets };
}

function addPrism(soup: Soup, loop: readonly Curve[], solidOf: (curve: Curve) => number, height: number): void {
  const { sides, ends } = extrudeOutline(simpleOutline(loop, 4 * height), height);
  const add = (triangles: Float64Array): void => soup.extend(triangles.length / 9).set(triangles);
  let first = 0;
  for (const curve of loop) {
    const end = first + 18 * (curve.points.length - 1);
    if (end === first) continue;
    soup.resumeSolid(solidOf(curve));
    add(sides.subarray(first, end));
    first = end;
  }
  add(ends);
}

function requirePlanarOptions(settings: MeshRequest): void {
  const unusable = {
    '--rotate about x or y': settings.rotate.some(({ axis }) => axis !== 'z'),
    '--method project': settings.method === 'project',
    '--spacing tanh': settings.spacing === 'tanh',
    '--close-gaps': settings.closeGaps !== undefined,
    '--feature': settings.feature.length > 0,
    'zones or regions': hasZones(settings),
    '--cap-ends': settings.capEnds,
    '--patch-at': settings.patchAt.length > 0,
    '--extend': settings.extend.length > 0,
  };
  const [option] = Object.entries(unusable).find(([, isGiven]) => isGiven) ?? [];
  if (option)
    throw new InputError('option', `a 2D section is cut in the plane of x and y, and takes no ${option}`, {
      remedy: 'Leave it out, or give a surface in 3D.',
    });
}

/** Fills the soup with a prism for each outline, and returns the case that cuts them. Nothing in it depends on z. */
export function extrudeSection(soup: Soup, settings: MeshRequest): MeshRequest {
  requirePlanarOptions(settings);
  const span = spanOf(soup.curves);
  const solidOf = numberSolids(soup);
  // Larger outlines are taller, so that one can lie within another, and no two caps are in one plane.
  const loops = loopsOf(soup.curves.map(faceted), span);
  const areaOf = (loop: readonly Curve[]): number => Math.abs(outlineArea(loop.flatMap(({ points }) => points)));
  loops
    .toSorted((a, b) => areaOf(a) - areaOf(b))
    .forEach((loop, rank) => addPrism(soup, loop, solidOf, (span / 4) * (1 + rank / loops.length)));

  const { domain, translate, keep, refineBox } = settings;
  const middle = domain ? (domain[2] + domain[5]) / 2 : translate[2];
  return {
    ...settings,
    isPlanar: true,
    translate: translate.with(2, middle),
    keep: keep?.with(2, middle),
    refineBox: refineBox.map((each) => ({
      ...each,
      bounds: each.bounds.with(2, middle - span).with(5, middle + span),
    })),
  };
}
