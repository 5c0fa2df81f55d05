// This file turns manifests, case files and a sweep into a list of jobs.
import { InputError } from '../base/errors.js';
import { requireFile, splitName } from '../base/input-file.js';
import { LIMITS } from '../base/limits.js';
import { quoted, whole } from '../base/words.js';
import { absolutePath, isSectionName } from '../case/geometry.js';
import { JOB_KEYS, jobsOf, type Row } from '../case/jobs.js';
import { suggest } from '../case/parse.js';
import { isCaseFile, readCaseFile, setKey } from '../formats/case/case-file.js';
import { isManifest } from '../formats/case/is-manifest.js';
import { readManifest } from '../formats/case/manifest.js';
import type { BatchSettings } from './schema.js';

export interface Failure {
  readonly code: string;
  readonly error: string;
}

export interface PlannedJob {
  readonly name: string;
  readonly line?: number;
  /** This is its value of each swept key, as text. */
  readonly swept: Readonly<Record<string, string>>;
  /** A job has either its options or its failure. */
  readonly options?: Record<string, unknown>;
  readonly refusal?: Failure;
}

interface Variant {
  readonly suffix: string;
  readonly values: Readonly<Record<string, unknown>>;
}

const LONGEST_LABEL = 40;

const textOf = (value: unknown): string => (typeof value === 'string' ? value : String(JSON.stringify(value)));

/** Values that would make long names, or the same name, are numbered instead. */
function labelsOf(key: string, values: readonly unknown[]): string[] {
  const labels = values.map((value) =>
    (key === 'geometry' ? splitName(textOf(value)).stem : textOf(value))
      .replace(/[^\w.+-]+/g, '_')
      .replace(/^_|_$/g, ''),
  );
  const isPlain =
    new Set(labels.map((label) => label.toLowerCase())).size === labels.length &&
    labels.every(({ length }) => length > 0 && length <= LONGEST_LABEL);
  return isPlain ? labels : values.map((_, index) => String(index + 1));
}

function variantsOf(sweep: BatchSettings['sweep']): Variant[] {
  return Object.entries(sweep).reduce<Variant[]>(
    (variants, [key, values]) => {
      const labels = labelsOf(key, values);
      return variants.flatMap((variant) =>
        values.map((value, index) => ({
          suffix: `${variant.suffix}_${key}-${labels[index]}`,
          values: { ...variant.values, [key]: value },
        })),
      );
    },
    [{ suffix: '', values: {} }],
  );
}

function requireKey(path: string): void {
  const key = path.split('.')[0];
  const keys = JOB_KEYS.filter((known) => known !== 'name');
  if (!keys.includes(key) || !setKey({}, path.split('.'), 0))
    throw new InputError('unknown-key', `unknown key ${quoted(path)}`, { remedy: suggest(key, keys) });
}

/** A job may run in another folder, or on another machine. */
function withWholePaths(options: Record<string, unknown>): Record<string, unknown> {
  const placed = (source: unknown): unknown => (typeof source === 'string' ? absolutePath(source) : source);
  const { geometry, mesh } = options;
  return {
    ...options,
    geometry: Array.isArray(geometry) ? geometry.map(placed) : placed(geometry),
    ...(mesh !== undefined && { mesh: placed(mesh) }),
  };
}

function varied(row: Row, values: Variant['values']): Record<string, unknown> {
  const options = { ...row.read() };
  for (const [path, value] of Object.entries(values)) {
    const keys = path.split('.');
    if (keys.length > 1) options[keys[0]] = structuredClone(options[keys[0]]);
    setKey(options, keys, value);
  }
  return withWholePaths(options);
}

async function rowsOf(
  input: BatchSettings['jobs'][number],
  encoding?: string,
): Promise<{ rows: readonly Row[]; warnings?: readonly string[] }> {
  if (typeof input !== 'string') return { rows: [{ read: () => input }] };
  if (isSectionName(input)) return { rows: [{ file: input, read: () => ({ geometry: input }) }] };
  requireFile(input);
  // A table with a misspelt header is still no surface.
  if (isManifest(input) || /^[ct]sv$/.test(splitName(input).extension)) return readManifest(input, encoding);
  if (!isCaseFile(input)) return { rows: [{ file: input, read: () => ({ geometry: input }) }] };
  try {
    const { options, warnings } = await readCaseFile(input, encoding);
    const { output: _output, ...keys } = options;
    return { rows: [{ file: input, read: () => ({ name: splitName(input).stem, ...keys }) }], warnings };
  } catch (error) {
    const read = (): never => {
      throw error;
    };
    return { rows: [{ file: input, read }] };
  }
}

export async function planBatch({
  jobs: inputs,
  set,
  sweep,
  page,
  quality,
  strict,
  encoding,
}: BatchSettings): Promise<{ jobs: PlannedJob[]; warnings: string[] }> {
  Object.keys({ ...set, ...sweep }).forEach(requireKey);
  const sources = await Promise.all(inputs.map((input) => rowsOf(input, encoding)));
  const rows = sources.flatMap((source) => source.rows);
  const count = Object.values(sweep).reduce((product, { length }) => product * length, rows.length);
  if (count > LIMITS.jobs)
    throw new InputError('too-large', `the batch has ${whole(count)} jobs, over the limit of ${whole(LIMITS.jobs)}`, {
      remedy: 'Run it in parts.',
    });
  const variants = variantsOf(sweep);
  const limits = Object.entries(quality).map(([key, limit]) => [`quality.${key}`, limit] as const);
  const common = { ...Object.fromEntries(limits), ...(strict && { strict }), ...set };
  const jobs = jobsOf(
    rows.flatMap((row) =>
      variants.map(({ suffix, values }) => ({
        ...row,
        suffix,
        read: () => ({ page, ...varied(row, { ...common, ...values }) }),
      })),
    ),
  );
  return {
    jobs: jobs.map(({ name, line, options, error }, index) => ({
      name,
      line,
      swept: Object.fromEntries(
        Object.entries(variants[index % variants.length].values).map(([key, value]) => [key, textOf(value)]),
      ),
      options,
      refusal: error && { code: error.code, error: error.message },
    })),
    warnings: sources.flatMap(({ warnings = [] }) => warnings),
  };
}
