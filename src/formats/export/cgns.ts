// This file describes a mesh as a tree of CGNS nodes: one unstructured zone of NGON_n faces and NFACE_n cells.
import { CellFaces } from '../mesh/cell-shapes.js';
import type { PolyMesh } from '../mesh/poly-mesh.js';
import { cgnsBytes, type CgnsNode } from './cgns-hdf5.js';
import { kindOf, type BoundaryKind, type Exported } from './common.js';
import { DistinctNames } from './names.js';

const MAX_NAME = 32;
/** This is the first version whose polyhedra have ElementStartOffset. */
const VERSION = 4;
const NGON_N = 22;
const NFACE_N = 23;
/** A patch's name is that of nodes beside these. */
const RESERVED = [
  'Zone',
  'ZoneType',
  'Volume',
  'FamilyName',
  'ZoneBC',
  'GridCoordinates',
  'InternalFaces',
  'Cells',
  'DataClass',
  'DimensionalUnits',
];

const BC_TYPES: Record<BoundaryKind, string> = {
  wall: 'BCWall',
  symmetry: 'BCSymmetryPlane',
  inlet: 'BCInflow',
  outlet: 'BCOutflow',
  open: 'BCFarfield',
  periodic: 'BCGeneral',
  interface: 'BCGeneral',
};

const node = (name: string, label: string, data?: CgnsNode['data'], ...children: CgnsNode[]): CgnsNode => ({
  name,
  label,
  data,
  children,
});
const array = (name: string, data: CgnsNode['data'], ...children: CgnsNode[]): CgnsNode =>
  node(name, 'DataArray_t', data, ...children);
const location = (kind: string): CgnsNode => node('GridLocation', 'GridLocation_t', kind);
const pointList = (ids: Int32Array): CgnsNode => ({
  ...node('PointList', 'IndexArray_t', ids),
  shape: [ids.length, 1],
});

function section(name: string, type: number, first: number, offsets: Int32Array, connectivity: Int32Array): CgnsNode {
  return node(
    name,
    'Elements_t',
    Int32Array.of(type, 0),
    node('ElementRange', 'IndexRange_t', Int32Array.of(first + 1, first + offsets.length - 1)),
    array('ElementStartOffset', offsets),
    array('ElementConnectivity', connectivity),
  );
}

function faceSection({ faceOffsets, facePoints }: PolyMesh, name: string, first: number, count: number): CgnsNode {
  const offsets = faceOffsets.slice(first, first + count + 1).map((offset) => offset - faceOffsets[first]);
  const points = facePoints.subarray(faceOffsets[first], faceOffsets[first + count]).map((point) => point + 1);
  return section(name, NGON_N, first, offsets, points);
}

/** A face whose normal points into the cell has a minus sign. */
function cellSection(mesh: PolyMesh): CgnsNode {
  const { starts, faces } = new CellFaces(mesh);
  for (let cell = 0; cell < mesh.cells; cell++)
    for (let at = starts[cell]; at < starts[cell + 1]; at++)
      faces[at] = mesh.owner[faces[at]] === cell ? faces[at] + 1 : -1 - faces[at];
  return section('Cells', NFACE_N, mesh.owner.length, starts, faces);
}

function coordinates({ points }: PolyMesh): CgnsNode {
  const along = (axis: number): Float64Array =>
    new Float64Array(points.length / 3).map((_, point) => points[3 * point + axis]);
  const ofLength = node('DimensionalExponents', 'DimensionalExponents_t', Float32Array.of(0, 1, 0, 0, 0));
  const arrays = ['X', 'Y', 'Z'].map((letter, axis) => array(`Coordinate${letter}`, along(axis), ofLength));
  return node('GridCoordinates', 'GridCoordinates_t', undefined, ...arrays);
}

const UNITS = ['Kilogram', 'Meter', 'Second', 'Kelvin', 'Radian'];

export async function cgnsFile(mesh: PolyMesh): Promise<Exported> {
  const { owner, neighbour, cellZones = [], faceZones = [] } = mesh;
  const names = new DistinctNames(MAX_NAME, RESERVED);
  const patches = mesh.patches
    .filter(({ faces }) => faces > 0)
    .map((patch) => ({ ...patch, name: names.of('the patch', patch.name), condition: BC_TYPES[kindOf(patch)] }));
  const conditions = patches.map(({ name, startFace, faces }) =>
    node(
      name,
      'BC_t',
      'FamilySpecified',
      location('FaceCenter'),
      { ...node('PointRange', 'IndexRange_t', Int32Array.of(startFace + 1, startFace + faces)), shape: [2, 1] },
      node('FamilyName', 'FamilyName_t', name),
    ),
  );
  const subregion = (name: string, dimension: 2 | 3, ids: Int32Array): CgnsNode[] =>
    ids.length === 0
      ? []
      : [
          node(
            names.of(dimension === 3 ? 'the cell zone' : 'the face zone', name),
            'ZoneSubRegion_t',
            Int32Array.of(dimension),
            location(dimension === 3 ? 'CellCenter' : 'FaceCenter'),
            pointList(ids.map((id) => id + 1 + (dimension === 3 ? owner.length : 0))),
          ),
        ];
  const zone = node(
    'Zone',
    'Zone_t',
    Int32Array.of(mesh.points.length / 3, mesh.cells, 0),
    node('ZoneType', 'ZoneType_t', 'Unstructured'),
    node('FamilyName', 'FamilyName_t', 'Volume'),
    coordinates(mesh),
    ...(neighbour.length > 0 ? [faceSection(mesh, 'InternalFaces', 0, neighbour.length)] : []),
    ...patches.map(({ name, startFace, faces }) => faceSection(mesh, name, startFace, faces)),
    cellSection(mesh),
    node('ZoneBC', 'ZoneBC_t', undefined, ...conditions),
    ...cellZones.flatMap(({ name, cells }) => subregion(name, 3, cells)),
    // The zone of a baffle or of a sliding interface has a patch's faces, and adds nothing to it.
    ...faceZones.flatMap(({ name, faces }) =>
      subregion(
        name,
        2,
        faces.filter((face) => face < neighbour.length),
      ),
    ),
  );
  const base = node(
    'Base',
    'CGNSBase_t',
    Int32Array.of(3, 3),
    node('DataClass', 'DataClass_t', 'Dimensional'),
    {
      ...node('DimensionalUnits', 'DimensionalUnits_t', UNITS.map((unit) => unit.padEnd(MAX_NAME)).join('')),
      shape: [UNITS.length, MAX_NAME],
    },
    ...patches.map(({ name, condition }) =>
      node(name, 'Family_t', undefined, node('FamilyBC', 'FamilyBC_t', condition)),
    ),
    node('Volume', 'Family_t'),
    { ...zone, shape: [3, 1] },
  );
  const version = node('CGNSLibraryVersion', 'CGNSLibraryVersion_t', Float32Array.of(VERSION));
  return { parts: await cgnsBytes([version, base]), warnings: names.warnings };
}
