// This is how a thread hears from another through shared memory.

/** A worker's signal counts the orders that were sent to it, and the times that it was woken. */
export const ORDERS = 0;
export const RINGS = 1;

/** To sleep and to be woken takes about this long, so a thread first watches for as long. */
const WATCH_MILLISECONDS = 0.1;
const LOADS_A_CLOCK = 256;

/** Watches a slot for a short while, and tells whether it has changed from `seen`. */
export function changesSoon(slots: Int32Array, slot: number, seen: number): boolean {
  const until = performance.now() + WATCH_MILLISECONDS;
  do {
    for (let load = 0; load < LOADS_A_CLOCK; load++) if (Atomics.load(slots, slot) !== seen) return true;
  } while (performance.now() < until);
  return false;
}
