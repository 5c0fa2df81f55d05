// A metric gives sizes that depend on direction. It is kept as the logarithm of its matrix, xx, xy and yy, in which
// form it can be averaged.
import type { Triangulation } from './triangulation.js';

/** A shape is a 2 × 2 matrix, by rows. It makes an element from an equilateral triangle of unit side. */
export type Shape = readonly [number, number, number, number];
export type LogMetric = readonly [number, number, number];

export const determinantOf = ([a, b, c, d]: Shape): number => a * d - b * c;

export const times = ([a, b, c, d]: Shape, [e, f, g, h]: Shape): Shape => [
  a * e + b * g,
  a * f + b * h,
  c * e + d * g,
  c * f + d * h,
];

export function inverseOf(shape: Shape): Shape {
  const [a, b, c, d] = shape;
  const scale = 1 / determinantOf(shape);
  return [scale * d, -scale * b, -scale * c, scale * a];
}

export function shapeOfTriangle({ xy, corners }: Triangulation, triangle: number): Shape {
  const [a, b, c] = corners.subarray(3 * triangle, 3 * triangle + 3);
  const base = (axis: number): number => xy[2 * b + axis] - xy[2 * a + axis];
  const rise = (axis: number): number => (2 * (xy[2 * c + axis] - xy[2 * a + axis]) - base(axis)) / Math.sqrt(3);
  return [base(0), rise(0), base(1), rise(1)];
}

/**
 * Returns the singular values, and the angle of the longer. The shorter comes from the area, which keeps its digits.
 */
export function axesOf(shape: Shape): { long: number; short: number; angle: number } {
  const [a, b, c, d] = shape;
  const xx = a * a + b * b;
  const xy = a * c + b * d;
  const yy = c * c + d * d;
  const long = Math.sqrt((xx + yy + Math.hypot(xx - yy, 2 * xy)) / 2);
  return { long, short: Math.abs(determinantOf(shape)) / long, angle: Math.atan2(2 * xy, xx - yy) / 2 };
}

export function metricOfSizes(along: number, across: number, angle: number): LogMetric {
  const mean = -Math.log(along * across);
  const half = Math.log(across / along);
  return [mean + half * Math.cos(2 * angle), half * Math.sin(2 * angle), mean - half * Math.cos(2 * angle)];
}

/** Returns the metric in which an element of this shape has unit sides. */
export function metricOfShape(shape: Shape): LogMetric {
  const { long, short, angle } = axesOf(shape);
  return metricOfSizes(long, short, angle);
}

/** Returns the exponential of a symmetric matrix. */
export function exponential(xx: number, xy: number, yy: number): Shape {
  const scale = Math.exp((xx + yy) / 2);
  const half = (xx - yy) / 2;
  const radius = Math.sqrt(half * half + xy * xy);
  const even = scale * Math.cosh(radius);
  const odd = radius > 0 ? (scale * Math.sinh(radius)) / radius : scale;
  return [even + odd * half, odd * xy, odd * xy, even - odd * half];
}

/** Returns metrics of the same shapes, with the count of triangles multiplied by e to that power. */
export const denser = (metrics: Float64Array, power: number): Float64Array =>
  metrics.map((part, at) => (at % 3 === 1 ? part : part + power));
