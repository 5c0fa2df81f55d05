import fc from 'fast-check';
import { expect, test } from 'vitest';
import { distinct, prefixSum, sparsePrefixSum } from '../../dist/kernels/basic/lists.js';

/** Many share their low bits. */
const ids = fc.array(
  fc.tuple(fc.nat(3), fc.nat(3)).map(([low, high]) => low + 1024 * high),
  { maxLength: 40 },
);

test('distinct gives what a set would, whatever it was given before', () =>
  fc.assert(
    fc.property(ids, fc.nat(5), (list, begin) => {
      expect(distinct(list, begin, list.length)).toEqual([...new Set(list.slice(begin))]);
    }),
    { numRuns: 2000 },
  ));

test('a sparse prefix sum starts each run that has anything where the full one does', () =>
  fc.assert(
    fc.property(fc.int32Array({ min: 0, max: 2 }), (counts) => {
      const [full, sparse] = [0, 1].map(() => new Int32Array(counts.length));
      prefixSum(counts, full);
      sparsePrefixSum(counts, sparse);
      expect(sparse).toEqual(full.map((start, at) => (counts[at] > 0 ? start : 0)));
    }),
  ));
