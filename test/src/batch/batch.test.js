import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { expect, test } from 'vitest';
import { planBatch } from '../../../dist/src/batch/plan.js';
import { digestOfJob } from '../../../dist/src/batch/records.js';
import { batchCase } from '../../../dist/src/batch/schema.js';
import { batch, mesh } from '../../../dist/src/index.js';
import { BAD_JOBS, expectBadJobsNamed, resultsIn, summaryOf, writeManifest } from '../../support/batches.js';
import { hashesIn } from '../../support/folders.js';
import { hexcut, ROOT, startHexcut, until } from '../../support/outside.js';
import { comeToGrief } from '../../support/own-systems.js';
import { scratch } from '../../support/scratch.js';
import { asciiStl, cube } from '../../support/shapes.js';
import { TINY } from '../../support/small-jobs.js';

const planned = async (options) => (await planBatch(batchCase.parse({ output: 'unused', ...options }))).jobs;

test('bad jobs are named and spoil no other; the meshes are those of "mesh"; shards make the same', async () => {
  const { manifest, rows, beside } = writeManifest(5, BAD_JOBS);
  const output = beside('out');
  const sharded = beside('sharded');
  expectBadJobsNamed(hexcut('batch', manifest, '-o', output), output, 5);
  expect(existsSync(beside('outside'))).toBe(false);
  const { name, ...options } = rows.at(-1);
  await mesh({ ...options, geometry: beside('cube.stl'), page: false, output: beside('alone') });
  expect(hashesIn(join(output, name))).toEqual(hashesIn(beside('alone')));

  const table = tableFromIPC(readFileSync(join(output, 'summary.arrow')));
  const asText = (row) =>
    Object.fromEntries(Object.entries(row.toJSON()).map(([key, value]) => [key, String(value ?? '')]));
  expect(table.toArray().map(asText)).toEqual(summaryOf(output));

  await Promise.all(['1/2', '2/2'].map((shard) => batch({ jobs: manifest, output: sharded, shard, threads: 1 })));
  expect(resultsIn(sharded)).toEqual(resultsIn(output));
});

test('a crash, a hang, a bug and a lack of memory each fail one job', async () => {
  const ends = { kill: 'crashed', hang: 'timeout', throw: 'system', allocate: 'out-of-memory' };
  const jobs = Object.keys(ends).map((name) => ({ name, ...TINY, systems: { ...comeToGrief, settings: name } }));
  const others = [
    { name: 'large', ...TINY, surfaceSize: 0.004 },
    { name: '=1+1', ...TINY },
  ];
  const output = scratch();
  const report = await batch({ jobs: [...jobs, ...others], output, timeout: 12, maxMemory: '300M', threads: 2 });
  expect(report.jobs.map(({ code, status }) => code ?? status)).toEqual([
    ...Object.values(ends),
    'too-many-cells',
    'done',
  ]);
  expect(readdirSync(output).toSorted()).toEqual(['.batch', '=1+1', 'summary.arrow', 'summary.csv']);
  expect(summaryOf(output).at(-1).name).toBe("'=1+1");
});

test('--resume redoes only what failed, has changed or has gone', async () => {
  const { manifest, rows, save, beside } = writeManifest(5, [BAD_JOBS[0]]);
  const options = { jobs: manifest, output: beside('out'), threads: 1 };
  const times = () =>
    rows.map(({ name }) => statSync(beside(`out/${name}/report.json`), { throwIfNoEntry: false })?.mtimeMs);
  writeFileSync(beside('other.stl'), asciiStl(cube()));
  rows[1].geometry = 'other.stl';
  save();
  await batch(options);
  const before = times();
  await expect(batch(options)).rejects.toThrow(/is from an earlier run. Add --resume/);

  writeFileSync(beside('absent.stl'), asciiStl(cube()));
  writeFileSync(beside('other.stl'), asciiStl(cube(1.1)));
  writeFileSync(beside('cube.stl'), readFileSync(beside('cube.stl')));
  rows[2].surfaceSize = 0.2;
  save();
  rmSync(beside('out/job2/system/fvSchemes'));
  expect(await batch({ ...options, status: true })).toMatchObject({ done: 2, unfinished: 4 });
  expect(await batch({ ...options, resume: true })).toMatchObject({ done: 6, kept: 2, failed: 0 });
  expect(times().map((time, job) => time !== before[job])).toEqual([true, true, true, true, false, false]);
});

test('after Ctrl-C and after SIGKILL, --resume ends with the same files', async () => {
  const { manifest, beside } = writeManifest(12);
  const output = beside('out');
  const plain = beside('plain');
  const flags = ['batch', manifest, '-o', output, '--resume', '--threads', 1];
  const finished = () => (existsSync(output) ? readdirSync(output).filter((name) => name.startsWith('job')).length : 0);
  const first = startHexcut(...flags);
  await until(() => finished() > 1);
  first.killAll('SIGINT');
  expect(await first.ended).toMatchObject({ status: 3, stderr: 'error: interrupted. Add --resume to go on.\n' });
  expect(new Set(summaryOf(output).map(({ status }) => status))).toEqual(new Set(['done', 'unfinished']));
  const second = startHexcut(...flags, '--checkpoint');
  const before = finished();
  await until(() => finished() > before);
  second.killAll('SIGKILL');
  await second.ended;
  expect(hexcut(...flags).status).toBe(0);
  await batch({ jobs: manifest, output: plain, threads: 1 });
  expect(resultsIn(output)).toEqual(resultsIn(plain));
  expect(readdirSync(output)).toEqual(readdirSync(plain));
});

test("a folder that no batch made is never replaced unasked, and --force spares the user's files", async () => {
  const output = scratch();
  const options = { jobs: { name: 'a', ...TINY }, output };
  const notes = join(output, 'a/notes.txt');
  mkdirSync(dirname(notes), { recursive: true });
  writeFileSync(notes, 'mine');
  await expect(batch({ ...options, resume: true })).rejects.toThrow(/no batch made it/);
  const failing = { jobs: { name: 'b', geometry: 'absent.stl' }, output, resume: true };
  expect((await batch(failing)).failed).toBe(1);
  cpSync(dirname(notes), join(output, 'b'), { recursive: true });
  await expect(batch(failing)).rejects.toThrow(/no batch made it/);
  expect((await batch({ ...options, force: true, page: true })).done).toBe(1);
  expect([readFileSync(notes, 'utf8'), existsSync(join(output, 'a/report.html'))]).toEqual(['mine', true]);
});

test('the command sweeps every combination, over a ship too, and spares an edited case', () => {
  const output = scratch();
  const set = ['hullLevels=2,2', 'bandLevel=1', 'wedgeLevel=1', 'layers=0', 'baseSize=0.3'].flatMap((entry) => [
    '--set',
    entry,
  ]);
  const flags = [
    'batch',
    join(ROOT, 'examples/wigley.yaml'),
    ...set,
    '--sweep',
    'speed=1,1.5',
    '--sweep',
    'trim=-1;0',
    '-o',
    output,
  ];
  const { status, stderr } = hexcut(...flags);
  expect(status, stderr).toBe(0);
  const rows = summaryOf(output);
  expect(rows.map((row) => [row.name, row['sweep.trim']])).toEqual([
    ['wigley_speed-1_trim--1', '-1'],
    ['wigley_speed-1_trim-0', '0'],
    ['wigley_speed-1.5_trim--1', '-1'],
    ['wigley_speed-1.5_trim-0', '0'],
  ]);
  expect(JSON.parse(readFileSync(join(output, rows[2].name, 'report.json'), 'utf8')).case).toMatchObject({
    speed: 1.5,
    trim: -1,
  });
  writeFileSync(join(output, rows[1].name, 'system/controlDict'), 'mine');
  expect(hexcut(...flags, '--resume', '--page')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('controlDict: has been edited'),
  });
});

test.each([
  '..',
  '.',
  '../a',
  '/tmp/a',
  'a/b',
  'a\\b',
  '',
  ' ',
  'a\0',
  'a\n',
  '.batch',
  'Summary.csv',
  '.hexcut-a',
  'x'.repeat(201),
])('a job cannot be named %j', async (name) =>
  expect((await planned({ jobs: { name, geometry: 'a.stl' } }))[0].refusal.code).toBe('job-name'),
);

test("a sweep's values give safe and distinct names, and may be part of a key", async () => {
  const jobs = { name: 'a', geometry: 'a.stl', keep: [1, 2, 3] };
  const names = async (sweep) => (await planned({ jobs, sweep })).map(({ name }) => name);
  expect(await names({ geometry: ['../x/b.stl', '/c.stl.gz'] })).toEqual(['a_geometry-b', 'a_geometry-c']);
  expect(await names({ geometry: ['x/b.stl', 'y/b.stl'] })).toEqual(['a_geometry-1', 'a_geometry-2']);
  expect(await names({ layersOn: ['../../b'] })).toEqual(['a_layersOn-.._.._b']);
  const swept = await planned({ jobs, sweep: { 'keep.1': [5, 6] } });
  expect(swept.map(({ options }) => options.keep)).toEqual([
    [1, 5, 3],
    [1, 6, 3],
  ]);
  await expect(planned({ jobs, sweep: { surfaceSise: [1] } })).rejects.toThrow('Did you mean "surfaceSize"?');
  await expect(planned({ jobs, set: { output: 'elsewhere' } })).rejects.toThrow('unknown key "output"');
});

test('a manifest may not name code to run', async () => {
  const jobs = scratch('a.jsonl', JSON.stringify({ geometry: 'a.stl', systems: { module: 'a.js', name: 'a' } }));
  expect((await planned({ jobs }))[0].refusal.error).toMatch(/may not name a module/);
});

test("a job's digest follows the contents of its own systems", async () => {
  const module = scratch('a.js', '1');
  const digest = () => digestOfJob({ geometry: 'a.stl', systems: { module, name: 'a' } }, 'inputs');
  const before = await digest();
  writeFileSync(module, '2');
  expect(await digest()).not.toBe(before);
});
