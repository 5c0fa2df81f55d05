// Integers that are near those `stride` before them are packed in a byte or two each. The difference is stored seven
// bits at a time, with its sign moved to the lowest bit.
import { compiled, type int } from '../basic/subset.js';

export const packDeltas = compiled('packDeltas', (values: Int32Array, stride: int): Uint8Array => {
  const packed = new Uint8Array(5 * values.length);
  let size = 0;
  for (let at = 0; at < values.length; at++) {
    const delta = (values[at] - (at < stride ? 0 : values[at - stride])) | 0;
    let rest = (delta << 1) ^ (delta >> 31);
    for (; rest >>> 7 !== 0; rest >>>= 7) packed[size++] = rest | 128;
    packed[size++] = rest;
  }
  return packed.slice(0, size);
});

export function unpackDeltas(packed: Uint8Array, stride: number): Int32Array {
  const values = new Int32Array(packed.length);
  let count = 0;
  for (let at = 0; at < packed.length; count++) {
    let folded = 0;
    let shift = 0;
    do {
      folded |= (packed[at] & 127) << shift;
      shift += 7;
    } while (packed[at++] > 127);
    values[count] = (count < stride ? 0 : values[count - stride]) + ((folded >>> 1) ^ -(folded & 1));
  }
  return values.slice(0, count);
}
