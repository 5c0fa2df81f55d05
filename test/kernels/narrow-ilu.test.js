import { expect, test } from 'vitest';
import { seededRandom } from '../../dist/kernels/basic/random.js';
import {
  blockAt,
  factoriseRows,
  inRuns,
  substituteBack,
  substituteForward,
} from '../../dist/kernels/linear/narrow-ilu.js';
import { addScaledRun, productOfRuns } from '../../dist/kernels/linear/single-precision.js';
import { withFill } from '../../dist/kernels/linear/sparsity.js';

const random = seededRandom(1);
const randomRun = (length) => new Float32Array(length).map(() => random() - 0.5);

const SIDE = 5;
const ROWS = SIDE * SIDE;
const linked = Array.from({ length: ROWS }, (_, row) =>
  [row, row % SIDE > 0 ? row - 1 : -1, (row + 1) % SIDE > 0 ? row + 1 : -1, row - SIDE, row + SIDE].filter(
    (other) => other >= 0 && other < ROWS,
  ),
);

/** Returns the greatest error of the solution that the factors give, for random blocks on a grid. */
function errorWith(width, fill) {
  const starts = Int32Array.from({ length: ROWS + 1 }, (_, row) => linked.slice(0, row).flat().length);
  const pattern = inRuns(withFill({ starts, columns: Int32Array.from(linked.flat()) }, fill));
  const matrix = { width, ...pattern, values: new Float32Array(pattern.columns.length * width ** 2) };
  const solution = randomRun(ROWS * width);
  const x = new Float32Array(ROWS * width);
  linked.forEach((columns, row) => {
    for (const column of columns) {
      const block = randomRun(width ** 2).map(
        (value, at) => value + (row === column && at % (width + 1) === 0 ? 4 : 0),
      );
      matrix.values.set(block, blockAt(matrix, row, column) * width ** 2);
      block.forEach(
        (value, at) => (x[row * width + (at % width)] += value * solution[column * width + Math.floor(at / width)]),
      );
    }
  });
  // The threads take the rows in runs.
  factoriseRows(matrix, 0, 11);
  factoriseRows(matrix, 11, ROWS);
  substituteForward(matrix, x, 0, ROWS);
  substituteBack(matrix, x, 0, ROWS);
  return Math.max(...x.map((value, at) => Math.abs(value - solution[at])));
}

test.for([4, 5, 6])(
  'with blocks %d wide the factors are exact if nothing is dropped, and rough if the fill is',
  (width) => {
    expect(errorWith(width, ROWS)).toBeLessThan(1e-5);
    expect(errorWith(width, 0)).toBeGreaterThan(1e-3);
  },
);

test.for([0, 3, 8, 29])('products and sums of runs of %d values are right to single precision', (count) => {
  const [a, b] = [randomRun(40), randomRun(40)];
  const exact = a.slice(2, 2 + count).reduce((sum, value, at) => sum + value * b[5 + at], 0);
  expect(productOfRuns(count, a, 2, b, 5)).toBeCloseTo(exact, 6);
  const wanted = Array.from(b, (value, at) =>
    expect.closeTo(at >= 5 && at < 5 + count ? value + 0.3 * a[at - 3] : value, 6),
  );
  addScaledRun(count, 0.3, a, 2, b, 5);
  expect([...b]).toEqual(wanted);
});
