import { printable } from '../words.js';

export interface Manner {
  readonly json?: boolean;
  readonly quiet?: boolean;
}

/** On a terminal it first wipes the line, where a progress bar may be. */
export const printError = (message: string): void =>
  console.error(`${process.stderr.isTTY ? '\r\x1b[K' : ''}error: ${printable(message)}`);

export function printWarnings(warnings: readonly string[], { quiet }: Manner): void {
  if (!quiet) for (const warning of warnings) console.error(`warning: ${printable(warning)}`);
}

export const printJson = (report: unknown): void => console.log(JSON.stringify(report, undefined, 2));

export function printReport<Report>(
  report: Report,
  summarise: (report: Report) => string,
  { json, quiet }: Manner,
): void {
  if (json) printJson(report);
  else if (!quiet) console.log(printable(summarise(report)));
}
