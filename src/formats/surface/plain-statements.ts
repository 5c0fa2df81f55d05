// This file reads runs of the plain statements that make up nearly all of an ASCII STL or an OBJ. Each run stops at the
// first statement that is in any way unusual, which the format's own reader then takes.
import { compiled, toInt, type int } from '../../../kernels/basic/subset.js';
import { PlainText, SLASH, SPACE, ZERO, type PlainRun } from '../text/plain-text.js';

/** No statement of each kind takes fewer bytes. */
const MIN_FACET_BYTES = 80;
const MIN_OBJ_BYTES = 8;
const HASH = 35;

export const readPlainFacets = compiled(
  'readPlainFacets',
  (block: Uint8Array): { run: PlainRun; xyz: Float64Array } => {
    const text = new PlainText(block);
    const xyz = new Float64Array(9 * (toInt(block.length / MIN_FACET_BYTES) + 1));
    let length = 0;
    for (; readFacet(text, xyz, length); length += 9) text.keepStatement();
    return { run: text.run, xyz: xyz.slice(0, length) };
  },
);

function readFacet(text: PlainText, xyz: Float64Array, to: int): boolean {
  if (!text.accept('facet') || !text.accept('normal')) return false;
  for (let part = 0; part < 3; part++) if (!text.skipBlanks() || !text.skipWord()) return false;
  if (!text.accept('outer') || !text.accept('loop')) return false;
  for (let corner = 0; corner < 3; corner++)
    if (!text.accept('vertex') || !text.readPoint(xyz, to + 3 * corner)) return false;
  return text.accept('endloop') && text.accept('endfacet');
}

interface PlainObj {
  readonly run: PlainRun;
  readonly positions: Float64Array;
  readonly triangles: Int32Array;
}

/** Reads vertices, and triangles of those that have come. `earlier` vertices came before the block. */
export const readPlainObj = compiled('readPlainObj', (block: Uint8Array, earlier: int): PlainObj => {
  const text = new PlainText(block);
  const positions = new Float64Array(3 * (toInt(block.length / MIN_OBJ_BYTES) + 1));
  const triangles = new Int32Array(positions.length);
  let vertices = 0;
  let corners = 0;
  for (; ; text.keepStatement()) {
    if (text.accept('v')) {
      if (!text.readPoint(positions, 3 * vertices) || !skipLine(text)) break;
      vertices++;
    } else if (text.accept('f')) {
      if (!readTriangle(text, triangles, corners, earlier + vertices)) break;
      corners += 3;
    } else if (!(block[text.at] === HASH || text.accept('vn') || text.accept('vt')) || !skipLine(text)) break;
  }
  return { run: text.run, positions: positions.slice(0, 3 * vertices), triangles: triangles.slice(0, corners) };
});

/** It returns false if the line may be continued. */
function skipLine(text: PlainText): boolean {
  while (text.skipBlanks()) if (!text.skipWord()) return false;
  return true;
}

function readTriangle(text: PlainText, triangles: Int32Array, to: int, vertices: int): boolean {
  const { bytes } = text;
  for (let corner = 0; corner < 3; corner++) {
    text.skipBlanks();
    let index = 0.0;
    let { at } = text;
    for (; bytes[at] >= ZERO && bytes[at] <= ZERO + 9; at++) index = 10 * index + (bytes[at] - ZERO);
    text.at = at;
    if (index < 1 || index > vertices || (bytes[at] > SPACE && bytes[at] !== SLASH) || !text.skipWord()) return false;
    triangles[to + corner] = toInt(index) - 1;
  }
  return !text.skipBlanks();
}
