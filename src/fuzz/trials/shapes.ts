// This file makes closed solids with outward normals, and moves them.

export type Point = readonly number[];
export type Triangle = readonly Point[];

/** This is what `mesh` takes as geometry in memory. */
export interface Shape {
  readonly name: string;
  readonly positions: readonly number[];
  readonly indices: readonly number[];
}

const TAU = 2 * Math.PI;

export const minus = (a: Point, b: Point): number[] => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const dot = (a: Point, b: Point): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const cross = (a: Point, b: Point): number[] => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

export function centreOf(points: readonly Point[]): number[] {
  const sum = [0, 0, 0];
  for (const point of points) for (let axis = 0; axis < 3; axis++) sum[axis] += point[axis];
  return [sum[0] / points.length, sum[1] / points.length, sum[2] / points.length];
}

interface Ends {
  readonly name?: string;
  readonly startTip?: Point;
  readonly endTip?: Point;
  readonly wraps?: boolean;
}

/** Joins rings of equal length into a tube. Each end is closed by a fan about its mean, or about the given tip. */
export function loft(
  rings: readonly (readonly Point[])[],
  { name = 'body', startTip, endTip, wraps = false }: Ends = {},
): Shape {
  const n = rings[0].length;
  const positions = rings.flat(2);
  const indices = [] as number[];
  for (let ring = 0; ring < rings.length - (wraps ? 0 : 1); ring++) {
    for (let k = 0; k < n; k++) {
      const here = ring * n;
      const next = ((ring + 1) % rings.length) * n;
      indices.push(here + k, here + ((k + 1) % n), next + ((k + 1) % n), here + k, next + ((k + 1) % n), next + k);
    }
  }
  if (!wraps) {
    const start = positions.push(...(startTip ?? centreOf(rings[0])), ...(endTip ?? centreOf(rings.at(-1)!))) / 3 - 2;
    const last = (rings.length - 1) * n;
    for (let k = 0; k < n; k++) indices.push(start, (k + 1) % n, k, start + 1, last + k, last + ((k + 1) % n));
  }
  return { name, positions, indices };
}

const circle = (radius: number, z: number, n: number): Point[] =>
  Array.from({ length: n }, (_, k) => [radius * Math.cos((TAU * k) / n), radius * Math.sin((TAU * k) / n), z]);

/** Returns a counter-clockwise outline, star-shaped about its mean, drawn out along z. */
export const prism = (outline: readonly Point[], z0: number, z1: number, name?: string): Shape =>
  loft(
    [z0, z1].map((z) => outline.map(([x, y]) => [x, y, z])),
    { name },
  );

export function box([x0, y0, z0]: Point, [x1, y1, z1]: Point, name = 'body'): Shape {
  const positions = [z0, z1].flatMap((z) => [x0, y0, z, x1, y0, z, x1, y1, z, x0, y1, z]);
  const quads = [
    [3, 2, 1, 0],
    [4, 5, 6, 7],
    [0, 1, 5, 4],
    [1, 2, 6, 5],
    [2, 3, 7, 6],
    [3, 0, 4, 7],
  ];
  return { name, positions, indices: quads.flatMap(([a, b, c, d]) => [a, b, c, a, c, d]) };
}

export const cylinder = (radius: number, height: number, n = 48): Shape =>
  loft([circle(radius, -height / 2, n), circle(radius, height / 2, n)]);
export const cone = (radius: number, height: number, n = 48): Shape =>
  loft([circle(radius, -height / 2, n)], { endTip: [0, 0, height / 2] });

export function sphere(radius: number, n = 48): Shape {
  const latitudes = Array.from({ length: n / 2 - 1 }, (_, k) => (TAU * (k + 1)) / n);
  return loft(
    latitudes.map((angle) => circle(radius * Math.sin(angle), -radius * Math.cos(angle), n)),
    { startTip: [0, 0, -radius], endTip: [0, 0, radius] },
  );
}

export function torus(major: number, minor: number, n = 32): Shape {
  const ring = (angle: number): Point[] =>
    circle(minor, 0, n / 2).map(([u, v]) => [(major + u) * Math.cos(angle), (major + u) * Math.sin(angle), -v]);
  return loft(
    Array.from({ length: n }, (_, k) => ring((TAU * k) / n)),
    { wraps: true },
  );
}

/** Returns a box about the origin, in two shapes: a regular polygon in its top, and the rest. The polygon has a multiple of four sides. */
export function ventedBox([x, y, z]: Point, centre: Point, radius: number, sides: number): [Shape, Shape] {
  const whole = box([-x, -y, -z], [x, y, z]);
  const rim = circle(radius, z, sides).flatMap(([u, v]) => [u + centre[0], v + centre[1], z]);
  const positions = [...whole.positions, ...rim, centre[0], centre[1], z];
  const onRim = (k: number): number => 8 + (k % sides);
  // Each corner of the top is joined to the quarter of the rim that it faces.
  const corners = [6, 7, 4, 5];
  const top = Array.from({ length: sides }, (_, k) => {
    const quarter = Math.floor((4 * k) / sides);
    const between = (4 * k) % sides === 0 ? [onRim(k), corners.at(quarter - 1)!, corners[quarter]] : [];
    return [onRim(k + 1), onRim(k), corners[quarter], ...between];
  });
  const vent = Array.from({ length: sides }, (_, k) => [8 + sides, onRim(k), onRim(k + 1)]);
  return [
    { name: 'vent', positions, indices: vent.flat() },
    { name: whole.name, positions, indices: [...whole.indices.toSpliced(6, 6), ...top.flat()] },
  ];
}

export const pointsOf = ({ positions }: Pick<Shape, 'positions'>): Point[] =>
  Array.from({ length: positions.length / 3 }, (_, point) => Array.from(positions.slice(3 * point, 3 * point + 3)));

export const mapped = (shape: Shape, move: (point: Point) => Point): Shape => ({
  ...shape,
  positions: pointsOf(shape).flatMap(move),
});
export const moved = (shape: Shape, by: Point): Shape =>
  mapped(shape, (point) => point.map((value, axis) => value + by[axis]));
export const insideOut = (shape: Shape): Shape => ({ ...shape, indices: shape.indices.toReversed() });

/** Turns about x, then y, then z, in degrees. */
export function turned(shape: Shape, angles: readonly number[]): Shape {
  return mapped(shape, (point) =>
    angles.reduce((p, degrees, axis) => {
      const i = (axis + 1) % 3;
      const j = (axis + 2) % 3;
      const radians = (degrees * TAU) / 360;
      const c = Math.cos(radians);
      const s = Math.sin(radians);
      return p.with(i, c * p[i] - s * p[j]).with(j, s * p[i] + c * p[j]);
    }, point),
  );
}

export function trianglesOf(shape: Shape): Triangle[] {
  const points = pointsOf(shape);
  return Array.from({ length: shape.indices.length / 3 }, (_, triangle) =>
    [0, 1, 2].map((corner) => points[shape.indices[3 * triangle + corner]]),
  );
}

/** Every coordinate is read back exactly. */
export function asciiStl(...shapes: Shape[]): string {
  const facet = (corners: Triangle): string =>
    `facet normal 0 0 0\nouter loop\n${corners.map((point) => `vertex ${point.join(' ')}\n`).join('')}endloop\nendfacet\n`;
  return shapes
    .map((shape) => `solid ${shape.name}\n${trianglesOf(shape).map(facet).join('')}endsolid ${shape.name}\n`)
    .join('');
}
