// This file has the sums, sorts and searches of lists that the other kernels share.
import type { int } from './subset.js';

/** Turns counts into the starts of their runs, in place or into `starts`. Returns where the last one ends. */
export function prefixSum(counts: Int32Array, starts: Int32Array = counts, first = 0): int {
  let total = first;
  for (let at = 0; at < counts.length; at++) {
    const count = counts[at];
    starts[at] = total;
    total += count;
  }
  return total;
}

/**
 * Does the work of `prefixSum` where most counts are zero. Their starts are left unwritten, so that their pages may
 * never be touched.
 */
export function sparsePrefixSum(counts: Int32Array, starts: Int32Array): void {
  for (let at = 0, total = 0; at < counts.length; at++) {
    if (counts[at] === 0) continue;
    starts[at] = total;
    total += counts[at];
  }
}

/**
 * Groups indices by a stable counting sort. The indices with key k are `order[starts[k]]` to `order[starts[k + 1] -
 * 1]`. Negative keys are left out.
 */
export function groupByKey(keys: Int32Array, keyCount: int): { starts: Int32Array; order: Int32Array } {
  const cursors = new Int32Array(keyCount + 2);
  for (let at = 0; at < keys.length; at++) if (keys[at] >= 0) cursors[keys[at] + 1]++;
  const order = new Int32Array(prefixSum(cursors));
  for (let at = 0; at < keys.length; at++) if (keys[at] >= 0) order[cursors[keys[at] + 1]++] = at;
  return { starts: cursors.slice(0, keyCount + 1), order };
}

/** Reorders `ids[begin..end)` so that the one at `rank` has no larger key before it and no smaller one after it. */
export function selectRank<Keys extends ArrayLike<number>>(
  ids: Int32Array,
  begin: int,
  end: int,
  rank: int,
  keys: Keys,
  stride: int,
  offset: int,
): void {
  for (let low = begin, high = end - 1; low < high;) {
    const pivot = keys[stride * ids[(low + high) >> 1] + offset];
    let left = low;
    let right = high;
    while (left <= right) {
      while (keys[stride * ids[left] + offset] < pivot) left++;
      while (keys[stride * ids[right] + offset] > pivot) right--;
      if (left > right) break;
      const id = ids[left];
      ids[left++] = ids[right];
      ids[right--] = id;
    }
    if (rank <= right) high = right;
    else if (rank >= left) low = left;
    else return;
  }
}

/** For each value of an id's low bits, this holds where in its list the last `distinct` put such an id. */
const PLACES = new Int32Array(1024);

/** Returns the different ids among `ids[begin..end)`, in the order in which they first come. */
export function distinct(ids: readonly int[], begin: int, end: int): int[] {
  const found: int[] = [];
  for (let at = begin; at < end; at++) {
    const id = ids[at];
    const place = PLACES[id & 1023];
    const isShared = place < found.length && (found[place] & 1023) === (id & 1023);
    if (!isShared || (found[place] !== id && !found.includes(id))) PLACES[id & 1023] = found.push(id) - 1;
  }
  return found;
}

/** Adds an id to a short list that does not have it yet. */
export function addOnce(ids: int[], id: int): void {
  if (!ids.includes(id)) ids.push(id);
}

/** Returns a short list in the order of its keys, the least first. Equal keys keep their order. */
export function sortedBy<Item>(items: readonly Item[], keys: readonly number[]): Item[] {
  const order: int[] = [];
  for (let next = 0; next < keys.length; next++) {
    let place = order.push(next) - 1;
    for (; place > 0 && keys[next] < keys[order[place - 1]]; place--) order[place] = order[place - 1];
    order[place] = next;
  }
  const sorted: Item[] = [];
  for (const index of order) sorted.push(items[index]);
  return sorted;
}

export function integersOf(list: readonly int[]): Int32Array {
  const values = new Int32Array(list.length);
  for (let index = 0; index < list.length; index++) values[index] = list[index];
  return values;
}

/** Reverses `values[begin..end)` in place. */
export function reverseRun(values: Int32Array, begin: int, end: int): void {
  for (let low = begin, high = end - 1; low < high; low++, high--) {
    const value = values[low];
    values[low] = values[high];
    values[high] = value;
  }
}

export function identity(count: int): Int32Array {
  const ids = new Int32Array(count);
  for (let id = 0; id < count; id++) ids[id] = id;
  return ids;
}

/** Returns the item with the least score, or undefined if none scores under `limit`. The first wins a tie. */
export function leastBy<Item>(
  items: Iterable<Item>,
  score: (item: Item) => number,
  limit = Infinity,
): Item | undefined {
  let best: Item | undefined;
  for (const item of items) {
    const value = score(item);
    if (value < limit) [best, limit] = [item, value];
  }
  return best;
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** Sorts the values in place, and returns each of them once. */
export function sortedOnce(values: Int32Array): Int32Array {
  values.sort();
  let count = 0;
  for (let index = 0; index < values.length; index++)
    if (count === 0 || values[index] !== values[count - 1]) values[count++] = values[index];
  return values.slice(0, count);
}

/** Returns the indices of a long list in the order of their keys, the least first, by a stable merge sort. */
export function risingOrder(keys: Float64Array): Int32Array {
  let order = identity(keys.length);
  let merged: Int32Array = new Int32Array(keys.length);
  for (let width = 1; width < keys.length; width *= 2) {
    for (let begin = 0; begin < keys.length; begin += 2 * width) {
      const middle = Math.min(begin + width, keys.length);
      const end = Math.min(middle + width, keys.length);
      for (let to = begin, left = begin, right = middle; to < end; to++)
        merged[to] =
          left < middle && (right === end || keys[order[left]] <= keys[order[right]]) ? order[left++] : order[right++];
    }
    const spare = order;
    order = merged;
    merged = spare;
  }
  return order;
}

export function greatest(values: readonly number[]): number {
  let most = -Infinity;
  for (const value of values) most = Math.max(most, value);
  return most;
}
