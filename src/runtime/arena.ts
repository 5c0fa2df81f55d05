import { leastBy } from '../../kernels/basic/lists.js';

/** This is where a column's values begin. */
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
const LEAST_TIGHT_BUFFER = 2 ** 24;
/** Any slab that is resident throughout fits better than one that is not. */
const NEW_PAGE_COST = 2 ** 32;
const ZEROS = new Uint8Array(1 << 10);

const withHeadroom = (bytes: number): number => PAGE * Math.ceil((1.125 * bytes + 1) / PAGE);

export const bytesOf = ({ buffer, offset }: Address, length: number): Uint8Array =>
  new Uint8Array(buffer, offset, length);

/** Repeats the bytes of `source` through `target`. V8's own `set` and `fill` may go through shared memory a byte at a time. */
export function fillBytes(target: ArrayBufferView, source: ArrayBufferView): void {
  if (target.byteLength > 0)
    Buffer.from(target.buffer, target.byteOffset, target.byteLength).fill(
      new Uint8Array(source.buffer, source.byteOffset, source.byteLength),
    );
}

/**
 * Shared memory, which is never dropped: a dropped buffer stays resident until every worker has collected it. Slabs are divided
 * and joined, so that pages that are resident are used again before new ones are touched, which takes a millisecond a megabyte.
 */
export class Arena {
  private readonly spare = new Set<Slab>();

  /** It `isTight` under a limit that counts reserved memory, as `ulimit` does. */
  constructor(private readonly isTight = false) {}

  get spareBytes(): number {
    return [...this.spare].reduce((total, { used }) => total + used, 0);
  }

  take(bytes: number): Slab {
    const wanted = withHeadroom(bytes);
    const misfit = ({ length, used }: Slab): number =>
      length < wanted ? Infinity : used >= bytes ? used - bytes : NEW_PAGE_COST * (bytes - used);
    const best = leastBy(this.spare, misfit);
    if (!best) {
      const length = Math.max(wanted, this.isTight ? LEAST_TIGHT_BUFFER : Math.min(ROOM * wanted, ROOMIEST));
      return this.trimmed({ buffer: new SharedArrayBuffer(length), offset: 0, length, used: 0 }, wanted);
    }
    this.spare.delete(best);
    return this.trimmed(best, wanted);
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
    const next = this.spareAfter(slab);
    const last = [...this.spare].find((other) => isJustBefore(other, slab));
    if (next) this.spare.delete(next);
    const whole = next ? joined({ ...slab }, next) : { ...slab };
    if (last) joined(last, whole);
    else this.spare.add(whole);
  }

  private spareAfter(slab: Slab): Slab | undefined {
    return [...this.spare].find((other) => isJustBefore(slab, other));
  }

  /** Takes back the pages that a slab does not need, if any of them is resident or the arena is tight. */
  private trimmed(slab: Slab, length: number): Slab {
    if ((this.isTight ? slab.length : slab.used) <= length) return slab;
    const { buffer, offset, used } = slab;
    this.spare.add({ buffer, offset: offset + length, length: slab.length - length, used: Math.max(0, used - length) });
    return Object.assign(slab, { length, used: Math.min(used, length) });
  }
}

const isJustBefore = (first: Slab, second: Slab): boolean =>
  first.buffer === second.buffer && first.offset + first.length === second.offset;

function joined(first: Slab, second: Slab): Slab {
  if (second.used > 0) first.used = first.length + second.used;
  first.length += second.length;
  return first;
}

/** Makes a slab's bytes from `from` to `to` zero, and counts all before `to` as used. */
export function claimZeroed(slab: Slab, from: number, to: number): void {
  fillBytes(bytesOf(slab, Math.min(to, slab.used)).subarray(from), ZEROS);
  slab.used = Math.max(slab.used, to);
}
