// An iteration is written once, as a generator that yields whatever its problem's operations return. A problem that
// lives in the world returns promises, and a small one within a kernel returns nothing.

export type Pending = Promise<void> | void;
export type Steps<Result> = Generator<Pending, Result, void>;

/** Runs an iteration to its end, for a problem whose operations return nothing. */
export function finishNow<Result>(steps: Steps<Result>): Result {
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value;
    if (step.value !== undefined) throw new Error('an operation returned a promise, and nothing waits for it');
  }
}

export async function finish<Result>(steps: Steps<Result>): Promise<Result> {
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value;
    await step.value;
  }
}

export function* known<Result>(result: Result): Steps<Result> {
  yield;
  return result;
}

export function* awaited<Result>(promise: Promise<Result>): Steps<Result> {
  let result: Result;
  yield promise.then((value) => void (result = value));
  return result!;
}
