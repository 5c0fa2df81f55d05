// This gives Joukowski's airfoil, the image of a circle under z = ζ + 1/ζ, and the potential flow round it.
import type { PlanePoint } from '../geometry/outline.js';

/** The circle is centred on the real axis, and passes through 1. */
const CENTRE = -0.1;
const RADIUS = 1.1;

const product = ([a, b]: PlanePoint, [c, d]: PlanePoint): PlanePoint => [a * c - b * d, a * d + b * c];
const quotient = (over: PlanePoint, [c, d]: PlanePoint): PlanePoint =>
  product(over, [c / (c * c + d * d), -d / (c * c + d * d)]);

/** Returns points counter-clockwise from the cusp at x = 2. */
export const joukowskiOutline = (count: number): PlanePoint[] =>
  Array.from({ length: count }, (_, index) => {
    const angle = (2 * Math.PI * index) / count;
    const x = CENTRE + RADIUS * Math.cos(angle);
    const y = RADIUS * Math.sin(angle);
    return [x + x / (x * x + y * y), y - y / (x * x + y * y)];
  });

/** Returns the velocity in a stream of unit speed that leaves the cusp smoothly. `alpha` is in radians. */
export function joukowskiVelocity(x: number, y: number, alpha: number): PlanePoint {
  const [real, imaginary] = product([x - 2, y], [x + 2, y]);
  const larger = Math.sqrt((Math.hypot(real, imaginary) + Math.abs(real)) / 2);
  const root = real >= 0 ? [larger, imaginary / (2 * larger) || 0] : [imaginary / (2 * larger), larger];
  // Two points map here, and this picks the one that is outside the circle.
  const sign = (x - 2 * CENTRE) * root[0] + y * root[1] >= 0 ? 1 : -1;
  const zeta: PlanePoint = [(x + sign * root[0]) / 2, (y + sign * root[1]) / 2];
  const offset = [zeta[0] - CENTRE, zeta[1]] as const;
  const cosine = Math.cos(alpha);
  const sine = Math.sin(alpha);
  // The velocity is dw/dζ over dz/dζ, with their common zero at the cusp divided out.
  const front = product(offset, [cosine, -sine]);
  const turned = quotient(zeta, offset);
  const [u, v] = quotient(product([front[0] + RADIUS * cosine, front[1] + RADIUS * sine], product(turned, turned)), [
    zeta[0] + 1,
    zeta[1],
  ]);
  return [u, -v];
}
