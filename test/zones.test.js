import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { describe, expect, test } from 'vitest';
import { checkZones } from '../dist/src/fuzz/trials/zone-faults.js';
import { loopOf, pointOf } from '../dist/src/fuzz/trials/invariants.js';
import { box, cylinder, loft, moved, sphere, turned } from '../dist/src/fuzz/trials/shapes.js';
import { loadCase, mesh } from '../dist/src/index.js';
import { checkMesh, checkQuality, need, ROOT } from './support/outside.js';
import { scratch } from './support/scratch.js';

const named = (name, shape) => ({ ...shape, name });
const asOneSolid = (shapes) =>
  shapes.reduce((all, { positions, indices }) => ({
    positions: [...all.positions, ...positions],
    indices: [...all.indices, ...indices.map((index) => index + all.positions.length / 3)],
  }));
const volumesOf = ({ cellZones }) => Object.fromEntries(cellZones.map(({ name, volume }) => [name, volume]));
const patchOf = ({ patches }, name) => patches.find((patch) => patch.name === name);
const expectNear = (value, wanted, share) => expect(Math.abs(value / wanted - 1)).toBeLessThan(share);

async function soundMesh(options) {
  const result = await mesh({ page: false, ...options });
  expect([result.report.quality.poorFaces, checkZones(result.mesh), result.report.closedFaces]).toEqual([
    0,
    [],
    undefined,
  ]);
  return result;
}

async function sameOnAnyThreads({ output, ...options }) {
  const first = await soundMesh({ ...options, output, threads: 1 });
  for (const threads of [2, 3])
    expect(isDeepStrictEqual((await mesh({ ...options, threads })).mesh, first.mesh)).toBe(true);
  return first;
}

const BODY = named('body', turned(box([-0.3, -0.2, -0.2], [0.3, 0.2, 0.2]), [10, 20, 30]));
const BOX = { domain: [-1, -1, -1, 1, 1, 1], surfaceSize: 0.125, minSize: 0.125 };
const CORE = { type: 'box', name: 'core', bounds: [-0.6, -0.55, -0.55, 0.6, 0.55, 0.55] };
const [OF_BODY, OF_CORE] = [0.6 * 0.4 * 0.4, 1.2 * 1.1 * 1.1];

describe('zones', () => {
  test.each(['cut', 'project'])('nest, cross a side and hold a body with layers, by the %s', async (method) => {
    const slab = { type: 'box', name: 'slab', bounds: [-0.8, -0.8, -0.8, 2, 0.8, 0.8] };
    const zones = { cellZone: ['outer:slab', 'inner:core'], faceZone: 'rim:core' };
    const { report } = await soundMesh({ geometry: [BODY, CORE, slab], ...BOX, ...zones, method, layers: 2 });
    expectNear(volumesOf(report).inner, OF_CORE - OF_BODY, 0.005);
    expectNear(volumesOf(report).outer, 1.8 * 1.6 * 1.6 - OF_CORE, 0.005);
    expectNear(report.faceZones[0].area, 4 * 1.2 * 1.1 + 2 * 1.1 * 1.1, 0.005);
    expect(report.patches.filter(({ type }) => type === 'wall').map(({ name }) => name)).toEqual(['body']);
  });

  test('a sliding interface is two patches that share no point, the same on 1, 2 and 3 threads', async (context) => {
    const options = {
      geometry: [BODY, named('drum', cylinder(0.7, 1.1))],
      ...BOX,
      cellZone: 'rotor:drum',
      faceZone: 'rotor:drum:sliding:AMI1,AMI2',
    };
    const output = scratch();
    const { mesh: first, report } = await sameOnAnyThreads({ ...options, output });
    const [inner, outer] = ['AMI1', 'AMI2'].map((name) => {
      const { startFace, faces, type } = patchOf(report, name);
      expect(type).toBe('cyclicAMI');
      return new Set(first.facePoints.subarray(first.faceOffsets[startFace], first.faceOffsets[startFace + faces]));
    });
    expect([...inner].filter((point) => outer.has(point))).toEqual([]);
    need(context, 'OpenFOAM');
    expect(checkQuality(output)).toMatchObject({ ok: true, qualityFaces: 0 });
  });

  test.each([0, 3])(
    'the rims of a sliding interface of 30 sides are circles, with %i layers on a duct near it',
    async (layers) => {
      const zone = { cellZone: 'rotor:drum', faceZone: 'rotor:drum:sliding' };
      const { mesh: made } = await soundMesh({
        geometry: [BODY, named('drum', cylinder(0.7, 1.1, 30)), named('duct', cylinder(0.9, 1.8))],
        ...BOX,
        keep: [0, 0, 0.75],
        ...(layers > 0 && { layers, firstLayer: 0.025, layersOn: 'duct' }),
        ...zone,
      });
      const onRim = made.patches.slice(-2).flatMap(({ startFace, faces }) =>
        Array.from({ length: faces }, (_, face) => loopOf(made, startFace + face).map((point) => pointOf(made, point)))
          .filter((corners) => corners.some(([, , z]) => Math.abs(z) < 0.54))
          .flatMap((corners) => corners.map((corner, at) => [corner, corners.at(at - 1)]))
          .filter((ends) => ends.every(([, , z]) => Math.abs(z) > 0.549)),
      );
      const radii = onRim.flatMap(([a, b]) => [Math.hypot(a[0], a[1]), Math.hypot(a[0] + b[0], a[1] + b[1]) / 2]);
      expect(radii.length).toBeGreaterThan(200);
      // The polygon's own sides are 0.031 cells inside its corners.
      expect((Math.max(...radii) - Math.min(...radii)) / BOX.surfaceSize).toBeLessThan(0.01);
    },
  );

  test.each(['cut', 'project'])(
    'a zone that fills a length of pipe leaves the wall its name, by the %s',
    async (method) => {
      const geometry = [named('pipe', cylinder(0.5, 2)), named('filter', cylinder(0.5, 0.6))];
      const { report } = await soundMesh({
        geometry,
        inside: true,
        surfaceSize: 0.08,
        cellZone: 'porous:filter',
        method,
      });
      expect(report.patches.map(({ name }) => name)).toEqual(['pipe']);
      expectNear(volumesOf(report).porous, 0.3 * report.quality.volume, 0.005);
    },
  );

  test('the few cells that a baffle cuts off are left out, with a warning, and a whole room is kept', async () => {
    const [pocket, room] = [box([0, 0, 0], [0.125, 0.125, 0.25]), box([-0.75, -0.75, -0.75], [-0.25, -0.25, -0.25])];
    const geometry = named('cans', asOneSolid([pocket, room]));
    const { report } = await soundMesh({ geometry, ...BOX, faceZone: 'skin:cans:baffle' });
    expect(report.quality.volume).toBeCloseTo(8 - 0.125 * 0.125 * 0.25, 6);
    expect(report.warnings.join()).toMatch(/1 separate region.* 2 cell/);
  });

  test('an open sheet becomes a baffle with the area of the sheet on each side', async () => {
    const sheet = {
      name: 'sheet',
      positions: [0.7, -0.4, -0.3, 0.8, 0.4, -0.3, 0.8, 0.4, 0.3, 0.7, -0.4, 0.3],
      indices: [0, 1, 2, 0, 2, 3],
    };
    const { report } = await soundMesh({ geometry: [BODY, sheet], ...BOX, faceZone: 'plate:sheet:baffle' });
    for (const name of ['plate', 'plate_slave']) {
      expect(patchOf(report, name).type).toBe('wall');
      expectNear(patchOf(report, name).area, 0.6 * Math.hypot(0.1, 0.8), 0.02);
    }
  });

  test.each([
    [{ cellZone: ['near:core', 'far:core'] }, /far has no cell/],
    [{ cellZone: ['a:core', 'a:body'] }, /two zones are named "a"/],
    [{ cellZone: 'a:none' }, /none/],
    [{ region: ['a:0.9,0.9,0.9', 'b:-0.9,0.9,0.9'] }, /no surface parts b from a/],
  ])('%j is refused', (options, message) =>
    expect(mesh({ geometry: [BODY, CORE], ...BOX, ...options })).rejects.toThrow(message),
  );
});

describe('regions', () => {
  test("the heat sink's solids share their faces, and the air has thin layers on the sink", async (context) => {
    const output = scratch();
    const { report } = await soundMesh({ ...(await loadCase(join(ROOT, 'examples/heat-sink.yaml'))), output });
    expectNear(volumesOf(report).chip, 20 * 20 * 3e-9, 0.001);
    expectNear(volumesOf(report).sink, (40 * 30 * 3 + 3 * 40 * 3 * 14) * 1e-9, 0.001);
    expect(report.patches.map(({ name }) => name)).toEqual(['inlet', 'outlet', 'walls']);
    expect(report.layers.patches[0].coverage).toBeGreaterThan(0.95);
    need(context, 'OpenFOAM');
    expect(checkQuality(output)).toMatchObject({ ok: true, qualityFaces: 0 });
  });

  test('a turned block has thick layers on its outside alone', async () => {
    const region = ['air:0.9,0.9,0.9', 'solid:0,0,0'];
    const { report } = await sameOnAnyThreads({ geometry: BODY, ...BOX, region, layers: 2, firstLayer: 0.02 });
    expectNear(volumesOf(report).solid, OF_BODY, 0.005);
    expect(report.layers.patches[0].coverage).toBeGreaterThan(0.9);
  });

  test('boxes of one solid that overlap and share an edge are one region', async () => {
    const boxes = [box([0, 0, 0], [0.8, 0.6, 0.2]), box([0, 0, 0], [0.8, 0.2, 0.7]), box([0, 0.4, 0], [0.8, 0.6, 0.7])];
    const geometry = asOneSolid(boxes);
    const { report } = await soundMesh({ geometry, ...BOX, region: ['air:0.9,0.9,0.9', 'sink:0.4,0.3,0.1'] });
    expectNear(volumesOf(report).sink, 0.8 * (0.6 * 0.2 + 0.4 * 0.5), 0.001);
  });

  test('a core and its sleeve share all their face, though they were tessellated apart', async () => {
    const ring = (radius, z, sides) =>
      Array.from({ length: sides }, (_, at) => [
        radius * Math.cos((2 * Math.PI * at) / sides),
        radius * Math.sin((2 * Math.PI * at) / sides),
        z,
      ]);
    const [low, high] = [-0.5, 0.5];
    const rings = [ring(0.4, low, 40), ring(0.7, low, 40), ring(0.7, high, 40), ring(0.4, high, 40)];
    const indices = rings.flatMap((_, row) =>
      rings[0].flatMap((_point, at) => {
        const [a, b, c, d] = [
          [row, at],
          [row, at + 1],
          [row + 1, at + 1],
          [row + 1, at],
        ].map(([i, j]) => 40 * (i % 4) + (j % 40));
        return [a, b, c, a, c, d];
      }),
    );
    const geometry = [named('core', cylinder(0.4, 1, 56)), { name: 'sleeve', positions: rings.flat(2), indices }];
    const { report } = await soundMesh({ geometry, surfaceSize: 0.07, region: ['water:0,0,0', 'steel:0.55,0,0'] });
    expect(report.warnings).toEqual([]);
    // Its two ends are all the wall that the core has.
    expectNear(patchOf(report, 'core').area, 2 * Math.PI * 0.4 ** 2, 0.05);
    expectNear(volumesOf(report).steel, Math.PI * (0.7 ** 2 - 0.4 ** 2), 0.015);
  });

  test('the regions may be within a casing that has a fin', async () => {
    const casing = box([-0.8, -0.8, -0.8], [0.8, 0.8, 0.8]);
    const fin = { positions: [-0.8, -0.8, -0.8, -0.8, -0.8, 0.8, -0.5, -0.5, 0], indices: [0, 1, 2] };
    const geometry = [named('casing', asOneSolid([casing, fin])), BODY];
    const { report } = await soundMesh({ geometry, ...BOX, region: ['air:0.6,0.6,0.6', 'solid:0,0,0'] });
    expectNear(volumesOf(report).solid, OF_BODY, 0.005);
    const casingAlone = await mesh({ geometry: geometry[0], ...BOX, keep: [0.6, 0.6, 0.6] });
    expectNear(volumesOf(report).air, casingAlone.report.quality.volume - OF_BODY, 0.005);
  });

  test('a solid with no point stays a wall, and a cavity is a region of its own', async () => {
    const hollow = [CORE, { type: 'box', name: 'core', bounds: [-0.3, -0.3, -0.3, 0.3, 0.3, 0.3] }];
    const post = { type: 'box', name: 'post', bounds: [0.75, -0.25, -0.25, 2, 0.25, 0.25] };
    const region = ['air:-0.9,0,0', 'shell:0.45,0,0', 'cavity:0,0,0'];
    const { report } = await soundMesh({ geometry: [...hollow, post], ...BOX, region });
    expectNear(volumesOf(report).shell, OF_CORE - 0.216, 0.005);
    expectNear(volumesOf(report).cavity, 0.216, 0.005);
    expect(patchOf(report, 'post').type).toBe('wall');
  });
});

describe('periodic sides', () => {
  const CELL = { domain: [0, 0, 0, 1, 1, 1], surfaceSize: 0.08, minSize: 0.08, periodic: 'x,y,z' };
  const corners = (ball) =>
    [0, 1, 2, 3, 4, 5, 6, 7].map((corner) =>
      moved(ball(corner), [0.11 + (corner & 1), 0.04 + ((corner >> 1) & 1), (corner >> 2) - 0.13]),
    );

  test.for([0, 3])(
    'match face for face with %i layers, though the copies are tessellated differently',
    async (layers, context) => {
      const output = scratch();
      const geometry = corners((corner) => turned(sphere(0.3), [7 * corner, 11 * corner, 0]));
      const refineBox = { bounds: [0, 0.4, 0.4, 0.1, 0.6, 0.6], size: 0.04 };
      const { report } = await (layers ? sameOnAnyThreads : soundMesh)({
        geometry,
        ...CELL,
        refineBox,
        layers,
        output,
      });
      expect(report.patches.slice(0, 2).map(({ type, partner }) => [type, partner])).toEqual([
        ['cyclic', 'xMax'],
        ['cyclic', 'xMin'],
      ]);
      expectNear(report.quality.volume, 1 - (4 / 3) * Math.PI * 0.3 ** 3, 0.005);
      if (layers > 0) expect(report.layers.patches[0].coverage).toBeGreaterThan(0.95);
      need(context, 'OpenFOAM');
      expect(checkQuality(output)).toMatchObject({ ok: true, qualityFaces: 0 });
    },
  );

  test('a solid that ends in one side makes a wall of the other', async () => {
    const geometry = [0, 1].map((x) => box([x, 0.3, 0.3], [x + 0.3, 0.7, 0.7]));
    const { report } = await soundMesh({ geometry, ...CELL, periodic: 'x' });
    for (const side of ['xMin', 'xMax']) expectNear(patchOf(report, side).area, 1 - 0.16, 0.005);
  });

  test('a section is periodic too', async () => {
    const circle = (y) =>
      Array.from({ length: 65 }, (_, k) => [
        0.5 + 0.2 * Math.cos(((k % 64) * Math.PI) / 32),
        y + 0.2 * Math.sin(((k % 64) * Math.PI) / 32),
      ]);
    const geometry = [0.07, 1.07].map((y) => ({ name: 'tube', curve: circle(y) }));
    const { report } = await soundMesh({ geometry, ...CELL, surfaceSize: 0.03, minSize: 0.03, periodic: 'x,y' });
    expectNear(report.quality.volume, 1 - Math.PI * 0.04, 0.005);
  });

  test('a surface that is not periodic is refused, with the place', async () => {
    const geometry = [0, 1].map((x) => moved(sphere(0.3 + 0.03 * x), [x, 0.5, 0.5]));
    const { code, position } = await mesh({ geometry, ...CELL }).catch((error) => error);
    expect(code).toBe('not-periodic');
    expectNear(Math.hypot(position[1] - 0.5, position[2] - 0.5), 0.315, 0.08);
  });

  test("a sector's sides are a rotational pair, with its angle", async (context) => {
    const ring = (degrees) =>
      [
        [0.5, 0],
        [0.5, 0.4],
        [1, 0.4],
        [1, 0],
      ].map(([radius, z]) => [
        radius * Math.cos((degrees * Math.PI) / 180),
        radius * Math.sin((degrees * Math.PI) / 180),
        z,
      ]);
    const passage = {
      geometry: loft(Array.from({ length: 21 }, (_, step) => ring(2 * step))),
      inside: true,
      surfaceSize: 0.06,
      patchAt: ['0.75,0,0.2:low', '0.5745,0.482,0.2:high'],
    };
    const output = scratch();
    const { report } = await soundMesh({ ...passage, rotational: 'low,high:0,0,0:0,0,1', output });
    expect(['low', 'high'].map((name) => patchOf(report, name).transform.angle)).toEqual([40, -40]);
    await expect(mesh({ ...passage, rotational: 'low,high:0.3,0,0:0,0,1' })).rejects.toThrow(/no turn about that axis/);
    need(context, 'OpenFOAM');
    expect(checkQuality(output)).toMatchObject({ ok: true, qualityFaces: 0 });
    const { log } = checkMesh(output, { flags: ['-allGeometry'] });
    expect(Number(/source sum\(weights\) min:(\S+)/.exec(log)[1])).toBeGreaterThan(0.95);
  });
});
