import { InputError } from '../../base/errors.js';
import { counted, whole } from '../../base/words.js';
import { unitClaimedIn, type Contents, type Source } from './source.js';

const TITLE_BYTES = 80;
const HEADER_BYTES = 84;
const TRIANGLE_BYTES = 50;

const sizeFor = (count: number): number => HEADER_BYTES + TRIANGLE_BYTES * count;
const countOf = (bytes: Buffer): number => (bytes.length < HEADER_BYTES ? 0 : bytes.readUInt32LE(TITLE_BYTES));
const isBigEndian = (bytes: Buffer): boolean =>
  bytes.length > HEADER_BYTES &&
  bytes.length !== sizeFor(countOf(bytes)) &&
  bytes.length === sizeFor(bytes.readUInt32BE(TITLE_BYTES));

/** A binary header may begin with "solid", or with anything else, so the test is the count. */
export const isExactBinaryStl = (bytes: Buffer): boolean =>
  bytes.length === sizeFor(countOf(bytes)) || isBigEndian(bytes);

/** It tells whether the first triangles have unit or zero normals, as few other files would. It tells of a file of the wrong length. */
export function looksLikeBinaryStl(bytes: Buffer): boolean {
  const count = Math.min(8, countOf(bytes), Math.floor((bytes.length - HEADER_BYTES) / TRIANGLE_BYTES));
  const normalLength = (triangle: number): number =>
    Math.hypot(...[0, 4, 8].map((part) => bytes.readFloatLE(sizeFor(triangle) + part)));
  const lengths = Array.from({ length: Math.max(0, count) }, (_, triangle) => normalLength(triangle));
  return count > 0 && lengths.every((length) => length === 0 || Math.abs(length - 1) < 0.01);
}

export const isPaddedBinaryStl = (bytes: Buffer): boolean =>
  Math.floor((bytes.length - HEADER_BYTES) / TRIANGLE_BYTES) === countOf(bytes) && looksLikeBinaryStl(bytes);

function countTriangles(bytes: Buffer, { file, soup }: Source): number {
  const stated = countOf(bytes);
  const held = (bytes.length - HEADER_BYTES) / TRIANGLE_BYTES;
  if (isExactBinaryStl(bytes)) return held;
  // A program that streams its output cannot go back to fill in the count.
  if (stated === 0 && Number.isInteger(held) && bytes.subarray(HEADER_BYTES, sizeFor(1)).some((byte) => byte > 0)) {
    soup.warnings.push(`${file}: its header counts no triangles, so the ${whole(held)} that follow were read.`);
    return held;
  }
  if (held < stated)
    throw new InputError(
      'cut-off',
      `a binary STL of ${stated} triangles needs ${sizeFor(stated)} bytes, found ${bytes.length}`,
      { file, remedy: 'The file is cut off or is not an STL; export or copy it again.' },
    );
  if (held >= stated + 1)
    soup.warnings.push(
      `${file}: the ${whole(bytes.length - sizeFor(stated))} bytes after its ${counted(stated, 'triangle')} were not read.`,
    );
  return stated;
}

export function readBinaryStl(bytes: Buffer, source: Source): Contents {
  const { file, stem, soup } = source;
  const count = countTriangles(bytes, source);
  const isLittle = !isBigEndian(bytes);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const corners = new Float64Array(9);
  soup.beginSolid(stem);
  soup.reserve(count);
  for (let triangle = 0; triangle < count; triangle++) {
    const at = sizeFor(triangle) + 12;
    for (let index = 0; index < 9; index++) {
      corners[index] = view.getFloat32(at + 4 * index, isLittle);
      if (Number.isFinite(corners[index])) continue;
      throw new InputError(
        'not-finite',
        `triangle ${triangle + 1} (byte ${at + 4 * index}) has the coordinate ${corners[index]}`,
        { file, remedy: 'Export the surface again.' },
      );
    }
    soup.add(corners);
  }
  return { format: 'binary STL', storage: 'float32', unit: unitClaimedIn(bytes.toString('latin1', 0, TITLE_BYTES)) };
}
