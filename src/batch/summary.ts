// This file writes a batch's summary, and tells it from a file of that name which the user has made or edited.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { shareFiles } from '../base/file-memo.js';
import { guarded, writeOne } from '../base/staging.js';
import type { PlannedJob } from './plan.js';
import { outcomeOf, STATE, type Outcome } from './records.js';
import { sharedFilesOf } from './shared-files.js';

const SUMMARIES = ['summary.csv', 'summary.arrow'] as const;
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

function writeOwnSummary(output: string, name: SummaryName, bytes: Uint8Array): void {
  guarded(output, () => {
    mkdirSync(digestsIn(output), { recursive: true });
    writeFileSync(join(digestsIn(output), digestOf(bytes)), '');
  });
  writeOne(join(output, name), { parts: [bytes] });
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

/** This is a row of the summary. */
export interface JobSummary extends Outcome {
  readonly name: string;
  /** This is the job's line in its manifest. */
  readonly line?: number;
  readonly swept: Readonly<Record<string, string>>;
}

const COLUMNS = {
  name: 'text',
  status: 'text',
  cells: 'count',
  method: 'text',
  maxNonOrthogonality: 'real',
  maxSkewness: 'real',
  layerCoverage: 'real',
  warnings: 'count',
  seconds: 'real',
  cl: 'real',
  cd: 'real',
  cm: 'real',
  line: 'count',
  code: 'text',
  error: 'text',
  poorFaces: 'count',
} as const;

/** `known` has outcomes, by job, that the records may lack. */
export async function gatherJobs(
  output: string,
  jobs: readonly PlannedJob[],
  known: Readonly<Record<number, Outcome>>,
): Promise<JobSummary[]> {
  const rows: JobSummary[] = [];
  shareFiles([...sharedFilesOf(jobs)]);
  for (const [index, job] of jobs.entries())
    rows.push({
      name: job.name,
      line: job.line,
      swept: job.swept,
      ...(known[index] ?? (await outcomeOf(output, job))),
    });
  return rows;
}

async function writeTables(output: string, rows: readonly JobSummary[]): Promise<void> {
  const [{ stringify }, { arrowSummary }] = await Promise.all([
    import('csv-stringify/sync'),
    import('./summary-arrow.js'),
  ]);
  const columns = [
    ...Object.entries(COLUMNS).map(([name, kind]) => ({
      name,
      kind,
      values: rows.map((row) => row[name as keyof typeof COLUMNS] ?? null),
    })),
    ...Object.keys(rows[0].swept).map((key) => {
      const texts = rows.map(({ swept }) => swept[key]);
      const isNumeric = texts.every((text) => text.trim() !== '' && Number.isFinite(Number(text)));
      return {
        name: `sweep.${key}`,
        kind: isNumeric ? ('real' as const) : ('text' as const),
        values: isNumeric ? texts.map(Number) : texts,
      };
    }),
  ];
  // A spreadsheet would run text that starts as a formula does. A negative number is no such text.
  const asText = (value: unknown): unknown =>
    typeof value === 'string' && /^[=+\-@\t\r＝＋－＠]/.test(value) ? `'${value}` : value;
  const records = [
    columns.map(({ name }) => name),
    ...rows.map((_, row) => columns.map(({ values }) => asText(values[row]))),
  ];
  writeOwnSummary(output, 'summary.arrow', arrowSummary(columns));
  writeOwnSummary(output, 'summary.csv', Buffer.from(stringify(records, { quoted_match: /[;\t]/ })));
}

/** Shards that end together may each write it. Each looks again afterwards, so the last one written is whole. */
export async function writeSummary(
  output: string,
  jobs: readonly PlannedJob[],
  known: Readonly<Record<number, Outcome>>,
): Promise<JobSummary[]> {
  let rows = await gatherJobs(output, jobs, known);
  for (let tries = 0; tries < 5; tries++) {
    await writeTables(output, rows);
    const written = rows;
    if (isDeepStrictEqual(written, (rows = await gatherJobs(output, jobs, known)))) break;
  }
  return rows;
}
