import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../dist/src/index.js';
import { legalPatchNames } from '../../dist/src/io/patch-names.js';
import { Scanner } from '../../dist/src/io/scanner.js';
import { readGeometry } from '../../dist/src/io/surface-file.js';
import { scratch } from '../support/scratch.js';
import { areaOf, asciiStl, binaryStl, box, pointsOf, trianglesOf } from '../support/shapes.js';

const block = box([0, -1.5, 0.25], [1, 2, 3], 'block');
const stl = asciiStl(block);
const faces = (index) =>
  trianglesOf(block)
    .map(
      (_, face) =>
        `f ${block.indices
          .slice(3 * face, 3 * face + 3)
          .map(index)
          .join(' ')}\n`,
    )
    .join('');
const vertices = pointsOf(block)
  .map((point) => `v ${point.join(' ')}\n`)
  .join('');
const obj = `# a block\n${vertices}g block\n${faces((index) => index + 1)}`;
const read = (name, contents) => readGeometry([scratch(name, contents)]);

test.each([
  ['ASCII STL', 'a.stl', stl],
  ['gzipped', 'a.stl.gz', gzipSync(stl)],
  ['gzipped under a plain name', 'a.stl', gzipSync(stl)],
  ['upper case and CRLF', 'a.STL', stl.toUpperCase().replaceAll('BLOCK', 'block').replaceAll('\n', '\r\n')],
  ['a byte-order mark', 'a.stl', `\ufeff${stl}`],
  ['UTF-16', 'a.stl', Buffer.from(`\ufeff${stl}`, 'utf16le')],
  [
    'spaced end words, NaN normals, decimal commas',
    'a.stl',
    stl.replaceAll('end', 'end ').replaceAll('normal 0 0 0', 'normal NaN -nan 1.#IND').replaceAll('1.5', '1,5'),
  ],
  ['no extension', 'a', stl],
  ['binary STL', 'block.stl', binaryStl(block)],
  [
    'binary STL whose header begins with "solid"',
    'block.stl.gz',
    gzipSync(Buffer.concat([binaryStl(block, 'solid x'.padEnd(80)), Buffer.of(10)])),
  ],
  ['OBJ', 'a.obj', obj],
  ['OBJ under the wrong extension', 'a.stl', obj],
  [
    'OBJ with negative and compound indices',
    'block.obj',
    `${vertices}vn 0 0 1\ns off\n${faces((index) => `${index - 8}//1`)}`,
  ],
  ['OBJ with continued lines and comments', 'a.obj', obj.replaceAll('f ', 'f \\\n ').replaceAll(' 3\n', ' 3 # note\n')],
])('%s gives the same triangles', (_, name, contents) => {
  const soup = read(name, contents);
  expect([...soup.xyz]).toEqual(trianglesOf(block).flat(2));
  expect([soup.names, soup.warnings]).toEqual([['block'], []]);
});

test('solids keep their names; empty ones are dropped and namesakes are joined', () => {
  const soup = read('a.stl', `${asciiStl(block, { ...block, name: 'my inlet' })}solid empty\nendsolid\n${stl}`);
  expect(soup.names).toEqual(['block', 'my inlet']);
  expect([0, 12, 24].map((triangle) => soup.solidOfTriangle[triangle])).toEqual([0, 1, 0]);
});

test('a concave OBJ polygon keeps its area', () => {
  const { xyz } = read('a.obj', 'v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\nf 1 2 3 4 5 6\n');
  expect(areaOf({ positions: xyz, indices: Array.from({ length: xyz.length / 3 }, (_, index) => index) })).toBe(3);
});

test('a missing endsolid is read with a warning', () => {
  expect(read('a.stl', stl.replace(/endsolid.*/, '')).warnings.join()).toContain('no "endsolid"');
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
  ['a.obj', 'v 0 0\nv 1 1 1\n', /a\.obj line 1: expected 3 coordinates, found 2/],
  ['a.step', 'ISO-10303-21;', /is neither STL nor OBJ/],
])('a bad file is refused with its place and a remedy (%#)', (name, contents, message) => {
  expect(() => read(name, contents)).toThrow(message);
});

test('a damaged file gives triangles or an input error, never another failure', () => {
  const sample = fc.constantFrom(['a.stl', Buffer.from(stl)], ['a.stl', binaryStl(block)], ['a.obj', Buffer.from(obj)]);
  const property = fc.property(
    sample,
    fc.nat(1500),
    fc.array(fc.tuple(fc.nat(700), fc.nat(255)), { maxLength: 3 }),
    ([name, bytes], length, changes) => {
      const damaged = Buffer.from(bytes.subarray(0, length));
      for (const [at, value] of changes) damaged[at] = value;
      try {
        return read(name, damaged).xyz.every(Number.isFinite);
      } catch (error) {
        return error instanceof InputError;
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test('numbers are read to the same double that Number gives', () => {
  const forms = fc.constantFrom(
    String,
    (value) => value.toExponential(6),
    (value) => value.toFixed(9),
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

test('patch names become plain, distinct words', () => {
  const names = ['my wall', 'my_wall', '1inlet', 'xMin', '#include "/a"', '$HOME', 'a;b{', '船体', 'Düse'];
  expect(legalPatchNames(names)).toEqual([
    'my_wall_2',
    'my_wall',
    'wall_1inlet',
    'xMin_2',
    '_include_a_',
    '_HOME',
    'a_b_',
    'wall',
    'Duse',
  ]);
});
