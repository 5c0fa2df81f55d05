import { expect, test } from 'vitest';
import { seededRandom } from '../../dist/kernels/basic/random.js';
import { multiply } from '../../dist/kernels/linear/block-matrix.js';
import { eliminationOf } from '../../dist/kernels/linear/elimination-order.js';
import { factorPatternOf, rankedPatternOf, withFill } from '../../dist/kernels/linear/sparsity.js';
import { WideFactors } from '../../dist/kernels/linear/wide-ilu.js';

const random = seededRandom(1);

/** Each row is joined to its neighbours on a grid. */
function gridOf(across, along) {
  const starts = [0];
  const columns = [];
  const centres = [];
  for (let y = 0; y < across; y++)
    for (let x = 0; x < along; x++) {
      const steps = [0, x > 0 ? -1 : 0, x + 1 < along ? 1 : 0, y > 0 ? -along : 0, y + 1 < across ? along : 0];
      starts.push(columns.push(...steps.map((step) => y * along + x + step)));
      centres.push(x, y);
    }
  const pattern = withFill({ starts: Int32Array.from(starts), columns: Int32Array.from(columns) }, 0);
  return { pattern, centres: Float64Array.from(centres) };
}

const rowsOfLinks = ({ starts, columns }) =>
  Array.from(columns, (_, link) => starts.findLastIndex((first) => first <= link));

test('the parts are alike in size, no block joins two of them, and the separator is short', () => {
  const { pattern, centres } = gridOf(10, 80);
  const { order, ends } = eliminationOf(pattern, new Float64Array(pattern.columns.length).fill(1), centres, 4);
  expect(order.toSorted()).toEqual(order.map((_, row) => row));
  const partOf = (row) => ends.findIndex((end) => order.indexOf(row) < end);
  const joined = rowsOfLinks(pattern).map((row, link) => [partOf(row), partOf(pattern.columns[link])]);
  expect(joined.filter(([one, other]) => one !== other && one < 4 && other < 4)).toEqual([]);
  const sizes = Array.from(ends, (end, part) => end - (ends[part - 1] ?? 0));
  expect(sizes.pop()).toBe(30);
  expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(2);
});

test.for([1, 3, 4, 10])(
  'with enough fill, factors of width %i that are made and swept part by part are exact',
  (width) => {
    const { pattern, centres } = gridOf(4, 9);
    const { order, ends } = eliminationOf(pattern, new Float64Array(pattern.columns.length).fill(1), centres, 2);
    const ranked = rankedPatternOf(pattern, order);
    const values = new Float32Array(ranked.columns.length * width ** 2).map(() => (random() - 0.5) / width);
    const exact = new Float64Array(36 * width).map(() => random() - 0.5);
    const found = exact.slice();
    multiply({ ...ranked, width, values }, exact, found);
    found.forEach((value, at) => (found[at] = value + 3 * exact[at]));

    const filled = factorPatternOf(ranked, 36);
    const factors = new WideFactors(width, filled, new Float32Array(filled.columns.length * width ** 2));
    // The second part goes before the first, since threads may take them in either order.
    const parts = [1, 0, 2].map((part) => [ends[part - 1] ?? 0, ends[part]]);
    for (const part of parts) factors.factorise(values, width, new Float64Array(36).fill(3), ...part);
    for (const part of parts) factors.sweepForward(found, ...part);
    for (const part of parts.toReversed()) factors.sweepBack(found, ...part);
    expect(Math.max(...found.map((value, at) => Math.abs(value - exact[at])))).toBeLessThan(1e-6);
  },
);
