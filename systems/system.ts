// This is the contract between the systems and the runtime.
import type { Column, NumberArray, Table } from '../components/table.js';
import type { Tag } from '../components/tags.js';
import type { int } from '../kernels/basic/subset.js';

/**
 * An appender collects one chunk's new rows. Number them as if no other chunk added any: the runtime joins the chunks
 * in order and corrects the ids in columns made with `idOf`.
 */
export interface Appender<Values extends NumberArray = NumberArray> {
  /** The next row will have this id. */
  readonly nextId: number;
  push(value: number): void;
  /** Adds `count` values for a hot loop to set in `values`, and returns where they start. Take `values` afterwards. */
  extend(count: number): number;
  readonly values: Values;
}

export interface Reader {
  rows(table: Table): number;
  read<Values extends NumberArray>(column: Column<Values>): Values;
  /** Returns the exports of a module that the world has imported. */
  exportsOf(module: string): Exports;
}

export type Exports = Readonly<Record<string, unknown>>;

export interface Writer extends Reader {
  write<Values extends NumberArray>(column: Column<Values>): Values;
}

/** A system may touch only the columns that it declared. */
export interface Access extends Writer {
  append<Values extends NumberArray>(column: Column<Values>): Appender<Values>;
}

/** A kernel works on ids `begin` to `end - 1`. Returning true sets the system's tag on the chunk. */
export type Kernel = (begin: number, end: number) => boolean | void;

/**
 * A system is a pass over one table. Workers find it by its `name` among the exports of `module`, since closures cannot
 * reach them.
 */
export interface SystemDeclaration {
  readonly module: string;
  readonly name: string;
  readonly over: Table;
  /** A chunk has this many rows. That never depends on the number of threads. */
  readonly chunkSize?: number;
  /** The system runs only on chunks that have this tag. */
  readonly where?: Tag;
  readonly sets?: Tag;
  readonly reads: readonly Column[];
  readonly writes?: readonly Column[];
  /** Every row of these `writes` is set before it is read, so the job's main thread need not clear them first. */
  readonly fills?: readonly Column[];
  readonly appends?: readonly Column[];
}

/** This system runs as JavaScript. */
export interface System<Settings = void> extends SystemDeclaration {
  /** It is called once a pass on each thread; the kernel captures its columns. */
  prepare(access: Access, settings: Settings): Kernel;
}

/** This system is compiled ahead of time, so `run` and all that it calls keep to the subset of docs/methods/compiled-kernels.md. */
export interface CompiledSystem<Settings = void> extends SystemDeclaration {
  /** It is a `Kernel` that takes its columns anew for each chunk. */
  run(access: Access, begin: int, end: int, settings: Settings): boolean | void;
}

export type AnySystem<Settings = void> = System<Settings> | CompiledSystem<Settings>;

/**
 * The world is the job as its main thread sees it. A stage runs systems, and does the short serial steps between them.
 */
export interface World extends Writer {
  /** Tells whether anything has written the column. */
  has(column: Column): boolean;
  /** New rows are zero. Views taken earlier must be taken again. */
  resize(table: Table, rows: number): void;
  /** Sizes the column's table to fit, and copies the values in. */
  load(column: Column, values: ArrayLike<number>): void;
  /** Gives the memory back for later columns. */
  release(...columns: Column[]): void;
  /** Puts `from`, with its number of rows, in the place of `to`. */
  move<Values extends NumberArray>(from: Column<Values>, to: Column<Values>): void;
  /** Returns a function that drops every table made after this call. */
  mark(): () => void;
  /** Imports a user's module, on every thread. */
  import(module: string): Promise<Exports>;
  /** Starts the workers now, so that they have loaded the first system when the serial steps end. */
  startWorkers(first?: Pick<System, 'module'>): Promise<void>;
  run(system: AnySystem): Promise<void>;
  /** Rows before `firstRow` are left out. */
  run<Settings>(system: AnySystem<Settings>, settings: Settings, firstRow?: number): Promise<void>;
}
