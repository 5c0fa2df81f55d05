import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { batch, loadCase, tunnel } from '../../../dist/src/index.js';
import { hexcut, ROOT } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';
import { asciiStl, box, mapped, moved, sphere } from '../../support/shapes.js';
import { CART, CART_BODY, COARSE, hill } from '../../support/tunnels.js';

const AHMED = await loadCase(join(ROOT, 'examples/ahmed.yaml'));
const AHMED_AREA = 0.389 * 0.288;
const run = async (options) => (await tunnel({ speed: 10, ...COARSE, ...options })).report;
const plan = async (options) => (await tunnel({ speed: 10, ...COARSE, ...options, dryRun: true })).report;
const near = (values, digits = 6) => values.map((value) => expect.closeTo(value, digits));
const typesOf = ({ patches }) => Object.fromEntries(patches.map(({ name, type }) => [name, type]));
const textOf = (folder, path) => readFileSync(join(folder, path), 'utf8');
const conditionOf = (folder, field, patch) =>
  new RegExp(`\\n    ${patch}\\n    \\{([^}]*)\\}`).exec(textOf(folder, `0/${field}`))[1];
const vectorsIn = (text) => Array.from(text.matchAll(/\((\S+) (\S+) (\S+)\)/g), (match) => match.slice(1).map(Number));
const centresOf = ({ patches, points, faceOffsets, facePoints }, name) => {
  const { startFace, faces } = patches.find((patch) => patch.name === name);
  return Array.from({ length: faces }, (_, index) => {
    const loop = facePoints.subarray(faceOffsets[startFace + index], faceOffsets[startFace + index + 1]);
    return [0, 1, 2].map((axis) => loop.reduce((sum, point) => sum + points[3 * point + axis], 0) / loop.length);
  });
};

test("the page gives the tunnel's conditions", async () => {
  const output = scratch();
  await run({ ...CART, page: true, output });
  expect(textOf(output, 'report.html')).toMatch(/Wind tunnel.*10 m\/s along \+x.*frontal area.*rad\/s/s);
});

test('the Ahmed body gets a tunnel, layers on itself and the ground, and its published frontal area', async () => {
  const report = await run({ ...AHMED, layers: 4, fineness: 0.3 });
  expect(typesOf(report)).toEqual({ inlet: 'patch', outlet: 'patch', farField: 'patch', ground: 'wall', body: 'wall' });
  expect(report.tunnel).toMatchObject({
    frontalArea: expect.closeTo(AHMED_AREA, 5),
    reference: { length: 1.044, centre: near([0.522, 0, 0]) },
    ground: { height: 0, moving: false },
    bodyPatches: ['body'],
  });
  expect(report.tunnel.blockage).toBeLessThan(0.01);
  expect(report.layers.patches.map(({ name, coverage }) => [name, coverage > 0.97])).toEqual([
    ['ground', true],
    ['body', true],
  ]);
  expect(report.quality.poorFaces).toBe(0);
});

test.for([
  ['a first layer by y+', { speed: 2 }, { layers: 7, firstLayer: expect.closeTo(0.011436, 5) }],
  ['a first layer no thinner than 1/30 of a cell', { speed: 90 }, { layers: 8, firstLayer: expect.closeTo(0.1 / 30) }],
  ['room for four in a slow stream', { speed: 0.01 }, { layers: 4, firstLayer: expect.closeTo(0.05 / 1.25 ** 3) }],
])('the body gets %s', async ([, options, layers]) => {
  const report = await run({
    geometry: box([0, 0, 0], [1, 1, 1]),
    ground: 'none',
    half: true,
    layers: undefined,
    fineness: 0.173,
    ...options,
  });
  expect([report.sizes.surfaceSize, report.layers.patches]).toMatchObject([0.1, [layers]]);
});

test('the frontal area counts overlaps once, and leaves out what is under the ground', async () => {
  const geometry = [box([0, 0, -0.1], [1, 1, 1], 'front'), box([2, 0.5, -0.1], [3, 2, 0.5], 'back')];
  expect((await run({ geometry, ground: 0 })).tunnel.frontalArea).toBeCloseTo(1.5, 2);
});

test.for([
  ['a whole body', CART_BODY, 0, 1],
  ['a body off the axis', moved(CART_BODY, [0, 3, 0]), 3, 1],
  ['half a body', box([0, -0.5, 0.3], [3, 0, 1]), 0, 4, { centreline: 0 }],
])("a half model of %s has the whole one's area, and half of it in the solver", async ([, geometry, y, side, more]) => {
  const output = scratch();
  const report = await run({ geometry, half: true, ground: 0, output, ...more });
  expect([typesOf(report).symmetry, report.domain[side]]).toEqual(['symmetryPlane', y]);
  expect(report.tunnel.frontalArea).toBeCloseTo(0.7, 3);
  expect(textOf(output, 'system/controlDict')).toContain('Aref 0.35;');
});

test('a body in millimetres with y up and its nose to +z is the same body', async () => {
  const geometry = mapped(CART_BODY, ([x, y, z]) => [-1000 * y, 1000 * z, -1000 * x]);
  const turned = await run({ geometry, scale: 0.001, up: 'y', nose: '+z', ground: 0 });
  const plain = await run({ geometry: CART_BODY, ground: 0 });
  expect(turned.domain).toEqual(near(plain.domain));
  expect(turned.tunnel.reference).toEqual(plain.tunnel.reference);
});

test('incidence lifts the nose and yaw turns it to the right, and neither changes the reference', async () => {
  const { mesh, report } = await tunnel({
    ...COARSE,
    geometry: CART_BODY,
    speed: 10,
    ground: 'none',
    alpha: 20,
    yaw: 30,
  });
  const [, y, z] = centresOf(mesh, 'body').toSorted((a, b) => a[0] - b[0])[0];
  expect([y > 0.2, z > 0.8]).toEqual([true, true]);
  expect(report.tunnel.reference).toMatchObject({ area: expect.closeTo(0.7, 3), length: 3 });
  const [yaw, alpha] = [30, 20].map((degrees) => (degrees * Math.PI) / 180);
  expect(report.tunnel.bodyAxes[0]).toEqual(
    near([Math.cos(alpha) * Math.cos(yaw), -Math.cos(alpha) * Math.sin(yaw), -Math.sin(alpha)]),
  );
});

describe('the ground', () => {
  const house = box([-5, -5, 0], [5, 5, 10], 'house');
  const plate = box([-40, -40, -1], [40, 40, 0], 'ground');

  test.for([
    ['a body that stands on z = 0', { geometry: house }, 0],
    ['a body round the origin', { geometry: sphere(1) }, undefined],
    ['a body that is told to fly', { geometry: house, ground: 'none' }, undefined],
    ['the lowest point', { geometry: moved(house, [0, 0, 70]), ground: 'lowest' }, 70],
    ['a plate under the body', { geometry: [house, plate].map((part) => moved(part, [0, 0, 7])) }, 7],
    ['a plate in the same solid', { geometry: [house, { ...plate, name: 'house' }] }, 0],
  ])('for %s', async ([, options, height]) => {
    const { tunnel: found, domain } = await run(options);
    expect(found.ground?.height).toBe(height);
    if (height !== undefined)
      expect([domain[2], found.bodyPatches, found.frontalArea]).toEqual([height, ['house'], 100]);
  });

  test('a solid may have the name of a side', async () => {
    const report = await run({ geometry: { ...house, name: 'inlet' } });
    expect(typesOf(report)).toMatchObject({ inlet: 'wall', tunnel_inlet: 'patch' });
    expect(report.tunnel.bodyPatches).toEqual(['inlet']);
  });

  test.for([0, 40])('a terrain closes the domain at a yaw of %d°, and bears none of the forces', async (yaw) => {
    const tower = box([-10, -10, 5], [10, 10, 60], 'tower');
    const report = await run({ geometry: [hill(), tower], yaw });
    expect(report.tunnel).toMatchObject({ ground: { patches: ['hill'] }, bodyPatches: ['tower'] });
    expect(report.domain[3] - report.domain[0]).toBeGreaterThan(yaw === 0 ? 380 : 260);
    expect(report.quality.volume).toBeLessThan(
      (report.domain[3] - report.domain[0]) * (report.domain[4] - report.domain[1]) * report.domain[5],
    );
    expect(report.warnings).toEqual([expect.stringContaining('terrain: hill')]);
  });

  test('a wind has a logarithmic profile over the terrain', async () => {
    const output = scratch();
    const geometry = mapped(hill(0), ([x, y]) => [x, y, 500 + 0.1 * y]);
    const { mesh } = await tunnel({ ...COARSE, geometry, speed: 8, roughness: 0.1, output });
    const expected = centresOf(mesh, 'inlet').map(
      ([, y, z]) => (8 * Math.log1p((z - 500 - 0.1 * y) / 0.1)) / Math.log(101),
    );
    expect(vectorsIn(conditionOf(output, 'U', 'inlet')).map(([speed]) => speed)).toEqual(near(expected, 2));
    expect(conditionOf(output, 'nut', 'hill')).toContain('Ks uniform 0.98;');
  });
});

describe('wheels', () => {
  test('each turns about its own axle, and its tread moves with the road', async () => {
    const output = scratch();
    const report = await run({ ...CART, yaw: 10, output });
    expect(report.tunnel.axles.map(({ patches, radius }) => [patches, radius])).toEqual([
      [['wheelFront'], expect.closeTo(0.38)],
      [['wheelRear'], expect.closeTo(0.28)],
    ]);
    const [road] = vectorsIn(conditionOf(output, 'U', 'ground'));
    expect(road).toEqual(near([10 * Math.cos(Math.PI / 18), -10 * Math.sin(Math.PI / 18), 0]));
    for (const patch of ['wheelFront', 'wheelRear']) {
      const condition = conditionOf(output, 'U', patch);
      const [origin, axis] = vectorsIn(condition);
      const omega = Number(/omega (\S+);/.exec(condition)[1]);
      expect([-omega * axis[1] * origin[2], omega * axis[0] * origin[2], 0]).toEqual(near(road));
    }
  });

  test('they stand on a ground if none is given', async () => {
    const { domain } = await plan({ ...CART, ground: undefined, translate: [0, 0, -0.4] });
    expect(domain[2]).toBeCloseTo(-0.42, 9);
  });

  test('one patch may hold the wheels of two axles', async () => {
    const output = scratch();
    const { mesh } = await tunnel({ ...COARSE, ...CART, patch: 'wheel*:wheels', fineness: 0.25, output });
    const velocities = vectorsIn(conditionOf(output, 'U', 'wheels'));
    const outerSides = centresOf(mesh, 'wheels').flatMap(([x, y, z], face) => {
      const [axle, radius] = x < 1.5 ? [0.6, 0.38] : [2.4, 0.28];
      const isOnSide = Math.abs(Math.abs(y) - 0.9) < 1e-6;
      return isOnSide ? [[velocities[face], [(10 * (radius - z)) / radius, 0, (10 * (x - axle)) / radius]]] : [];
    });
    expect(outerSides.length).toBeGreaterThan(20);
    for (const [given, right] of outerSides) expect(given).toEqual(near(right, 2));
  });
});

test.for([
  [{ geometry: Buffer.from(asciiStl(box([0, -900, 0], [4500, 900, 1400]))) }, /add --scale 0.001/],
  [{ geometry: CART_BODY }, /0.3 over z = 0, and is in free air/],
  [{ geometry: box([0, 0, -5], [10, 30, 5]) }, /starts at y = 0.*--up y/],
  [{ geometry: box([0, 50, 200], [10, 60, 230]) }, /flat base at z = 200/],
  [{ geometry: CART_BODY, ground: 0.6 }, /hides 43 %/],
  [{ geometry: CART_BODY, ground: 0, speed: 250 }, /over Mach 0.3/],
  [{ ...CART, wheel: [], ground: 'none', rotate: 'x:-90' }, /add --up y/],
  [{ geometry: [CART_BODY, box([1, 0, 1], [2.5, 0.5, 2])], ground: 0, half: true }, /not symmetric/],
])('a likely mistake gets a warning: %#', async ([options, warning]) =>
  expect((await plan(options)).warnings).toEqual([expect.stringMatching(warning)]),
);

test.for([
  [{ half: true, yaw: 5 }, /cannot be yawed/],
  [{ ground: 2 }, /is over the body/],
  [{ ground: 'low' }, /a height, lowest or none/],
  [{ movingGround: true }, /no level ground to move/],
  [{ roughness: 0.1 }, /there is none/],
  [{ wheel: 'body' }, /is no wheel/],
  [{ wheel: 'tyre*' }, /there is no patch "tyre\*"/],
  [{ up: 'x' }, /same axis/],
  [{ half: true, centreline: 9 }, /misses the body/],
  [{ patch: 'xMin:front' }, /would have no conditions/],
  [{ geometry: { type: 'sphere', centre: [0, 0, 0], radius: 1 } }, /cannot take the shape/],
  [{ geometry: 'naca0012' }, /2D section/],
])('%j is refused', ([options, message]) =>
  expect(plan(Object.assign({ geometry: CART_BODY }, options))).rejects.toMatchObject({
    exitCode: 2,
    message: expect.stringMatching(message),
  }),
);

test('the command sums up the case, and --force keeps an edited file aside', () => {
  const output = scratch();
  const flags = [
    'tunnel',
    join(ROOT, 'examples/ahmed.yaml'),
    '--fineness',
    0.15,
    '--half',
    '--moving-ground',
    '-o',
    output,
  ];
  expect(hexcut(...flags).stdout).toMatch(
    /Re 2.78e\+6, a half model[^]*ground {3}moving, at z = 0[^]*frontal area 0.112;/,
  );
  appendFileSync(join(output, 'system/fvSchemes'), '// mine\n');
  expect(hexcut(...flags, '--force').status).toBe(0);
  expect(textOf(output, 'kept-aside/system/fvSchemes')).toContain('// mine');
  expect(existsSync(join(output, 'kept-aside/system/fvSolution'))).toBe(false);
});

test('a batch sweeps a tunnel, and a job with only the keys of a mesh stays a mesh', async () => {
  const [output, other] = [scratch(), scratch()];
  await batch({ jobs: [{ ...AHMED, ...COARSE }], sweep: { yaw: [0, 10] }, output });
  const reportOf = (folder, name) => JSON.parse(textOf(join(folder, name), 'report.json'));
  expect(['ahmed_yaw-0', 'ahmed_yaw-10'].map((name) => reportOf(output, name).tunnel.yaw)).toEqual([0, 10]);
  const plain = { geometry: AHMED.geometry, speed: 40, surfaceSize: 0.1, page: false };
  await batch({
    jobs: [
      { ...plain, name: 'a' },
      { ...plain, name: 'b', tunnel: 'no' },
    ],
    output: other,
  });
  expect(['a', 'b'].map((name) => reportOf(other, name).command)).toEqual(['mesh', 'mesh']);
});
