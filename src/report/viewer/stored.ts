// This file finds the page's own elements, and reads the data in them.
import { unpackDeltas } from '../../../kernels/encoding/deltas.js';
import { STRIDES, type IntegerArray, type PageData } from '../page/data.js';

export const element = <Kind extends HTMLElement = HTMLElement>(id: string): Kind | undefined =>
  (document.getElementById(id) as Kind | null) ?? undefined;

export interface Stored {
  readonly data: PageData;
  bytes(name: string): Uint8Array;
  integers(name: IntegerArray): Int32Array;
}

async function inflated(base64: string): Promise<Uint8Array> {
  const text = atob(base64);
  const packed = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) packed[at] = text.charCodeAt(at);
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream('deflate'));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

export async function readStored(): Promise<Stored> {
  const holders = [...document.querySelectorAll('script[type="application/octet-stream"]')];
  const arrays = new Map(
    await Promise.all(holders.map(async ({ id, textContent }) => [id, await inflated(textContent)] as const)),
  );
  const bytes = (name: string): Uint8Array => arrays.get(name) ?? new Uint8Array();
  return {
    data: JSON.parse(element('data')!.textContent) as PageData,
    bytes,
    integers: (name) => unpackDeltas(bytes(name), STRIDES[name]),
  };
}
