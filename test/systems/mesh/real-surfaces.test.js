import { expect, test } from 'vitest';
import { inspect } from '../../../dist/src/index.js';
import { DIRTY_SURFACES } from '../../support/dirty-surfaces.js';
import { solidVolume } from '../../support/invariants.js';
import { expectMeshOk, expectOneValidRegion, OTHER_FORMATS, REAL_SURFACES } from '../../support/real-surfaces.js';

test.for(REAL_SURFACES)('$name passes checkMesh with no sizes given', (surface, context) =>
  expectMeshOk(context, surface, []),
);

test.for(DIRTY_SURFACES)(
  '$name, projected with layers, passes checkMesh',
  async ({ geometry, inside, coarse }, context) => {
    const { report } = await expectOneValidRegion(context, {
      geometry,
      inside,
      method: 'project',
      surfaceSize: coarse,
      layers: 2,
    });
    expect(report.layers.patches[0].coverage).toBeGreaterThan(0.7);
  },
);

test.for(OTHER_FORMATS)('$name passes checkMesh, and keeps its volume', async ({ geometry, domain }, context) => {
  const options = { geometry, domain };
  const { report } = await expectOneValidRegion(context, options);
  const { volume } = await inspect(options);
  expect(solidVolume(report) / Math.abs(volume)).toBeCloseTo(1, 2);
});
