import { expect, test } from 'vitest';
import { seededRandom } from '../../dist/kernels/basic/random.js';
import { mesh, ship } from '../../dist/src/index.js';
import { judge } from '../support/judge.js';
import { LAYER_CASES, layerOptions } from '../support/layer-cases.js';
import { need } from '../support/outside.js';
import { scratch } from '../support/scratch.js';
import { appendedShip, SHIPS } from '../support/ships.js';

test.for(LAYER_CASES)('layers on a $name, as it is and at 5 rotations', async (run, context) => {
  need(context, 'OpenFOAM', 'the data folder');
  const random = seededRandom(3);
  const coverages = [];
  for (let turn = 0; turn <= 5; turn++) {
    const options = {
      ...layerOptions(
        run,
        [0, 1, 2].map(() => (turn > 0 ? 360 * random() : 0)),
      ),
      output: scratch(),
    };
    await mesh(options);
    coverages.push(judge(options.output, options.firstLayer).coverage);
  }
  console.log(JSON.stringify({ name: run.name, coverage: Math.min(...coverages) }));
  expect(Math.min(...coverages)).toBeGreaterThanOrEqual(run.least);
});

test.for(Object.keys(SHIPS))('the %s by the ship recipe', async (name, context) => {
  need(context, 'OpenFOAM', 'the data folder');
  const output = scratch();
  const { report } = await ship({ ...SHIPS[name], output });
  const { cells, coverage, maxNonOrthogonality } = judge(output, report.layers.patches[0].firstLayer);
  const errors = ['displacedVolume', 'wettedArea'].map((key) => report.ship.mesh[key] / report.ship.surface[key] - 1);
  console.log(JSON.stringify({ name, cells, coverage, maxNonOrthogonality, errors }));
  expect(coverage).toBeGreaterThanOrEqual(0.99);
  expect(Math.max(...errors.map(Math.abs))).toBeLessThan(0.005);
  expect(Math.abs(cells - 1.05e6)).toBeLessThan(0.25e6);
});

test.for(['dome skeg spade', 'dome skeg rudders shafts bilgeKeels'])('a frigate with %s', async (parts, context) => {
  need(context, 'OpenFOAM', 'the data folder');
  const output = scratch();
  const { report } = await ship({ ...appendedShip(...parts.split(' ')), output });
  const { cells, coverage, patches } = judge(output, report.layers.patches[0].firstLayer);
  const coverages = report.layers.patches.map(({ name }) => [name, patches[name].layerCoverage]);
  console.log(JSON.stringify({ parts, cells, coverages }));
  expect(coverage).toBeGreaterThanOrEqual(0.99);
  expect(report.ship.mesh.displacedVolume / report.ship.surface.displacedVolume).toBeCloseTo(1, 2);
});
