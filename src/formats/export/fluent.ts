// This file writes a mesh as the text of Fluent's .msh. Its numbers are hexadecimal and count from 1, and each zone is a
// run of cells or of faces.
import { groupByKey, identity } from '../../../kernels/basic/lists.js';
import { CellFaces, type CellShape } from '../mesh/cell-shapes.js';
import type { Patch, PolyMesh } from '../mesh/poly-mesh.js';
import { cellGroupsOf, kindOf, lines, type BoundaryKind, type CellGroups, type Exported } from './common.js';
import { DistinctNames } from './names.js';

const MAX_NAME = 200;

const ELEMENT_TYPES: Record<CellShape, number> = { tetrahedron: 2, hexahedron: 4, pyramid: 5, wedge: 6, polyhedron: 7 };
const FACE_TYPES = {
  interior: 2,
  wall: 3,
  'pressure-outlet': 5,
  symmetry: 7,
  shadow: 8,
  'velocity-inlet': 10,
  periodic: 12,
  interface: 24,
};
type FaceType = keyof typeof FACE_TYPES;
const TYPE_OF_KIND: Record<BoundaryKind, FaceType> = {
  wall: 'wall',
  symmetry: 'symmetry',
  inlet: 'velocity-inlet',
  outlet: 'pressure-outlet',
  open: 'pressure-outlet',
  periodic: 'periodic',
  interface: 'interface',
};
/** Each face of such a zone starts with its number of points. A mixed zone has only triangles and quadrilaterals. */
const MIXED = 0;
const POLYGONAL = 5;

interface FaceZone {
  readonly name: string;
  readonly type: FaceType;
  readonly faces: Int32Array;
  readonly patch?: Patch;
}

const hex = (value: number): string => value.toString(16);

/** Returns the zones of internal faces, and whether each face is to be turned over so that its zone faces one way. */
function interiorZones(
  { owner, neighbour, faceZones = [] }: PolyMesh,
  { groupOf }: CellGroups,
  cellNames: readonly string[],
  names: DistinctNames,
): { zones: FaceZone[]; isTurned: Uint8Array } {
  const zoneOf = new Int32Array(neighbour.length).fill(-1);
  const isTurned = new Uint8Array(owner.length);
  const zoneNames: string[] = [];
  for (const { name, faces, isFlipped } of faceZones) {
    const zone = zoneNames.length;
    faces.forEach((face, at) => {
      if (face >= neighbour.length || zoneOf[face] >= 0) return;
      zoneNames[zone] ??= names.of('the face zone', name);
      zoneOf[face] = zone;
      isTurned[face] = isFlipped[at];
    });
  }
  const zoneOfPair = new Map<number, number>();
  for (let face = 0; face < neighbour.length; face++) {
    if (zoneOf[face] >= 0) continue;
    const low = Math.min(groupOf[owner[face]], groupOf[neighbour[face]]);
    const high = Math.max(groupOf[owner[face]], groupOf[neighbour[face]]);
    const pair = low * cellNames.length + high;
    if (!zoneOfPair.has(pair)) {
      const name = low === high ? `interior-${cellNames[low]}` : `${cellNames[low]}_to_${cellNames[high]}`;
      zoneOfPair.set(pair, zoneNames.push(names.own(name)) - 1);
    }
    zoneOf[face] = zoneOfPair.get(pair)!;
    isTurned[face] = Number(groupOf[owner[face]] !== low);
  }
  const { starts, order } = groupByKey(zoneOf, zoneNames.length);
  const zones = zoneNames.map((name, zone): FaceZone => ({
    name,
    type: 'interior',
    faces: order.subarray(starts[zone], starts[zone + 1]),
  }));
  return { zones, isTurned };
}

function boundaryZones({ patches }: PolyMesh, names: DistinctNames): FaceZone[] {
  return patches
    .filter(({ faces }) => faces > 0)
    .map((patch, index, all) => {
      const type = TYPE_OF_KIND[kindOf(patch)];
      const isShadow = type === 'periodic' && all.slice(0, index).some(({ name }) => name === patch.partner);
      const faces = identity(patch.faces).map((at) => patch.startFace + at);
      return { name: names.of('the patch', patch.name), type: isShadow ? 'shadow' : type, faces, patch };
    });
}

export function fluentFile(mesh: PolyMesh): Exported {
  const { points, faceOffsets, facePoints, owner, neighbour } = mesh;
  const names = new DistinctNames(MAX_NAME);
  const groups = cellGroupsOf(mesh);
  const boundaries = boundaryZones(mesh, names);
  const cellNames = groups.names.map((name) =>
    name === undefined ? names.own('fluid') : names.of('the cell zone', name),
  );
  const { zones: interiors, isTurned } = interiorZones(mesh, groups, cellNames, names);
  let nextFace = 1;
  // The points are zone 1, and the cells' zones follow.
  const faceZones = [...interiors, ...boundaries].map((zone, index) => {
    const first = nextFace;
    nextFace += zone.faces.length;
    return { ...zone, id: 2 + cellNames.length + index, first, run: `${hex(first)} ${hex(nextFace - 1)}` };
  });
  const numberOf = new Int32Array(mesh.cells);
  groups.order.forEach((cell, at) => (numberOf[cell] = at + 1));

  /** A face's normal points into the first of its two cells, and on the boundary the second is 0. */
  function faceLine(face: number): string {
    const [start, end] = [faceOffsets[face], faceOffsets[face + 1]];
    let text = hex(end - start);
    for (let at = start; at < end; at++) text += ` ${hex(facePoints[isTurned[face] ? at : start + end - 1 - at] + 1)}`;
    const own = hex(numberOf[owner[face]]);
    const other = face < neighbour.length ? hex(numberOf[neighbour[face]]) : '0';
    return isTurned[face] ? `${text} ${other} ${own}` : `${text} ${own} ${other}`;
  }

  function* parts(): Generator<string> {
    const pointCount = points.length / 3;
    yield `(0 "Written by hexcut")\n(2 3)\n(10 (0 1 ${hex(pointCount)} 0 3))\n`;
    yield `(12 (0 1 ${hex(mesh.cells)} 0 0))\n(13 (0 1 ${hex(owner.length)} 0 0))\n`;
    yield `(10 (1 1 ${hex(pointCount)} 1 3)(\n`;
    yield* lines(pointCount, (point) => `${points[3 * point]} ${points[3 * point + 1]} ${points[3 * point + 2]}`);
    yield '))\n';
    const cells = new CellFaces(mesh);
    for (const group of cellNames.keys()) {
      const [start, end] = [groups.starts[group], groups.starts[group + 1]];
      yield `(12 (${hex(2 + group)} ${hex(start + 1)} ${hex(end)} 1 ${MIXED})(\n`;
      yield* lines(end - start, (at) => `${ELEMENT_TYPES[cells.shapeOf(groups.order[start + at])]}`);
      yield '))\n';
    }
    for (const { id, run, type, faces } of faceZones) {
      const hasPolygon = faces.some((face) => faceOffsets[face + 1] - faceOffsets[face] > 4);
      yield `(13 (${hex(id)} ${run} ${hex(FACE_TYPES[type])} ${hasPolygon ? POLYGONAL : MIXED})(\n`;
      yield* lines(faces.length, (at) => faceLine(faces[at]));
      yield '))\n';
    }
    for (const { id, first, type, faces, patch } of faceZones) {
      const shadow = type === 'periodic' && faceZones.find((other) => other.patch?.name === patch!.partner);
      if (!shadow) continue;
      yield `(18 (1 ${hex(faces.length)} ${hex(id)} ${hex(shadow.id)})(\n`;
      yield* lines(faces.length, (at) => `${hex(first + at)} ${hex(shadow.first + at)}`);
      yield '))\n';
    }
    // Only here is a zone's id decimal.
    for (const [group, name] of cellNames.entries()) yield `(39 (${2 + group} fluid ${name})())\n`;
    for (const { id, type, name } of faceZones) yield `(39 (${id} ${type} ${name})())\n`;
  }
  return { parts: parts(), warnings: names.warnings };
}
