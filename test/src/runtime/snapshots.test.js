import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { beforeEach, describe, expect, test } from 'vitest';
import { readSnapshot, toArrow } from '../../../dist/src/arrow.js';
import { writeResult } from '../../../dist/src/base/output-folder.js';
import { meshBatches, readMeshTables } from '../../../dist/src/formats/arrow/mesh-tables.js';
import { readMesh } from '../../../dist/src/formats/read-mesh.js';
import { check, mesh, view } from '../../../dist/src/index.js';
import { meshHere } from '../../../dist/src/jobs/mesh/index.js';
import { arrowParts } from '../../../dist/src/runtime/snapshot/arrow-files.js';
import { hashesIn, hashOfMesh } from '../../support/folders.js';
import { loopOf, pointOf } from '../../support/invariants.js';
import { COMMAND, hexcut, ROOT, startHexcut, until } from '../../support/outside.js';
import { expectEveryStageResumes, keepCheckpoints } from '../../support/resuming.js';
import { scratch } from '../../support/scratch.js';
import { asciiStl, cube } from '../../support/shapes.js';
import { TINY } from '../../support/small-jobs.js';

test.each([
  ['a cut with layers', { layers: 2 }, ['split', 'displace']],
  ['a projection with divided layers', { method: 'project', layers: 2, firstLayer: 0.005 }, ['untangle']],
  ['a projection with grown layers', { method: 'project', layers: 3, firstLayer: 0.12 }, ['untangle', 'displace']],
])('%s resumes from every stage to the same bytes', async (_, options, stages) => {
  const saved = await expectEveryStageResumes({ ...TINY, ...options, format: 'foam,vtu,arrow' });
  expect(saved).toEqual(expect.arrayContaining(['refine', ...stages, 'order', 'quality']));
});

function rewrite(file, change) {
  const before = readFileSync(file, 'utf8');
  const sums = join(dirname(file), 'SHA256SUMS');
  const [old, fresh] = [before, change(before)].map((text) => createHash('sha256').update(text).digest('hex'));
  writeFileSync(file, change(before));
  writeFileSync(sums, readFileSync(sums, 'utf8').replace(old, fresh));
}

describe('a run that was killed', () => {
  let [run, output, last] = [];
  const resume = (options) => meshHere({ ...TINY, page: false, resume: true, output, ...options });
  beforeEach(async () => {
    run = await keepCheckpoints(TINY);
    output = run.killedAt('005-classify', '006-split');
    last = join(output, 'checkpoints', '006-split');
  });

  test.each([
    ['face.arrow', (file) => writeFileSync(file, readFileSync(file).with(3000, readFileSync(file)[3000] ^ 1))],
    ['point.arrow', (file) => truncateSync(file, 100)],
    ['cell.arrow', (file) => rmSync(file)],
    ['snapshot.json', (file) => writeFileSync(file, '')],
    ['SHA256SUMS', (file) => truncateSync(file, 200)],
  ])('names a damaged %s, and goes on from the checkpoint before', async (name, spoil) => {
    spoil(join(last, name));
    await expect(readSnapshot(last)).rejects.toMatchObject({ code: 'damaged-snapshot', file: join(last, name) });
    const { report } = await resume();
    expect([report.resumedFrom, report.warnings[0]]).toEqual([
      'classify',
      expect.stringContaining(`${join(last, name)}: is damaged`),
    ]);
    expect(hashesIn(output)).toEqual(hashesIn(run.output));
  });

  test('refuses other settings or geometry, and loses nothing; --force starts again', async () => {
    const before = hashesIn(output);
    for (const other of [{ surfaceSize: 0.2 }, { geometry: cube() }])
      await expect(resume(other)).rejects.toMatchObject({ code: 'other-inputs', file: last });
    await expect(resume({ resume: false })).rejects.toThrow(/Add --resume/);
    expect(hashesIn(output)).toEqual(before);
    expect((await resume({ geometry: cube(), force: true })).report.resumedFrom).toBeUndefined();
    expect(existsSync(dirname(last))).toBe(false);
  });

  test('may be resumed with other threads and other files; and once it is finished, nothing is redone', async () => {
    const { report, mesh: made } = await resume({ threads: 3, format: 'arrow' });
    expect(report.resumedFrom).toBe('split');
    const again = await resume({ format: 'arrow' });
    expect([again.report.seconds, hashOfMesh(again.mesh)]).toEqual([report.seconds, hashOfMesh(made)]);
    await expect(resume({ surfaceSize: 0.2 })).rejects.toMatchObject({ code: 'other-inputs' });
    await resume();
    rmSync(join(output, 'system'), { recursive: true });
    await resume();
    expect(hashesIn(output)).toEqual(hashesIn(run.output));
  });

  test("spares a folder of the user's among its checkpoints", async () => {
    const mine = join(output, 'checkpoints/2024-march');
    writeResult(mine, [{ path: 'notes', parts: ['mine'] }]);
    expect((await resume({ force: true })).report.warnings).toEqual(run.report.warnings);
    expect([readdirSync(dirname(mine)), readdirSync(mine)]).toEqual([['2024-march'], ['notes']]);
  });

  test('by another build starts again, and by a later format is refused', async () => {
    rewrite(join(last, 'snapshot.json'), (text) => text.replace('"version":1', '"version":2'));
    await expect(resume()).rejects.toMatchObject({ code: 'newer-snapshot' });
    rewrite(join(last, 'snapshot.json'), (text) =>
      text.replace('"version":2', '"version":1').replace('"build":"', '"build":"0'),
    );
    const { report } = await resume();
    expect([report.resumedFrom, report.warnings[0]]).toEqual([undefined, expect.stringContaining('another build')]);
    expect(hashesIn(output)).toEqual(hashesIn(run.output));
  });

  test('can be checked and viewed as far as it got', async () => {
    const [repaired, ordered] = ['011-concede', run.names.at(-1)].map((name) => join(run.kept, name));
    for (const snapshot of [repaired, ordered]) {
      const { cells, quality } = await check(snapshot);
      expect([cells, quality.faults]).toEqual([run.report.cells, []]);
      expect(quality.volume).toBeCloseTo(run.report.quality.volume, 10);
    }
    for (const name of run.names.slice(2)) expect(existsSync((await view(join(run.kept, name))).page)).toBe(true);
    expect((await view(output)).cells).toBeGreaterThan(run.report.cells / 2);
    await expect(view(join(run.kept, '001-refine'))).rejects.toThrow(/"refine", before there are cells/);
  });
});

test("the command survives SIGKILL and a full disk, and sees a change in a file's contents", async () => {
  const file = scratch('a.stl', asciiStl(TINY.geometry));
  const output = scratch();
  const plain = scratch();
  const flags = ['mesh', file, '--surface-size', '0.2', '--no-page', '--json', '--resume', '-o', output];
  const run = startHexcut(...flags);
  await until(() => existsSync(join(output, 'checkpoints', '001-refine')));
  run.kill('SIGKILL');
  expect((await run.ended).signal).toBe('SIGKILL');

  const cramped = spawnSync('sh', ['-c', 'ulimit -f 40; exec "$@"', 'sh', process.execPath, COMMAND, ...flags], {
    encoding: 'utf8',
  });
  expect([cramped.status, cramped.stderr]).toEqual([
    2,
    expect.stringMatching(/^error: .*cannot be written.*free space[^\n]*\n$/),
  ]);
  expect(readdirSync(output)).toEqual(['checkpoints']);

  writeFileSync(file, asciiStl(cube()));
  expect(hexcut(...flags)).toMatchObject({ status: 2, stderr: expect.stringContaining('other geometry') });
  writeFileSync(file, asciiStl(TINY.geometry));
  expect(JSON.parse(hexcut(...flags).stdout).resumedFrom).toBeTruthy();
  await mesh({ geometry: file, surfaceSize: 0.2, page: false, output: plain });
  expect(hashesIn(output)).toEqual(hashesIn(plain));
  expect(readdirSync(dirname(output))).toEqual(['case']);
});

test('--format arrow and toArrow hold the mesh, for any reader of Arrow', async () => {
  const output = scratch();
  const { mesh: made } = await mesh({ ...TINY, format: 'arrow', output });
  const stored = Object.fromEntries(
    ['points', 'faces', 'patches'].map((name) => [
      name,
      tableFromIPC(readFileSync(join(output, 'arrow', `${name}.arrow`))),
    ]),
  );
  for (const { points, faces, patches } of [
    stored,
    toArrow(made),
    (await readSnapshot(join(output, 'arrow'))).tables,
  ]) {
    const last = made.owner.length - 1;
    expect([...points.get(7).position]).toEqual(pointOf(made, 7));
    expect([[...faces.get(last).points], faces.get(last).neighbour, faces.get(0).neighbour]).toEqual([
      loopOf(made, last),
      -1,
      made.neighbour[0],
    ]);
    expect(patches.toArray().map((row) => row.toJSON())).toEqual(made.patches);
    expect(faces.schema.metadata.get('hexcut.version')).toBe('1');
  }
  expect(hashOfMesh(await readMesh(output))).toBe(hashOfMesh(made));
});

test('a table in many batches reads back whole', async () => {
  const { mesh: made } = await mesh(TINY);
  const folder = scratch();
  writeResult(
    folder,
    Object.entries(meshBatches(made)).map(([name, batch]) => ({
      path: `${name}.arrow`,
      parts: arrowParts(batch, 5000),
    })),
  );
  expect(tableFromIPC(readFileSync(join(folder, 'faces.arrow'))).batches.length).toBeGreaterThan(5);
  const index = { tables: { faces: { rows: made.owner.length } }, state: { cells: made.cells } };
  expect(hashOfMesh(await readMeshTables(folder, index))).toBe(hashOfMesh(made));
});

// These files must never change: every later release opens them.
describe('version 1', () => {
  const FIXTURE = join(ROOT, 'test/fixtures/snapshot-v1');

  test.each(['arrow', 'checkpoints/010-repair'])('%s opens whole', async (name) => {
    const { version, tables } = await readSnapshot(join(FIXTURE, name));
    expect([version, (tables.points ?? tables.point).getChild('position').get(0).length]).toEqual([1, 3]);
    const { cells, quality } = await check(join(FIXTURE, name));
    // A cube of side 2, less a box of 1 by 1 by 0.5.
    expect([cells, quality.valid]).toEqual([64, true]);
    expect(quality.volume).toBeCloseTo(7.5, 12);
  });

  test("its checkpoint is known to be of its case's inputs", () => {
    const output = scratch();
    cpSync(join(FIXTURE, 'checkpoints'), join(output, 'checkpoints'), { recursive: true });
    const { status, stdout } = hexcut('mesh', join(FIXTURE, 'case.yaml'), '-o', output, '--resume', '--json');
    expect([status, JSON.parse(stdout).quality.volume.toFixed(9)]).toEqual([0, '7.500000000']);
  });
});
