// These warnings say where a mesh has lost part of its geometry, or has added to it.
import { BoundaryFace } from '../../components/order.js';
import { leastBy, sum } from '../../kernels/basic/lists.js';
import { add, mean } from '../../kernels/basic/vector.js';
import { firstsOfRuns } from '../../kernels/surface/select.js';
import { cornersOf, measurePieces } from '../../kernels/surface/triangles.js';
import { SIDES } from '../../systems/mesh/order/assign-patches.js';
import type { PatchRuns } from '../../systems/mesh/order/index.js';
import type { Reader } from '../../systems/system.js';
import { formatPosition } from '../base/errors.js';
import { listed, short } from '../base/words.js';
import type { Audited, Meshed } from '../pipelines/common-stages.js';
import type { Deviation } from './report.js';

const TWO_SIDED = 1.3;
const MAX_NAMED = 12;
const firstFew = (items: readonly string[]): string => listed(items, MAX_NAMED, '; ');
const hasNoFace = ({ starts, ends }: PatchRuns, solid: number): boolean =>
  starts[SIDES + solid] === ends[SIDES + solid];

/** Warns of wall that is on no surface, and of surface that is wall twice over. */
export function describeProjectedWall(
  world: Reader,
  { plan, leaks, audit }: Meshed & Audited,
  furthest: Deviation,
): string[] {
  const distances = world.read(BoundaryFace.distance);
  const sealing = distances.reduce((count, distance) => count + (distance > plan.sizes.surfaceSize ? 1 : 0), 0);
  const ofZones = plan.zones?.faceZones.flatMap(({ sides = [] }) => sides) ?? [];
  const ratio = sum(audit.patchAreas.filter((_, solid) => !ofZones.includes(solid))) / plan.surface.area;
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

/** A lone cell under this share of the smallest cell's volume is a sliver that the cut left at the wall, and no cavity. */
const SLIVER = 0.05;
/** Several cells are none if together they are under this share. */
const NO_VOLUME = 1e-6;

/** The regions after the largest are named if they have this many cells. */
const NAMED_CELLS = 27;

export function describeDroppedRegions({ droppedRegions, plan, audit }: Meshed & Audited): string[] {
  const regions = droppedRegions
    .map((region, index) => ({ ...region, beside: plan.patchNames[audit.solidsBesideRegions[index]] }))
    .filter(
      ({ cells, volume, isOutside }) =>
        !isOutside && volume > (cells > 1 ? NO_VOLUME : SLIVER) * plan.sizes.minSize ** 3,
    );
  const [largest, ...others] = regions;
  if (!largest) return [];
  const describe = ({ cells, position, beside, volume }: typeof largest): string =>
    `${cells} cell(s), at ${formatPosition(add(position, plan.placement.origin))} beside ${beside}, with a volume of ${short(audit.depthScale * volume, 3)}`;
  const named = others.filter(({ cells }) => cells >= NAMED_CELLS).map(describe);
  return [
    `${regions.length} separate region(s) of fluid left out; the largest has ${describe(largest)}.${named.length > 0 ? ` Others have ${firstFew(named)}.` : ''} Use --keep to choose a region, or finer cells to keep a narrow way open.`,
  ];
}

export function describeClosedFaces({ closedFaces = [], plan }: Meshed): string[] {
  const largest = leastBy(closedFaces, ({ amount }) => -amount);
  if (!largest) return [];
  const position = formatPosition(add(largest.position, plan.placement.origin));
  return [
    `${closedFaces.length} face(s) of the periodic sides found no partner, and are wall; the largest has an area of ${short(largest.amount, 3)}, at ${position}.`,
  ];
}

const MAX_OF_BODY = 0.8;

/** Warns of solids that lie wholly outside the domain; and for the cut, of such pieces of a solid that has others in it. */
export function describePartsOutside({
  method,
  plan: { wall, patchNames, placement },
  audit,
  patchRuns,
}: Meshed & Audited): string[] {
  const isGone = (solid: number): boolean => hasNoFace(patchRuns, solid) && audit.areasInDomain[solid] === 0;
  // A domain that takes half the body is meant to leave out the pieces of the other half.
  const isHalved = (): boolean =>
    sum(audit.areasInDomain) <
    MAX_OF_BODY * sum(measurePieces(wall).area.filter((_, piece) => audit.isPieceInDomain[piece]));
  const namesPieces = method === 'cut' && audit.isPieceInDomain.includes(0) && !isHalved();
  const places: string[] = [];
  const named = new Set<number>();
  for (const triangle of firstsOfRuns(wall.solid, wall.piece)) {
    const solid = wall.solid[triangle];
    const isSolidGone = isGone(solid);
    if (!isSolidGone && (!namesPieces || audit.isPieceInDomain[wall.piece[triangle]])) continue;
    const key = isSolidGone ? ~solid : wall.piece[triangle];
    if (named.has(key)) continue;
    named.add(key);
    places.push(
      `${isSolidGone ? '' : 'a piece of '}${patchNames[solid]} at ${formatPosition(add(mean(cornersOf(wall, triangle)), placement.origin))}`,
    );
  }
  return places.length === 0
    ? []
    : [
        `${places.length} part(s) lie outside the domain, or in a side of it, and are not in the mesh: ${firstFew(places)}.`,
      ];
}

/** Warns of solids that are in the domain but have no wall face; and for the cut, of such pieces. */
export function describeMissedParts(
  world: Reader,
  { method, audit, plan: { wall, placement, patchNames } }: Meshed & Audited,
): string[] {
  const patches = world.read(BoundaryFace.patch);
  const pieces = new Set<number>();
  const solids = new Set<number>();
  const triangles = method === 'cut' ? world.read(BoundaryFace.triangle) : undefined;
  for (let row = 0; row < patches.length; row++) {
    if (patches[row] < SIDES || (triangles && triangles[row] >= wall.solid.length)) continue;
    solids.add(triangles ? wall.solid[triangles[row]] : patches[row] - SIDES);
    if (triangles) pieces.add(wall.piece[triangles[row]]);
  }
  const places: string[] = [];
  for (const triangle of firstsOfRuns(wall.solid, wall.piece)) {
    if ((!triangles || pieces.has(wall.piece[triangle])) && solids.has(wall.solid[triangle])) continue;
    if (audit.areasInDomain[wall.solid[triangle]] === 0 || !audit.isPieceInDomain[wall.piece[triangle]]) continue;
    const position = add(mean(cornersOf(wall, triangle)), placement.origin);
    places.push(`${patchNames[wall.solid[triangle]]} at ${formatPosition(position)}`);
    pieces.add(wall.piece[triangle]);
    solids.add(wall.solid[triangle]);
  }
  return places.length === 0
    ? []
    : [
        `${places.length} part(s) have no wall face, being smaller than the cells or out of the fluid's reach: ${firstFew(places)}.`,
      ];
}

/** `hexcut snappy` gives some of those solids faces afterwards, and words this warning anew. */
export const HAVE_NO_PATCH = 'solid(s) have no patch';

/** Warns of solids that kept no triangle when the surface was prepared, and of shapes that the fluid does not meet. */
export function describeVanishedSolids({ plan: { wall, patchNames, zones }, patchRuns }: Meshed): string[] {
  const kept = new Set(firstsOfRuns(wall.solid, wall.piece).map((triangle) => wall.solid[triangle]));
  for (const solid of zones ? [...new Set(zones.triangles.solid), patchNames.length - 1] : []) kept.add(solid);
  const names = patchNames.filter((_, solid) => !kept.has(solid) && hasNoFace(patchRuns, solid));
  return names.length === 0
    ? []
    : [`${names.length} ${HAVE_NO_PATCH}, being hidden, left out, or a repeat of another: ${firstFew(names)}.`];
}
