import type { int } from '../basic/subset.js';

/** This binary heap holds each id at most once, the greatest key first. Unlike flatqueue it compiles, and changes keys. */
export class PriorityQueue {
  size: int = 0;
  private readonly ids: Int32Array;
  private readonly keys: Float64Array;
  /** It holds each id's place in the heap plus 1, or 0. */
  private readonly places: Int32Array;

  constructor(count: int) {
    this.ids = new Int32Array(count);
    this.keys = new Float64Array(count);
    this.places = new Int32Array(count);
  }

  set(id: int, key: number): void {
    this.sift(id, key, this.places[id] > 0 ? this.places[id] - 1 : this.size++);
  }

  topKey(): number {
    return this.keys[0];
  }

  pop(): int {
    const top = this.ids[0];
    this.places[top] = 0;
    this.size--;
    if (this.size > 0) this.sift(this.ids[this.size], this.keys[this.size], 0);
    return top;
  }

  clear(): void {
    for (let place = 0; place < this.size; place++) this.places[this.ids[place]] = 0;
    this.size = 0;
  }

  /** Puts an id where its key belongs, starting from a place that is free for it. */
  private sift(id: int, key: number, start: int): void {
    const { ids, keys } = this;
    let place = start;
    for (let parent = (place - 1) >> 1; place > 0 && keys[parent] < key; parent = (place - 1) >> 1) {
      this.put(ids[parent], keys[parent], place);
      place = parent;
    }
    for (let child = 2 * place + 1; child < this.size; child = 2 * place + 1) {
      if (child + 1 < this.size && keys[child + 1] > keys[child]) child++;
      if (keys[child] <= key) break;
      this.put(ids[child], keys[child], place);
      place = child;
    }
    this.put(id, key, place);
  }

  private put(id: int, key: number, place: int): void {
    this.ids[place] = id;
    this.keys[place] = key;
    this.places[id] = place + 1;
  }
}
