// This file loads the compiled kernels, and makes the memory that all of a job's threads share with them.
import { readFileSync } from 'node:fs';
import { InputError } from '../../base/errors.js';
import { inPackage } from '../../base/install.js';
import { moduleFromMachineCode } from './machine-code.js';

const WASM_PAGE = 2 ** 16;
/** WebAssembly can address no more. */
const MAX_PAGES = 2 ** 16;
/** The module's constants lie in these first pages. */
const CONSTANT_PAGES = 16;
/** Columns may fill this share of the memory. */
const COLUMNS_SHARE = 13 / 16;
/** A serial function's arrays may fill it to this share, which leaves the rest for the threads' scratch. */
const CALLS_SHARE = 7 / 8;
/** A pass runs compiled only if this many pages are left for each thread's scratch. */
const SCRATCH_PAGES = 128;

const CHOICES = ['compiled', 'checked', 'javascript'] as const;
export type KernelChoice = (typeof CHOICES)[number];

/** Node's types leave WebAssembly out. It is absent under `--jitless`. */
interface WebAssemblyApi {
  readonly Module: { new (bytes: Uint8Array): object; customSections(module: object, name: string): ArrayBuffer[] };
  readonly Memory: new (limits: { initial: number; maximum: number; shared: true }) => SharedModule['memory'];
  readonly Instance: new (module: object, imports: object) => { readonly exports: object };
  readonly CompileError: ErrorConstructor;
}
export const { WebAssembly } = globalThis as unknown as { WebAssembly: WebAssemblyApi };

/** This is all that a thread needs to run the compiled kernels. It can be sent to a worker. */
export interface SharedModule {
  readonly choice: KernelChoice;
  readonly module: object;
  readonly memory: { readonly buffer: SharedArrayBuffer };
  /** It holds the number of pages that have been given out. */
  readonly pagesTaken: Int32Array;
  readonly columnPages: number;
  readonly callPages: number;
}

let usualChoice: KernelChoice = 'compiled';

/** Makes this thread check every index, unless the user has chosen. It must not have run a job yet. */
export function preferCheckedKernels(): void {
  usualChoice = 'checked';
}

let mayUseMachineCode = false;

/** Only a process that is hexcut's own calls this. */
export function allowMachineCode(): void {
  mayUseMachineCode = true;
}

function chosenKernels(): KernelChoice {
  const asked = process.env.HEXCUT_KERNELS || usualChoice;
  const choice = CHOICES.find((name) => name === asked);
  if (choice) return choice;
  throw new InputError('option', `HEXCUT_KERNELS is "${asked}", and must be one of ${CHOICES.join(', ')}`, {
    remedy: 'Unset it to run the compiled kernels.',
  });
}

/** Tests lower this, in megabytes, to see the columns outgrow the memory on a small mesh. */
const columnLimit = (): number => 1e6 * (Number(process.env.HEXCUT_COMPILED_MB) || Infinity);

/** Returns undefined if JavaScript was asked for, or if this Node or this machine refuses the module or its memory. */
export function loadModule(machineBytes: number): SharedModule | undefined {
  const choice = chosenKernels();
  if (choice === 'javascript' || !WebAssembly) return undefined;
  const bytes = readFileSync(inPackage(`dist/wasm/${choice}.wasm`));
  const pages = Math.min(MAX_PAGES, Math.floor(machineBytes / WASM_PAGE));
  try {
    return {
      choice,
      module:
        (choice === 'compiled' && mayUseMachineCode && moduleFromMachineCode(bytes)) || new WebAssembly.Module(bytes),
      // Pages cost nothing until they are touched, and a memory that never grows needs no thread to be told.
      memory: new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true }),
      pagesTaken: new Int32Array(new SharedArrayBuffer(4)).fill(CONSTANT_PAGES),
      callPages: Math.floor(CALLS_SHARE * pages),
      columnPages: Math.floor(Math.min(COLUMNS_SHARE * pages, columnLimit() / WASM_PAGE)),
    };
  } catch (error) {
    if (error instanceof RangeError || error instanceof WebAssembly.CompileError) return undefined;
    throw error;
  }
}

/** What `takeBytes` gives is followed by fewer bytes than this that belong to nothing. */
export const MAX_GAP = 2 * WASM_PAGE;

/** Returns the address of so many new bytes, or undefined if they would end past page `limit`. Any thread may ask. */
export function takeBytes({ pagesTaken }: SharedModule, bytes: number, limit: number): number | undefined {
  // The spare page keeps the arena from joining slabs that were taken apart.
  const pages = Math.ceil(bytes / WASM_PAGE) + 1;
  for (;;) {
    const first = Atomics.load(pagesTaken, 0);
    if (first + pages > limit) return undefined;
    if (Atomics.compareExchange(pagesTaken, 0, first, first + pages) === first) return first * WASM_PAGE;
  }
}

export const allPages = ({ memory }: SharedModule): number => memory.buffer.byteLength / WASM_PAGE;

export const columnBytes = ({ columnPages }: SharedModule): number => WASM_PAGE * columnPages;

export const bytesTaken = ({ pagesTaken }: SharedModule): number => WASM_PAGE * Atomics.load(pagesTaken, 0);

export const bytesLeftBefore = ({ pagesTaken }: SharedModule, page: number): number =>
  WASM_PAGE * Math.max(0, page - Atomics.load(pagesTaken, 0));

export const hasScratchFor = (shared: SharedModule, threads: number): boolean =>
  bytesLeftBefore(shared, allPages(shared)) >= threads * SCRATCH_PAGES * WASM_PAGE;
