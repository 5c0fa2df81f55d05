import { boxHolds, boxSize } from '../../kernels/geometry/box.js';
import type { Grid } from '../../kernels/geometry/grid.js';
import { sum } from '../../kernels/linear/lists.js';
import { add, byAxis, dot, subtract, vectorAt, type Vector } from '../../kernels/linear/vector.js';
import type { Afloat } from '../../kernels/surface/deck.js';
import type { Triangles } from '../../kernels/surface/triangles.js';
import type { LayerPlan, LayerSpec } from '../../systems/layers/plan.js';
import type { Placement } from '../../systems/order/copy-points.js';
import type { Geometry } from '../../systems/paint/scene.js';
import type { WallSizes } from '../../systems/refine/load-surface.js';
import type { Sizing } from '../../systems/refine/sizing.js';
import type { Reader } from '../../systems/system.js';
import { layersBySolid, WIDEST_PRISM } from '../case/layers.js';
import { memoryFor } from '../case/memory.js';
import { solidsNamed } from '../case/patches.js';
import type { MeshCase } from '../case/schema.js';
import { chooseSizes, type Body, type Sizes } from '../case/sizes.js';
import { requireRoomFor } from '../case/too-large.js';
import { formatPosition, InputError } from '../errors.js';
import { describeRenames, namePatches, type NamedSolid } from '../io/patch-names.js';
import type { Soup } from '../io/geometry/soup.js';
import { labelOfAll } from '../io/geometry/index.js';
import { describeRounding, describeUnits } from '../report/input-warnings.js';
import { placeGeometry, shiftedTo, type Placing } from './place-geometry.js';

/** Shares of the geometry's size: cracks that are welded, and the rounding of a float32 file. */
export const [WELD, NOISE] = [1e-6, 2e-6];

/** With no domain given, so that forces are those on a unit span. */
const SECTION_DEPTH = 1;
/** A mesh to start on must be at least this many times as coarse as the true one. */
const START_RATIO = 2.5;

/** What a solve asks of its mesh. */
export interface FlowNeeds {
  /** The default domain reaches this many body lengths beyond the body. */
  readonly farField: number;
  readonly isOctree: boolean;
  readonly isGuided: boolean;
  readonly keepsTree: boolean;
  /** The layers of a patch that has no settings of its own. */
  readonly layersFor: (solid: NamedSolid, surfaceSize: number, bodyLength: number) => LayerSpec;
  /** Of a section: whether a solid bears forces; the surface size for so long a wall, if the flow sets it; and `Sizing.farBuffer`. */
  readonly isWall: (solid: NamedSolid) => boolean;
  readonly wallSize?: (length: number) => number;
  readonly farBufferCells?: number;
  /** Of a section: cut cells under this share of their box are merged. */
  readonly mergeUnder?: number;
  /** Of a section: if its walls would have far more cells than this, a mesh with about this many is wanted, to start the flow on. */
  readonly startCells?: number;
}

export type SettledCase = MeshCase & {
  /** A hull that is afloat may be open above the water. */
  readonly afloat?: Afloat;
  /** If a recipe made this case: the scale that it applied, how many of the boxes are its own, and how to coarsen it. */
  readonly recipe?: { readonly scale: number; readonly boxes: number; readonly coarser: string };
  readonly forFlow?: FlowNeeds;
  /** Whether the geometry is a 2D section. */
  readonly isPlanar?: boolean;
};

/** The geometry and the case, before a method is chosen. */
export interface Subject extends Placing {
  readonly soup: Soup;
  readonly settings: SettledCase;
  /** For messages. */
  readonly file: string;
  /** The geometry's longest side. */
  readonly span: number;
  readonly keep?: Vector;
}

/** What the stages of either method need to know. Positions are relative to `placement.origin`. */
export interface Plan {
  readonly placement: Placement;
  readonly sizing: Sizing;
  readonly sizes: Sizes;
  /** Whether the wall's cells are coarser than asked, for a flow to start on. */
  readonly isStart?: boolean;
  /** Undefined if no patch has any. */
  readonly layers?: LayerPlan;
  readonly keep?: Vector;
  readonly solids: readonly NamedSolid[];
  readonly patchNames: readonly string[];
  readonly wall: Triangles;
  readonly surface: {
    readonly triangles: number;
    readonly openEdges: number;
    readonly area: number;
    readonly volume?: number;
  };
  readonly warnings: readonly string[];
}

export function placeSubject(world: Reader, soup: Soup, settings: SettledCase): Subject {
  const [file, placing] = [labelOfAll(settings.geometry), placeGeometry(world, soup, settings)];
  if (placing.isEndless && !settings.domain)
    throw new InputError('domain', 'the geometry has no end', { file, remedy: 'Give --domain.' });
  const [ofGeometry, ofDomain] = [placing.bounds, settings.domain].map((box) => (box ? Math.max(...boxSize(box)) : 0));
  const span =
    placing.isEndless || (ofGeometry === 0 && soup.count === 0) ? Math.max(ofGeometry, ofDomain) : ofGeometry;
  if (!(span > 1e-30 && span < 1e30))
    throw new InputError('size', `the geometry is ${span} across`, { file, remedy: 'Check the file and --scale.' });
  if (settings.domain) requireKeepIn(settings.domain, settings);
  return {
    ...placing,
    soup,
    settings,
    file,
    span,
    keep: settings.keep && subtract(vectorAt(settings.keep, 0), placing.origin),
  };
}

function requireKeepIn(domain: readonly number[], { keep, domain: given }: MeshCase): void {
  if (!keep || boxHolds(domain, vectorAt(keep, 0))) return;
  const [low, high] = [0, 1].map((corner) => formatPosition(vectorAt(domain, corner)));
  throw new InputError('keep', 'the point to keep is outside the domain', {
    position: vectorAt(keep, 0),
    remedy: `Give --keep a point in the fluid, between ${low} and ${high}, or give ${given ? 'a larger ' : ''}--domain.`,
  });
}

export const boxOf = ({ size }: Grid): Float64Array =>
  Float64Array.of(...size.map((side) => -side / 2), ...size.map((side) => side / 2));

/** The part of a plan that is the same for both methods. */
export interface Layout extends Omit<Plan, 'wall' | 'surface'> {
  readonly wallSizes: WallSizes;
  readonly layersBySolid: readonly LayerSpec[];
}

/** Chooses the domain, the sizes and the layers. */
export function layOut(subject: Subject, body: Body): Layout {
  const { soup, settings, origin, span, keep } = subject;
  const solids = namePatches(soup.solids);
  const isFine = solids.map((solid) => !settings.isPlanar || (settings.forFlow?.isWall(solid) ?? true));
  const wallLength = sum(isFine.map((fine, solid) => (fine && body.lengths?.[solid]) || 0));
  const flowSize = wallLength > 0 ? settings.forFlow?.wallSize?.(wallLength) : undefined;
  const { grid, ...sizes } = chooseSizes(settings, { ...body, flowSize });
  const startSize = wallLength / (settings.forFlow?.startCells ?? Infinity);
  const isStart = startSize > START_RATIO * sizes.surfaceSize;
  const half = [grid.size[0] / 2, grid.size[1] / 2, (grid.isPlanar ? SECTION_DEPTH : grid.size[2]) / 2];
  const domain = settings.domain ?? [-1, 1].flatMap((side) => half.map((reach, axis) => side * reach + origin[axis]));
  requireKeepIn(domain, settings);
  const patchNames = solids.map(({ patch }) => patch);
  const askedSizes = isFine.map((fine) => (fine ? sizes.surfaceSize : sizes.maxSize));
  for (const { patch, size } of settings.patchSize)
    for (const solid of solidsNamed(solids, patch, 'patchSize')) askedSizes[solid] = size;
  if (!grid.isPlanar) requireRoomForWall(subject, boxOf(grid), body.area, Math.max(...new Set(askedSizes)));
  const layers = layersBySolid(settings, solids, askedSizes, span);
  const bySolid = askedSizes.map((size, solid) =>
    layers[solid].layers > 0 ? Math.min(size, WIDEST_PRISM * layers[solid].first) : size,
  );
  return {
    placement: { grid, origin, domain },
    sizing: {
      grid,
      bufferCells: settings.bufferCells,
      boxes: settings.refineBox.map(({ box: limits, size, within = [] }) => ({
        within: within.map(([x, y, z, limit]) => [x, y, z, limit - dot([x, y, z], origin)]),
        bounds: limits.map((bound, index) => bound - origin[index % 3]),
        size: byAxis((axis) => size[axis]),
      })),
      distances: settings.refineDistance.map(({ distance, size }) => ({ within: distance, size })),
      sources: settings.refineSource.map((source) => ({
        entity: { source, map: shiftedTo(origin) },
        within: source.distance,
        size: source.size,
      })),
      featureSize: sizes.minSize,
      gapCells: sizes.minSize < sizes.surfaceSize ? settings.gapCells : 0,
      gapSize: sizes.minSize,
      leastGap: 0,
      isOctree: grid.isPlanar ?? settings.forFlow?.isOctree,
      farBuffer: settings.forFlow?.farBufferCells
        ? { cells: settings.forFlow.farBufferCells, wallSize: sizes.surfaceSize }
        : undefined,
    },
    sizes,
    isStart,
    wallSizes: {
      bySolid: isStart ? bySolid.map((size) => Math.max(size, startSize)) : bySolid,
      minSize: sizes.minSize,
      curvature: settings.curvature,
      normalSize: settings.normalSize,
    },
    layersBySolid: layers,
    layers: layers.some((spec) => spec.layers > 0) ? { grid, bySolid: layers } : undefined,
    keep,
    solids,
    patchNames,
    warnings: [
      ...soup.warnings,
      ...describeUnits(soup, settings, span, body.isInternal),
      ...describeRounding(soup, settings.recipe?.scale ?? settings.scale, sizes.minSize),
      ...describeRenames(solids),
      ...bySolid.flatMap((size, solid) =>
        size < 0.999 * askedSizes[solid]
          ? [
              `The cells on ${patchNames[solid]} are held to ${size.toPrecision(3)}, since wider prisms so thin would fail checkMesh.`,
            ]
          : [],
      ),
    ],
  };
}

/** Cells for each cell's area of surface. A mesh has three or more, but nine tenths of a dirty surface may be hidden. */
const FEWEST_CELLS = 0.3;

/** Refuses what is far too large without the wait for an estimate. A dry run wants the estimate. */
function requireRoomForWall({ settings, bounds }: Subject, box: Float64Array, area: number, size: number): void {
  if (settings.dryRun || ![0, 1].every((corner) => boxHolds(box, vectorAt(bounds, corner)))) return;
  const cells = (FEWEST_CELLS * area) / size ** 2;
  requireRoomFor(
    settings,
    { cells, memory: memoryFor('cut', { leaves: cells, cells, wallFaces: cells }, settings) },
    size === settings.maxSize ? 'maxSize' : 'surfaceSize',
  );
}

/** Refuses a domain that misses the geometry, and a point to keep that is on it. The geometry must have been loaded. */
export function requireWallInDomain(
  geometry: Geometry,
  grid: Grid,
  { bounds, origin, keep, span, file }: Subject,
): void {
  if (!geometry.meets(boxOf(grid))) {
    const [low, high] = [0, 1].map((corner) => formatPosition(add(vectorAt(bounds, corner), origin)));
    throw new InputError(
      'domain',
      `the surface${bounds[0] <= bounds[3] ? `, from ${low} to ${high},` : ''} does not meet the domain`,
      {
        file,
        remedy: 'Check --domain, --scale and --translate.',
      },
    );
  }
  if (keep && geometry.nearest(keep) < NOISE * span) {
    throw new InputError('keep', 'the point to keep is on the wall', {
      position: add(keep, origin),
      remedy: 'Move --keep into the fluid.',
    });
  }
}
