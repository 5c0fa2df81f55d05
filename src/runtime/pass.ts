// A pass is one run of a system. This file is each thread's part in it: claiming chunks, running them and joining their
// new rows.
import type { Column, NumberArray } from '../../components/table.js';
import type { Access, AnySystem, Appender, Exports, Kernel } from '../../systems/system.js';
import type { Address } from './arena.js';
import type { CompiledAppender } from './compiled/appender.js';
import type { CompiledKernels } from './compiled/instance.js';
import { copyRows, shiftOf, type FirstRows } from './join-rows.js';
import { PassBoard } from './pass-board.js';
import { viewOf } from './store.js';

/** It holds a thread's private rows for one column, until the chunks are joined. */
class BufferedAppender implements Appender {
  length = 0;
  values: NumberArray;
  private capacity = 0;
  private firstId = 0;
  private chunkStart = 0;
  private readonly width: number;

  constructor(
    readonly column: Column,
    buffer: ArrayBufferLike = new ArrayBuffer(4096),
  ) {
    this.width = column.width;
    this.values = this.adopt(buffer);
  }

  get nextId(): number {
    return this.firstId + (((this.length - this.chunkStart) / this.width) | 0);
  }

  push(value: number): void {
    const at = this.extend(1);
    this.values[at] = value;
  }

  extend(count: number): number {
    const at = this.length;
    if ((this.length = at + count) > this.capacity) this.grow();
    return at;
  }

  beginChunk(firstId: number): number {
    this.firstId = firstId;
    return (this.chunkStart = this.length);
  }

  private adopt(buffer: ArrayBufferLike): NumberArray {
    this.capacity = Math.floor(buffer.byteLength / this.column.type.BYTES_PER_ELEMENT);
    return new this.column.type(buffer, 0, this.capacity);
  }

  private grow(): void {
    const larger = this.adopt(new ArrayBuffer(4 * this.length * this.column.type.BYTES_PER_ELEMENT));
    larger.set(this.values);
    this.values = larger;
  }
}

/** These are slots of `Pass.control`. */
const NEXT_CHUNK = 0;
export const CHUNKS_RUN = 1;
export const CHUNKS_JOINED = 2;
export const POISONED = 3;

export interface Memory {
  readonly rows: ReadonlyMap<string, number>;
  readonly addresses: ReadonlyMap<string, Address>;
}

/** This is one run of one system, as every thread is told of it. */
export interface Pass extends Memory {
  readonly kind: 'pass';
  readonly module: string;
  readonly name: string;
  readonly settings: unknown;
  /** It is true if the system is compiled, and all its columns are in the compiled kernels' memory. */
  readonly isCompiled: boolean;
  /** These are users' modules, which a thread must import first. */
  readonly imports: readonly string[];
  /** It is true for a later wave of the same run whose columns have not moved, so that the kernel can be kept. */
  readonly continues: boolean;
  readonly control: Int32Array;
  /** It holds the begin and the end of each chunk. */
  readonly ranges: Int32Array;
  /** Each chunk has its tag here, and then the rows that it added to each appended column. */
  readonly results: Int32Array;
}

/** This is the second half of a pass that appends: where each chunk's rows go. */
export interface Join extends Memory {
  readonly kind: 'join';
  readonly firstRows: FirstRows;
}

const imported = new Map<string, Exports>();

export async function importModule(module: string): Promise<Exports> {
  if (!imported.has(module)) imported.set(module, (await import(module)) as Exports);
  return exportsOf(module);
}

export function exportsOf(module: string): Exports {
  const exports = imported.get(module);
  if (!exports) throw new Error(`${module} has not been imported`);
  return exports;
}

function view<Values extends NumberArray>({ rows, addresses }: Memory, column: Column<Values>): Values {
  return viewOf(column, addresses.get(column.name)!, rows.get(column.table) ?? 0);
}

/** This is what a thread keeps from one run of a system to the next. */
export class ThreadCache {
  readonly board?: PassBoard;

  constructor(
    readonly compiled?: CompiledKernels,
    boardSlots?: Int32Array,
  ) {
    this.board = compiled && boardSlots && new PassBoard(boardSlots, compiled);
  }

  /** Appended rows are collected in these. */
  readonly buffers: ArrayBufferLike[] = [];
  /** Each system's last kernel is kept, since V8 drops the compiled code of closures and classes that have no live instance. */
  readonly kernels: Record<string, Kernel> = Object.create(null);
}

/** This is one thread's share of a run of a system, wave after wave. */
export class PassRunner {
  private readonly appenders: readonly (BufferedAppender | CompiledAppender)[];
  private readonly compiled?: CompiledKernels;
  /** These are the views that the kernel has taken in this wave. */
  private readonly views = new Map<Column, NumberArray>();
  private finished: { chunk: number; starts: number[] }[] = [];
  private kernel?: Kernel;

  constructor(
    private readonly system: AnySystem<unknown>,
    private pass: Pass,
    private readonly kept: ThreadCache,
  ) {
    const { appends = [] } = system;
    this.compiled = pass.isCompiled ? kept.compiled : undefined;
    this.appenders =
      this.compiled?.begin(appends) ??
      appends.map((column, index) => new BufferedAppender(column, kept.buffers[index]));
    this.compiled?.useColumns(this.access());
  }

  continueWith(pass: Pass): this {
    this.pass = pass;
    this.finished = [];
    this.views.clear();
    this.compiled?.useColumns(this.access());
    return this;
  }

  /** Claims and runs one chunk. It returns false when none is left. */
  runNextChunk(): boolean {
    const { control, ranges, results } = this.pass;
    const chunk = Atomics.add(control, NEXT_CHUNK, 1);
    if (2 * chunk >= ranges.length || Atomics.load(control, POISONED)) return false;
    this.kernel ??= this.makeKernel();
    const starts = this.appenders.map((appender) =>
      appender.beginChunk(this.pass.rows.get(appender.column.table) ?? 0),
    );
    const at = chunk * (1 + starts.length);
    const isTagged: unknown = this.kernel(ranges[2 * chunk], ranges[2 * chunk + 1]);
    if (isTagged instanceof Promise) {
      isTagged.catch(() => {});
      throw new Error('its function returned a promise, and must finish before it returns');
    }
    results[at] = isTagged ? 1 : 0;
    this.appenders.forEach(
      ({ length, column }, index) => (results[at + 1 + index] = (length - starts[index]) / column.width),
    );
    this.finished.push({ chunk, starts });
    this.count(CHUNKS_RUN, 1);
    return true;
  }

  join(join: Join): void {
    this.appenders.forEach((appender, index) => {
      const { column } = appender;
      const target = view(join, column);
      for (const { chunk, starts } of this.finished) {
        const at = join.firstRows.get(column.table)![chunk] * column.width;
        const count = this.pass.results[chunk * (1 + starts.length) + 1 + index] * column.width;
        const source = appender.values.subarray(starts[index], starts[index] + count);
        copyRows(target, at, source, shiftOf(column, join.firstRows, chunk));
      }
      if (!this.compiled) this.kept.buffers[index] = appender.values.buffer;
      appender.length = 0;
    });
    this.count(CHUNKS_JOINED, this.finished.length);
  }

  private makeKernel(): Kernel {
    const { system, compiled } = this;
    const { settings } = this.pass;
    if (compiled) return compiled.kernelWith(system.name, compiled.copySettings(system.name, settings));
    const access = this.access();
    if ('prepare' in system) return (this.kept.kernels[system.name] = system.prepare(access, settings));
    return (begin, end) => system.run(access, begin, end, settings);
  }

  private count(slot: number, chunks: number): void {
    Atomics.add(this.pass.control, slot, chunks);
    Atomics.notify(this.pass.control, slot);
  }

  private access(): Access {
    const { name, reads, writes = [], appends = [] } = this.system;
    const declared = (list: readonly Column[], column: Column, verb: string): number => {
      const index = list.findIndex((entry) => entry.name === column.name);
      if (index < 0) throw new Error(`system ${name} ${verb} ${column.name} without declaring it`);
      return index;
    };
    const keptView = <Values extends NumberArray>(column: Column<Values>): Values => {
      if (!this.views.has(column)) this.views.set(column, view(this.pass, column));
      return this.views.get(column) as Values;
    };
    const readable = [...reads, ...writes];
    return {
      exportsOf,
      rows: ({ table }) => this.pass.rows.get(table) ?? 0,
      // A column that has a view has been found to be declared.
      read: <Values extends NumberArray>(column: Column<Values>) =>
        (this.views.get(column) as Values | undefined) ?? (declared(readable, column, 'reads'), keptView(column)),
      write: (column) => (declared(writes, column, 'writes'), keptView(column)),
      append: <Values extends NumberArray>(column: Column<Values>) =>
        this.appenders[declared(appends, column, 'appends to')] as unknown as Appender<Values>,
    };
  }
}
