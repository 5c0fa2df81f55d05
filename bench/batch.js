// Times `hexcut batch` on many small jobs of one surface.
import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { COMMAND } from '../test/support/outside.js';
import { asciiStl, binaryStl, torus } from '../test/support/shapes.js';
import { inTurns, median, secondsOf } from './measure.js';

const ROUNDS = 3;
const BATCHES = [
  { jobs: 200, segments: 32, write: binaryStl },
  { jobs: 40, segments: 320, write: asciiStl },
];

function runBatch(command, manifest, output) {
  rmSync(output, { recursive: true, force: true });
  return secondsOf(() => {
    const flags = ['batch', manifest, '--threads=2', '--quiet', '-o', output];
    const { status, stderr } = spawnSync(process.execPath, [command, ...flags]);
    if (status !== 0) throw new Error(String(stderr));
  });
}

/** Each job turns the surface its own way. */
export function benchBatch(folder, other) {
  const [geometry, manifest, output] = ['torus.stl', 'jobs.jsonl', 'many'].map((name) => join(folder, name));
  for (const { jobs, segments, write } of BATCHES) {
    const shape = torus(0.55, 0.22, segments);
    const triangles = shape.indices.length / 3;
    writeFileSync(geometry, write(shape));
    const jobOf = (job) => ({
      name: `job${job}`,
      geometry,
      rotate: [`x:${(37.3 * job) % 360}`, `y:${(11.7 * job) % 360}`],
      domain: [-2, -2, -2, 2, 2, 2],
      maxSize: 0.32,
      surfaceSize: 0.08,
    });
    writeFileSync(manifest, Array.from({ length: jobs }, (_, job) => JSON.stringify(jobOf(job))).join('\n'));
    const [own, others] = inTurns(
      (other ? [COMMAND, other] : [COMMAND]).map((command) => () => runBatch(command, manifest, output)),
      ROUNDS,
    ).map((runs) => jobs / median(runs));
    const { cells } = JSON.parse(readFileSync(join(output, 'job1/report.json'), 'utf8'));
    console.log(
      `${jobs} jobs of about ${cells} cells, on ${triangles} triangles: ${own.toFixed(1)} a second` +
        (other ? `; the other build ${others.toFixed(1)}, so ${(own / others).toFixed(2)} times its rate` : ''),
    );
  }
}
