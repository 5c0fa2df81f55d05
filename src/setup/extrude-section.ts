// A 2D section is cut as the walls that rise from its outlines.
import { extrudeOutline } from '../../kernels/geometry/extrude-outline.js';
import { findCrossing, outlineArea, planeDistance } from '../../kernels/geometry/outline.js';
import { fitSpline, sampleSpline } from '../../kernels/geometry/spline.js';
import { InputError } from '../base/errors.js';
import type { Curve, Soup } from '../formats/surface/soup.js';
import {
  FACET_TOLERANCE,
  loopsOf,
  numberSolids,
  pathLength,
  simpleOutline,
  spanOf,
  withoutRepeats,
} from './outlines.js';
import type { MeshRequest } from './request.js';

function faceted(curve: Curve): Curve {
  const { points } = withoutRepeats(curve);
  if (!curve.isSmooth || points.length < 4) return { ...curve, points };
  const facets = sampleSpline(fitSpline(points), FACET_TOLERANCE * pathLength(points));
  // The two sides of a cusp may swing through each other.
  return { ...curve, points: planeDistance(points[0], points.at(-1)!) === 0 && findCrossing(facets) ? points : facets };
}

function addPrism(soup: Soup, loop: readonly Curve[], solidOf: (curve: Curve) => number, height: number): void {
  const { positions, sides, ends } = extrudeOutline(simpleOutline(loop, 4 * height), height);
  loop
    .flatMap((curve) => curve.points.slice(1).map(() => solidOf(curve)))
    .forEach((solid, edge) => {
      soup.resumeSolid(solid);
      soup.addIndexed(positions, sides[edge]);
    });
  soup.addIndexed(positions, ends);
}

function requirePlanarOptions(settings: MeshRequest): void {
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
