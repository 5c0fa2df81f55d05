// This file predicts a job's memory from its counts, and refuses a job that is over a limit.
import { isMainThread } from 'node:worker_threads';
import { InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { bytesText, roughly, whole } from '../base/words.js';
import { flagName } from '../case/parse.js';
import type { MeshCase } from '../case/schema.js';
import { memoryAllowed, threadsFor } from '../runtime/host.js';
import { machineMemory, PROCESS_LIMIT } from '../runtime/machine.js';
import type { MeshRequest } from './request.js';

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

export interface Cost {
  readonly cells: number;
  /** It is in bytes. */
  readonly memory: number;
}

/** This is the key of the case that asks for the most cells, and whether the layers add as many again. */
export interface LargestDemand {
  readonly key: string;
  readonly isLayers?: boolean;
}

const DERIVED_KEYS = new Set(['maxSize', 'surfaceSize', 'minSize']);
/** A buffer of more cells than this has most of the mesh. */
const WIDE_BUFFER = 10;

/** Returns the limit that a mesh would pass, if any. */
export function limitPassed(
  { maxCells = Infinity, isPlanar }: MeshRequest,
  { cells, memory }: Cost,
): string | undefined {
  if (cells > maxCells) return `over --max-cells ${maxCells}`;
  if (memory > machineMemory()) return `over this machine's ${bytesText(machineMemory())}`;
  if (PROCESS_LIMIT && memory > PROCESS_LIMIT.memory)
    return `over the ${bytesText(PROCESS_LIMIT.memory)} that "${PROCESS_LIMIT.name} ${PROCESS_LIMIT.bytes / 1024}" leaves`;
  if (memory > memoryAllowed()) return `over the budget of ${bytesText(memoryAllowed())} (--max-memory)`;
  const most = isPlanar ? LIMITS.planarCells : LIMITS.cells;
  return cells > most ? `over the limit of ${whole(most)} cells` : undefined;
}

export const describeCost = ({ cells, memory }: Cost, degree: 'about' | 'at least'): string =>
  `would have ${degree} ${roughly(cells)} cells and need ${bytesText(memory)} of memory`;

export const tooLarge = (settings: MeshRequest, cause: string, demand: LargestDemand): InputError =>
  new InputError('too-many-cells', `the mesh ${cause}`, { remedy: remedyFor(settings, demand) });

/** Refuses a mesh that cannot cost less than this. */
export function requireRoomFor(settings: MeshRequest, least: Cost, key: string): void {
  const limit = limitPassed(settings, least);
  if (limit) throw tooLarge(settings, `${describeCost(least, 'at least')}, ${limit}`, { key });
}

export function remedyFor(settings: MeshRequest, { key, isLayers }: LargestDemand): string {
  const { derivedFrom, bufferCells, maxSize, surfaceSize } = settings;
  // A size that was not given follows from the surface size.
  const given = key === 'maxSize' && maxSize === undefined && surfaceSize !== undefined ? 'surfaceSize' : key;
  const change =
    derivedFrom && DERIVED_KEYS.has(key)
      ? derivedFrom.coarser
      : `a larger ${/^refine|^patch/.test(key) ? 'size in ' : ''}${flagName(given)}`;
  const changes = [
    ...(isLayers ? ['fewer --layers'] : []),
    change,
    ...(key === 'maxSize' && settings.domain && !derivedFrom ? ['a smaller --domain'] : []),
    ...(bufferCells > WIDE_BUFFER ? ['fewer --buffer-cells'] : []),
  ];
  return `Use ${changes.join(' or ')}${derivedFrom ? '' : ", or check the geometry's units (--scale)"}.`;
}
