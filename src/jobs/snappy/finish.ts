// This file gives hexcut's mesh the patches and the zones that snappyHexMesh would have written.
import { identity, leastBy } from '../../../kernels/basic/lists.js';
import { findRoot, unite } from '../../../kernels/basic/union-find.js';
import { AXES, distance, length, mean, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { queriesOf } from '../../../kernels/surface/triangles.js';
import { formatPosition, MeshError } from '../../base/errors.js';
import { counted } from '../../base/words.js';
import { cellBoxesOf } from '../../formats/mesh/cell-boxes.js';
import {
  cyclicsOf,
  zoneOfCells,
  type CellZone,
  type FaceZone,
  type PatchDefinition,
  type PolyMesh,
} from '../../formats/mesh/poly-mesh.js';
import { areaVectorOf, cellsHolding, cornersOfFace } from '../../formats/mesh/measures.js';
import { withPatches } from '../../formats/mesh/rearrange.js';
import { inFrame, trianglesOfFaces, type Background } from '../../setup/snappy/background.js';
import { asTriangles, joined } from '../../setup/snappy/surfaces.js';
import type { Translation } from '../../setup/snappy/translate.js';
import type { ZoneRules } from '../../setup/snappy/zones.js';
import { giveBackSides } from './back-sides.js';

export function finished(
  own: PolyMesh,
  translation: Translation,
  background: Background,
): { mesh: PolyMesh; warnings: string[] } {
  const back = background.rotate.map(({ axis, degrees }) => ({ axis, degrees: -degrees })).toReversed();
  const mesh = { ...own, points: inFrame(own.points, back) };
  const cellZones = cellZonesOf(mesh, translation.zones);
  const zoned = {
    ...mesh,
    cellZones: withBackgroundZones(own, background, cellZones),
    faceZones: faceZonesOf(mesh, translation.zones),
  };
  const { patches, patchOf, warnings } = patchesOf(mesh, translation, background, back);
  coverSides(mesh, translation, patchOf);
  giveBackSides(mesh, translation, patchOf);
  const named = withPatches(zoned, patches, patchOf);
  const kept = named.patches.filter(({ faces, partner }) => faces > 0 || partner || translation.keepsEmptyPatches);
  return { mesh: { ...named, patches: kept, cyclics: cyclicsOf(kept) }, warnings };
}

function patchesOf(
  mesh: PolyMesh,
  { boundaries, splitSides }: Translation,
  background: Background,
  back: Background['rotate'],
): { patches: PatchDefinition[]; patchOf: Int32Array; warnings: string[] } {
  const patches = boundaries.map(({ patch }) => patch);
  const patchOf = new Int32Array(mesh.owner.length - mesh.neighbour.length);
  const nearestPatch = splitSides.length > 0 ? patchFinder(background) : undefined;
  for (const { name, type, transform, startFace, faces } of mesh.patches) {
    const first = startFace - mesh.neighbour.length;
    if (splitSides.includes(name)) {
      for (let at = 0; at < faces; at++) patchOf[first + at] = nearestPatch!(mean(cornersOfFace(mesh, startFace + at)));
      continue;
    }
    const place = boundaries.findIndex(({ own }) => own === name);
    patchOf.fill(place, first, first + faces);
    if (type === 'cyclic' && transform?.type === 'translational') {
      const separation = vectorAt(inFrame(Float64Array.from(transform.separation), back), 0);
      patches[place] = { ...patches[place], transform: { type: 'translational', separation } };
    }
  }
  return { patches, patchOf, warnings: adoptStrayFaces(mesh, patches, patchOf) };
}

/** A face is on a surface if its centre is within this share of its width. */
const ON_SURFACE = 0.01;

/** Gives the faces of the sides to the surfaces that lie on them. A cyclic side keeps its own. */
function coverSides(mesh: PolyMesh, { overSides, boundaries }: Translation, patchOf: Int32Array): void {
  for (const { side, own, xyz } of overSides) {
    const { startFace = 0, faces = 0 } = mesh.patches.find(({ name, partner }) => name === side && !partner) ?? {};
    const queries = queriesOf(asTriangles(xyz));
    const place = boundaries.findIndex((boundary) => boundary.own === own);
    for (let face = startFace; face < startFace + faces; face++) {
      const reach = ON_SURFACE * Math.sqrt(length(areaVectorOf(mesh, face)));
      if (queries.nearest(mean(cornersOfFace(mesh, face)), reach)) patchOf[face - mesh.neighbour.length] = place;
    }
  }
}

/** A cell that had to be given up beside a zone's surface leaves faces there. The case's fields know no patch for them, so they join the nearest wall. */
function adoptStrayFaces(mesh: PolyMesh, patches: readonly PatchDefinition[], patchOf: Int32Array): string[] {
  if (!patchOf.includes(-1)) return [];
  const rows = [...patchOf.keys()];
  const centres = rows.map((row) => mean(cornersOfFace(mesh, mesh.neighbour.length + row)));
  const strays = rows.filter((row) => patchOf[row] < 0);
  const hosts = ['wall', 'patch']
    .map((type) => rows.filter((row) => patches[patchOf[row]]?.type === type))
    .find(({ length }) => length > 0);
  if (!hosts)
    throw new MeshError(
      'invalid-mesh',
      'a cell beside a zone was given up, and there is no wall for its faces to join',
      { position: centres[strays[0]], remedy: 'Change the levels there.' },
    );
  for (const row of strays) patchOf[row] = patchOf[leastBy(hosts, (host) => distance(centres[host], centres[row]))!];
  return [
    `${counted(strays.length, 'face')} left by cells that were given up beside a zone joined the nearest wall, the first ${patches[patchOf[strays[0]]].name} at ${formatPosition(centres[strays[0]])}.`,
  ];
}

/** The background's patches are the first of the mesh. */
function patchFinder({ faces }: Background): (point: Vector) => number {
  const ofPatches = faces.map((own) => ({ xyz: trianglesOfFaces(own) }));
  const patchOf = ofPatches.flatMap(({ xyz }, patch) => Array<number>(xyz.length / 9).fill(patch));
  const queries = queriesOf(asTriangles(joined(ofPatches)));
  return (point) => patchOf[queries.nearest(point)!.triangle];
}

/** Returns a test of whether a cell can be reached from some points without crossing a face zone. */
function reachedFrom(mesh: PolyMesh, points: readonly Vector[]): (cell: number) => boolean {
  const isClosed = new Uint8Array(mesh.owner.length);
  for (const { faces } of mesh.faceZones ?? []) for (const face of faces) isClosed[face] = 1;
  const forest = new Int32Array(mesh.cells);
  mesh.neighbour.forEach((cell, face) => isClosed[face] || unite(forest, cell, mesh.owner[face]));
  const roots = cellsHolding(mesh, points).flatMap((cell) => (cell < 0 ? [] : findRoot(forest, cell)));
  return (cell) => roots.includes(findRoot(forest, cell));
}

function cellZonesOf(mesh: PolyMesh, { cellZones: rules, regions }: ZoneRules): CellZone[] {
  const names = [...new Set(rules.map(({ name }) => name))];
  const unzoned = regions.find(({ name }) => name === 'none')?.own;
  const made = (mesh.cellZones ?? []).filter(({ name }) => name !== unzoned);
  // A zone of the mesher's that is in no rule is the inside of a surface whose outside is the zone.
  const places = made.map(({ name }) => names.indexOf(rules.find(({ own }) => own.includes(name))?.name ?? ''));
  const before = zoneOfCells(names.length > 0 ? mesh.cells : 0, made);
  const zoneOf = before.map((zone) => places[zone] ?? -1);
  for (const { name, rest } of rules.toSorted((a, b) => Number(a.rest === 'all') - Number(b.rest === 'all'))) {
    if (!rest) continue;
    const isIn = rest === 'all' ? (cell: number): boolean => before[cell] < 0 : reachedFrom(mesh, rest);
    for (let cell = 0; cell < mesh.cells; cell++)
      if (zoneOf[cell] < 0 && isIn(cell)) zoneOf[cell] = names.indexOf(name);
  }
  return names.map((name, zone) => ({ name, cells: identity(mesh.cells).filter((cell) => zoneOf[cell] === zone) }));
}

/** The background's zones come first. A cell is in that of its base cell, unless a surface gives it one. */
function withBackgroundZones(
  mesh: PolyMesh,
  { cellZones, cells, bounds, counts = [1, 1, 1] }: Background,
  ofSurfaces: readonly CellZone[],
): CellZone[] {
  if (cellZones.length === 0) return [...ofSurfaces];
  const placeOf = (boxes: Float64Array, cell: number): number =>
    AXES.reduce<number>((place, axis) => {
      const share =
        ((boxes[6 * cell + axis] + boxes[6 * cell + axis + 3]) / 2 - bounds[axis]) / (bounds[axis + 3] - bounds[axis]);
      return place * counts[axis] + Math.max(0, Math.min(counts[axis] - 1, Math.floor(share * counts[axis])));
    }, 0);
  const baseCellAt = new Int32Array(counts[0] * counts[1] * counts[2]);
  for (let cell = 0; cell < cells.volumes.length; cell++) baseCellAt[placeOf(cells.boxes, cell)] = cell;
  const { boxes } = cellBoxesOf(mesh);
  const zoneOf = zoneOfCells(mesh.cells, ofSurfaces);
  const kept = cellZones.map(({ name, has }) => ({
    name,
    cells: identity(mesh.cells).filter((cell) =>
      zoneOf[cell] < 0 ? has[baseCellAt[placeOf(boxes, cell)]] : ofSurfaces[zoneOf[cell]].name === name,
    ),
  }));
  return [...kept, ...ofSurfaces.filter(({ name }) => !kept.some((zone) => zone.name === name))];
}

function faceZonesOf(mesh: PolyMesh, { faceZones: rules, regions }: ZoneRules): FaceZone[] {
  const zone = (name: string, faces: readonly (readonly [number, number])[]): FaceZone => ({
    name,
    faces: Int32Array.from(faces, ([face]) => face),
    isFlipped: Uint8Array.from(faces, ([, isFlipped]) => isFlipped),
  });
  const ofSurfaces = rules.map(({ name, own, patches }) =>
    zone(name, [
      ...(mesh.faceZones ?? [])
        .filter((each) => own.includes(each.name))
        .flatMap(({ faces, isFlipped }) => Array.from(faces, (face, at) => [face, isFlipped[at]] as const)),
      ...mesh.patches
        .filter((patch) => patches.includes(patch.name))
        .flatMap(({ startFace, faces }) => Array.from({ length: faces }, (_, at) => [startFace + at, 1] as const)),
    ]),
  );
  if (regions.length < 2) return ofSurfaces;
  // The unzoned region counts as the last.
  const ordered = regions.toSorted((a, b) => Number(a.name === 'none') - Number(b.name === 'none'));
  const regionOf = zoneOfCells(
    mesh.cells,
    ordered.map(({ own }) => mesh.cellZones!.find(({ name }) => name === own)!),
  );
  const between = new Map<number, [number, number][]>();
  mesh.neighbour.forEach((cell, face) => {
    const [a, b] = [regionOf[mesh.owner[face]], regionOf[cell]];
    if (a === b || a < 0 || b < 0) return;
    const pair = Math.min(a, b) * ordered.length + Math.max(a, b);
    if (!between.has(pair)) between.set(pair, []);
    between.get(pair)!.push([face, Number(a > b)]);
  });
  const nameOf = (pair: number): string =>
    `${ordered[Math.floor(pair / ordered.length)].name}_to_${ordered[pair % ordered.length].name}`;
  return [
    ...ofSurfaces,
    ...Array.from(between, ([pair, faces]) => zone(nameOf(pair), faces)).toSorted((a, b) => (a.name < b.name ? -1 : 1)),
  ];
}
