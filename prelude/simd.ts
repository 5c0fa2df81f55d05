// These are the products of kernels/linear/simd.ts for compiled code, two doubles at a time. A name that ends in `At` is
// an address, and one that ends in `Bytes` is a step between addresses.

type Doubles = TypedValues<f64, f64>;

/** Returns the address of a matrix, whose last row and column are checked too. */
function matrixAt<Values>(values: Values, first: i32, rows: i32, step: i32, reach: i32): usize {
  if (CHECKS_BOUNDS) {
    checkIndex(first + (rows - 1) * step, values.length);
    checkIndex(first + max(0, (rows - 1) * step) + reach, values.length);
  }
  return values.addressOf(first);
}

function bytesOfValue<Values>(values: Values): usize {
  return values instanceof TypedValues<f64, f64> ? 8 : 4;
}

function oneAt<Values>(values: Values, address: usize): f64 {
  return values instanceof TypedValues<f64, f64> ? load<f64>(address) : (load<f32>(address) as f64);
}

function pairAt<Values>(values: Values, address: usize): v128 {
  if (values instanceof TypedValues<f64, f64>) return v128.load(address);
  else return f64x2.promote_low_f32x4(v128.load64_zero(address));
}

function plusProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** `kept` has every bit set if the old values count, and none if they do not. */
function storeFour(sumAt: usize, kept: v128, signs: v128, low: v128, high: v128): void {
  v128.store(sumAt, plusProduct(v128.and(v128.load(sumAt), kept), signs, low));
  v128.store(sumAt, plusProduct(v128.and(v128.load(sumAt, 16), kept), signs, high), 16);
}

/** Three rows by four columns stay in registers. */
export function multiplyPanels<Panel>(
  rows: i32,
  inner: i32,
  columns: i32,
  sign: f64,
  isAdded: bool,
  left: Panel,
  right: Panel,
  sum: Panel,
): void {
  if (CHECKS_BOUNDS) matrixAt(left.values, left.first + (inner - 1) * left.columnStep, rows, left.rowStep, 0);
  const leftAt = matrixAt(left.values, left.first, rows, left.rowStep, 0);
  const rightAt = matrixAt(right.values, right.first, inner, right.rowStep, columns - 1);
  const sumAt = matrixAt(sum.values, sum.first, rows, sum.rowStep, columns - 1);
  const rowBytes = (left.rowStep << 3) as usize;
  const innerBytes = (left.columnStep << 3) as usize;
  const rightBytes = (right.rowStep << 3) as usize;
  const sumBytes = (sum.rowStep << 3) as usize;
  const kept = i32x4.splat(isAdded ? -1 : 0);
  const signs = f64x2.splat(sign);
  let column = 0;
  for (; column + 3 < columns; column += 4) {
    const top = rightAt + (column << 3);
    const bottom = top + inner * rightBytes;
    let first = leftAt;
    let to = sumAt + (column << 3);
    let row = 0;
    for (; row + 2 < rows; row += 3, first += 3 * rowBytes, to += 3 * sumBytes) {
      let a0 = f64x2.splat(0);
      let a1 = a0;
      let b0 = a0;
      let b1 = a0;
      let c0 = a0;
      let c1 = a0;
      let at = first;
      let from = top;
      do {
        const low = v128.load(from);
        const high = v128.load(from, 16);
        const a = v128.load64_splat(at);
        a0 = plusProduct(a0, a, low);
        a1 = plusProduct(a1, a, high);
        const b = v128.load64_splat(at + rowBytes);
        b0 = plusProduct(b0, b, low);
        b1 = plusProduct(b1, b, high);
        const c = v128.load64_splat(at + 2 * rowBytes);
        c0 = plusProduct(c0, c, low);
        c1 = plusProduct(c1, c, high);
        at += innerBytes;
        from += rightBytes;
      } while (from !== bottom);
      storeFour(to, kept, signs, a0, a1);
      storeFour(to + sumBytes, kept, signs, b0, b1);
      storeFour(to + 2 * sumBytes, kept, signs, c0, c1);
    }
    for (; row < rows; row++, first += rowBytes, to += sumBytes) {
      let a0 = f64x2.splat(0);
      let a1 = a0;
      for (let at = first, from = top; from !== bottom; at += innerBytes, from += rightBytes) {
        const a = v128.load64_splat(at);
        a0 = plusProduct(a0, a, v128.load(from));
        a1 = plusProduct(a1, a, v128.load(from, 16));
      }
      storeFour(to, kept, signs, a0, a1);
    }
  }
  for (; column < columns; column++)
    for (let row = 0, to = sumAt + (column << 3); row < rows; row++, to += sumBytes) {
      let total = 0.0;
      let from = rightAt + (column << 3);
      for (let k = 0, at = leftAt + row * rowBytes; k < inner; k++, at += innerBytes, from += rightBytes)
        total += load<f64>(at) * load<f64>(from);
      store<f64>(to, (isAdded ? load<f64>(to) : 0.0) + sign * total);
    }
}

/** Returns the sum of the lanes of `a`, and that of the lanes of `b`. */
function laneSums(a: v128, b: v128): v128 {
  return f64x2.add(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3));
}

/** Four rows at a time share each load of the vector. */
export function addApplied<Values>(
  rows: i32,
  columns: i32,
  sign: f64,
  values: Values,
  first: i32,
  step: i32,
  vector: Doubles,
  from: i32,
  sum: Doubles,
  to: i32,
): void {
  const valueBytes = bytesOfValue(values);
  const rowBytes = step * valueBytes;
  const vectorAt = matrixAt(vector, from, 1, 0, columns - 1);
  const pairsEnd = vectorAt + ((columns & ~1) << 3);
  let rowAt = matrixAt(values, first, rows, step, columns - 1);
  let sumAt = matrixAt(sum, to, 1, 0, rows - 1);
  let row = 0;
  for (; row + 3 < rows; row += 4, rowAt += 4 * rowBytes, sumAt += 32) {
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    let d = a;
    let at = rowAt;
    for (let read = vectorAt; read !== pairsEnd; read += 16, at += 2 * valueBytes) {
      const pair = v128.load(read);
      a = plusProduct(a, pairAt(values, at), pair);
      b = plusProduct(b, pairAt(values, at + rowBytes), pair);
      c = plusProduct(c, pairAt(values, at + 2 * rowBytes), pair);
      d = plusProduct(d, pairAt(values, at + 3 * rowBytes), pair);
    }
    let low = laneSums(a, b);
    let high = laneSums(c, d);
    if (columns & 1) {
      const last = v128.load64_splat(pairsEnd);
      low = plusProduct(low, f64x2(oneAt(values, at), oneAt(values, at + rowBytes)), last);
      high = plusProduct(high, f64x2(oneAt(values, at + 2 * rowBytes), oneAt(values, at + 3 * rowBytes)), last);
    }
    v128.store(sumAt, plusProduct(v128.load(sumAt), f64x2.splat(sign), low));
    v128.store(sumAt, plusProduct(v128.load(sumAt, 16), f64x2.splat(sign), high), 16);
  }
  for (; row < rows; row++, rowAt += rowBytes, sumAt += 8) {
    let a = f64x2.splat(0);
    let at = rowAt;
    for (let read = vectorAt; read !== pairsEnd; read += 16, at += 2 * valueBytes)
      a = plusProduct(a, pairAt(values, at), v128.load(read));
    let total = f64x2.extract_lane(a, 0) + f64x2.extract_lane(a, 1);
    if (columns & 1) total += oneAt(values, at) * load<f64>(pairsEnd);
    store<f64>(sumAt, load<f64>(sumAt) + sign * total);
  }
}

export function addTransposeApplied<Values>(
  rows: i32,
  columns: i32,
  sign: f64,
  values: Values,
  first: i32,
  step: i32,
  vector: Doubles,
  from: i32,
  sum: Doubles,
  to: i32,
): void {
  const valueBytes = bytesOfValue(values);
  const rowBytes = step * valueBytes;
  const sumAt = matrixAt(sum, to, 1, 0, columns - 1);
  const pairsEnd = sumAt + ((columns & ~1) << 3);
  let rowAt = matrixAt(values, first, rows, step, columns - 1);
  let row = 0;
  for (; row + 3 < rows; row += 4, rowAt += 4 * rowBytes) {
    const a = f64x2.splat(sign * vector[from + row]);
    const b = f64x2.splat(sign * vector[from + row + 1]);
    const c = f64x2.splat(sign * vector[from + row + 2]);
    const d = f64x2.splat(sign * vector[from + row + 3]);
    let at = rowAt;
    for (let write = sumAt; write !== pairsEnd; write += 16, at += 2 * valueBytes) {
      const upper = plusProduct(f64x2.mul(a, pairAt(values, at)), b, pairAt(values, at + rowBytes));
      const lower = plusProduct(f64x2.mul(c, pairAt(values, at + 2 * rowBytes)), d, pairAt(values, at + 3 * rowBytes));
      v128.store(write, f64x2.add(v128.load(write), f64x2.add(upper, lower)));
    }
    if (columns & 1) {
      const upper =
        f64x2.extract_lane(a, 0) * oneAt(values, at) + f64x2.extract_lane(b, 0) * oneAt(values, at + rowBytes);
      const lower =
        f64x2.extract_lane(c, 0) * oneAt(values, at + 2 * rowBytes) +
        f64x2.extract_lane(d, 0) * oneAt(values, at + 3 * rowBytes);
      store<f64>(pairsEnd, load<f64>(pairsEnd) + (upper + lower));
    }
  }
  for (; row < rows; row++) addScaled(columns, sign * vector[from + row], values, first + row * step, sum, to);
}

export function addScaled<Values>(count: i32, factor: f64, values: Values, first: i32, sum: Doubles, to: i32): void {
  const factors = f64x2.splat(factor);
  let at = matrixAt(values, first, 1, 0, count - 1);
  let write = matrixAt(sum, to, 1, 0, count - 1);
  for (const end = write + ((count & ~1) << 3); write !== end; write += 16, at += 2 * bytesOfValue(values))
    v128.store(write, plusProduct(v128.load(write), factors, pairAt(values, at)));
  if (count & 1) store<f64>(write, load<f64>(write) + factor * oneAt(values, at));
}

export function convert<Values, Out>(count: i32, values: Values, first: i32, out: Out, to: i32): void {
  let at = matrixAt(values, first, 1, 0, count - 1);
  let write = matrixAt(out, to, 1, 0, count - 1);
  for (let left = count; left > 1; left -= 2, at += 2 * bytesOfValue(values), write += 2 * bytesOfValue(out))
    if (out instanceof TypedValues<f64, f64>) v128.store(write, pairAt(values, at));
    else v128.store64_lane(write, f32x4.demote_f64x2_zero(pairAt(values, at)), 0);
  if (count & 1) out.setItem(to + count - 1, oneAt(values, at));
}
