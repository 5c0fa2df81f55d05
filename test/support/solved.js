import { join } from 'node:path';
import { expect } from 'vitest';
import { solve } from '../../dist/src/index.js';
import { checkMesh } from './outside.js';
import { scratch } from './scratch.js';

/** Every result must have converged, on a mesh that checkMesh passes. HEXCUT_KEEP names a folder to keep them in. */
export async function solved(name, options) {
  const output = process.env.HEXCUT_KEEP ? join(process.env.HEXCUT_KEEP, name) : scratch();
  const result = await solve({ ...options, output, force: true });
  const { cycles, seconds, converged } = result.report;
  const figures = cycles.map(
    ({ cells, iterations, krylovVectors, wallOde, residualDrop, forces: { cl, cd, cn }, yPlus, dampedCells }) =>
      JSON.stringify(
        { cells, iterations, krylovVectors, wallOde, residualDrop, cl, cd, cn, yPlus, dampedCells },
        (_, value) => (value % 1 ? Number(value.toPrecision(4)) : value),
      ),
  );
  console.log([`${name}: ${seconds.total.toFixed(0)} s`, ...figures].join('\n'));
  expect([converged, checkMesh(output).ok]).toEqual([true, true]);
  return result;
}
