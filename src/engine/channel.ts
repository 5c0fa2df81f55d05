import { fileURLToPath } from 'node:url';
import {
  EngineError,
  FlowError,
  InputError,
  isOutOfMemory,
  MeshError,
  messageOf,
  outOfMemory,
} from '../base/errors.js';
import type { Progress } from '../base/progress.js';
import type { Demand } from '../runtime/host.js';
import { LeakError } from '../setup/leaks.js';

export interface Call {
  readonly task: string;
  readonly inputs: readonly unknown[];
}

export type ToJobHost =
  | ({
      readonly kind: 'job';
      readonly folder: string;
      readonly memoryBudget: number;
      readonly tellsProgress: boolean;
    } & Call)
  | { readonly kind: 'threads'; readonly threads: number }
  | { readonly kind: 'go' };

export type Outcome = { readonly result: unknown } | { readonly error: SentError };

export type FromJobHost =
  | { readonly kind: 'progress'; readonly progress: Progress }
  | { readonly kind: 'admit'; readonly demand: Demand }
  | { readonly kind: 'write' }
  | { readonly kind: 'end'; readonly outcome: Outcome; readonly bytesHeld: number; readonly isUnsafe: boolean };

/** An error is sent as its own fields, since cloning keeps neither those nor its class. */
interface SentError {
  readonly name: string;
  readonly message: string;
  readonly stack?: string;
}

const CLASSES = [InputError, MeshError, FlowError, LeakError, EngineError];

export function toSent(thrown: unknown): SentError {
  if (CLASSES.some((kind) => thrown instanceof kind)) {
    const error = thrown as Error;
    return { ...(error as object), name: error.name, message: error.message, stack: error.stack };
  }
  if (isOutOfMemory(thrown)) return toSent(outOfMemory(messageOf(thrown)));
  return { name: 'Error', message: messageOf(thrown), stack: thrown instanceof Error ? thrown.stack : undefined };
}

export function fromSent({ message, stack, ...fields }: SentError): Error {
  const { prototype } = CLASSES.find(({ name }) => name === fields.name) ?? Error;
  return Object.assign(Object.setPrototypeOf(new Error(message), prototype) as Error, fields, stack && { stack });
}

/** Copying this much keeps a thread for about a millisecond. */
const BYTES_PER_PACKET = 2 ** 21;
/** A plain array of more numbers than this goes in pieces too. */
const LONG_LIST = 2 ** 14;
const MARK = '\0array';

/** This is any typed array, or a plain array of numbers. */
type Numbers = Uint8Array | number[];

interface Piece {
  readonly array: number;
  readonly length: number;
  readonly at: number;
  readonly values: Numbers;
}

export type Packet = { readonly pieces: readonly Piece[]; readonly message?: unknown } | 'next';

/** Rebuilds plain objects and arrays. `replace` returns nothing for a value that is to be looked into. */
function mapDeep(value: unknown, replace: (part: object) => unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const replaced = replace(value);
  if (replaced !== undefined) return replaced;
  if (Array.isArray(value)) return value.map((item: unknown) => mapDeep(item, replace));
  return Object.prototype.toString.call(value) === '[object Object]'
    ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, mapDeep(item, replace)]))
    : value;
}

function numbersIn(value: object): Numbers | undefined {
  if (value instanceof ArrayBuffer || value instanceof SharedArrayBuffer) return new Uint8Array(value);
  // A Buffer's `slice` does not copy.
  if (value instanceof Buffer || value instanceof DataView)
    return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  const isLong = Array.isArray(value) && value.length > LONG_LIST && typeof value[0] === 'number';
  return isLong || ArrayBuffer.isView(value) ? (value as Numbers) : undefined;
}

/** Returns a copy that later changes do not reach, but for those to its long arrays. */
export const copyOf = <Value>(value: Value): Value => mapDeep(value, numbersIn) as Value;

/**
 * This class carries messages between threads or processes. Arrays go in pieces, each asked for in turn, so that a
 * large mesh never holds up the event loop. Nothing is transferred or shared: see docs/methods/runtime.md.
 */
export class Channel<Out extends object, In> {
  private arrays: Numbers[] = [];
  private sendNext?: () => void;

  constructor(
    private readonly post: (packet: Packet) => void,
    private readonly onMessage: (message: In) => void,
  ) {}

  /** A message with only a few numbers is posted before this returns. One with many must be the only such on its way. */
  async send(whole: Out): Promise<void> {
    const arrays: Numbers[] = [];
    const message = mapDeep(whole, (part) => {
      if (part instanceof URL) return part.protocol === 'file:' ? fileURLToPath(part) : part.href;
      const numbers = numbersIn(part);
      return numbers && { [MARK]: arrays.push(numbers) - 1 };
    });
    let pieces = [] as Piece[];
    let bytes = 0;
    for (const [array, numbers] of arrays.entries()) {
      const { length } = numbers;
      const width = Array.isArray(numbers) ? 64 : numbers.BYTES_PER_ELEMENT;
      for (let at = 0; at === 0 || at < length; at += BYTES_PER_PACKET / width) {
        const values = numbers.slice(at, at + BYTES_PER_PACKET / width);
        pieces.push({ array, length, at, values });
        if ((bytes += width * values.length) < BYTES_PER_PACKET) continue;
        await new Promise<void>((resolve) => ((this.sendNext = resolve), this.post({ pieces })));
        [pieces, bytes] = [[], 0];
      }
    }
    this.post({ pieces, message });
  }

  receive(packet: Packet): void {
    // A port goes on delivering for as long as messages come, so the event loop is given a turn.
    if (packet === 'next') return void setImmediate(this.sendNext!);
    for (const piece of packet.pieces) this.place(piece);
    if (packet.message === undefined) return void setImmediate(() => this.post('next'));
    const { arrays } = this;
    const message = mapDeep(packet.message, (part) => (MARK in part ? arrays[part[MARK] as number] : undefined));
    this.arrays = [];
    this.onMessage(message as In);
  }

  private place({ array, length, at, values }: Piece): void {
    const target = (this.arrays[array] ??= Array.isArray(values)
      ? []
      : new (values.constructor as Uint8ArrayConstructor)(length));
    if (Array.isArray(target)) for (const value of values) target.push(value);
    else target.set(values, at);
  }
}
