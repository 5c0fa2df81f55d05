// PLOT3D, FAST and Cart3D files are only numbers. This file reads those as text, as Fortran records or as a binary
// stream.
import { InputError, type InputErrorCode } from '../../base/errors.js';
import { CORRECT_IT, Scanner } from '../text/scanner.js';
import { RealList, type Contents, type Source } from './soup.js';

/**
 * This is one interpretation of a file that is only numbers: as text, or as binary with a given byte order and
 * precision.
 */
export interface NumberFile {
  readonly description: string;
  readonly storage: Contents['storage'];
  /** Offsets and lengths are in these units: numbers for text, and bytes of data for binary. */
  readonly units: 'numbers' | 'bytes';
  readonly length: number;
  readonly integerSize: number;
  readonly realSize: number;
  /** The first line or record holds this many integers, where the file has lines or records. */
  readonly firstRecordCount?: number;
  /** It is true if the file is known to be cut off, whatever its length would fit. */
  readonly isBroken?: boolean;
  /** Both return NaN past the end. `integerAt` also does so for a number that is not whole. */
  integerAt(at: number): number;
  realAt(at: number): number;
  error(code: InputErrorCode, cause: string, remedy: string, at: number): InputError;
}

/** A reading is one format and layout that a number file could have, going by its header. */
export interface CandidateFormat {
  readonly numbers: NumberFile;
  readonly format: string;
  readonly extensions: readonly string[];
  /** This is the length that the header calls for. */
  readonly size: number;
  /**
   * It is true if a sample of its vertex numbers is in range, for a format that has them. Such a file may run on past
   * `size`.
   */
  readonly isProven?: boolean;
  /** It is true for a format that is known only in order to be refused. */
  readonly isRefusal?: boolean;
  read(source: Source): void;
}

/** Returns `count` integers from the `first`, if all are at least `least`. */
export function headerOf(numbers: NumberFile, first: number, count: number, least = 1): number[] | undefined {
  if ((first + count) * numbers.integerSize > numbers.length) return undefined;
  const header: number[] = [];
  while (header.length < count) {
    const value = numbers.integerAt((first + header.length) * numbers.integerSize);
    if (!(value >= least && value < 2 ** 31)) return undefined;
    header.push(value);
  }
  return header;
}

export function coordinateAt(numbers: NumberFile, at: number): number {
  const value = numbers.realAt(at);
  if (Number.isFinite(value)) return value;
  throw numbers.error('not-finite', `expected a coordinate, found ${value}`, CORRECT_IT, at);
}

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
const MAX_PER_BYTE = 4;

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
  let spare = 1e6 + MAX_PER_BYTE * bytes.length;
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
  let firstRecordCount = 0;
  let firstLineEnd = -1;
  forEachNumber(text, (value, at) => {
    if (firstLineEnd < 0) firstLineEnd = at + bytes.toString('latin1', at, at + 1000).search(/[\r\n]|$/);
    if (at < firstLineEnd) firstRecordCount++;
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
    firstRecordCount: firstRecordCount <= 3 ? firstRecordCount : undefined,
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

/** No header of these formats is longer, in bytes. */
const LONGEST_OPENING = 12;

interface Records {
  /** These give where each record's data starts and ends. */
  readonly spans: readonly (readonly [number, number])[];
  readonly isBroken: boolean;
}

/** Fortran writes each record's length before and after it. The parts of a record of over 2 GiB have it negative. */
function findRecords(view: DataView, isLittle: boolean, markBytes: number): Records | undefined {
  const lengthAt = (at: number): number =>
    at + markBytes > view.byteLength
      ? NaN
      : Math.abs(markBytes === 4 ? view.getInt32(at, isLittle) : Number(view.getBigInt64(at, isLittle)));
  if (!(lengthAt(0) > 0 && lengthAt(0) <= LONGEST_OPENING && lengthAt(0) % 4 === 0)) return undefined;
  const spans: [number, number][] = [];
  let at = 0;
  for (let length; (length = lengthAt(at)) > 0 && lengthAt(at + markBytes + length) === length;) {
    spans.push([at + markBytes, at + markBytes + length]);
    at += length + 2 * markBytes;
  }
  if (spans.length === 0) return undefined;
  const isBroken = lengthAt(at) > 0;
  if (isBroken) spans.push([at + markBytes, Math.min(view.byteLength, at + markBytes + lengthAt(at))]);
  return { spans, isBroken };
}

function viewsOf(bytes: Buffer, file: string, isLittle: boolean, records?: Records): NumberFile[] {
  const data = records ? Buffer.concat(records.spans.map(([start, end]) => bytes.subarray(start, end))) : bytes;
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  function byteOf(at: number): number {
    for (const [start, end] of records?.spans ?? []) {
      if (at < end - start) return start + at;
      at -= end - start;
    }
    return records ? bytes.length : at;
  }
  return [4, 8].map((realSize) => ({
    description: `${records ? 'unformatted' : 'binary'}, ${isLittle ? 'little' : 'big'}-endian, real*${realSize}`,
    storage: realSize === 4 ? 'float32' : undefined,
    units: 'bytes',
    length: data.length,
    integerSize: 4,
    realSize,
    firstRecordCount: records && (records.spans[0][1] - records.spans[0][0]) / 4,
    isBroken: records?.isBroken,
    integerAt: (at) => (at + 4 <= data.length ? view.getInt32(at, isLittle) : NaN),
    realAt: (at) =>
      at + realSize > data.length
        ? NaN
        : realSize === 4
          ? view.getFloat32(at, isLittle)
          : view.getFloat64(at, isLittle),
    error: (code, cause, remedy, at) =>
      new InputError(code, at < data.length ? `${cause} at byte ${byteOf(at)}` : cause, { file, remedy }),
  }));
}

/** Returns the ways to see a binary file: as Fortran's records where it has them, and as a plain stream. */
export function binaryNumbers(bytes: Buffer, file: string): NumberFile[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const inRecords = [true, false].flatMap((isLittle) =>
    [4, 8].flatMap((markBytes) => {
      const records = findRecords(view, isLittle, markBytes);
      return records ? viewsOf(bytes, file, isLittle, records) : [];
    }),
  );
  return [...inRecords, ...[true, false].flatMap((isLittle) => viewsOf(bytes, file, isLittle))];
}
