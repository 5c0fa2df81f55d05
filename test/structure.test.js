import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';
import { columnsOf } from '../dist/components/table.js';
import { ROOT } from './support/outside.js';

const MAY_IMPORT = {
  src: ['src', 'systems', 'components', 'kernels'],
  systems: ['systems', 'components', 'kernels'],
  components: ['components'],
  kernels: ['kernels'],
};

function sourcesIn(layer) {
  const files = readdirSync(join(ROOT, layer), { recursive: true }).filter((file) => file.endsWith('.ts'));
  expect(files.length).toBeGreaterThan(3);
  return files.map((file) => {
    const text = readFileSync(join(ROOT, layer, file), 'utf8');
    return {
      file: join(layer, file),
      text,
      imports: Array.from(text.matchAll(/(?:from |import\(|import )'([^']+)'/g), ([, path]) => path),
    };
  });
}

test.each(Object.keys(MAY_IMPORT))('%s imports only downward', (layer) => {
  const layerOf = (file, path) => relative(ROOT, join(ROOT, dirname(file), path)).split(sep)[0];
  const upward = sourcesIn(layer).flatMap(({ file, imports }) =>
    imports
      .filter((path) => path.startsWith('.') && !MAY_IMPORT[layer].includes(layerOf(file, path)))
      .map((path) => `${file}: ${path}`),
  );
  expect(upward).toEqual([]);
});

test.each(['systems', 'components', 'kernels'])('%s touches no file, thread or terminal', (layer) => {
  const offenders = sourcesIn(layer).filter(
    ({ text, imports }) => /\b(console|process)\.\w/.test(text) || imports.some((path) => /^node:|piscina/.test(path)),
  );
  expect(offenders.map(({ file }) => file)).toEqual([]);
});

test('no two columns have one name, which would give them one buffer', async () => {
  const modules = await Promise.all(
    sourcesIn('components').map(({ file }) => import(join(ROOT, 'dist', file.replace(/ts$/, 'js')))),
  );
  const tables = modules.flatMap((exports) => Object.values(exports).filter(({ table }) => table));
  const names = columnsOf(...tables).map(({ name }) => name);
  expect(names.length).toBeGreaterThan(100);
  expect(names.filter((name, index) => names.indexOf(name) !== index)).toEqual([]);
});
