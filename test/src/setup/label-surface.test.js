import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { inspect, mesh } from '../../../dist/src/index.js';
import { coverageOf } from '../../support/invariants.js';
import { checkQuality, DATA, need } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';
import { box, cylinder, loft, mapped, moved, prism, sphere, trianglesOf } from '../../support/shapes.js';

const SIDES = 48;
const circle = (radius, heightAt) =>
  Array.from({ length: SIDES }, (_, k) => {
    const angle = (2 * Math.PI * k) / SIDES;
    return [radius * Math.cos(angle), radius * Math.sin(angle), heightAt(angle)];
  });
const ring = (radius, z) => circle(radius, () => z);
const discArea = (radius) => (SIDES / 2) * radius ** 2 * Math.sin((2 * Math.PI) / SIDES);
const soup = (name, triangles) => ({ name, positions: triangles.flat(2) });
const tube = (rings, name = 'pipe') => soup(name, trianglesOf(loft(rings)).slice(0, -2 * SIDES));
const CONE = tube([ring(0.5, 0), ring(0.4, 1), ring(0.3, 2)]);
const TILT = ['x:25', 'y:-40'];

const near = (value, share = 0.01) => expect.toSatisfy((found) => Math.abs(found / value - 1) < share);
const inside = (options) => mesh({ inside: true, surfaceSize: 0.08, ...options });
const patchesOf = ({ report }) =>
  Object.fromEntries(report.patches.map(({ name, type, area }) => [name, [type, area]]));

describe.each(['cut', 'project'])('by the method %s', (method) => {
  test('open ends become patches, the largest first, and the layers run up to them', async (context) => {
    need(context, 'OpenFOAM');
    const output = scratch();
    const result = await inside({
      geometry: CONE,
      capEnds: true,
      rotate: TILT,
      method,
      layers: 3,
      firstLayer: 0.005,
      output,
    });
    expect(patchesOf(result)).toMatchObject({
      cap0: ['patch', near(discArea(0.5), 0.02)],
      cap1: ['patch', near(discArea(0.3), 0.02)],
    });
    expect(result.report.layers.patches.map(({ name }) => name)).toEqual(['pipe']);
    expect(coverageOf(result.mesh, 'pipe', 3, 0.005)).toBeGreaterThan(0.97);
    expect(checkQuality(output)).toMatchObject({ ok: true, qualityFaces: 0 });
  });

  test('sheets become parts of the wall that they lie on', async () => {
    const quad = (name, [a, b, c, d]) =>
      soup(name, [
        [a, b, c],
        [a, c, d],
      ]);
    const door = quad('door', [
      [0, 0.3, 0],
      [0, 0.7, 0],
      [0, 0.7, 0.8],
      [0, 0.3, 0.8],
    ]);
    const end = quad('end', [
      [2, 0, 0],
      [2, 1, 0],
      [2, 1, 1],
      [2, 0, 1],
    ]);
    const vent = soup(
      'vent',
      trianglesOf(moved(cylinder(0.2, 1), [1, 0.5, 0.5005]))
        .slice(-2 * SIDES)
        .filter(([[, , z]]) => z > 1),
    );
    const result = await inside({
      geometry: [box([0, 0, 0], [2, 1, 1], 'room'), door, end, vent],
      rotate: TILT,
      method,
    });
    expect(patchesOf(result)).toEqual({
      room: ['wall', near(10 - 0.32 - 1 - discArea(0.2))],
      door: ['wall', near(0.32, 0.02)],
      end: ['wall', near(1, 0.02)],
      vent: ['wall', near(discArea(0.2), 0.02)],
    });
  });
});

test('a sheet with facets of its own lies on a curved wall, and one that stands clear does not', async () => {
  const strip = (radius) =>
    soup(
      'heater',
      Array.from({ length: 7 }, (_, k) => {
        const [a, b] = [k, k + 1].map((step) => [radius * Math.cos(0.1 + step / 7), radius * Math.sin(0.1 + step / 7)]);
        return [
          [
            [...a, -0.3],
            [...b, -0.3],
            [...b, 0.3],
          ],
          [
            [...a, -0.3],
            [...b, 0.3],
            [...a, 0.3],
          ],
        ];
      }).flat(),
    );
  const lying = await inside({ geometry: [cylinder(0.5, 1), strip(0.5)] });
  expect([lying.report.method, patchesOf(lying).heater[1]]).toEqual(['cut', near(0.3, 0.02)]);
  expect((await inspect({ geometry: [cylinder(0.5, 1), strip(0.4)], inside: true })).method).toBe('project');
});

test('a ragged end gets a flat cap, and a missing triangle gets none', async () => {
  const ragged = tube([
    ring(0.5, 0),
    ring(0.5, 0.05),
    ring(0.5, 0.1),
    circle(0.5, (angle) => 2 + 0.1 * Math.sin(3 * angle)),
  ]);
  const holed = { ...ragged, positions: ragged.positions.toSpliced(9 * 2 * SIDES + 9, 9) };
  const result = await inside({ geometry: holed, capEnds: true, patch: 'cap1::symmetryPlane' });
  expect(Object.keys(patchesOf(result))).toEqual(['pipe', 'cap0', 'cap1']);
  expect(patchesOf(result).cap1[1]).toEqual(near(discArea(0.5)));
});

test('an annular duct gets rings', async () => {
  const geometry = [tube([ring(0.5, 0), ring(0.5, 1)], 'casing'), tube([ring(0.25, 0), ring(0.25, 1)], 'hub')];
  const result = await inside({ geometry, capEnds: true, surfaceSize: 0.04 });
  const area = discArea(0.5) - discArea(0.25);
  expect(patchesOf(result)).toMatchObject({ cap0: ['patch', near(area)], cap1: ['patch', near(area)] });
  expect(result.report.quality.volume).toEqual(near(area));
});

test('a pipe with a thick wall gives its bore, with its step and what stands in it', async () => {
  const section = [
    [0.5, 0],
    [0.6, 0],
    [0.6, 2],
    [0.3, 2],
    [0.3, 1],
    [0.5, 1],
  ];
  const pipe = loft(
    section.map(([radius, z]) => ring(radius, z)),
    { wraps: true, name: 'pipe' },
  );
  const geometry = [pipe, box([-0.2, -0.2, 0.3], [0.2, 0.2, 0.7], 'valve'), box([1, 1, 0], [2, 2, 3], 'stand')];
  const result = await inside({ geometry, capEnds: true, rotate: TILT, surfaceSize: 0.05 });
  expect(Object.keys(patchesOf(result))).toEqual(['pipe', 'valve', 'cap0', 'cap1']);
  expect(result.report.quality.volume).toEqual(near(discArea(0.5) + discArea(0.3) - 0.064));
  expect(result.report.warnings).toContainEqual(expect.stringMatching(/a solid with a bore/));
  const { openEnds } = await inspect({ geometry, inside: true, capEnds: true, rotate: TILT });
  expect(openEnds).toMatchObject([
    { patch: 'cap0', area: near(discArea(0.5)) },
    { patch: 'cap1', area: near(discArea(0.3)) },
  ]);
});

test('the points that inspect lists name the pieces and the caps, after the geometry has moved', async () => {
  const placing = { scale: 2, rotate: TILT, translate: [5, 0, -3] };
  const half = soup(
    'pipe',
    [...trianglesOf(loft([ring(0.5, 0), ring(0.3, 2)]))].filter((corners) => corners.some(([, , z]) => z < 2)),
  );
  const { pieces, openEnds } = await inspect({ geometry: half, ...placing });
  expect(pieces.largest.map(({ isFlat }) => isFlat)).toEqual([false, true]);
  expect([pieces.largest[1].area, openEnds[0].area]).toEqual([
    near(4 * discArea(0.5), 1e-9),
    near(4 * discArea(0.3), 1e-9),
  ]);
  const patchAt = [`${pieces.largest[1].point.join()}:inlet:patch`, { at: openEnds[0].point, name: 'outlet' }];
  const result = await inside({ geometry: half, ...placing, capEnds: true, patchAt, surfaceSize: 0.16 });
  expect(patchesOf(result)).toMatchObject({
    inlet: ['patch', near(4 * discArea(0.5))],
    outlet: ['patch', near(4 * discArea(0.3), 0.02)],
  });
  expect(result.report.warnings).toEqual([]);
});

test('points with one name make one patch', async () => {
  const patchAt = ['0,0.5,0.5:ends:patch', '2,0.5,0.5:ends'];
  expect(patchesOf(await inside({ geometry: box([0, 0, 0], [2, 1, 1]), patchAt }))).toEqual({
    body: ['wall', near(8)],
    ends: ['patch', near(2)],
  });
});

test('an extension adds a straight duct with layers, whichever way the triangles face', async () => {
  const options = {
    capEnds: true,
    patch: 'cap0:inlet',
    extend: ['inlet:1', 'cap1:2'],
    layers: 2,
    firstLayer: 0.005,
    rotate: TILT,
  };
  for (const geometry of [CONE, mapped(CONE, ([x, y, z]) => [-x, y, z])]) {
    const [plain, longer] = [
      await inside({ ...options, geometry, extend: [] }),
      await inside({ ...options, geometry }),
    ];
    expect(longer.report.quality.volume - plain.report.quality.volume).toEqual(near(discArea(0.5) + 2 * discArea(0.3)));
    expect(coverageOf(longer.mesh, 'pipe', 2, 0.005)).toBeGreaterThan(0.97);
  }
});

test('in a flow round a body, an extension goes into the body', async () => {
  const vent = soup('exhaust', trianglesOf(box([1, 0.25, 0.25], [1, 0.75, 0.75])).slice(6, 8));
  const job = { geometry: [box([0, 0, 0], [1, 1, 1]), vent], domain: [-1, -1, -1, 2, 2, 2], surfaceSize: 0.125 };
  expect((await mesh({ ...job, extend: 'exhaust:0.4' })).report.quality.volume).toBeCloseTo(26.1, 6);
  await expect(mesh({ ...job, extend: 'exhaust:1.5' })).rejects.toThrow(/beyond "exhaust", .* runs into the surface/);
});

test.each([
  [{ geometry: CONE }, /2 open ends, and --cap-ends/],
  [{ geometry: sphere(0.5), capEnds: true }, /no open end.*--patch-at/],
  [{ geometry: CONE, capEnds: true, extend: 'pipe:1' }, /"pipe" is no flat opening/],
  [{ geometry: CONE, capEnds: true, extend: 'inlet:1' }, /extend: there is no patch "inlet"/],
  [{ geometry: prism(ring(0.5, 0), 0, 1), patchAt: ['0,0,0:a', '0.1,0,0:b'] }, /a and b are on one smooth piece/],
])('refusal %#', (options, message) => expect(inside(options)).rejects.toThrow(message));

test('the wall of an aorta alone gets five caps, as large as its own openings', async (context) => {
  need(context, 'the data folder');
  const folder = join(DATA, 'geometry/internal/aorta_patient1');
  const { openEnds } = await inspect({ geometry: join(folder, 'wall_aorta.stl.gz') });
  const given = ['inlet', 'outlet4', 'outlet1', 'outlet2', 'outlet3'].map((name) => join(folder, `${name}.stl`));
  const { solids } = await inspect({ geometry: given });
  expect(openEnds.map(({ area }) => area)).toEqual(solids.map(({ area }) => near(area, 1e-3)));
});

test('boundary.vtu has every boundary face, and the names of the patches', async () => {
  const output = scratch();
  const { report } = await inside({ geometry: CONE, capEnds: true, format: 'vtu', output });
  const text = readFileSync(join(output, 'boundary.vtu'), 'latin1');
  const codes = /Name="patchNames"[^>]*>([^<]*)/.exec(text)[1].split(' ');
  expect(String.fromCharCode(...codes)).toBe('pipe\0cap0\0cap1\0');
  expect(text).toContain(`NumberOfCells="${report.patches.reduce((faces, patch) => faces + patch.faces, 0)}"`);
});
