// Times the second-order Euler residual and a whole step, and measures the solver's memory.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { GCProfiler, getHeapStatistics } from 'node:v8';
import { Flow } from '../dist/components/flow.js';
import { parseSolve } from '../dist/src/case/solve-schema.js';
import { meshHere } from '../dist/src/jobs/mesh/index.js';
import { digestOf } from '../dist/src/jobs/run/fingerprint.js';
import { physicsOf } from '../dist/src/setup/solve/conditions.js';
import { withDefaults } from '../dist/src/setup/solve/defaults.js';
import { advanceByLuSgs, startIteration } from '../dist/systems/fv/lu-sgs/iterate.js';
import { findResidual } from '../dist/systems/fv/residual/index.js';
import { withFreeStream } from '../test/support/manufactured.js';
import { measured, ROOT } from '../test/support/outside.js';
import { median } from './measure.js';

const FLOW = { mach: 0.8, alpha: 3 };
const STEPS = 10;
const RESIDUALS = 15;
const ROUNDS = 5;

const GEOMETRY = join(ROOT, 'examples/rocket.obj');
/** About 270,000 cells and a million. */
const SIZES = [0.004, 0.002];

/** Seconds, and the bytes that this thread's heap took meanwhile. */
async function cost(work) {
  const profiler = new GCProfiler();
  const before = getHeapStatistics().used_heap_size;
  profiler.start();
  const started = performance.now();
  await work();
  const seconds = (performance.now() - started) / 1000;
  const freed = profiler
    .stop()
    .statistics.reduce(
      (sum, { beforeGC, afterGC }) => sum + beforeGC.heapStatistics.usedHeapSize - afterGC.heapStatistics.usedHeapSize,
      0,
    );
  return { seconds, bytes: getHeapStatistics().used_heap_size - before + freed };
}

const timeOn = (threads, { mesh, marching }) =>
  withFreeStream(threads, mesh, marching.physics, async (world) => {
    const march = await advanceByLuSgs(world, marching, await startIteration(world, marching), STEPS, () => {});
    const steps = await cost(() => advanceByLuSgs(world, marching, march, STEPS, () => {}));
    const costs = [];
    while (costs.length < RESIDUALS)
      costs.push(await cost(() => findResidual(world, marching.physics, { mode: 'free', ceiling: 1 })));
    return {
      step: steps.seconds / STEPS,
      residual: median(costs.map(({ seconds }) => seconds)),
      bytes: median(costs.map(({ bytes }) => bytes)),
      digest: digestOf([world.read(Flow.state), world.read(Flow.residual)]),
    };
  });

function peakOf(folder, surfaceSize, flow) {
  const file = join(folder, 'case.json');
  const output = join(folder, 'flow');
  const keys = { geometry: GEOMETRY, surfaceSize, layers: 0, flow, adapt: { cycles: 0 }, solver: { iterations: 5 } };
  writeFileSync(file, JSON.stringify(keys));
  const { peak } = measured('solve', file, '--threads=2', '--quiet', '--force', '-o', output);
  return { peak, cells: JSON.parse(readFileSync(join(output, 'failed/report.json'), 'utf8')).cells };
}

export async function rocketFlow() {
  const { mesh } = await meshHere({ geometry: GEOMETRY, surfaceSize: SIZES[0] });
  const physics = physicsOf(withDefaults(parseSolve({ geometry: GEOMETRY, flow: FLOW }), false), {
    patches: mesh.patches,
    solids: [],
    sidesMet: [],
    flatAxis: -1,
  });
  return { mesh, marching: { physics, order: 2, firstCfl: 5, mostCfl: 300, sweeps: 3, orders: 14, pivot: [0, 0, 0] } };
}

export async function benchSolver(folder) {
  const flow = await rocketFlow();
  const rounds = [];
  const { mesh } = flow;
  while (rounds.length < ROUNDS) rounds.push([await timeOn(1, flow), await timeOn(2, flow)]);
  console.log(`${mesh.cells} cells, ${mesh.owner.length} faces`);
  for (const key of ['residual', 'step']) {
    const [one, two] = [0, 1].map((index) => median(rounds.map((round) => round[index][key])));
    console.log(
      `  a ${key}: ${((1e6 * one) / mesh.owner.length).toFixed(3)} µs a face on 1 thread; 2 are ${(one / two).toFixed(2)} times as fast`,
    );
  }
  console.log(`  the heap takes ${(rounds.at(-1)[0].bytes / mesh.owner.length).toFixed(3)} bytes a face in a residual`);
  console.log(
    `  the results ${new Set(rounds.flat().map(({ digest }) => digest)).size === 1 ? 'are identical' : 'DIFFER'}`,
  );
  for (const [name, flow] of Object.entries({ Euler: FLOW, 'k-epsilon': { ...FLOW, reynolds: 1e6 } })) {
    const [small, large] = SIZES.map((size) => peakOf(folder, size, flow));
    const peaks = [small, large].map(({ peak, cells }) => `${(peak / 1e6).toFixed(0)} MB for ${cells} cells`);
    const slope = (large.peak - small.peak) / (large.cells - small.cells);
    console.log(`${name}, the whole command: ${peaks.join(', ')}; ${slope.toFixed(0)} bytes for each cell more`);
  }
}
