// Tells a batch's own summary from a file of that name which the user has made or edited.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeOne } from '../base/output-folder.js';
import { guarded } from '../base/staging.js';
import { STATE } from './records.js';

export const SUMMARIES = ['summary.csv', 'summary.arrow'] as const;
type SummaryName = (typeof SUMMARIES)[number];

/** The first release kept no digests. This is how its summaries start. */
const FIRST_RELEASE_STARTS = {
  'summary.csv':
    /^name,status,cells,method,maxNonOrthogonality,maxSkewness,layerCoverage,warnings,seconds,cl,cd,cm,line,code,error(,"?sweep\.[^,\n]*)*\n/,
  'summary.arrow': /^ARROW1[^]*maxNonOrthogonality/,
};
const START_BYTES = 65536;

/** It has an empty file for each summary that was written, named by its digest, so that shards need no lock. */
const digestsIn = (output: string): string => join(output, STATE, 'summaries');
const digestOf = (bytes: Uint8Array): string => createHash('sha256').update(bytes).digest('hex');

export function writeOwnSummary(output: string, name: SummaryName, bytes: Uint8Array): void {
  guarded(output, () => {
    mkdirSync(digestsIn(output), { recursive: true });
    writeFileSync(join(digestsIn(output), digestOf(bytes)), '');
  });
  writeOne(join(output, name), { path: 'summary', parts: [bytes] });
}

function isOwn(output: string, name: SummaryName): boolean {
  if (!existsSync(join(output, STATE)) || !statSync(join(output, name)).isFile()) return false;
  const bytes = readFileSync(join(output, name));
  return existsSync(digestsIn(output))
    ? existsSync(join(digestsIn(output), digestOf(bytes)))
    : FIRST_RELEASE_STARTS[name].test(bytes.toString('latin1', 0, START_BYTES));
}

export const foreignSummariesIn = (output: string): string[] =>
  guarded(output, () => SUMMARIES.filter((name) => existsSync(join(output, name)) && !isOwn(output, name)));
