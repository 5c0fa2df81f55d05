import earcut from 'earcut';
import { outlineArea, type PlanePoint } from './outline.js';

export interface Extrusion {
  readonly positions: number[];
  /** Each edge of the outline has the corners of two triangles. */
  readonly sides: number[][];
  /** These are the corners of the triangles that close the bottom and the top. */
  readonly ends: number[];
}

/** Makes the closed surface of the prism that reaches `height` above and below an outline. Its normals point outward. */
export function extrudeOutline(points: readonly PlanePoint[], height: number): Extrusion {
  const count = points.length;
  const isCounterClockwise = outlineArea(points) > 0;
  const sides = points.map((_, at) => {
    const [from, to] = isCounterClockwise ? [at, (at + 1) % count] : [(at + 1) % count, at];
    return [from, to, to + count, from, to + count, from + count];
  });
  // earcut's triangles are counter-clockwise. It drops points that are in line, unless they are bent a little.
  const bent = points.flatMap(([x, y], at) => [
    x + 1e-13 * height * Math.sin(at),
    y + 1e-13 * height * Math.cos(at * at),
  ]);
  const cap = earcut(bent);
  return {
    positions: [-height, height].flatMap((z) => points.flatMap(([x, y]) => [x, y, z])),
    sides,
    ends: [...cap.toReversed(), ...cap.map((point) => point + count)],
  };
}
