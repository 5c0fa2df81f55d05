// These are the words that compiled code may use beyond TypeScript's own, as JavaScript runs them. `prelude/` gives the
// same words to the other compiler, and docs/methods/compiled-kernels.md describes the subset.

/** This is a whole number that fits in 32 bits with its sign. Every other `number` is a double. */
export type int = number;

/** Drops the fraction of a number that fits in an `int`. */
export const toInt = (value: number): int => value | 0;

/** Unlike `Math.min`, it has no branch once compiled. It returns `b` if either is not a number. */
export const lesser = (a: number, b: number): number => (a < b ? a : b);
export const greater = (a: number, b: number): number => (a > b ? a : b);

const REAL = new Float64Array(1);
const WORDS = new Int32Array(REAL.buffer);

/** Returns the exclusive or of the two halves of a double, for a hash. */
export function foldedBits(value: number): int {
  REAL[0] = value;
  return WORDS[0] ^ WORDS[1];
}

/** Returns where an id first is in `ids[begin..end)`, or `end`. Compiled, it compares eight ids at once. */
export function placeOfId(ids: Int32Array, begin: int, end: int, id: int): int {
  let at = begin;
  while (at < end && ids[at] !== id) at++;
  return at;
}

/** Returns whether the closed box at `boxes[at]` meets `box`. Compiled, it has no branch. */
export function boxesMeet(boxes: Float64Array, at: int, box: Float64Array): boolean {
  return (
    boxes[at] <= box[3] &&
    boxes[at + 3] >= box[0] &&
    boxes[at + 1] <= box[4] &&
    boxes[at + 4] >= box[1] &&
    boxes[at + 2] <= box[5] &&
    boxes[at + 5] >= box[2]
  );
}

/** Returns the squared distance from a point to the box at `boxes[at]`. Compiled, it works on two axes at once. */
export function squaredGapToBox(point: Float64Array, boxes: Float64Array, at: int): number {
  const x = 0.5 * (twicePositive(boxes[at] - point[0]) + twicePositive(point[0] - boxes[at + 3]));
  const y = 0.5 * (twicePositive(boxes[at + 1] - point[1]) + twicePositive(point[1] - boxes[at + 4]));
  const z = 0.5 * (twicePositive(boxes[at + 2] - point[2]) + twicePositive(point[2] - boxes[at + 5]));
  return x * x + z * z + y * y;
}

/** Returns twice the positive part, with no branch. */
const twicePositive = (value: number): number => value + Math.abs(value);

/** Does the work of `squaredGapToBox` for the bounds of the three points at these offsets into `xyz`. */
export function squaredGapToCorners(point: Float64Array, xyz: Float64Array, a: int, b: int, c: int): number {
  const x = gapToRange(point[0], xyz[a], xyz[b], xyz[c]);
  const y = gapToRange(point[1], xyz[a + 1], xyz[b + 1], xyz[c + 1]);
  const z = gapToRange(point[2], xyz[a + 2], xyz[b + 2], xyz[c + 2]);
  return x * x + z * z + y * y;
}

const gapToRange = (value: number, a: number, b: number, c: number): number =>
  value - lesser(greater(a, greater(b, c)), greater(lesser(a, lesser(b, c)), value));

/** Compiled code can hold such a value and hand it back to JavaScript, but cannot look inside it. */
export type Opaque<Value> = Value;

/** Returns the result of the compiled function of this name, or undefined if JavaScript must do the work. */
export type CompiledCaller = (name: string, inputs: readonly unknown[]) => { readonly result: unknown } | undefined;

let callCompiled: CompiledCaller | undefined;

/** Says how this thread calls compiled functions from now on. */
export function setCompiledCaller(caller: CompiledCaller | undefined): void {
  callCompiled = caller;
}

/**
 * Marks a function that runs compiled when JavaScript calls it. Its inputs are copied in and its result is copied out,
 * so it may change only the world's columns. It is not begun unless there is ample memory for it, but if that still runs
 * out it is run again in JavaScript, so it should make its large arrays before it writes to a column.
 */
export function compiled<Inputs extends unknown[], Result>(
  name: string,
  work: (...inputs: Inputs) => Result,
): (...inputs: Inputs) => Result {
  return (...inputs) => {
    const outcome = callCompiled?.(name, inputs);
    return outcome ? (outcome.result as Result) : work(...inputs);
  };
}

export const JAVASCRIPT_FUNCTIONS = new Map<string, (...inputs: never[]) => unknown>();

/** Marks a function that is not compiled, and that compiled code may call. Each call copies its inputs and result. */
export function inJavaScript<Work extends (...inputs: never[]) => unknown>(name: string, work: Work): Work {
  JAVASCRIPT_FUNCTIONS.set(name, work);
  return work;
}

const GIVEN_UP = new Error('the work was given up outside any attempt');

/** Ends the innermost `attempt` at once. */
export function giveUp(): void {
  throw GIVEN_UP;
}

/** Runs `work`, and returns false if it gave up. */
export function attempt<State>(work: (state: State) => void, state: State): boolean {
  try {
    work(state);
    return true;
  } catch (error) {
    if (error !== GIVEN_UP) throw error;
    return false;
  }
}

/**
 * Compiled code has no garbage collector, and frees all that a chunk made when the chunk ends. A long loop frees its
 * objects sooner, by making them between `openScratch` and `closeScratch`. Older lists may grow meanwhile, but no older
 * object may keep a newer one.
 */
export const openScratch = (): int => 0;
export function closeScratch(_scratch: int): void {}

/** Returns a longer copy of a work array. It outlasts any scratch that is open. */
export function enlarged<Values extends Float64Array | Int32Array>(values: Values, length: int): Values {
  const longer = (values instanceof Int32Array ? new Int32Array(length) : new Float64Array(length)) as Values;
  longer.set(values);
  return longer;
}
