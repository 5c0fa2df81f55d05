// The rule of Fidkowski & Darmofal 2007, 3.3, as a yardstick: points by chance within the cell, and the least weights that give its moments.
import { Element } from '../../dist/components/dg.js';
import { seededRandom } from '../../dist/kernels/basic/random.js';
import { orthonormalise } from '../../dist/kernels/curved/quadrature.js';
import { outlineHolds } from '../../dist/kernels/geometry/outline.js';
import { rimOf } from './cut-triangles.js';

/** Four points for each tensor product of that degree, in a box that is turned with the cell. */
export function paperRule(world, contour, element, degree) {
  const [x0, y0, a, b, c, d] = world.read(Element.frame).subarray(6 * element);
  const random = seededRandom(element);
  const area = a * d - b * c;
  const turned = (x, y) => [(d * x - b * y) / area, (a * y - c * x) / area];
  const rim = rimOf(world, contour, element).map(([x, y, dx, dy]) => [...turned(x - x0, y - y0), turned(dx, dy)[1]]);
  const [low, high] = [Math.min, Math.max].map((extreme) =>
    [0, 1].map((axis) => extreme(...rim.map((point) => point[axis]))),
  );
  const powers = Array.from({ length: (degree + 1) ** 2 }, (_, at) => [
    at % (degree + 1),
    Math.floor(at / (degree + 1)),
  ]);
  const points = [];
  while (points.length < 4 * powers.length) {
    const point = low.map((least, axis) => least + random() * (high[axis] - least));
    if (outlineHolds(rim, point)) points.push(point);
  }
  const rows = powers.map(([i, j]) => Float64Array.from(points, ([u, v]) => u ** i * v ** j));
  const moments = powers.map(([i, j]) =>
    Float64Array.of(rim.reduce((total, [u, v, dv]) => total + (u ** (i + 1) * v ** j * dv) / (i + 1), 0)),
  );
  orthonormalise(rows, moments);
  return points.map(([u, v], at) => [
    x0 + a * u + b * v,
    y0 + c * u + d * v,
    area * rows.reduce((total, row, term) => total + row[at] * moments[term][0], 0),
  ]);
}
