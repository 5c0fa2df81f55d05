// Puts together the text that AssemblyScript compiles, from the project's own files.
import { posix, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Shorthands } from './shorthands.js';
import { findCompiledCode, markerOf, propertyOf, runOf } from './sources.js';

export const ENTRY = 'entry.ts';
const FROM_PRELUDE = ['newObject', 'openScratch', 'closeScratch', 'forgetColumns', 'runWork', 'joinRows'];

const isTable = (file, name) => markerOf(file.declarations.get(name)?.node ?? {}) === 'defineTable';
const lineOf = (text, at) => text.slice(0, at).split('\n').length;
const placeIn = (list, item) => (list.includes(item) ? list.indexOf(item) : list.push(item) - 1);

/** Returns a declaration's text, and notes in `entries` what JavaScript may call. */
function declarationText(shorthands, name, { node, keyword }, entries) {
  const { init } = node;
  const addEntry = (entry) => {
    if (entries.has(entry)) shorthands.refuse(node, `Two systems or functions are named ${entry}.`);
    entries.set(entry, { name, path: shorthands.file.path });
  };
  if (runOf(node)) {
    const settings = node.id.typeAnnotation.typeAnnotation.typeArguments?.params[0];
    const types = ['Access', 'int', 'int', settings && shorthands.text(settings).replaceAll('\n', ' ')];
    addEntry(`run_${propertyOf(init, 'name').value}`);
    return { at: runOf(node).start, text: shorthands.named(name, runOf(node), types, 'void') };
  }
  if (markerOf(node)) {
    const [{ value: entry }, work] = init.arguments;
    if (markerOf(node) === 'inJavaScript') {
      const { head } = shorthands.callable({ ...work, body: null });
      return { before: `@external("javascript", "${entry}") `, text: `declare function ${name}${head};` };
    }
    addEntry(`call_${entry}`);
    return { at: work.start, text: shorthands.named(name, work) };
  }
  if (init?.type === 'ArrowFunctionExpression') return { at: init.start, text: shorthands.named(name, init) };
  if (init?.type === 'TSAsExpression' && init.expression.properties) {
    const constants = init.expression.properties.map(
      ({ key, value }) => `export const ${key.name} = ${shorthands.text(value)};`,
    );
    return { text: `namespace ${name} { ${constants.join(' ')} }` };
  }
  return { text: keyword ? `${keyword} ${shorthands.text(node)};` : shorthands.text(node) };
}

function fileText(file, files, tableOf, entries) {
  const shorthands = new Shorthands(file, tableOf);
  let text = '';
  for (const [local, { from, name }] of file.imports) {
    if (!file.keptImports.has(local) || isTable(files.get(from), name)) continue;
    const path = posix.relative(posix.dirname(file.path), from).replace(/\.ts$/, '');
    text += `import { ${name} as ${local} } from "./${path}"; `;
  }
  for (const [name, declaration] of file.declarations) {
    if (!file.kept.has(declaration.node) || isTable(file, name)) continue;
    const {
      at = declaration.node.start,
      before = '',
      text: own,
    } = declarationText(shorthands, name, declaration, entries);
    text += `${'\n'.repeat(Math.max(0, lineOf(file.text, at) - lineOf(text)))}${before}export ${own} `;
  }
  return text + Array.from(shorthands.unnamedTypes, ([fields, name]) => `\nclass ${name} { ${fields} }`).join('');
}

/** Returns each file's text by its path, and the tables and columns in the order of their numbers. tsc must have run. */
export async function assembleProgram() {
  const files = findCompiledCode();
  const built = new Map();
  for (const file of files.values())
    if ([...file.declarations.keys()].some((name) => isTable(file, name)))
      built.set(file.path, await import(pathToFileURL(resolve('dist', file.path.replace(/ts$/, 'js'))).href));
  const tables = [];
  const columns = [];
  const entries = new Map();
  const texts = {};
  for (const file of files.values()) {
    const tableOf = (local) => {
      const { from, name } = file.imports.get(local) ?? { from: file.path, name: local };
      const table = files.has(from) && isTable(files.get(from), name) && built.get(from)[name];
      const column = (key) => ({ id: placeIn(columns, table[key]), type: table[key].type.name });
      return table ? { id: () => placeIn(tables, table.table), column } : undefined;
    };
    texts[file.path] = fileText(file, files, tableOf, entries);
  }
  texts[ENTRY] = [
    // A library file's constants are set only if it is imported.
    'import "scratch"; import "array"; import "access";',
    `export { ${FROM_PRELUDE.join(', ')} };`,
    ...Array.from(
      entries,
      ([entry, { name, path }]) => `export { ${name} as ${entry} } from "./${path.slice(0, -3)}";`,
    ),
  ].join('\n');
  return {
    texts,
    tables,
    columns: columns.map(({ name, table, width, type }) => ({ name, table, width, type: type.name })),
  };
}
