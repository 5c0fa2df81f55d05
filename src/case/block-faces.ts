import * as z from 'zod';
import { count, list, orText } from './values.js';

export const BLOCK_SIDES = ['iMin', 'iMax', 'jMin', 'jMax', 'kMin', 'kMax'] as const;
const FORM = 'expected [BLOCK:]FACE[:a-b:c-d], where FACE is iMin to kMax, or all';

function fromText(text: string): unknown {
  const [, block, side, ...range] = /^(?:(\d+):)?([a-z]+)(?::(\d+)-(\d+):(\d+)-(\d+))?$/i.exec(text.trim()) ?? [];
  const face = [...BLOCK_SIDES, 'all'].find((name) => name.toLowerCase() === side?.toLowerCase());
  return face ? { block, face, range: range[0] === undefined ? undefined : range } : text;
}

/** This names a face of one block or of every block. `range` is the first and last point along each of its two indices, from 1. */
const blockFace = z.strictObject(
  {
    block: count.optional(),
    face: z.enum([...BLOCK_SIDES, 'all'], { error: FORM }),
    range: list(4, 'a,b,c,d', count).optional(),
  },
  { error: FORM },
);

export const blockFaces = orText(z.array(orText(blockFace, fromText), { error: FORM }), (text) => text.split(','));
export type BlockFace = z.output<typeof blockFace>;
