// Each trial here is one that the fuzzer once failed on. It is the `drawn` of that failure's failure.json.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { mesh } from '../../dist/src/index.js';
import { faultInReport, faultOf, optionsOf } from '../../dist/src/testing/index.js';

const TRIALS = JSON.parse(readFileSync(new URL('trials.json', import.meta.url), 'utf8'));

test.each(TRIALS)('$name', async ({ trial }) => {
  const options = optionsOf(trial);
  const result = await mesh({ ...options, threads: 1 });
  expect(faultOf(result.mesh, { trial, options })).toBeUndefined();
  expect(faultInReport(result.report)).toBeUndefined();
});
