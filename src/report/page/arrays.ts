import { promisify } from 'node:util';
import { deflate } from 'node:zlib';
import { packDeltas } from '../../../kernels/encoding/deltas.js';
import { STRIDES, type IntegerArray } from './data.js';

/** The arrays are stored by name, in base 64. */
export type StoredArrays = Readonly<Record<string, string>>;

/** Each is deflated on one of Node's own threads while the next is packed. */
export async function storeArrays(arrays: Readonly<Record<string, Int32Array | Uint8Array>>): Promise<StoredArrays> {
  const stored = Object.entries(arrays).map(async ([name, values]): Promise<[string, string]> => {
    const bytes = values instanceof Int32Array ? packDeltas(values, STRIDES[name as IntegerArray]) : values;
    // With room for the whole result, zlib does not come back to this thread until it is done.
    const packed = await promisify(deflate)(bytes, { level: 1, chunkSize: bytes.length + 1024 });
    return [name, packed.toString('base64')];
  });
  return Object.fromEntries(await Promise.all(stored));
}

const openingOf = (name: string): string => `<script type="application/octet-stream" id="${name}">`;

export const arrayElements = (arrays: StoredArrays): string[] =>
  Object.entries(arrays).flatMap(([name, text]) => [openingOf(name), text, '</script>\n']);

/** Reads an array from the text of a page. */
export function storedArray(page: Buffer, name: string): string | undefined {
  const at = page.indexOf(openingOf(name));
  if (at < 0) return undefined;
  const start = at + openingOf(name).length;
  const end = page.indexOf('<', start);
  return end < 0 ? undefined : page.toString('latin1', start, end);
}
