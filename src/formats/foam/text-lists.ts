// This file writes lists of labels as text. Making a string of each number would take longer than the meshing.
import { compiled, toInt, type int } from '../../../kernels/basic/subset.js';

const ITEMS_PER_WRITE = 1 << 16;
/** A label, its sign and the mark after it take at most this many bytes. */
const LABEL_BYTES = 12;
const MINUS = 45;
const ZERO = 48;
const SPACE = 32;
const LINE_END = 10;
const OPEN = 40;
const CLOSE = 41;

/** Returns the place after the number and the mark. */
function putLabel(bytes: Uint8Array, at: int, label: int, mark: int): int {
  if (label < 0) bytes[at++] = MINUS;
  let rest: int = label < 0 ? -label : label;
  let end = at + 1;
  for (let power = 10.0; power <= rest; power *= 10) end++;
  for (let place = end - 1; place >= at; place--) {
    const digit = rest % 10;
    bytes[place] = ZERO + digit;
    rest = toInt((rest - digit) * 0.1 + 0.5);
  }
  bytes[end] = mark;
  return end + 1;
}

const labelLines = compiled('labelLines', (labels: Int32Array): Uint8Array => {
  const bytes = new Uint8Array(LABEL_BYTES * labels.length);
  let at = 0;
  for (let index = 0; index < labels.length; index++) at = putLabel(bytes, at, labels[index], LINE_END);
  return bytes.slice(0, at);
});

const faceLines = compiled('faceLines', (offsets: Int32Array, points: Int32Array): Uint8Array => {
  const bytes = new Uint8Array(LABEL_BYTES * (points.length + 2 * offsets.length));
  let at = 0;
  for (let face = 0; face + 1 < offsets.length; face++) {
    at = putLabel(bytes, at, offsets[face + 1] - offsets[face], OPEN);
    for (let corner = offsets[face]; corner < offsets[face + 1]; corner++)
      at = putLabel(bytes, at, points[corner - offsets[0]], corner + 1 < offsets[face + 1] ? SPACE : CLOSE);
    bytes[at++] = LINE_END;
  }
  return bytes.slice(0, at);
});

export function* inBrackets<Part>(
  count: number,
  lines: (first: number, end: number) => Part,
): Generator<string | Part> {
  yield `${count}\n(\n`;
  for (let first = 0; first < count; first += ITEMS_PER_WRITE)
    yield lines(first, Math.min(count, first + ITEMS_PER_WRITE));
  yield ')\n';
}

export const labelList = (labels: Int32Array): Iterable<string | Uint8Array> =>
  inBrackets(labels.length, (first, end) => labelLines(labels.slice(first, end)));

export const faceList = (offsets: Int32Array, points: Int32Array): Iterable<string | Uint8Array> =>
  inBrackets(offsets.length - 1, (first, end) =>
    faceLines(offsets.slice(first, end + 1), points.slice(offsets[first], offsets[end])),
  );
