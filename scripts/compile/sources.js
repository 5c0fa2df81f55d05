// Finds the code that is to be compiled: the `run` of each system, each `compiled` function, and all that they use.
// The rest of their files is left out, so it may be any TypeScript.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { parseAst } from 'rolldown/parseAst';

const FOLDERS = ['kernels', 'components', 'systems', 'src/formats', 'src/setup'];
/** The prelude has its own text for these. */
const IN_PRELUDE = [
  'kernels/basic/subset.ts',
  'systems/system.ts',
  'components/table.ts',
  'kernels/geometry/quad-measures.ts',
  'kernels/linear/simd.ts',
  'kernels/linear/single-precision.ts',
  'kernels/physics/gradient-sums.ts',
  'kernels/physics/wave-product.ts',
];

export const childrenOf = (node) =>
  Object.values(node)
    .flat()
    .filter((child) => child?.type)
    .toSorted((a, b) => a.start - b.start || b.end - a.end);

/** Returns `compiled`, `inJavaScript` or `defineTable` if the declaration is a call of it. */
export const markerOf = (node) =>
  ['compiled', 'inJavaScript', 'defineTable'].find((name) => node.init?.callee?.name === name);

export const propertyOf = (object, key) => object?.properties?.find((property) => property.key?.name === key)?.value;
export const runOf = (node) => propertyOf(node.init, 'over') && propertyOf(node.init, 'run');

function readSource(path) {
  const text = readFileSync(path, 'utf8');
  const declarations = new Map();
  const imports = new Map();
  for (const statement of parseAst(text, { lang: 'ts', preserveParens: true }, path).body) {
    if (statement.type === 'ImportDeclaration') {
      const from = posix.join(posix.dirname(path), statement.source.value.replace(/js$/, 'ts'));
      if (statement.source.value.startsWith('.') && !IN_PRELUDE.includes(from))
        for (const { local, imported } of statement.specifiers) imports.set(local.name, { from, name: imported?.name });
      continue;
    }
    const node = statement.declaration ?? statement;
    for (const part of node.declarations ?? [node])
      if (part.id?.name) declarations.set(part.id.name, { node: part, keyword: node.kind });
  }
  return { path, text, declarations, imports, kept: new Set(), keptImports: new Set() };
}

/** Returns the names that a piece of code takes from outside itself, and the members that it mentions. */
function namesIn(roots) {
  const used = new Set();
  const bound = new Set();
  const members = new Set();
  function visit(node, isBinding) {
    if (node.typeName?.name === 'Opaque') return;
    if (node.type === 'Identifier') (isBinding ? bound : used).add(node.name);
    const member = !node.computed && (node.property ?? node.key);
    if (member) members.add(member.name);
    const bindings = [node.id, ...(node.params ?? []), node.type === 'TSTypeParameter' && node.name];
    const isPattern = isBinding && node.type !== 'Identifier';
    for (const child of childrenOf(node)) {
      if (child === member && !node.shorthand) continue;
      const isValue = child === node.right || child === node.typeAnnotation;
      visit(child, (bindings.includes(child) && !node.type.endsWith('Instantiation')) || (isPattern && !isValue));
    }
  }
  for (const root of roots) if (root) visit(root, false);
  return { free: [...used].filter((name) => !bound.has(name)), members };
}

const signatureOf = ({ params, returnType }) => [...params.map((param) => param.typeAnnotation), returnType];

/** Returns the parts of a declaration that are always compiled, and the members that are only if they are mentioned. */
function partsOf(node) {
  const marker = markerOf(node);
  if (marker === 'defineTable') return { always: [] };
  if (marker) return { always: marker === 'compiled' ? [node.init.arguments[1]] : signatureOf(node.init.arguments[1]) };
  if (runOf(node)) return { always: [runOf(node), node.id.typeAnnotation.typeAnnotation.typeArguments] };
  if (!/Class|Interface/.test(node.type)) return { always: [node] };
  const isAlways = (member) => member.kind === 'constructor' || (member.key && member.value?.type === 'Literal');
  return {
    always: [node.superClass, node.superTypeArguments, ...(node.extends ?? []), ...node.body.body.filter(isAlways)],
    ifMentioned: node.body.body.filter((member) => !isAlways(member)),
  };
}

/** Returns the files, each with the set of its declarations and members that are compiled. */
export function findCompiledCode() {
  const files = new Map();
  const fileAt = (path) => files.get(path) ?? files.set(path, readSource(path)).get(path);
  const mentioned = new Set();
  let waiting = [];

  function keepParts(file, parts) {
    for (const part of parts) file.kept.add(part);
    const { free, members } = namesIn(parts);
    for (const member of members) mentioned.add(member);
    for (const name of free) keep(file, name);
  }

  function keep(file, name) {
    const { node } = file.declarations.get(name) ?? {};
    if (node && !file.kept.has(node)) {
      file.kept.add(node);
      const { always, ifMentioned = [] } = partsOf(node);
      waiting.push(...ifMentioned.map((member) => ({ file, member })));
      for (const part of always) keepParts(file, [part]);
    } else if (file.imports.has(name) && !file.keptImports.has(name)) {
      file.keptImports.add(name);
      keep(fileAt(file.imports.get(name).from), file.imports.get(name).name);
    }
  }

  for (const folder of FOLDERS)
    for (const name of readdirSync(folder, { recursive: true }).toSorted((a, b) => (a < b ? -1 : 1))) {
      const path = `${folder}/${name.replaceAll('\\', '/')}`;
      if (!path.endsWith('.ts') || !/= compiled\(|^ {2}run[(:]/m.test(readFileSync(path, 'utf8'))) continue;
      for (const [root, { node }] of fileAt(path).declarations)
        if (markerOf(node) === 'compiled' || runOf(node)) keep(fileAt(path), root);
    }
  for (let ready; (ready = waiting.filter(({ member }) => mentioned.has(member.key?.name))).length > 0;) {
    waiting = waiting.filter((entry) => !ready.includes(entry));
    for (const { file, member } of ready) keepParts(file, [member]);
  }
  return files;
}
