// Times whole commands beside snappyHexMesh's tutorial for the same surface, on 2 ranks.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { sum } from '../dist/kernels/linear/lists.js';
import { MOTORBIKE } from '../test/support/dirty-surfaces.js';
import { checkMesh, DATA, missing } from '../test/support/outside.js';
import { SHIPS } from '../test/support/ships.js';
import { floorOf } from './floor.js';
import { flagsOf, inTurns, medianOf, percent, REPEATS, runHexcut } from './measure.js';

/** By the name of the tutorial. */
export const JOBS = {
  dtc: {
    ship: flagsOf('ship', SHIPS.DTC),
    'ship, finer': flagsOf('ship', { ...SHIPS.DTC, fineness: 1.18 }),
    mesh: flagsOf('mesh', { geometry: SHIPS.DTC.geometry, surfaceSize: 0.008 }),
  },
  motorBike: {
    mesh: flagsOf('mesh', MOTORBIKE),
    'mesh, finer': flagsOf('mesh', { ...MOTORBIKE, maxSize: 0.32, surfaceSize: 0.01 }),
  },
};

/** Amdahl's law. */
const speedUp = (serialShare, cores) => (1 / (serialShare + (1 - serialShare) / cores)).toFixed(1);

const describeSerial = (share) =>
  `serial share ${percent(share)}, so at most ${speedUp(share, 16)} times on 16 cores and ${speedUp(share, 64)} on 64`;

function coverageOf({ patches, layers }) {
  const areas = layers.patches.map(({ name }) => patches.find((patch) => patch.name === name).area);
  return sum(layers.patches.map(({ coverage }, index) => coverage * areas[index])) / sum(areas);
}

/** Times a job on 1 thread and on 2. Returns its cells and its seconds on 2. */
export async function timeJob(name, flags, output, rounds = REPEATS) {
  const [one, two] = inTurns(
    [1, 2].map((threads) => () => runHexcut([...flags, `--threads=${threads}`], output)),
    rounds,
  );
  const [{ cells, report }, alone, seconds] = [one[0], medianOf(one, 'seconds'), medianOf(two, 'seconds')];
  const peak = Math.max(...[...one, ...two].map((run) => run.peak));
  console.log(`${name}: ${cells} cells; ${alone.toFixed(2)} s on 1 thread, ${seconds.toFixed(2)} s on 2`);
  console.log(`  ${(cells / seconds).toFixed(0)} cells a second; the floor is ${(await floorOf(output)).toFixed(2)} s`);
  console.log(
    `  2 threads against 1: ${(alone / seconds).toFixed(2)} times; ${describeSerial(medianOf(one, 'serialShare'))}`,
  );
  console.log(`  highest peak: ${(peak / cells).toFixed(0)} bytes a cell`);
  if (report.layers) console.log(`  all the layers cover ${percent(coverageOf(report))} of the wall`);
  if (missing('OpenFOAM').length === 0) console.log(`  checkMesh: ${checkMesh(output).ok ? 'Mesh OK.' : 'FAILED'}`);
  return { cells, seconds };
}

export async function benchMeshing(tutorial, folder, hasPeer) {
  const rates = [];
  for (const [name, flags] of Object.entries(JOBS[tutorial])) {
    const { cells, seconds } = await timeJob(name, flags, join(folder, 'hexcut'));
    rates.push([name, cells / seconds]);
  }
  if (!hasPeer || missing('OpenFOAM', "OpenFOAM's examples").length > 0) return console.log('snappyHexMesh: skipped');

  const flags = [join(DATA, 'tools/snappy-tutorial'), tutorial, join(folder, tutorial), '2'];
  const peer = JSON.parse(execFileSync('bash', flags, { encoding: 'utf8' }));
  console.log(`snappyHexMesh, 2 ranks: ${peer.cells} cells in ${peer.wall} s; ${peer.cellsPerSecond} cells a second`);
  for (const [name, rate] of rates)
    console.log(`  ${name} against it: ${(rate / peer.cellsPerSecond).toFixed(1)} times`);
}
