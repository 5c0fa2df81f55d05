// These are slow flows whose answers are known, in real units.
import { cylinder, sphere, trianglesOf } from './shapes.js';

export const WATER = { nu: 1e-6, density: 1000 };

/** Returns a pipe along x from 0, with the patches inlet, outlet and pipe. */
export function pipe(diameter, length) {
  const triangles = trianglesOf(cylinder(diameter / 2, length, 96)).map((corners) =>
    corners.map(([x, y, z]) => [z + length / 2, x, y]),
  );
  const nameOf = (corners) =>
    corners.every(([x]) => x < 1e-9 * length)
      ? 'inlet'
      : corners.every(([x]) => x > (1 - 1e-9) * length)
        ? 'outlet'
        : 'pipe';
  return ['inlet', 'outlet', 'pipe'].map((name) => ({
    name,
    positions: triangles.filter((corners) => nameOf(corners) === name).flat(2),
  }));
}

/** Returns the slope of the wall's cp along x, by least squares. */
export function cpGradient({ surface: { centre, cp } }, from, to) {
  const rows = Array.from(cp, (value, face) => [centre[3 * face], value]).filter(([x]) => x > from && x < to);
  const [x0, cp0] = [0, 1].map((column) => rows.reduce((sum, row) => sum + row[column], 0) / rows.length);
  return (
    rows.reduce((sum, [x, value]) => sum + (x - x0) * (value - cp0), 0) /
    rows.reduce((sum, [x]) => sum + (x - x0) ** 2, 0)
  );
}

export const circle = (name, radius) => ({
  name,
  smooth: true,
  curve: Array.from({ length: 97 }, (_, at) => [
    radius * Math.cos(((at % 96) * Math.PI) / 48),
    radius * Math.sin(((at % 96) * Math.PI) / 48),
  ]),
});

/** Returns the fluid's torque on a metre of the inner cylinder, which turns at `omega` within the outer. */
export const couetteTorque = (inner, outer, omega, { nu, density }) =>
  (-4 * Math.PI * nu * density * omega * (inner * outer) ** 2) / (outer ** 2 - inner ** 2);

export const quarterSphere = (mach, surfaceSize) => ({
  geometry: sphere(0.5, 64),
  domain: [-8, 0, 0, 8, 8, 8],
  maxSize: 2,
  surfaceSize,
  minSize: surfaceSize,
  reference: { area: Math.PI / 16 },
  flow: { mach },
  adapt: { cycles: 0 },
});
