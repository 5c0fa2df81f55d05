import { boundsOf, boxCentre, boxesMeet, boxHolds, boxSize, grownBox } from '../../kernels/geometry/box.js';
import { BoxSearch } from '../../kernels/geometry/box-search.js';
import { add, byAxis, dot, length, subtract, vectorAt, type Vector } from '../../kernels/linear/vector.js';
import { findFeatures } from '../../kernels/surface/features.js';
import type { ClosedSurface, Hole } from '../../kernels/surface/holes.js';
import { settleOnSides } from '../../kernels/surface/settle.js';
import { makeSolids, type Solids } from '../../kernels/surface/solids.js';
import { measurePieces } from '../../kernels/surface/triangles.js';
import { uniteParts } from '../../kernels/surface/unite.js';
import type { LayerPlan } from '../../systems/layers/plan.js';
import type { Placement } from '../../systems/order/copy-points.js';
import { loadSurface } from '../../systems/refine/load-surface.js';
import type { Sizing } from '../../systems/refine/sizing.js';
import type { World } from '../../systems/system.js';
import { surfaceQueries } from '../../systems/views.js';
import { layersBySolid, WIDEST_PRISM } from '../case/layers.js';
import { solidNamed, type SolidNames } from '../case/patches.js';
import type { MeshCase } from '../case/schema.js';
import { chooseSizes, requireWithinLimit, type Body, type Sizes } from '../case/sizes.js';
import { formatPosition, InputError } from '../errors.js';
import { legalPatchNames } from '../io/patch-names.js';
import type { Soup } from '../io/soup.js';
import { labelOf } from '../io/surface-file.js';
import { placeGeometry } from './place-geometry.js';

/** What the later stages need to know. Positions are relative to `placement.origin`. */
export interface Plan {
  readonly placement: Placement;
  readonly sizing: Sizing;
  readonly sizes: Sizes;
  /** Undefined if no patch has any. */
  readonly layers?: LayerPlan;
  readonly keep?: Vector;
  readonly patchNames: readonly string[];
  readonly wall: ClosedSurface;
  readonly surface: {
    readonly triangles: number;
    readonly openEdges: number;
    readonly area: number;
    readonly volume: number;
  };
  readonly warnings: readonly string[];
}

/** Shares of the geometry's size: cracks that are welded, overlap given to touching parts, and the rounding of a float32 file. */
const [WELD, CONTACT, NOISE] = [1e-6, 2e-7, 2e-6];
/** Steps in the wall that are over within this share of the finest cell are not followed. */
const STEP_SHARE = 0.15;
/** A loose sheet smaller than this share of the wall is debris. */
const DEBRIS_SHARE = 0.01;

const sum = (values: Iterable<number>): number => Array.from(values).reduce((total, value) => total + value, 0);

/** Makes one closed wall of the soup, chooses the domain and sizes, and loads the wall into the world. */
export function prepareWall(world: World, soup: Soup, settings: MeshCase): Plan {
  const file = settings.geometry.map(labelOf).join(', ');
  const origin = placeGeometry(soup.xyz, settings);
  const extent = boxSize(boundsOf(soup.xyz));
  const span = Math.max(...extent);
  if (!(span > 1e-30 && span < 1e30))
    throw new InputError('size', `the geometry is ${span} across`, { file, remedy: 'Check the file and --scale.' });
  if (settings.keep && settings.domain && !boxHolds(settings.domain, vectorAt(settings.keep, 0))) {
    throw new InputError('keep', 'the point to keep is outside the domain', {
      position: vectorAt(settings.keep, 0),
      remedy: 'Give --keep a point in the fluid, inside --domain.',
    });
  }
  const keep = settings.keep && subtract(vectorAt(settings.keep, 0), origin);

  const solids = makeSolids(soup.xyz, soup.solidOfTriangle, WELD * span);
  const sheetWarnings = judgeSheets(solids, origin, file);
  const { surface: wall, isInternal } = uniteParts(
    solids.parts,
    keep ?? (settings.inside ? 'inside' : 'outside'),
    CONTACT * span,
  );
  if (wall.solid.length === 0)
    throw new InputError('keep', 'the fluid has no wall', { file, remedy: 'Give --keep a point in the fluid.' });
  const pieces = measurePieces(wall);
  const body: Body = {
    extent,
    isInternal,
    area: sum(pieces.area) + sum(pieces.lidArea),
    volume: Math.abs(sum(pieces.volume)),
  };

  const { grid, ...sizes } = chooseSizes(settings, body);
  const box = Float64Array.of(...grid.size.map((size) => -size / 2), ...grid.size.map((size) => size / 2));
  if (!settings.domain || [0, 1].every((corner) => boxHolds(box, vectorAt(boundsOf(wall.xyz), corner)))) {
    requireWithinLimit(settings, body.area / sizes.surfaceSize ** 2, 'surfaceSize');
  }
  if (settings.domain) settleOnSides(wall, box, NOISE * span);
  const patchNames = legalPatchNames(soup.names);
  const features = findFeatures(wall, {
    angle: settings.featureAngle,
    noise: NOISE * span,
    guideLength: 8 * sizes.surfaceSize,
    stepReach: STEP_SHARE * Math.min(sizes.minSize, ...settings.patchSize.map(({ size }) => size)),
  });
  const askedSizes = sizesBySolid(settings, sizes, { names: soup.names, patchNames });
  const layers = layersBySolid(settings, { names: soup.names, patchNames }, askedSizes, span);
  const bySolid = askedSizes.map((size, solid) =>
    layers[solid].layers > 0 ? Math.min(size, WIDEST_PRISM * layers[solid].first) : size,
  );
  loadSurface(world, wall, features, {
    bySolid,
    minSize: sizes.minSize,
    curvature: settings.curvature,
  });
  requireWallInDomain(world, box, keep, origin, file);

  const isInDomain = ({ bounds }: Hole): boolean => boxesMeet(bounds, 0, grownBox(box, -0.01 * sizes.minSize));
  const largeHoles = solids.holes.filter((hole) => isInDomain(hole) && Math.sqrt(hole.area) > sizes.surfaceSize);
  return {
    placement: {
      grid,
      origin,
      domain: settings.domain ?? Array.from(box, (bound, index) => bound + origin[index % 3]),
    },
    sizing: {
      grid,
      farWinding: isInternal ? 1 : 0,
      bufferCells: settings.bufferCells,
      boxes: settings.refineBox.map(({ box: bounds, size, within = [] }) => ({
        within: within.map(([x, y, z, limit]) => [x, y, z, limit - dot([x, y, z], origin)]),
        bounds: bounds.map((bound, index) => bound - origin[index % 3]),
        size: byAxis((axis) => size[axis]),
      })),
      distances: settings.refineDistance.map(({ distance, size }) => ({ within: distance, size })),
      featureSize: sizes.minSize,
      gapCells: sizes.minSize < sizes.surfaceSize ? settings.gapCells : 0,
      gapSize: sizes.minSize,
    },
    sizes,
    layers: layers.some((spec) => spec.layers > 0) ? { grid, bySolid: layers } : undefined,
    keep,
    patchNames,
    wall,
    surface: { triangles: soup.count, openEdges: solids.openEdges, area: body.area, volume: body.volume },
    warnings: [
      ...soup.warnings,
      ...soup.names.flatMap((name, solid) =>
        name === patchNames[solid] ? [] : [`The solid ${JSON.stringify(name)} is the patch ${patchNames[solid]}.`],
      ),
      ...bySolid.flatMap((size, solid) =>
        size < 0.999 * askedSizes[solid]
          ? [
              `The cells on ${patchNames[solid]} are held to ${size.toPrecision(3)}, since wider prisms so thin would fail checkMesh.`,
            ]
          : [],
      ),
      ...sheetWarnings,
      ...describeHoles(largeHoles, origin, 'hole(s) larger than the surface size closed with a flat wall'),
    ],
  };
}

function describeHoles(holes: readonly Hole[], origin: Vector, what: string): string[] {
  const [largest] = holes.toSorted((a, b) => b.area - a.area);
  if (!largest) return [];
  const place = `${length(boxSize(largest.bounds)).toPrecision(3)} across, at ${formatPosition(add(boxCentre(largest.bounds), origin))}`;
  return [`${holes.length} ${what}; the largest is ${place}.`];
}

function judgeSheets({ parts, sheets }: Solids, origin: Vector, file: string): string[] {
  const [largest] = sheets.toSorted((a, b) => b.area - a.area);
  if (
    parts.solid.length > 0 &&
    (!largest || sum(sheets.map(({ area }) => area)) < DEBRIS_SHARE * sum(measurePieces(parts).area))
  ) {
    return describeHoles(sheets, origin, 'loose sheet(s) with no thickness left out');
  }
  throw new InputError('open-surface', 'an open sheet that encloses no volume', {
    file,
    position: largest && add(boxCentre(largest.bounds), origin),
    remedy: 'The cut needs closed parts: stitch the surface, or give the sheet a thickness.',
  });
}

function sizesBySolid({ patchSize }: MeshCase, { surfaceSize }: Sizes, solids: SolidNames): number[] {
  const sizes = solids.names.map(() => surfaceSize);
  for (const { patch, size } of patchSize) sizes[solidNamed(solids, patch, 'patchSize')] = size;
  return sizes;
}

function requireWallInDomain(
  world: World,
  box: Float64Array,
  keep: Vector | undefined,
  origin: Vector,
  file: string,
): void {
  const surface = surfaceQueries(world);
  if (!new BoxSearch(surface).any(box)) {
    const [low, high] = [0, 1].map((corner) => formatPosition(add(vectorAt(surface.bvh.bounds, corner), origin)));
    throw new InputError('domain', `the surface, from ${low} to ${high}, does not meet the domain`, {
      file,
      remedy: 'Check --domain, --scale and --translate.',
    });
  }
  if (keep && surface.nearest(keep, 1e-9 * Math.max(...boxSize(surface.bvh.bounds)))) {
    throw new InputError('keep', 'the point to keep is on the wall', {
      position: add(keep, origin),
      remedy: 'Move --keep into the fluid.',
    });
  }
}
