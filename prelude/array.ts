// This list takes the place of AssemblyScript's. It is quicker to make, it has JavaScript's newer methods, and a write
// past its end is an error, where it would otherwise grow only in the build that checks bounds.

/** A new list has room for this many items. */
const MIN_CAPACITY = 8;

/** The compiler calls this for a list's literal. The items follow the list's four fields. */
// @inline
export function newList(length: i32, itemShift: usize, id: u32, data: usize = 0): usize {
  const bytes = (max(length, MIN_CAPACITY) as usize) << itemShift;
  const list = newObject(16 + bytes, id);
  store<usize>(list, list + 16, 4);
  store<usize>(list, bytes, 8);
  store<i32>(list, length, 12);
  if (data && length > 0) copyWords(list + 16, data, (length as usize) << itemShift);
  return list;
}

export class Array<T> {
  [key: number]: T;
  // The compiler lays out constant lists by these names.
  readonly buffer: usize = 0;
  dataStart: usize = 0;
  byteLength: usize = 0;
  length_: i32 = 0;

  @inline get length(): i32 {
    return this.length_;
  }

  /** A list can only be made shorter in this way. */
  @inline set length(length: i32) {
    checkIndex(length, this.length_ + 1);
    this.length_ = length;
  }

  @inline @operator('[]') item(index: i32): T {
    checkIndex(index, this.length_);
    return load<T>(this.dataStart + ((index as usize) << alignof<T>()));
  }

  @inline @operator('[]=') setItem(index: i32, value: T): void {
    checkIndex(index, this.length_);
    store<T>(this.dataStart + ((index as usize) << alignof<T>()), value);
  }

  assign(index: i32, value: T): T {
    this.setItem(index, value);
    return value;
  }

  push(value: T): i32 {
    const length = this.length_;
    if ((length as usize) << alignof<T>() === this.byteLength) this.grow();
    store<T>(this.dataStart + ((length as usize) << alignof<T>()), value);
    return (this.length_ = length + 1);
  }

  pop(): T {
    const last = this.item(this.length_ - 1);
    this.length_--;
    return last;
  }

  indexOf(value: T, from: i32 = 0): i32 {
    const end = this.length_;
    if (isInteger<T>() && sizeof<T>() === 4) {
      const place = placeInRun(this.dataStart, from, end, changetype<i32>(value));
      return place < end ? place : -1;
    }
    for (let index = from; index < end; index++) if (this.item(index) === value) return index;
    return -1;
  }

  includes(value: T): bool {
    return this.indexOf(value, 0) >= 0;
  }

  fill(value: T): T[] {
    for (let index = 0; index < this.length_; index++) this.setItem(index, value);
    return this;
  }

  slice(begin: i32 = 0, end: i32 = i32.MAX_VALUE): T[] {
    const first = begin < 0 ? max(0, this.length_ + begin) : begin;
    const last = end < 0 ? this.length_ + end : min(end, this.length_);
    const data = this.dataStart + ((first as usize) << alignof<T>());
    return changetype<T[]>(newList(max(0, last - first), alignof<T>(), idof<T[]>(), data));
  }

  concat(other: T[]): T[] {
    const joined = this.slice(0, this.length_);
    for (let index = 0; index < other.length_; index++) joined.push(other.item(index));
    return joined;
  }

  reverse(): T[] {
    for (let low = 0, high = this.length_ - 1; low < high; low++, high--) {
      const value = this.item(low);
      this.setItem(low, this.item(high));
      this.setItem(high, value);
    }
    return this;
  }

  with(index: i32, value: T): T[] {
    const copy = this.slice(0, this.length_);
    copy.setItem(index, value);
    return copy;
  }

  toReversed(): T[] {
    return this.slice(0, this.length_).reverse();
  }

  /** This is a stable insertion sort, for short lists. */
  sort(compare: (a: T, b: T) => f64): T[] {
    for (let next = 1; next < this.length_; next++) {
      const value = this.item(next);
      let place = next;
      for (; place > 0 && compare(value, this.item(place - 1)) < 0; place--) this.setItem(place, this.item(place - 1));
      this.setItem(place, value);
    }
    return this;
  }

  private grow(): void {
    const bytes = max<usize>(2 * this.byteLength, 64);
    const data = bytesFor(changetype<usize>(this), bytes);
    copyWords(data, this.dataStart, this.byteLength);
    this.dataStart = data;
    this.byteLength = bytes;
  }
}
