import { describe, expect, test } from 'vitest';
import { mesh, solve } from '../../../dist/src/index.js';
import { coverageOf } from '../../support/invariants.js';
import { checkMesh, checkQuality, need } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';
import { asciiStl, box, moved, sphere, turned } from '../../support/shapes.js';

const PARTS = [
  box([-0.6, -0.2, -0.2], [-0.2, 0.2, 0.2], 'wheel_front'),
  box([0.2, -0.2, -0.2], [0.6, 0.2, 0.2], 'wheel_rear'),
  box([-0.2, 0.4, -0.2], [0.2, 0.7, 0.2], 'body'),
];
const JOB = { geometry: PARTS, domain: [-1, -1, -1, 1, 1, 1], maxSize: 0.25, surfaceSize: 0.125 };
const tableOf = async (options) =>
  (await mesh({ ...JOB, ...options })).report.patches.map(({ name, type, area }) => [name, type, +area.toFixed(6)]);

test('sides and solids are renamed, typed and joined, and each patch keeps its area', async () => {
  const patch = ['xMin:inlet', 'y*:sides:symmetry', 'wheel_*:wheels', 'zMin:body', 'zMax::wall'];
  expect(await tableOf({ patch })).toEqual([
    ['inlet', 'patch', 4],
    ['xMax', 'patch', 4],
    ['sides', 'symmetry', 8],
    ['body', 'wall', 4.8],
    ['zMax', 'wall', 4],
    ['wheels', 'wall', 1.92],
  ]);
});

test.each([
  ['body:inlet', 1],
  ['body:inlet:patch', 0],
  ['body:inlet:wall', 0],
  ['xMin:inlet', 0],
])('--patch %s gets %i warning that it is a wall', async (patch, count) => {
  const { warnings } = (await mesh({ ...JOB, patch })).report;
  expect(warnings.filter((text) => text.startsWith('inlet is of type wall'))).toHaveLength(count);
});

test('a lone * is the geometry, a later rule takes the new name, and a file goes by its own', async () => {
  const file = scratch('car.stl', asciiStl(...PARTS));
  const all = ['all', 'patch', 2.72];
  expect((await tableOf({ patch: ['*:first', 'first:all:patch'] })).slice(6)).toEqual([all]);
  expect((await tableOf({ geometry: file, patch: { match: 'car', name: 'all', type: 'patch' } })).slice(6)).toEqual([
    all,
  ]);
});

test('the report tells which patch each solid became, and finds nothing lost', async () => {
  const { report } = await mesh({ ...JOB, patch: ['wheel_*:wheels', 'xMax:wheels'] });
  expect(report.solids.map(({ name, patch }) => [name, patch])).toEqual([
    ['wheel_front', 'wheels'],
    ['wheel_rear', 'wheels'],
    ['body', 'body'],
  ]);
  expect(report.warnings).toEqual([]);
});

test('wildcards choose the walls for sizes and layers', async () => {
  const { report } = await mesh({
    ...JOB,
    patch: 'wheel_rear::patch',
    patchSize: 'b?dy:0.0625',
    layers: 2,
    layersOn: 'wheel*',
  });
  expect(report.sizes.actual.patches).toEqual([{ name: 'body', size: 0.0625 }]);
  expect(report.layers.patches.map(({ name }) => name)).toEqual(['wheel_front']);
});

test.each([
  [{ patch: 'tyre*:tyres' }, /patch: there is no patch "tyre\*"/],
  [{ patchGroup: 'car:tyre?' }, /patchGroup: there is no patch "tyre\?"/],
  [{ patchSize: 'tyre*:0.1' }, /patchSize: there is no patch "tyre\*"/],
  [{ patchSize: 'zMin:0.1' }, /--patch zMin::wall/],
  [{ patch: 'body:#calc' }, /expected a name that starts with a letter/],
  [{ patch: 'body:inlet:inflow' }, /expected the type wall, patch/],
  [{ patch: 'body:' }, /expected a new name or a type/],
  [{ patch: 'y*:sides:symmetryPlane' }, /one plane, and sides has yMin, yMax/],
  [{ patch: 'body::symmetryPlane' }, /body is not flat/],
  [{ patch: ['body:yBody', 'y*:both'] }, /joins patches of the types patch, wall/],
  [{ patchGroup: 'body:wheel*' }, /"body" is the name of a patch/],
  [{ patch: 'wheel_*::patch', layers: 1, layersOn: 'wheel*' }, /matches no wall/],
])('%j is refused', (options, message) => expect(mesh({ ...JOB, ...options })).rejects.toThrow(message));

test('OpenFOAM reads the groups, and a tilted symmetryPlane from a rounded file', async (context) => {
  need(context, 'OpenFOAM');
  const { positions, indices } = turned(box([0, 0, 0], [1, 0.5, 0.5]), [10, 20, 30]);
  const rounded = Float32Array.from(positions);
  const geometry = [
    { name: 'middle', positions: rounded, indices: indices.slice(0, 6) },
    { name: 'walls', positions: rounded, indices: indices.slice(6) },
  ];
  const output = scratch();
  const options = { patch: 'middle::symmetryPlane', patchGroup: ['all:*', 'solid:walls'] };
  const result = await mesh({ geometry, inside: true, surfaceSize: 0.06, layers: 2, output, ...options });
  expect(result.mesh.patches.map(({ groups }) => groups)).toEqual([['all'], ['all', 'solid']]);
  expect(checkMesh(output).ok).toBe(true);
});

describe.each(['cut', 'project'])('a ground, by the method %s', (method) => {
  const job = {
    geometry: [moved(sphere(0.3), [0, 0, 0.02])],
    method,
    domain: [-1, -1, 0, 1, 1, 1],
    maxSize: 0.25,
    surfaceSize: 1 / 32,
    patch: 'zMin:ground:wall',
    layers: 3,
  };

  test('has layers that join those of the body', async (context) => {
    need(context, 'OpenFOAM');
    const output = scratch();
    const result = await mesh({ ...job, firstLayer: 0.002, output });
    for (const name of ['ground', 'body']) expect(coverageOf(result.mesh, name, 3, 0.002)).toBeGreaterThan(0.97);
    expect(checkQuality(output)).toMatchObject({ ok: true, qualityFaces: 0 });
  });

  test('takes a size of its own, and layers that follow its cells', async () => {
    const { report } = await mesh({ ...job, patchSize: 'ground:0.0625' });
    const { faces, area } = report.patches.find(({ name }) => name === 'ground');
    expect(area / faces).toBeLessThan(0.0625 ** 2);
    expect(report.layers.patches[0]).toMatchObject({ name: 'ground', lastLayer: expect.closeTo(0.25) });
    expect(report.layers.patches[0].coverage).toBeGreaterThan(0.97);
  });
});

test('the solver knows a side by its new name, and takes a pattern for a boundary', async () => {
  const { report } = await solve({
    ...JOB,
    patch: ['xMin:inlet', 'z*:tunnel:wall'],
    boundaries: { 'yM*': { type: 'symmetry' } },
    flow: { mach: 0.3 },
    solver: { order: 1, residualDrop: 1 },
    adapt: { cycles: 0 },
  });
  const types = Object.fromEntries(report.boundaries.map(({ name, type }) => [name, type]));
  expect(types).toMatchObject({ inlet: 'farfield', yMin: 'symmetry', yMax: 'symmetry', tunnel: 'slip' });
  expect(report.forcePatches).toEqual(['wheel_front', 'wheel_rear', 'body']);
});
