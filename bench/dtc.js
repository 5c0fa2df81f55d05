// Times the whole mesh and ship commands on the DTC hull at about a million cells, beside snappyHexMesh's DTC tutorial on 2 ranks.
// usage: npm run bench [-- --no-peer] [--surface-size h]
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { checkMesh, COMMAND, DATA, missing } from '../test/support/outside.js';
import { SHIPS } from '../test/support/ships.js';

const REPEATS = 5;
const { values: options } = parseArgs({
  options: { 'no-peer': { type: 'boolean' }, 'surface-size': { type: 'string', default: '0.008' } },
});
const REPORT_PEAK =
  "data:text/javascript,import{isMainThread as m}from'node:worker_threads';m&&process.on('exit',()=>console.log(JSON.stringify([process.resourceUsage().maxRSS])))";

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

const { geometry, ...conditions } = SHIPS.DTC;
const JOBS = [
  { flags: ['mesh', geometry, '--surface-size', options['surface-size']], note: 'hexcut makes none here' },
  {
    flags: ['ship', geometry, ...Object.entries(conditions).map(([key, value]) => `--${key}=${value}`)],
    note: "so does hexcut's",
  },
];

function runHexcut(job, output, threads) {
  rmSync(output, { recursive: true, force: true });
  const flags = [...job.flags, '--threads', String(threads), '--json', '--quiet', '-o', output];
  const started = performance.now();
  const lines = execFileSync(process.execPath, ['--import', REPORT_PEAK, COMMAND, ...flags], { encoding: 'utf8' })
    .trim()
    .split('\n');
  const seconds = (performance.now() - started) / 1000;
  const [peakKilobytes] = JSON.parse(lines.pop());
  const { cells } = JSON.parse(lines.join('\n'));
  console.error(`${threads} thread(s): ${seconds.toFixed(1)} s, ${(peakKilobytes / 1024).toFixed(0)} MiB`);
  return { cells, seconds, bytesPerCell: (1024 * peakKilobytes) / cells };
}

/** Returns the cells a second on 2 threads. */
function timeJob(job, output) {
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

function bench(folder) {
  console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}; medians of ${REPEATS} runs`);
  const rates = JOBS.map((job) => timeJob(job, join(folder, 'hexcut')));
  if (options['no-peer'] || missing('OpenFOAM', "OpenFOAM's examples").length > 0)
    return console.log('snappyHexMesh: skipped');

  const peer = JSON.parse(
    execFileSync('bash', [join(DATA, 'tools/snappy-tutorial'), 'dtc', join(folder, 'snappy'), '2'], {
      encoding: 'utf8',
    }),
  );
  console.log(`snappyHexMesh, 2 ranks: ${peer.cells} cells in ${peer.wall} s; ${peer.cellsPerSecond} cells a second`);
  JOBS.forEach(({ flags, note }, index) =>
    console.log(
      `hexcut ${flags[0]} against it: ${(rates[index] / peer.cellsPerSecond).toFixed(1)} times (its time includes layers; ${note})`,
    ),
  );
}

if (missing('the data folder').length > 0) {
  console.log('skipped: the data folder is absent; set HEXCUT_DATA');
} else {
  const folder = mkdtempSync(join(tmpdir(), 'hexcut-bench-'));
  try {
    bench(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
