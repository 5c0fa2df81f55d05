// This file runs the compiled kernels on one thread, and answers what they ask of JavaScript.
import type { Column } from '../../../components/table.js';
import { attempt, giveUp, JAVASCRIPT_FUNCTIONS } from '../../../kernels/basic/subset.js';
import type { Kernel, Writer } from '../../../systems/system.js';
import { APPENDER_BYTES, CompiledAppender } from './appender.js';
import { BlockList, LastingMemory, NoCompiledMemory, type Block } from './blocks.js';
import { Copier, TYPED_ARRAYS, type Layout } from './copy.js';
import { WebAssembly, type SharedModule } from './module.js';

/** These are indices into the module's layouts. */
interface Signature {
  readonly inputs: readonly number[];
  readonly result: number;
}

/** The build records this in the module. */
interface Description {
  readonly layouts: readonly Layout[];
  readonly functions: Readonly<Record<string, Signature | undefined>>;
  readonly inJavaScript: Readonly<Record<string, Signature>>;
  readonly tables: readonly string[];
  readonly columns: readonly (Omit<Column, 'type'> & { readonly type: string })[];
}

type CompiledFunction = (...inputs: number[]) => number;

/** It lends memory to a function on the job's main thread, which may need as much as a column does. */
export type Lender = (end: number, bytes: number) => Block | undefined;

const HOST_MATHS = ['pow', 'cbrt', 'exp', 'log', 'log2', 'sin', 'cos', 'tan', 'tanh', 'asin', 'acos', 'atan2'] as const;

export class CompiledKernels {
  readonly description: Description;
  /** These are the names of the compiled systems. */
  readonly systems: readonly string[];
  readonly systemNumbers: ReadonlyMap<string, number>;
  readonly columns: readonly Column[];
  /** Copies so many bytes of rows between two addresses, and adds `shift` to the ids from `firstNewId` on. */
  readonly joinRows: (target: number, source: number, bytes: number, firstNewId: number, shift: number) => void;
  private readonly exports: Readonly<Record<string, CompiledFunction>>;
  private readonly buffer: ArrayBufferLike;
  private readonly view: DataView;
  private readonly copier: Copier;
  private readonly blocks: BlockList;
  private readonly lasting: LastingMemory;
  /** Closing this scratch frees all but the module's own arrays. */
  private scratch: number;
  private source?: Writer;
  private appenders: readonly CompiledAppender[] = [];
  private lender?: Lender;
  /** It is true from `begin` to `end`. */
  isBusy = false;

  constructor(readonly shared: SharedModule) {
    const [section] = WebAssembly.Module.customSections(shared.module, 'hexcut');
    this.description = JSON.parse(Buffer.from(section).toString()) as Description;
    this.columns = this.description.columns.map((column) => ({ ...column, type: TYPED_ARRAYS[column.type] }));
    this.systems = Object.keys(this.description.functions).flatMap((name) => /^run_(.*)/.exec(name)?.[1] ?? []);
    this.systemNumbers = new Map(this.systems.map((name, index) => [name, index]));
    this.buffer = shared.memory.buffer;
    this.view = new DataView(this.buffer);
    this.blocks = new BlockList(shared);
    this.lasting = new LastingMemory(shared);
    this.copier = new Copier(this.description.layouts, this.buffer, (bytes, id) => {
      if (bytes >= 2 ** 31) throw new NoCompiledMemory();
      return this.exports.newObject(bytes, id) >>> 0;
    });
    const imports = { env: this.environment(), host: this.hostFunctions(), javascript: this.javaScriptFunctions() };
    this.exports = new WebAssembly.Instance(shared.module, imports).exports as Record<string, CompiledFunction>;
    this.joinRows = this.exports.joinRows;
    this.scratch = this.exports.openScratch();
  }

  hasSystem(name: string): boolean {
    return this.systemNumbers.has(name);
  }

  takesColumns(name: string): boolean {
    return this.placeOfWorld(name) >= 0;
  }

  /** Starts a pass, and returns an appender for each column. */
  begin(appends: readonly Column[]): readonly CompiledAppender[] {
    this.end();
    this.isBusy = true;
    this.appenders = appends.map(
      (column) => new CompiledAppender(column, this.buffer, this.lasting.take(APPENDER_BYTES)),
    );
    return this.appenders;
  }

  /** Frees all that the last pass or function made. */
  end(): void {
    this.exports.closeScratch(this.scratch);
    this.scratch = this.exports.openScratch();
    this.lasting.reset();
    this.copier.opaque.length = 1;
    this.lender = this.source = undefined;
    this.isBusy = false;
  }

  /** Makes the kernel look its columns up again, since their tables may have grown. */
  useColumns(source: Writer | undefined): void {
    this.source = source;
    this.exports.forgetColumns();
  }

  /** Returns the settings as the system takes them. The copy lasts until the pass ends, and any thread may read it. */
  copySettings(name: string, settings: unknown): number {
    const layout = this.description.functions[`run_${name}`]!.inputs.at(3);
    return layout === undefined ? 0 : this.copier.copyIn(layout, settings);
  }

  /** Tells whether a copy refers to a value that this thread's JavaScript keeps. */
  get holdsOpaque(): boolean {
    return this.copier.opaque.length > 1;
  }

  kernelWith(name: string, copied: number): Kernel {
    const { openScratch, closeScratch, [`run_${name}`]: run } = this.exports;
    return (begin, end) => {
      const scratch = openScratch();
      const isTagged = run(0, begin, end, copied) === 1;
      closeScratch(scratch);
      return isTagged;
    };
  }

  /** Calls a compiled function. It returns undefined if the function's columns or arrays do not fit in the memory. */
  call(name: string, inputs: readonly unknown[], lender: Lender): { readonly result: unknown } | undefined {
    const signature = this.description.functions[`call_${name}`];
    if (!signature) return undefined;
    this.begin([]);
    this.useColumns(inputs[this.placeOfWorld(name)] as Writer | undefined);
    this.lender = lender;
    try {
      const copied = signature.inputs.map((layout, index) => this.copier.copyIn(layout, inputs[index]));
      return { result: this.copier.copyOut(signature.result, this.exports[`call_${name}`](...copied)) };
    } catch (error) {
      if (error instanceof NoCompiledMemory) return undefined;
      throw error;
    } finally {
      this.end();
    }
  }

  private placeOfWorld(name: string): number {
    const { functions, layouts } = this.description;
    return functions[`call_${name}`]?.inputs.findIndex((layout) => layouts[layout].kind === 'access') ?? -1;
  }

  private environment(): object {
    return {
      memory: this.shared.memory,
      abort: (message: number, file: number, line: number) => {
        throw new Error(`${this.copier.textAt(message >>> 0)} (${this.copier.textAt(file >>> 0)}:${line})`);
      },
    };
  }

  /** prelude/host.ts declares these. An address over 2 GiB arrives as a negative number. */
  private hostFunctions(): object {
    return {
      ...Object.fromEntries(HOST_MATHS.map((name) => [`host${name[0].toUpperCase()}${name.slice(1)}`, Math[name]])),
      nextBlock: (end: number, bytes: number) => {
        const block = this.lender ? this.lender(end >>> 0, bytes >>> 0) : this.blocks.after(end >>> 0, bytes >>> 0);
        if (!block || bytes < 0) throw new NoCompiledMemory();
        this.view.setUint32(block.start, block.end, true);
        return block.start;
      },
      lastingBytes: (bytes: number) => this.withSize(this.lasting.take(bytes >>> 0), bytes >>> 0),
      columnAddress: (id: number, isWritten: number) => {
        const values = isWritten ? this.source!.write(this.columns[id]) : this.source!.read(this.columns[id]);
        if (this.lender && values.buffer !== this.buffer) throw new NoCompiledMemory();
        return this.withSize(values.byteOffset, values.byteLength);
      },
      appenderAddress: (id: number) => {
        const { name } = this.columns[id];
        const appender = this.appenders.find(({ column }) => column.name === name);
        if (!appender) throw new Error(`a system appends to ${name} without declaring it`);
        return appender.address;
      },
      tableRows: (id: number) => this.source!.rows({ table: this.description.tables[id] }),
      tryWork: (work: number, state: number) => attempt(() => this.exports.runWork(work, state), undefined),
      stopWork: giveUp,
      indexOutOfRange: (index: number, length: number) => {
        throw new Error(`a compiled kernel used index ${index} of an array of ${length}`);
      },
      sortInPlace: (address: number, length: number, isReal: number) => {
        const values = new (isReal ? TYPED_ARRAYS.Float64Array : TYPED_ARRAYS.Int32Array)(
          this.buffer,
          address >>> 0,
          length,
        );
        values.sort();
      },
    };
  }

  private javaScriptFunctions(): object {
    const { layouts, inJavaScript } = this.description;
    const functions = Object.entries(inJavaScript).map(([name, { inputs, result }]) => {
      const call = (...copied: number[]): number => {
        const work = JAVASCRIPT_FUNCTIONS.get(name) as (...inputs: unknown[]) => unknown;
        const given = inputs.map((layout, index) =>
          layouts[layout].kind === 'access' ? this.source : this.copier.copyOut(layout, copied[index]),
        );
        return this.copier.copyIn(result, work(...given));
      };
      const callWithNumbers = (...numbers: number[]): unknown =>
        JAVASCRIPT_FUNCTIONS.get(name)!(...(numbers as never[]));
      return [
        name,
        [...inputs, result].every((layout) => layouts[layout].kind === 'real') ? callWithNumbers : call,
      ] as const;
    });
    return Object.fromEntries(functions);
  }

  /** Compiled code finds an array's size in the word before it. */
  private withSize(address: number, bytes: number): number {
    this.view.setUint32(address - 4, bytes, true);
    return address;
  }
}
