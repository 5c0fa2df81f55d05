import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readCaseFile } from '../../../dist/src/formats/case/case-file.js';
import { checkMeshFault } from '../../../dist/src/fuzz/attempt.js';
import { closedVolume, measureUnion } from '../../../dist/src/fuzz/trials/union.js';
import { mesh } from '../../../dist/src/index.js';
import {
  faultOf,
  fuzz,
  optionsOf,
  partArbitrary,
  replay,
  shapeOf,
  trialArbitrary,
} from '../../../dist/src/testing/index.js';
import { unionInBox } from '../../support/oracle.js';
import { hexcut, need } from '../../support/outside.js';
import { MAX_SOUND_CELLS, planted } from '../../support/own-systems.js';
import { scratch } from '../../support/scratch.js';
import { asciiStl, box } from '../../support/shapes.js';
import { TINY } from '../../support/small-jobs.js';

const DOMAIN = [-6, -6, -2, 6, 6, 6];

test('random solids, clean and damaged, give sound meshes by both methods', async () => {
  const report = await fuzz({ runs: 60, seed: 1, threads: 1, shrinkTime: 1, output: scratch() });
  expect(report).toMatchObject({ runs: 60, failures: [], refused: 0 });
  expect(Math.min(report.cut, report.project)).toBeGreaterThan(15);
});

test('a planted fault is found, shrunk, and saved as files that replay it', async () => {
  const { failures } = await fuzz({ seed: 2, systems: planted, maxFailures: 1, threads: 1, output: scratch() });
  expect(failures).toMatchObject([{ kind: 'invalid-mesh' }]);
  const [{ folder, shrinks }] = failures;
  const { drawn } = JSON.parse(readFileSync(join(folder, 'failure.json'), 'utf8'));
  expect(shrinks).toBeGreaterThan(3);
  expect(drawn).toMatchObject({
    damage: null,
    parts: [{ angles: [0, 0, 0], isInsideOut: false }],
    settings: { scale: 1, far: 0 },
  });

  const { options } = await readCaseFile(join(folder, 'case.yaml'));
  expect((await mesh(options)).report.cells).toBeGreaterThan(MAX_SOUND_CELLS);
  await expect(mesh({ ...options, systems: planted })).rejects.toThrow(failures[0].message);
  expect(await replay(folder, { systems: planted })).toMatchObject({ message: failures[0].message });
  expect(hexcut('fuzz', '--replay', folder)).toMatchObject({ status: 0, stdout: 'It passes.\n' });
});

test("the command perturbs a user's case for a time, with checkMesh as a second judge", (context) => {
  need(context, 'OpenFOAM');
  const file = scratch('a.yaml', `geometry: ${scratch('a.stl', asciiStl(TINY.geometry))}\nsurfaceSize: 0.2\n`);
  const { status, stdout, stderr } = hexcut(
    'fuzz',
    file,
    '--time',
    '6s',
    '--seed',
    2,
    '--check-mesh',
    '--threads',
    1,
    '--json',
    '-o',
    scratch(),
  );
  expect(status, stderr).toBe(0);
  const { cut, project, seconds } = JSON.parse(stdout);
  expect([cut + project > 0, seconds >= 6]).toEqual([true, true]);
});

test('the judges fail a mesh that is open, of the wrong volume, or skewed', async (context) => {
  const [drawn] = fc.sample(
    trialArbitrary.filter(
      ({ damage, settings }) => !damage && settings.method === 'cut' && settings.scale === 1 && settings.floor < -2,
    ),
    { seed: 3, numRuns: 1 },
  );
  const options = optionsOf(drawn);
  const { mesh: made } = await mesh(options);
  const kindOf = (change) => faultOf({ ...made, ...change }, { trial: drawn, options })?.kind;
  expect(kindOf({})).toBeUndefined();
  expect(kindOf({ facePoints: made.facePoints.with(0, made.facePoints[9] + 50) })).toBe('structure');
  expect(kindOf({ points: made.points.map((value) => 1.2 * value) })).toBe('volume');
  need(context, 'OpenFOAM');
  expect(checkMeshFault(made)).toBeUndefined();
  expect(checkMeshFault({ ...made, points: made.points.with(0, made.points[0] + 30) })).toMatchObject({
    kind: 'checkMesh',
  });
});

test("the judge's volume and area of a union are those that an independent library finds", () => {
  const property = fc.property(fc.array(partArbitrary, { minLength: 1, maxLength: 3 }), (parts) => {
    const [found, exact] = [measureUnion, unionInBox].map((measure) => measure(parts.map(shapeOf), DOMAIN));
    expect(Math.abs(found.volume - exact.volume)).toBeLessThanOrEqual(0.005 * exact.area);
    expect(Math.abs(found.area - exact.area)).toBeLessThanOrEqual(0.03 * exact.area + 0.5);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
  // The gaps between the two and under them are filled, and those to the other sides are not.
  const pair = [box([-3, -2, 0], [-1, 2, 2]), box([1, -2, 0], [3, 2, 2])];
  expect([closedVolume(pair, DOMAIN, 3), unionInBox(pair, DOMAIN, 2.9999).volume.toFixed(1)]).toEqual([96, '96.0']);
});

test('a surface that is always refused is no pass, and the reason is given', () => {
  const whole = box([0, 0, 0], [1, 1, 1]);
  const open = scratch('a.stl', asciiStl({ ...whole, indices: whole.indices.slice(6) }));
  const file = scratch('a.yaml', `geometry: ${open}\nsurfaceSize: 0.1\ninside: true\n`);
  const { status, stderr } = hexcut('fuzz', file, '--runs', 1, '--seed', 1, '--threads', 1, '-o', scratch());
  expect([status, stderr]).toEqual([3, expect.stringContaining('Refused: ')]);
});
