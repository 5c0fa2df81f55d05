// Small systems for testing the runtime. Workers import this file.
import { isMainThread, threadId } from 'node:worker_threads';
import { defineTable, idOf, integers } from '../../dist/components/table.js';

export const Item = defineTable('item', { value: integers(), thread: integers() });
export const Run = defineTable('run', { item: integers(), start: idOf('word') });
export const Word = defineTable('word', { value: integers() });
export const HasLarge = { tag: 'has large values' };

const system = (name, rest) => ({ module: import.meta.url, name, over: Item, chunkSize: 10, reads: [], ...rest });

function eachItem(visit) {
  return (begin, end) => {
    for (let item = begin; item < end; item++) visit(item);
  };
}

/** Holds the main thread in its first chunk until a worker has started one. */
function meet(flag) {
  if (isMainThread) Atomics.wait(flag, 0, 0, 60_000);
  Atomics.store(flag, 0, 1);
  Atomics.notify(flag, 0);
}

export const numberItems = system('numberItems', {
  sets: HasLarge,
  writes: [Item.value],
  prepare: (access) => (begin, end) => (
    eachItem((item) => (access.write(Item.value)[item] = item))(begin, end),
    end > 80
  ),
});

export const negateLarge = system('negateLarge', {
  where: HasLarge,
  writes: [Item.value],
  prepare: (access) => eachItem((item) => (access.write(Item.value)[item] *= -1)),
});

/** Gives item i a run of i % 4 words, each i. */
export const spellItems = system('spellItems', {
  appends: [Run.item, Run.start, Word.value],
  prepare: (access, flag) => (
    flag && meet(flag),
    eachItem((item) => {
      access.append(Run.item).push(item);
      access.append(Run.start).push(access.append(Word.value).nextId);
      for (let word = 0; word < item % 4; word++) access.append(Word.value).push(item);
    })
  ),
});

export const noteThreads = system('noteThreads', {
  writes: [Item.thread],
  prepare: (access, flag) => (meet(flag), eachItem((item) => (access.write(Item.thread)[item] = threadId))),
});

export const failOnWorker = system('failOnWorker', {
  prepare(_, { flag, how }) {
    meet(flag);
    if (!isMainThread && how === 'exit') process.exit(7);
    if (!isMainThread) throw new Error('planted fault');
    return () => {};
  },
});

export const readValues = system('readValues', { reads: [Item.value], prepare: () => () => {} });
export const writeUndeclared = system('writeUndeclared', { prepare: (access) => () => void access.write(Item.value) });
