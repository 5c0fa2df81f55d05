import { greater, lesser, type int } from './subset.js';

/** A vector is a plain value. Each new one takes memory, so the hottest loops use three numbers instead. */
export type Vector = readonly [number, number, number];

export const AXES = [0, 1, 2] as const;

export const unitAlong = (axis: int): Vector => [axis === 0 ? 1 : 0, axis === 1 ? 1 : 0, axis === 2 ? 1 : 0];

export const byAxis = (part: (axis: number) => number): Vector => [part(0), part(1), part(2)];
export const vectorAt = (values: ArrayLike<number>, index: int): Vector => [
  values[3 * index],
  values[3 * index + 1],
  values[3 * index + 2],
];
/** Returns the three values from `values[at]` on. */
export const vectorFrom = (values: ArrayLike<number>, at: int): Vector => [values[at], values[at + 1], values[at + 2]];
export function setVector(values: Float64Array, index: int, vector: Vector): void {
  values[3 * index] = vector[0];
  values[3 * index + 1] = vector[1];
  values[3 * index + 2] = vector[2];
}
export const add = (a: Vector, b: Vector): Vector => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const subtract = (a: Vector, b: Vector): Vector => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const scale = (a: Vector, factor: number): Vector => [a[0] * factor, a[1] * factor, a[2] * factor];
export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const length = (a: Vector): number => Math.sqrt(dot(a, a));
export const distance = (a: Vector, b: Vector): number =>
  Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
export const unit = (a: Vector): Vector => scale(a, 1 / (length(a) || 1));
export const mix = (a: Vector, b: Vector, share: number): Vector => [
  a[0] + (b[0] - a[0]) * share,
  a[1] + (b[1] - a[1]) * share,
  a[2] + (b[2] - a[2]) * share,
];

export const leastPart = (a: Vector): number => lesser(a[0], lesser(a[1], a[2]));
export const greatestPart = (a: Vector): number => greater(a[0], greater(a[1], a[2]));

export const cosDegrees = (degrees: number): number => Math.cos((degrees * Math.PI) / 180);

export function sumOf(vectors: readonly Vector[]): Vector {
  let sum = vectors[0];
  for (let index = 1; index < vectors.length; index++) sum = add(sum, vectors[index]);
  return sum;
}

export const mean = (points: readonly Vector[]): Vector => scale(sumOf(points), 1 / points.length);

export function cross(a: Vector, b: Vector): Vector {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function dominantAxis(a: Vector): int {
  const larger = Math.abs(a[1]) > Math.abs(a[0]) ? 1 : 0;
  return Math.abs(a[2]) > Math.abs(a[larger]) ? 2 : larger;
}

/** Returns the share of the way from a to b at which the segment is nearest the point. */
export function nearestShare(point: Vector, a: Vector, b: Vector): number {
  const along = subtract(b, a);
  return Math.min(1, Math.max(0, dot(subtract(point, a), along) / (dot(along, along) || 1)));
}

export function distanceToSegment(point: Vector, a: Vector, b: Vector): number {
  return distance(point, mix(a, b, nearestShare(point, a, b)));
}
