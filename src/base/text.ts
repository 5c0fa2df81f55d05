// This file decodes text in any encoding, and reads numbers from it.
import { isUtf8 } from 'node:buffer';
import { readInput } from './input-file.js';
import { LIMITS } from './limits.js';

const PIECE_BYTES = 2 ** 26;
/** Windows-1252 differs from Latin-1 in these letters, from 0x80 to 0x9f. Some versions of Node decode it as Latin-1. */
const WESTERN = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** UTF-16 is known by its mark, or by the zero bytes in its first letters. */
export function wideEncodingOf(bytes: Buffer): string | undefined {
  const hasZeros = (first: number): boolean =>
    bytes.length >= 8 && [0, 2, 4, 6].every((at) => bytes[at + first] === 0 && bytes[at + 1 - first] > 8);
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || hasZeros(1)) return 'utf-16le';
  return (bytes[0] === 0xfe && bytes[1] === 0xff) || hasZeros(0) ? 'utf-16be' : undefined;
}

export const hasUtf8Mark = (bytes: Buffer, at = 0): boolean =>
  bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf;

/** Returns text in which ASCII takes a byte a letter, with no byte-order mark. */
export function narrowText(bytes: Buffer): Buffer {
  const encoding = wideEncodingOf(bytes);
  if (!encoding) return hasUtf8Mark(bytes) ? bytes.subarray(3) : bytes;
  const decoder: InstanceType<typeof TextDecoder> = new TextDecoder(encoding);
  const pieces: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += PIECE_BYTES)
    pieces.push(Buffer.from(decoder.decode(bytes.subarray(at, at + PIECE_BYTES), { stream: true })));
  return Buffer.concat(pieces);
}

export function isKnownEncoding(label: string): boolean {
  try {
    return new TextDecoder(label).encoding !== '';
  } catch {
    return false;
  }
}

/** Decodes the text of one file: as UTF-8 if it can be, else in a code page. */
export class Decoder {
  /** This is the first text that was not UTF-8, when no code page was named. */
  private guess?: string;

  private readonly codePage?: string;
  /** It is true if any text was not UTF-8. */
  neededCodePage = false;

  /** A label that is not known is refused with the other options. */
  constructor(label?: string) {
    this.codePage = label !== undefined && isKnownEncoding(label) ? label : undefined;
  }

  decode(bytes: Buffer): string {
    if (isUtf8(bytes)) return bytes.toString('utf8');
    this.neededCodePage = true;
    const decoder = new TextDecoder(this.codePage ?? 'windows-1252');
    // UTF-16 has been narrowed already.
    if (decoder.encoding.startsWith('utf-')) return bytes.toString('utf8');
    if (decoder.encoding !== 'windows-1252') return decoder.decode(bytes);
    const text = bytes.toString('latin1').replace(/[\x80-\x9f]/g, (letter) => WESTERN[letter.charCodeAt(0) - 0x80]);
    if (this.codePage === undefined) this.guess ??= /\S{0,20}\P{ASCII}\S{0,20}/u.exec(text)![0];
    return text;
  }

  warningsFor(file: string): string[] {
    return this.guess === undefined
      ? []
      : [
          `${file} is not UTF-8, and was read as Windows-1252, which gives ${JSON.stringify(this.guess)}. If that is wrong, name its code page, as in --encoding gbk.`,
        ];
  }
}

/** Returns the text with line feeds for line ends, and without the padding that old programs leave at the end. */
export function textOf(bytes: Buffer, decoder = new Decoder()): string {
  const narrow = narrowText(bytes);
  let end = narrow.length;
  while (narrow[end - 1] === 0) end--;
  const mark = narrow.indexOf(0x1a, Math.max(0, end - 128));
  if (mark >= 0 && narrow.subarray(mark, end).every((byte) => byte <= 32)) end = mark;
  return decoder.decode(narrow.subarray(0, end)).replace(/\r*\n|\r/g, '\n');
}

export const readText = (file: string, decoder?: Decoder): string => textOf(readInput(file, LIMITS.textBytes), decoder);

const NUMBER = /^[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[ed][+-]?\d+)?$/i;

/** Reads a number as people and Fortran write it: with a decimal point or comma, an exponent in E or D, or a typeset minus. Other text gives NaN. */
export function numberFrom(word: string): number {
  const plain = word.replaceAll('\u2212', '-');
  return NUMBER.test(plain) ? Number(plain.replace(',', '.').replace(/d/i, 'e')) : NaN;
}
