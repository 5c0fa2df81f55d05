import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readPolyMesh } from '../../../dist/src/formats/foam/reader.js';
import { writeBlockMesh } from '../../support/block-mesh.js';
import { blockCase, editMeshFile, writeDictionaries } from '../../support/foam-blocks.js';
import { checkMesh, hexcut, need, runFoam } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';

/** Four cells, whose first patch is eight faces from face 4. `entry` takes its place, and `files` go beside the mesh. */
function caseWith(entry, files = {}) {
  const folder = writeBlockMesh(scratch(), [0, 1, 2], [0, 1, 2], () => ['rim', 'wall']);
  editMeshFile(folder, 'boundary', (text) => text.replace(/rim\s*\{[^}]*\}/, () => entry));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, 'constant', 'polyMesh', name), text);
  return folder;
}

const RANGE = 'nFaces 8; startFace 4;';

test.for([
  [
    '#include',
    'rim { #include "a"\n startFace 4; }',
    { a: 'FoamFile { format ascii; }\ntype wall; #include "b"', b: 'nFaces 8;' },
  ],
  [
    '#includeIfPresent',
    'rim { #includeIfPresent "none"\n #includeIfPresent "<constant>/polyMesh/a"\n #sinclude "$FOAM_CASE/constant/polyMesh/b"\n }',
    { a: 'type wall;', b: RANGE },
  ],
  ['macros', 'rim { n 8; d { type wall; e { s 4; } } $d; nFaces ${n}; startFace $d/e/s; }'],
  ['macros of an outer dictionary', 'rim { n 8; d { n 1; nFaces $../n; } $d; type wall; startFace 4; }'],
  ['comments', `rim// }\n{ /* type patch; } */ type wall;// nFaces 1;\n note "a // b }"; ${RANGE} }`],
  ['nested dictionaries', `rim { type wall; ${RANGE} table { type patch; nFaces 1; rows ((0 1) (1 2)); } }`],
  ['repeated keys', `rim { type patch; type wall; ${RANGE} #default nFaces 1; }`],
  ['arithmetic', 'rim { type wall; n 4; nFaces #eval{ 2*$n }; startFace $n; }'],
  ['quotes', `"rim" { type "wall"; ${RANGE}; };`],
  ['code in an entry that is not needed', `rim { type wall; x #eval{ 2*2 }; code #{ if (a) { b; #}; ${RANGE} }`],
])('a boundary file with %s is read as OpenFOAM reads it', ([, entry, files], context) => {
  const folder = caseWith(entry, files);
  expect(readPolyMesh(folder).patches[0]).toEqual({ name: 'rim', type: 'wall', startFace: 4, faces: 8 });
  need(context, 'OpenFOAM');
  expect(checkMesh(folder).ok).toBe(true);
});

const DOUBLING = Array.from({ length: 40 }, (_, n) => `a${n + 1} $a${n} $a${n};`).join(' ');

test.each([
  ['rim { #include "gone" }', /boundary line \d+: includes "gone", but there is no such file\. Copy it/],
  ['rim { #include "." }', /includes "\.", but there is no such file/],
  ['rim { #include "a" }', /a line 2: expected ";", found the end of the file/, { a: '\ntype wall' }],
  ['rim { #include "a" }', /nested over 50 deep/, { a: '#include "a"' }],
  ['#include "a"', /"#include" is outside the braces of any patch/, { a: `rim { type wall; ${RANGE} }` }],
  ['rim { type wall; nFaces #calc "rand()"; startFace 4; }', /#calc is not plain arithmetic, at "rand"/],
  ['rim { #codeStream { code #{ #}; } }', /does not evaluate this "#codeStream"/],
  [`rim { type $PATH; ${RANGE} }`, /type .* from "\$PATH", which that patch does not define/],
  [`rim { type wall; ${RANGE} note $nowhere; }`, /"\$nowhere" is not defined/],
  [`rim { a0 1; ${DOUBLING} }`, /expands to over 5,000,000 words/],
  [`rim { note "${'a'.repeat(2e7)}`, /boundary line \d+: expected ";"/],
  [`rim { ${RANGE} }`, /the patch "rim" has no type/],
  ['rim { type wall; nFaces 8.5; startFace 4; }', /expected a whole number for nFaces, found "8.5"/],
  [`rim { type cyclic; neighbourPatch other; ${RANGE} }`, /neighbourPatch "other", which matches no other patch/],
  ['', /expected 2 patches, found 1/],
])('a boundary file that cannot be read is refused with the cause (%#)', (entry, message, files) => {
  expect(() => readPolyMesh(caseWith(entry, files))).toThrow(message);
});

test.for([
  ['collated', 'processors2'],
  ['uncollated', 'processor0'],
])('a mesh that is only decomposed (%s) is called that, and the remedy joins it', ([handler, part], context) => {
  need(context, 'OpenFOAM');
  const folder = blockCase('4 2 2');
  writeDictionaries(folder, { decomposeParDict: 'numberOfSubdomains 2; method simple; coeffs { n (2 1 1); }' });
  expect(runFoam('decomposePar', '-case', folder, '-fileHandler', handler).status).toBe(0);
  rmSync(join(folder, 'constant'), { recursive: true });
  if (handler === 'uncollated') expect(readPolyMesh(join(folder, part)).cells).toBe(8);
  else expect(() => readPolyMesh(join(folder, part))).toThrow('a decomposed mesh in the collated format');
  const { status, stderr } = hexcut('check', folder);
  expect([status, stderr]).toEqual([2, expect.stringContaining('holds a decomposed mesh')]);
  expect(runFoam(.../run "(.*)"/.exec(stderr)[1].split(' '), '-case', folder).status).toBe(0);
  expect(readPolyMesh(folder).cells).toBe(16);
});

test('a case whose meshes are of regions lists them', () => {
  const folder = scratch();
  for (const region of ['air', 'steel'])
    cpSync(join(caseWith(`rim { type wall; ${RANGE} }`), 'constant'), join(folder, 'constant', region), {
      recursive: true,
    });
  expect(() => readPolyMesh(folder)).toThrow('has a mesh: "constant/air", "constant/steel".');
});
