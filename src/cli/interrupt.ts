import { AbortError, HexcutError } from '../base/errors.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** The first Ctrl-C lets the work tidy up, and a second ends the process. */
export async function untilInterrupted<Result>(
  work: (signal: AbortSignal) => Promise<Result>,
  remedy: string,
): Promise<Result> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  for (const name of SIGNALS) process.once(name, abort);
  try {
    return await work(controller.signal);
  } catch (error) {
    throw error instanceof AbortError ? new HexcutError(error.code, 3, 'interrupted', { remedy }) : error;
  } finally {
    for (const name of SIGNALS) process.off(name, abort);
  }
}
