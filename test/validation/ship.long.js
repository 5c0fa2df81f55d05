import { expect, test } from 'vitest';
import { resistance, ship } from '../../dist/src/index.js';
import { need } from '../support/outside.js';
import { runCase } from '../support/run-case.js';
import { scratch } from '../support/scratch.js';
import { appendedShip } from '../support/ships.js';

test('the flow stays bounded round thin prisms on the appendages of a fast hull', async (context) => {
  need(context, 'OpenFOAM');
  const output = scratch();
  const hull = appendedShip('dome', 'skeg', 'rudders', 'shafts', 'bilgeKeels');
  await ship({ ...hull, speed: 3.1, fineness: 0.25, steps: 50, output });
  runCase(output, '1');
  // It is 265 N by now. With linear interpolation, it is over a million by step 30.
  const result = await resistance(output, { last: 0.1 });
  expect(result.resistance).toBeGreaterThan(100);
  expect(result.resistance).toBeLessThan(500);
});
