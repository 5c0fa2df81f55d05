import { toInt, type int } from './subset.js';

/** It gives numbers in (0, 1). It hashes a counter, so it gives the same numbers on every machine. */
export class SeededRandom {
  private counter: int;

  constructor(seed: int) {
    this.counter = Math.imul(seed + 1, 0x9e3779b1);
  }

  next(): number {
    let bits = (this.counter = (this.counter - 0x61c88647) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    bits ^= bits >>> 16;
    return (bits + 0.5) / 2 ** 32 + (bits < 0 ? 1 : 0);
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[toInt(this.next() * items.length)];
  }
}

export function seededRandom(seed: number): () => number {
  const random = new SeededRandom(seed);
  return () => random.next();
}
