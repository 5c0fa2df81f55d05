// Times whole commands beside snappyHexMesh's tutorial for the same surface, on 2 ranks; and the parts named below.
// usage: npm run bench [-- dtc|motorBike|page|reading|refusal|engine|checkpoints|solver|newton|dg] [--no-peer] [--surface-size h]
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { flagName } from '../dist/src/case/parse.js';
import { DATA, missing } from '../test/support/outside.js';
import { MOTORBIKE } from '../test/support/dirty-surfaces.js';
import { SHIPS } from '../test/support/ships.js';
import { benchDg } from './dg.js';
import { benchEngine, timeCheckpoints } from './engine.js';
import { benchNewton } from './newton.js';
import { timePage } from './page.js';
import { benchReading, benchRefusal } from './reading.js';
import { benchSolver } from './solver.js';
import { REPEATS, timeJob } from './time-job.js';

const { values: options, positionals } = parseArgs({
  options: { 'no-peer': { type: 'boolean' }, 'surface-size': { type: 'string', default: '0.008' } },
  allowPositionals: true,
});

const jobOf = (command, { geometry, ...settings }) => ({
  flags: [command, geometry, ...Object.entries(settings).map(([key, value]) => `${flagName(key)}=${value}`)],
});

/** By the name of the tutorial. */
const JOBS = {
  dtc: [
    jobOf('mesh', { geometry: SHIPS.DTC.geometry, surfaceSize: options['surface-size'] }),
    jobOf('ship', SHIPS.DTC),
  ],
  motorBike: [jobOf('mesh', MOTORBIKE)],
};

function hasData() {
  const isAbsent = missing('the data folder').length > 0;
  if (isAbsent) console.log('skipped: the data folder is absent; set HEXCUT_DATA');
  return !isAbsent;
}

function bench(tutorial, folder) {
  if (!hasData()) return;
  const rates = JOBS[tutorial].map((job) => timeJob(job, join(folder, 'hexcut')));
  if (options['no-peer'] || missing('OpenFOAM', "OpenFOAM's examples").length > 0)
    return console.log('snappyHexMesh: skipped');

  const flags = [join(DATA, 'tools/snappy-tutorial'), tutorial, join(folder, tutorial), '2'];
  const peer = JSON.parse(execFileSync('bash', flags, { encoding: 'utf8' }));
  console.log(`snappyHexMesh, 2 ranks: ${peer.cells} cells in ${peer.wall} s; ${peer.cellsPerSecond} cells a second`);
  JOBS[tutorial].forEach(({ flags: [command] }, index) =>
    console.log(`hexcut ${command} against it: ${(rates[index] / peer.cellsPerSecond).toFixed(1)} times`),
  );
}

const BENCHES = {
  dtc: (folder) => bench('dtc', folder),
  motorBike: (folder) => bench('motorBike', folder),
  page: (folder) => hasData() && JOBS.dtc.forEach((job) => timePage(job, join(folder, 'hexcut'))),
  reading: benchReading,
  refusal: benchRefusal,
  engine: benchEngine,
  solver: benchSolver,
  newton: benchNewton,
  dg: benchDg,
  checkpoints: (folder) => hasData() && timeCheckpoints(JOBS.dtc[1], join(folder, 'hexcut')),
};

if (!positionals.every((name) => Object.hasOwn(BENCHES, name))) {
  console.error(`Name any of: ${Object.keys(BENCHES).join(', ')}.`);
  process.exitCode = 2;
} else {
  const folder = mkdtempSync(join(tmpdir(), 'hexcut-bench-'));
  console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}; medians of at least ${REPEATS} runs`);
  try {
    for (const name of positionals.length > 0 ? positionals : Object.keys(BENCHES)) {
      console.log(`\n${name}`);
      await BENCHES[name](folder);
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
