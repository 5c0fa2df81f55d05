// Systems as a user would write them, some with faults.
import { isMainThread, threadId } from 'node:worker_threads';
import { Cell, defineTable, Face, integers, Point } from '../../dist/src/ecs.js';

const system = (name, rest) => ({ module: import.meta.url, name, over: Point, reads: [], ...rest });

const Mine = defineTable('point', { thread: integers() });
const Large = defineTable('large', { cell: integers() });

export const noteThread = system('noteThread', {
  writes: [Mine.thread],
  prepare: (access) => (begin, end) => void access.write(Mine.thread).fill(threadId, begin, end),
});

export const listLarge = system('listLarge', {
  over: Cell,
  chunkSize: 50,
  reads: [Cell.shape],
  appends: [Large.cell],
  prepare: (access, least) => (begin, end) => {
    for (let cell = begin; cell < end; cell++)
      if (access.read(Cell.shape)[4 * cell + 3] >= least) access.append(Large.cell).push(cell);
  },
});

export const stretch = system('stretch', {
  writes: [Point.position],
  prepare: (access, factor) => (begin, end) => {
    for (let point = begin; point < end; point++) access.write(Point.position)[3 * point] *= factor;
  },
});

export const renumber = system('renumber', { writes: [Face.owner], prepare: () => () => {} });

/** A fault for the fuzzer to find: a mesh of over this many cells is turned inside out. */
export const MAX_SOUND_CELLS = 2200;
export const planted = system('planted', {
  writes: [Point.position],
  prepare: (access) => stretch.prepare(access, access.rows(Cell) > MAX_SOUND_CELLS ? -1 : 1),
});

const ENDS = {
  throw() {
    throw new Error('planted fault');
  },
  exit: () => process.exit(7),
  kill: () => isMainThread && process.kill(process.pid, 'SIGKILL'),
  hang: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0),
  async promise() {},
  allocate: () => new ArrayBuffer(2 ** 50),
};

export const comeToGrief = system('comeToGrief', { prepare: (_, how) => ENDS[how] });
