import { isMainThread } from 'node:worker_threads';
import type { MeshCase } from '../case/schema.js';
import { threadsFor } from '../runtime/host.js';

/** This is how large a mesh is, in the counts that its memory goes with. */
export interface Counts {
  /** These are the bytes that reading and preparing the surface took. */
  readonly surfaceBytes: number;
  /** This counts the tree's leaves, in the solid too. */
  readonly leaves: number;
  /** The prisms are among them. */
  readonly cells: number;
  readonly wallFaces: number;
}

/** These bytes were fitted to the peaks of the cases in test/support/sized-cases.js. */
const BYTES = {
  process: 128e6,
  worker: 30e6,
  triangle: 400,
  leaf: { cut: 140, project: 220 },
  cell: 240,
  wallFace: 480,
  asText: 170,
};
/** A smaller job starts no workers. */
const LEAVES_FOR_WORKERS = 8000;

/** Returns a function that gives how far the process's memory has risen since, at its highest if that is known. */
export function watchGrowth(): () => number {
  // In an engine, the growth may be another job's.
  if (!isMainThread) return () => 0;
  const held = process.memoryUsage.rss();
  const peak = process.resourceUsage().maxRSS;
  return () => {
    const { maxRSS } = process.resourceUsage();
    return (maxRSS > peak ? 1024 * maxRSS : process.memoryUsage.rss()) - held;
  };
}

/** Open CASCADE and the seams between parts take memory that no count foretells, so the process's growth is taken if it is more. */
export const surfaceBytesFor = (triangles: number, grown: number): number =>
  Math.max(BYTES.triangle * triangles, grown - BYTES.worker);

/** Returns the peak of resident bytes. */
export function memoryFor(
  method: 'cut' | 'project',
  { surfaceBytes = 0, leaves = 0, cells = 0, wallFaces = 0 }: Partial<Counts>,
  { threads, ascii }: Pick<MeshCase, 'threads' | 'ascii'>,
): number {
  const workers = leaves > LEAVES_FOR_WORKERS ? threadsFor(threads) - 1 : 0;
  const ofMesh =
    BYTES.leaf[method] * leaves + (BYTES.cell + (ascii ? BYTES.asText : 0)) * cells + BYTES.wallFace * wallFaces;
  return BYTES.process + BYTES.worker * workers + surfaceBytes + ofMesh;
}
