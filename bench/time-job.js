// Times one hexcut command, as a user would run it.
import { rmSync } from 'node:fs';
import { checkMesh, measured, missing } from '../test/support/outside.js';

export const REPEATS = 5;

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

function runHexcut(job, output, threads) {
  rmSync(output, { recursive: true, force: true });
  const flags = [...job.flags, '--no-page', '--threads', String(threads), '--json', '--quiet', '-o', output];
  const { stdout, seconds, peak } = measured(...flags);
  const { cells } = JSON.parse(stdout);
  console.error(`${threads} thread(s): ${seconds.toFixed(1)} s, ${(peak / 2 ** 20).toFixed(0)} MiB`);
  return { cells, seconds, bytesPerCell: peak / cells };
}

/** Returns the cells a second on 2 threads. */
export function timeJob(job, output) {
  // Taken in turns, so that a slow spell of the machine falls on both.
  const pairs = Array.from({ length: REPEATS }, () => [1, 2].map((threads) => runHexcut(job, output, threads)));
  const [one, two] = [0, 1].map((index) => median(pairs.map((pair) => pair[index].seconds)));
  const [{ cells }, peak] = [pairs[0][0], Math.max(...pairs.flat().map(({ bytesPerCell }) => bytesPerCell))];
  console.log(`hexcut ${job.flags[0]}: ${cells} cells; ${one.toFixed(1)} s on 1 thread, ${two.toFixed(1)} s on 2`);
  console.log(`  ${(cells / two).toFixed(0)} cells a second; 2 threads against 1: ${(one / two).toFixed(2)} times`);
  console.log(`  highest peak: ${peak.toFixed(0)} bytes a cell`);
  if (missing('OpenFOAM').length === 0) console.log(`  checkMesh: ${checkMesh(output).ok ? 'Mesh OK.' : 'FAILED'}`);
  return cells / two;
}
