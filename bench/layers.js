// Times the standard job and the assemblies, with layers and without.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sum } from '../dist/kernels/basic/lists.js';
import { ASSEMBLIES, STANDARD_SURFACES, standardJob } from '../test/support/standard-job.js';
import { inTurns, medianOf, runHexcut } from './measure.js';

const ROUNDS = 3;

export async function benchLayers(folder) {
  const output = join(folder, 'mesh');
  const flagsFor = (name, settings) => {
    writeFileSync(join(folder, name), JSON.stringify(settings));
    return ['mesh', join(folder, name), '--threads=2'];
  };
  const surfaces = [];
  for (const surface of STANDARD_SURFACES) surfaces.push({ ...surface, ...(await standardJob(surface)) });
  for (const { name, bare, layers } of [...surfaces, ...ASSEMBLIES]) {
    const flags = [flagsFor('bare.json', bare), flagsFor('layers.json', { ...bare, ...layers })];
    const works = flags.map((each) => () => runHexcut(each, output));
    const [without, layered] = inTurns(works, ROUNDS);
    const seconds = medianOf(layered, 'seconds');
    const { cells, patches } = layered[0].report;
    const wallFaces = sum(patches.map(({ type, faces }) => (type === 'wall' ? faces : 0)));
    const figures = [
      `${cells} cells in ${seconds.toFixed(1)} s`,
      `${(seconds / medianOf(without, 'seconds')).toFixed(2)} times the time without layers`,
      `${Math.round(wallFaces / seconds)} wall faces a second`,
      `${Math.round(medianOf(layered, 'peak') / cells)} bytes a cell`,
    ];
    console.log(`${name}: ${figures.join('; ')}`);
  }
}
