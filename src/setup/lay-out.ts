// This file chooses the domain, the cell sizes and the layers, for either meshing method.
import { leastBy, sum } from '../../kernels/basic/lists.js';
import { byAxis, dot, vectorAt } from '../../kernels/basic/vector.js';
import { boxHolds } from '../../kernels/geometry/box.js';
import type { Grid } from '../../kernels/geometry/grid.js';
import type { LayerSpec } from '../../kernels/geometry/layer-stack.js';
import { CHECK_MESH_RULES, flattestRatio } from '../../kernels/geometry/quality-rules.js';
import { SIDES } from '../../systems/mesh/order/assign-patches.js';
import type { FlatRequest } from '../../systems/mesh/quality/breaches.js';
import type { WallSizes } from '../../systems/mesh/refine/load-surface.js';
import { rulesOf } from '../case/quality.js';
import type { MeshCase } from '../case/schema.js';
import { lengthForUnits, measureBodyExtent } from './body-extent.js';
import { gradingOf } from './grading.js';
import { describeRounding, describeStrayBoxes, describeUnits } from './input-warnings.js';
import { memoryFor, requireRoomFor } from './job-size.js';
import { layersByPatch, vetStacks, WIDEST_PRISM, yPlusBasisOf } from './layers.js';
import { wallRowsNamed } from './patch-table.js';
import { periodicBitsOf } from './periodic.js';
import { shiftedTo } from './place-geometry.js';
import { boxOf, requireKeepIn, type PlacedGeometry, type Plan } from './plan.js';
import { actualSizes, cellExtent, cellShape, chooseSizes, describeNearMisses, type Body, type Sizes } from './sizes.js';
import { slabsAlong } from './wall-sides.js';
import { withInterfaces } from './zone-plan.js';
import { INTERFACE } from './separate-zones.js';

/** A section has this depth if no domain is given, so that forces are those on a unit span. */
const SECTION_DEPTH = 1;

/** Unless a least size is given, thin rods and small patches refine down to this share of the surface size. */
const MIN_PART_SHARE = 1 / 16;

/** This is the part of a plan that is the same for both methods. */
export interface Layout extends Omit<Plan, 'wall' | 'surface' | 'audit'> {
  readonly wallSizes: WallSizes;
  readonly layersBySolid: readonly LayerSpec[];
}

/** Chooses the domain, the sizes and the layers. */
export function layOut(placed: PlacedGeometry, ofWalls: Body): Layout {
  const body = placed.zoning ? withInterfaces(ofWalls, placed.zoning) : ofWalls;
  const { soup, settings, origin, span, keep, table } = placed;
  const { solids, patches } = table;
  const isFine = solids.map((solid) => !settings.isPlanar || (settings.isRefined?.(solid) ?? true));
  const wallLength = sum(isFine.map((fine, solid) => (fine && body.lengths?.[solid]) || 0));
  const flowSize = wallLength > 0 ? settings.wallSize?.(wallLength) : undefined;
  const { grid: plain, ...sizes } = chooseSizes(settings, { ...body, flowSize });
  const periodicAxes = periodicBitsOf(settings);
  const grid: Grid = { ...plain, ...(periodicAxes > 0 && { periodicAxes }) };
  const half = [grid.size[0] / 2, grid.size[1] / 2, (grid.isPlanar ? SECTION_DEPTH : grid.size[2]) / 2];
  const domain = settings.domain ?? [-1, 1].flatMap((side) => half.map((reach, axis) => side * reach + origin[axis]));
  requireKeepIn(domain, settings);
  const patchNames = solids.map(({ patch }) => patch);
  const { askedByPatch, isSized } = sizesAsked(placed, sizes, isFine);
  const askedSizes = askedByPatch.slice(SIDES);
  if (!grid.isPlanar) requireRoomForWall(placed, boxOf(grid), body.area, Math.max(...new Set(askedSizes)));
  // Finding the ground takes a few passes over the triangles, and only layers that suit a flow need the length without it.
  const hasFlow = settings.layersFor !== undefined || (settings.yPlus !== undefined && settings.length === undefined);
  const extent = hasFlow ? measureBodyExtent(placed, boxOf(grid), body.isInternal) : undefined;
  const bodyLength = extent?.length ?? span;
  const asked = layersByPatch(settings, table, askedByPatch, bodyLength, grid);
  const { stacks, startSize, minSize, ...buffers } = gradingOf(settings, sizes, asked, wallLength, bodyLength);
  const surroundings = { bodyLength: span, room: roomOf(grid, body), domainLength: Math.max(...grid.size) };
  // Layers that are spaced by tanh fill the projected layer, whatever thickness is asked.
  const tooThick = settings.spacing === 'tanh' ? [] : vetStacks(stacks, surroundings);
  const byPatch = stacks.map(({ spec }) => spec);
  const layers = byPatch.slice(SIDES);
  const bySolid = askedSizes.map((size, solid) => heldByLayers(size, layers[solid], WIDEST_PRISM));
  const firstLayer = byPatch.reduce((least, spec) => (spec.layers > 0 ? Math.min(least, spec.first) : least), Infinity);
  const repair = { grid, rules: rulesOf(settings), firstLayer };
  const layerRules = settings.hasLenientLayers ? CHECK_MESH_RULES : repair.rules;
  const walls = bySolid.map((size, solid) => ({ patch: patchNames[solid], size, layers: layers[solid] }));
  const sides = byPatch.slice(0, SIDES).flatMap((spec, side) => {
    if (!isSized[side] && spec.layers === 0) return [];
    // With no size of its own, a side has cells as large as the quality rules allow, but none finer than the body's.
    const flattest = heldByLayers(sizes.maxSize, spec, flattestRatio(layerRules.minDeterminant));
    const size = isSized[side] ? askedByPatch[side] : Math.max(sizes.surfaceSize, flattest);
    return { side, patch: patches[side].name, size: heldByLayers(size, spec, WIDEST_PRISM), layers: spec };
  });
  const gapSize = settings.gapSize ?? sizes.minSize;
  return {
    repair,
    flatRequest: flatRequestOf(settings, grid, [...walls, ...sides]),
    placement: { grid, origin, domain },
    sizing: {
      grid,
      ...buffers,
      boxes: [
        ...settings.refineBox.map(({ bounds: limits, size, within = [] }) => ({
          within: within.map(([x, y, z, limit]) => [x, y, z, limit - dot([x, y, z], origin)]),
          bounds: limits.map((bound, index) => bound - origin[index % 3]),
          size: byAxis((axis) => size[axis]),
        })),
        ...sides.flatMap((side) => slabsAlong(grid, side, settings.bufferCells)),
      ],
      limits: settings.limitBox?.map(({ bounds, size }) => ({
        within: [],
        bounds: bounds.map((bound, index) => bound - origin[index % 3]),
        size: [size, size, size],
      })),
      distances: settings.refineDistance.map(({ distance, size }) => ({ within: distance, size })),
      sources: settings.refineSource.map((source) => ({
        entity: { source, map: shiftedTo(origin) },
        within: source.distance,
        size: source.size,
      })),
      featureSize: minSize,
      gapCells: gapSize < sizes.surfaceSize ? settings.gapCells : 0,
      gapSize,
      samplesGaps: settings.gapSize !== undefined,
      gapSide: settings.gapSide && (settings.gapSide === 'outside' ? 1 : -1),
      leastGap: 0,
      isOctree: grid.isPlanar ?? settings.isOctree,
    },
    sizes: {
      ...sizes,
      actual: actualSizes(
        grid,
        sizes,
        walls.filter((_, solid) => isFine[solid]),
        sides,
      ),
    },
    isCoarsened: startSize > 0,
    hasUnaskedLayers: settings.hasUnaskedLayers,
    wallSizes: {
      bySolid: bySolid.map((size) => Math.max(size, startSize)),
      shape: cellShape(grid),
      keepsShape: grid.keepsShape && settings.normalSize === undefined,
      minSize,
      isOpening: solids.map(({ type }) => type !== undefined),
      curvature: settings.curvature,
      curvatureSize: settings.curvatureSize,
      normalSize: settings.normalSize,
      smallParts: grid.isPlanar
        ? undefined
        : {
            isProjected: false,
            featureAngle: settings.featureAngle,
            leastSize: settings.minSize ?? Math.min(sizes.minSize, MIN_PART_SHARE * sizes.surfaceSize),
          },
    },
    layersBySolid: layers,
    layers: byPatch.some((spec) => spec.layers > 0) ? { ...repair, rules: layerRules, byPatch } : undefined,
    stacks: settings.spacing === 'tanh' ? undefined : stacks,
    yPlus: yPlusBasisOf(settings, bodyLength),
    groundPatches: extent?.groundSolids.map((solid) => patchNames[solid]),
    keep,
    solids,
    patchNames,
    givenSolids: table.givenSolids,
    // A cell that has to be given up beside an interface leaves a wall there.
    patches: patches.map((patch) => (patch.type === INTERFACE ? { ...patch, type: 'wall' } : patch)),
    warnings: [
      ...soup.warnings,
      ...describeUnits(soup, settings, span, body.isInternal, () => lengthForUnits(placed, boxOf(grid))),
      ...describeRounding(soup, settings.derivedFrom?.scale ?? settings.scale, sizes.minSize),
      ...describeNearMisses(settings, grid, [...walls, ...sides]),
      ...tooThick,
      ...table.warnings,
      ...describeStrayBoxes(settings.refineBox.slice(settings.derivedFrom?.boxes), domain),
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

/** Returns the cell size asked of each side and solid, and whether `patchSize` gave it. */
function sizesAsked(
  { settings, table }: PlacedGeometry,
  { surfaceSize, maxSize }: Sizes,
  isFine: readonly boolean[],
): { askedByPatch: number[]; isSized: boolean[] } {
  const askedByPatch = table.patches.map((_, row) => (row >= SIDES && isFine[row - SIDES] ? surfaceSize : maxSize));
  const isSized = askedByPatch.map(() => false);
  for (const { patch, size } of settings.patchSize)
    for (const row of wallRowsNamed(table, patch, 'patchSize')) {
      askedByPatch[row] = size;
      isSized[row] = true;
    }
  return { askedByPatch, isSized };
}

/** Returns the cell size, or less if the first layer would be over `ratio` times as wide as it is thick. */
const heldByLayers = (size: number, { layers, lastShare, first }: LayerSpec, ratio: number): number =>
  layers > 0 && !lastShare ? Math.min(size, ratio * first) : size;

/** Six times the volume over the area is a cube's side, or one and a half bores of a pipe. */
const roomOf = ({ size }: Grid, { isInternal, volume, area }: Body): number =>
  Math.min(...size, isInternal ? (6 * volume) / area : Infinity);

/** A mesh has at least this many cells for each cell's area of surface. It usually has three or more, but nine tenths of a dirty surface may be hidden. */
const FEWEST_CELLS = 0.3;

/** Refuses what is far too large without the wait for an estimate. A dry run wants the estimate. */
function requireRoomForWall({ settings, bounds }: PlacedGeometry, box: Float64Array, area: number, size: number): void {
  if (settings.dryRun || ![0, 1].every((corner) => boxHolds(box, vectorAt(bounds, corner)))) return;
  const cells = (FEWEST_CELLS * area) / size ** 2;
  requireRoomFor(
    settings,
    { cells, memory: memoryFor('cut', { leaves: cells, cells, wallFaces: cells }, settings) },
    size === settings.maxSize ? 'maxSize' : 'surfaceSize',
  );
}

export interface Wall {
  readonly patch: string;
  readonly size: number;
  readonly layers: LayerSpec;
}

/** Finds the layers and the cell sizes that are too flat for minDeterminant. */
function flatRequestOf(settings: MeshCase, grid: Grid, walls: readonly Wall[]): FlatRequest {
  if (grid.isPlanar) return {};
  const ratio = flattestRatio(rulesOf(settings).minDeterminant);
  const base = cellExtent(grid, Infinity);
  const prisms = walls
    .filter(({ layers }) => layers.layers > 0)
    .map(({ patch, size, layers }) => ({ patch, thickness: layers.first, width: Math.max(...cellExtent(grid, size)) }))
    .filter(({ thickness, width }) => width > ratio * thickness);
  // A cell is made thin along one axis by itself only where the sizes differ by axis.
  const thinnest = (key: 'refineBox' | 'normalSize' | 'domain', size: number): NonNullable<FlatRequest['boxes']> => ({
    key,
    thickness: Math.min(...cellExtent(grid, size)),
  });
  const boxes = [
    thinnest('domain', Infinity),
    ...(settings.normalSize === undefined ? [] : [thinnest('normalSize', settings.normalSize)]),
    ...settings.refineBox
      .filter(({ size }) => Math.min(...size) < Math.max(...size))
      .map(({ size }) => thinnest('refineBox', Math.min(...size))),
  ].filter(({ thickness }) => Math.max(...base) > ratio * thickness);
  return {
    prisms: leastBy(prisms, ({ thickness, width }) => thickness / width),
    boxes: leastBy(boxes, ({ thickness }) => thickness),
  };
}
