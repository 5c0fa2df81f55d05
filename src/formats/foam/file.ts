import { InputError } from '../../base/errors.js';
import { readInput } from '../../base/input-file.js';
import { narrowText } from '../../base/text.js';
import { Scanner } from '../text/scanner.js';

const REMEDY = 'The mesh is damaged; write or copy it again.';
const COMMENTS = /\/\*[\s\S]*?\*\/|\/\/.*/g;
const [SLASH, STAR, OPEN, CLOSE, OPEN_BRACE, CLOSE_BRACE, SEMICOLON] = Buffer.from('/*(){};');

const MAX_HEADER = 65536;
const FLAGS = new Map([
  ...['0', 'false', 'no', 'off'].map((word) => [word, 0] as const),
  ...['1', 'true', 'yes', 'on'].map((word) => [word, 1] as const),
]);

/** A header may hold a dictionary of its own, as that of a zone file does. */
function endOfHeader(bytes: Buffer, start: number): number {
  let depth = 0;
  for (const mark of bytes
    .toString('latin1', start, start + MAX_HEADER)
    .matchAll(/\/\*[\s\S]*?\*\/|\/\/.*|"[^"\n]*"|[{}]/g)) {
    if (mark[0] === '{') depth++;
    if (mark[0] === '}' && --depth <= 0) return start + mark.index + 1;
  }
  return bytes.indexOf('}', start) + 1;
}

/** This is one OpenFOAM file, read list by list. */
export class FoamFile {
  readonly header: string;
  private readonly text: Scanner;
  private readonly isBinary: boolean;

  constructor(
    readonly file: string,
    bytes = readInput(file),
  ) {
    this.text = new Scanner(narrowText(bytes), file);
    this.skipComments();
    const end = endOfHeader(this.text.bytes, this.text.at);
    this.header = this.text.bytes
      .toString('latin1', this.text.at, Math.min(end, this.text.at + MAX_HEADER))
      .replace(COMMENTS, '');
    if (!this.header.startsWith('FoamFile')) throw this.text.fail('a FoamFile header', REMEDY);
    this.isBinary = /\bformat\s+binary/.test(this.header);
    this.text.at = end;
  }

  require(holds: boolean, cause: string): void {
    if (!holds) throw new InputError('damaged-mesh', cause, { file: this.file, remedy: REMEDY });
  }

  expect(character: string): void {
    this.skipComments();
    if (this.text.bytes[this.text.at] !== character.charCodeAt(0)) throw this.text.fail(`"${character}"`, REMEDY);
    this.text.at++;
  }

  /** Tells whether a character is next, without passing it. */
  isAt(character: string): boolean {
    this.skipComments();
    return this.text.bytes[this.text.at] === character.charCodeAt(0);
  }

  accept(character: string): boolean {
    const isNext = this.isAt(character);
    if (isNext) this.text.at++;
    return isNext;
  }

  /** Reads a word, or a string without its quotes. */
  word(): string {
    const { text } = this;
    const isQuoted = this.accept('"');
    const start = text.at;
    const end = isQuoted ? text.bytes.indexOf('"', start) : this.endOfWord();
    if (end <= start - Number(isQuoted)) throw text.fail('a word', REMEDY);
    text.at = end + Number(isQuoted);
    return text.bytes.toString('utf8', start, end);
  }

  /** Passes the value of an entry that holds no binary list. */
  skipValue(): void {
    const isDictionary = this.isAt('{');
    for (let depth = 0; isDictionary || depth > 0 || !this.accept(';');) {
      if (this.accept('{') || this.accept('(')) depth++;
      else if (depth > 0 && (this.accept('}') || this.accept(')'))) depth--;
      else if (!this.accept(';')) this.word();
      if (isDictionary && depth === 0) return;
    }
  }

  /** Reads a list of labels that is the value of an entry. */
  labelEntry(most: number): Int32Array {
    if (this.isAt('L')) this.word();
    const labels = this.isAt('(') ? Int32Array.from(this.uncounted(() => this.number())) : this.labels(most);
    this.expect(';');
    return labels;
  }

  /** Reads a list of booleans that is the value of an entry. */
  flagEntry(most: number): Uint8Array {
    const flag = (): number => {
      const value = FLAGS.get(this.word());
      this.require(value !== undefined, 'a list of flags has one that is not 0 or 1');
      return value!;
    };
    if (this.isAt('L')) this.word();
    const flags = this.isAt('(')
      ? Uint8Array.from(this.uncounted(flag))
      : this.fill(new Uint8Array(this.count(most)), 1, 1, (view, at) => Number(view.getUint8(at) > 0), flag);
    this.expect(';');
    return flags;
  }

  /** Reads a list's length. It is checked against the file's, so that a damaged one cannot ask for huge memory. */
  count(most = 1000): number {
    const count = this.number();
    this.require(
      Number.isInteger(count) && count >= 0 && count <= Math.max(this.text.bytes.length, most, 1000),
      `a list of ${count} items does not fit in the file`,
    );
    return count;
  }

  /** Each item has `width` of them, as an edge has two. */
  labels(most?: number, width = 1): Int32Array {
    const values = new Int32Array(width * this.count(most));
    const isWide = /label=64/.test(this.header);
    return this.fill(values, width, isWide ? 8 : 4, (view, at, little) =>
      isWide ? Number(view.getBigInt64(at, little)) : view.getInt32(at, little),
    );
  }

  /** Reads a binary list of bytes. */
  bytes(): Buffer {
    const { text } = this;
    const count = this.count();
    if (count === 0 && !this.isAt('(')) return Buffer.alloc(0);
    this.expect('(');
    const bytes = text.bytes.subarray(text.at, (text.at += count));
    this.expect(')');
    return bytes;
  }

  scalars(width: number): Float64Array {
    const values = new Float64Array(width * this.count());
    const isNarrow = /scalar=32/.test(this.header);
    return this.fill(values, width, isNarrow ? 4 : 8, (view, at, little) =>
      isNarrow ? view.getFloat32(at, little) : view.getFloat64(at, little),
    );
  }

  private uncounted(item: () => number): number[] {
    const items: number[] = [];
    for (this.expect('('); !this.accept(')');) items.push(item());
    return items;
  }

  private fill<Values extends Int32Array | Float64Array | Uint8Array>(
    values: Values,
    width: number,
    size: number,
    get: (view: DataView, at: number, little: boolean) => number,
    item = (): number => this.number(),
  ): Values {
    const { text } = this;
    this.skipComments();
    if (values.length === 0 && text.bytes[text.at] !== OPEN) return values;
    if (text.bytes[text.at] === OPEN_BRACE) {
      this.expect('{');
      values.fill(item());
      this.expect('}');
      return values;
    }
    this.expect('(');
    if (this.isBinary) {
      this.require(
        text.at + size * values.length < text.bytes.length,
        `the file is cut off: it ends inside a list of ${values.length / width} items`,
      );
      const view = new DataView(text.bytes.buffer, text.bytes.byteOffset + text.at);
      const little = !this.header.includes('MSB');
      for (let index = 0; index < values.length; index++) values[index] = get(view, size * index, little);
      text.at += size * values.length;
    }
    for (let index = 0; index < values.length && !this.isBinary; index++) {
      if (width > 1 && index % width === 0) this.expect('(');
      values[index] = item();
      if (width > 1 && index % width === width - 1) this.expect(')');
    }
    this.expect(')');
    return values;
  }

  /** A bracket or a semicolon may follow a word with no space between. */
  private endOfWord(): number {
    const { bytes, at } = this.text;
    let end = at;
    while (
      bytes[end] > 32 &&
      bytes[end] !== OPEN &&
      bytes[end] !== CLOSE &&
      bytes[end] !== OPEN_BRACE &&
      bytes[end] !== CLOSE_BRACE &&
      bytes[end] !== SEMICOLON
    )
      end++;
    return end;
  }

  private number(): number {
    this.skipComments();
    const {
      text,
      text: { bytes, at: start },
    } = this;
    const end = this.endOfWord();
    const value = end > start ? Number(bytes.toString('latin1', start, end)) : NaN;
    if (Number.isNaN(value)) throw text.fail('a number', REMEDY);
    text.at = end;
    return value;
  }

  private skipComments(): void {
    const {
      text,
      text: { bytes },
    } = this;
    while (text.skipSpace() && bytes[text.at] === SLASH) {
      if (bytes[text.at + 1] === SLASH) text.skipLine();
      else if (bytes[text.at + 1] === STAR && bytes.includes('*/', text.at + 2))
        text.at = bytes.indexOf('*/', text.at + 2) + 2;
      else return;
    }
  }
}
