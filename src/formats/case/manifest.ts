// This file reads a manifest, which is a table with a row for each job of a batch.
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError, messageOf } from '../../base/errors.js';
import { splitName } from '../../base/input-file.js';
import { Decoder, readText } from '../../base/text.js';
import { lettersOf, listed, quoted } from '../../base/words.js';
import { isSectionName } from '../../case/geometry.js';
import { JOB_KEYS, type Row } from '../../case/jobs.js';
import { suggest } from '../../case/parse.js';
import { GROUPS } from '../../case/solve-schema.js';
import { readCsvTable, type CsvRow, type CsvTable } from '../text/csv-table.js';
import { CUT_OFF } from '../text/scanner.js';
import { jsonOrText, setKey, storedOptions } from './case-file.js';

export interface Manifest {
  readonly format: 'CSV' | 'JSON Lines';
  readonly rows: readonly Row[];
  readonly warnings: readonly string[];
}

/** These are columns for people to read. */
const NOTES = /^(notes?|remarks?|comments?|description|#.*)$/i;

export async function readManifest(file: string, encoding?: string): Promise<Manifest> {
  const decoder = new Decoder(encoding);
  const text = readText(file, decoder);
  const isJson = /^\s*\{/.test(text) || /json/.test(splitName(file).extension);
  const table = isJson ? undefined : withoutComments(await readCsvTable(text, file, 'geometry'), file);
  const rows = table ? csvRows(table, file) : jsonRows(text, file);
  if (rows.length === 0) throw new InputError('empty', 'holds no jobs', { file, remedy: 'Give a row for each job.' });
  return {
    format: isJson ? 'JSON Lines' : 'CSV',
    rows: rows.map((row) => ({ ...row, file, read: () => storedOptions(row.read(), file, row.line) })),
    warnings: [...decoder.warningsFor(file), ...(table?.warnings ?? [])],
  };
}

function jsonRows(text: string, file: string): Row[] {
  return text.split('\n').flatMap((content, index, lines) => {
    const line = index + 1;
    const entry = content.trim();
    function read(): Record<string, unknown> {
      let cause = `found ${quoted(entry, 40)}`;
      try {
        // Tables are written with null for an empty cell.
        if (entry.startsWith('{'))
          return Object.fromEntries(Object.entries(JSON.parse(entry) as object).filter(([, value]) => value !== null));
      } catch (error) {
        cause = messageOf(error);
      }
      const isCutOff = line === lines.length && !entry.endsWith('}');
      throw new InputError(isCutOff ? 'cut-off' : 'syntax', `expected a JSON object (${cause})`, {
        file,
        line,
        remedy: isCutOff ? CUT_OFF : 'Give each job on one line.',
      });
    }
    return /^(#|\/\/|$)/.test(entry) ? [] : { line, read };
  });
}

const spelt = (word: string, keys: readonly string[] = []): string | undefined =>
  keys.find((key) => lettersOf(key) === lettersOf(word));

function columnsOf({ header: { cells, line } }: CsvTable, file: string): string[][] {
  const seen = new Set<string>();
  return cells.map((heading) => {
    if (heading === '' || NOTES.test(heading)) return [];
    const [first, ...inner] = heading.split('.');
    const key = spelt(first, JOB_KEYS);
    if (!key)
      throw new InputError('unknown-key', `unknown column ${quoted(heading)}`, {
        file,
        line,
        remedy: suggest(first, JOB_KEYS),
      });
    if (inner.length > 0) inner[0] = spelt(inner[0], GROUPS.get(key)) ?? inner[0];
    if (seen.size === seen.add([key, ...inner].join()).size)
      throw new InputError('syntax', `the column ${quoted(heading)} comes twice`, {
        file,
        line,
        remedy: `Remove one, or number them as ${key}.0 and ${key}.1.`,
      });
    return [key, ...inner];
  });
}

/** A row that starts with # is a comment, unless that begins a job's name. One that could be meant either way gets a warning. */
function withoutComments({ header, rows }: CsvTable, file: string): CsvTable & { warnings: string[] } {
  const headings = header.cells.map(lettersOf);
  const surfaceAt = headings.indexOf('geometry');
  const isMarked = ({ cells }: CsvRow): boolean => cells[0].startsWith('#');
  const hasSurface = ({ cells }: CsvRow): boolean => {
    const surface = cells[surfaceAt] ?? '';
    return (
      /\.\w+$|^[[{]/.test(surface) ||
      isSectionName(surface) ||
      (surface !== '' && existsSync(resolve(dirname(file), surface)))
    );
  };
  const isJob = (row: CsvRow): boolean =>
    !isMarked(row) ||
    (hasSurface(row) &&
      /^#\S/.test(row.cells[0]) &&
      (headings[0] === 'name' || (surfaceAt === 0 && existsSync(resolve(dirname(file), row.cells[0])))));
  const doubtful = rows.filter((row) => isMarked(row) && hasSurface(row));
  const describe = (some: CsvRow[], what: string): string[] =>
    some.length > 0
      ? [
          `${file} line(s) ${listed(
            some.map(({ line }) => String(line)),
            8,
          )}: ${what}`,
        ]
      : [];
  return {
    header,
    rows: rows.filter(isJob),
    warnings: [
      ...describe(
        doubtful.filter(isJob),
        'the # is taken as part of the job. To leave a row out, start it with # and a space.',
      ),
      ...describe(
        doubtful.filter((row) => !isJob(row)),
        'left out as a comment, since it starts with #.',
      ),
    ],
  };
}

function csvRows(table: CsvTable, file: string): Row[] {
  const columns = columnsOf(table, file);
  function valueOf(key: string, cell: string, line: number): unknown {
    const value = key !== 'name' && /^[[{]/.test(cell) ? jsonOrText(cell, { file, line }) : cell;
    return value === cell && key === 'geometry' && !existsSync(resolve(dirname(file), cell))
      ? cell.split(/\s*[;|\n]\s*/)
      : value;
  }
  return table.rows.map(({ cells, line, fault }) => ({
    line,
    read() {
      if (fault) throw fault;
      const options = {};
      cells.forEach((cell, index) => {
        // Tables are often saved with their row numbers first.
        if (
          cell === '' ||
          NOTES.test(table.header.cells[index] ?? '') ||
          (index === 0 && columns[0].length === 0 && /^\d+$/.test(cell))
        )
          return;
        if (!setKey(options, columns[index], valueOf(columns[index].join(), cell, line)))
          throw new InputError('syntax', `${quoted(cell)} is in a column that names no key`, {
            file,
            line,
            remedy: 'Name the column, or remove it.',
          });
      });
      return options;
    },
  }));
}
