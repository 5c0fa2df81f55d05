import { test } from 'vitest';
import { need } from '../support/outside.js';
import { expectGoodEstimate, SIZED_CASES } from '../support/sized-cases.js';

test.for(Object.keys(SIZED_CASES))('the dry run of %s is within 1.5', (name, context) => {
  need(context, 'the data folder');
  const { ratios, cells, peak } = expectGoodEstimate(SIZED_CASES[name]);
  console.log(
    `${name}: ${cells} cells × ${ratios.cells.toFixed(2)}; ${(peak / 2 ** 20).toFixed(0)} MiB × ${ratios.memory.toFixed(2)}`,
  );
});
