// Small jobs: many through one engine, as a service would run them, and one from the command line.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { COMMAND } from '../test/support/outside.js';
import { binaryStl, cone, cube, cylinder, sphere, torus, turned } from '../test/support/shapes.js';
import { floorOf } from './floor.js';
import { compareBuilds, flagsOf, inTurns, median, medianOf, runHexcut, secondsOf } from './measure.js';

const JOBS = 1000;
const SHAPES = [sphere(0.62), cube(0.9), cylinder(0.5, 1), torus(0.55, 0.22), cone(0.7, 1.3)];

/** No two are alike. */
const jobOf = (job) => ({
  geometry: SHAPES[job % SHAPES.length],
  rotate: [`x:${(37.3 * job) % 360}`, `y:${(11.7 * job) % 360}`],
  domain: [-2, -2, -2, 2, 2, 2],
  maxSize: 0.32,
  surfaceSize: 0.08,
});

/** Each build runs in a process of its own, so that the resident memory is its alone. */
export function benchEngine(other) {
  for (const command of other ? [COMMAND, other] : [COMMAND]) {
    if (command === other) console.log('the other build:');
    spawnSync(process.execPath, [fileURLToPath(import.meta.url), command], { stdio: 'inherit' });
  }
}

async function serveJobs(command) {
  const { createEngine } = await import(new URL('../dist/src/index.js', pathToFileURL(command)));
  const engine = createEngine({ threads: 2 });
  const delay = monitorEventLoopDelay({ resolution: 1 });
  const started = performance.now();
  const cells = [];
  const resident = {};
  const jobs = Array.from({ length: JOBS }).keys();
  delay.enable();
  async function client() {
    for (const job of jobs) {
      const { mesh } = await engine.mesh(jobOf(job));
      resident[cells.push(mesh.cells)] = process.memoryUsage.rss() / 2 ** 20;
    }
  }
  await Promise.all(Array.from({ length: 8 }, client));
  const seconds = (performance.now() - started) / 1000;
  await engine.close();
  const early = resident[100];
  const late = resident[JOBS];
  console.log(`${JOBS} jobs of ${Math.min(...cells)} to ${Math.max(...cells)} cells, median ${median(cells)}`);
  console.log(`  ${(JOBS / seconds).toFixed(1)} jobs a second`);
  console.log(
    `  resident: ${early.toFixed(0)} MiB after job 100, ${late.toFixed(0)} after the last (${(100 * (late / early - 1)).toFixed(1)} %)`,
  );
  console.log(
    `  after each hundred: ${Array.from({ length: JOBS / 100 }, (_, at) => resident[100 * (at + 1)].toFixed(0)).join(' ')}`,
  );
  console.log(
    `  event-loop delay: ${(delay.percentile(99) / 1e6).toFixed(1)} ms at the 99th percentile, ${(delay.max / 1e6).toFixed(1)} ms at most`,
  );
}

export async function benchSmallCommand(folder, other) {
  const geometry = join(folder, 'shape.stl');
  const output = join(folder, 'hexcut');
  for (const job of SHAPES.keys()) {
    const { geometry: shape, rotate: _, ...sizes } = jobOf(job);
    writeFileSync(geometry, binaryStl(turned(shape, [20, 30, 0])));
    if (other) compareBuilds(`shape ${job + 1}`, flagsOf('mesh', { geometry, ...sizes }), output, other);
    const works = [[], ['--page']].map(
      (page) => () => runHexcut([...flagsOf('mesh', { geometry, ...sizes }), ...page], output),
    );
    const runs = inTurns(works);
    const [bare, withPage] = runs.map((each) => medianOf(each, 'seconds').toFixed(2));
    console.log(
      `${runs[0][0].cells} cells: ${bare} s, and ${withPage} s with the page; the floor is ${(await floorOf(output)).toFixed(3)} s`,
    );
  }
  const start = median(inTurns([() => secondsOf(() => spawnSync(process.execPath, ['-e', '']))])[0]);
  console.log(`Node alone starts in ${start.toFixed(2)} s`);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await serveJobs(process.argv[2]);
