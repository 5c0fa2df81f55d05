import { expect, test } from 'vitest';
import { outlineArea } from '../../../dist/kernels/geometry/outline.js';
import { readGeometry } from '../../../dist/src/formats/surface/index.js';
import { mesh } from '../../../dist/src/index.js';
import { read } from '../../support/reading.js';
import { box } from '../../support/shapes.js';

const side = (sign) =>
  Array.from({ length: 21 }, (_, at) => (1 - Math.cos((Math.PI * at) / 20)) / 2).map((x) =>
    [x, (sign > 0 ? 0.2 : -0.1) * Math.sqrt(x) * (1 - x)].map((value) => Number(value.toFixed(5)) + 0),
  );
const upper = side(1);
const lower = side(-1);
const loop = [...upper.toReversed(), ...lower.slice(1)];
const rows = (points, between = '  ') =>
  points.map((point) => `${point.map((value) => value.toFixed(5)).join(between)}\n`).join('');
const selig = `TEST 1\n${rows(loop)}`;
const lednicer = `TEST 1\n 21.  21.\n\n${rows(upper)}\n${rows(lower)}`;

test.each([
  ['Selig', selig, 'Selig'],
  ['Lednicer', lednicer, 'Lednicer'],
  ['Lednicer with no blank lines', lednicer.replaceAll('\n\n', '\n'), 'Lednicer'],
  ['bare x and y', rows(loop), 'x-y'],
  ['clockwise', rows(loop.toReversed()), 'x-y'],
  ['from the leading edge', rows([...lower, ...upper.toReversed().slice(1)]), 'x-y'],
  ['two sides from the leading edge', rows([...upper, ...lower]), 'x-y'],
  [
    'with y before x',
    `y,x\n${rows(
      loop.map((point) => point.toReversed()),
      ',',
    )}`,
    'x-y',
  ],
  ['under a count', `41\n${rows(loop)}`, 'x-y'],
  [
    'with a column of z',
    rows(
      loop.map((point) => [...point, 0]),
      '\t',
    ),
    'x-y',
  ],
  ['CSV', `x,y\r\n${rows(loop, ',').replaceAll('\n', '\r\n')}`, 'x-y'],
  ['CSV with semicolons and decimal commas', `x;y\n${rows(loop, ';').replaceAll('.', ',')}`, 'x-y'],
  ['UTF-16 with comments', Buffer.from(`\ufeff# measured\n${selig}`, 'utf16le'), 'Selig'],
  [
    'CSV with quoted decimal commas',
    `x,y\n${rows(loop, '";"').replaceAll('.', ',').replaceAll(';', ',').replace(/.+/g, '"$&"')}`,
    'x-y',
  ],
  ['named as an STL starts', selig.replace('TEST 1', 'solid wing'), 'Selig'],
  ['named as an OBJ starts', selig.replace('TEST 1', 'v 13006'), 'Selig'],
  ['with a DOS end mark', `${selig}\x1a\r\n`, 'Selig'],
  ['followed by its camber line', `${selig}\nCamber line\n${rows(upper.map(([x, y]) => [x, y / 4]))}`, 'Selig'],
  ['double spaced', selig.replaceAll('\n', '\n\n'), 'Selig'],
])('%s gives the same outline', async (_, contents, form) => {
  const { airfoils, files, warnings } = await read('a.dat', contents);
  expect([airfoils.map(({ points }) => points), files[0].format, warnings]).toEqual([
    [loop.slice(0, -1)],
    `${form} airfoil`,
    [],
  ]);
});

const flap = loop.map(([x, y]) => [1.02 + 0.3 * x, 0.3 * y - 0.05]);
test.each([
  ['\n', ['TEST 1_1', 'TEST 1_2']],
  ['999.0 999.0\n', ['TEST 1_1', 'TEST 1_2']],
  ['', ['TEST 1_1', 'TEST 1_2']],
  ['flap\n', ['TEST 1', 'flap']],
])('elements are parted by %j', async (between, names) => {
  const { airfoils } = await read('a.dat', selig + between + rows(flap));
  expect(airfoils.map(({ name, points }) => [name, points.length])).toEqual(names.map((name) => [name, 40]));
});

test.each([
  [`TEST\n${rows(loop.slice(0, 30))}`, /line 31: the outline stops at .* cut off/],
  [lednicer.slice(0, -100), /line \d+: expected .*/],
  [selig.replace(/\n0\.5\d+ /, '\n0.5O '), /line 11: expected x and y/],
])('a bad airfoil is refused with its line (%#)', (contents, message) =>
  expect(read('a.dat', contents)).rejects.toThrow(message),
);

test('a NACA name gives the section of Abbott and von Doenhoff', async () => {
  const [plain, cambered, sharp] = (await readGeometry(['NACA 0012', 'naca4412', 'naca0012-sharp'])).airfoils.map(
    ({ points }) => points,
  );
  expect([plain[0][1], Math.max(...plain.map(([, y]) => y)), outlineArea(plain)]).toEqual(
    [0.00126, 0.06002, 0.0822].map((value) => expect.closeTo(value, 4)),
  );
  expect(cambered.find(([x]) => x <= 0.4)[1]).toBeCloseTo(0.098, 3);
  expect(sharp[0]).toEqual([1, 0]);
  await expect(readGeometry(['naca23012'])).rejects.toThrow(/only four-digit/);
  await expect(mesh({ geometry: ['naca0012', box([2, 2, 2], [3, 3, 3])] })).rejects.toThrow(/is a 2D section/);
});

test.each([
  [`x,y\nn/a,0.0\n${rows(loop.slice(1), ',')}`, /line 2: expected x and y/],
  [`x,y\n${rows(loop, ',').replace(/-([\d.]+)/g, '($1)')}`, /line 23: a number in brackets/],
])("a spreadsheet's cell that is no plain number is not passed over (%#)", (text, message) =>
  expect(read('a.csv', text)).rejects.toThrow(message),
);

const flatback = (sign, end = 1) => side(sign).map(([x, y]) => [x * end, Number((y + sign * 0.12 * x).toFixed(5)) + 0]);
test.each([
  ['Selig', `FB\n${rows([...flatback(1).toReversed(), ...flatback(-1).slice(1)])}`, 0],
  ['Lednicer', `FB\n21 21\n\n${rows(flatback(1))}\n${rows(flatback(-1))}`, 0],
  ['slanted', `FB\n${rows([...flatback(1).toReversed(), ...flatback(-1, 0.96).slice(1)])}`, 1],
])('a flatback is read whole: %s', async (_, contents, warned) => {
  const { airfoils, warnings } = await read('a.dat', contents);
  const [{ points }] = airfoils;
  expect([points.length, points[0], points.at(-1)[1], warnings.length]).toEqual([41, [1, 0.12], -0.12, warned]);
});

test('a flatback that is cut off is still refused', () =>
  expect(read('a.dat', rows([...flatback(1).toReversed(), ...flatback(-1).slice(1, 15)]))).rejects.toThrow('cut off'));
