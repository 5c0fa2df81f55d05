import { expect, onTestFinished, test, vi } from 'vitest';
import { Cell, Face } from '../../../dist/components/mesh.js';
import { Scheduler } from '../../../dist/src/runtime/scheduler.js';
import { assess } from '../../../dist/systems/mesh/repair/index.js';
import { sheet } from '../../support/dirt.js';
import { CELL, projected } from '../../support/projection.js';
import { moved, turned } from '../../support/shapes.js';

const SHEETS = Array.from({ length: 12 }, (_, k) =>
  moved(turned(sheet(0.9), [17 * k, 41 * k, 29 * k]), [0.02 * k - 0.1, 0, 0]),
);
const penaltiesOf = (world) => [...world.read(Cell.penalty), ...world.read(Face.penalty)];

test('the untangling leaves every penalty current, since its own rounds go by them', async () => {
  const run = Reflect.get(Scheduler.prototype, 'run');
  const found = { searches: 0 };
  const spy = vi.spyOn(Scheduler.prototype, 'run').mockImplementation(async function (system, settings, firstRow) {
    if (system.name === 'searchRays') found.searches++;
    if (system.name === 'findSeeds' && found.searches === 0) found.plan = settings.plan;
    if (system.name === 'assessCells' && found.searches > 0) {
      spy.mockRestore();
      const left = penaltiesOf(this);
      await assess(this, found.plan);
      found.stale = penaltiesOf(this).filter((penalty, row) => penalty !== left[row]).length;
    }
    return run.call(this, system, settings, firstRow);
  });
  onTestFinished(() => spy.mockRestore());
  await projected(SHEETS, { layers: 3, firstLayer: CELL / 10 });
  expect(found.searches).toBeGreaterThan(10);
  expect(found.stale).toBe(0);
});
