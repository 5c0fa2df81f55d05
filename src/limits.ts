import { totalmem } from 'node:os';
import { host } from './runtime/host.js';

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
  /** Of ASCII STL and OBJ, which are read a window at a time. */
  streamedBytes: 2 ** 34,
  /** Of every other file, which is held whole. */
  heldBytes: 2 ** 32 - 1,
  /** Of case files, manifests and airfoils, which are read as strings. */
  textBytes: 2 ** 26,
  /** Unpacked size over packed, for a file that unpacks to more than `textBytes`. Surfaces reach about 30. */
  packingRatio: 400,
} as const;

/** In bytes: the machine's, or a container's share of it. */
export const machineMemory = (): number => Math.min(totalmem(), process.constrainedMemory?.() || Infinity);

/** In bytes: what one job may take. */
export const memoryAllowed = (): number => Math.min(machineMemory(), host().memoryBudget);

/** What a solve takes before it has any cells. */
export const PROCESS_BYTES = 200e6;
