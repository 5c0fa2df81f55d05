import { InputError } from '../../base/errors.js';
import { quoted } from '../../base/words.js';
import { CUT_OFF } from './scanner.js';

export interface CsvRow {
  readonly cells: readonly string[];
  /** The row starts on this line. */
  readonly line: number;
  /** This says why the row's cells cannot be matched to the columns. */
  readonly fault?: InputError;
}

export interface CsvTable {
  readonly header: CsvRow;
  readonly rows: readonly CsvRow[];
}

const DELIMITERS = ['\t', ';', ',', '|'];
const bare = (cell: string): string => cell.replace(/^[\s"']+|[\s"']+$/g, '').toLowerCase();

/** The header is the first line that has this column, and a name if any has. Above it may be a title, notes, or Excel's "sep=". */
function findHeader(lines: readonly string[], column: string): { index: number; delimiter: string } | undefined {
  const candidates = lines.slice(0, 1000).flatMap((line, index) =>
    DELIMITERS.flatMap((delimiter) => {
      const cells = line.split(delimiter).map(bare);
      return cells.includes(column)
        ? { index, delimiter, isAlone: cells.filter(Boolean).length === 1, isNamed: cells.includes('name') }
        : [];
    }),
  );
  return candidates.find(({ isNamed }) => isNamed) ?? candidates.find(({ isAlone }) => !isAlone) ?? candidates[0];
}

/** Reads the table that has `column` (in lower case), as a spreadsheet or a person may have saved it. */
export async function readCsvTable(text: string, file: string, column: string): Promise<CsvTable> {
  const lines = text.split('\n');
  const found = findHeader(lines, column);
  if (!found)
    throw new InputError('syntax', `has no column "${column}"`, {
      file,
      remedy: 'Name the columns in a row above the values.',
    });
  const [header, ...rows] = await parseRows(
    lines.slice(found.index).join('\n'),
    found.delimiter,
    found.index + 1,
    file,
  );
  const width = header.cells.length;
  function faultIn({ cells, line }: CsvRow): InputError | undefined {
    const cause = `expected ${width} values, found ${cells.length}`;
    if (cells.slice(width).some(Boolean))
      return new InputError('syntax', cause, {
        file,
        line,
        remedy: `Put double quotes round a value that holds ${quoted(found!.delimiter)}.`,
      });
    return cells.length < width && line === lines.length
      ? new InputError('cut-off', cause, { file, line, remedy: CUT_OFF })
      : undefined;
  }
  const isData = ({ cells }: CsvRow): boolean => cells.some(Boolean) && cells.join() !== header.cells.join();
  return { header, rows: rows.filter(isData).map((row) => ({ ...row, fault: faultIn(row) })) };
}

async function parseRows(text: string, delimiter: string, firstLine: number, file: string): Promise<CsvRow[]> {
  const { parse } = await import('csv-parse/sync');
  const rows: CsvRow[] = [];
  let line = firstLine;
  try {
    parse(text, {
      delimiter,
      record_delimiter: '\n',
      relax_column_count: true,
      relax_quotes: true,
      trim: true,
      on_record(cells: string[], { lines }) {
        rows.push({ cells: cells.map((cell) => cell.trim()), line });
        line = firstLine + lines;
        return null;
      },
    });
  } catch {
    throw new InputError('syntax', 'a double quote is not closed, or has text after it', {
      file,
      line,
      remedy: 'Correct the row; the file may be cut off.',
    });
  }
  return rows;
}
