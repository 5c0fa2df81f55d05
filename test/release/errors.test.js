// The declarations hold the whole list of codes. These hold that the same mistakes still give them.
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../support/scratch.js';
import { FIXTURES, hexcut } from './package.js';
import { BARGE, BOX, FLOW } from './reports.js';

const library = await hexcut.load('hexcut');
const { batch, check, createEngine, loadCase, mesh, resistance, ship, solve } = library;
const { readSnapshot } = await hexcut.load('hexcut/arrow');

const meshWith = (options) => () => mesh({ ...BOX, ...options });
const meshFile = (name, contents) => () => mesh({ geometry: scratch(name, contents) });

function folderWith(fixture, file, contents) {
  const folder = scratch();
  if (fixture) cpSync(join(FIXTURES, fixture), join(folder, fixture), { recursive: true });
  else mkdirSync(folder);
  if (file) writeFileSync(join(folder, file), contents);
  return folder;
}

const TRIANGLE = [0, 0, 0, 0.5, 0, 0, 0, 0.5, 0];
const OWNER = 'constant/polyMesh/owner';
const OTHER_OWNERS = readFileSync(join(FIXTURES, 'batch/layered', OWNER));

/** The file holds a header, the count, and one triangle's normal, corners and padding. */
const binaryStl = (corners) =>
  Buffer.concat(
    [new Uint8Array(80), Uint32Array.of(1), Float32Array.of(0, 0, 1, ...corners), new Uint8Array(2)].map(({ buffer }) =>
      Buffer.from(buffer),
    ),
  );

const INPUT_ERRORS = {
  airfoil: () => ship({ ...BARGE, geometry: 'naca0012' }),
  boundary: () => solve({ ...FLOW, boundaries: { xMin: { type: 'inflow', direction: [-1, 0, 0] } } }),
  'case-syntax': () => loadCase(scratch('a.yaml', 'geometry: [')),
  curve: () => mesh({ geometry: { curve: ['0,0', '1,1', '1,0', '0,1', '0,0'] } }),
  'cut-off': meshFile('a.stl', 'solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\n'),
  'damaged-mesh': () => check(join(folderWith('batch', `batch/bare/${OWNER}`, OTHER_OWNERS), 'batch/bare')),
  'damaged-snapshot': () => readSnapshot(join(folderWith('arrow', 'arrow/points.arrow', 'x'), 'arrow')),
  domain: () => mesh({ geometry: { type: 'plane', point: [0, 0, 0], normal: [0, 0, 1] } }),
  empty: meshFile('a.stl', 'solid a\nendsolid a\n'),
  entity: () => loadCase(scratch('a.yaml', 'geometry: { type: module, module: a.js }')),
  format: meshFile('a.txt', 'This is no surface.\n'),
  gzip: meshFile('a.stl.gz', Buffer.from('1f8b08000000000000ffffffffff', 'hex')),
  keep: meshWith({ keep: [9, 9, 9] }),
  lpp: () => ship({ ...BARGE, lpp: 100 }),
  naca: () => mesh({ geometry: 'naca0000' }),
  'no-batch': () => batch({ jobs: join(FIXTURES, 'jobs.csv'), status: true, output: folderWith() }),
  'no-mesh': () => check(folderWith()),
  'no-ship': () => resistance(join(FIXTURES, 'batch/bare')),
  'no-snapshot': () => readSnapshot(folderWith()),
  'not-finite': meshFile('a.stl', binaryStl(TRIANGLE.with(3, NaN))),
  'open-surface': meshWith({ geometry: { positions: TRIANGLE }, method: 'cut' }),
  option: meshWith({ layers: -1 }),
  'other-inputs': () => mesh({ ...BOX, resume: true, output: folderWith('checkpoints') }),
  output: () => mesh({ ...BOX, output: scratch('file', '') }),
  'output-exists': () => mesh({ ...BOX, output: folderWith(undefined, 'notes.txt', '') }),
  syntax: meshFile('a.obj', 'v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 x\nf 1 2 3\n'),
  system: meshWith({ systems: { module: join(FIXTURES, 'absent.js'), name: 'absent' } }),
  'too-deep': meshWith({ surfaceSize: 1e-12 }),
  'too-many-cells': meshWith({ maxCells: 10 }),
  triangles: meshWith({ geometry: { positions: TRIANGLE, indices: [0, 1, 7] } }),
  'unknown-key': meshWith({ colour: 'red' }),
  'unknown-patch': meshWith({ patchSize: 'absent:0.1' }),
  unreadable: meshWith({ geometry: join(FIXTURES, 'absent.stl') }),
  waterline: () => ship({ ...BARGE, waterline: -5 }),
};

async function onClosedEngine() {
  const engine = createEngine();
  await engine.close();
  return engine.mesh(BOX);
}

test.each([
  ...Object.entries(INPUT_ERRORS).map(([code, job]) => [code, 'InputError', 2, job]),
  ['not-converged', 'FlowError', 3, () => solve({ ...FLOW, solver: { iterations: 1 } })],
  ['closed', 'EngineError', 3, onClosedEngine],
  ['aborted', 'AbortError', 3, () => mesh(BOX, { signal: AbortSignal.abort() })],
])('"%s" is a code of %s, with the exit code %i', async (code, name, exitCode, job) => {
  const error = await job().catch((thrown) => thrown);
  expect(error, error.message).toMatchObject({ code, name, exitCode, remedy: expect.any(String) });
  expect([error instanceof library[name], error instanceof library.HexcutError]).toEqual([true, true]);
});

test.each([
  ['MeshError', 'invalid-mesh'],
  ['FlowError', 'diverged'],
  ['EngineError', 'out-of-memory'],
])('%s has the exit code 3', (name, code) =>
  expect(new library[name](code, 'it failed', { remedy: 'Try again.' })).toMatchObject({ code, exitCode: 3 }),
);
