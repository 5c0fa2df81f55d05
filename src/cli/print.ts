import { setImmediate } from 'node:timers/promises';
import { printable } from '../base/words.js';

export interface PrintFlags {
  readonly json?: boolean;
  readonly quiet?: boolean;
}

/** On a terminal it first wipes the line, where a progress bar may be. */
export const printError = (message: string): void =>
  console.error(`${process.stderr.isTTY ? '\r\x1b[K' : ''}error: ${printable(message)}`);

export function printWarnings(warnings: readonly string[], { quiet }: PrintFlags): void {
  if (!quiet) for (const warning of warnings) console.error(`warning: ${printable(warning)}`);
}

export const printJson = (report: unknown): void => console.log(JSON.stringify(report, undefined, 2));

export function printReport<Report>(
  report: Report,
  summarise: (report: Report) => string,
  { json, quiet }: PrintFlags,
): void {
  if (json) printJson(report);
  else if (!quiet) console.log(printable(summarise(report)));
}

/** Returns a function that waits for what has been printed, and gives the error if it could not be written. `console.log` hides that. */
export function watchOutput(): () => Promise<NodeJS.ErrnoException | undefined> {
  let failure: NodeJS.ErrnoException | undefined;
  process.stdout.on('error', (error) => (failure ??= error));
  // There is nowhere left to tell of this.
  process.stderr.on('error', () => {});
  return async () => {
    if (process.stdout.writableLength > 0) await new Promise((resolve) => process.stdout.write('', resolve));
    await setImmediate();
    return failure;
  };
}
