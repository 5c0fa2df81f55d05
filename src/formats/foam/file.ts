import { InputError } from '../../base/errors.js';
import { readInput } from '../../base/input-file.js';
import { narrowText } from '../../base/text.js';
import { Scanner } from '../text/scanner.js';

const REMEDY = 'The mesh is damaged; write or copy it again.';
const COMMENTS = /\/\*[\s\S]*?\*\/|\/\/.*/g;
const [SLASH, STAR, OPEN, CLOSE, OPEN_BRACE, CLOSE_BRACE] = Buffer.from('/*(){}');

/** This is one OpenFOAM file, read list by list. */
export class FoamFile {
  readonly header: string;
  private readonly text: Scanner;
  private readonly isBinary: boolean;

  constructor(readonly file: string) {
    this.text = new Scanner(narrowText(readInput(file)), file);
    this.skipComments();
    const end = this.text.bytes.indexOf('}', this.text.at) + 1;
    this.header = this.text.bytes
      .toString('latin1', this.text.at, Math.min(end, this.text.at + 65536))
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

  /** Reads a list's length. It is checked against the file's, so that a damaged one cannot ask for huge memory. */
  count(): number {
    const count = this.number();
    this.require(
      Number.isInteger(count) && count >= 0 && count <= Math.max(this.text.bytes.length, 1000),
      `a list of ${count} items does not fit in the file`,
    );
    return count;
  }

  labels(): Int32Array {
    const values = new Int32Array(this.count());
    const isWide = /label=64/.test(this.header);
    return this.fill(values, 1, isWide ? 8 : 4, (view, at, little) =>
      isWide ? Number(view.getBigInt64(at, little)) : view.getInt32(at, little),
    );
  }

  scalars(width: number): Float64Array {
    const values = new Float64Array(width * this.count());
    const isNarrow = /scalar=32/.test(this.header);
    return this.fill(values, width, isNarrow ? 4 : 8, (view, at, little) =>
      isNarrow ? view.getFloat32(at, little) : view.getFloat64(at, little),
    );
  }

  private fill<Values extends Int32Array | Float64Array>(
    values: Values,
    width: number,
    size: number,
    get: (view: DataView, at: number, little: boolean) => number,
  ): Values {
    const { text } = this;
    this.skipComments();
    if (values.length === 0 && text.bytes[text.at] !== OPEN) return values;
    if (text.bytes[text.at] === OPEN_BRACE) {
      this.expect('{');
      values.fill(this.number());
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
      values[index] = this.number();
      if (width > 1 && index % width === width - 1) this.expect(')');
    }
    this.expect(')');
    return values;
  }

  /** A bracket may follow a number with no space between. */
  private number(): number {
    this.skipComments();
    const {
      text,
      text: { bytes, at: start },
    } = this;
    let end = start;
    while (
      bytes[end] > 32 &&
      bytes[end] !== OPEN &&
      bytes[end] !== CLOSE &&
      bytes[end] !== OPEN_BRACE &&
      bytes[end] !== CLOSE_BRACE
    )
      end++;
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
