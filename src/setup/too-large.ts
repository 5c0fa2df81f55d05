import { InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { bytesText, roughly, whole } from '../base/words.js';
import { flagName } from '../case/parse.js';
import { memoryAllowed } from '../runtime/host.js';
import { machineMemory, PROCESS_LIMIT } from '../runtime/machine.js';
import type { MeshRequest } from './request.js';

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
