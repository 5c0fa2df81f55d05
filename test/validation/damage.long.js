import { expect, test } from 'vitest';
import { CAD_SAMPLES, fuzzReader, POLYGON_SAMPLES, SAMPLES } from '../support/damage.js';

test.each([
  ...SAMPLES.map((sample) => [sample[0], sample, 20_000]),
  ...POLYGON_SAMPLES.map((sample) => [sample[0], sample, 5000]),
  ...CAD_SAMPLES.map((sample) => [sample[0], sample, 300]),
])('a damaged %s is read or refused, and nothing else', async (name, sample, numRuns) => {
  const { read, refused } = await fuzzReader(sample, { numRuns });
  console.log(`${name}: ${read} read, ${refused} refused`);
  expect(read + refused).toBe(numRuns);
});
