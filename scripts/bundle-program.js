// Bundles what hexcut's own processes and threads run. Loading it module by module takes each of them 0.3 s longer.
// Rolldown, since esbuild turns modules' constants into variables, which V8 does not fold.
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'rolldown';
import { cacheBytecode } from './cache-bytecode.js';
import { licencesOf } from './licences.js';

/** As deep as the modules that it is made of, so that their relative URLs hold. */
const FOLDER = 'dist/src/program';
const ENTRIES = {
  command: 'dist/src/cli/main.js',
  worker: 'dist/src/runtime/worker.js',
  'job-host': 'dist/src/job-host-main.js',
  'slurm-task': 'dist/src/batch/slurm-task.js',
  'cad-worker': 'dist/src/formats/surface/cad-worker.js',
};
/** These are slow to load, and most jobs need them. Node loads the other packages. */
const BUNDLED = /^(zod|yaml|commander|bitecs|robust-predicates|earcut|flatqueue|fastest-levenshtein)\b/;
const isOfFlow = (file) => /dist.systems.(dg|fv)\W(?!adapt.keep-tree)/.test(file);
/** Each takes what it imports too, but for what an earlier one has. A worker loads no more than the first three. */
const CHUNKS = [
  ['meshing', (file) => OF_MESHING.test(file) && !isOfFlow(file)],
  ['flow', isOfFlow],
  ['passes', /runtime.(pass|pack-numbers|shared-fill|compiled.instance)\.js/],
  ['jobs', /dist.src.jobs.(mesh|ship|check|view).index\.js/],
];
const OF_MESHING = /dist.(systems|components|kernels.(geometry|surface|planar|physics.(joukowski|wall-laws)))/;
const OWN_URL = 'module: import.meta.url';

const systemFiles = readdirSync('dist/systems', { recursive: true })
  .map((file) => resolve('dist/systems', file).replaceAll('\\', '/'))
  .filter((file) => file.endsWith('.js') && readFileSync(file, 'utf8').includes(OWN_URL));
const indexOf = (file) => (isOfFlow(file) ? 'flow-systems' : 'mesh-systems');

/** Workers find a system as an export of its `module`, so two entries export them all, and each system names its entry. */
async function systemIndex(index) {
  const lines = systemFiles
    .filter((file) => indexOf(file) === index)
    .map(async (file) => {
      const exports = Object.entries(await import(pathToFileURL(file).href));
      const names = exports.flatMap(([name, value]) => (value?.over && value.module ? name : []));
      return `export { ${names.join(', ')} } from ${JSON.stringify(file)};`;
    });
  return (await Promise.all(lines)).join('\n');
}

/** An index's URL is worked out once, in a module whose name starts with this. */
const URL_OF = '/url-of/';
const isIndex = (id) => id === 'mesh-systems' || id === 'flow-systems';
const systemIndexes = {
  name: 'system-indexes',
  resolveId: (id) => (isIndex(id) || id.startsWith(URL_OF) ? id : null),
  load(id) {
    if (!id.startsWith(URL_OF)) return isIndex(id) ? systemIndex(id) : null;
    return `export const INDEX_URL = new URL('./${id.slice(URL_OF.length)}.js', import.meta.url).href;`;
  },
  transform(code, id) {
    const file = id.replaceAll('\\', '/');
    if (!systemFiles.includes(file)) return null;
    return {
      code: `import { INDEX_URL } from '${URL_OF}${indexOf(file)}';${code.replaceAll(OWN_URL, 'module: INDEX_URL')}`,
      map: null,
    };
  },
};

/** Carries tsc's source maps into the bundle's. The rewrite above keeps every line in its place. */
const sourceMaps = {
  name: 'source-maps',
  load: (id) =>
    existsSync(`${id}.map`) ? { code: readFileSync(id, 'utf8'), map: readFileSync(`${id}.map`, 'utf8') } : null,
};

const IMPORT = 'function importBy(name) { return module.importModule?.(name) ?? import(name); }';
/** Leaves each `import()` that remains to the chunk's loader, if it has one. */
const dynamicImports = {
  name: 'dynamic-imports',
  renderChunk: (code) => ({
    code: `${code.replaceAll(/(?<![.\w]|async )import\(/g, 'importBy(')}\n${IMPORT}`,
    map: null,
  }),
};

rmSync(FOLDER, { recursive: true, force: true });
const { output: files } = await build({
  input: { ...ENTRIES, 'mesh-systems': 'mesh-systems', 'flow-systems': 'flow-systems' },
  platform: 'node',
  external: (id, importer) => /^(?![./]|\w:)/.test(id) && importer !== undefined && !BUNDLED.test(id),
  plugins: [systemIndexes, sourceMaps, dynamicImports],
  optimization: { inlineConst: { mode: 'all' } },
  preserveEntrySignatures: 'allow-extension',
  output: {
    dir: FOLDER,
    format: 'cjs',
    strict: true,
    entryFileNames: '[name].cjs',
    chunkFileNames: '[name]-[hash].cjs',
    comments: false,
    sourcemap: true,
    codeSplitting: { groups: CHUNKS.map(([name, test], index) => ({ name, test, priority: CHUNKS.length - index })) },
    postFooter: ({ moduleIds }) => licencesOf(moduleIds),
  },
});

// The chunks are loaded as ASCII, which needs no decoding and takes V8 half the memory.
const escaped = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
for (const { fileName, code } of files.filter(({ type }) => type === 'chunk'))
  writeFileSync(`${FOLDER}/${fileName}`, code.replaceAll(/[^\0-~]/g, escaped));

// Each entry is a module that loads its chunk.
writeFileSync(`${FOLDER}/load-chunk.js`, readFileSync('dist/src/base/load-chunk.js', 'utf8').replace(/^\/\/# .*/m, ''));
for (const { name, fileName, exports } of files.filter(({ isEntry }) => isEntry)) {
  const exported = exports.length > 0 ? `export const { ${exports.join(', ')} } = ` : '';
  writeFileSync(
    `${FOLDER}/${name}.js`,
    `import { loadChunk } from './load-chunk.js';\n${exported}loadChunk('./${fileName}');\n`,
  );
}
await cacheBytecode(FOLDER);
