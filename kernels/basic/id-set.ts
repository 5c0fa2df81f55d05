import { enlarged, placeOfId, type int } from './subset.js';

/** It holds different ids in the order in which they came. A list beside it, indexed by `placeOf`, makes it a map. */
export class IdSet {
  readonly ids: int[] = [];
  /** This is a hash table, at most half full, of 1 + each id's place. */
  private slots = new Int32Array(32);

  has(id: int): boolean {
    return this.slots[this.slotOf(id)] > 0;
  }

  /** Returns the id's index in `ids`, or -1. */
  placeOf(id: int): int {
    return this.slots[this.slotOf(id)] - 1;
  }

  /** Returns false if it had the id already. */
  add(id: int): boolean {
    const slot = this.slotOf(id);
    if (this.slots[slot] > 0) return false;
    this.slots[slot] = this.ids.push(id);
    if (2 * this.ids.length > this.slots.length) this.grow();
    return true;
  }

  private slotOf(id: int): int {
    const { slots, ids } = this;
    const mask = slots.length - 1;
    let slot = Math.imul(id, 0x9e3779b1) >>> Math.clz32(mask);
    while (slots[slot] > 0 && ids[slots[slot] - 1] !== id) slot = (slot + 1) & mask;
    return slot;
  }

  private grow(): void {
    this.slots = enlarged(this.slots, 4 * this.slots.length).fill(0);
    for (let place = 0; place < this.ids.length; place++) this.slots[this.slotOf(this.ids[place])] = place + 1;
  }
}

/** It does the work of `IdSet` more quickly for a dozen ids or so, and is cleared by setting its length to 0. */
export class FewIds {
  ids = new Int32Array(64);
  length = 0;

  // @inline
  add(id: int): void {
    const { length } = this;
    if (length === this.ids.length) this.ids = enlarged(this.ids, 2 * length);
    const isNew = placeOfId(this.ids, 0, length, id) === length;
    this.ids[length] = id;
    this.length = length + (isNew ? 1 : 0);
  }
}
