import { expect, test } from 'vitest';
import { solveHere } from '../../dist/src/jobs/solve/index.js';
import { hashesIn } from '../support/folders.js';
import { adapting, limitMemory, memoryFor } from '../support/limited-flows.js';
import { keepCheckpoints } from '../support/resuming.js';

test('a solve that gave up a cycle resumes to the same files, from within that cycle or after it', async () => {
  limitMemory(memoryFor(1.5 * (await solveHere(adapting(1))).report.cells));
  const { names, killedAt, output, report } = await keepCheckpoints(adapting(3), solveHere);
  const meshes = names.filter((name) => name.endsWith('quality'));
  expect(meshes).toHaveLength(4);
  for (const name of meshes.slice(2)) {
    const folder = killedAt(name);
    const resumed = await solveHere({ ...adapting(3), resume: true, output: folder });
    expect([resumed.report.resumedFrom, resumed.report.warnings]).toEqual(['quality', report.warnings]);
    expect(hashesIn(folder)).toEqual(hashesIn(output));
  }
});
