// Tries WebAssembly SIMD on the solver's hottest kernel. Its columns are put in its memory untimed, so the gain is the most that it could give.
import { readFileSync } from 'node:fs';
import { Across, FaceWaves, Flow, Implicit } from '../dist/components/flow.js';
import { Cell, CellFace } from '../dist/components/mesh.js';
import { advanceByLuSgs, startIteration } from '../dist/systems/fv/lu-sgs/iterate.js';
import { sweepFlow } from '../dist/systems/fv/lu-sgs/sweeps.js';
import { withFreeStream } from '../test/support/manufactured.js';
import { median, percent, secondsOf } from './measure.js';
import { rocketFlow } from './solver.js';

const STEPS = 80;
const ROUNDS = 15;
const COLUMNS = {
  starts: Cell.start,
  sizes: Cell.size,
  faces: CellFace.face,
  across: Across.across,
  waves: FaceWaves.waves,
  residuals: Flow.residual,
  inverses: Implicit.inverseDiagonal,
  steps: Implicit.step,
  lastSteps: Implicit.lastStep,
  settled: Implicit.partialRhs,
};

async function compiled() {
  const { compileString } = await import('assemblyscript/asc');
  const source = readFileSync(new URL('simd/sweep.as.ts', import.meta.url), 'utf8');
  const options = { optimizeLevel: 3, enable: ['simd'], runtime: 'stub' };
  const { error, binary } = await compileString(source, options);
  if (error) throw error;
  return (await WebAssembly.instantiate(binary)).instance.exports;
}

/** Returns a function that makes a step's sweeps, and gives the bytes of the last one's result. */
async function simdSweeper(world, sweeps) {
  const kernel = await compiled();
  for (const [name, column] of Object.entries(COLUMNS)) {
    const values = world.read(column);
    kernel[name].value = 2 ** 16 * kernel.memory.grow(Math.ceil(values.byteLength / 2 ** 16));
    new column.type(kernel.memory.buffer, kernel[name].value).set(values);
  }
  const cells = world.rows(Cell);
  const { chunkSize } = sweepFlow;
  const { steps, lastSteps, sweepChunk, memory } = kernel;
  return () => {
    for (let sweep = 0; sweep < sweeps; sweep++) {
      [steps.value, lastSteps.value] = [lastSteps.value, steps.value];
      for (let cell = 0; cell < cells; cell += chunkSize) sweepChunk(cell, Math.min(cells, cell + chunkSize), sweep);
    }
    return Buffer.from(memory.buffer, steps.value, 20 * cells);
  };
}

export async function benchSimd() {
  const { mesh, marching } = await rocketFlow();
  await withFreeStream(1, mesh, marching.physics, async (world) => {
    const started = performance.now();
    await advanceByLuSgs(world, marching, await startIteration(world, marching), STEPS, () => {});
    const share = (1000 * world.secondsBySystem.sweepFlow) / (performance.now() - started);
    const sweepInSimd = await simdSweeper(world, marching.sweeps);
    const gains = [];
    while (gains.length < ROUNDS) {
      const before = world.secondsBySystem.sweepFlow;
      for (let sweep = 0; sweep < marching.sweeps; sweep++) await world.run(sweepFlow, { sweep });
      gains.push((world.secondsBySystem.sweepFlow - before) / secondsOf(sweepInSimd));
    }
    const expected = world.read(marching.sweeps % 2 === 1 ? Implicit.step : Implicit.lastStep).slice();
    const gain = median(gains);
    const isSame = sweepInSimd().equals(Buffer.from(expected.buffer));
    console.log(`the sweeps are ${percent(share)} of ${STEPS} steps on ${mesh.cells} cells`);
    console.log(
      `  in SIMD they are ${gain.toFixed(2)} times as fast, and the results ${isSame ? 'are identical' : 'DIFFER'}`,
    );
    console.log(`  the steps would be ${(1 / (1 - share + share / gain)).toFixed(2)} times as fast`);
  });
}
