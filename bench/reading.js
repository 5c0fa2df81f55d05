// Times the reading of large surfaces, and the refusal of meshes that are too large.
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { MOTORBIKE } from '../test/support/dirty-surfaces.js';
import { measured, missing, ROOT } from '../test/support/outside.js';
import { SHIPS } from '../test/support/ships.js';
import { writeTorus } from './large-surface.js';
import { median, REPEATS } from './measure.js';

function repeated(expectedStatus, ...flags) {
  const runs = Array.from({ length: REPEATS }, () => measured(...flags));
  const failed = runs.find(({ status }) => status !== expectedStatus);
  if (failed) throw new Error(failed.stderr);
  return runs;
}

const medianTime = (values) => `${median(values).toFixed(2)} s`;

export function benchReading(folder) {
  const file = join(folder, 'torus.stl');
  for (const triangles of [1e6, 1e7])
    for (const isAscii of [false, true]) {
      writeTorus(file, triangles, isAscii);
      const runs = repeated(0, 'inspect', file, '--json');
      const reports = runs.map(({ stdout }) => JSON.parse(stdout));
      if (reports[0].triangles !== triangles || reports[0].openEdges !== 0) throw new Error('the torus was misread');
      console.log(
        `${triangles} triangles, ${isAscii ? 'ASCII' : 'binary'}, ${(statSync(file).size / 1e6).toFixed(0)} MB: ` +
          `read and welded in ${medianTime(reports.map(({ seconds }) => seconds.read + seconds.weld))}; ` +
          `all of hexcut inspect ${medianTime(runs.map(({ seconds }) => seconds))}, ${(runs[0].peak / 2 ** 20).toFixed(0)} MiB`,
      );
    }
  rmSync(file);
}

export function benchRefusal(folder) {
  const real = missing('the data folder').length > 0 ? [] : [SHIPS.DTC.geometry, MOTORBIKE.geometry];
  for (const geometry of [join(ROOT, 'examples/rocket.obj'), ...real])
    for (const flags of ['--surface-size 1e-4', '--surface-size 0.01 --max-cells 50000']) {
      const runs = repeated(2, 'mesh', geometry, '-o', join(folder, 'refused'), ...flags.split(' '));
      console.log(
        `${geometry.split('/').at(-1)} ${flags}: refused in ${medianTime(runs.map(({ seconds }) => seconds))}`,
      );
    }
}
