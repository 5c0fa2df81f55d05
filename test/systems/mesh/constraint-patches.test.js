import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { check, solve } from '../../../dist/src/index.js';
import { BARE_CASE, blockCase, writeDictionaries } from '../../support/foam-blocks.js';
import { checkMesh, need, runFoam, TUTORIALS } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';

const PLANAR = { z0: 'empty', z1: 'empty' };
const WEDGE = { z0: 'wedge', z1: 'wedge' };
const cyclic = (own = '', other = own) => ({
  x0: `cyclic; neighbourPatch x1; ${own} inGroups ()`,
  x1: `cyclic; neighbourPatch x0; ${other} inGroups ()`,
});
const shifted = (by) => cyclic(...[by, -by].map((x) => `transform translational; separationVector (${x} 0 0);`));
const turnedAbout = (x) => cyclic(`transform rotational; rotationAxis (0 0 1); rotationCentre (${x} 0 0);`);

const wedge =
  (slope, bump = 0) =>
  ([x, y, z]) => [x, y + 1, (y + 1) * slope * (2 * z - 1) + (x === 0.5 && y === 0.5 ? z * bump : 0)];
const sheared =
  (by) =>
  ([x, y, z]) => [x + by * z, y, z];
const bent =
  (by) =>
  ([x, y, z]) => [x, y, z + by * z * Math.abs(x - 0.5)];
const flared =
  (by) =>
  ([x, y, z]) => [x, y * (1 + by * x), z];
const twistedSector = ([x, y, z]) => [5 + (y + 1) * Math.sin(x + 0.3 * z), (y + 1) * Math.cos(x + 0.3 * z), z];

const GOOD = {
  'a wedge so thin that its width would fail the aspect ratio': ['2 2 1', WEDGE, wedge(1e-5)],
  'a wedge with a point 2.5e-8 out of its plane': ['2 2 1', WEDGE, wedge(0.04, 2.5e-8)],
  'a 1D wedge': ['1 3 1', { ...WEDGE, x0: 'empty', x1: 'empty' }, wedge(0.04)],
  'a sector of a sphere': [
    '1 3 1',
    { ...WEDGE, x0: 'wedge', x1: 'wedge' },
    ([x, y, z]) => [(x - 0.5) * 1e-4 * (y + 1), y + 1, (z - 0.5) * 1e-4 * (y + 1)],
  ],
  'a 1D mesh of wide cells': ['4 1 1', { ...PLANAR, y0: 'empty', y1: 'empty' }, ([x, y, z]) => [x, y * 1e4, z * 1e4]],
  'a 2D mesh that is sheared by 9e-7': ['2 2 1', PLANAR, sheared(9e-7)],
  'a 2D mesh that is sheared in its plane': ['2 2 1', PLANAR, ([x, y, z]) => [x + y / 2, y, z]],
  'a symmetryPlane that is bent by 2.5e-8': ['2 2 2', { z1: 'symmetryPlane' }, bent(2.5e-8)],
  'an oblique symmetryPlane': ['2 2 2', { x1: 'symmetryPlane' }, sheared(0.5)],
  'a bent patch of type symmetry': ['2 2 2', { z1: 'symmetry' }, bent(0.1)],
  'cyclics that would be too skew as plain boundaries': ['2 2 2', cyclic(), ([x, y, z]) => [x, y + 9 * x, z]],
  'cyclics with a separationVector': ['2 2 2', shifted(1), sheared(0.5)],
  'twisted cyclics about an axis': ['3 2 2', turnedAbout(5), twistedSector],
};

const OBLIQUE = 'face with an edge oblique to the empty or wedge direction';
const MISSING = 'cyclic face with points that miss those of its partner';
const BAD = {
  'a 2D mesh that is sheared by 1.1e-6': [OBLIQUE, '2 2 1', PLANAR, sheared(1.1e-6)],
  'a 2D mesh that is turned out of its plane': [OBLIQUE, '2 2 1', PLANAR, ([x, y, z]) => [x - z / 4, y, z + x / 4]],
  'a sheared wedge': [OBLIQUE, '2 2 1', WEDGE, (point) => sheared(0.1)(wedge(0.04)(point))],
  'a wedge with a point 4e-8 out of its plane': [
    'face out of the plane of its wedge patch',
    '2 2 1',
    WEDGE,
    wedge(0.04, 4e-8),
  ],
  'a lone wedge': ['wedge patch with no opposite', '2 2 1', { z0: 'wedge' }, wedge(0.04)],
  'parallel wedges': ['wedge patch in a coordinate plane or over 30° from one', '2 2 1', WEDGE],
  'a wedge of 62°': ['wedge patch in a coordinate plane or over 30° from one', '2 2 1', WEDGE, wedge(0.6)],
  'a symmetryPlane that is bent by 4e-8': [
    'face out of the plane of its symmetryPlane',
    '2 2 2',
    { z1: 'symmetryPlane' },
    bent(4e-8),
  ],
  'cyclics of unequal area': ['cyclic face with another area than its partner', '2 2 2', cyclic(), flared(2e-4)],
  'cyclics with a wrong separationVector': [MISSING, '2 2 2', shifted(1.36)],
  'cyclics with a wrong rotationCentre': [MISSING, '3 2 2', turnedAbout(0), twistedSector],
};

async function expectFiguresOfCheckMesh(folder) {
  const { quality, regions } = await check(folder, { threads: 1 });
  const theirs = checkMesh(folder);
  expect([quality.valid, theirs.ok, regions], theirs.log).toEqual([true, true, theirs.regions]);
  const meanNonOrthogonality = Number(/non-orthogonality Max: \S+ average: (\S+)/.exec(theirs.log)[1]);
  for (const figure of ['maxAspectRatio', 'maxSkewness', 'maxNonOrthogonality', 'meanNonOrthogonality', 'volume'])
    expect(quality[figure], figure).toBeCloseTo({ ...theirs, meanNonOrthogonality }[figure], 4);
}

test.for(Object.keys(GOOD))("check passes %s, with checkMesh's figures", async (name, context) => {
  need(context, 'OpenFOAM');
  await expectFiguresOfCheckMesh(blockCase(...GOOD[name]));
});

test.for(Object.keys(BAD))('check, like checkMesh, fails %s', async (name, context) => {
  need(context, 'OpenFOAM');
  const [kind, ...block] = BAD[name];
  const folder = blockCase(...block);
  const { quality } = await check(folder, { threads: 1 });
  expect([quality.valid, checkMesh(folder).ok]).toEqual([false, false]);
  expect(quality.faults.map((fault) => fault.kind)).toContain(kind);
});

function tutorialBlocks(name) {
  const folder = scratch();
  cpSync(join(TUTORIALS, name, 'system'), join(folder, 'system'), { recursive: true });
  writeDictionaries(folder, BARE_CASE);
  expect(runFoam('blockMesh', '-case', folder).status).toBe(0);
  return folder;
}

const WITH_ACMI = 'incompressible/pimpleFoam/RAS/TJunctionSwitching';

test.for(['incompressible/pimpleFoam/laminar/movingCone', 'compressible/rhoCentralFoam/shockTube', WITH_ACMI])(
  "check gives checkMesh's figures for the tutorial %s",
  async (name, context) => {
    need(context, 'OpenFOAM', "OpenFOAM's examples");
    await expectFiguresOfCheckMesh(tutorialBlocks(name));
  },
);

test('cells that meet only across cyclics are one region', async (context) => {
  need(context, 'OpenFOAM');
  const folder = scratch();
  const corners = [0, 1, 2, 3].map((x) => `(${x} 0 0) (${x} 1 0) (${x} 1 1) (${x} 0 1)`);
  writeDictionaries(folder, {
    ...BARE_CASE,
    blockMeshDict: `vertices (${corners.join(' ')}); defaultPatch { name walls; type wall; }
      blocks (hex (0 1 2 3 4 5 6 7) (2 2 2) simpleGrading (1 1 1) hex (8 9 10 11 12 13 14 15) (2 2 2) simpleGrading (1 1 1));
      boundary (a { type cyclic; neighbourPatch b; faces ((4 5 6 7)); } b { type cyclic; neighbourPatch a; faces ((8 11 10 9)); });`,
  });
  expect(runFoam('blockMesh', '-case', folder).status).toBe(0);
  expect([(await check(folder)).regions, checkMesh(folder).regions]).toEqual([1, 1]);
});

test('the solver takes a bent symmetryPlane, and refuses the repeated faces of a cyclicACMI', async (context) => {
  need(context, 'OpenFOAM', "OpenFOAM's examples");
  const flow = { model: 'euler', mach: 0.5 };
  const mesh = blockCase('2 2 2', { y1: 'symmetryPlane' }, ([x, y, z]) => [x, y + 0.1 * y * Math.abs(z - 0.5), z]);
  const { report } = await solve({ mesh, flow });
  expect(report.quality.faults).toMatchObject([{ kind: 'face out of the plane of its symmetryPlane', count: 4 }]);
  await expect(solve({ mesh: tutorialBlocks(WITH_ACMI), flow })).rejects.toThrow('has a cyclicACMI patch');
});
