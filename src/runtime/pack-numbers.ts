/**
 * Remakes the arrays of numbers in a message, in place. They arrive as arrays of boxed values, and once a function
 * such as `dot` has met one, V8 boxes every other vector that passes through it.
 */
export function packNumbers(message: object, seen = new Set<object>()): void {
  seen.add(message);
  for (const [key, part] of Object.entries(message) as [string, unknown][]) {
    if (typeof part !== 'object' || part === null || seen.has(part)) continue;
    if (Array.isArray(part) && part.every((value) => typeof value === 'number'))
      Reflect.set(message, key, packed(part));
    else if (!ArrayBuffer.isView(part)) packNumbers(part, seen);
  }
}

function packed(boxed: readonly number[]): number[] {
  const numbers: number[] = [];
  for (const value of boxed) numbers.push(value);
  return numbers;
}
