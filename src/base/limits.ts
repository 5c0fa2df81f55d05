import { host } from '../runtime/host.js';
import { HAS_ONE_HEAP, machineMemory, PROCESS_LIMIT } from '../runtime/machine.js';
import { InputError } from './errors.js';
import { bytesText } from './words.js';

/** What hexcut refuses whatever the machine. docs/limits.md states them. */
export const LIMITS = {
  triangles: 5e7,
  solids: 5e4,
  polygonCorners: 1e4,
  airfoilPoints: 2e4,
  cells: 6e7,
  /** A section's polygons are mended on the heap. */
  planarCells: 2e6,
  /** In one batch. */
  jobs: 2e5,
  /** Of a case file or a manifest's row: the depth of its lists and keys, and the keys of any one mapping. */
  nesting: 32,
  keys: 5e4,
  /** Of ASCII STL and OBJ, which are read a window at a time. */
  streamedBytes: 2 ** 34,
  /** Of every other file, which is held whole. */
  heldBytes: 2 ** 32 - 1,
  /** Of case files, manifests and airfoils, which are read as strings. */
  textBytes: 2 ** 26,
  /** Unpacked size over packed, for a file that unpacks to more than `textBytes`. Surfaces reach about 30. */
  packingRatio: 400,
} as const;

/** In bytes: what one job may take. */
export const memoryAllowed = (): number =>
  Math.min(machineMemory(), host().memoryBudget, PROCESS_LIMIT?.memory ?? Infinity);

/** What a solve takes before it has any cells. */
export const PROCESS_BYTES = 200e6;

/** The least job takes most of this. */
const LEAST_JOB_BYTES = 130e6;

/** Refuses a limit under which V8 would abort the process, before any estimate could be made. */
export function requireRoomToStart(): void {
  if (!PROCESS_LIMIT || PROCESS_LIMIT.memory >= LEAST_JOB_BYTES) return;
  const { name, bytes, memory } = PROCESS_LIMIT;
  const hasCure = name === 'ulimit -v' && !HAS_ONE_HEAP;
  throw new InputError(
    'too-large',
    `"${name} ${bytes / 1024}" leaves ${bytesText(memory)} beside what Node reserves, and the least job needs ${bytesText(LEAST_JOB_BYTES)}`,
    {
      remedy: `Raise the limit${hasCure ? ', or set MALLOC_ARENA_MAX=1, with which Node reserves 550 MB less' : ''}.`,
    },
  );
}
