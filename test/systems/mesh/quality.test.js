import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { writeResult } from '../../../dist/src/base/output-folder.js';
import { foamFiles } from '../../../dist/src/formats/foam/writer.js';
import { check, mesh } from '../../../dist/src/index.js';
import { checkMesh, hexcut, need, runFoam } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';
import { cube, torus, turned } from '../../support/shapes.js';
import { meshTutorial } from '../../support/tutorials.js';

const FIGURES = [
  'maxNonOrthogonality',
  'meanNonOrthogonality',
  'maxSkewness',
  'maxAspectRatio',
  'minFaceArea',
  'minVolume',
  'maxVolume',
  'volume',
];

async function expectAgreement(folder) {
  const ours = await check(folder);
  const theirs = checkMesh(folder);
  expect([ours.quality.valid, ours.cells, ours.regions]).toEqual([theirs.ok, theirs.cells, theirs.regions]);
  // checkMesh prints six digits unless the case asks for more.
  for (const figure of FIGURES) expect(Math.abs(ours.quality[figure] / theirs[figure] - 1), figure).toBeLessThan(1e-5);
}

test.for([false, true])(
  "the validator gives checkMesh's figures for hexcut's mesh (ASCII: %s)",
  async (ascii, context) => {
    need(context, 'OpenFOAM');
    const output = scratch();
    await mesh({
      geometry: [turned(cube(3), [10, 20, 30]), turned(torus(3, 1), [40, 10, 0])],
      surfaceSize: 0.3,
      ascii,
      output,
    });
    await expectAgreement(output);
  },
);

test("the validator gives checkMesh's figures for snappyHexMesh's mesh, in each form that OpenFOAM saves", async (context) => {
  need(context, 'OpenFOAM', "OpenFOAM's examples");
  const folder = scratch();
  meshTutorial('flange', folder);
  await expectAgreement(folder);
  for (const [format, compression] of [
    ['binary', 'off'],
    ['ascii', 'on'],
  ]) {
    const controlDict = join(folder, 'system', 'controlDict');
    writeFileSync(
      controlDict,
      `${readFileSync(controlDict, 'utf8')}\nwriteFormat ${format};\nwriteCompression ${compression};\n`,
    );
    expect(runFoam('foamFormatConvert', '-constant', '-case', folder).status).toBe(0);
    await expectAgreement(folder);
  }
  expect(readdirSync(join(folder, 'constant', 'polyMesh'))).toContain('points.gz');
});

const centreOf = ({ points }) =>
  3 *
  Array.from({ length: points.length / 3 }, (_, point) => point).find((point) =>
    [0, 1, 2].every((axis) => points[3 * point + axis] === 2),
  );
const swap = (values, a, b) => ([values[a], values[b]] = [values[b], values[a]]);

/** Each damages a mesh of unit cubes. */
const DAMAGE = {
  'open cell': ({ facePoints }) => facePoints.subarray(0, 4).reverse(),
  'face with an inverted pyramid': (polyMesh) => (polyMesh.points[centreOf(polyMesh)] += 2.5),
  'cell without positive volume': ({ points }) =>
    points.forEach((value, at) => at % 3 === 0 && value === 3 && (points[at] = 1.5)),
  'cell with an aspect ratio over 1000': ({ points }) =>
    points.forEach((value, at) => at % 3 === 0 && value === 3 && (points[at] = 2.0005)),
  'face with a skewness over 4': ({ points }) =>
    points.forEach((value, at) => at % 3 === 2 && value === 4 && (points[at - 2] += 9)),
  'face with no area': ({ points }) => points.forEach((value, at) => at % 3 === 0 && value === 3 && (points[at] = 2)),
  'face with a repeated point or fewer than three': ({ facePoints }) => (facePoints[2] = facePoints[0]),
  'unused point': (polyMesh) => (polyMesh.points = Float64Array.of(...polyMesh.points, 9, 9, 9)),
  'face out of upper-triangular order': ({ facePoints, neighbour }) => {
    swap(neighbour, 0, 1);
    for (let corner = 0; corner < 4; corner++) swap(facePoints, corner, corner + 4);
  },
};

async function damagedCase(damage) {
  const { mesh: polyMesh } = await mesh({
    geometry: cube(2),
    domain: [-4, -4, -4, 4, 4, 4],
    maxSize: 1,
    surfaceSize: 1,
  });
  damage(polyMesh);
  const folder = scratch();
  writeResult(folder, foamFiles(polyMesh, false));
  return folder;
}

test.for(Object.keys(DAMAGE))(
  'the validator, like checkMesh, fails a mesh with a planted fault: %s',
  async (kind, context) => {
    const folder = await damagedCase(DAMAGE[kind]);
    const { quality } = await check(folder);
    expect(quality.valid).toBe(false);
    expect(quality.faults.map((fault) => fault.kind)).toContain(kind);
    need(context, 'OpenFOAM');
    expect(checkMesh(folder).ok).toBe(false);
  },
);

test('the command exits 0 for a valid mesh, 3 for an invalid one and 2 for an unreadable one', async () => {
  const sound = await damagedCase(() => {});
  const broken = await damagedCase(DAMAGE['open cell']);
  const points = join(sound, 'constant', 'polyMesh', 'points');
  writeFileSync(points, gzipSync(readFileSync(points)));
  expect(hexcut('check', sound)).toMatchObject({ status: 0, stdout: expect.stringContaining('The mesh is valid.') });
  expect(hexcut('check', broken)).toMatchObject({
    status: 3,
    stdout: expect.stringMatching(/2 × open cell, the first at \(/),
  });
  writeFileSync(points, readFileSync(join(broken, 'constant', 'polyMesh', 'points')).subarray(0, 3000));
  expect(hexcut('check', sound)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/points: the file is cut off/),
  });
  expect(hexcut('check', await damagedCase(({ facePoints }) => (facePoints[0] = 1e6))).stderr).toMatch(
    /faces: a face has a point that is not among/,
  );
  expect(hexcut('check', scratch()).status).toBe(2);
});
