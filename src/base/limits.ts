import { InputError, type ErrorDetails } from './errors.js';

/** hexcut refuses inputs beyond these limits on any machine. docs/limits.md states them. */
export const LIMITS = {
  triangles: 5e7,
  solids: 5e4,
  polygonCorners: 1e4,
  airfoilPoints: 2e4,
  cells: 6e7,
  /** A section's polygons are mended on the heap. */
  planarCells: 2e6,
  /** One batch may have this many jobs. */
  jobs: 2e5,
  /** These bound the depth of a case file or a manifest's row, and the keys of any one mapping in it. */
  nesting: 32,
  keys: 5e4,
  /** This bounds ASCII STL and OBJ, which are read a window at a time. */
  streamedBytes: 2 ** 34,
  /** This bounds every other file, which is held whole. */
  heldBytes: 2 ** 32 - 1,
  /** This bounds case files, manifests and airfoils, which are read as strings. */
  textBytes: 2 ** 26,
  /** This bounds the unpacked size over the packed, for a file that unpacks to more than `textBytes`. Surfaces reach about 30. */
  packingRatio: 400,
} as const;

export const tooDeep = (place: Pick<ErrorDetails, 'file' | 'line'>): InputError =>
  new InputError('too-large', `lists or keys are nested more than ${LIMITS.nesting} deep`, {
    ...place,
    remedy: 'No setting needs that; check the brackets.',
  });

/** Refuses a value so deeply nested that copying or printing it could overflow the stack. */
export function requireShallow(value: unknown, place: Pick<ErrorDetails, 'file' | 'line'> = {}): void {
  let level = new Set([value]);
  for (let depth = 0; level.size > 0; depth++) {
    if (depth > LIMITS.nesting) throw tooDeep(place);
    const next = new Set<unknown>();
    for (const holder of level)
      for (const part of Object.values(holder ?? {}))
        if (typeof part === 'object' && part !== null && !ArrayBuffer.isView(part)) next.add(part);
    level = next;
  }
}
