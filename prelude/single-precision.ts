// These are the products of kernels/linear/single-precision.ts for compiled code, four values at a time.

export type Singles = TypedValues<f32, f64>;

/** Returns the address of `count` values. */
// @inline
export function singlesAt(values: Singles, at: i32, count: i32): usize {
  if (CHECKS_BOUNDS && count > 0) checkIndex(at + count - 1, values.length);
  return CHECKS_BOUNDS && count === 0 ? 0 : values.addressOf(at);
}

/** Loads the first four rows of a column, or else the rest. */
// @inline
function rowsAt(address: usize, width: i32, isRest: bool): v128 {
  return !isRest ? v128.load(address) : width === 5 ? v128.load32_zero(address, 16) : v128.load64_zero(address, 16);
}

// @inline
function termOf(width: i32, isRest: bool, block: usize, vector: usize, column: i32): v128 {
  return f32x4.mul(rowsAt(block + 4 * width * column, width, isRest), v128.load32_splat(vector + 4 * column));
}

// @inline
function lessApplied(width: i32, isRest: bool, block: usize, vector: usize, sum: v128): v128 {
  let total = f32x4.add(
    f32x4.add(termOf(width, isRest, block, vector, 0), termOf(width, isRest, block, vector, 1)),
    f32x4.add(termOf(width, isRest, block, vector, 2), termOf(width, isRest, block, vector, 3)),
  );
  if (width > 4) total = f32x4.add(total, termOf(width, isRest, block, vector, 4));
  if (width > 5) total = f32x4.add(total, termOf(width, isRest, block, vector, 5));
  return f32x4.sub(sum, total);
}

// @inline
function storeLessApplied(width: i32, block: usize, vector: usize, sum: usize, first: v128, rest: v128): void {
  const rows = lessApplied(width, false, block, vector, first);
  if (width === 5) v128.store32_lane(sum, lessApplied(width, true, block, vector, rest), 0, 16);
  if (width === 6) v128.store64_lane(sum, lessApplied(width, true, block, vector, rest), 0, 16);
  v128.store(sum, rows);
}

// These two are inlined, so that a literal width leaves no branch.

// @inline
export function subtractApplied(
  width: i32,
  block: Singles,
  at: i32,
  vector: Singles,
  from: i32,
  sum: Singles,
  to: i32,
): void {
  const sumAt = singlesAt(sum, to, width);
  const first = rowsAt(sumAt, width, false);
  const rest = width > 4 ? rowsAt(sumAt, width, true) : first;
  storeLessApplied(width, singlesAt(block, at, width * width), singlesAt(vector, from, width), sumAt, first, rest);
}

// @inline
export function setNegativeApplied(width: i32, block: Singles, at: i32, vector: Singles, sum: Singles, to: i32): void {
  const zero = f32x4.splat(0);
  const sumAt = singlesAt(sum, to, width);
  storeLessApplied(width, singlesAt(block, at, width * width), singlesAt(vector, 0, width), sumAt, zero, zero);
}

export function addScaledRun(count: i32, factor: f64, values: Singles, from: i32, sum: Singles, to: i32): void {
  const factors = f32x4.splat(factor as f32);
  let read = singlesAt(values, from, count);
  let write = singlesAt(sum, to, count);
  const end = write + (count << 2);
  for (const last = write + ((count & ~3) << 2); write !== last; read += 16, write += 16)
    v128.store(write, f32x4.add(v128.load(write), f32x4.mul(factors, v128.load(read))));
  for (; write !== end; read += 4, write += 4) store<f32>(write, load<f32>(write) + (factor as f32) * load<f32>(read));
}

// @inline
function plusLanes(total: f64, lanes: v128): f64 {
  return (
    total +
    (f32x4.extract_lane(lanes, 0) as f64) +
    (f32x4.extract_lane(lanes, 1) as f64) +
    (f32x4.extract_lane(lanes, 2) as f64) +
    (f32x4.extract_lane(lanes, 3) as f64)
  );
}

export function productOfRuns(count: i32, a: Singles, first: i32, b: Singles, second: i32): f64 {
  let left = singlesAt(a, first, count);
  let right = singlesAt(b, second, count);
  let low = f32x4.splat(0);
  let high = low;
  for (const last = left + ((count & ~7) << 2); left !== last; left += 32, right += 32) {
    low = f32x4.add(low, f32x4.mul(v128.load(left), v128.load(right)));
    high = f32x4.add(high, f32x4.mul(v128.load(left, 16), v128.load(right, 16)));
  }
  let total = plusLanes(plusLanes(0, low), high);
  for (let at = count & ~7; at < count; at++) total += a[first + at] * b[second + at];
  return total;
}
