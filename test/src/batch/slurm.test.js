import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { batch } from '../../../dist/src/index.js';
import { BAD_JOBS, expectBadJobsNamed, resultsIn, writeManifest } from '../../support/batches.js';
import { COMMAND, hexcut, need, SLURM, startHexcut, until } from '../../support/outside.js';

test('an array survives a requeued task, and gathers the summary that one machine does', async (context) => {
  need(context, SLURM);
  const { manifest, beside } = writeManifest(10, BAD_JOBS);
  const output = beside("it's 100%j $(exit 1)");
  const run = startHexcut('batch', manifest, '-o', output, '--slurm', '--tasks', 1);
  await until(() => existsSync(join(output, 'job1')));
  const id = readFileSync(join(output, '.batch/slurm/id'), 'utf8');
  execFileSync('scontrol', ['requeue', `${id}_1`]);
  const result = await run.ended;
  expectBadJobsNamed(result, output, 10);
  expect(result.stderr).toMatch(/1 running[^]*1 pending[^]*1 running/);
  const log = readFileSync(join(output, `.batch/slurm/${id}_1.log`), 'utf8');
  expect([/REQUEUE/.test(log), log.match(/^job0: /gm).length]).toEqual([true, 1]);
  await batch({ jobs: manifest, output: beside('local'), threads: 1 });
  expect(resultsIn(output)).toEqual(resultsIn(beside('local')));
});

test('an array can be left, asked after, cancelled and resumed', async (context) => {
  need(context, SLURM);
  const { manifest, beside } = writeManifest(2);
  const options = { jobs: manifest, output: beside('out'), slurm: true };
  const { slurm } = await batch({ ...options, wait: false, sbatch: '--hold' });
  expect(hexcut('batch', manifest, '-o', options.output, '--status').stdout).toBe(
    `Slurm job ${slurm.id}: 2 pending (JobHeldUser).\n2 jobs: 0 done, 0 failed, 2 unfinished.\n`,
  );
  await expect(batch(options)).rejects.toThrow(`in use by Slurm job ${slurm.id}`);
  await expect(batch({ ...options, resume: true, set: { layers: 2 } })).rejects.toThrow('in use by Slurm job');
  // In a copy of the folder, the id is another batch's.
  cpSync(options.output, beside('copy'), { recursive: true });
  expect((await batch({ ...options, output: beside('copy'), status: true })).slurm.tasks).toEqual({});
  execFileSync('scancel', [`${slurm.id}_2`]);
  execFileSync('scontrol', ['release', `${slurm.id}_1`]);
  const { jobs } = await batch({ ...options, resume: true });
  expect(jobs).toMatchObject([
    { status: 'done' },
    { status: 'unfinished', error: expect.stringMatching(/Slurm task ended first/) },
  ]);
  expect(await batch({ ...options, resume: true })).toMatchObject({ done: 2, kept: 1 });
  await expect(batch({ ...options, force: true, sbatch: '--partition=absent' })).rejects.toThrow(
    /sbatch failed.*partition/s,
  );
  expect(await batch({ ...options, status: true })).toMatchObject({ done: 2 });
});

test('with no Slurm, --slurm says so and makes no mesh', () => {
  const { manifest, beside } = writeManifest(1);
  const flags = [COMMAND, 'batch', manifest, '-o', beside('out'), '--slurm'];
  const { status, stderr } = spawnSync(process.execPath, flags, { encoding: 'utf8', env: { PATH: beside('.') } });
  expect([status, stderr]).toEqual([2, expect.stringContaining('there is no sbatch')]);
  expect(existsSync(beside('out'))).toBe(false);
});
