// A 2D section is cut as the walls that rise from its outlines.
import earcut from 'earcut';
import { boundsOf, boxSize } from '../../kernels/geometry/box.js';
import { findCrossing, outlineArea, planeDistance, type PlanePoint } from '../../kernels/geometry/outline.js';
import { fitSpline, sampleSpline } from '../../kernels/geometry/spline.js';
import { sum } from '../../kernels/linear/lists.js';
import { InputError } from '../errors.js';
import type { Curve, Soup } from '../io/geometry/soup.js';
import { quoted } from '../words.js';
import type { SettledCase } from './plan.js';

/** Of a curve's length: how far its facets may be from its spline. */
const FACET_TOLERANCE = 5e-8;
/** Of the section's size: ends this near are joined. */
const JOIN = 1e-6;

function faceted(curve: Curve): Curve {
  const points = curve.points.filter((point, index, all) => index === 0 || planeDistance(point, all[index - 1]) > 0);
  if (!curve.isSmooth || points.length < 4) return { ...curve, points };
  const length = sum(points.slice(1).map((point, index) => planeDistance(point, points[index])));
  const facets = sampleSpline(fitSpline(points), FACET_TOLERANCE * length);
  // The two sides of a cusp may swing through each other.
  return { ...curve, points: planeDistance(points[0], points.at(-1)!) === 0 && findCrossing(facets) ? points : facets };
}

const refusal = ({ name, file }: Curve, cause: string, [x, y]: PlanePoint, remedy: string): InputError =>
  new InputError('curve', `the curve ${quoted(name)} ${cause}`, { file, position: [x, y, 0], remedy });

/** Joins the curves end to end. A curve that meets no other is closed by a straight line. */
function loopsOf(curves: readonly Curve[], tolerance: number): Curve[][] {
  const [left, loops] = [[...curves], [] as Curve[][]];
  const meet = (a: PlanePoint, b: PlanePoint): boolean => planeDistance(a, b) <= tolerance;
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

function addPrism(soup: Soup, loop: readonly Curve[], solidOf: (curve: Curve) => number, height: number): void {
  const points = loop.flatMap((curve) => curve.points.slice(0, -1));
  const area = points.length < 3 ? 0 : outlineArea(points);
  if (!(Math.abs(area) > 1e-12 * height ** 2))
    throw refusal(
      loop[0],
      'encloses no area',
      loop[0].points[0],
      'Give a body some thickness, or close it with more curves.',
    );
  const crossing = findCrossing(points);
  if (crossing) throw refusal(loop[0], 'is in an outline that crosses itself', crossing, 'Give its points in order.');
  const [solids, count] = [loop.flatMap((curve) => curve.points.slice(1).map(() => solidOf(curve))), points.length];
  const positions = [-height, height].flatMap((z) => points.flatMap(([x, y]) => [x, y, z]));
  solids.forEach((solid, at) => {
    const [from, to] = area > 0 ? [at, (at + 1) % count] : [(at + 1) % count, at];
    soup.resumeSolid(solid);
    soup.addIndexed(positions, [from, to, to + count, from, to + count, from + count]);
  });
  // earcut's triangles are counter-clockwise. It drops points that are in line, unless they are bent a little.
  const bent = points.flatMap(([x, y], at) => [
    x + 1e-13 * height * Math.sin(at),
    y + 1e-13 * height * Math.cos(at * at),
  ]);
  const cap = earcut(bent);
  soup.addIndexed(positions, [...cap.toReversed(), ...cap.map((point) => point + count)]);
}

function requirePlanarOptions(settings: SettledCase): void {
  const unusable = {
    '--rotate about x or y': settings.rotate.some(({ axis }) => axis !== 'z'),
    '--method project': settings.method === 'project',
    '--layers': settings.layers > 0 || settings.patchLayers.length > 0,
    '--close-gaps': settings.closeGaps !== undefined,
    '--feature': settings.feature.length > 0,
  };
  const [option] = Object.entries(unusable).find(([, isGiven]) => isGiven) ?? [];
  if (option)
    throw new InputError('option', `a 2D section is cut in the plane of x and y, and takes no ${option}`, {
      remedy: 'Leave it out, or give a surface in 3D.',
    });
}

/** Fills the soup with a prism for each outline, and returns the case that cuts them. Nothing in it depends on z. */
export function extrudeSection(soup: Soup, settings: SettledCase): SettledCase {
  requirePlanarOptions(settings);
  const span = Math.max(
    ...boxSize(boundsOf(soup.curves.flatMap(({ points }) => points.flatMap(([x, y]) => [x, y, 0])))),
  );
  const solids = new Map<string, number>();
  function solidOf({ name, file }: Curve): number {
    const key = JSON.stringify([name, file]);
    return solids.get(key) ?? solids.set(key, soup.solids.push({ name, file }) - 1).get(key)!;
  }
  soup.curves.forEach(solidOf);
  // Larger outlines are taller, so that one can lie within another, and no two caps are in one plane.
  const loops = loopsOf(soup.curves.map(faceted), JOIN * span);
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
    refineBox: refineBox.map((each) => ({ ...each, box: each.box.with(2, middle - span).with(5, middle + span) })),
  };
}
