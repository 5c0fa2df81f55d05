import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mesh } from '../../../dist/src/index.js';
import {
  assemblyArbitrary,
  faultInReport,
  fuzz,
  MAX_WORK_PER_WALL_FACE,
  nearContactArbitrary,
  optionsOf,
  shapeOf,
  sideContactArbitrary,
  thinGapArbitrary,
} from '../../../dist/src/testing/index.js';
import { gapBetween } from '../../support/oracle.js';
import { scratch } from '../../support/scratch.js';
import { asciiStl, cube, pointsOf } from '../../support/shapes.js';

const drawn = (arbitrary) => fc.sample(arbitrary, { seed: 1, numRuns: 40, unbiased: true });
const gapsOf = ({ parts: [first, ...others] }) => others.map((other) => gapBetween(shapeOf(first), shapeOf(other)));

test('near-contacts, thin gaps and assemblies are as close as they say, by an independent library', () => {
  const contacts = drawn(nearContactArbitrary).flatMap(gapsOf);
  expect(Math.max(...contacts)).toBeLessThan(0.1001);
  expect(contacts.filter((gap) => gap > 0).length).toBeGreaterThan(5);
  expect(contacts.filter((gap) => gap < 1e-5).length).toBeGreaterThan(5);
  const gaps = drawn(thinGapArbitrary).flatMap(gapsOf);
  expect([Math.min(...gaps) > 0.0299, Math.max(...gaps) < 2.0001]).toEqual([true, true]);
  const assemblies = drawn(assemblyArbitrary).map(gapsOf);
  expect(new Set(assemblies.map(({ length }) => length))).toEqual(new Set([2, 3, 4]));
  expect(Math.max(...assemblies.flat())).toBeLessThan(0.5001);
});

test('a side contact reaches a side of the domain, and every kind has layers', () => {
  const reaches = drawn(sideContactArbitrary).map(({ parts }) =>
    Math.max(...pointsOf(shapeOf(parts[0])).flat().map(Math.abs)),
  );
  expect([Math.min(...reaches) > 3.999, Math.max(...reaches) < 6.0201]).toEqual([true, true]);
  expect(reaches.filter((reach) => Math.abs(reach - 6) < 1e-5).length).toBeGreaterThan(10);
  for (const arbitrary of [nearContactArbitrary, sideContactArbitrary, thinGapArbitrary, assemblyArbitrary])
    for (const trial of drawn(arbitrary).slice(0, 3)) expect(optionsOf(trial).layers).toBeGreaterThan(0);
});

const CUBE = { geometry: cube(), domain: [-2, -2, -2, 2, 2, 2], maxSize: 0.5, surfaceSize: 0.25, bufferCells: 1 };

test('a breach is a fault, unless it is of minVol or the job made it unavoidable', async () => {
  const faultWith = async (options) => {
    const { report } = await mesh({ ...CUBE, ...options });
    expect(report.quality.poorFaces).toBeGreaterThan(0);
    return faultInReport(report);
  };
  expect(await faultWith({ quality: 'minVolRatio=0.2' })).toMatchObject({
    kind: 'quality',
    message: expect.stringContaining('minVolRatio 0.2'),
  });
  expect(await faultWith({ quality: 'minVol=0.01' })).toBeUndefined();
  expect(await faultWith({ layers: 2, firstLayer: 0.001 })).toBeUndefined();
});

test('work beyond the bound for each wall face is a fault', async () => {
  const { report } = await mesh(CUBE);
  const bound = MAX_WORK_PER_WALL_FACE * report.patches.find(({ type }) => type === 'wall').faces;
  const kindWith = (work) => faultInReport({ ...report, repairs: { ...report.repairs, work } })?.kind;
  expect([bound, bound + 1].map(kindWith)).toEqual([undefined, 'work']);
});

test("the fuzzer holds a case to the case's own limits", async () => {
  const surface = scratch('a.stl', asciiStl(cube()));
  const geometry = scratch('a.yaml', `geometry: ${surface}\nsurfaceSize: 0.2\nquality: minEdgeLength=1\n`);
  const options = { geometry, runs: 3, seed: 1, maxFailures: 1, shrinkTime: 0.001, threads: 1, output: scratch() };
  expect((await fuzz(options)).failures).toMatchObject([{ kind: 'quality' }]);
});
