import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { identity, sum } from '../../../dist/kernels/basic/lists.js';
import { cross, dot, vectorAt } from '../../../dist/kernels/basic/vector.js';
import { areasOf } from '../../../dist/kernels/surface/triangles.js';
import { readGeometry, readParts } from '../../../dist/src/formats/surface/index.js';
import { DATA, need, runFoam, TUTORIALS } from '../../support/outside.js';
import { EDGE_MESH, POLYGON_FILES } from '../../support/polygon-files.js';
import { namesOf, read } from '../../support/reading.js';
import { scratch } from '../../support/scratch.js';

function volumeIn({ xyz, count }) {
  let volume = 0;
  for (let at = 0; at < 3 * count; at += 3)
    volume += dot(vectorAt(xyz, at), cross(vectorAt(xyz, at + 1), vectorAt(xyz, at + 2)));
  return volume / 6;
}

test.each(POLYGON_FILES)('%s gives its volume and names, gzipped too', async (name, contents, names) => {
  for (const soup of [await read(name, contents), await read(`${String(name)}.gz`, gzipSync(contents))])
    expect([soup.count, volumeIn(soup), namesOf(soup), soup.warnings]).toEqual([6, 8, names, []]);
});

test.each(POLYGON_FILES)('half of %s is refused', (name, contents) =>
  expect(read(name, Buffer.from(contents).subarray(0, contents.length / 2))).rejects.toMatchObject({
    name: 'InputError',
  }),
);

test('an eMesh gives feature edges beside a surface, and is refused alone', async () => {
  const edges = scratch('a.eMesh', EDGE_MESH);
  const { featureEdges } = await readGeometry([edges, scratch('a.ply', POLYGON_FILES[0][1])]);
  expect(featureEdges.flat(2)).toEqual([-1, 0, 0, 1, 0, 0, 1, 0, 0, 0.5, 1, 6]);
  await expect(readGeometry([edges])).rejects.toThrow(/only feature edges/);
});

test.each([
  ['has no edges, as that of a sphere', '0()\n0()', 0],
  ['has an edge of no length, written as a uniform list', '2((0 0 0) (1 0 0))\n2(2{1} (0 1))', 1],
])('an eMesh is read that %s', async (_, lists, edges) => {
  const file = scratch('a.eMesh', `FoamFile { format ascii; class featureEdgeMesh; }\n${lists}`);
  const { featureEdges } = await readGeometry([file, scratch('a.ply', POLYGON_FILES[0][1])]);
  expect(featureEdges).toHaveLength(edges);
});

test.each([
  ['a.3mf', 'PK\x03\x04\0\0', /is 3MF.*STL/s],
  ['a.glb', 'glTF\x02\0\0\0', /is glTF.*STL/s],
  ['a.gltf', '{"asset": {"version": "2.0"}}', /is glTF.*STL/s],
  ['a.nas', 'GRID,1,7,0.,0.,0.\n', /local coordinate system/],
  ['a.nas', "BEGIN BULK\nINCLUDE 'b.nas'\n", /includes another file/],
])('%s is refused with the cause (%#)', (name, contents, message) =>
  expect(read(name, contents)).rejects.toThrow(message),
);

test.for(['vtp', 'ply', 'nas', 'fms'])('the half cube in %s has its volume', async (extension, context) => {
  need(context, 'the data folder');
  expect(volumeIn(await readGeometry([join(DATA, 'cases', `half-cube.${extension}`)]))).toBeCloseTo(0.125, 12);
});

test.for(['channel', 'cylinder'])(
  "the tutorials' %s.vtk has the area that OpenFOAM gives it",
  async (name, context) => {
    need(context, 'OpenFOAM', "OpenFOAM's examples");
    const file = join(TUTORIALS, `resources/geometry/${name}.vtk.gz`);
    const { xyz, count } = await readGeometry([file]);
    const [, area] = /^area\s*: (\S+)/m.exec(runFoam('surfaceMeshInfo', file).stdout);
    expect(sum(areasOf({ xyz, triangles: identity(3 * count) })) / Number(area)).toBeCloseTo(1, 5);
  },
);

test('a binary eMesh gives the same edges', async () => {
  const head = 'FoamFile { format binary; class featureEdgeMesh; }\n2(';
  const parts = [head, Float64Array.of(0, 0, 0, 1, 2, 3).buffer, ')\n1(', Int32Array.of(1, 0).buffer, ')\n'];
  const { featureEdges } = await readParts(
    [scratch('a.eMesh', Buffer.concat(parts.map((part) => Buffer.from(part))))],
    {},
  );
  expect(featureEdges.flat(2)).toEqual([1, 2, 3, 0, 0, 0]);
});
