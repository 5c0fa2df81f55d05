// Holds the source to the layout of docs/architecture.md.
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { expect, test } from 'vitest';
import { columnsOf } from '../dist/components/table.js';
import { ROOT } from './support/outside.js';

/** A file may import only from its own folder and from those after it. The files directly in src/ are the entry points. */
const LAYERS = [
  'src/cli',
  'src/testing',
  'src/batch',
  'src/fuzz',
  'src/engine',
  'src/jobs',
  'src/report',
  'src/pipelines',
  'src/setup',
  'src/formats',
  'src/case',
  'src/runtime',
  'src/base',
  'systems',
  'components',
  'kernels',
];
const layerOf = (file) => LAYERS.findIndex((layer) => file.startsWith(`${layer}/`));

function sourcesIn(top) {
  const files = readdirSync(join(ROOT, top), { recursive: true }).filter((file) => file.endsWith('.ts'));
  expect(files.length).toBeGreaterThan(3);
  return files.map((name) => {
    const file = `${top}/${name.replaceAll(sep, '/')}`;
    const text = readFileSync(join(ROOT, file), 'utf8');
    return {
      file,
      text,
      imports: Array.from(text.matchAll(/(?:from |import\(|import )'([^']+)'/g), ([, path]) => path),
    };
  });
}

/** Returns each import within the project as a pair of files. Imports of types count. */
const allImports = () =>
  ['src', 'systems', 'components', 'kernels']
    .flatMap(sourcesIn)
    .flatMap(({ file, imports }) =>
      imports.filter((path) => path.startsWith('.')).map((path) => [file, posix.join(posix.dirname(file), path)]),
    );

/** Returns the links that lie on a cycle. An import links the two folders at which its files' paths part. */
function cyclesIn(imports) {
  const links = new Map();
  for (const files of imports) {
    const folders = files.map((file) => posix.dirname(file).split('/'));
    let shared = 0;
    while (shared < folders[0].length && folders[0][shared] === folders[1][shared]) shared++;
    const [from, to] = folders.map((parts) => parts.slice(0, shared + 1).join('/'));
    if (from !== to) links.set(from, (links.get(from) ?? new Set()).add(to));
  }
  function reaches(start, goal) {
    const seen = new Set([start]);
    for (const folder of seen) for (const next of links.get(folder) ?? []) seen.add(next);
    return seen.has(goal);
  }
  return [...links].flatMap(([from, tos]) => [...tos].filter((to) => reaches(to, from)).map((to) => `${from} → ${to}`));
}

test('every folder of src/ has its place in the layout', () => {
  const strays = sourcesIn('src').filter(({ file }) => layerOf(file) < 0 && posix.dirname(file) !== 'src');
  expect(strays.map(({ file }) => file)).toEqual([]);
});

test('imports go only down the layout', () => {
  expect(allImports().filter(([from, to]) => layerOf(to) < layerOf(from))).toEqual([]);
});

test('no folders import each other', () => expect(cyclesIn(allImports())).toEqual([]));

test('the search for cycles sees one through three folders, and one between a folder and its parent', () => {
  const chain = [
    ['a/x/1', 'a/y/1'],
    ['a/y/deep/2', 'a/z/1'],
  ];
  expect(cyclesIn(chain)).toEqual([]);
  expect(cyclesIn([...chain, ['a/z/2', 'a/x/2']])).toHaveLength(3);
  expect(
    cyclesIn([
      ['a/1', 'a/x/1'],
      ['a/x/2', 'a/2'],
    ]),
  ).toEqual(['a → a/x', 'a/x → a']);
});

test.each(['systems', 'components', 'kernels'])('%s touches no file, thread or terminal', (layer) => {
  const offenders = sourcesIn(layer).filter(
    ({ text, imports }) => /\b(console|process)\.\w/.test(text) || imports.some((path) => path.startsWith('node:')),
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
