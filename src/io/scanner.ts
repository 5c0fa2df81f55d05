import { InputError } from '../errors.js';
import { decodeText } from './input-file.js';

const [LINE_FEED, RETURN, SPACE, PLUS, MINUS, POINT, ZERO, LOWER_E, LOWER_CASE] = [10, 13, 32, 43, 45, 46, 48, 101, 32];
const SLASH = 47;
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

/** Reads words and numbers straight from bytes, since a large file does not fit in a string. */
export class Scanner {
  at = 0;

  constructor(
    readonly bytes: Buffer,
    readonly file: string,
  ) {}

  /** Moves to the next word. False at the end of the file. */
  skipSpace(): boolean {
    const { bytes } = this;
    let { at } = this;
    while (at < bytes.length && bytes[at] <= SPACE) at++;
    return (this.at = at) < bytes.length;
  }

  /** Moves to the next word on this line. False if there is none. */
  skipBlanks(): boolean {
    while (!this.isAtLineEnd() && this.bytes[this.at] <= SPACE) this.at++;
    return !this.isAtLineEnd();
  }

  skipLine(): void {
    while (!this.isAtLineEnd()) this.at++;
  }

  /** Passes the next word if it is this one, in either case. */
  accept(word: string): boolean {
    this.skipSpace();
    const { bytes, at } = this;
    for (let index = 0; index < word.length; index++)
      if ((bytes[at + index] | LOWER_CASE) !== word.charCodeAt(index)) return false;
    if (bytes[at + word.length] > SPACE) return false;
    this.at += word.length;
    return true;
  }

  skipWord(): void {
    this.skipSpace();
    const { bytes } = this;
    let { at } = this;
    while (at < bytes.length && bytes[at] > SPACE) at++;
    this.at = at;
  }

  word(): string {
    this.skipSpace();
    const start = this.at;
    this.skipWord();
    return this.bytes.toString('latin1', start, Math.min(this.at, start + 400));
  }

  restOfLine(): string {
    const start = this.at;
    this.skipLine();
    return decodeText(this.bytes.subarray(start, Math.min(this.at, start + 400))).trim();
  }

  /** A finite number. Up to 15 digits and a small exponent are exact in two doubles; anything else goes to `Number`. */
  number(): number {
    this.skipSpace();
    const { bytes } = this;
    let at = this.at;
    const sign = bytes[at] === MINUS ? -1 : 1;
    if (bytes[at] === MINUS || bytes[at] === PLUS) at++;
    let whole = 0,
      digits = 0,
      power = 0;
    for (let sawPoint = false; at < bytes.length; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) {
        whole = 10 * whole + digit;
        digits++;
        if (sawPoint) power--;
      } else if (bytes[at] === POINT && !sawPoint) sawPoint = true;
      else break;
    }
    if (
      at + 3 < bytes.length &&
      (bytes[at] | LOWER_CASE) === LOWER_E &&
      (bytes[at + 1] === MINUS || bytes[at + 1] === PLUS) &&
      bytes[at + 2] >= ZERO
    ) {
      const direction = bytes[at + 1] === MINUS ? -1 : 1;
      let exponent = 0;
      for (at += 2; bytes[at] >= ZERO && bytes[at] <= ZERO + 9; at++) exponent = 10 * exponent + bytes[at] - ZERO;
      power += direction * exponent;
    }
    if (digits === 0 || whole > 1e15 || Math.abs(power) > 22 || bytes[at] > SPACE) return this.unusualNumber();
    this.at = at;
    return sign * (power < 0 ? whole / POWERS_OF_TEN[-power] : whole * POWERS_OF_TEN[power]);
  }

  /** The whole number that the word here has before any slash, or 0 if it has none. It does not move on. */
  peekIndex(): number {
    const { bytes } = this;
    let { at } = this;
    const sign = bytes[at] === MINUS ? -1 : 1;
    if (bytes[at] === MINUS || bytes[at] === PLUS) at++;
    let index = 0;
    for (; bytes[at] >= ZERO && bytes[at] <= ZERO + 9; at++) index = 10 * index + bytes[at] - ZERO;
    return bytes[at] > SPACE && bytes[at] !== SLASH ? 0 : sign * index;
  }

  /** An error at the next word. */
  fail(expected: string, remedy: string): InputError {
    this.skipSpace();
    const { at } = this;
    const word = JSON.stringify(this.word().slice(0, 30));
    const isOver = this.at >= this.bytes.length;
    return this.error(
      `expected ${expected}, found ${isOver ? 'the end of the file' : word}`,
      isOver ? 'The file is cut off; export or copy it again.' : remedy,
      at,
    );
  }

  error(cause: string, remedy: string, at = this.at): InputError {
    let line = 1;
    for (let index = 0; index < Math.min(at, this.bytes.length - 1); index++) {
      if (this.bytes[index] === LINE_FEED || (this.bytes[index] === RETURN && this.bytes[index + 1] !== LINE_FEED))
        line++;
    }
    return new InputError('syntax', cause, { file: this.file, line, remedy });
  }

  private isAtLineEnd(): boolean {
    return this.at >= this.bytes.length || this.bytes[this.at] === LINE_FEED || this.bytes[this.at] === RETURN;
  }

  /** Also takes a decimal comma and Fortran's D. */
  private unusualNumber(): number {
    const { at } = this;
    const text = this.word();
    const value = /^[+-]?(\d+[.,]?\d*|[.,]\d+)([ed][+-]?\d+)?$/i.test(text)
      ? Number(text.replace(',', '.').replace(/d/i, 'e'))
      : NaN;
    if (Number.isFinite(value)) return value;
    this.at = at;
    throw this.fail('a finite number', 'Correct the number, or export the file again.');
  }
}
