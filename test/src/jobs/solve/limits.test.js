// A solve under a limit on its cells or its memory.
import { expect, test } from 'vitest';
import { solveHere } from '../../../../dist/src/jobs/solve/index.js';
import { SMALL_FLOW } from '../../../support/flows.js';
import { adapting, limitMemory, memoryFor } from '../../../support/limited-flows.js';

test("a dry run counts the solver's memory, and refuses what the run does", async () => {
  const { report } = await solveHere({ ...SMALL_FLOW, dryRun: true });
  expect(report.memory / memoryFor(report.cells)).toBeCloseTo(1, 4);
  limitMemory(memoryFor(report.cells / 2));
  for (const dryRun of [true, false])
    await expect(solveHere({ ...SMALL_FLOW, dryRun })).rejects.toThrow(/over the budget/);
});

test('a cycle over the memory leaves the last mesh, and its flow converged in full', async () => {
  const { report: wanted, mesh } = await solveHere(adapting(1));
  limitMemory(memoryFor(1.5 * wanted.cells));
  const { report, mesh: kept } = await solveHere(adapting(3));
  expect(kept.points).toEqual(mesh.points);
  expect([report.converged, report.cycles.length, report.residualDrop >= 4]).toEqual([true, 2, true]);
  expect(report.forces.cd / wanted.forces.cd).toBeCloseTo(1, 3);
  expect(report.warnings).toEqual([expect.stringMatching(/^Cycle 2 was given up.* that of cycle 1;/)]);
});

test('a cycle over maxCells leaves the first mesh', async () => {
  // Each new wall cell brings its prisms, so holding back the refinement does not keep this mesh within the limit.
  const layered = { ...SMALL_FLOW, layers: 8, firstLayer: 0.002, solver: { order: 1, residualDrop: 2 } };
  const { report } = await solveHere({ ...layered, maxCells: 900, adapt: { cycles: 1, variables: 'pressure' } });
  expect([report.converged, report.cycles.length, report.cells <= 900]).toEqual([true, 1, true]);
  expect(report.warnings).toContainEqual(expect.stringMatching(/^Cycle 1 was given up.*over --max-cells 900/));
});
