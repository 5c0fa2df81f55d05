/** A vector is a plain value, for code that is not hot. */
export type Vector = readonly [number, number, number];

export const AXES = [0, 1, 2] as const;

export const byAxis = (part: (axis: number) => number): Vector => [part(0), part(1), part(2)];
export const vectorAt = (values: ArrayLike<number>, index: number): Vector => [
  values[3 * index],
  values[3 * index + 1],
  values[3 * index + 2],
];
export function setVector(values: Float64Array, index: number, vector: ArrayLike<number>): void {
  values[3 * index] = vector[0];
  values[3 * index + 1] = vector[1];
  values[3 * index + 2] = vector[2];
}
export const add = (a: Vector, b: Vector): Vector => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const subtract = (a: Vector, b: Vector): Vector => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const scale = (a: Vector, factor: number): Vector => [a[0] * factor, a[1] * factor, a[2] * factor];
export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const length = (a: Vector): number => Math.sqrt(dot(a, a));
export const distance = (a: Vector, b: Vector): number => length(subtract(a, b));
export const unit = (a: Vector): Vector => scale(a, 1 / (length(a) || 1));
export const mix = (a: Vector, b: Vector, share: number): Vector => add(a, scale(subtract(b, a), share));
export const mean = (points: readonly Vector[]): Vector => scale(points.reduce(add), 1 / points.length);
export const cosDegrees = (degrees: number): number => Math.cos((degrees * Math.PI) / 180);

export function cross(a: Vector, b: Vector): Vector {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function dominantAxis(a: Vector): number {
  const sizes = a.map(Math.abs);
  return sizes.indexOf(Math.max(...sizes));
}

/** Returns the share of the way from a to b at which the segment is nearest the point. */
export function nearestShare(point: Vector, a: Vector, b: Vector): number {
  const along = subtract(b, a);
  return Math.min(1, Math.max(0, dot(subtract(point, a), along) / (dot(along, along) || 1)));
}

export function distanceToSegment(point: Vector, a: Vector, b: Vector): number {
  return distance(point, mix(a, b, nearestShare(point, a, b)));
}
