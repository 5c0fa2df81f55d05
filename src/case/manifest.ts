import { existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError, messageOf } from '../errors.js';
import { readCsvTable, type CsvTable } from '../io/csv-table.js';
import { isAirfoil } from '../io/geometry/airfoil.js';
import { splitName } from '../io/geometry/source.js';
import { CUT_OFF } from '../io/scanner.js';
import { Decoder, readText } from '../io/text.js';
import { quoted } from '../words.js';
import { jsonOrText, setKey } from './case-file.js';
import { parseCase, suggest } from './parse.js';
import { meshCase, type MeshCase } from './schema.js';
import { storedOptions } from './stored-options.js';

/** A row that cannot be used has an error, and does not spoil the others. */
export type ManifestJob = { readonly name: string; readonly line: number } & (
  | { readonly settings: MeshCase; readonly error?: undefined }
  | { readonly error: InputError; readonly settings?: undefined }
);

export interface Manifest {
  readonly format: 'CSV' | 'JSON Lines';
  readonly jobs: readonly ManifestJob[];
  readonly warnings: readonly string[];
}

interface Row {
  readonly line: number;
  /** It may throw. */
  read(): Record<string, unknown>;
}

const KEYS = ['name', ...Object.keys(meshCase.shape).filter((key) => key !== 'output')];
/** Columns for people to read. */
const NOTES = /^(notes?|remarks?|comments?|description|#.*)$/i;
const [LONGEST_NAME, LONGEST_TEXT_TABLE] = [200, 2 ** 20];

/** A table of x and y is an airfoil. */
export function isManifest(file: string): boolean {
  const { extension } = splitName(file);
  if (extension === 'jsonl' || extension === 'ndjson') return true;
  // A spreadsheet saves "Unicode text" with tabs.
  if (extension === 'txt' && existsSync(file) && statSync(file).size < LONGEST_TEXT_TABLE)
    return /(^|\t)"?geometry"?\t|\t"?geometry"?$/im.test(readText(file));
  const head = extension === 'csv' || extension === 'tsv' ? readText(file).slice(0, 65536) : '';
  return /geometry|^\W*name\b/im.test(head) && !isAirfoil(head);
}

export async function readManifest(file: string, encoding?: string): Promise<Manifest> {
  const decoder = new Decoder(encoding);
  const text = readText(file, decoder);
  const isJson = /^\s*\{/.test(text) || /json/.test(splitName(file).extension);
  const rows = isJson ? jsonRows(text, file) : csvRows(await readCsvTable(text, file, 'geometry'), file);
  if (rows.length === 0) throw new InputError('empty', 'holds no jobs', { file, remedy: 'Give a row for each job.' });
  const lineOfName = new Map<string, number>();
  return {
    format: isJson ? 'JSON Lines' : 'CSV',
    jobs: rows.map((row) => jobOf(row, file, lineOfName)),
    warnings: decoder.warningsFor(file),
  };
}

function jsonRows(text: string, file: string): Row[] {
  return text.split('\n').flatMap((content, index, lines) => {
    const [line, entry] = [index + 1, content.trim()];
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

/** A heading may be spelt as a flag or as words: --surface-size, surface_size or Surface size. */
function columnsOf({ header: { cells, line } }: CsvTable, file: string): string[][] {
  const letters = (word: string): string => word.replace(/[\s_'-]/g, '').toLowerCase();
  const seen = new Set<string>();
  return cells.map((heading) => {
    if (heading === '' || NOTES.test(heading)) return [];
    const [first, ...inner] = heading.split('.');
    const key = KEYS.find((known) => letters(known) === letters(first));
    if (!key)
      throw new InputError('unknown-key', `unknown column ${quoted(heading)}`, {
        file,
        line,
        remedy: suggest(first, KEYS),
      });
    if (seen.size === seen.add([key, ...inner].join()).size)
      throw new InputError('syntax', `the column ${quoted(heading)} comes twice`, {
        file,
        line,
        remedy: `Remove one, or number them as ${key}.0 and ${key}.1.`,
      });
    return [key, ...inner];
  });
}

function csvRows(table: CsvTable, file: string): Row[] {
  const columns = columnsOf(table, file);
  function valueOf(key: string, cell: string): unknown {
    const value = key !== 'name' && /^[[{]/.test(cell) ? jsonOrText(cell) : cell;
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
        if (!setKey(options, columns[index], valueOf(columns[index].join(), cell)))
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

function jobOf(row: Row, file: string, lineOfName: Map<string, number>): ManifestJob {
  const { line } = row;
  let name = '';
  try {
    const { name: given, ...options } = row.read();
    const [surface] = [options.geometry].flat();
    name =
      typeof given === 'string' || typeof given === 'number'
        ? String(given)
        : given === undefined && typeof surface === 'string'
          ? splitName(surface).stem
          : '';
    if ('output' in options)
      throw new InputError('unknown-key', 'a job has no "output"', {
        file,
        line,
        remedy: 'Its folder takes its name.',
      });
    const settings = parseCase(storedOptions(options, file, line), () => ({ file, line }));
    claimName(name, lineOfName, file, line);
    return { name, line, settings };
  } catch (error) {
    if (error instanceof InputError) return { name, line, error };
    throw error;
  }
}

/** A job's name is its folder's, and some file systems ignore case. */
function claimName(name: string, lineOfName: Map<string, number>, file: string, line: number): void {
  const fail = (cause: string): InputError =>
    new InputError('job-name', `the name ${quoted(name)} ${cause}`, {
      file,
      line,
      remedy: 'Give the job another name.',
    });
  if (/^[.\s]*$|[/\\\p{Cc}]/u.test(name) || Buffer.byteLength(name) > LONGEST_NAME) throw fail("cannot be a folder's");
  const folded = name.normalize('NFC').toLowerCase();
  if (lineOfName.has(folded)) throw fail(`is taken by line ${lineOfName.get(folded)}`);
  lineOfName.set(folded, line);
}
