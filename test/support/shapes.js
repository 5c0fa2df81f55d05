// The library's test solids, and some more.
import { box, cross, dot, minus, prism, trianglesOf } from '../../dist/src/fuzz/trials/shapes.js';

export * from '../../dist/src/fuzz/trials/shapes.js';

export const cube = (side = 1, name) => box([-side / 2, -side / 2, -side / 2], [side / 2, side / 2, side / 2], name);

/** A NACA 0012 section of unit chord, closed to a sharp trailing edge. */
export function wing(span, n = 80) {
  const outline = Array.from({ length: 2 * n }, (_, k) => {
    const x = (1 + Math.cos((Math.PI * k) / n)) / 2;
    const half = 0.6 * (0.2969 * Math.sqrt(x) - 0.126 * x - 0.3516 * x ** 2 + 0.2843 * x ** 3 - 0.1036 * x ** 4);
    return [x - 0.5, k === 0 ? 0 : k < n ? half : -half];
  });
  return prism(outline, -span / 2, span / 2, 'wing');
}

export const volumeOf = (shape) => trianglesOf(shape).reduce((sum, [a, b, c]) => sum + dot(a, cross(b, c)) / 6, 0);
export const areaOf = (shape) =>
  trianglesOf(shape).reduce((sum, [a, b, c]) => sum + Math.hypot(...cross(minus(b, a), minus(c, a))) / 2, 0);

export function binaryStl(shape, header = '') {
  const triangles = trianglesOf(shape);
  const bytes = Buffer.alloc(84 + 50 * triangles.length);
  bytes.write(header);
  bytes.writeUInt32LE(triangles.length, 80);
  triangles.forEach((corners, triangle) =>
    corners.flat().forEach((value, index) => bytes.writeFloatLE(value, 96 + 50 * triangle + 4 * index)),
  );
  return bytes;
}
