import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { cadSample } from '../../support/formats.js';
import { read, shapeOf } from '../../support/reading.js';
import { volumeOf } from '../../support/shapes.js';

test.each([
  ['cube-10x10mm/Cube 10x10.stp', 'STEP', 0.01],
  ['cube-10x10mm/Cube 10x10.igs', 'IGES', 0.01],
  ['cube-units/cube-in.step', 'STEP', 1],
])('%s is known by its content, and read in metres', async (sample, format, side) => {
  const soup = await read('a.gz', gzipSync(cadSample(sample)));
  expect([soup.files[0].format, soup.count, soup.warnings]).toEqual([format, 12, []]);
  expect(volumeOf(shapeOf(soup)) / side ** 3).toBeCloseTo(1, 5);
});

test('--cad-tolerance makes curved faces finer', async () => {
  const model = cadSample('rounded-cube/rounded-cube.step');
  const coarse = await read('a', model);
  const fine = await read('a', model, { cadTolerance: 1e-7 });
  expect(fine.count).toBeGreaterThan(2 * coarse.count);
});

test.each(['cube-10x10mm/Cube 10x10.stp', 'cube-10x10mm/Cube 10x10.igs'])('%s is refused when cut off', (sample) =>
  expect(read('a', cadSample(sample).subarray(0, 4000))).rejects.toMatchObject({
    code: 'cut-off',
    line: expect.any(Number),
  }),
);

test('IGES is read with spaces after its lines', async () =>
  expect((await read('a', String(cadSample('cube-10x10mm/Cube 10x10.igs')).replace(/\r?\n/g, '  \n'))).count).toBe(12));
