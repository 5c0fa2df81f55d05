// Times the whole command on the DTC hull at about a million cells, beside snappyHexMesh's DTC tutorial on 2 ranks.
// usage: npm run bench [-- --no-peer] [--surface-size h]
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { checkMesh, COMMAND, DATA, missing } from '../test/support/outside.js';

const REPEATS = 5;
const { values: options } = parseArgs({
  options: { 'no-peer': { type: 'boolean' }, 'surface-size': { type: 'string', default: '0.008' } },
});
const REPORT_PEAK =
  "data:text/javascript,import{isMainThread as m}from'node:worker_threads';m&&process.on('exit',()=>console.log(JSON.stringify([process.resourceUsage().maxRSS])))";

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

function runHexcut(output, threads) {
  rmSync(output, { recursive: true, force: true });
  const flags = [
    'mesh',
    join(DATA, 'geometry/hulls/dtc_model.stl.gz'),
    '--surface-size',
    options['surface-size'],
    '--threads',
    String(threads),
    '--json',
    '-o',
    output,
  ];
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

function bench(folder) {
  const output = join(folder, 'hexcut');
  // Taken in turns, so that a slow spell of the machine falls on both.
  const pairs = Array.from({ length: REPEATS }, () => [1, 2].map((threads) => runHexcut(output, threads)));
  const [one, two] = [0, 1].map((index) => median(pairs.map((pair) => pair[index].seconds)));
  const { cells } = pairs[0][0];
  console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}; medians of ${REPEATS} runs`);
  console.log(
    `hexcut: ${cells} cells; ${one.toFixed(1)} s on 1 thread, ${two.toFixed(1)} s on 2; ${(cells / two).toFixed(0)} cells a second`,
  );
  console.log(`2 threads against 1: ${(one / two).toFixed(2)} times`);
  console.log(
    `highest peak: ${Math.max(...pairs.flat().map(({ bytesPerCell }) => bytesPerCell)).toFixed(0)} bytes a cell`,
  );
  if (missing('OpenFOAM').length === 0) console.log(`checkMesh: ${checkMesh(output).ok ? 'Mesh OK.' : 'FAILED'}`);
  if (options['no-peer'] || missing('OpenFOAM', "OpenFOAM's examples").length > 0)
    return console.log('snappyHexMesh: skipped');

  const peer = JSON.parse(
    execFileSync('bash', [join(DATA, 'tools/snappy-tutorial'), 'dtc', join(folder, 'snappy'), '2'], {
      encoding: 'utf8',
    }),
  );
  console.log(`snappyHexMesh, 2 ranks: ${peer.cells} cells in ${peer.wall} s; ${peer.cellsPerSecond} cells a second`);
  console.log(
    `hexcut against snappyHexMesh: ${(cells / two / peer.cellsPerSecond).toFixed(1)} times (snappyHexMesh's time includes layers; hexcut makes none)`,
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
