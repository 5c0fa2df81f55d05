import { InputError } from '../errors.js';
import type { Scanner } from './scanner.js';
import type { Soup } from './soup.js';

const [HEADER_BYTES, TRIANGLE_BYTES] = [84, 50];
const REMEDY = 'Correct the file there, or export it again.';

/** A binary header may begin with "solid", so the test is the count. Read as a count, text asks for more bytes than it has. */
export function isBinaryStl(bytes: Buffer): boolean {
  return (
    bytes.length >= HEADER_BYTES &&
    bytes.length >= HEADER_BYTES + TRIANGLE_BYTES * bytes.readUInt32LE(80) &&
    bytes.subarray(80, 4096).some((byte) => byte < 9)
  );
}

export function readBinaryStl(bytes: Buffer, file: string, stem: string, soup: Soup): void {
  const count = bytes.length < HEADER_BYTES ? 0 : bytes.readUInt32LE(80);
  const needed = HEADER_BYTES + TRIANGLE_BYTES * count;
  if (bytes.length < needed) {
    const cause = `a binary STL of ${count} triangles needs ${needed} bytes, found ${bytes.length}`;
    throw new InputError('cut-off', cause, {
      file,
      remedy: 'The file is cut off or is not an STL; export or copy it again.',
    });
  }
  const [view, corners] = [new DataView(bytes.buffer, bytes.byteOffset, bytes.length), new Float64Array(9)];
  soup.beginSolid(stem);
  soup.reserve(count);
  for (let triangle = 0; triangle < count; triangle++) {
    const at = HEADER_BYTES + TRIANGLE_BYTES * triangle + 12;
    for (let index = 0; index < 9; index++) {
      corners[index] = view.getFloat32(at + 4 * index, true);
      if (Number.isFinite(corners[index])) continue;
      throw new InputError(
        'not-finite',
        `triangle ${triangle + 1} (byte ${at + 4 * index}) has the coordinate ${corners[index]}`,
        { file, remedy: 'Export the surface again.' },
      );
    }
    soup.add(corners);
  }
  if (bytes.length >= needed + TRIANGLE_BYTES)
    soup.warnings.push(`${file}: the ${bytes.length - needed} bytes after its ${count} triangles were not read.`);
}

export function readAsciiStl(text: Scanner, stem: string, soup: Soup): void {
  const corners = new Float64Array(9);
  const acceptEnd = (word: string): boolean => {
    const { at } = text;
    if (text.accept(`end${word}`) || (text.accept('end') && text.accept(word))) return true;
    text.at = at;
    return false;
  };
  let isOpen = false;
  soup.beginSolid(stem);
  soup.reserve(Math.ceil(text.bytes.length / 200));
  while (text.skipSpace()) {
    if (text.accept('facet')) {
      readFacet(text, corners);
      if (!text.accept('endloop') && !acceptEnd('loop')) throw text.fail('"endloop"', REMEDY);
      if (!text.accept('endfacet') && !acceptEnd('facet')) throw text.fail('"endfacet"', REMEDY);
      soup.add(corners);
    } else if (text.accept('solid')) {
      soup.beginSolid(text.restOfLine() || stem);
      isOpen = true;
    } else if (acceptEnd('solid')) {
      text.skipLine();
      isOpen = false;
    } else if (text.accept('color')) {
      text.skipLine();
    } else {
      throw text.fail('"facet", "solid" or "endsolid"', REMEDY);
    }
  }
  if (isOpen) soup.warnings.push(`${text.file}: there is no "endsolid", so the file may be cut off.`);
}

/** The stored normal is skipped: the order of the vertices decides. */
function readFacet(text: Scanner, corners: Float64Array): void {
  if (text.accept('normal')) for (let part = 0; part < 3 && text.skipBlanks(); part++) text.skipWord();
  if (!text.accept('outer') || !text.accept('loop')) throw text.fail('"outer loop"', REMEDY);
  let vertices = 0;
  for (; text.accept('vertex'); vertices++)
    for (let axis = 0; axis < 3; axis++) corners[3 * (vertices % 3) + axis] = text.number();
  if (vertices !== 3)
    throw text.skipSpace()
      ? text.error(`expected 3 vertices, found ${vertices}`, REMEDY)
      : text.fail('"vertex"', REMEDY);
}
