import { Triangle } from '../../components/surface.js';
import { sum } from '../../kernels/basic/lists.js';
import { closeScratch, compiled, openScratch, type int } from '../../kernels/basic/subset.js';
import { add, mean, scale, type Vector } from '../../kernels/basic/vector.js';
import { boundsOf, boxHolds, grownBox, type Box } from '../../kernels/geometry/box.js';
import { buildBvh } from '../../kernels/geometry/bvh.js';
import { TriangleFilter, TriangleQueries } from '../../kernels/geometry/triangle-queries.js';
import { ANY_DIRECTION, countTwins, NON_MANIFOLD, OPEN } from '../../kernels/surface/edges.js';
import { piecesAroundOne } from '../../kernels/surface/intersections.js';
import type { Solids } from '../../kernels/surface/solids.js';
import {
  areasOf,
  cornersOf,
  countPieces,
  samplesOf,
  type IndexedTriangles,
  type LooseSurface,
  type Triangles,
} from '../../kernels/surface/triangles.js';
import type { Reader, World } from '../../systems/system.js';
import { surfaceQueries } from '../../systems/views.js';
import { formatPosition, InputError } from '../base/errors.js';
import { whole } from '../base/words.js';
import { boxOf, type PlacedGeometry, type Plan } from './plan.js';
import { layOutCut, requireClosedParts, solidsOf, type CutLayout } from './prepare-cut.js';
import { weldOf } from './cracks.js';

export interface Choice {
  /** It completes "The method is such, since". */
  readonly reason: string;
  /** It is undefined for a projection. */
  readonly cut?: CutLayout;
}

/** With more than this share of its halfedges unpaired, a surface is not worth trying to close. */
const MAX_UNPAIRED = 0.1;
/** It is tried in any case if it has no more than this many. */
const FEW = 300;
/** A point of the input that is more than this many cells from the cut's wall is not on it. */
const ON_WALL = 0.25;
/** A step of this many cells off a cap passes any part that is flush with it. */
const OFF_CAP = 0.01;
/** No hull is meant to flood, so holes under water are closed if they are no more than this share of its area. */
const MAX_PATCHED = 0.02;

/** Cuts if the closed wall that the cut needs is true to the surface. */
export async function chooseMethod(world: World, placed: PlacedGeometry, indexed: LooseSurface): Promise<Choice> {
  const { method } = placed.settings;
  const asked = askedOfProjection(placed);
  if (placed.settings.castellate) requireStepsAlone(placed);
  if (placed.settings.isPlanar)
    return { reason: 'the geometry is a 2D section', cut: layOutCut(world, placed, solidsOf(placed, indexed)) };
  if (placed.soup.count + placed.soup.entities.length === 0)
    return {
      reason: 'every surface is of a zone or a region',
      cut: layOutCut(world, placed, solidsOf(placed, indexed)),
    };
  if (placed.settings.periodic.length > 0) {
    if (asked || method === 'project')
      throw new InputError('option', `periodic sides need the cut, and ${asked ?? 'the projection was asked for'}`, {
        remedy: 'Give closed triangles, boxes, spheres or cylinders, and use --method auto or cut.',
      });
    const solids = solidsOf(placed, weldOf(placed, indexed));
    requireClosedParts(solids, placed);
    return { reason: 'the sides are periodic', cut: layOutCut(world, placed, solids) };
  }
  if (method === 'project') return { reason: 'it was asked for' };
  if (asked && method === 'cut')
    throw new InputError('option', `${asked}, which the cut cannot do`, { remedy: 'Use --method auto or project.' });
  if (asked) return { reason: asked };
  if (method === 'cut') {
    const solids = solidsOf(placed, weldOf(placed, indexed));
    requireClosedParts(solids, placed);
    return { reason: 'it was asked for', cut: layOutCut(world, placed, solids) };
  }
  if (isRiddled(indexed, NON_MANIFOLD)) return { reason: 'many edges have more than two triangles' };
  const welded = weldOf(placed, indexed);
  if (isRiddled(welded, OPEN)) return { reason: `${whole(countTwins(welded.twins, OPEN))} edges are open` };
  const solids = solidsOf(placed, welded);
  if (solids.parts.solid.length === 0) return { reason: 'no piece of the surface encloses a volume' };
  const inHole = findHoleBeforeUniting(placed, solids);
  if (inHole) return { reason: describeHole(formatPosition(add(inHole, placed.origin))) };
  return tryCut(world, placed, indexed, welded === indexed && solids.parts.solid.length === indexed.solid.length, () =>
    layOutCut(world, placed, solids),
  );
}

function requireStepsAlone({ soup, settings, keep, zoning }: PlacedGeometry): void {
  const hasLayers = settings.layers > 0 || settings.patchLayers.length > 0;
  if (!keep || soup.entities.length > 0 || zoning || hasLayers || settings.isPlanar)
    throw new InputError(
      'option',
      'castellate needs a point to keep and triangles in 3D, and makes no layers or zones',
      {
        remedy: 'Give --keep, and --tessellate for shapes; or leave out --castellate.',
      },
    );
}

/** Returns what the case asks for that only the projection does. */
function askedOfProjection({ soup, settings }: PlacedGeometry): string | undefined {
  const asked: [boolean, string][] = [
    [settings.castellate === true, 'the wall is to be left in steps'],
    [soup.entities.length > 0, 'the geometry is not all triangles'],
    [settings.closeGaps !== undefined, 'gaps are to be closed'],
    [settings.feature.length + soup.featureEdges.length > 0, 'features are given'],
    [settings.spacing === 'tanh', 'the layers have tanh spacing'],
  ];
  return asked.find(([isAsked]) => isAsked)?.[1];
}

export const isRiddled = ({ twins }: LooseSurface, kind: number): boolean =>
  countTwins(twins, kind) > Math.max(FEW, MAX_UNPAIRED * twins.length);

async function tryCut(
  world: World,
  placed: PlacedGeometry,
  indexed: LooseSurface,
  isSound: boolean,
  draft: () => CutLayout,
): Promise<Choice> {
  const rewind = world.mark();
  let reason: string | undefined;
  try {
    const cut = draft();
    if (!isSound || cut.hasCaps) reason = findDeparture(world, placed, await cut.load(), isSound ? undefined : indexed);
    if (!reason)
      return { cut, reason: isSound ? 'the surface is closed' : "the surface's flaws are small or out of the fluid" };
  } catch (error) {
    // What is wrong for the closed parts alone, such as a domain that misses them, may be right for the whole.
    if (isSound || !(error instanceof InputError)) throw error;
    reason = 'the surface is not closed';
  }
  rewind();
  return { reason };
}

const describeHole = (place: string): string => `the surface has a wide hole or a long crack at ${place}`;

/**
 * Uniting overlapping parts is slow, and is wasted on a surface that will be projected. If the case gives the cell size
 * and the fluid is outside, a wide hole can be found without it.
 */
function findHoleBeforeUniting(
  { settings, origin, keep }: PlacedGeometry,
  { parts, holes }: Solids,
): Vector | undefined {
  const { surfaceSize: size, closeHoles = 0, domain } = settings;
  if (size === undefined || settings.afloat || settings.inside || countPieces(parts) < 2) return undefined;
  const reach = Math.max(size, closeHoles) / 2;
  if (!holes.some(({ area }) => area > reach * reach) || (keep && piecesAroundOne(parts, keep).length > 0))
    return undefined;
  const box = domain
    ? grownBox(
        Float64Array.from(domain, (bound, at) => bound - origin[at % 3]),
        -size,
      )
    : boundsOf(parts.xyz);
  return findOuterHole(parts, { xyz: parts.xyz, triangles: cornersOfCaps(parts, () => false) }, box, size, reach);
}

/** Looks for a cap over a hole that cells could pass, and for a part of the input that the wall leaves in the fluid. */
function findDeparture(
  world: Reader,
  { origin, settings: { afloat, closeHoles = 0 } }: PlacedGeometry,
  { wall, sizes, sizing, surface, audit }: Plan,
  input?: LooseSurface,
): string | undefined {
  // By levels, the surface size is only that of the coarsest wall, and a flaw may be on the finest.
  const size = sizing.grid.keepsShape
    ? audit.sizes.reduce((least, each) => Math.min(least, each), sizes.surfaceSize)
    : sizes.surfaceSize;
  const domain = grownBox(boxOf(sizing.grid), -0.01 * sizes.minSize);
  const at = (point: Vector): string => formatPosition(add(point, origin));
  const isDeck = (triangle: number): boolean =>
    afloat !== undefined && mean(cornersOf(wall, triangle))[2] + origin[2] > afloat.waterline - size;
  const caps = { xyz: wall.xyz, triangles: cornersOfCaps(wall, isDeck) };
  const isPatchedHull = afloat !== undefined && sum(areasOf(caps)) < MAX_PATCHED * surface.area;
  const inHole = !isPatchedHull && findWideHole(world, caps, domain, size, Math.max(size, closeHoles) / 2);
  if (inHole) return describeHole(at(inHole));
  const astray = input && findInFluid(world, input, domain, size, sizing.farWinding ?? 0);
  if (astray) return `a part with no inside stands in the fluid at ${at(astray)}`;
  return undefined;
}

function cornersOfCaps({ triangles, isCap }: Triangles, isLeftOut: (triangle: number) => boolean): Int32Array {
  const corners: number[] = [];
  for (let cap = isCap.indexOf(1); cap >= 0; cap = isCap.indexOf(1, cap + 1))
    if (!isLeftOut(cap)) corners.push(triangles[3 * cap], triangles[3 * cap + 1], triangles[3 * cap + 2]);
  return Int32Array.from(corners);
}

class NoCap extends TriangleFilter {
  constructor(private readonly isCap: Uint8Array) {
    super();
  }

  accepts(triangle: int): boolean {
    return this.isCap[triangle] === 0;
  }
}

/** Returns a point of the caps that has no triangle of the input within `reach`. */
const findWideHole = compiled(
  'findWideHole',
  (world: Reader, caps: IndexedTriangles, domain: Box, size: number, reach: number): Vector | undefined => {
    const queries = surfaceQueries(world);
    const filter = new NoCap(world.read(Triangle.isCap));
    for (const point of samplesOf(caps, (size / 4) ** 2))
      if (boxHolds(domain, point) && !queries.nearest(point, reach, filter, reach)) return point;
    return undefined;
  },
);

/** Does the work of `findWideHole` for parts that may overlap, so the point must also have a side that is in none. */
const findOuterHole = compiled(
  'findOuterHole',
  (parts: Triangles, caps: IndexedTriangles, domain: Box, size: number, reach: number): Vector | undefined => {
    const queries = new TriangleQueries(parts.xyz, parts.triangles, buildBvh(parts.xyz, parts.triangles));
    const filter = new NoCap(parts.isCap);
    for (const point of samplesOf(caps, (size / 4) ** 2)) {
      if (!boxHolds(domain, point) || queries.nearest(point, reach, filter, reach)) continue;
      const scratch = openScratch();
      let isOuter = false;
      for (let side = -1; side <= 1; side += 2) {
        const [x, y, z] = add(point, scale(ANY_DIRECTION, side * OFF_CAP * size));
        if (queries.winding(x, y, z) === 0) isOuter = true;
      }
      closeScratch(scratch);
      if (isOuter) return point;
    }
    return undefined;
  },
);

/** Returns a point of the input that is in the fluid, and not on the wall. */
const findInFluid = compiled(
  'findInFluid',
  (world: Reader, input: IndexedTriangles, domain: Box, size: number, farWinding: int): Vector | undefined => {
    const queries = surfaceQueries(world);
    for (const point of samplesOf(input, size ** 2)) {
      if (!boxHolds(domain, point) || queries.nearest(point, ON_WALL * size, undefined, ON_WALL * size)) continue;
      const scratch = openScratch();
      const winding = queries.winding(point[0], point[1], point[2]);
      closeScratch(scratch);
      if (winding + farWinding <= 0) return point;
    }
    return undefined;
  },
);
