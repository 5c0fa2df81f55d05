import { BoundaryFace } from '../../components/order.js';
import { boxHolds } from '../../kernels/geometry/box.js';
import { groupByKey, sum } from '../../kernels/linear/lists.js';
import { Polyhedra } from '../../kernels/geometry/polyhedra.js';
import { add, mean, vectorAt } from '../../kernels/linear/vector.js';
import { cornersOf } from '../../kernels/surface/triangles.js';
import { SIDES } from '../../systems/order/assign-patches.js';
import type { Reader } from '../../systems/system.js';
import { meshView } from '../../systems/views.js';
import { formatPosition, InputError } from '../errors.js';
import { SIDE_NAMES } from '../io/patch-names.js';
import type { Patch, PolyMesh } from '../io/poly-mesh.js';
import type { Meshed } from '../pipelines/common-stages.js';
import { describeShortfalls, reportLayers } from './layer-report.js';
import { describeLeaks, reportLeaks } from './leak-report.js';
import { describeMesh, type Deviation, type MeshCounts, type MeshReport } from './report.js';

const CONCESSIONS_LISTED = 20;
const TWO_SIDED = 1.3;

/** The patches that have faces. */
export function patchesOf({ plan, patchStarts }: Meshed): Patch[] {
  const patches = [...SIDE_NAMES, ...plan.patchNames]
    .map((name, index) => ({
      name,
      type: index < SIDES ? 'patch' : 'wall',
      startFace: patchStarts[index],
      faces: patchStarts[index + 1] - patchStarts[index],
    }))
    .filter(({ faces }) => faces > 0);
  if (patches.some(({ type }) => type === 'wall')) return patches;
  throw new InputError('no-wall', `no cell of size ${plan.sizes.surfaceSize} is cut by the surface`, {
    remedy: 'Use a smaller --surface-size, or check --domain and --scale.',
  });
}

export function reportMesh(
  world: Reader,
  result: Meshed & { readonly reason: string },
  mesh: PolyMesh,
): Omit<MeshReport, 'threads' | 'seconds' | 'secondsBySystem'> {
  const { plan, quality, census } = result;
  const { origin, domain } = plan.placement;
  const worstConcessions = census.concessions
    .slice(0, CONCESSIONS_LISTED)
    .map(({ position, distance }) => ({ position: add(position, origin), distance }));
  const [worst] = worstConcessions;
  const conceded =
    worst &&
    `To stay valid the wall leaves the surface in ${census.concessions.length} place(s), by at most ${worst.distance.toPrecision(3)} at ${formatPosition(worst.position)}.`;
  const [layers, leaks] = [reportLayers(world, result), reportLeaks(plan, result.leaks)];
  const [counts, furthest] = [describeMesh(world, mesh), furthestFace(world, result, mesh)];
  return {
    method: result.method,
    methodReason: result.reason,
    ...counts,
    quality,
    domain,
    sizes: plan.sizes,
    surface: plan.surface,
    repairs: census.steps,
    remaining: { smallCells: census.smallCells, concaveCells: census.concaveCells },
    fidelity: {
      furthestFace: furthest,
      concessions: census.concessions.length,
      worstConcessions,
    },
    ...(layers && { layers }),
    leaks,
    warnings: [
      ...describeLeaks(leaks),
      ...plan.warnings,
      ...describeDroppedRegions(result),
      ...describeMissedParts(world, result),
      ...(result.method === 'project' ? describeProjectedWall(world, result, counts, furthest) : []),
      ...(conceded ? [conceded] : []),
      ...describeShortfalls(layers),
    ],
  };
}

function furthestFace(world: Reader, { patchStarts }: Meshed, { neighbour }: PolyMesh): Deviation {
  const distances = world.read(BoundaryFace.distance);
  const rows = groupByKey(world.read(BoundaryFace.patch), patchStarts.length).order;
  let furthest = rows.length - 1;
  for (let index = 0; index < rows.length; index++)
    if (distances[rows[index]] > distances[rows[furthest]]) furthest = index;
  const geometry = new Polyhedra(meshView(world));
  return {
    position: vectorAt(geometry.faces.subarray(geometry.measureFace(neighbour.length + furthest)), 0),
    distance: distances[rows[furthest]],
  };
}

/** Wall that is on no surface, and surface that is wall twice over. */
function describeProjectedWall(
  world: Reader,
  { plan, leaks }: Meshed,
  { patches }: MeshCounts,
  furthest: Deviation,
): string[] {
  const distances = world.read(BoundaryFace.distance);
  const sealing = distances.reduce((count, distance) => count + (distance > plan.sizes.surfaceSize ? 1 : 0), 0);
  const ratio = sum(patches.map(({ type, area }) => (type === 'wall' ? area : 0))) / plan.surface.area;
  if (sealing > 0)
    return [
      `${sealing} wall face(s) seal holes or gaps, over a cell from the surface; the furthest is ${furthest.distance.toPrecision(3)} from it, at ${formatPosition(furthest.position)}.`,
    ];
  return ratio > TWO_SIDED && leaks.length === 0 && plan.wall.solid.length > 0
    ? [
        `The wall has ${ratio.toFixed(2)} times the surface's area, so the fluid is on both sides of much of it. That is right for a sheet, but not for a body.`,
      ]
    : [];
}

function describeDroppedRegions({ droppedRegions: [largest], droppedRegions, plan }: Meshed): string[] {
  if (!largest) return [];
  const place = formatPosition(add(largest.position, plan.placement.origin));
  return [
    `${droppedRegions.length} separate region(s) of fluid left out; the largest has ${largest.cells} cell(s), at ${place}. Use --keep to choose a region, or finer cells to keep a narrow way open.`,
  ];
}

/** Solids that are in the domain but have no wall face; and for the cut, such pieces. */
function describeMissedParts(world: Reader, { method, plan: { wall, placement, patchNames } }: Meshed): string[] {
  const [patches, pieces, solids] = [world.read(BoundaryFace.patch), new Set<number>(), new Set<number>()];
  const triangles = method === 'cut' ? world.read(BoundaryFace.triangle) : undefined;
  for (let row = 0; row < patches.length; row++) {
    if (patches[row] < SIDES) continue;
    solids.add(triangles ? wall.solid[triangles[row]] : patches[row] - SIDES);
    if (triangles) pieces.add(wall.piece[triangles[row]]);
  }
  const places: string[] = [];
  for (let triangle = 0; triangle < wall.piece.length; triangle++) {
    if ((!triangles || pieces.has(wall.piece[triangle])) && solids.has(wall.solid[triangle])) continue;
    const position = add(mean(cornersOf(wall, triangle)), placement.origin);
    if (!boxHolds(placement.domain, position)) continue;
    places.push(`${patchNames[wall.solid[triangle]]} at ${formatPosition(position)}`);
    pieces.add(wall.piece[triangle]);
    solids.add(wall.solid[triangle]);
  }
  const listed = `${places.slice(0, 3).join('; ')}${places.length > 3 ? '; ...' : ''}`;
  return places.length === 0
    ? []
    : [
        `${places.length} part(s) have no wall face, being smaller than the cells or out of the fluid's reach: ${listed}.`,
      ];
}
