// In this union-find forest, every id points at a smaller one. `drops[id]` is the id minus its parent's, so zeroed
// memory is a forest of single ids. A set's root is its least id, whatever order the threads join in.
import type { int } from './subset.js';

export function findRoot(drops: Int32Array, id: int): int {
  for (let drop = drops[id]; drop !== 0; drop = drops[id]) {
    const further = drop + drops[id - drop];
    // Any ancestor will do as a parent, so this write needs no lock.
    if (further !== drop) drops[id] = further;
    id -= further;
  }
  return id;
}

export function unite(drops: Int32Array, a: int, b: int): void {
  for (;;) {
    a = findRoot(drops, a);
    b = findRoot(drops, b);
    if (a === b || Atomics.compareExchange(drops, Math.max(a, b), 0, Math.abs(a - b)) === 0) return;
  }
}
