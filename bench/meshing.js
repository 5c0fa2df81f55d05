// Times whole commands beside snappyHexMesh's tutorial for the same surface, on 2 ranks.
import { join } from 'node:path';
import { sum } from '../dist/kernels/basic/lists.js';
import { MOTORBIKE } from '../test/support/dirty-surfaces.js';
import { checkMesh, missing } from '../test/support/outside.js';
import { SHIPS } from '../test/support/ships.js';
import { meshTutorial } from '../test/support/tutorials.js';
import { floorOf } from './floor.js';
import { flagsOf, inTurns, medianOf, percent, runHexcut } from './measure.js';
import { compareThreads } from './threads.js';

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

function coverageOf({ patches, layers }) {
  const areas = layers.patches.map(({ name }) => patches.find((patch) => patch.name === name).area);
  return sum(layers.patches.map(({ coverage }, index) => coverage * areas[index])) / sum(areas);
}

/** Times a mesh on 1 thread and on 2. Returns its cells and its seconds on 2. */
export async function timeJob(name, flags, output, rounds) {
  const { cells, report, seconds, peak } = compareThreads(name, flags, output, rounds);
  console.log(`  ${(cells / seconds).toFixed(0)} cells a second; the floor is ${(await floorOf(output)).toFixed(2)} s`);
  console.log(`  highest peak: ${(peak / cells).toFixed(0)} bytes a cell`);
  if (report.layers) console.log(`  all the layers cover ${percent(coverageOf(report))} of the wall`);
  if (missing('OpenFOAM').length === 0) console.log(`  checkMesh: ${checkMesh(output).ok ? 'Mesh OK.' : 'FAILED'}`);
  return { cells, seconds };
}

export async function benchMeshing(tutorial, folder, hasPeer) {
  const output = join(folder, 'hexcut');
  const jobs = Object.entries(JOBS[tutorial]);
  for (const [name, flags] of jobs) await timeJob(name, flags, output);
  if (!hasPeer || missing('OpenFOAM', "OpenFOAM's examples").length > 0) return console.log('snappyHexMesh: skipped');

  // The machine's speed drifts, so hexcut is timed again just before the peer and just after.
  const timeAll = () =>
    inTurns(
      jobs.map(
        ([, flags]) =>
          () =>
            runHexcut([...flags, '--threads=2'], output),
      ),
      3,
    );
  const before = timeAll();
  const peer = runSnappy(tutorial, folder);
  const after = timeAll();
  console.log(`snappyHexMesh, 2 ranks: ${peer.cells} cells in ${peer.wall} s; ${peer.cellsPerSecond} cells a second`);
  jobs.forEach(([name], job) => {
    const [first, second] = [before, after].map((runs) => medianOf(runs[job], 'seconds'));
    const rate = before[job][0].cells / ((first + second) / 2);
    const times = `${first.toFixed(2)} s before it and ${second.toFixed(2)} s after`;
    console.log(`  ${name}: ${times}; ${(rate / peer.cellsPerSecond).toFixed(1)} times its cells a second`);
  });
}

function runSnappy(tutorial, folder) {
  const { cells, seconds } = meshTutorial(tutorial, join(folder, tutorial), 2);
  return { cells, wall: seconds.toFixed(1), cellsPerSecond: Math.round(cells / seconds) };
}
