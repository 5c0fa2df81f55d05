import type { InputError, InputErrorCode } from '../../base/errors.js';
import { CORRECT_IT } from '../text/scanner.js';
import type { Contents, Source } from './source.js';

/** This is a file that is only numbers, seen one way: as text, or as binary with a given byte order and precision. */
export interface NumberFile {
  readonly description: string;
  readonly storage: Contents['storage'];
  /** Places and lengths are in these: numbers for text, and bytes of data for binary. */
  readonly units: 'numbers' | 'bytes';
  readonly length: number;
  readonly integerSize: number;
  readonly realSize: number;
  /** The first line or record holds this many integers, where the file has lines or records. */
  readonly opening?: number;
  /** It is true if the file is known to be cut off, whatever its length would fit. */
  readonly isBroken?: boolean;
  /** Both are NaN past the end; the first also for a number that is not whole. */
  integerAt(at: number): number;
  realAt(at: number): number;
  error(code: InputErrorCode, cause: string, remedy: string, at: number): InputError;
}

/** This is one thing that a number file could be, going by its header. */
export interface Reading {
  readonly numbers: NumberFile;
  readonly format: string;
  readonly extensions: readonly string[];
  /** This is the length that the header calls for. */
  readonly size: number;
  /** It tells whether a sample of its vertex numbers is in range, for a format that has them. Such a file may run on past `size`. */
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
