// This is systems/system.ts for compiled code. A table or a column is its number in the module's lists.

@final
@unmanaged
export class Table {}

@final
@unmanaged
export class Column<_Values> {}

/** The addresses that this thread has looked up since `forgetColumns`: to read, to write and to append. */
const ADDRESSES = new TypedValues<i32, i32>(3 * COLUMN_COUNT);

/** Each table that this thread has asked about since then has its rows here, plus 1. */
const ROWS = new TypedValues<i32, i32>(TABLE_COUNT);

export function forgetColumns(): void {
  memory.fill(changetype<usize>(ROWS), 0, 4 * ROWS.length);
  memory.fill(changetype<usize>(ADDRESSES), 0, 4 * ADDRESSES.length);
}

function addressFor(column: i32, use: i32): usize {
  const at = 3 * column + use;
  if (ADDRESSES[at] === 0)
    ADDRESSES[at] = (use === 2 ? appenderAddress(column) : columnAddress(column, use === 1)) as i32;
  return ADDRESSES[at] as usize;
}

/** It stands for a `Reader`, an `Access` and the `World`. */
@final
@unmanaged
export class Access {
  rows(table: Table): i32 {
    const at = changetype<i32>(table);
    if (ROWS[at] === 0) ROWS[at] = tableRows(at) + 1;
    return ROWS[at] - 1;
  }

  read<Values>(column: Column<Values>): Values {
    return changetype<Values>(addressFor(changetype<i32>(column), 0));
  }

  write<Values>(column: Column<Values>): Values {
    return changetype<Values>(addressFor(changetype<i32>(column), 1));
  }

  append<Values>(column: Column<Values>): Appender<Values> {
    return changetype<Appender<Values>>(addressFor(changetype<i32>(column), 2));
  }
}

/** src/runtime/compiled/appender.ts reads and writes these fields by their order. */
@final
@unmanaged
export class Appender<Values> {
  values: Values = changetype<Values>(0);
  private length: i32 = 0;
  private capacity: i32 = 0;
  private firstId: i32 = 0;
  private chunkStart: i32 = 0;
  private width: i32 = 0;
  private valueBytes: i32 = 0;

  get nextId(): i32 {
    const count = this.length - this.chunkStart;
    return this.firstId + (this.width === 1 ? count : count / this.width);
  }

  push<Value>(value: Value): void {
    const at = this.extend(1);
    this.values[at] = value;
  }

  extend(count: i32): i32 {
    const at = this.length;
    if ((this.length = at + count) > this.capacity) this.grow(at);
    return at;
  }

  private grow(kept: i32): void {
    this.capacity = max(1024, 2 * this.length);
    const address = lastingBytes(this.capacity * this.valueBytes);
    memory.copy(address, changetype<usize>(this.values), kept * this.valueBytes);
    this.values = changetype<Values>(address);
  }
}

/** This is `copyRows` of src/runtime/join-rows.ts. */
export function joinRows(target: usize, source: usize, bytes: usize, firstNewId: i32, shift: i32): void {
  if (shift === 0) return memory.copy(target, source, bytes);
  for (let at: usize = 0; at < bytes; at += 4) {
    const id = load<i32>(source + at);
    store<i32>(target + at, id + (shift & -i32(id >= firstNewId)));
  }
}
