// The solver's cases that both the quick tests and the long ones use.
import { readFileSync } from 'node:fs';
import { graded, writeBlockMesh } from './block-mesh.js';
import { box, cone, mapped, moved, prism, sphere } from './shapes.js';

export const meanOf = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The rows of a table of numbers in the data folder. */
export const tableIn = (file) =>
  readFileSync(file, 'utf8')
    .split('\n')
    .filter((line) => /^\s*[-\d]/.test(line))
    .map((line) => line.trim().split(/\s+/).map(Number));

/** Linearly between the rows [x, y], which are in order. */
export function interpolate(rows, x) {
  const next = Math.max(
    1,
    rows.findIndex(([at], row) => at >= x || row === rows.length - 1),
  );
  const [x0, y0] = rows[next - 1];
  const [x1, y1] = rows[next];
  return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
}

export const wallFaces = ({ surface }) =>
  Array.from(surface.cp, (cp, row) => {
    const [x, y, z] = surface.centre.subarray(3 * row, 3 * row + 3);
    return { x, y, z, cp, cf: surface.cf[row], yPlus: surface.yPlus[row] };
  });

export const pressuresOf = (faces, mach) => faces.map(({ cp }) => 1 + 0.7 * mach * mach * cp);

/** Cut cells and hanging faces, each half the size at the next level. */
export const ballInBox = (level) => ({
  geometry: moved(sphere(0.4, 96), [0.03, 0.05, -0.02]),
  domain: [-1, -1, -1, 1, 1, 1],
  maxSize: 0.25 / 2 ** level,
  surfaceSize: 0.125 / 2 ** level,
  bufferCells: 2 ** level,
});

/** A ramp from x = 0 in a thin slab, with x from -0.25 to 1. */
export const wedge = (mach, degrees, size) => ({
  geometry: prism(
    [
      [0, 0],
      [2, -2 * Math.tan((degrees * Math.PI) / 180)],
      [2, 2 * Math.tan((degrees * Math.PI) / 180)],
    ],
    -1,
    1,
    'ramp',
  ),
  domain: [-0.25, 0, 0, 1, 1, 2 * size],
  maxSize: size,
  surfaceSize: size,
  flow: { mach, liftAxis: 'y' },
  adapt: { cycles: 0 },
});

/** A quarter of a cone whose tip is at the origin. */
export function quarterCone(mach, degrees) {
  const upright = cone(2 * Math.tan((degrees * Math.PI) / 180), 2, 192);
  const tip = Math.max(...Array.from(upright.positions).filter((_, at) => at % 3 === 2));
  return {
    geometry: mapped(upright, ([x, y, z]) => [tip - z, y, x]),
    domain: [-0.25, 0, 0, 1, 1, 1],
    maxSize: 0.125,
    surfaceSize: 0.032,
    flow: { mach },
  };
}

const PLATE_BOUNDARIES = { xMin: 'inflow', xMax: 'outflow' };

/** NASA's flat plate, on a mesh from elsewhere. */
export function plateOnBlocks(folder, flow, { along, across, firstCell, height = 1 }) {
  const xs = [
    ...graded(0, -1 / 3, along / 4, 0.2 / along)
      .toReversed()
      .slice(0, -1),
    ...graded(0, 2, along, 0.2 / along),
  ];
  const patchAt = (side, x) =>
    side !== 'yMin' ? [side, 'patch'] : x < 0 ? ['ahead', 'symmetryPlane'] : ['plate', 'wall'];
  return {
    mesh: writeBlockMesh(folder, xs, graded(0, height, across, firstCell), patchAt),
    flow: { mach: 0.2, ...flow },
    reference: { area: 2 },
    // A far field this near would hold back what the boundary layer displaces.
    boundaries: { ...PLATE_BOUNDARIES, yMax: 'outflow' },
  };
}

/** The same plate, meshed by hexcut as a strip between two planes of symmetry. */
export function plateOnCutCells(flow, size) {
  const floor = (from, to, name) => box([from, -1, -1], [to, 0, 1], name);
  return {
    geometry: [floor(-1, 0, 'ahead'), floor(0, 3, 'plate')],
    domain: [-0.375, -0.01, 0, 2, 0.99, size],
    maxSize: 0.125,
    surfaceSize: size,
    flow: { mach: 0.2, liftAxis: 'y', ...flow },
    reference: { area: 2 * size },
    boundaries: { ...PLATE_BOUNDARIES, ahead: 'symmetry' },
  };
}

/** A few hundred cells round a quarter of a ball. */
export const SMALL_FLOW = {
  geometry: sphere(0.5, 24),
  domain: [-2, 0, 0, 2, 2, 2],
  maxSize: 0.5,
  surfaceSize: 0.25,
  flow: { mach: 0.4 },
  adapt: { cycles: 0 },
  threads: 1,
};

/** Each wall face's friction over the reference's, from a fifth of a metre behind the leading edge. */
export const frictionRatios = (result, frictionAt) =>
  wallFaces(result)
    .filter(({ x }) => x > 0.2 && x < 1.9)
    .map(({ x, cf }) => cf / frictionAt(x));

/** The mean of the corners of each cell's faces. */
export function cellCentres({ cells, points, faceOffsets, facePoints, owner, neighbour }) {
  const sums = Array.from({ length: cells }, () => [0, 0, 0, 0]);
  for (const side of [owner, neighbour])
    side.forEach((cell, face) => {
      for (const point of facePoints.subarray(faceOffsets[face], faceOffsets[face + 1]))
        for (let axis = 0; axis < 4; axis++) sums[cell][axis] += axis < 3 ? points[3 * point + axis] : 1;
    });
  return sums.map(([x, y, z, count]) => [x / count, y / count, z / count]);
}
