// This file allocates the shared memory that holds the world's columns.
import { sum } from '../../kernels/basic/lists.js';
import { bytesLeftBefore, bytesTaken, columnBytes, MAX_GAP, takeBytes, type SharedModule } from './compiled/module.js';
import { fillAlone } from './shared-fill.js';

/** This is a place in shared memory. */
export interface Address {
  readonly buffer: SharedArrayBuffer;
  readonly offset: number;
}

/** This is a run of a buffer's bytes. */
export interface Slab extends Address {
  length: number;
  /** Everything past this many bytes is still zero, and not yet resident. */
  used: number;
}

const PAGE = 4096;
/** Untouched pages cost nothing, so a new buffer is this many times what was asked, up to the size that follows. */
const ROOM = 16;
const ROOMIEST = 2 ** 31;
/** Where untouched pages count too, slabs are cut to length from buffers of at least this size. */
const MIN_TIGHT_BUFFER = 2 ** 24;
/** Any slab that is resident throughout fits better than one that is not. */
const NEW_PAGE_COST = 2 ** 32;
/** The compiled kernels' memory is small, so no slab gets spare room of more than this share of what is left of it. */
const COMPILED_ROOM_SHARE = 1 / 48;

/** Slabs are packed only if they hold over this share of the compiled kernels' memory for columns. */
const CROWDED_SHARE = 1 / 6;
/** The gaps between them must also come to this share. */
const WASTED_SHARE = 1 / 12;

const withHeadroom = (bytes: number): number => PAGE * Math.ceil((1.125 * bytes + 1) / PAGE);

export const bytesOf = ({ buffer, offset }: Address, length: number): Uint8Array =>
  new Uint8Array(buffer, offset, length);

/**
 * The arena holds shared memory, and never drops it: a dropped buffer stays resident until every worker has collected
 * it. Slabs are divided and joined, so that pages that are resident are used again before new ones are touched, which
 * takes a millisecond a megabyte.
 */
export class Arena {
  /** A compiled function that has begun must be able to finish, so it may take more of the memory. */
  isInCall = false;
  private readonly spare = new Set<Slab>();
  private hasPlainBuffers = false;

  /**
   * It `isTight` under a limit that counts reserved memory, as `ulimit` does. It fills the `compiled` kernels' memory
   * first, and goes on in plain buffers.
   */
  constructor(
    private isTight = false,
    private readonly compiled?: SharedModule,
  ) {}

  get spareBytes(): number {
    return [...this.spare].reduce((total, { used }) => total + used, 0);
  }

  get bytesLeftForCalls(): number {
    return this.compiled ? bytesLeftBefore(this.compiled, this.compiled.callPages) : 0;
  }

  /** It is true if every slab is in the compiled kernels' memory, and twice what is left there is more than they have taken. */
  get isMostlyFree(): boolean {
    const { compiled } = this;
    return compiled !== undefined && !this.hasPlainBuffers && 2 * this.bytesLeftForCalls >= bytesTaken(compiled);
  }

  get mayBeCrowded(): boolean {
    const { compiled } = this;
    return compiled !== undefined && bytesTaken(compiled) >= CROWDED_SHARE * columnBytes(compiled);
  }

  take(bytes: number): Slab {
    const slab = this.takeCompiled(bytes) ?? this.takeSpare(bytes, false);
    if (slab) return slab;
    this.hasPlainBuffers = true;
    const wanted = withHeadroom(bytes);
    const length = Math.max(wanted, this.isTight ? MIN_TIGHT_BUFFER : Math.min(ROOM * wanted, ROOMIEST));
    return this.trimmed({ buffer: new SharedArrayBuffer(length), offset: 0, length, used: 0 }, wanted);
  }

  /** Returns a slab that compiled code can reach, if there is room for one. */
  takeCompiled(bytes: number): Slab | undefined {
    const { compiled } = this;
    if (!compiled) return undefined;
    const spare = this.takeSpare(bytes, true);
    if (spare) return spare;
    const wanted = withHeadroom(bytes);
    const room = Math.min(
      ROOM * wanted,
      wanted + COMPILED_ROOM_SHARE * bytesLeftBefore(compiled, compiled.columnPages),
    );
    const length = Math.max(wanted, PAGE * Math.floor(room / PAGE));
    const offset = takeBytes(compiled, length, this.isInCall ? compiled.callPages : compiled.columnPages);
    return offset === undefined ? undefined : { buffer: compiled.memory.buffer, offset, length, used: 0 };
  }

  isCompiled({ buffer }: Address): boolean {
    return buffer === this.compiled?.memory.buffer;
  }

  /** Lengthens a slab where it is, if enough after it is spare. */
  extend(slab: Slab, bytes: number): boolean {
    const next = this.spareAfter(slab);
    if (!next || slab.length + next.length < bytes) return false;
    this.spare.delete(next);
    this.trimmed(joined(slab, next), withHeadroom(bytes));
    return true;
  }

  giveBack(slab: Slab): void {
    let next: Slab | undefined;
    let last: Slab | undefined;
    for (const other of this.spare) {
      if (other.offset === slab.offset + slab.length && other.buffer === slab.buffer) next = other;
      else if (other.offset + other.length === slab.offset && other.buffer === slab.buffer) last = other;
    }
    if (next) this.spare.delete(next);
    const whole = next ? joined({ ...slab }, next) : { ...slab };
    if (last) joined(last, whole);
    else this.spare.add(whole);
  }

  /**
   * Moves the slabs together, if the gaps between them might soon push a column out of the compiled kernels' memory.
   * They must be all the slabs that are in use, each with the bytes that it holds. It returns false if it did nothing.
   */
  pack(held: ReadonlyMap<Slab, number>): boolean {
    const { compiled } = this;
    if (!compiled || sum([...held.values()]) < CROWDED_SHARE * columnBytes(compiled)) return false;
    const slabs = [...held.keys()].filter((slab) => this.isCompiled(slab)).toSorted((a, b) => a.offset - b.offset);
    const spares = [...this.spare].filter((slab) => this.isCompiled(slab));
    const gaps = [
      ...spares.map(({ length }) => length),
      ...slabs.map((slab) => slab.length - withHeadroom(held.get(slab)!)),
    ];
    // The largest gap is no waste, unless a slab that lies elsewhere could use it.
    if (sum(gaps) - (slabs.length < held.size ? 0 : Math.max(0, ...gaps)) < WASTED_SHARE * columnBytes(compiled))
      return false;
    const runs = joinedRuns([...slabs, ...spares, ...takeRest(compiled)]);
    for (const slab of slabs) {
      const length = Math.min(slab.length, withHeadroom(held.get(slab)!));
      // The run that the slab lies in has room for it, so it never moves up onto a later one.
      const run = runs.find((other) => other.length >= length)!;
      moveDown(run, slab, held.get(slab)!);
      Object.assign(slab, { offset: run.offset, length, used: Math.min(length, Math.max(run.used, held.get(slab)!)) });
      Object.assign(run, {
        offset: run.offset + length,
        length: run.length - length,
        used: Math.max(0, run.used - length),
      });
    }
    for (const slab of spares) this.spare.delete(slab);
    for (const run of runs) this.spare.add(run);
    this.isTight = true;
    return true;
  }

  private takeSpare(bytes: number, mustBeCompiled: boolean): Slab | undefined {
    const wanted = withHeadroom(bytes);
    let best: Slab | undefined;
    let least = Infinity;
    for (const slab of this.spare) {
      if (slab.length < wanted) continue;
      const misfit = slab.used >= bytes ? slab.used - bytes : NEW_PAGE_COST * (bytes - slab.used);
      if (misfit >= least || (mustBeCompiled && this.hasPlainBuffers && !this.isCompiled(slab))) continue;
      best = slab;
      least = misfit;
    }
    if (best) this.spare.delete(best);
    return best && this.trimmed(best, wanted);
  }

  private spareAfter({ buffer, offset, length }: Slab): Slab | undefined {
    for (const other of this.spare) if (other.offset === offset + length && other.buffer === buffer) return other;
    return undefined;
  }

  /** Takes back the pages that a slab does not need, if any of them is resident or the arena is tight. */
  private trimmed(slab: Slab, length: number): Slab {
    if ((this.isTight ? slab.length : slab.used) <= length) return slab;
    const { buffer, offset, used } = slab;
    this.spare.add({ buffer, offset: offset + length, length: slab.length - length, used: Math.max(0, used - length) });
    return Object.assign(slab, { length, used: Math.min(used, length) });
  }
}

function joined(first: Slab, second: Slab): Slab {
  if (second.used > 0) first.used = first.length + second.used;
  first.length += second.length;
  return first;
}

/** Returns, as one slab or none, the part of the memory for columns that has not been given out. */
function takeRest(compiled: SharedModule): Slab[] {
  const length = bytesLeftBefore(compiled, compiled.columnPages) - MAX_GAP;
  const offset = length > 0 ? takeBytes(compiled, length, compiled.columnPages) : undefined;
  return offset === undefined ? [] : [{ buffer: compiled.memory.buffer, offset, length, used: 0 }];
}

/** Joins the slabs that have no thread's scratch between them. */
function joinedRuns(slabs: readonly Slab[]): Slab[] {
  const runs: Slab[] = [];
  for (const slab of slabs.toSorted((a, b) => a.offset - b.offset)) {
    const run = runs.at(-1);
    if (run && slab.offset - run.offset - run.length < MAX_GAP)
      joined(Object.assign(run, { length: slab.offset - run.offset }), slab);
    else runs.push({ ...slab });
  }
  return runs;
}

/** Node copies a buffer with `memmove`, so the two may overlap. */
function moveDown(to: Address, from: Address, bytes: number): void {
  if (to.offset !== from.offset)
    Buffer.from(from.buffer, from.offset, bytes).copy(Buffer.from(to.buffer, to.offset, bytes));
}

/** Makes a slab's bytes from `from` to `to` zero, and counts all before `to` as used. */
export function claimZeroed(slab: Slab, from: number, to: number, fill = fillAlone): void {
  fill(bytesOf(slab, Math.min(to, slab.used)).subarray(from));
  slab.used = Math.max(slab.used, to);
}
