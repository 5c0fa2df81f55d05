import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Arena, bytesOf, claimZeroed } from '../../../dist/src/runtime/arena.js';

const MEGABYTE = 2 ** 20;

function taken(arena, bytes) {
  const slab = arena.take(bytes);
  claimZeroed(slab, 0, bytes);
  return slab;
}

test('a spare slab is divided for small columns, and joined again for a large one', () => {
  const arena = new Arena();
  const whole = taken(arena, 8 * MEGABYTE);
  arena.giveBack(whole);
  const parts = [1, 2, 3].map(() => taken(arena, 2 * MEGABYTE));
  for (const part of parts) expect(part.buffer).toBe(whole.buffer);
  for (const index of [0, 2, 1]) arena.giveBack(parts[index]);
  const again = taken(arena, 8 * MEGABYTE);
  expect([again.buffer === whole.buffer, again.offset, arena.spareBytes]).toEqual([true, 0, 0]);
});

test('whatever is taken, lengthened and given back, new bytes are zero and no slab touches another', () => {
  const step = fc.record({
    kind: fc.constantFrom('take', 'extend', 'giveBack'),
    which: fc.nat(),
    bytes: fc.integer({ min: 0, max: 60_000 }),
  });
  fc.assert(
    fc.property(fc.array(step, { minLength: 20, maxLength: 60 }), fc.boolean(), (steps, isTight) => {
      const arena = new Arena(isTight);
      const live = [];
      const holds = (slab, from, to, mark) => Buffer.alloc(to - from, mark).equals(bytesOf(slab, to).subarray(from));
      steps.forEach(({ kind, which, bytes }, index) => {
        if (kind === 'take') live.push({ slab: arena.take(bytes), size: 0, mark: 1 + index });
        if (live.length === 0) return;
        const at = kind === 'take' ? live.length - 1 : which % live.length;
        if (kind === 'giveBack') return arena.giveBack(live.splice(at, 1)[0].slab);
        const { slab, size, mark } = live[at];
        if (size + bytes > slab.length && !arena.extend(slab, size + bytes)) return;
        claimZeroed(slab, size, (live[at].size += bytes));
        expect(holds(slab, size, size + bytes, 0)).toBe(true);
        bytesOf(slab, size + bytes).fill(mark, size);
      });
      for (const { slab, size, mark } of live) expect(holds(slab, 0, size, mark)).toBe(true);
    }),
  );
});
