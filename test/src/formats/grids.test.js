import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { blockFaces } from '../../../dist/src/case/geometry.js';
import { readGeometry } from '../../../dist/src/formats/surface/index.js';
import { asBinary, asText, block, cart3d, fast, patran, patranOf, plot3d } from '../../support/formats.js';
import { namesOf, read, shapeOf } from '../../support/reading.js';
import { scratch } from '../../support/scratch.js';
import { areaOf, box, pointsOf, trianglesOf, volumeOf } from '../../support/shapes.js';

const brick = box([0, -1.5, 0.25], [1, 2, 3]);
const fortran = (value) => value.toExponential(8).replace('e', 'D');
const ENCODINGS = [
  ['text', asText],
  ['text with D exponents and CRLF', (records) => asText(records, fortran).replaceAll('\n', '\r\n')],
  ['text with decimal commas', (records) => asText(records).replaceAll('.', ',')],
  ['text with commas between', (records) => asText(records).replace(/(?<=\d) /g, ', ')],
  ['UTF-16 text', (records) => Buffer.from(`\ufeff${asText(records)}`, 'utf16le')],
  ['gzipped binary', (records) => gzipSync(asBinary(records))],
  ...['LE', 'BE'].flatMap((order) =>
    [4, 8].flatMap((realBytes) =>
      [0, 4, 8].map((markBytes) => [
        `${order} real*${realBytes} with marks of ${markBytes}`,
        (records) => asBinary(records, { order, realBytes, markBytes }),
      ]),
    ),
  ),
];

const sheet = (z) => block([4, 3, 1], (i, j) => [0.5 * i, 1.25 * j, z]);
const volume = (x = 0) => block([3, 4, 5], (i, j, k) => [x + 0.5 * i, j, 0.25 * k]);
const faces = (text) => ({ blockFaces: blockFaces.parse(text) });

describe.each(ENCODINGS)('as %s, under no extension', (_, encode) => {
  test.each([
    ['Cart3D', cart3d(brick, (triangle) => (triangle < 4 ? 2 : 7)), ['component2', 'component7']],
    ['Cart3D', cart3d(brick, null), ['a']],
    ['FAST', fast(brick, [0, 1, 2, 4]), ['tag3']],
  ])('%s gives its triangles (%#)', async (format, records, names) => {
    const soup = await read('a', encode(records));
    expect([[...soup.xyz], namesOf(soup), soup.warnings]).toEqual([trianglesOf(brick).flat(2), names, []]);
    expect(soup.files[0].format).toContain(format);
  });

  test.each([
    [2, {}],
    [2, { isBlanked: true }],
    [1, {}],
    [1, { isCounted: false }],
    [1, { isCounted: false, isBlanked: true }],
  ])('PLOT3D of %i block(s), %o, gives its sheets', async (count, form) => {
    const soup = await read('a', encode(plot3d([sheet(1), sheet(3)].slice(0, count), form)));
    expect([soup.count, areaOf(shapeOf(soup)), volumeOf(shapeOf(soup))]).toEqual([
      12 * count,
      3.75 * count,
      expect.closeTo(1.25 * count ** 2),
    ]);
  });

  test.each([{}, { isByPlanes: true }, { isByPlanes: true, isBlanked: true }])(
    'a PLOT3D volume, %o, gives its outside',
    async (form) => {
      const soup = await read('a', encode(plot3d([volume(0), volume(1)], form)), faces('all'));
      expect([areaOf(shapeOf(soup)), volumeOf(shapeOf(soup)), soup.solids.length]).toEqual([22, expect.closeTo(6), 10]);
    },
  );
});

test.each([
  ['2:jMin', ['block2_jMin'], 1],
  ['kmax', ['block1_kMax', 'block2_kMax'], 6],
  ['1:iMin:1-3:2-4,1:jMax', ['block1_iMin', 'block1_jMax'], 2],
])('--block-faces %s chooses those faces', async (text, names, area) => {
  const soup = await read('a.x', asText(plot3d([volume(0), volume(5)])), faces(text));
  expect([namesOf(soup), areaOf(shapeOf(soup))]).toEqual([names, area]);
});

test.each([2, 3, 9])('a curved volume of %i planes reads the same whole, by planes and by points', async (planes) => {
  const shell = block([12, 5, planes], (i, j, k) => [(1 + k) * Math.cos(i / 4), (1 + k) * Math.sin(i / 4), 0.3 * j]);
  const whole = plot3d([shell]);
  const orders = [whole, plot3d([shell], { isByPlanes: true }), whole.with(2, [{ reals: shell.points.flat() }])];
  const soups = await Promise.all(orders.map((records) => read('a.x', asText(records), faces('kMin'))));
  for (const soup of soups)
    expect([areaOf(shapeOf(soup)), soup.warnings]).toEqual([expect.closeTo(11 * 2 * Math.sin(1 / 8) * 1.2, 9), []]);
});

test('numbers that make no smooth grid are read with a warning', async () => {
  const jumble = block([9, 9, 1], (i, j) => [1, 2, 3].map((axis) => Math.sin(1e3 * axis * (1 + i + 9 * j) ** 2)));
  expect((await read('a.x', asText(plot3d([jumble])))).warnings.join()).toContain('no smooth grid');
});

test("Fortran's repeat counts and touching columns are read", async () => {
  const soup = await read('a.x', '2 2 1\n0.0-2.0E+00 0.0-2.0E+00\n2*0. 2*3.\n4*0.1-100\n');
  expect([areaOf(shapeOf(soup)), soup.xyz[2]]).toEqual([6, 1e-101]);
});

test('a FAST grid takes names from its .mapbc, and with no triangles gives the outside of its cells', async () => {
  const file = scratch('a.fgrid', asText(fast(brick)));
  writeFileSync(file.replace('fgrid', 'mapbc'), '1\n3 4000 main wing\n');
  expect(namesOf(await readGeometry([file]))).toEqual(['main wing']);
  writeFileSync(file.replace('fgrid', 'mapbc'), '#\n3 4 1 0 0 tail\n');
  expect(namesOf(await readGeometry([file]))).toEqual(['tail']);
  const cells = { positions: [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 3, 0, 0, -3], indices: [] };
  const soup = await read('a', asText(fast(cells, [0, 1, 2, 3, 0, 2, 1, 4])));
  expect([soup.count, volumeOf(shapeOf(soup))]).toEqual([6, 1]);
});

test.each([
  ['in columns', (text) => text],
  ['with CRLF and D exponents', (text) => text.replaceAll('\n', '\r\n').replace(/E(?=[+-])/g, 'D')],
  ['between spaces', (text) => text.replace(/(?<=\d)-/g, ' -').replace(/ +/g, ' ')],
])('PATRAN %s gives its triangles and components', async (_, saved) => {
  const soup = await read('a', saved(patranOf(brick, { LID: [1, 2] })));
  expect([[...soup.xyz], namesOf(soup), soup.warnings]).toEqual([trianglesOf(brick).flat(2), ['LID', 'a'], []]);
});

test('PATRAN solid elements give their outside', async () => {
  const soup = await read('a.pat', patran(pointsOf(brick), [[0, 1, 2, 3, 4, 5, 6, 7]]));
  expect(volumeOf(shapeOf(soup))).toBeCloseTo(volumeOf(brick));
});

const [BAR, TRIANGLE, PYRAMID, HEXAHEDRON] = [2, 3, 5, 8].map((nodes) => [0, 1, 2, 3, 4, 5, 6, 7].slice(0, nodes));
test.each([
  [
    [TRIANGLE, PYRAMID, PYRAMID],
    1,
    /2 elements of unknown shape 6 \(the first is element 2\) left out\. The surface may/,
  ],
  [[BAR, HEXAHEDRON], 12, /1 bar element \(the first is element 1\) left out/],
  [[HEXAHEDRON, [0, 1, 2, 3]], 2, /5 outside faces of solid elements \(the first is of element 1\) left out/],
  [[HEXAHEDRON, [0, 1, 2, 3], [4, 5, 6, 7]], 4, /4 outside faces of solid elements/],
])('PATRAN elements that are left out get a warning (%#)', async (elements, triangles, warning) => {
  const { count, warnings } = await read('a.pat', patran(pointsOf(brick), elements));
  expect([count, warnings]).toEqual([triangles, [expect.stringMatching(warning)]]);
});

test('PATRAN solid elements that triangles cover get no warning', async () => {
  const skin = Array.from({ length: 12 }, (_, face) => Array.from(brick.indices).slice(3 * face, 3 * face + 3));
  expect(await read('a.pat', patran(pointsOf(brick), [HEXAHEDRON, ...skin]))).toMatchObject({
    count: 12,
    warnings: [],
  });
});

const tri = asText(cart3d(brick));
const grid = plot3d([volume()]);
const neutral = patranOf(brick);
test.each([
  [
    'a.tri',
    tri.slice(0, -40),
    /a\.tri line \d+: as Cart3D .* needs 74 numbers of data, found \d+\. The file is cut off/,
  ],
  [
    'a.tri',
    asText(cart3d({ ...brick, indices: brick.indices.with(35, 8) })),
    /line 11: as Cart3D triangulation, expected a vertex from 1 to 8, found 9/,
  ],
  ['a.tri', tri.replace('0.25', '*****'), /line 2: expected a finite number/],
  ['a.tri', '2000000000 2000000000\n0 0 0\n', /cut off/],
  ['a.bin', asBinary(grid).subarray(0, 400), /as PLOT3D .* The file is cut off/],
  ['a.x', asText(grid), /volume grid, with blocks of 3×4×5 points\. Say which faces/],
  ['a.x', asText(grid), /there is no block 2/, faces('2:iMin')],
  ['a.x', asText(grid), /not within the 4×5 points/, faces('1:iMin:1-9:1-2')],
  ['a.x', `1\n3 3\n${'0.5 1.5 2.5 3.5 4.5 5.5\n'.repeat(3)}`, /2D PLOT3D grid/],
  ['a.neu', patran(pointsOf(brick), [PYRAMID]), /holds only 1 element of unknown shape 6/],
  ['a.neu', neutral.slice(0, neutral.lastIndexOf('\n 2') + 1), /expected 12 elements, found 11\. The file is cut off/],
  [
    'a.neu',
    neutral.replace(' 1      10', ' 1      11'),
    /line \d+: element \d+ has node 10, which the file does not give/,
  ],
])('a bad grid is refused with its cause (%#)', (name, contents, message, options = {}) =>
  expect(read(name, contents, options)).rejects.toThrow(message),
);
