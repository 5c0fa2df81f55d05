// Other tests rely on checkQuality to find no fault, so these plant faults for it to find.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeResult } from '../dist/src/base/output-folder.js';
import { foamFiles } from '../dist/src/formats/foam/writer.js';
import { readMesh } from '../dist/src/formats/read-mesh.js';
import { writeBlockMesh } from './support/block-mesh.js';
import { hashesIn } from './support/folders.js';
import { checkQuality, need } from './support/outside.js';
import { scratch } from './support/scratch.js';

/** Three columns of three cells. */
const blocks = (xs, size = 1) =>
  writeBlockMesh(
    scratch(),
    xs.map((x) => x * size),
    [0, size, 2 * size, 3 * size],
    () => ['walls', 'wall'],
    size,
  );

test('even cells break no rule, however small they are', (context) => {
  need(context, 'OpenFOAM');
  expect(checkQuality(blocks([0, 1, 2, 3], 1e-5))).toEqual({
    ok: true,
    qualityFaces: 0,
    qualityFaults: {},
    doubleFaces: 0,
  });
});

test('a jump in size passes checkMesh, and breaks the rule for weights; the case is left as it was', (context) => {
  need(context, 'OpenFOAM');
  const folder = blocks([0, 1, 2, 32]);
  const before = hashesIn(folder);
  const { ok, qualityFaces, qualityFaults } = checkQuality(folder);
  expect([ok, qualityFaces]).toEqual([true, 3]);
  expect(Object.entries(qualityFaults)).toEqual([[expect.stringContaining('interpolation weights'), 3]]);
  expect(hashesIn(folder)).toEqual(before);
});

test('a face that is split in two is a double face', async (context) => {
  need(context, 'OpenFOAM');
  const mesh = await readMesh(blocks([0, 1, 2, 3]));
  const [a, b, c, d, ...rest] = mesh.facePoints;
  const folder = scratch();
  const split = {
    ...mesh,
    facePoints: Int32Array.of(a, b, c, a, c, d, ...rest),
    faceOffsets: Int32Array.of(0, 3, ...mesh.faceOffsets.subarray(1).map((offset) => offset + 2)),
    owner: Int32Array.of(mesh.owner[0], ...mesh.owner),
    neighbour: Int32Array.of(mesh.neighbour[0], ...mesh.neighbour),
    // A 2D mesh may have no diagonal edge, so the empty patch becomes a wall.
    patches: mesh.patches.map((patch) => ({ ...patch, type: 'wall', startFace: patch.startFace + 1 })),
  };
  writeResult(folder, foamFiles(split, false));
  expect(checkQuality(folder)).toMatchObject({ ok: true, doubleFaces: 1 });
});

test('inverted cells are not ok, and a mesh that cannot be read is an error', (context) => {
  need(context, 'OpenFOAM');
  const folder = blocks([0, 2, 1, 3]);
  expect(checkQuality(folder).ok).toBe(false);
  writeFileSync(join(folder, 'constant/polyMesh/points'), '');
  expect(() => checkQuality(folder)).toThrow('did not apply the quality rules');
});
