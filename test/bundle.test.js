import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/outside.js';

test('a worker can find every system in the bundle', async () => {
  const files = readdirSync(join(ROOT, 'dist/systems'), { recursive: true }).filter((file) => file.endsWith('.js'));
  const modules = await Promise.all(files.map((file) => import(join(ROOT, 'dist/systems', file))));
  const systems = new Set(
    modules.flatMap((exports) => Object.values(exports).filter((value) => value?.over && value.module)),
  );
  const bundled = new Map();
  for (const index of ['mesh-systems.js', 'flow-systems.js'])
    for (const system of Object.values(await import(join(ROOT, 'dist/src/program', index))))
      if (system?.over && system.module.endsWith(`/program/${index}`)) bundled.set(system.name, system);
  expect(systems.size).toBeGreaterThan(100);
  expect([...systems].map(({ name }) => name).filter((name) => !bundled.has(name))).toEqual([]);
  expect(bundled.size).toBe(systems.size);
});

test('V8 accepts the cache of every chunk', () => {
  const folder = join(ROOT, 'dist/src/program');
  const chunks = readdirSync(folder).filter((file) => file.endsWith('.cjs'));
  const script = `import { readFileSync } from 'node:fs';
    import { cacheOf, scriptOf } from './load-chunk.js';
    console.log(process.argv.slice(1).filter((path) => scriptOf(path, readFileSync(cacheOf(path))).cachedDataRejected === false).length);`;
  const accepted = execFileSync(process.execPath, ['--input-type=module', '-e', script, ...chunks], { cwd: folder });
  expect(chunks.length).toBeGreaterThan(5);
  expect(Number(accepted)).toBe(chunks.length);
});

test('the command runs the bundle, which starts far sooner than the modules', () =>
  expect(readFileSync(join(ROOT, 'bin/hexcut.js'), 'utf8')).toContain("from '../dist/src/program/command.js'"));

test('the bundle loads no package both as CommonJS and as a module, which would give it two copies', () => {
  const folder = join(ROOT, 'dist/src/program');
  const code = readdirSync(folder)
    .filter((file) => file.endsWith('.cjs'))
    .map((file) => readFileSync(join(folder, file), 'utf8'))
    .join('\n');
  const packagesIn = (call) =>
    Array.from(code.matchAll(new RegExp(`${call}\\("(?!node:)(\\w[^"/]*)`, 'g')), ([, name]) => name);
  expect(packagesIn('require')).toContain('apache-arrow');
  expect(packagesIn('importBy').filter((name) => packagesIn('require').includes(name))).toEqual([]);
});

test('every chunk is ASCII, as its loader takes it to be', () => {
  const folder = join(ROOT, 'dist/src/program');
  const chunks = readdirSync(folder).filter((file) => file.endsWith('.cjs'));
  expect(chunks.filter((file) => readFileSync(join(folder, file)).some((byte) => byte > 127))).toEqual([]);
  expect(chunks.some((file) => readFileSync(join(folder, file), 'latin1').includes('over 70\\u00b0'))).toBe(true);
});
