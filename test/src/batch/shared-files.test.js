import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { shareFiles } from '../../../dist/src/base/file-memo.js';
import { readGeometry } from '../../../dist/src/formats/surface/index.js';
import { batch, mesh } from '../../../dist/src/index.js';
import { hashesIn } from '../../support/folders.js';
import { COMMAND } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';
import { asciiStl, box, cube, moved, turned } from '../../support/shapes.js';
import { TINY } from '../../support/small-jobs.js';

const PAIR = [turned(cube(0.7, 'hull'), [10, 20, 30]), box([0.6, 0.5, -0.3], [0.9, 0.9, 0.3], 'keel')];

/** It notes each file that a process of the batch opens as a stream, which is how surfaces are read and hashed. */
const spyOn = (log) => `
  const fs = require('node:fs');
  const { createReadStream } = fs;
  fs.createReadStream = (file, options) => (fs.appendFileSync(${JSON.stringify(log)}, file + '\\n'), createReadStream(file, options));
  process.on('exit', () => process.send || console.log(fs.readFileSync(${JSON.stringify(log)}, 'utf8')));`;

test("a batch's worker reads a shared surface once, and hashes it once", () => {
  const geometry = scratch('pair.stl', asciiStl(...PAIR));
  const NODE_OPTIONS = `--require ${scratch('spy.cjs', spyOn(scratch('opened.txt', '')))}`;
  const flags = ['--sweep=surfaceSize=0.2,0.22,0.24,0.26,0.28', '--threads=1', '--quiet', '-o', scratch()];
  const opened = execFileSync(process.execPath, [COMMAND, 'batch', geometry, ...flags], {
    env: { ...process.env, NODE_OPTIONS },
    encoding: 'utf8',
  });
  expect(opened.split('\n').filter((file) => file === geometry)).toHaveLength(2);
});

test('jobs that share one file of several, and move it, give the meshes that they give alone', async () => {
  const shared = scratch('pair.stl', asciiStl(...PAIR));
  const jobs = [0, 1, 2].map((job) => ({
    ...TINY,
    geometry: [scratch(`rudder${job}.stl`, asciiStl(moved(cube(0.3, 'rudder'), [-0.7, -0.7, 0.2 * job]))), shared],
    rotate: `z:${3 * job}`,
  }));
  const output = scratch();
  await batch({ jobs: jobs.map((job, index) => ({ ...job, name: `job${index}` })), output, threads: 1 });
  for (const [index, job] of jobs.entries()) {
    const alone = scratch();
    await mesh({ ...job, page: false, output: alone });
    expect(hashesIn(join(output, `job${index}`))).toEqual(hashesIn(alone));
  }
});

test('a shared file that changes is read again', async () => {
  const file = scratch('pair.stl', asciiStl(...PAIR));
  shareFiles([file]);
  onTestFinished(() => shareFiles([]));
  expect((await readGeometry([file])).count).toBe(24);
  writeFileSync(file, asciiStl(PAIR[0]));
  expect((await readGeometry([file])).count).toBe(12);
});
