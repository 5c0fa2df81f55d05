import { add, dot, length, scale, subtract, unit, type Vector } from '../basic/vector.js';

function withoutParts(vector: Vector, basis: readonly Vector[]): Vector {
  for (const direction of basis) vector = subtract(vector, scale(direction, dot(vector, direction)));
  return vector;
}

/** Adds to an orthonormal basis whatever part of a unit vector is new and longer than `least`. */
export function extendBasis(basis: Vector[], vector: Vector, least: number): void {
  const rest = withoutParts(vector, basis);
  if (length(rest) > least) basis.push(unit(rest));
}

/** Normals this close to their mean belong to one smooth wall. */
const SMOOTH_COSINE = 0.95;

/**
 * The shortest step that rises by at least 1 along every normal, and has no part along `held`; on a smooth wall, by 1 on
 * average. Undefined if there is none. Hildreth's method: ascent on one constraint's multiplier at a time.
 */
export function mitreOf(normals: readonly Vector[], held: readonly Vector[]): Vector | undefined {
  const free = held.length > 0 ? normals.map((normal) => withoutParts(normal, held)) : normals;
  const sum = free.reduce(add);
  const heading = unit(sum);
  if (free.every((normal) => dot(normal, heading) > SMOOTH_COSINE)) return scale(heading, free.length / length(sum));
  const multipliers = free.map(() => 0);
  let step: Vector = [0, 0, 0];
  for (let sweep = 0, change = 1; sweep < 400 && change > 1e-3; sweep++) {
    change = 0;
    for (let index = 0; index < free.length; index++) {
      const more = Math.max(-multipliers[index], (1 - dot(step, free[index])) / (dot(free[index], free[index]) + 1e-9));
      multipliers[index] += more;
      step = add(step, scale(free[index], more));
      change = Math.max(change, Math.abs(more));
    }
  }
  return free.every((normal) => dot(step, normal) > 0.7) ? step : undefined;
}
