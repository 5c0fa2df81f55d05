import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inUpperTriangularOrder } from '../../../../dist/src/formats/mesh/poly-mesh.js';
import { solveHere } from '../../../../dist/src/jobs/solve/index.js';
import { plateOnCutCells, SMALL_FLOW, wedge } from '../../../support/flows.js';
import { hexcut, ROOT } from '../../../support/outside.js';
import { scratch } from '../../../support/scratch.js';
import { prism } from '../../../support/shapes.js';

const PIPE = {
  geometry: join(ROOT, 'examples/bend.obj'),
  inside: true,
  surfaceSize: 0.025,
  flow: { mach: 0.2 },
  adapt: { cycles: 0 },
  threads: 1,
};

test('a duct whose ends are named passes the same flow however it is turned', async () => {
  const flows = [];
  for (const rotate of [[], ['z:180'], ['y:-90']]) {
    const { report } = await solveHere({ ...PIPE, rotate, reference: { area: Math.PI * 0.05 ** 2 } });
    flows.push(report.boundaries.find(({ type }) => type === 'outflow').massFlow);
  }
  expect(flows[0]).toBeGreaterThan(0.6);
  expect(Math.max(...flows) / Math.min(...flows)).toBeLessThan(1.03);
});

test('an inflow that points outward is refused', () =>
  expect(solveHere({ ...SMALL_FLOW, boundaries: { xMax: 'inflow' } })).rejects.toThrow(
    /xMax: the inflow does not point into/,
  ));

test('a half model whose plane the stream crosses, and a case with no wall, get warnings', async () => {
  const warningsOf = async (keys) =>
    (await solveHere({ ...wedge(2, 10, 1 / 4), threads: 1, ...keys })).report.warnings.join();
  expect(await warningsOf({})).toBe('');
  expect(await warningsOf({ flow: { mach: 2, alpha: 3 } })).toMatch(/meets zMin, but the stream crosses.*liftAxis/);
  expect(await warningsOf({ boundaries: { ramp: 'farfield' } })).toMatch(/No patch is a wall/);
});

test('a result keeps its planes of symmetry, and --mesh solves it again', async () => {
  const output = scratch();
  const again = scratch();
  const { report } = await solveHere({ ...SMALL_FLOW, output });
  hexcut('solve', '--mesh', output, '--set', 'flow.mach=0.4', '-o', again);
  expect(JSON.parse(readFileSync(join(again, 'report.json'), 'utf8')).forces.cd).toBeCloseTo(report.forces.cd, 8);
});

test('faces that are out of order, or owned by their higher cell, are put right', async () => {
  const { mesh } = await solveHere(SMALL_FLOW);
  const count = mesh.neighbour.length;
  const faces = Array.from(mesh.owner, (_, at) => {
    const face = at < count ? count - 1 - at : at;
    const points = [...mesh.facePoints.subarray(mesh.faceOffsets[face], mesh.faceOffsets[face + 1])];
    const cells = [mesh.owner[face], mesh.neighbour[face]];
    return at < count && at % 2 ? { points: points.toReversed(), cells: cells.toReversed() } : { points, cells };
  });
  let end = 0;
  const muddled = {
    ...mesh,
    owner: Int32Array.from(faces, ({ cells }) => cells[0]),
    neighbour: Int32Array.from(faces.slice(0, count), ({ cells }) => cells[1]),
    facePoints: Int32Array.from(faces.flatMap(({ points }) => points)),
    faceOffsets: Int32Array.of(0, ...faces.map(({ points }) => (end += points.length))),
  };
  const ordered = inUpperTriangularOrder(muddled);
  for (const key of ['owner', 'neighbour', 'faceOffsets', 'facePoints'])
    expect([...ordered[key]]).toEqual([...mesh[key]]);
});

test('a wall with no layers still has a turbulent friction', async () => {
  const { report } = await solveHere({
    ...plateOnCutCells({ reynolds: 5e6 }, 1 / 32),
    layers: 0,
    adapt: { cycles: 0 },
    threads: 1,
  });
  expect(Math.abs(report.forces.cdFriction / 2.86e-3 - 1)).toBeLessThan(0.15);
});

const DIAMOND = {
  geometry: prism(
    [
      [0, 0],
      [0.5, -0.05],
      [1, 0],
      [0.5, 0.05],
    ],
    -1,
    1,
  ),
  domain: [-0.5, -1, 0, 1.5, 1, 0.1],
  maxSize: 0.1,
  surfaceSize: 0.05,
  flow: { mach: 0.3, reynolds: 1e7, liftAxis: 'y' },
  threads: 1,
};

test('faces that have lost their layers do not drive the first layer', async () => {
  // The wedges at the sharp edges are too thin for this rule, so the faces there lose their layers.
  const { report } = await solveHere({ ...DIAMOND, quality: { minTwist: 0.02 }, adapt: { cycles: 1, refine: 100 } });
  expect(report.cycles[0].yPlus).toBeGreaterThan(100);
  expect(Math.abs(report.layerYPlus / 30 - 1)).toBeLessThan(0.1);
  expect(report.warnings.join()).toMatch(/for a target of 30/);
});
