// Times the standard job and the assemblies, with layers and without, and beside another build of hexcut.
import { spawnSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sum } from '../dist/kernels/basic/lists.js';
import { ASSEMBLIES, STANDARD_SURFACES, standardJob } from '../test/support/standard-job.js';
import { inTurns, median, medianOf, runHexcut, secondsOf } from './measure.js';

const ROUNDS = 3;

function runOther(command, flags, output) {
  rmSync(output, { recursive: true, force: true });
  return secondsOf(() => {
    const { status, stderr } = spawnSync(process.execPath, [command, ...flags, '--no-page', '-o', output]);
    if (status !== 0) throw new Error(String(stderr));
  });
}

/** `other` is the command of another build, which is timed on the hulls. */
export async function benchLayers(folder, other) {
  const output = join(folder, 'mesh');
  const flagsFor = (name, settings) => {
    writeFileSync(join(folder, name), JSON.stringify(settings));
    return ['mesh', join(folder, name), '--threads=2'];
  };
  const surfaces = [];
  for (const surface of STANDARD_SURFACES) surfaces.push({ ...surface, ...(await standardJob(surface)) });
  for (const { name, bare, layers, isHull } of [...surfaces, ...ASSEMBLIES]) {
    const flags = [flagsFor('bare.json', bare), flagsFor('layers.json', { ...bare, ...layers })];
    const works = flags.map((each) => () => runHexcut(each, output));
    const [without, layered, others] = inTurns(
      other && isHull ? [...works, () => runOther(other, flags[1], output)] : works,
      ROUNDS,
    );
    const seconds = medianOf(layered, 'seconds');
    const { cells, patches } = layered[0].report;
    const wallFaces = sum(patches.map(({ type, faces }) => (type === 'wall' ? faces : 0)));
    const figures = [
      `${cells} cells in ${seconds.toFixed(1)} s`,
      `${(seconds / medianOf(without, 'seconds')).toFixed(2)} times the time without layers`,
      `${Math.round(wallFaces / seconds)} wall faces a second`,
      `${Math.round(medianOf(layered, 'peak') / cells)} bytes a cell`,
      ...(others ? [`${(seconds / median(others)).toFixed(2)} times the other build's time`] : []),
    ];
    console.log(`${name}: ${figures.join('; ')}`);
  }
}
