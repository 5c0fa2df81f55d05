// Times the flat plate to 8 orders by the default method, and by the two that it is measured against.
import { solve } from '../dist/src/index.js';
import { example } from '../test/support/sections.js';

/** The paper's benchmark is on a mesh eight times as coarse as its finest, too. */
const COARSENING = 8;
/** Times the default's. A run is stopped there, and its ratio is a lower bound. */
const PATIENCE = 12;

async function timed(options, solver, limit) {
  const started = performance.now();
  let last;
  const signal = limit && AbortSignal.timeout(Math.ceil(1000 * limit));
  const isDone = await solve(
    { ...options, solver, threads: 2 },
    { signal, onProgress: ({ step }) => (last = step ?? last) },
  ).then(
    () => true,
    (error) => (signal?.aborted || error.code === 'not-converged' ? false : Promise.reject(error)),
  );
  return { isDone, seconds: (performance.now() - started) / 1000, last };
}

export async function benchNewton() {
  const plate = await example('flat-plate');
  const options = { ...plate, surfaceSize: COARSENING * plate.surfaceSize, layers: 0 };
  const runs = [await timed(options, {}), await timed(options, {}), await timed(options, {})];
  const own = runs.toSorted((a, b) => a.seconds - b.seconds)[1];
  console.log(`${own.last.cells} cells; the default: ${own.seconds.toFixed(1)} s, ${own.last.iteration} steps`);
  for (const [name, solver] of Object.entries({
    'block Jacobi': { preconditioner: 'jacobi' },
    'Runge-Kutta': { method: 'runge-kutta' },
  })) {
    const { isDone, seconds, last } = await timed(options, solver, PATIENCE * own.seconds);
    const reached = `${(-Math.log10(last.residual)).toFixed(1)} orders in ${last.iteration} steps and ${seconds.toFixed(0)} s`;
    console.log(`${name}: ${reached}; ${isDone ? '' : 'over '}${(seconds / own.seconds).toFixed(1)} times as long`);
  }
}
