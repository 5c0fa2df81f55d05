// What a batch does about others' work in its folder, and about rows that it could lose.
import { appendFileSync, chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { batch, inspectManifest, loadCase } from '../../../dist/src/index.js';
import { summaryOf, writeManifest } from '../../support/batches.js';
import { hexcut, startHexcut, until } from '../../support/outside.js';

test('a job may be named #1, and a row that is left out as a comment is named', async () => {
  const { beside } = writeManifest(0);
  const rows = [
    'name,geometry,surfaceSize',
    '#1,cube.stl,0.5',
    '# coarse ones, for a first look',
    '#2 fine,cube.stl,0.25',
    '# old,cube.stl,1',
  ];
  writeFileSync(beside('jobs.csv'), rows.join('\n') + '\n');
  const { jobs, warnings } = await inspectManifest(beside('jobs.csv'));
  expect(jobs.map(({ name, error }) => error ?? name)).toEqual(['#1', '#2 fine']);
  expect(warnings).toEqual([
    expect.stringContaining('line(s) 2, 4: the # is taken'),
    expect.stringContaining('line(s) 5: left out'),
  ]);
});

const NESTED = '['.repeat(10_000) + ']'.repeat(10_000);

test('a row that is nested too deep fails alone', async () => {
  const { manifest, beside } = writeManifest(1);
  appendFileSync(manifest, `{"name":"deep","geometry":"cube.stl","keep":${NESTED}}\n`);
  writeFileSync(beside('more.csv'), `name,geometry,keep\ndeeper,cube.stl,${NESTED}\n`);
  writeFileSync(beside('deepest.yaml'), `geometry: cube.stl\nkeep: ${NESTED}\n`);
  const { jobs } = await batch({ jobs: [manifest, beside('more.csv'), beside('deepest.yaml')], output: beside('out') });
  const failed = { status: 'failed', error: expect.stringContaining('nested more than 32 deep') };
  expect(jobs).toMatchObject([{ status: 'done' }, failed, failed, failed]);
});

test.for([
  [Array.from({ length: 50_001 }, (_, key) => `k${key}: 1`).join('\n'), 'has 50,001 keys, over the limit of 50,000'],
  ['geometry: cube.stl\nflow:\n  mach: 1\n  mach: 2', 'line 4: the key "mach" comes twice'],
])('a case file with too many keys, or the same key twice, is refused (%#)', async ([text, message]) => {
  const { beside } = writeManifest(0);
  writeFileSync(beside('case.yaml'), text);
  await expect(loadCase(beside('case.yaml'))).rejects.toThrow(message);
});

test('of two batches that start into one new folder, one is refused', async () => {
  const first = writeManifest(3);
  const second = writeManifest(2);
  const output = first.beside('out');
  const ends = await Promise.allSettled(
    [first, second].map(({ manifest }) => batch({ jobs: manifest, output, threads: 1 })),
  );
  expect(ends.flatMap(({ reason }) => reason?.code ?? [])).toEqual(['output-exists']);
  expect(summaryOf(output)).toHaveLength(ends.find(({ value }) => value).value.done);
  expect(readdirSync(output).filter((name) => name.startsWith('.hexcut'))).toEqual([]);
});

test('a running batch keeps out even a forced one, and a killed one does not', async () => {
  const { manifest, beside } = writeManifest(3);
  const options = { jobs: manifest, output: beside('out'), force: true };
  const run = startHexcut('batch', manifest, '-o', options.output, '--threads', 1);
  await until(() => existsSync(join(options.output, '.batch')));
  run.kill('SIGSTOP');
  await expect(batch(options)).rejects.toThrow(`in use by another batch (process ${run.pid}`);
  run.killAll('SIGKILL');
  await run.ended;
  expect(await batch(options)).toMatchObject({ done: 3 });
});

test("a summary that the user has edited is kept aside, and hexcut's own is replaced", async () => {
  const { manifest, beside } = writeManifest(1);
  const options = { jobs: manifest, output: beside('out') };
  await batch(options);
  expect((await batch({ ...options, force: true })).warnings).toEqual([]);
  appendFileSync(beside('out/summary.csv'), 'my note\n');
  expect((await batch({ ...options, force: true })).warnings).toEqual([
    expect.stringMatching(/^Moved to .*summary\.csv/),
  ]);
  expect(readFileSync(beside('out/kept-aside/summary.csv'), 'utf8')).toMatch(/my note\n$/);
  const other = await batch({ ...options, sweep: { layers: [0] } });
  expect(other.warnings).toEqual([expect.stringMatching(/leaves out jobs of an earlier batch.*job0/)]);
});

/** Stands in for a site with two clusters. It runs nothing; `rule` is a line of shell that may refuse a submission. */
function useSlurmStandIn(folder, rule = '') {
  const scripts = {
    sbatch: `${rule}\ncase "$*" in *--test-only*) exit 0;; esac\nfor last; do :; done\necho "$last" >> "${folder}/queue"\necho "77;far"`,
    squeue: `case "$*" in *--clusters=far*) ;; *) echo "Invalid job id specified" >&2; exit 1;; esac
echo "CLUSTER: far"; [ -n "$SQUEUE_PARTITION" ] || sed "s/^/PENDING|None|/" "${folder}/queue"`,
  };
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(scripts)) {
    writeFileSync(join(folder, name), `#!/bin/sh\n${text}\n`);
    chmodSync(join(folder, name), 0o755);
  }
  vi.stubEnv('PATH', `${folder}:${process.env.PATH}`);
  onTestFinished(() => vi.unstubAllEnvs());
}

test("an array is found on the cluster that took it, whatever squeue's filters, and is not submitted twice", async () => {
  const { manifest, beside } = writeManifest(1);
  useSlurmStandIn(beside('bin'));
  vi.stubEnv('SQUEUE_PARTITION', 'other');
  const options = { jobs: manifest, output: beside('out'), slurm: true, wait: false };
  for (const resume of [false, true])
    expect((await batch({ ...options, resume })).slurm).toEqual({ id: '77', cluster: 'far', tasks: { pending: 1 } });
  expect(readFileSync(beside('bin/queue'), 'utf8').trim().split('\n')).toHaveLength(1);
  await expect(batch({ ...options, force: true })).rejects.toThrow('scancel --clusters=far 77');
});

test.for([
  ['on trial', 'case "$*" in *--test-only*--array=*) echo "Invalid job array" >&2; exit 1;; esac', 'Invalid job array'],
  ['only in earnest', 'case "$*" in *--parsable*) echo "Too many jobs" >&2; exit 1;; esac', 'Too many jobs'],
])('an array that is refused %s leaves finished jobs finished', async ([, rule, message]) => {
  const { manifest, beside } = writeManifest(1);
  const options = { jobs: manifest, output: beside('out') };
  await batch(options);
  useSlurmStandIn(beside('bin'), rule);
  await expect(batch({ ...options, slurm: true, wait: false, force: true })).rejects.toThrow(message);
  expect(hexcut('batch', manifest, '-o', options.output, '--status').stdout).toContain('1 done');
});
