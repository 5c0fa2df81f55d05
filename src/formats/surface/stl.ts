import { InputError } from '../../base/errors.js';
import { hasUtf8Mark } from '../../base/text.js';
import { counted, whole } from '../../base/words.js';
import { CORRECT_IT, type Scanner } from '../text/scanner.js';
import { readPlainFacets } from './plain-statements.js';
import { unitClaimedIn, type Contents, type Source } from './soup.js';

const TITLE_BYTES = 80;
const HEADER_BYTES = 84;
const TRIANGLE_BYTES = 50;
const NORMAL_BYTES = 12;

const sizeFor = (count: number): number => HEADER_BYTES + TRIANGLE_BYTES * count;
const countOf = (bytes: Buffer): number => (bytes.length < HEADER_BYTES ? 0 : bytes.readUInt32LE(TITLE_BYTES));
const isBigEndian = (bytes: Buffer): boolean =>
  bytes.length > HEADER_BYTES &&
  bytes.length !== sizeFor(countOf(bytes)) &&
  bytes.length === sizeFor(bytes.readUInt32BE(TITLE_BYTES));

/** A binary header may begin with "solid", or with anything else, so the test is the count. */
export const isExactBinaryStl = (bytes: Buffer): boolean =>
  bytes.length === sizeFor(countOf(bytes)) || isBigEndian(bytes);

/**
 * Returns whether the first triangles have unit or zero normals, as few other files would. That recognises a binary STL
 * of the wrong length.
 */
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

/** Fills `xyz`, and returns the index of the first coordinate that is not finite, or -1. */
function readCoordinates(view: DataView, isLittle: boolean, xyz: Float64Array): number {
  for (let to = 0, at = HEADER_BYTES + NORMAL_BYTES; to < xyz.length; at += TRIANGLE_BYTES)
    for (let index = 0; index < 9; index++, to++)
      if (!Number.isFinite((xyz[to] = view.getFloat32(at + 4 * index, isLittle)))) return to;
  return -1;
}

export function readBinaryStl(bytes: Buffer, source: Source): Contents {
  const { file, stem, soup } = source;
  const count = countTriangles(bytes, source);
  const isLittle = !isBigEndian(bytes);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  soup.beginSolid(stem);
  const xyz = soup.extend(count);
  const bad = readCoordinates(view, isLittle, xyz);
  if (bad >= 0) {
    const triangle = Math.floor(bad / 9);
    const byte = sizeFor(triangle) + NORMAL_BYTES + 4 * (bad % 9);
    throw new InputError('not-finite', `triangle ${triangle + 1} (byte ${byte}) has the coordinate ${xyz[bad]}`, {
      file,
      remedy: 'Export the surface again.',
    });
  }
  return { format: 'binary STL', storage: 'float32', unit: unitClaimedIn(bytes.toString('latin1', 0, TITLE_BYTES)) };
}

const LONGEST_NAME = 1000;
/** Few files take fewer bytes than this for a facet. */
const BYTES_PER_FACET = 120;
/** This stands between an "endsolid" and a solid that begins on the same line. */
const JOINT = /^[^\r\n]*?(?=solid\b(?:(?!solid)[^\r\n])*\s+facet\s)/i;

export const isAsciiStl = (head: string): boolean =>
  /^\s*(solid\b|facet\s)/i.test(head) || /^[ \t]*outer\s+loop\b/im.test(head);

export async function readAsciiStl(text: Scanner, { file, soup, decoder }: Source): Promise<Contents> {
  const corners = new Float64Array(9);
  let isOpen = false;
  let isUnended = false;

  /** Returns the rest of the line, or as much as is before the next statement in a file that has no line ends. */
  function readName(next: RegExp): string {
    const start = text.at;
    const line = text.bytes.toString('latin1', start, start + LONGEST_NAME).split(/[\r\n]/, 1)[0];
    const length = next.exec(line)?.index;
    if (length === undefined) text.skipLine();
    else text.at += length;
    return decoder
      .decode(text.bytes.subarray(start, start + (length ?? line.length)))
      .replaceAll('\0', ' ')
      .trim();
  }

  function readOtherStatement(): void {
    const { at } = text;
    if (hasUtf8Mark(text.bytes, at)) return void (text.at += 3);
    const [keyword] = /^(end\s*solid|solid|colou?r\b|#|\/\/)/i.exec(text.bytes.toString('latin1', at, at + 20)) ?? [];
    if (!keyword) throw text.fail('"facet", "solid" or "endsolid"', CORRECT_IT);
    text.at += keyword.length;
    if (/^solid/i.test(keyword)) {
      const name = readName(/\s(facet\s+normal|end\s*solid)\b/i);
      soup.beginSolid(name, name);
      [isOpen, isUnended] = [true, isUnended || isOpen];
    } else if (/^end/i.test(keyword)) {
      // Files that were joined may have no line end between them.
      const joint = JOINT.exec(text.bytes.toString('latin1', text.at, text.at + LONGEST_NAME));
      if (joint) text.at += joint[0].length;
      else text.skipLine();
      soup.beginSolid('');
      isOpen = false;
    } else text.skipLine();
  }

  soup.beginSolid('');
  soup.expect(text.likelyBytes / BYTES_PER_FACET);
  await text.forEachStatement(
    () => {
      if (!text.accept('facet')) return readOtherStatement();
      readFacet(text, corners);
      soup.add(corners);
      isOpen = true;
    },
    (block) => {
      const { run, xyz } = readPlainFacets(block);
      soup.extend(xyz.length / 9).set(xyz);
      isOpen ||= xyz.length > 0;
      return run;
    },
  );
  if (isOpen) soup.warnings.push(`${file}: there is no "endsolid", so the file may be cut off.`);
  else if (isUnended) soup.warnings.push(`${file}: a solid has no "endsolid", so part of it may be missing.`);
  return { format: 'ASCII STL', storage: 'text' };
}

/** The stored normal is skipped: the order of the vertices decides. */
function readFacet(text: Scanner, corners: Float64Array): void {
  let hasLoop = false;
  if (text.accept('normal')) for (let part = 0; part < 3 && !(hasLoop = acceptLoop(text)); part++) text.skipWord();
  if (!hasLoop && !acceptLoop(text)) throw text.fail('"outer loop"', CORRECT_IT);
  let vertices = 0;
  for (; text.accept('vertex'); vertices++)
    for (let axis = 0; axis < 3; axis++) corners[3 * (vertices % 3) + axis] = text.number();
  const { at } = text;
  if (!text.accept('endloop') && !(text.accept('end') && text.accept('loop')))
    throw text.fail(vertices < 3 ? '"vertex"' : '"endloop"', CORRECT_IT);
  if (vertices !== 3) throw text.error(`expected 3 vertices, found ${vertices}`, CORRECT_IT, at);
  if (!text.accept('endfacet') && !(text.accept('end') && text.accept('facet')))
    throw text.fail('"endfacet"', CORRECT_IT);
}

const acceptLoop = (text: Scanner): boolean => (text.accept('outer') ? text.accept('loop') : text.accept('outerloop'));
