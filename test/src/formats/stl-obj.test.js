import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Scanner } from '../../../dist/src/formats/text/scanner.js';
import { objOf } from '../../support/formats.js';
import { namesOf, read, shapeOf } from '../../support/reading.js';
import { areaOf, asciiStl, binaryStl, box, trianglesOf } from '../../support/shapes.js';

const block = box([0, -1.5, 0.25], [1, 2, 3], 'block');
const stl = asciiStl(block);
const obj = `# a block\n${objOf(block)}`;
const wide = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['ASCII STL', 'a.stl', stl],
  ['gzipped', 'a.stl.gz', gzipSync(stl)],
  ['gzipped under a plain name', 'a.stl', gzipSync(stl)],
  ['upper case and CRLF', 'a.STL', stl.toUpperCase().replaceAll('BLOCK', 'block').replaceAll('\n', '\r\n')],
  ['a byte-order mark', 'a.stl', `\ufeff${stl}`],
  ['UTF-16', 'a.stl', wide(`\ufeff${stl}`)],
  ['big-endian UTF-16 with no mark', 'a.obj', wide(obj).swap16()],
  ['carriage returns alone, and a DOS end mark', 'a.stl', `${stl.replaceAll('\n', '\r')}\x1a`],
  ['no line ends', 'a.stl', stl.replaceAll('\n', ' ')],
  ['Fortran exponents', 'a.stl', stl.replaceAll('0.25', '2.5D-01').replaceAll('-1.5', '-.15d+001')],
  [
    'spaced end words, NaN normals, decimal commas',
    'a.stl',
    stl.replaceAll('end', 'end ').replaceAll('normal 0 0 0', 'normal NaN -nan 1.#IND').replaceAll('1.5', '1,5'),
  ],
  ['columns that touch', 'a.stl', stl.replaceAll(' 0 -1.5', ' 0.0E+00-1.5')],
  ['no extension', 'a', stl],
  ['binary STL', 'block.stl', binaryStl(block)],
  [
    'binary STL whose header begins with "solid"',
    'block.stl.gz',
    gzipSync(Buffer.concat([binaryStl(block, 'solid x'.padEnd(80)), Buffer.of(10)])),
  ],
  [
    'a padded binary STL that starts as PLY does',
    'block.stl',
    Buffer.concat([binaryStl(block, 'ply to stl'), Buffer.of(0)]),
  ],
  ['OBJ', 'a.obj', obj],
  ['OBJ with backslashes that touch', 'a.obj', obj.replace(/f (\d) /g, 'f\\\n$1\\\n').replaceAll('v 0 ', 'v 0\\\n')],
  ["OBJ whose object's faces are in the default group", 'a.obj', objOf(block, undefined, 'o block\ng default\n')],
  ['OBJ under the wrong extension', 'a.stl', obj],
  [
    'OBJ with negative and compound indices',
    'block.obj',
    objOf(block, (index) => `${index - 8}//1`, 'vn 0 0 1\ns off\n'),
  ],
  ['OBJ with continued lines and comments', 'a.obj', obj.replaceAll('f ', 'f \\\n ').replaceAll(' 3\n', ' 3 # note\n')],
])('%s gives the same triangles', async (_, name, contents) => {
  const soup = await read(name, contents);
  expect([...soup.xyz]).toEqual(trianglesOf(block).flat(2));
  expect([namesOf(soup), soup.warnings]).toEqual([['block'], []]);
});

test('solids keep their names; empty ones are dropped and namesakes are joined', async () => {
  const soup = await read('a.stl', `${asciiStl(block, { ...block, name: 'my inlet' })}solid empty\nendsolid\n${stl}`);
  expect(namesOf(soup)).toEqual(['block', 'my inlet']);
  expect([0, 12, 24].map((triangle) => soup.solidOfTriangle[triangle])).toEqual([0, 1, 0]);
});

test('OBJ faces may come before their vertices, and keep their order and groups', async () => {
  const first = 'v 0 0 0\nv 1 0 0\nv 0 1 0\n';
  const later = 'v 1 1 0\nv 0 0 1\n';
  const faces = 'g a\nf 1 2 3\ng b\nf 1/1 2/1 4/1 3/1\ng unused\ng c\nf 1 2 3\ng a\nf 1 2 5\n';
  const contents = async (text, name = 'a.obj') => {
    const soup = await read(name, text);
    return [[...soup.xyz], [...soup.solidOfTriangle], namesOf(soup), soup.warnings];
  };
  const usual = await contents(first + later + faces);
  expect(usual.slice(1)).toEqual([[0, 1, 1, 2, 0], ['a', 'b', 'c'], []]);
  expect(await contents(faces + first + later)).toEqual(usual);
  expect(await contents(first + faces.replace('c\nf 1 2 3', 'c\nf -3 -2 -1') + later)).toEqual(usual);
  expect((await read('a', 'f 1 2 3\n'.repeat(200_000) + first)).count).toBe(200_000);
});

test('a concave OBJ polygon keeps its area', async () => {
  const soup = await read('a.obj', 'v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\nf 1 2 3 4 5 6\n');
  expect(areaOf(shapeOf(soup))).toBe(3);
});

test('a name that ends in the byte of a backslash does not swallow the next statement', async () => {
  const text = 'v 0 0 0\nv 1 0 0\nv 0 1 0\ng \x95\\\nf 1 2 3\n';
  const soup = await read('a.obj', Buffer.from(text, 'latin1'), { encoding: 'shift_jis' });
  expect([namesOf(soup), soup.count]).toEqual([['表'], 1]);
});

test('an OBJ that stops in a smaller face than the last is read with a warning', async () => {
  const { warnings } = await read('a.obj', `${obj}f 1 2 3 4\nf 5 6 7`);
  expect(warnings.join()).toContain('may be cut off');
});

test('a missing endsolid is read with a warning', async () => {
  expect((await read('a.stl', stl.replace(/endsolid.*/, ''))).warnings.join()).toContain('no "endsolid"');
});

test.each([
  ['a.stl', stl.replace(/vertex .*\n/, ''), /a\.stl line 6: expected 3 vertices, found 2\. Correct/],
  ['a.stl', stl.replace('0.25', 'nan'), /a\.stl line 4: expected a finite number, found "nan"/],
  ['a.stl', stl.replace('0.25', '1e999'), /a\.stl line 4: expected a finite number/],
  ['a.stl', stl.slice(0, 130), /a\.stl line \d+: expected .* found the end of the file\. The file is cut off/],
  ['a.stl', binaryStl(block).subarray(0, 300), /a binary STL of 12 triangles needs 684 bytes, found 300/],
  [
    'a.stl',
    binaryStl({ ...block, positions: block.positions.with(0, NaN) }),
    /triangle \d+ \(byte \d+\) has the coordinate NaN/,
  ],
  ['a.stl', '', /holds no triangles/],
  ['a.stl.gz', gzipSync(stl).subarray(0, 60), /cannot be unpacked/],
  ['a.obj', obj.replace('f 4', 'f 9'), /a\.obj line 11: expected a vertex from 1 to 8, found "9"/],
  ['a.obj', 'f 1 2 3\r\nf 1 2 4\r\nv 0 0 0\nv 1 0 0\nv 0 1 0\n', /line 2: expected a vertex from 1 to 3, found "4"/],
  ['a.obj', 'v 0 0 0\nf -1 -2 -3\nv 1 0 0\nv 0 1 0\n', /line 2: expected an index .* no further than -1, found "-2"/],
  ['a.obj', 'f 1 2 3\n', /line 1: there is a face, but the file has no vertices/],
  ['a.obj', 'v 0 0\nv 1 1 1\n', /a\.obj line 1: expected 3 coordinates, found 2/],
])('a bad file is refused with its place and a remedy (%#)', async (name, contents, message) => {
  await expect(read(name, contents)).rejects.toThrow(message);
});

test('numbers are read to the same double that Number gives', () => {
  const forms = fc.constantFrom(
    String,
    (value) => value.toExponential(6),
    (value) => value.toFixed(9),
    (value) => value.toExponential(20),
    (value) => value.toExponential(13).toUpperCase(),
  );
  const property = fc.property(
    fc.oneof(
      fc.double({ min: -1e300, max: 1e300, noNaN: true }),
      fc.integer().map((whole) => whole / 7919),
    ),
    forms,
    (value, form) => new Scanner(Buffer.from(`${form(value)} `), 'a').number() === Number(form(value)),
  );
  fc.assert(property, { seed: 1, numRuns: 5000 });
});

test.each([
  [undefined, [0x44, 0xfc, 0x73, 0x65, 0x80], 'Düse€', 1],
  ['gbk', [0xb4, 0xac, 0xcc, 0xe5], '船体', 0],
  ['windows-1251', [0xe2, 0xf5, 0xee, 0xe4], 'вход', 0],
])(
  'a name in the code page %s is decoded, with a warning if that was a guess',
  async (encoding, bytes, name, warnings) => {
    const soup = await read('a.stl', Buffer.from(stl.replaceAll('block', String.fromCharCode(...bytes)), 'latin1'), {
      encoding,
    });
    expect([namesOf(soup), soup.warnings.length]).toEqual([[name], warnings]);
  },
);

test.each([
  ['a.stl', 'version https://git-lfs.github.com/spec/v1\noid sha256:0\n', /Git LFS pointer/],
  ['a.stl', '<!DOCTYPE html><html>', /a web page/],
  ['a.off', 'OFF\n8 6 0\n', /is OFF\. Export/],
  [
    'a.stl',
    Buffer.from(`\xff${stl}`.split('').flatMap((letter, at) => [letter.charCodeAt(0), at ? 0 : 0xfe, 0, 0])),
    /UTF-32/,
  ],
  ['a.ugrid', '8 12 0 6 0 0 0\n', /AFLR3/],
  ['a.stl', Buffer.alloc(500), /only zero bytes/],
  ['notes.txt', 'Dear all,\n', /is not STL, OBJ/],
])('%s is told for what it is (%#)', (name, contents, message) =>
  expect(read(name, contents)).rejects.toThrow(message),
);

test('an ASCII STL cut anywhere inside a facet is refused, and between facets is read with a warning', async () => {
  const start = stl.lastIndexOf('facet normal');
  const end = stl.lastIndexOf('endfacet') + 8;
  for (let length = start + 1; length < end; length++)
    await expect(read('a.stl', stl.slice(0, length))).rejects.toMatchObject({
      code: 'cut-off',
      line: expect.any(Number),
    });
  expect(await read('a.stl', stl.slice(0, start))).toMatchObject({
    count: 11,
    warnings: [expect.stringContaining('cut off')],
  });
});

test.each([
  ['a.stl', (text) => `\ufeff${text}`],
  ['a.stl.gz', (text) => gzipSync(text, { level: 1 })],
])('%s is read across windows, and its lines are counted', async (name, saved) => {
  const copies = Math.ceil(4e7 / stl.length);
  const text = stl.replaceAll('\n', '\r\n').repeat(copies);
  const soup = await read(name, saved(text));
  const corners = trianglesOf(block).flat(2);
  expect([soup.count, soup.xyz.every((value, at) => value === corners[at % 108])]).toEqual([12 * copies, true]);
  await expect(read(name, saved(`${text}oops\n`))).rejects.toMatchObject({
    line: copies * (stl.split('\n').length - 1) + 1,
  });
});

test('a small gzip of a great deal is refused before it is unpacked', async () => {
  const member = gzipSync(Buffer.alloc(2 ** 24, ' '));
  const bomb = Buffer.concat([gzipSync('solid a\n'), ...Array(600).fill(member)]);
  await expect(read('a.stl.gz', bomb)).rejects.toMatchObject({ code: 'too-large' });
});
