import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { expect, onTestFinished, test } from 'vitest';
import { inspectManifest } from '../dist/src/index.js';
import { ROOT } from './support/outside.js';
import { asciiStl } from './support/shapes.js';
import { TINY } from './support/small-jobs.js';

const example = (name) => join(ROOT, 'examples', name);

test("the custom system finds half of a symmetric mesh's cells above its axis", () => {
  const [above, all] = execFileSync(process.execPath, [example('custom-system.js')], { encoding: 'utf8' }).match(
    /\d+/g,
  );
  expect(above / all).toBeCloseTo(0.5, 1);
});

test("the manifest's jobs can all be used", async () =>
  expect((await inspectManifest(example('jobs.csv'))).jobs.map(({ error }) => error)).toEqual([
    undefined,
    undefined,
    undefined,
  ]));

test('the service meshes, refuses what it should, and stops cleanly', async () => {
  const service = spawn(process.execPath, [example('service.js'), '0']);
  onTestFinished(() => service.kill('SIGKILL'));
  const address = String((await once(service.stdout, 'data'))[0]).trim();
  const post = (path, body = asciiStl(TINY.geometry)) => fetch(address + path, { method: 'POST', body });
  const [report, points, ...refusals] = await Promise.all([
    post('/report?surfaceSize=0.25'),
    post('/points?surfaceSize=0.25'),
    post('/report', 'no surface'),
    post('/report?output=elsewhere'),
    post('/report?surfaceSize=1e-4'),
    post('/other'),
  ]);
  expect(tableFromIPC(await points.arrayBuffer()).numRows).toBe((await report.json()).points);
  expect(refusals.map(({ status }) => status)).toEqual([400, 400, 400, 404]);
  expect((await refusals[2].json()).code).toBe('too-many-cells');
  service.kill('SIGTERM');
  expect(await once(service, 'exit')).toEqual([0, null]);
});
