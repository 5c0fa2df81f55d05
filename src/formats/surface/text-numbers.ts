import { InputError } from '../../base/errors.js';
import { CORRECT_IT, Scanner } from '../text/scanner.js';
import type { NumberFile } from './number-file.js';
import { RealList } from './real-list.js';

const SPACE = 32;
const BANG = 33;
const HASH = 35;
const STAR = 42;
const PLUS = 43;
const COMMA = 44;
const MINUS = 45;
const POINT = 46;
const SEMICOLON = 59;
/** Fortran's `n*value` may make this many numbers of each byte of the file, beyond the first million. */
const MOST_PER_BYTE = 4;

/** Commas are decimal marks where there is no point, and no word has two. */
function hasDecimalCommas(bytes: Buffer): boolean {
  const sample = bytes.toString('latin1', 0, 65536).replace(/[#!].*/g, '');
  return !sample.includes('.') && /\d,\d/.test(sample) && !/,\d+,/.test(sample);
}

/** Reads one number of a Fortran list. Columns may touch, and an exponent of three digits has no letter. */
function readListed(text: Scanner): number {
  const { bytes, at: start } = text;
  const value = text.scanNumber();
  const next = bytes[text.at];
  if (next === MINUS || next === PLUS) {
    const [bare] = /^[+-]?\d*\.\d+[+-]\d{3}(?![\d.])/.exec(bytes.toString('latin1', start, text.at + 5)) ?? [];
    if (bare) text.at = start + bare.length;
    if (bare) return Number(`${bare.slice(0, -4)}e${bare.slice(-4)}`);
  }
  const isEnded = !(next > SPACE) || next === COMMA || next === SEMICOLON || next === MINUS || next === STAR;
  if (isEnded && Number.isFinite(value)) return value;
  text.at = start;
  throw text.fail('a finite number', CORRECT_IT);
}

/** Calls `visit` with each number and its byte, until it returns false. */
function forEachNumber(text: Scanner, visit: (value: number, at: number) => boolean): void {
  const { bytes } = text;
  text.decimalMark = hasDecimalCommas(bytes) ? COMMA : POINT;
  let spare = 1e6 + MOST_PER_BYTE * bytes.length;
  for (text.at = 0; text.skipSpace();) {
    const { at } = text;
    if (bytes[at] === COMMA || bytes[at] === SEMICOLON) text.at++;
    else if (bytes[at] === HASH || bytes[at] === BANG) text.skipLine();
    else {
      let value = readListed(text);
      let repeats = 1;
      if (bytes[text.at] === STAR) {
        if (!Number.isInteger(value) || value < 1 || (spare -= value) < 0)
          throw text.error(`a number cannot be repeated ${value} times`, CORRECT_IT);
        text.at++;
        [repeats, value] = [value, readListed(text)];
      }
      while (repeats-- > 0) if (!visit(value, at)) return;
    }
  }
}

export function textNumbers(bytes: Buffer, file: string): NumberFile {
  const text = new Scanner(bytes, file);
  const list = new RealList();
  let opening = 0;
  let firstLineEnd = -1;
  forEachNumber(text, (value, at) => {
    if (firstLineEnd < 0) firstLineEnd = at + bytes.toString('latin1', at, at + 1000).search(/[\r\n]|$/);
    if (at < firstLineEnd) opening++;
    list.push(value);
    return true;
  });
  const realAt = (at: number): number => (at < list.length ? list.values[at] : NaN);
  return {
    description: 'formatted',
    storage: 'text',
    units: 'numbers',
    length: list.length,
    integerSize: 1,
    realSize: 1,
    // A longer first line is a program's wrapping, and says nothing.
    opening: opening <= 3 ? opening : undefined,
    realAt,
    integerAt: (at) => (Number.isInteger(realAt(at)) ? realAt(at) : NaN),
    error(code, cause, remedy, index) {
      let seen = 0;
      let byte = 0;
      forEachNumber(text, (_, at) => ((byte = at), seen++ < index));
      return new InputError(code, cause, { file, line: text.error(cause, remedy, byte).line, remedy });
    },
  };
}
