import { expect, test } from 'vitest';
import { mesh } from '../../../dist/src/index.js';
import { shellBox, shellsOf, solidVolume, wallArea } from '../../support/invariants.js';
import { hexcut } from '../../support/outside.js';
import { CELL, distanceToSegment, projected, wallEdges } from '../../support/projection.js';
import { scratch } from '../../support/scratch.js';
import { cube } from '../../support/shapes.js';

const TILT = ['x:20', 'y:35'];

test.each([
  [{ type: 'sphere', centre: [0.1, 0, 0], radius: 0.5 }, Math.PI / 6, Math.PI],
  [{ type: 'box', bounds: [-0.5, -0.4, -0.3, 0.5, 0.4, 0.3] }, 0.48, 3.76],
  [{ type: 'cylinder', from: [0, 0, -0.5], to: [0, 0, 0.5], radius: 0.4 }, 0.16 * Math.PI, 1.12 * Math.PI],
])('%j, turned, has its volume and area', async (entity, volume, area) => {
  const { report } = await projected({ ...entity, name: 'thing' }, { rotate: TILT, method: 'auto' });
  expect(report.patches.at(-1).name).toBe('thing');
  expect(report.patches.at(-1).faces).toBeGreaterThan(area / CELL ** 2);
  expect(Math.abs(solidVolume(report) / volume - 1)).toBeLessThan(0.02);
  expect(Math.abs(wallArea(report) / area - 1)).toBeLessThan(0.02);
});

test('a plane is a floor under triangles, and the point to keep chooses its side', async () => {
  const geometry = [cube(0.5), { type: 'plane', point: [0, 0, 0], normal: [0.2, 0.1, 1], name: 'ground' }];
  const { report } = await projected(geometry, { keep: [0, 0, 0.8], layers: 2 });
  expect(report.quality.volume).toBeCloseTo(4 - 0.0625, 2);
  expect(report.patches.map(({ name }) => name)).toEqual(['xMin', 'xMax', 'yMin', 'yMax', 'zMax', 'body', 'ground']);
  await expect(mesh({ geometry })).rejects.toThrow(/the geometry has no end\. Give --domain/);
});

const WIRE = [
  [-0.5, -0.2, 0.1],
  [0.5, 0.3, -0.2],
];

test.each([
  [{ type: 'point', at: WIRE[0] }],
  [{ type: 'segment', from: WIRE[0], to: WIRE[1] }],
  [{ type: 'polyline', points: [WIRE[0], [0, 0.05, -0.05], WIRE[1]] }],
])('%j gets a wall within a cell of it', async (entity) => {
  const points = wallEdges((await projected(entity)).mesh).flat();
  expect(points.length).toBeGreaterThan(0);
  expect(Math.max(...points.map((point) => distanceToSegment(point, WIRE)))).toBeLessThan(CELL);
});

const RING = `
export const ring = ({ major, minor }) => {
  function nearest([x, y, z]) {
    const across = Math.hypot(x, y);
    const core = across > 0 ? [(major * x) / across, (major * y) / across, 0] : [major, 0, 0];
    const away = [x - core[0], y - core[1], z || 1e-12];
    return core.map((part, axis) => part + (minor * away[axis]) / Math.hypot(...away));
  }
  function meets(box) {
    const centre = [0, 1, 2].map((axis) => (box[axis] + box[axis + 3]) / 2);
    const reach = Math.hypot(...centre.map((part, axis) => part - box[axis]));
    return Math.hypot(...nearest(centre).map((part, axis) => part - centre[axis])) <= reach;
  }
  return { nearest, meets, bounds: [-1, -1, -1, 1, 1, 1].map((side) => side * (major + minor)) };
};
export const broken = { meets: () => true };`;

test("a user's own entity is meshed, and alike on one thread and on two", async () => {
  const geometry = {
    type: 'module',
    module: scratch('ring.mjs', RING),
    export: 'ring',
    parameters: { major: 0.5, minor: 0.2 },
  };
  const one = await projected(geometry, { surfaceSize: CELL / 4 });
  const two = await projected(geometry, { surfaceSize: CELL / 4, threads: 2 });
  expect(Math.abs(solidVolume(one.report) / (2 * Math.PI ** 2 * 0.5 * 0.04) - 1)).toBeLessThan(0.01);
  expect(Buffer.compare(...[one, two].map(({ mesh: { points } }) => Buffer.from(points.slice().buffer)))).toBe(0);
  await expect(projected({ ...geometry, export: 'broken' })).rejects.toThrow(/export "broken": it is not an entity/);
});

test('a case file may hold shapes, but may not run code', () => {
  const run = (entity) => hexcut('mesh', scratch('a.yaml', `geometry: [${entity}]\nsurfaceSize: 0.3`), '-o', scratch());
  expect(run('{ type: sphere, centre: [0, 0, 0], radius: 1 }').status).toBe(0);
  expect(run('{ type: module, module: ring.mjs }')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/module/),
  });
  expect(run('{ type: sphere, centre: [0, 0, 0], radus: 1 }')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/radius/),
  });
});

test.each(['cut', 'project'])('a source refines the cells near it, and no others (%s)', async (method) => {
  const line = [
    [0.5, 0.5, 0.5],
    [0.8, -0.5, 0.6],
  ];
  const { mesh: polyMesh } = await projected(cube(0.4), { method, refineSource: `${line.join(':')}:0.05:${CELL / 2}` });
  const cells = shellsOf(polyMesh)
    .map((shell) => shellBox(polyMesh, shell))
    .map(({ low, size }) => ({
      away: distanceToSegment(
        low.map((part, axis) => part + size[axis] / 2),
        line,
      ),
      isFine: Math.max(...size) < 0.501 * CELL,
      isClear: Math.max(...low.map(Math.abs)) > 0.4,
    }));
  expect(new Set(cells.filter(({ away }) => away < 0.05).map(({ isFine }) => isFine))).toEqual(new Set([true]));
  expect(cells.filter(({ away, isFine, isClear }) => away > 0.3 && isFine && isClear)).toEqual([]);
});
