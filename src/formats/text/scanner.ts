import { longDecimal, POWERS_OF_TEN } from '../../../kernels/encoding/decimal.js';
import { InputError } from '../../base/errors.js';
import { numberFrom } from '../../base/text.js';
import { quoted } from '../../base/words.js';
import type { InputWindow } from './input-window.js';

const LINE_FEED = 10;
const RETURN = 13;
const SPACE = 32;
const PLUS = 43;
const MINUS = 45;
const POINT = 46;
const SLASH = 47;
const ZERO = 48;
const BACKSLASH = 92;
const LOWER_D = 100;
const LOWER_E = 101;
const LOWER_CASE = 32;
/** A statement begins in a window only if this much of the window is left. */
const LONGEST_STATEMENT = 2 ** 21;
const LONGEST_WORD = 400;

function countLineEnds(bytes: Buffer, end: number, start = 0): number {
  let count = 0;
  for (let at = start; at < end; at++) {
    const byte = bytes[at];
    if (byte <= RETURN && (byte === LINE_FEED || (byte === RETURN && bytes[at + 1] !== LINE_FEED))) count++;
  }
  return count;
}

/** Reads words and numbers straight from bytes, since a large file does not fit in a string. */
export class Scanner {
  at = 0;
  /** Set it where a comma is a decimal mark in the numbers that `scanNumber` meets. */
  decimalMark = POINT;
  private linesPassed = 0;
  /** This is the last place in `bytes` whose line was asked for, with the line ends before it. */
  private counted = { at: 0, lineEnds: 0 };

  /** With a `window`, `bytes` is what it first shows. */
  constructor(
    public bytes: Buffer,
    readonly file: string,
    private readonly window?: InputWindow,
  ) {}

  /** Calls `read` at each statement's first word, to the end of the file. */
  async forEachStatement(read: () => void): Promise<void> {
    for (const { window } = this; window && !window.isLast;) {
      this.readUpTo(this.bytes.length - LONGEST_STATEMENT, read);
      if (this.at >= this.bytes.length && this.bytes[this.at - 1] > SPACE)
        throw this.error('a statement is over 2 MiB long', 'The file is damaged; export or copy it again.');
      const passed = this.at - (this.bytes[this.at - 1] === RETURN ? 1 : 0);
      this.linesPassed += countLineEnds(this.bytes, passed);
      await window.slide(window.bytes.length - (this.bytes.length - passed));
      [this.bytes, this.at] = [window.bytes, 0];
      this.counted = { at: 0, lineEnds: 0 };
    }
    this.readUpTo(this.bytes.length, read);
  }

  /** Moves to the next word. It returns false at the end of the file. */
  skipSpace(): boolean {
    const { bytes } = this;
    let { at } = this;
    while (at < bytes.length && bytes[at] <= SPACE) at++;
    return (this.at = at) < bytes.length;
  }

  /** Moves to the next word on this line. It returns false if there is none. */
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
    return this.bytes.toString('utf8', start, Math.min(this.at, start + LONGEST_WORD));
  }

  restOfLine(): Buffer {
    const start = this.at;
    this.skipLine();
    return this.bytes.subarray(start, this.at);
  }

  /** Reads a finite number that is a word of its own. It may have a decimal comma, or a comma after it. */
  number(): number {
    this.skipSpace();
    const { at } = this;
    const value = this.scanNumber();
    if (value - value === 0 && (!(this.bytes[this.at] > SPACE) || this.touchesNext(at))) return value;
    this.at = at;
    const word = this.word();
    const unusual = word.length < LONGEST_WORD ? numberFrom(word.replace(/(?<=\.\d*(e[+-]?\d+)?),$/i, '')) : NaN;
    if (!Number.isFinite(unusual)) {
      this.at = at;
      throw this.fail('a finite number', 'Correct the number, or export the file again.');
    }
    if (/,\d/.test(word)) this.decimalMark = ','.charCodeAt(0);
    return unusual;
  }

  /**
   * Passes as much as is a number here, and gives the double that `Number` would. It returns NaN if there is none. It
   * is one function for speed.
   */
  scanNumber(): number {
    const { bytes, decimalMark, at: start } = this;
    let at = start;
    const sign = bytes[at] === MINUS ? -1 : 1;
    if (bytes[at] === MINUS || bytes[at] === PLUS) at++;
    let head = 0;
    let tail = 0;
    let tailDigits = 0;
    let digits = 0;
    let power = 0;
    for (let sawPoint = false; at < bytes.length; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) {
        if (head < 9e14) head = 10 * head + digit;
        else if (tailDigits++ < 15) tail = 10 * tail + digit;
        digits++;
        if (sawPoint) power--;
      } else if (bytes[at] === decimalMark && !sawPoint) sawPoint = true;
      else break;
    }
    if (digits === 0) return NaN;
    const letter = at + 1 < bytes.length ? bytes[at] | LOWER_CASE : 0;
    if (letter === LOWER_E || letter === LOWER_D) {
      const first = at + (bytes[at + 1] === MINUS || bytes[at + 1] === PLUS ? 2 : 1);
      let exponent = 0;
      let end = first;
      for (; end < bytes.length && bytes[end] >= ZERO && bytes[end] <= ZERO + 9; end++)
        exponent = 10 * exponent + bytes[end] - ZERO;
      power += bytes[at + 1] === MINUS ? -exponent : exponent;
      if (end > first) at = end;
    }
    this.at = at;
    // A whole number under 2^53 and a small power of ten are both exact, so one operation rounds rightly.
    if (tailDigits === 0 && Math.abs(power) <= 22)
      return sign * (power < 0 ? head / POWERS_OF_TEN[-power] : head * POWERS_OF_TEN[power]);
    const long = tailDigits <= 15 && power <= 0 && power >= -22 ? longDecimal(head, tail, tailDigits, -power) : NaN;
    if (long === long) return sign * long;
    return at - start < LONGEST_WORD ? numberFrom(bytes.toString('latin1', start, at)) : NaN;
  }

  /** Returns the whole number that the word here has before any slash, or 0 if it has none. It does not move on. */
  peekIndex(): number {
    const { bytes } = this;
    let { at } = this;
    const sign = bytes[at] === MINUS ? -1 : 1;
    if (bytes[at] === MINUS || bytes[at] === PLUS) at++;
    let index = 0;
    for (; bytes[at] >= ZERO && bytes[at] <= ZERO + 9; at++) index = 10 * index + bytes[at] - ZERO;
    return bytes[at] > SPACE && bytes[at] !== SLASH && bytes[at] !== BACKSLASH ? 0 : sign * index;
  }

  /** Returns the number of the line at a byte. It counts on from the last call, so it may be asked at every statement. */
  lineAt(byte: number): number {
    const at = Math.max(0, Math.min(byte, this.bytes.length - 1));
    const from = at >= this.counted.at ? this.counted : { at: 0, lineEnds: 0 };
    this.counted = { at, lineEnds: from.lineEnds + countLineEnds(this.bytes, at, from.at) };
    return 1 + this.linesPassed + this.counted.lineEnds;
  }

  /** Returns an error at the next word. */
  fail(expected: string, remedy: string): InputError {
    this.skipSpace();
    const { at } = this;
    const word = quoted(this.word(), 30);
    return this.error(
      `expected ${expected}, found ${this.at < this.bytes.length ? word : 'the end of the file'}`,
      remedy,
      at,
    );
  }

  /** Whatever is wrong at the very end, the likely cause is that the rest is missing. */
  error(cause: string, remedy: string, at = this.at): InputError {
    const line = this.lineAt(at);
    return this.at < this.bytes.length || this.window?.isLast === false
      ? new InputError('syntax', cause, { file: this.file, line, remedy })
      : new InputError('cut-off', cause, { file: this.file, line, remedy: CUT_OFF });
  }

  /** Fortran's columns touch before a minus sign, and a backslash may follow at once. */
  private touchesNext(start: number): boolean {
    const next = this.bytes[this.at];
    return (
      next === BACKSLASH || (next === MINUS && /[ed][+-]\d\d$/i.test(this.bytes.toString('latin1', start, this.at)))
    );
  }

  private readUpTo(end: number, read: () => void): void {
    while (this.at < end && this.skipSpace() && this.at < end) read();
  }

  private isAtLineEnd(): boolean {
    return this.at >= this.bytes.length || this.bytes[this.at] === LINE_FEED || this.bytes[this.at] === RETURN;
  }
}

export const CUT_OFF = 'The file is cut off; export or copy it again.';
export const CORRECT_IT = 'Correct the file there, or export it again.';
