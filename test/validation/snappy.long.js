// Every tutorial of OpenFOAM that has a snappyHexMeshDict, with hexcut in that program's place.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { fuzzDictionaries } from '../support/dictionary-fuzz.js';
import { need } from '../support/outside.js';
import { scratch } from '../support/scratch.js';
import { differencesOf, RECORD, snappyTutorials, summaryOf, withHexcut } from '../support/snappy-tutorials.js';

const SNAPPY = JSON.parse(readFileSync(RECORD, 'utf8'));

/** docs/validation.md lists these too. */
const REFUSED = [
  [/annularCombustorTurbine/, /cannot match the faces of the cyclicSlip patches/],
  [/compartmentFire/, /cannot keep the background's zones/],
  [/addLayersToFaceZone/, /castellatedMesh is off/],
  [/opposite_walls/, /blockLevel removes the cells/],
  [/airfoilWithLayers/, /times as wide as they are thick/],
];

test.for(snappyTutorials())('%s', (name, context) => {
  need(context, 'OpenFOAM');
  const { status, stderr, mesh, solver } = withHexcut(name, scratch());
  const [, cause] = REFUSED.find(([pattern]) => pattern.test(name)) ?? [];
  if (cause) return expect([status, stderr]).toEqual([2, expect.stringMatching(cause)]);
  expect(status, stderr).toBe(0);
  const theirs = SNAPPY[name];
  const comparison = theirs
    ? `${(mesh.cells / theirs.cells).toFixed(2)} times snappyHexMesh's cells, and ${(mesh.volume / theirs.volume).toFixed(4)} its volume`
    : 'not compared';
  console.log(
    `${name}: ${mesh.cells} cells, ${comparison}; ${solver ? `${solver.program} ${solver.ran ? 'ran' : 'failed'}` : 'no solver'}`,
  );
  expect(differencesOf(summaryOf(mesh), theirs ?? summaryOf(mesh))).toEqual([]);
  expect(solver?.ran ?? true, solver?.errors).toBe(true);
});

test('a damaged dictionary is translated or refused, and nothing else', async () => {
  const { read, refused } = await fuzzDictionaries({ numRuns: 20_000 });
  console.log(`${read} translated, ${refused} refused`);
  expect(read + refused).toBe(20_000);
});
