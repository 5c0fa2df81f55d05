// A pyramid of volume 8 on a square base, in each format of indexed polygons.
import { deflateSync } from 'node:zlib';

const POINTS = [
  [-1, 0, 0],
  [1, 0, 0],
  [1, 2, 0],
  [-1, 2, 0],
  [0.5, 1, 6],
];
const FACES = [
  [0, 3, 2, 1],
  [0, 1, 4],
  [1, 2, 4],
  [2, 3, 4],
  [3, 0, 4],
];
const REGIONS = [1, 2, 2, 2, 2];
const ENDS = [4, 7, 10, 13, 16];
const COUNTED = FACES.map((face) => [face.length, ...face]);

const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
function binary(Type, values, isBig) {
  const bytes = Buffer.from(Type.from(values.flat(), Type === BigInt64Array ? BigInt : Number).buffer);
  return isBig ? bytes[`swap${8 * Type.BYTES_PER_ELEMENT}`]() : bytes;
}
const rows = (values) => values.map((row) => `${[row].flat().join(' ')}\n`).join('');

function ply(format) {
  const data = (Type, values) => (format === 'ascii' ? rows(values) : binary(Type, values, format.includes('big')));
  return join(
    `ply\nformat ${format} 1.0\nelement vertex 5\n${['nx', 'x', 'y', 'z'].map((name) => `property float ${name}\n`).join('')}`,
    'element face 5\nproperty list int int vertex_indices\nend_header\n',
    data(
      Float32Array,
      POINTS.map((point) => [NaN, ...point]),
    ),
    data(Int32Array, COUNTED),
  );
}

function vtk(format, version, isGrid) {
  const data = (Type, values) => (format === 'ASCII' ? rows(values) : join(binary(Type, values, true), '\n'));
  const section = isGrid ? 'CELLS' : 'POLYGONS';
  return join(
    `# vtk DataFile Version ${version}\n\n${format}\nDATASET ${isGrid ? 'UNSTRUCTURED_GRID' : 'POLYDATA'}\nPOINTS 5 double\n`,
    data(Float64Array, POINTS),
    'METADATA\nINFORMATION 0\n\n',
    version < 5
      ? join(`${section} 5 21\n`, data(Int32Array, COUNTED))
      : join(
          `${section} 6 16\nOFFSETS vtktypeint64\n`,
          data(BigInt64Array, [0, ...ENDS]),
          'CONNECTIVITY vtktypeint64\n',
          data(BigInt64Array, FACES),
        ),
    isGrid ? join('CELL_TYPES 5\n', data(Int32Array, [9, 5, 5, 5, 5])) : '',
    'POINT_DATA 5\nNORMALS n float\n',
    data(Float32Array, POINTS),
    `CELL_DATA 5\n${isGrid ? 'SCALARS region int\nLOOKUP_TABLE default' : 'FIELD f 1\nregion 1 5 int'}\n`,
    data(Int32Array, REGIONS),
  );
}

function vtp(form, { bits = 32, isPacked = false, isBig = false } = {}) {
  let appended = join();
  function array(name, Type, values) {
    const start = `<DataArray type="${Type.name.replace('Array', '')}" Name="${name}"`;
    if (form === 'ascii') return `${start} format="ascii">${rows(values)}</DataArray>`;
    const bytes = binary(Type, values, isBig);
    const blocks = isPacked ? [bytes.subarray(0, 16), bytes.subarray(16)].map((block) => deflateSync(block)) : [bytes];
    const sizes = [...(isPacked ? [2, 64, 0] : []), ...blocks.map(({ length }) => length)];
    const parts = [binary(bits === 32 ? Int32Array : BigInt64Array, sizes, isBig), join(...blocks)];
    const encoded = join(...parts.map((part) => (form === 'raw' ? part : part.toString('base64'))));
    if (form === 'inline') return `${start} format="binary">\n${encoded.toString()}\n</DataArray>`;
    appended = join(appended, encoded);
    return `${start} format="appended" offset="${appended.length - encoded.length}"/>`;
  }
  const xml = `<VTKFile type="PolyData" byte_order="${isBig ? 'Big' : 'Little'}Endian" header_type="UInt${bits}"${isPacked ? ' compressor="vtkZLibDataCompressor"' : ''}>
<PolyData><Piece NumberOfPoints="5" NumberOfPolys="5"><CellData>${array('region', Int32Array, REGIONS)}</CellData>
<Points>${array('Points', Float32Array, POINTS)}</Points>
<Polys>${array('connectivity', Int32Array, FACES)}${array('offsets', Int32Array, ENDS)}</Polys></Piece></PolyData>`;
  return join(
    xml,
    appended.length > 0 ? join(`<AppendedData encoding="${form}">\n_`, appended, '\n</AppendedData>') : '',
    '</VTKFile>\n',
  );
}

function nastran(names, card) {
  const spelled = (value) => ({ 0: '', 0.5: '5.-1', 6: '.6+1', 2: '2.D0' })[value] ?? `${value}.`;
  const faces = FACES.map((face, at) =>
    card(face.length === 3 ? 'CTRIA3' : 'CQUAD4', [at + 1, REGIONS[at], ...face.map((id) => 10 + id)]),
  );
  const grids = POINTS.map((point, at) => card('GRID', [10 + at, '', ...point.map(spelled)]));
  return `BEGIN BULK\n${[...faces, ...grids, names].join('\n')}\nENDDATA\n`;
}
const columns = (first, fields, width) => first.padEnd(8) + fields.map((field) => `${field}`.padStart(width)).join('');
const list = (items) => `${items.length}\n(\n${items.join('\n')}\n)\n`;
const POINT_LIST = list(POINTS.map((point) => `(${point.join(' ')})`));
const TRIANGLES = ['((0 3 2) 0)', '((0 2 1) 0)', ...FACES.slice(1).map((face) => `((${face.join(' ')}) 1)`)];
const NUMBERED = ['region1', 'region2'];
const NAMED = ['base', 'sides'];

export const EDGE_MESH = `FoamFile\n{\nformat ascii;\nclass featureEdgeMesh;\n}\n// points\n${POINT_LIST}2((0 1) (1 4))\n`;

/** Each is a name, contents, and the names of its solids. */
export const POLYGON_FILES = [
  ['ascii.ply', ply('ascii'), ['ascii']],
  ['little.ply', ply('binary_little_endian'), ['little']],
  ['big.ply', ply('binary_big_endian'), ['big']],
  ['old.vtk', vtk('ASCII', 4.2, false), NUMBERED],
  ['new-grid.vtk', vtk('ASCII', 5.1, true), NUMBERED],
  ['old-binary-grid.vtk', vtk('BINARY', 4.2, true), NUMBERED],
  ['new-binary.vtk', vtk('BINARY', 5.1, false), NUMBERED],
  ['ascii.vtp', vtp('ascii'), NUMBERED],
  ['inline.vtp', vtp('inline', { bits: 64 }), NUMBERED],
  ['raw.vtp', vtp('raw', { isBig: true }), NUMBERED],
  ['raw-zlib.vtp', vtp('raw', { bits: 64, isPacked: true }), NUMBERED],
  ['base64-zlib.vtp', vtp('base64', { isPacked: true }), NUMBERED],
  [
    'small.nas',
    nastran('$HMNAME COMP   1"base"\n$HMNAME PROP   2"sides" 4', (name, fields) => columns(name, fields, 8)),
    NAMED,
  ],
  [
    'large.nas',
    nastran(
      '$ANSA_NAME_COMMENT;1;PSHELL;base;;NO;\n$ANSA_NAME;2;PSHELL;~\n$sides',
      (name, fields) => `${columns(`${name}*`, fields.slice(0, 4), 16)}*A\n${columns('*A', fields.slice(4), 16)}`,
    ),
    NAMED,
  ],
  ['free.nas', nastran('$ base\nPSHELL,1,1', (name, fields) => [name, ...fields].join()), ['base', 'property2']],
  ['a.fms', `${list(['base wall', 'sides\nempty'])}${POINT_LIST}${list(TRIANGLES)}0()\n0()\n0()\n0()\n`, NAMED],
];
