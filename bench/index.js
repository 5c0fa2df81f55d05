// usage: npm run bench [-- NAME... [--no-peer] [--against COMMIT] [--surface NAME]]. docs/performance.md has the figures.
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { missing } from '../test/support/outside.js';
import { benchBatch } from './batch.js';
import { benchDg } from './dg.js';
import { benchEngine, benchSmallCommand } from './engine.js';
import { benchCheckpoints, benchPage } from './extras.js';
import { benchFlows, benchPolar } from './flows.js';
import { benchLayers } from './layers.js';
import { benchMeshing } from './meshing.js';
import { benchNewton } from './newton.js';
import { commandOf } from './other-build.js';
import { benchPeers } from './peers.js';
import { benchPlate } from './plate.js';
import { benchPressure } from './pressure.js';
import { benchReading, benchRefusal } from './reading.js';
import { benchCells, benchLargest, benchParts, benchShip, benchTriangles } from './scale.js';
import { benchSnappy } from './snappy.js';
import { benchSolver } from './solver.js';
import { benchMeshThreads, benchThreads } from './threads.js';
import { benchZones } from './zones.js';

const { values: options, positionals } = parseArgs({
  options: { 'no-peer': { type: 'boolean' }, against: { type: 'string' }, surface: { type: 'string', multiple: true } },
  allowPositionals: true,
});

const other = options.against && commandOf(options.against);
const DATA = 'the data folder';
/** Each takes a scratch folder. After it is what it needs. */
const BENCHES = {
  peers: [(folder) => benchPeers(folder, { other, hasPeers: !options['no-peer'], only: options.surface }), DATA],
  dtc: [(folder) => benchMeshing('dtc', folder, !options['no-peer']), DATA],
  motorBike: [(folder) => benchMeshing('motorBike', folder, !options['no-peer']), DATA],
  snappy: [benchSnappy, 'OpenFOAM', "OpenFOAM's examples"],
  layers: [benchLayers, DATA, "OpenFOAM's examples"],
  pressure: [benchPressure, 'OpenFOAM', "OpenFOAM's examples"],
  zones: [benchZones, DATA],
  threads: [benchMeshThreads, DATA],
  solverThreads: [benchThreads],
  ship: [(folder) => benchShip(folder, other), DATA],
  cells: [benchCells, DATA],
  largest: [(folder) => benchLargest(folder, other), DATA],
  triangles: [benchTriangles],
  parts: [benchParts],
  small: [(folder) => benchSmallCommand(folder, other)],
  engine: [() => benchEngine(other)],
  batch: [(folder) => benchBatch(folder, other)],
  page: [benchPage, DATA],
  checkpoints: [benchCheckpoints, DATA],
  reading: [benchReading],
  refusal: [benchRefusal],
  flows: [(folder) => benchFlows(folder, other), DATA],
  polar: [benchPolar],
  solver: [benchSolver],
  newton: [benchNewton],
  plate: [benchPlate, DATA, 'OpenFOAM'],
  dg: [benchDg],
};

async function run(name) {
  const [bench, ...needs] = BENCHES[name];
  console.log(`\n${name}`);
  if (missing(...needs).length > 0) return console.log(`skipped, for want of ${missing(...needs).join(' and ')}`);
  const folder = mkdtempSync(join(tmpdir(), 'hexcut-bench-'));
  try {
    await bench(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

if (positionals.every((name) => Object.hasOwn(BENCHES, name))) {
  console.log(`${cpus().length} × ${cpus()[0].model}, ${(totalmem() / 1e9).toFixed(0)} GB, Node ${process.version}`);
  for (const name of positionals.length > 0 ? positionals : Object.keys(BENCHES)) await run(name);
} else {
  console.error(`Name any of: ${Object.keys(BENCHES).join(', ')}.`);
  process.exitCode = 2;
}
