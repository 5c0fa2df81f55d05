import { expect, test } from 'vitest';
import { CAD_SAMPLES, fuzzReader, POLYGON_SAMPLES, SAMPLES } from '../../support/damage.js';

test.each([
  ...SAMPLES.map((sample) => [sample[0], sample, 400]),
  ...POLYGON_SAMPLES.map((sample) => [sample[0], sample, 150]),
  ...CAD_SAMPLES.map((sample) => [sample[0], sample, 8]),
])('a damaged %s is read or refused, and nothing else', async (_, sample, numRuns) => {
  const { read, refused } = await fuzzReader(sample, { seed: 1, numRuns });
  expect([read + refused, refused > 0]).toEqual([numRuns, true]);
});
