import earcut from 'earcut';
import { compiled, type int } from '../basic/subset.js';
import { coordinatesOf, outlineArea, type PlanePoint } from './outline.js';

/** A triangle is the nine coordinates of its corners. */
export interface Extrusion {
  /** Each edge of the outline has two triangles. */
  readonly sides: Float64Array;
  /** These triangles close the bottom and the top. */
  readonly ends: Float64Array;
}

/** earcut drops points that are in line, unless they are bent a little. */
const bendOutline = compiled('bendOutline', (xy: Float64Array, height: number): Float64Array => {
  const bent = new Float64Array(xy.length);
  for (let at = 0; 2 * at < xy.length; at++) {
    bent[2 * at] = xy[2 * at] + 1e-13 * height * Math.sin(at);
    bent[2 * at + 1] = xy[2 * at + 1] + 1e-13 * height * Math.cos(at ** 2);
  }
  return bent;
});

function setCorner(triangles: Float64Array, corner: int, xy: Float64Array, point: int, z: number): void {
  triangles[3 * corner] = xy[2 * point];
  triangles[3 * corner + 1] = xy[2 * point + 1];
  triangles[3 * corner + 2] = z;
}

/** `cap` has the corners of counter-clockwise triangles that fill the outline. */
const prismTriangles = compiled(
  'prismTriangles',
  (xy: Float64Array, cap: Int32Array, height: number, isCounterClockwise: boolean): Extrusion => {
    const count = xy.length >> 1;
    const sides = new Float64Array(18 * count);
    for (let at = 0; at < count; at++) {
      const from = isCounterClockwise ? at : (at + 1) % count;
      const to = isCounterClockwise ? (at + 1) % count : at;
      setCorner(sides, 6 * at, xy, from, -height);
      setCorner(sides, 6 * at + 1, xy, to, -height);
      setCorner(sides, 6 * at + 2, xy, to, height);
      setCorner(sides, 6 * at + 3, xy, from, -height);
      setCorner(sides, 6 * at + 4, xy, to, height);
      setCorner(sides, 6 * at + 5, xy, from, height);
    }
    const ends = new Float64Array(6 * cap.length);
    for (let at = 0; at < cap.length; at++) {
      setCorner(ends, cap.length - 1 - at, xy, cap[at], -height);
      setCorner(ends, cap.length + at, xy, cap[at], height);
    }
    return { sides, ends };
  },
);

/** Makes the closed surface of the prism that reaches `height` above and below an outline. Its normals point outward. */
export function extrudeOutline(points: readonly PlanePoint[], height: number): Extrusion {
  const xy = coordinatesOf(points);
  return prismTriangles(xy, new Int32Array(earcut(bendOutline(xy, height))), height, outlineArea(points) > 0);
}
