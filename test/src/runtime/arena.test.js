import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bytes as byteField, defineTable } from '../../../dist/components/table.js';
import { Arena, bytesOf, claimZeroed } from '../../../dist/src/runtime/arena.js';
import { takeBytes } from '../../../dist/src/runtime/compiled/module.js';
import { ColumnStore, viewOf } from '../../../dist/src/runtime/store.js';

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

/** Returns a store whose compiled memory has this many megabytes for columns. */
function smallStore(megabytes) {
  const pages = 16 * megabytes;
  const memory = { buffer: new SharedArrayBuffer((megabytes + 8) * MEGABYTE) };
  const compiled = {
    memory,
    pagesTaken: new Int32Array(new SharedArrayBuffer(4)),
    columnPages: pages,
    callPages: pages,
  };
  const store = new ColumnStore(new Arena(false, compiled));
  const valuesOf = (column) => viewOf(column, store.addressOf(column), store.rows(column));
  return { compiled, store, valuesOf };
}

const COLUMNS = Array.from({ length: 8 }, (_, index) => defineTable(`table${index}`, { mark: byteField() }).mark);

test('packing makes room for a column that the gaps would have pushed out, and brings it back', () => {
  const { store, valuesOf } = smallStore(16);
  const isCompiled = (column) => store.arena.isCompiled(store.addressOf(column));
  const fill = (column, megabytes, mark) => (store.resize(column, megabytes * MEGABYTE), valuesOf(column).fill(mark));
  COLUMNS.slice(0, 7).forEach((column, index) => fill(column, 1.5, 1 + index));
  for (const index of [0, 2, 4, 6]) store.release(COLUMNS[index]);
  fill(COLUMNS[7], 7, 8);
  expect(isCompiled(COLUMNS[7])).toBe(false);
  store.pack();
  for (const index of [1, 3, 5, 7])
    expect([isCompiled(COLUMNS[index]), new Set(valuesOf(COLUMNS[index]))]).toEqual([true, new Set([1 + index])]);
});

test("packing keeps every column's values and the threads' scratch, and new rows are still zero", () => {
  const step = fc.record({
    kind: fc.constantFrom('grow', 'grow', 'grow', 'release', 'pack', 'scratch'),
    which: fc.nat(COLUMNS.length - 1),
    rows: fc.integer({ min: 1, max: 400_000 }),
  });
  const holds = (values, mark) => Buffer.alloc(values.length, mark).equals(values);
  fc.assert(
    fc.property(fc.array(step, { minLength: 30, maxLength: 60 }), (steps) => {
      const { compiled, store, valuesOf } = smallStore(6);
      const blocks = [];
      for (const { kind, which, rows } of steps) {
        const column = COLUMNS[which];
        if (kind === 'pack') store.pack();
        else if (kind === 'release') store.release(column);
        else if (kind === 'scratch' && blocks.length < 4)
          blocks.push(new Uint8Array(compiled.memory.buffer, takeBytes(compiled, 2 ** 18, Infinity), 2 ** 18).fill(99));
        else {
          const had = store.has(column) ? store.rows(column) : 0;
          store.resize(column, had + rows);
          expect(holds(valuesOf(column).subarray(had), 0)).toBe(true);
          valuesOf(column).fill(1 + which, had);
        }
      }
      COLUMNS.forEach((column, which) => expect(!store.has(column) || holds(valuesOf(column), 1 + which)).toBe(true));
      for (const block of blocks) expect(holds(block, 99)).toBe(true);
    }),
  );
});
