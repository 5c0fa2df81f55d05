import * as z from 'zod';
import { parseWith } from '../case/parse.js';
import { meshCase } from '../case/schema.js';
import { byteCount, number } from '../case/values.js';
import { requireRoomToStart } from '../runtime/host.js';
import { machineMemory, machineThreads } from '../runtime/machine.js';

/** Even the smallest job is taken to need most of this. */
const MIN_MEMORY = 160 * 2 ** 20;

export const engineCase = z.strictObject(
  {
    threads: meshCase.shape.threads,
    maxMemory: byteCount
      .refine((bytes) => bytes >= MIN_MEMORY, { error: 'expected at least 160MB, as bytes or with a unit' })
      .optional()
      .describe("the memory for all jobs at once, as 8GB (the machine's)"),
    maxQueue: number(z.int({ error: 'expected a whole number' }).min(0, { error: 'expected 0 or more' })).optional(),
    isolation: z.enum(['thread', 'process'], { error: 'expected thread or process' }).default('thread'),
  },
  { error: 'expected keys and values' },
);

/** docs/library.md explains each. */
export type EngineOptions = z.input<typeof engineCase>;
export type EngineSettings = z.output<typeof engineCase> & { readonly threads: number; readonly maxMemory: number };

export function engineSettings(options: EngineOptions): EngineSettings {
  requireRoomToStart();
  const {
    threads = machineThreads(),
    maxMemory = machineMemory(),
    ...rest
  } = parseWith(engineCase, undefined, options);
  return { threads, maxMemory, ...rest };
}
