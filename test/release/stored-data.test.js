// The release wrote these files, so their counts are fixed. Those of a mesh that is made here are not.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../support/scratch.js';
import { FIXTURES, hexcut, lacking, pinned, readJson } from './package.js';
import { keysOf } from './reports.js';
import { tablesIn } from './snapshots.js';

const { check, loadCase, mesh, view } = await hexcut.load('hexcut');
const { readSnapshot } = await hexcut.load('hexcut/arrow');

/** The fluid is a cube of side 2, less a box of 1 by 1 by 0.5. */
const VOLUME = 7.5;
/** The snapshots and the batch's job "layered" are all of one case. */
const LAYERED = readJson(FIXTURES, 'batch/layered/report.json');

function copyOf(name) {
  const folder = scratch();
  cpSync(join(FIXTURES, name), join(folder, name), { recursive: true });
  return folder;
}

function expectWhole({ cells, faces, quality }, stored) {
  expect([cells, faces, quality.valid]).toEqual([stored.cells, stored.faces, true]);
  expect(quality.volume).toBeCloseTo(VOLUME, 9);
}

test.each(Object.entries(pinned('tables')))('%s opens with every value of every column', async (name, columns) => {
  expect(tablesIn(await readSnapshot(join(FIXTURES, name)))).toMatchObject(columns);
  expectWhole(await check(join(FIXTURES, name)), LAYERED);
  expectWhole(await view(join(FIXTURES, name), { output: scratch('page.html') }), LAYERED);
});

test("a run with the checkpoint's case accepts its folder, and finishes", async () => {
  const options = await loadCase(join(FIXTURES, 'case.yaml'));
  const { report } = await mesh({ ...options, resume: true, page: false, output: copyOf('checkpoints') });
  expect(report.quality.valid).toBe(true);
  expect(report.quality.volume).toBeCloseTo(VOLUME, 9);
  expect(report.warnings.join()).not.toContain('damaged');
});

test("the batch's meshes open", async () => {
  for (const job of ['bare', 'layered'])
    expectWhole(await check(join(FIXTURES, 'batch', job)), readJson(FIXTURES, 'batch', job, 'report.json'));
});

test('the batch resumes with its finished jobs kept, and exits 3 for the job that fails', () => {
  const output = join(copyOf('batch'), 'batch');
  const { status, stdout } = hexcut.run(
    'batch',
    join(FIXTURES, 'jobs.csv'),
    '--resume',
    '--threads=1',
    '--json',
    '-o',
    output,
  );
  const report = JSON.parse(stdout);
  expect(status).toBe(3);
  expect(report).toMatchObject({ done: 2, kept: 2, failed: 1, unfinished: 0 });
  expect(report.jobs[1]).toMatchObject({ name: 'layered', cells: LAYERED.cells, layerCoverage: 1 });
  expect(report.jobs[2]).toMatchObject({ name: 'refused', code: 'unknown-patch' });
  expect(lacking(pinned('batch-report'), keysOf(report, 'batch'))).toEqual([]);

  const [before, after] = [join(FIXTURES, 'batch'), output].map((folder) => ({
    columns: readFileSync(join(folder, 'summary.csv'), 'utf8').split(/\r?\n/)[0].split(','),
    report: readJson(folder, 'layered/report.json'),
  }));
  expect(after.columns).toEqual(expect.arrayContaining(before.columns));
  expect(after.report).toEqual(before.report);
});
