// These are the words of kernels/basic/subset.ts, and JavaScript's `Math`, for compiled code.

export type int = i32;

/** It is an index into a list that JavaScript keeps. */
@final
@unmanaged
export class Opaque {}

export function toInt(value: f64): i32 {
  return value as i32;
}

/** This stands for `toInt(a / b)` where `b` is a whole literal. It spares an `int` the trip through a double. */
export function wholeQuotient<Value>(dividend: Value, divisor: i32): i32 {
  return isFloat<Value>() ? (((dividend as f64) / (divisor as f64)) as i32) : (dividend as i32) / divisor;
}

export function foldedBits(value: f64): i32 {
  const bits = reinterpret<i64>(value);
  return (bits ^ (bits >>> 32)) as i32;
}

export function lesser(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmin(f64x2.splat(b), f64x2.splat(a)), 0);
}

export function greater(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmax(f64x2.splat(b), f64x2.splat(a)), 0);
}

// @inline
export function placeOfId(ids: TypedValues<i32, i32>, begin: i32, end: i32, id: i32): i32 {
  if (CHECKS_BOUNDS && begin < end) checkIndex(end - 1, ids.length);
  return placeInRun(changetype<usize>(ids), begin, end, id);
}

// @inline
export function placeInRun(ids: usize, begin: i32, end: i32, id: i32): i32 {
  const place = placeAmongEight(ids, begin, id);
  return end - begin <= 8 || place < 8 ? min(begin + place, end) : placeOfLaterId(ids, begin + 8, end, id);
}

/** It may read eight ids past the end of a run, which its callers ignore. */
// @inline
function placeAmongEight(ids: usize, at: i32, id: i32): i32 {
  const first = ids + ((at as usize) << 2);
  const wanted = i32x4.splat(id);
  const matches = i16x8.narrow_i32x4_s(i32x4.eq(v128.load(first), wanted), i32x4.eq(v128.load(first, 16), wanted));
  return ctz(256 | i16x8.bitmask(matches));
}

function placeOfLaterId(ids: usize, begin: i32, end: i32, id: i32): i32 {
  for (let at = begin; at < end; at += 8) {
    const place = placeAmongEight(ids, at, id);
    if (place < 8) return min(at + place, end);
  }
  return end;
}

type Reals = TypedValues<f64, f64>;

/** Returns the address of `count` values. */
// @inline
export function addressOfRun(values: Reals, at: i32, count: i32): usize {
  if (CHECKS_BOUNDS) checkIndex(at + count - 1, values.length);
  return values.addressOf(at);
}

export function boxesMeet(boxes: Reals, at: i32, box: Reals): bool {
  const a = addressOfRun(boxes, at, 6);
  const b = addressOfRun(box, 0, 6);
  const startsBefore = v128.and(f64x2.le(v128.load(a), v128.load(b, 24)), f64x2.le(v128.load(a, 8), v128.load(b, 32)));
  const endsAfter = v128.and(f64x2.le(v128.load(b), v128.load(a, 24)), f64x2.le(v128.load(b, 8), v128.load(a, 32)));
  return i64x2.bitmask(v128.and(startsBefore, endsAfter)) === 3;
}

function squaredGaps(point: v128, low: v128, high: v128): v128 {
  const gaps = f64x2.sub(point, f64x2.pmin(f64x2.pmax(point, low), high));
  return f64x2.mul(gaps, gaps);
}

/** The first pair is x and y, and the second y and z. */
function sumOfThree(first: v128, second: v128): f64 {
  return f64x2.extract_lane(first, 0) + f64x2.extract_lane(second, 1) + f64x2.extract_lane(second, 0);
}

export function squaredGapToBox(point: Reals, boxes: Reals, at: i32): f64 {
  const p = addressOfRun(point, 0, 3);
  const box = addressOfRun(boxes, at, 6);
  return sumOfThree(
    squaredGaps(v128.load(p), v128.load(box), v128.load(box, 24)),
    squaredGaps(v128.load(p, 8), v128.load(box, 8), v128.load(box, 32)),
  );
}

function squaredGapsToRange(point: v128, a: v128, b: v128, c: v128): v128 {
  return squaredGaps(point, f64x2.pmin(f64x2.pmin(c, b), a), f64x2.pmax(f64x2.pmax(c, b), a));
}

export function squaredGapToCorners(point: Reals, xyz: Reals, a: i32, b: i32, c: i32): f64 {
  const p = addressOfRun(point, 0, 3);
  const first = addressOfRun(xyz, a, 3);
  const second = addressOfRun(xyz, b, 3);
  const third = addressOfRun(xyz, c, 3);
  return sumOfThree(
    squaredGapsToRange(v128.load(p), v128.load(first), v128.load(second), v128.load(third)),
    squaredGapsToRange(v128.load(p, 8), v128.load(first, 8), v128.load(second, 8), v128.load(third, 8)),
  );
}

export function giveUp(): void {
  stopWork();
}

export function attempt<State>(work: (state: State) => void, state: State): bool {
  return tryWork(changetype<usize>(work), changetype<usize>(state));
}

/** JavaScript calls this from inside `tryWork`. */
export function runWork(work: usize, state: usize): void {
  changetype<(state: usize) => void>(work)(state);
}

/** A number that was left out is not a number, and anything else is null or false. */
export function isUndefined<Value>(value: Value): bool {
  if (isFloat<Value>()) return isNaN(value);
  else if (isReference<Value>()) return changetype<usize>(value) === 0;
  else return ERROR('Only a number or an object can be undefined.');
}

export function nonNull<Value>(value: Value): NonNullable<Value> {
  return changetype<NonNullable<Value>>(value);
}

export namespace JavaScriptMath {
  export function square(x: f64): f64 {
    return x * x;
  }
  export function min<Value>(a: Value, b: Value): Value {
    return isFloat<Value>() ? (f64.min(a as f64, b as f64) as Value) : select<Value>(a, b, a < b);
  }
  export function max<Value>(a: Value, b: Value): Value {
    return isFloat<Value>() ? (f64.max(a as f64, b as f64) as Value) : select<Value>(a, b, a > b);
  }
  export function abs<Value>(x: Value): Value {
    return isFloat<Value>() ? (f64.abs(x as f64) as Value) : select<Value>(0 - x, x, x < 0);
  }
  export function imul<First, Second>(a: First, b: Second): i32 {
    if (isFloat<First>() || isFloat<Second>()) ERROR('Math.imul takes integers.');
    return (a as i32) * (b as i32);
  }
  export function clz32(bits: i32): i32 {
    return clz(bits);
  }
  export function fround(x: f64): f64 {
    return x as f32;
  }
  export function sign(x: f64): f64 {
    return x > 0 ? 1 : x < 0 ? -1 : x;
  }
  export function round(x: f64): f64 {
    return NativeMath.round(x);
  }
}
