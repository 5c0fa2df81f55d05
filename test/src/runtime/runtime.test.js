import { availableParallelism } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { runInThisContext } from 'node:vm';
import { expect, test } from 'vitest';
import { packNumbers } from '../../../dist/src/runtime/pack-numbers.js';
import { withWorld } from '../../../dist/src/runtime/scheduler.js';
import { sharedIntegers } from '../../../dist/src/runtime/worker-pool.js';
import {
  failOnWorker,
  Item,
  negateLarge,
  noteThreads,
  numberItems,
  readValues,
  Run,
  spellItems,
  Word,
  writeUndeclared,
} from '../../support/systems.js';

const withItems = (threads, count, job) => withWorld(threads, (world) => (world.resize(Item, count), job(world)));

test('a pass is shared between threads, and timed', () =>
  withItems(2, 100, async (world) => {
    await world.run(noteThreads, sharedIntegers(1));
    expect(new Set(world.read(Item.thread)).size).toBe(2);
    expect(world.secondsBySystem.noteThreads).toBeGreaterThan(0);
  }));

test.each([1, 2, 3])('appended rows are joined in order, with their ids corrected, on %i thread(s)', (threads) =>
  withItems(threads, 5000, async (world) => {
    world.load(Word.value, [-1, -1]);
    await world.run(spellItems, threads > 1 ? sharedIntegers(1) : undefined);
    const items = Array.from({ length: 5000 }, (_, item) => item);
    let next = 2;
    expect([...world.read(Run.item)]).toEqual(items);
    expect([...world.read(Run.start)]).toEqual(items.map((item) => (next += item % 4) - (item % 4)));
    expect([...world.read(Word.value)]).toEqual([
      -1,
      -1,
      ...items.flatMap((item) => Array.from({ length: item % 4 }, () => item)),
    ]);
  }),
);

test('rewinding to a mark drops the tables made since, and keeps the rest', () =>
  withItems(1, 100, async (world) => {
    await world.run(numberItems);
    const rewind = world.mark();
    await world.run(spellItems);
    const words = [...world.read(Word.value)];
    rewind();
    expect([world.rows(Item), world.rows(Word), world.read(Item.value)[99]]).toEqual([100, 0, 99]);
    expect(() => world.read(Word.value)).toThrow(/word.value/);
    await world.run(spellItems);
    expect([...world.read(Word.value)]).toEqual(words);
  }));

test('unasked, a small job starts no worker and a large one does', async () => {
  const startsACrew = (count) =>
    withItems(undefined, count, (world) => world.run(numberItems).then(() => world.resources.hasWorkers));
  expect(await startsACrew(1000)).toBe(false);
  expect(await startsACrew(150_000)).toBe(availableParallelism() > 1);
});

test('a system runs only on the chunks that have its tag', () =>
  withItems(1, 100, async (world) => {
    await world.run(numberItems);
    await world.run(negateLarge);
    expect([...world.read(Item.value).subarray(78, 82)]).toEqual([78, 79, -80, -81]);
  }));

test('a system may not read what nothing has written, or what has been released', () =>
  withItems(1, 10, async (world) => {
    await expect(world.run(readValues)).rejects.toThrow('readValues reads item.value, which nothing has written');
    await world.run(numberItems);
    await world.run(readValues);
    world.release(Item.value);
    await expect(world.run(readValues)).rejects.toThrow('nothing has written');
  }));

test('a system may not touch a column that it did not declare', () =>
  withItems(1, 10, (world) =>
    expect(world.run(writeUndeclared)).rejects.toThrow('writes item.value without declaring it'),
  ));

test('reused memory and new rows are zero, and old rows survive growth', () =>
  withItems(1, 1000, (world) => {
    world.write(Item.value).fill(7);
    const { buffer } = world.read(Item.value);
    world.release(Item.value);
    expect(world.write(Item.thread).buffer).toBe(buffer);
    expect(world.read(Item.thread).every((value) => value === 0)).toBe(true);
    world.write(Item.thread).fill(3);
    for (const rows of [10, 1000, 100_000]) world.resize(Item, rows);
    expect(world.read(Item.thread).reduce((sum, value) => sum + value)).toBe(30);
  }));

test.each([
  ['throw', /planted fault/],
  ['exit', /exited with code: 7/],
])('a worker that fails by %s fails the job, and nothing hangs', async (how, message) => {
  await expect(withItems(2, 100, (world) => world.run(failOnWorker, { flag: sharedIntegers(1), how }))).rejects.toThrow(
    message,
  );
});

test("a worker's settings keep their values, and their vectors are no longer boxed", () => {
  setFlagsFromString('--allow-natives-syntax');
  const isUnboxed = runInThisContext('(array) => %HasDoubleElements(array) && !%HasHoleyElements(array)');
  const sent = {
    grid: { size: [0.5, 1, -0] },
    edges: [[[0.1, NaN, Infinity]]],
    names: ['a', 1],
    none: null,
    flags: Int32Array.of(3),
    byName: new Map([['a', 1]]),
  };
  sent.grid.whole = sent;
  const received = structuredClone(sent);
  expect(isUnboxed(received.grid.size)).toBe(false);
  packNumbers(received);
  expect(received).toStrictEqual(sent);
  expect([received.grid.size, received.edges[0][0]].map(isUnboxed)).toEqual([true, true]);
});
