import { expect, test } from 'vitest';
import { fuzz } from '../../dist/src/testing/index.js';
import { need } from '../support/outside.js';

// Failures stay in hexcut-fuzz.
test('20,000 runs', { timeout: 4 * 3_600_000 }, async () => {
  const report = await fuzz({ runs: 20_000, seed: 1 });
  console.log(report);
  expect(report).toMatchObject({ runs: 20_000, failures: [] });
});

test('500 runs, with checkMesh', async (context) => {
  need(context, 'OpenFOAM');
  expect(await fuzz({ runs: 500, seed: 2, checkMesh: true })).toMatchObject({ runs: 500, failures: [] });
});
