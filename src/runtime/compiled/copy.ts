// This file copies plain data into and out of the compiled kernels' memory, by the layouts that the build recorded.
import type { ArrayType, NumberArray } from '../../../components/table.js';
import { fillBytes } from '../../base/fill-bytes.js';

export const TYPED_ARRAYS: Record<string, ArrayType<NumberArray>> = {
  Float64Array,
  Float32Array,
  Int32Array,
  Uint8Array,
};

/** A layout refers to others by their indices. `id` is the class's number in the module. */
export type Layout =
  | { readonly kind: 'real' | 'int' | 'boolean' | 'void' | 'access' | 'opaque' }
  | { readonly kind: 'string'; readonly id: number }
  | { readonly kind: 'typed'; readonly type: string }
  | { readonly kind: 'list' | 'tuple'; readonly id: number; readonly item: number }
  | {
      readonly kind: 'record';
      readonly id: number;
      readonly bytes: number;
      readonly fields: readonly { readonly name: string; readonly offset: number; readonly layout: number }[];
    };

/** A list is these four words, as in prelude/array.ts: one unused, its items' address, their bytes, and their number. */
const LIST_BYTES = 16;

/** A loop copies this many numbers faster than the views that a copy of bytes needs can be made. */
const SHORT_LENGTH = 32;

const bytesOf = ({ kind }: Layout): number => (kind === 'real' ? 8 : kind === 'boolean' ? 1 : 4);

export class Copier {
  /** These are the values that compiled code holds as `Opaque`. */
  readonly opaque: unknown[] = [undefined];
  private readonly view: DataView;

  constructor(
    private readonly layouts: readonly Layout[],
    private readonly buffer: ArrayBufferLike,
    private readonly allocate: (bytes: number, id: number) => number,
  ) {
    this.view = new DataView(buffer);
  }

  /** Returns the value as a compiled function takes it: a number, or the address of a copy. */
  copyIn(index: number, value: unknown): number {
    const layout = this.layouts[index];
    if (layout.kind === 'real') return value === undefined ? NaN : (value as number);
    if (layout.kind === 'int' && ((value as number) | 0) !== value)
      throw new Error(`compiled code takes a 32-bit integer, and was given ${String(value)}`);
    if (value === undefined || layout.kind === 'access') return 0;
    switch (layout.kind) {
      case 'opaque':
        return this.opaque.push(value) - 1;
      case 'string': {
        const address = this.allocate(2 * (value as string).length, layout.id);
        Buffer.from(this.buffer, address, 2 * (value as string).length).write(value as string, 'utf16le');
        return address;
      }
      case 'typed':
        return this.copyNumbersIn(TYPED_ARRAYS[layout.type], value as ArrayLike<number>);
      case 'list':
      case 'tuple':
        return this.copyItemsIn(layout, value as ArrayLike<unknown>);
      case 'record': {
        const address = this.allocate(layout.bytes, layout.id);
        for (const { name, offset, layout: field } of layout.fields)
          this.store(field, address + offset, (value as Record<string, unknown>)[name]);
        return address;
      }
      default:
        return Number(value);
    }
  }

  /** Returns a value that compiled code gave, as plain data. */
  copyOut(index: number, value: number): unknown {
    const layout = this.layouts[index];
    if (layout.kind === 'real' || layout.kind === 'int') return value;
    if (layout.kind === 'boolean') return value !== 0;
    const address = value >>> 0;
    if (address === 0) return undefined;
    switch (layout.kind) {
      case 'opaque':
        return this.opaque[address];
      case 'string':
        return this.textAt(address);
      case 'typed': {
        const type = TYPED_ARRAYS[layout.type];
        const bytes = Buffer.allocUnsafeSlow(this.word(address - 4));
        fillBytes(bytes, new Uint8Array(this.buffer, address, bytes.length));
        return new type(bytes.buffer, 0, bytes.length / type.BYTES_PER_ELEMENT);
      }
      case 'list':
      case 'tuple': {
        const step = bytesOf(this.layouts[layout.item]);
        const first = layout.kind === 'list' ? this.word(address + 4) : address;
        const length = layout.kind === 'list' ? this.word(address + 12) : this.word(address - 4) / step;
        const items: unknown[] = [];
        for (let item = 0; item < length; item++) items.push(this.load(layout.item, first + step * item));
        return items;
      }
      case 'record': {
        const record: Record<string, unknown> = {};
        for (const { name, offset, layout: field } of layout.fields) record[name] = this.load(field, address + offset);
        return record;
      }
      default:
        return undefined;
    }
  }

  textAt(address: number): string {
    return address === 0 ? '' : Buffer.from(this.buffer, address, this.word(address - 4)).toString('utf16le');
  }

  private copyNumbersIn(type: ArrayType<NumberArray>, values: ArrayLike<number>): number {
    const address = this.allocate(values.length * type.BYTES_PER_ELEMENT, 0);
    const copy = new type(this.buffer, address, values.length);
    if (values.length <= SHORT_LENGTH) for (let at = 0; at < values.length; at++) copy[at] = values[at];
    else if (values instanceof type) fillBytes(copy, values);
    else copy.set(values);
    return address;
  }

  private copyItemsIn(layout: Layout & { kind: 'list' | 'tuple' }, items: ArrayLike<unknown>): number {
    const step = bytesOf(this.layouts[layout.item]);
    const header = layout.kind === 'list' ? LIST_BYTES : 0;
    const address = this.allocate(header + step * items.length, layout.id);
    if (layout.kind === 'list')
      [0, address + header, step * items.length, items.length].forEach((word, index) =>
        this.view.setUint32(address + 4 * index, word, true),
      );
    for (let item = 0; item < items.length; item++)
      this.store(layout.item, address + header + step * item, items[item]);
    return address;
  }

  private word(address: number): number {
    return this.view.getUint32(address, true);
  }

  private store(layout: number, address: number, value: unknown): void {
    const bytes = bytesOf(this.layouts[layout]);
    const copied = this.copyIn(layout, value);
    if (bytes === 8) this.view.setFloat64(address, copied, true);
    else if (bytes === 4) this.view.setUint32(address, copied, true);
    else this.view.setUint8(address, copied);
  }

  private load(layout: number, address: number): unknown {
    const { view } = this;
    const bytes = bytesOf(this.layouts[layout]);
    return this.copyOut(
      layout,
      bytes === 8
        ? view.getFloat64(address, true)
        : bytes === 4
          ? view.getInt32(address, true)
          : view.getUint8(address),
    );
  }
}
