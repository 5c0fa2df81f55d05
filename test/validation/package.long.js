// Installs the last commit as a user would. It needs the npm registry.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { ROOT } from '../support/outside.js';
import { scratch } from '../support/scratch.js';

const PROGRAM = `
import { batch, createEngine, InputError, mesh, type MeshResult } from 'hexcut';
import { toArrow } from 'hexcut/arrow';
import { Cell, defineTable, reals, type System } from 'hexcut/ecs';
import { fuzz, type FuzzReport } from 'hexcut/testing';

const Mine = defineTable('cell', { mine: reals() });
export const typed: Pick<System, 'over' | 'writes'> = { over: Cell, writes: [Mine.mine] };
// @ts-expect-error The keys are typed.
export const wrong = () => mesh({ geometry: 'a.stl', surfaceSise: 1 });

const geometry = 'node_modules/hexcut/examples/rocket.obj';
const result: MeshResult = await mesh({ geometry, surfaceSize: 0.02, threads: 2 });
const engine = createEngine({ isolation: 'process' });
const isTyped = (await engine.mesh({ geometry: 'absent.stl' }).catch((error: unknown) => error)) instanceof InputError;
await engine.close();
const { done } = await batch({ jobs: geometry, sweep: { surfaceSize: [0.1, 0.2] }, output: 'many', force: true });
const { runs }: FuzzReport = await fuzz({ runs: 2, seed: 1 });
const { cells, threads, points } = result.report;
console.log(JSON.stringify({ cells, threads, isTyped, done, runs, hasPoints: toArrow(result.mesh).points.numRows === points }));
`;

// npm's own settings for this project would follow it into the other.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name)),
);
const run = (cwd, program, ...flags) => execFileSync(program, flags, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

function packed() {
  const clone = scratch('clone');
  run(ROOT, 'git', 'clone', '-q', '.', clone);
  run(clone, 'npm', 'ci');
  return join(clone, run(clone, 'npm', 'pack', '--silent').trim().split('\n').at(-1));
}

test.each([
  ['npm pack', packed],
  ['a git URL', () => `git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}`],
])('from %s, the command and the import mesh on Node 20, 22 and 24, and the types resolve', (_, source) => {
  const user = scratch('user');
  mkdirSync(user);
  writeFileSync(join(user, 'package.json'), '{"type":"module"}');
  writeFileSync(join(user, 'program.ts'), PROGRAM);
  run(user, 'npm', 'install', source(), 'typescript');
  run(user, 'npx', 'tsc', '--strict', '--module', 'nodenext', '--target', 'es2022', 'program.ts');
  for (const version of [20, 22, 24]) {
    const folder = scratch('node');
    mkdirSync(folder);
    writeFileSync(join(folder, 'package.json'), '{}');
    run(folder, 'npm', 'install', `node@${version}`);
    const node = join(folder, 'node_modules/node/bin/node');
    expect(run(user, node, '--version')).toMatch(`v${version}.`);
    const flags = [
      'mesh',
      'node_modules/hexcut/examples/rocket.obj',
      '--surface-size=0.02',
      '--threads=2',
      '--json',
      '-o',
      `case${version}`,
    ];
    const { cells, threads } = JSON.parse(run(user, node, 'node_modules/.bin/hexcut', ...flags));
    expect([threads, existsSync(join(user, `case${version}/report.html`))]).toEqual([2, true]);
    expect(JSON.parse(run(user, node, 'program.js'))).toEqual({
      cells,
      threads,
      isTyped: true,
      done: 2,
      runs: 2,
      hasPoints: true,
    });
  }
});
