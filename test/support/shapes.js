// Closed test solids, as { name, positions, indices } with outward normals.

const TAU = 2 * Math.PI;

/** Joins rings of equal length into a tube. Each end is closed by a fan about its mean, or about the given tip. */
export function loft(rings, { name = 'body', startTip, endTip, wraps = false } = {}) {
  const [n, positions, indices] = [rings[0].length, rings.flat(2), []];
  for (let ring = 0; ring < rings.length - (wraps ? 0 : 1); ring++) {
    for (let k = 0; k < n; k++) {
      const [here, next] = [ring * n, ((ring + 1) % rings.length) * n];
      indices.push(here + k, here + ((k + 1) % n), next + ((k + 1) % n), here + k, next + ((k + 1) % n), next + k);
    }
  }
  const mean = (ring) => [0, 1, 2].map((axis) => ring.reduce((sum, point) => sum + point[axis], 0) / n);
  if (!wraps) {
    const start = positions.push(...(startTip ?? mean(rings[0])), ...(endTip ?? mean(rings.at(-1)))) / 3 - 2;
    const last = (rings.length - 1) * n;
    for (let k = 0; k < n; k++) indices.push(start, (k + 1) % n, k, start + 1, last + k, last + ((k + 1) % n));
  }
  return { name, positions, indices };
}

const circle = (radius, z, n) =>
  Array.from({ length: n }, (_, k) => [radius * Math.cos((TAU * k) / n), radius * Math.sin((TAU * k) / n), z]);

/** A counter-clockwise outline, star-shaped about its mean, drawn out along z. */
export const prism = (outline, z0, z1, name) =>
  loft(
    [z0, z1].map((z) => outline.map(([x, y]) => [x, y, z])),
    { name },
  );

export function box([x0, y0, z0], [x1, y1, z1], name = 'body') {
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

export const cube = (side = 1, name) => box([-side / 2, -side / 2, -side / 2], [side / 2, side / 2, side / 2], name);
export const cylinder = (radius, height, n = 48) =>
  loft([circle(radius, -height / 2, n), circle(radius, height / 2, n)]);
export const cone = (radius, height, n = 48) => loft([circle(radius, -height / 2, n)], { endTip: [0, 0, height / 2] });

export function sphere(radius, n = 48) {
  const latitudes = Array.from({ length: n / 2 - 1 }, (_, k) => (TAU * (k + 1)) / n);
  return loft(
    latitudes.map((angle) => circle(radius * Math.sin(angle), -radius * Math.cos(angle), n)),
    { startTip: [0, 0, -radius], endTip: [0, 0, radius] },
  );
}

export function torus(major, minor, n = 32) {
  const ring = (angle) =>
    circle(minor, 0, n / 2).map(([u, v]) => [(major + u) * Math.cos(angle), (major + u) * Math.sin(angle), -v]);
  return loft(
    Array.from({ length: n }, (_, k) => ring((TAU * k) / n)),
    { wraps: true },
  );
}

/** A NACA 0012 section of unit chord, closed to a sharp trailing edge. */
export function wing(span, n = 80) {
  const outline = Array.from({ length: 2 * n }, (_, k) => {
    const x = (1 + Math.cos((Math.PI * k) / n)) / 2;
    const half = 0.6 * (0.2969 * Math.sqrt(x) - 0.126 * x - 0.3516 * x ** 2 + 0.2843 * x ** 3 - 0.1036 * x ** 4);
    return [x - 0.5, k === 0 ? 0 : k < n ? half : -half];
  });
  return prism(outline, -span / 2, span / 2, 'wing');
}

export function pointsOf({ positions }) {
  return Array.from({ length: positions.length / 3 }, (_, point) =>
    Array.from(positions.slice(3 * point, 3 * point + 3)),
  );
}

export const mapped = (shape, move) => ({ ...shape, positions: pointsOf(shape).flatMap(move) });
export const moved = (shape, by) => mapped(shape, (point) => point.map((value, axis) => value + by[axis]));
export const insideOut = (shape) => ({ ...shape, indices: shape.indices.toReversed() });

/** Turns about x, then y, then z, in degrees. */
export function turned(shape, angles) {
  return mapped(shape, (point) =>
    angles.reduce((p, degrees, axis) => {
      const [i, j, c, s] = [
        (axis + 1) % 3,
        (axis + 2) % 3,
        Math.cos((degrees * TAU) / 360),
        Math.sin((degrees * TAU) / 360),
      ];
      return p.with(i, c * p[i] - s * p[j]).with(j, s * p[i] + c * p[j]);
    }, point),
  );
}

export function trianglesOf(shape) {
  const points = pointsOf(shape);
  return Array.from({ length: shape.indices.length / 3 }, (_, triangle) =>
    [0, 1, 2].map((corner) => points[shape.indices[3 * triangle + corner]]),
  );
}

export const minus = (a, b) => a.map((value, axis) => value - b[axis]);
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

export const volumeOf = (shape) => trianglesOf(shape).reduce((sum, [a, b, c]) => sum + dot(a, cross(b, c)) / 6, 0);
export const areaOf = (shape) =>
  trianglesOf(shape).reduce((sum, [a, b, c]) => sum + Math.hypot(...cross(minus(b, a), minus(c, a))) / 2, 0);

export function asciiStl(...shapes) {
  const facet = (corners) =>
    `facet normal 0 0 0\nouter loop\n${corners.map((point) => `vertex ${point.join(' ')}\n`).join('')}endloop\nendfacet\n`;
  return shapes
    .map((shape) => `solid ${shape.name}\n${trianglesOf(shape).map(facet).join('')}endsolid ${shape.name}\n`)
    .join('');
}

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
