// This file makes the plan for the cut-cell method, which needs one closed wall.
import { sum } from '../../kernels/basic/lists.js';
import { boxesMeet } from '../../kernels/basic/subset.js';
import { add, cross, distance, length, mix, type Vector } from '../../kernels/basic/vector.js';
import { boxCentre, boxSize, grownBox } from '../../kernels/geometry/box.js';
import { nudgeOffSides } from '../../kernels/surface/clip.js';
import { keepGroups } from '../../kernels/surface/select.js';
import { makeSolids, type Hole, type Solids } from '../../kernels/surface/solids.js';
import {
  cornersOf,
  countPieces,
  measurePieces,
  type ClosedSurface,
  type LooseSurface,
  type Triangles,
} from '../../kernels/surface/triangles.js';
import { uniteParts } from '../../kernels/surface/unite.js';
import { loadSurface } from '../../systems/mesh/refine/load-surface.js';
import { loadTriangles } from '../../systems/mesh/surface/load-triangles.js';
import { Geometry } from '../../systems/scene.js';
import type { World } from '../../systems/system.js';
import { formatPosition, InputError } from '../base/errors.js';
import { planAudit } from './audit-plan.js';
import { describeOverlaps, describeThinRods } from './input-warnings.js';
import { layOut, type Layout } from './lay-out.js';
import { findNamed } from './patches.js';
import { boxOf, CONTACT, NOISE, requireWallInDomain, WELD, type PlacedGeometry, type Plan } from './plan.js';
import type { Body } from './sizes.js';
import { planZones } from './zone-plan.js';

/** Steps in the wall that are over within this share of the finest cell are not followed. */
const STEP_SHARE = 0.15;
/** The edges of facets are followed if the facets are this many cells wide. */
const FACET_WIDTH = 1 / 3;
/** They must also be this many cells long. */
const FACET_LENGTH = 4;
/** A loose sheet smaller than this share of the wall is debris. */
const DEBRIS_SHARE = 0.01;

export const solidsOf = ({ span }: PlacedGeometry, welded: LooseSurface): Solids => makeSolids(welded, WELD * span);

/** This is a cut whose domain and sizes are chosen. */
export interface CutLayout {
  readonly layout: Layout;
  readonly hasCaps: boolean;
  /** Loads the wall into the world, the first time that it is called. */
  readonly load: () => Promise<Plan>;
}

/** Makes one closed wall of the solids, and chooses the domain and sizes. */
export function layOutCut(world: World, placed: PlacedGeometry, solids: Solids): CutLayout {
  const { settings, file, span, keep } = placed;
  const fluidSolids = settings.fluidIn?.flatMap((name) => findNamed(placed.table.solids, name, 'fluidIn'));
  const {
    surface: wall,
    isInternal,
    overlaps,
  } = uniteParts(solids.parts, keep ?? (settings.inside ? 'inside' : 'outside'), CONTACT * span, {
    isPlanar: settings.isPlanar,
    fluidSolids,
  });
  if (wall.solid.length === 0 && placed.soup.count > 0)
    throw new InputError('keep', 'the fluid has no wall', { file, remedy: 'Give --keep a point in the fluid.' });
  const body = {
    ...(settings.isPlanar ? measureSection(wall) : measureBody(wall)),
    extent: boxSize(placed.bounds),
    isInternal,
  };
  const laidOut = layOut(placed, body);
  const layout = {
    ...laidOut,
    warnings: [
      ...laidOut.warnings,
      ...describeOverlaps(
        overlaps.filter((overlap) => !overlap.solids.some((solid) => fluidSolids?.includes(solid))),
        laidOut.patchNames,
        placed.origin,
      ),
    ],
  };
  // The wall between two parts that both hold fluid is meant to go.
  const joined = new Set(overlaps.flatMap(({ piece, hosts, isObstacle }) => (isObstacle ? [] : [piece, ...hosts])));
  const input =
    wall === solids.parts
      ? undefined
      : keepGroups(
          solids.parts,
          solids.parts.piece,
          Array.from({ length: joined.size > 0 ? countPieces(solids.parts) : 0 }, (_, piece) => !joined.has(piece)),
        );
  let plan: Promise<Plan> | undefined;
  return {
    layout,
    hasCaps: wall.isCap.includes(1),
    load: () => (plan ??= loadWall(world, placed, solids, wall, body, layout, input)),
  };
}

function measureBody(wall: ClosedSurface): Pick<Body, 'area' | 'volume'> {
  const pieces = measurePieces(wall);
  return { area: sum(pieces.area) + sum(pieces.capArea), volume: Math.abs(sum(pieces.volume)) };
}

/** Measures a unit span of the section, from where the triangles cross z = 0. */
function measureSection(wall: ClosedSurface): Pick<Body, 'area' | 'volume' | 'lengths'> {
  const lengths: number[] = [];
  let volume = 0;
  wall.solid.forEach((solid, triangle) => {
    const corners = cornersOf(wall, triangle);
    const ends: Vector[] = [];
    corners.forEach((a, at) => {
      const b = corners[(at + 1) % 3];
      if (a[2] > 0 !== b[2] > 0) ends[Number(b[2] > 0)] = mix(a, b, a[2] / (a[2] - b[2]));
    });
    if (ends.length === 0) return;
    lengths[solid] = (lengths[solid] ?? 0) + distance(ends[0], ends[1]);
    volume += cross(ends[0], ends[1])[2] / 2;
  });
  return { area: sum(Object.values(lengths)), volume: Math.abs(volume), lengths };
}

async function loadWall(
  world: World,
  placed: PlacedGeometry,
  solids: Solids,
  united: ClosedSurface,
  body: Body,
  { wallSizes, ...layout }: Layout,
  input?: Triangles,
): Promise<Plan> {
  const { soup, settings, origin, span } = placed;
  const { sizes, sizing } = layout;
  const box = boxOf(layout.sizing.grid);
  const wall = { ...united, xyz: (settings.domain && nudgeOffSides(united, box, NOISE * span)) ?? united.xyz };
  const ofClosedWall = {
    angle: settings.featureAngle,
    noise: NOISE * span,
    softEdgeLength: 8 * sizes.surfaceSize,
    facets: settings.isPlanar
      ? undefined
      : {
          width: FACET_WIDTH * (settings.curvature > 0 ? sizes.minSize : sizes.surfaceSize),
          length: FACET_LENGTH * sizes.surfaceSize,
        },
    stepReach: STEP_SHARE * Math.min(sizes.minSize, ...settings.patchSize.map(({ size }) => size)),
  };
  await loadTriangles(world, wall);
  const tooThin = await loadSurface(world, wall, { angle: settings.featureAngle, ofClosedWall }, wallSizes);
  requireWallInDomain(new Geometry(world, []), sizing.grid, placed);

  const isInDomain = ({ bounds }: Hole): boolean => boxesMeet(bounds, 0, grownBox(box, -0.01 * sizes.minSize));
  const largeHoles = solids.holes.filter((hole) => isInDomain(hole) && Math.sqrt(hole.area) > sizes.surfaceSize);
  return {
    ...layout,
    sizing: { ...sizing, farWinding: body.isInternal ? 1 : 0 },
    wall,
    zones: planZones(placed, layout, wallSizes, wall),
    audit: planAudit({ ...layout, wallSizes }, wall, true, input),
    surface: { triangles: soup.count, openEdges: solids.openEdges, area: body.area, volume: body.volume },
    warnings: [
      ...layout.warnings,
      ...describeThinRods(tooThin, wall, layout),
      ...describeHoles(solids.sheets, origin, 'sheet(s) with no thickness left out'),
      ...describeHoles(largeHoles, origin, 'hole(s) larger than the surface size closed with a flat wall'),
    ],
  };
}

function describeHoles(holes: readonly Hole[], origin: Vector, what: string): string[] {
  const [largest] = holes.toSorted((a, b) => b.area - a.area);
  if (!largest) return [];
  const place = `${length(boxSize(largest.bounds)).toPrecision(3)} long, at ${formatPosition(add(boxCentre(largest.bounds), origin))}`;
  return [`${holes.length} ${what}; the largest is ${place}.`];
}

/** Refuses a surface that is more than a little made of sheets. */
export function requireClosedParts({ parts, sheets }: Solids, { origin, file }: PlacedGeometry): void {
  const [largest] = sheets.toSorted((a, b) => b.area - a.area);
  if (parts.solid.length > 0 && sum(sheets.map(({ area }) => area)) <= DEBRIS_SHARE * sum(measurePieces(parts).area))
    return;
  throw new InputError('open-surface', 'an open sheet that encloses no volume', {
    file,
    position: largest && add(boxCentre(largest.bounds), origin),
    remedy: 'The cut needs closed parts: use --method project.',
  });
}
