// This reads a 2D section's curves, and makes the splines that DG cuts its triangles with.
import { cornersOf, tipOf, withTip, type Contour } from '../../../kernels/curved/contour.js';
import {
  findCrossing,
  outlineArea,
  outlineHolds,
  planeDistance,
  type PlanePoint,
} from '../../../kernels/geometry/outline.js';
import { bulgeOf, fitSpline, sampleSpline, straightCubic, type Cubic } from '../../../kernels/geometry/spline.js';
import type { Model } from '../../../systems/fv/physics.js';
import { formatPosition, InputError } from '../../base/errors.js';
import { short } from '../../base/words.js';
import type { SolveCase } from '../../case/solve-schema.js';
import { labelOfAll, readGeometry } from '../../formats/surface/index.js';
import { JOUKOWSKI } from '../../formats/surface/named.js';
import type { Curve, Solid } from '../../formats/surface/soup.js';
import {
  boundsOfCurves,
  FACET_TOLERANCE,
  loopsOf,
  numberSolids,
  pathLength,
  refusal,
  simpleOutline,
  spanOf,
  withoutRepeats,
} from '../outlines.js';
import { describeRenames, namePatches, type NamedSolid } from '../patches.js';
import { transformedInPlane } from '../place-geometry.js';
import { axesOf } from '../solve/conditions.js';
import { describeChord } from '../solve/defaults.js';

export interface Walls {
  readonly contour: Contour;
  /** The solids are listed by the contour's patch numbers. */
  readonly solids: readonly NamedSolid[];
  /** These are the bodies' bounds in three axes. `span` is their longest side. */
  readonly bounds: Float64Array;
  readonly span: number;
  readonly warnings: readonly string[];
}

const placed = (curve: Curve, settings: SolveCase): Curve =>
  withoutRepeats({ ...curve, points: transformedInPlane(curve.points, settings) });

/** Orders a loop clockwise, so that the fluid is on the left, and ends each curve exactly where the next starts. */
function clockwise(loop: readonly Curve[], outline: readonly PlanePoint[]): Curve[] {
  const curves =
    outlineArea(outline) < 0 ? loop : loop.map((curve) => ({ ...curve, points: curve.points.toReversed() })).reverse();
  return curves.map((curve, at) =>
    withoutRepeats({ ...curve, points: curve.points.with(-1, curves[(at + 1) % curves.length].points[0]) }),
  );
}

const cubicsOf = ({ points, isSmooth }: Curve): Cubic[] =>
  isSmooth && points.length >= 4 ? fitSpline(points) : points.slice(1).map((to, at) => straightCubic(points[at], to));

/**
 * The two sides of a cusp may swing through each other. There they are made straight, and the straight outline does not
 * cross.
 */
function untangled(cubics: readonly Cubic[], tolerance: number): readonly Cubic[] {
  for (let reach = 1; ; reach *= 1.5) {
    const crossing = findCrossing(sampleSpline(cubics, tolerance).slice(0, -1));
    if (!crossing || cubics.every((cubic) => bulgeOf(cubic) === 0)) return cubics;
    cubics = cubics.map((cubic) =>
      Math.max(planeDistance(cubic.from, crossing), planeDistance(cubic.to, crossing)) <=
      reach * planeDistance(cubic.from, cubic.to)
        ? straightCubic(cubic.from, cubic.to)
        : cubic,
    );
  }
}

function requireApart(loops: readonly Curve[][], outlines: readonly PlanePoint[][]): void {
  outlines.forEach((outline, at) => {
    const within = outline.find((point) => outlines.some((other) => other !== outline && outlineHolds(other, point)));
    if (within) throw overlap(loops[at][0], within);
  });
}

export const overlap = (curve: Solid, point: PlanePoint): InputError =>
  refusal(
    curve,
    'meets another body',
    point,
    'DG needs bodies that are apart. Join them, or use solver.method newton.',
  );

export async function readWalls(settings: SolveCase): Promise<Walls> {
  const soup = await readGeometry(settings.geometry!, settings);
  if (soup.curves.length === 0)
    throw new InputError('option', 'is a surface in 3D, and the DG method solves only 2D sections', {
      file: labelOfAll(settings.geometry!),
      remedy: 'Give an airfoil or curves; or leave out solver.method, and use solver.order 1 or 2.',
    });
  const curves = soup.curves.map((curve) => placed(curve, settings));
  const solidOf = numberSolids(soup);
  const isJoukowski =
    curves.length === 1 &&
    soup.files[0]?.format === JOUKOWSKI &&
    curves[0].points.every((point, at) => planeDistance(point, soup.curves[0].points[at]) === 0);
  if (settings.flow.peclet !== undefined && !isJoukowski)
    throw new InputError('option', "flow.peclet: the potential flow is known only round Joukowski's airfoil", {
      remedy: 'Give "geometry: joukowski", and do not scale, rotate or translate it.',
    });

  const span = spanOf(curves);
  const given = loopsOf(curves, span);
  const outlines = given.map((loop) => simpleOutline(loop, span));
  requireApart(given, outlines);
  const contour = { cubics: [] as Cubic[], loopStarts: [0], patches: [] as number[] };
  const solids = namePatches(soup.solids);
  const stream = axesOf(settings, 2).drag;
  const warnings = soup.warnings;
  given.forEach((each, at) => {
    const loop = clockwise(each, outlines[at]);
    const cubics = untangled(loop.flatMap(cubicsOf), FACET_TOLERANCE * pathLength(outlines[at]));
    const patches = loop.flatMap((curve) => curve.points.slice(1).map(() => solidOf(curve)));
    const tip = modelOf(settings) === 'euler' ? tipOf(cubics, [stream[0], stream[1]]) : undefined;
    contour.cubics = contour.cubics.concat(tip ? withTip(cubics, tip, tip.sides) : cubics);
    contour.patches = contour.patches.concat(
      tip
        ? withTip(
            patches,
            tip,
            tip.sides.map(() => patches[tip.base[0]]),
          )
        : patches,
    );
    if (modelOf(settings) === 'euler' && cornersOf({ cubics, loopStarts: [0, cubics.length], patches }).length === 0)
      warnings.push(
        `The body at ${formatPosition([...cubics[0].from, 0])} has no sharp edge, so nothing fixes its lift in an inviscid flow.`,
      );
    if (tip)
      warnings.push(
        `The blunt edge at ${formatPosition([...tip.sides[0].from, 0])} was drawn out by ${short(tip.length, 2)} to a point, since an inviscid flow has no one way round it.`,
      );
    contour.loopStarts.push(contour.cubics.length);
  });
  return {
    contour,
    solids,
    bounds: boundsOfCurves(curves),
    span,
    warnings: [...warnings, ...describeChord(settings, soup.curves), ...describeRenames(solids)],
  };
}

export const modelOf = ({ flow }: SolveCase): Model | 'convection-diffusion' =>
  flow.peclet !== undefined
    ? 'convection-diffusion'
    : (flow.model ?? (flow.reynolds === undefined ? 'euler' : 'laminar'));
