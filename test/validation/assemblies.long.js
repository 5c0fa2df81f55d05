import { expect, test } from 'vitest';
import { sum } from '../../dist/kernels/basic/lists.js';
import { mesh } from '../../dist/src/index.js';
import { judge } from '../support/judge.js';
import { need } from '../support/outside.js';
import { scratch } from '../support/scratch.js';
import { ASSEMBLIES, STANDARD_SURFACES, standardJob } from '../support/standard-job.js';

/** Returns the judge's verdict, with the coverage of all the walls that were given layers. */
async function expectStockQuality(name, { bare, layers }) {
  const output = scratch();
  const { report } = await mesh({ ...bare, ...layers, output, page: false });
  const { cells, volume, patches, qualityFaces, doubleFaces } = judge(
    output,
    report.layers.patches[0].firstLayer,
    layers.layers,
  );
  const walls = report.layers.patches.map((patch) => patches[patch.name]);
  const coverage =
    sum(walls.map(({ area, layerCoverage }) => area * layerCoverage)) / sum(walls.map(({ area }) => area));
  console.log(
    JSON.stringify({ name, method: report.method, cells, coverage, volume, moved: report.fidelity.concessions }),
  );
  expect({ qualityFaces, doubleFaces }).toEqual({ qualityFaces: 0, doubleFaces: 0 });
  return { coverage, volume };
}

test.for(STANDARD_SURFACES.flatMap((surface) => [0, 1, 2].map((seed) => ({ ...surface, seed }))))(
  'the standard job on $name, at rotation $seed',
  async (surface, context) => {
    need(context, 'OpenFOAM', 'the data folder');
    const { coverage } = await expectStockQuality(surface.name, await standardJob(surface, surface.seed));
    expect(coverage).toBeGreaterThanOrEqual(surface.least);
  },
);

test.for(ASSEMBLIES)('layers on the $name', async (job, context) => {
  need(context, 'OpenFOAM', "OpenFOAM's examples", 'the data folder');
  const { volume } = await expectStockQuality(job.name, job);
  if (job.volume) expect(Math.abs(volume / job.volume - 1)).toBeLessThan(0.005);
});
