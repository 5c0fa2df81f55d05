// Times whole commands on 1 thread and on 2, and measures their serial share.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../test/support/outside.js';
import { STANDARD_SURFACES, standardJob } from '../test/support/standard-job.js';
import { inTurns, medianOf, percent, runHexcut } from './measure.js';

/** Amdahl's law. */
const speedUp = (serialShare, cores) => (1 / (serialShare + (1 - serialShare) / cores)).toFixed(1);

/** Returns a run's report and cells, the median seconds on 2 threads, and the highest peak. */
export function compareThreads(name, flags, output, rounds) {
  const [one, two] = inTurns(
    [1, 2].map((threads) => () => runHexcut([...flags, `--threads=${threads}`], output)),
    rounds,
  );
  const alone = medianOf(one, 'seconds');
  const seconds = medianOf(two, 'seconds');
  const share = medianOf(one, 'serialShare');
  console.log(`${name}: ${one[0].cells} cells; ${alone.toFixed(2)} s on 1 thread, ${seconds.toFixed(2)} s on 2`);
  console.log(
    `  2 threads against 1: ${(alone / seconds).toFixed(2)} times; serial share ${percent(share)}, ` +
      `so at most ${speedUp(share, 16)} times on 16 cores and ${speedUp(share, 64)} on 64`,
  );
  return { ...one[0], seconds, peak: Math.max(...[...one, ...two].map((run) => run.peak)) };
}

/** One pair of runs can be out by a factor of two. */
const ROUNDS = 3;
const example = (name) => join(ROOT, 'examples', name);
const PIPELINES = {
  '2D cut': ['mesh', 'naca0012', '--surface-size=0.00005'],
  '3D finite volumes': ['solve', example('rocket-flow.yaml')],
  '2D Newton-Krylov': ['solve', example('naca0012-turbulent.yaml')],
  DG: ['solve', example('naca0012-dg-laminar.yaml')],
};

export function benchThreads(folder) {
  for (const [name, flags] of Object.entries(PIPELINES)) compareThreads(name, flags, join(folder, 'hexcut'), ROUNDS);
}

/** Each method meshes DTC with the standard job's options, at these wall sizes. They give about 150,000 cells and a million. */
const WALL_SIZES = [0.0075, 0.0028];

export async function benchMeshThreads(folder) {
  const { bare, layers } = await standardJob(STANDARD_SURFACES.find(({ name }) => name === 'DTC'));
  const file = join(folder, 'case.json');
  for (const method of ['cut', 'project'])
    for (const surfaceSize of WALL_SIZES) {
      const scale = surfaceSize / bare.surfaceSize;
      const job = {
        ...bare,
        ...layers,
        method,
        surfaceSize,
        maxSize: scale * bare.maxSize,
        firstLayer: scale * layers.firstLayer,
      };
      writeFileSync(file, JSON.stringify(job));
      compareThreads(method, ['mesh', file], join(folder, 'hexcut'));
    }
}
