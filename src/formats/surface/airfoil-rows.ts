// This file finds the runs of coordinates in an airfoil file, among its titles and counts.
import type { PlanePoint } from '../../../kernels/geometry/outline.js';
import { InputError } from '../../base/errors.js';
import { numberFrom } from '../../base/text.js';
import { quoted } from '../../base/words.js';
import { CORRECT_IT } from '../text/scanner.js';

/** A run is a list of points from consecutive lines of the file. */
export interface Run {
  readonly points: PlanePoint[];
  readonly lastLine: number;
  /** This is the nearest line of text above it. */
  readonly title?: string;
  /** It is true if more than a blank line parts the run from the one before. */
  readonly isMarked: boolean;
}

export interface Rows {
  readonly runs: Run[];
  /** The file's head states these numbers of points: one in all, or Lednicer's two for the sides. */
  readonly stated?: { readonly counts: readonly number[]; readonly line: number };
}

/** MSES puts a line with this twice between elements. */
const BREAK = 999;
const HEADING = /^\W*(x\b.*\b[yz]|[yz]\b.*\bx)\b/i;
/** Old tables put the ordinates of the trailing edge in brackets. A spreadsheet may do so with every negative number. */
const MAX_BRACKETED = 4;

/** Returns the numbers on a line, or undefined if it has other words. Commas part columns unless something else does. */
export function numbersOn(line: string): number[] | undefined {
  const bare = line
    .replace(/[#!].*/, '')
    .replaceAll('","', ';')
    .replace(/["'()[\]]/g, ' ')
    .replace(/^[\s;,]+|[\s;,]+$/g, '');
  if (bare === '') return [];
  const hasDecimalCommas = !bare.includes('.') && /\d[\s;|]+\S*\d/.test(bare);
  const numbers = bare.split(hasDecimalCommas ? /,?[\s;|]+/ : /[\s;,|]+|(?<=\d)(?=-)/).map(numberFrom);
  return numbers.every(Number.isFinite) ? numbers : undefined;
}

/** Returns the two columns that are x and y. A third must be the same throughout, or count the rows. */
export function planeColumns(rows: readonly number[][]): number[] | undefined {
  if (rows[0].length === 2) return [0, 1];
  const isIdle = (column: number): boolean =>
    rows.every((row) => row[column] === rows[0][column]) ||
    rows.every((row, index) => row[column] === rows[0][column] + index);
  const idle = rows[0].length === 3 ? [2, 1, 0].find(isIdle) : undefined;
  return idle === undefined ? undefined : [0, 1, 2].filter((column) => column !== idle);
}

/** Returns the rows with the commonest number of columns. */
export function tableOf(rows: readonly (number[] | undefined)[]): number[][] {
  const [two, three] = [2, 3].map((width) => rows.filter((row): row is number[] => row?.length === width));
  return (two.length >= three.length ? two : three).filter((row) => row[0] !== BREAK || row[1] !== BREAK);
}

const isCount = (value: number): boolean => Number.isInteger(value) && value > 2;

export function rowsOf(text: string, file: string): Rows {
  const lines = text.split('\n');
  const rows = lines.map(numbersOn);
  const table = tableOf(rows);
  const first = rows.findIndex((row) => row !== undefined && row.length > 0 && row.length <= 3);
  const isStated = rows[first]?.every(isCount) && (rows[first]!.length === 1 || isSidesCount(rows[first]!, table));
  const isPoint = new Set(isStated && table[0] === rows[first] ? table.slice(1) : table);
  let columns = isPoint.size > 0 ? planeColumns([...isPoint]) : undefined;
  if (!columns)
    throw new InputError('format', 'has three columns that all vary, so it is not an airfoil', {
      file,
      remedy: 'Give x and y only.',
    });

  requireSignedNumbers(lines, file);
  const heading = lines.slice(0, rows.indexOf([...isPoint][0])).findLastIndex((line) => HEADING.test(line));
  if (heading >= 0 && /^\W*[yz]\b/i.test(lines[heading])) columns = columns.toReversed();

  const runs: Run[] = [];
  let points: PlanePoint[] = [];
  let title: string | undefined = undefined;
  let isMarked: boolean = true;
  const lastPoint = rows.findLastIndex((row) => row && isPoint.has(row));
  for (let index = 0; index <= lines.length; index++) {
    const row = rows[index];
    if (row && isPoint.has(row)) {
      points.push([row[columns[0]], row[columns[1]]]);
      continue;
    }
    if (points.length > 0) {
      runs.push({ points, lastLine: index, title, isMarked });
      [points, title, isMarked] = [[], undefined, false];
    }
    if (index === lines.length || row?.length === 0) continue;
    const isDamaged = row ? !row.every(isCount) : /^\s*([-+.\d]\S*|nan|inf)[\s,;]+\S+[\s,;]*$/i.test(lines[index]);
    const isFirstRow = heading >= 0 && index === heading + 1 && /[,;\t]\s*-?\d*[.,]\d+\s*$/.test(lines[index]);
    if (isFirstRow || (isDamaged && runs.length > 0 && (row || index <= lastPoint + 1)))
      throw new InputError('syntax', `expected x and y, found ${quoted(lines[index].trim(), 40)}`, {
        file,
        line: index + 1,
        remedy: CORRECT_IT,
      });
    isMarked = true;
    if (!row && !HEADING.test(lines[index]) && !/^\W*sep=/i.test(lines[index]))
      title ??= lines[index].replace(/^[\s"]*(name["\s]*[,;:=\t][\s"]*)?|[\s",;]+$/gi, '');
  }
  const outlines = runs.filter((run, index) => index === 0 || !/^(camber|chord|mean) ?line$/i.test(run.title ?? ''));
  return { runs: outlines, stated: isStated ? { counts: rows[first]!, line: first + 1 } : undefined };
}

function requireSignedNumbers(lines: readonly string[], file: string): void {
  const bracketed = [...lines.keys()].filter((index) => /\(\d*[.,]\d+\)/.test(lines[index]));
  if (bracketed.length > MAX_BRACKETED)
    throw new InputError('syntax', 'a number in brackets may or may not be negative', {
      file,
      line: bracketed[0] + 1,
      remedy: 'Write it with its sign.',
    });
}

/** Lednicer's two counts look like a point, but for adding up to the rest, or standing far from the next. */
function isSidesCount(row: readonly number[], table: readonly number[][]): boolean {
  if (row.length !== 2) return false;
  if (row[0] + row[1] === table.length - 1) return true;
  const heights = table.slice(1).map((point) => point[1]);
  const low = Math.min(...heights);
  const high = Math.max(...heights);
  return row[1] > high + (high - low) / 2;
}
