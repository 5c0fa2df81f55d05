import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SIDE_NAMES } from '../../../dist/src/formats/mesh/poly-mesh.js';
import { mesh, ship } from '../../../dist/src/index.js';
import { legalPatchNames, namePatches } from '../../../dist/src/setup/patches.js';
import { checkMesh, need, runFoam } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';
import { asciiStl, box } from '../../support/shapes.js';

test('patch names become plain, distinct words', () => {
  const names = ['my wall', 'my_wall', '1inlet', 'xMin', '#include "/a"', '$HOME', 'a;b{', '船体', 'Düse'];
  expect(legalPatchNames(names)).toEqual([
    'my_wall_2',
    'my_wall',
    'wall_1inlet',
    'xMin_2',
    '_include_a_',
    '_HOME',
    'a_b_',
    'wall',
    'Duse',
  ]);
});

test('any names at all do', () =>
  fc.assert(
    fc.property(
      fc.array(fc.oneof(fc.string({ unit: 'binary' }), fc.stringMatching(/^(a|wall|xMin)[ _]?[23]?$/))),
      (names) => {
        const patches = [...SIDE_NAMES, ...legalPatchNames(names)];
        expect(new Set(patches).size).toBe(6 + names.length);
        for (const patch of patches) expect(patch).toMatch(/^[A-Za-z_][\w.-]*$/);
      },
    ),
  ));

test("a solid with no name, or one that other files share, takes its file's", () => {
  const solids = [
    ['', 'x/hull.stl.gz'],
    ['Mesh', 'inlet.stl'],
    ['Mesh', 'pipe.obj'],
    ['bend', 'pipe.obj'],
  ];
  expect(namePatches(solids.map(([name, file]) => ({ name, file }))).map(({ patch }) => patch)).toEqual([
    'hull',
    'inlet',
    'pipe_Mesh',
    'bend',
  ]);
});

const AWKWARD = [
  '1inlet',
  'my wall',
  'my_wall',
  'a;b',
  'xMin',
  '船体',
  '机翼',
  '',
  '#include "/canary"',
  '${canary}',
  '`canary`',
  '<canary>&',
  'FoamFile',
  '*/ x //',
  '.*',
  'type',
  'e5',
  'inf',
  'uniform',
  'value',
  'boundaryField',
];
const row = AWKWARD.map((name, index) => box([index, -0.6, -0.5], [index + 0.7, 0.6, 0.5], name));

test.for([
  ['mesh', { surfaceSize: 0.2 }],
  ['ship', { lpp: 20, waterline: 0, speed: 2, hullLevels: [3, 3], bandLevel: 2, wedgeLevel: 1, layers: 0, free: true }],
])('%s writes awkward names as plain words, and reports the renames', async ([command, options], context) => {
  const output = scratch();
  const geometry = scratch('$(canary).stl', asciiStl(...row));
  const { report } = await { mesh, ship }[command]({ geometry, output, format: 'foam,vtu', ...options });
  const walls = report.patches.filter(({ type }) => type === 'wall').map(({ name }) => name);
  expect(report.solids.map(({ name }) => name)).toEqual(AWKWARD);
  expect(report.solids.map(({ patch }) => patch)).toEqual(walls);
  expect(report.warnings.join()).toContain('"a;b" is the patch a_b');
  for (const file of readdirSync(output, { recursive: true, withFileTypes: true }))
    if (file.isFile() && file.name !== 'report.json')
      // The page shows the names as they were given, and only a tag could act there.
      expect(readFileSync(join(file.parentPath, file.name), 'latin1')).not.toMatch(
        file.name === 'report.html' ? /<canary/ : /[/{`<(]canary/,
      );

  need(context, 'OpenFOAM');
  const { ok, log } = checkMesh(output);
  expect(ok, log).toBe(true);
  for (const wall of walls) expect(log).toContain(` ${wall} `);
  if (command !== 'ship') return;
  const { stdout } = runFoam('foamDictionary', join(output, '0/U'), '-entry', 'boundaryField', '-keywords');
  expect(stdout.trim().split('\n')).toEqual(report.patches.map(({ name }) => name));
});
