// A typed array is the address of its first value, so an index costs one instruction. The word before that holds its
// length in bytes. Values are widened as they are read, as in JavaScript.

@final
@unmanaged
export class TypedValues<Stored, Value> {
  [key: number]: Value;

  constructor(length: i32) {
    const bytes = (length as usize) << alignof<Stored>();
    // A length that overflows asks for more than there is.
    const address = newObject((length as u32) > u32.MAX_VALUE >> (alignof<Stored>() + 1) ? 1 << 31 : bytes, 0);
    if (bytes > 128) memory.fill(address, 0, bytes);
    else for (let at: usize = 0; at < bytes; at += 16) v128.store(address + at, i32x4.splat(0));
    return changetype<TypedValues<Stored, Value>>(address);
  }

  @inline get length(): i32 {
    return (load<u32>(changetype<usize>(this) - 4) >> alignof<Stored>()) as i32;
  }

  @inline addressOf(index: i32): usize {
    if (CHECKS_BOUNDS) checkIndex(index, this.length);
    // Binaryen gathers the constants of a sum only if it has several. With these, the 1 of `[at + 1]` becomes the load's offset.
    return changetype<usize>(this) + 16 + ((index as usize) << alignof<Stored>()) - 16;
  }

  @inline @operator('[]') item(index: i32): Value {
    return load<Stored>(this.addressOf(index)) as Value;
  }

  @inline @operator('[]=') setItem(index: i32, value: Value): void {
    store<Stored>(this.addressOf(index), value as Stored);
  }

  @inline assign(index: i32, value: Value): Value {
    this.setItem(index, value);
    return value;
  }

  fill(value: Value, begin: i32 = 0, end: i32 = i32.MAX_VALUE): TypedValues<Stored, Value> {
    for (let index = begin, last = min(end, this.length); index < last; index++) this.setItem(index, value);
    return this;
  }

  set(source: TypedValues<Stored, Value>, offset: i32 = 0): void {
    const length = source.length;
    checkIndex(offset + length, this.length + 1);
    if (length > 32) memory.copy(this.addressOf(offset), changetype<usize>(source), length << alignof<Stored>());
    else for (let index = 0; index < length; index++) this.setItem(offset + index, source.item(index));
  }

  slice(begin: i32 = 0, end: i32 = i32.MAX_VALUE): TypedValues<Stored, Value> {
    const bytes = (max(0, min(end, this.length) - begin) as usize) << alignof<Stored>();
    const address = newObject(bytes, 0);
    if (bytes > 0) copyWords(address, this.addressOf(begin), bytes);
    return changetype<TypedValues<Stored, Value>>(address);
  }

  indexOf(value: Value, from: i32 = 0): i32 {
    for (let index = from, end = this.length; index < end; index++) if (this.item(index) === value) return index;
    return -1;
  }

  sort(): TypedValues<Stored, Value> {
    if (sizeof<Stored>() !== sizeof<Value>()) ERROR('Only an Int32Array or a Float64Array can be sorted.');
    sortInPlace(changetype<usize>(this), this.length, isFloat<Stored>());
    return this;
  }
}

type Integers = TypedValues<i32, i32>;

/** Returns a copy with this length, which lasts as long as the array. Its new values are zero. */
export function enlarged<Values>(values: Values, length: i32): Values {
  const had = load<usize>(changetype<usize>(values) - 4);
  const bytes = (length as usize) * (values instanceof TypedValues<f64, f64> ? 8 : 4);
  const address = bytesFor(changetype<usize>(values), bytes);
  memory.copy(address, changetype<usize>(values), had);
  memory.fill(address + had, 0, bytes - had);
  return changetype<Values>(address);
}

export namespace SharedValues {
  export function load(values: Integers, index: i32): i32 {
    return atomic.load<i32>(values.addressOf(index));
  }
  export function add<Stored>(values: TypedValues<Stored, i32>, index: i32, value: i32): i32 {
    return atomic.add<Stored>(values.addressOf(index), value as Stored);
  }
  export function or<Stored>(values: TypedValues<Stored, i32>, index: i32, value: i32): i32 {
    return atomic.or<Stored>(values.addressOf(index), value as Stored);
  }
  export function compareExchange(values: Integers, index: i32, expected: i32, value: i32): i32 {
    return atomic.cmpxchg<i32>(values.addressOf(index), expected, value);
  }
}
