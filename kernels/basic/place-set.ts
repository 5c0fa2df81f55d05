import { IdSet } from './id-set.js';
import { foldedBits, type int } from './subset.js';
import type { Vector } from './vector.js';

/** It holds different positions in the order in which they came. A list beside it, indexed by `indexOf`, makes it a map. */
export class PlaceSet {
  private readonly keys = new IdSet();
  private readonly xyz: number[] = [];

  /** Returns -1 for a position that it does not have. */
  indexOf(position: Vector): int {
    return this.keys.placeOf(this.keyOf(position));
  }

  /** Returns false if it had the position already. */
  add(position: Vector): boolean {
    if (!this.keys.add(this.keyOf(position))) return false;
    for (let axis = 0; axis < 3; axis++) this.xyz.push(position[axis]);
    return true;
  }

  private keyOf(position: Vector): int {
    const { keys, xyz } = this;
    let key = 0;
    // Adding 0 turns -0 into 0.
    for (let axis = 0; axis < 3; axis++)
      key = Math.imul(key ^ (key >> 15) ^ foldedBits(position[axis] + 0), 0x2c1b3c6d);
    for (key &= 0x3fffffff; keys.has(key); key++) {
      const at = 3 * keys.placeOf(key);
      if (xyz[at] === position[0] && xyz[at + 1] === position[1] && xyz[at + 2] === position[2]) break;
    }
    return key;
  }
}
