// Rewrites declarations in the forms that V8 runs soonest.

/**
 * Rewrites `const [a, b] = [x, y]` as `const a = x, b = y`. V8 runs the first through an iterator, in far more
 * bytecode, which is slow to run until it is compiled and slow to compile.
 */
export function unpackLiterals(code, program) {
  const pairs = [...nodesOf(program)].filter(
    ({ type, id, init }) =>
      type === 'VariableDeclarator' &&
      id.type === 'ArrayPattern' &&
      init?.type === 'ArrayExpression' &&
      id.elements.length === init.elements.length &&
      id.elements.length > 0 &&
      [...id.elements, ...init.elements].every((part) => part && !/Rest|Spread|AssignmentPattern/.test(part.type)),
  );
  // Only the text between the values changes, so that one such declaration may hold another.
  const edits = pairs.flatMap(({ start, end, id, init: { elements } }) => [
    ...elements.map((value, index) => {
      const name = code.slice(id.elements[index].start, id.elements[index].end);
      return index === 0
        ? [start, value.start, `${name} = ${opening(value)}`]
        : [elements[index - 1].end, value.start, `${closing(elements[index - 1])}, ${name} = ${opening(value)}`];
    }),
    [elements.at(-1).end, end, closing(elements.at(-1))],
  ]);
  return edits
    .toSorted((a, b) => b[0] - a[0])
    .reduce((text, [from, to, by]) => text.slice(0, from) + by + text.slice(to), code);
}

/** A value's own brackets are outside its range, and a sequence needs them. */
const opening = ({ type }) => (type === 'SequenceExpression' ? '(' : '');
const closing = ({ type }) => (type === 'SequenceExpression' ? ')' : '');

/**
 * Rewrites the `const` and `let` that stand directly in a function's body as `var`, which means the same there.
 * V8 checks the first two for use before their declaration wherever an inner function reads them.
 */
export function unguardDeclarations(code, program) {
  return [...nodesOf(program)]
    .flatMap(({ type, body }) => (/Function/.test(type) && body.type === 'BlockStatement' ? body.body : []))
    .filter(({ type, kind }) => type === 'VariableDeclaration' && (kind === 'const' || kind === 'let'))
    .toSorted((a, b) => b.start - a.start)
    .reduce((text, { start, kind }) => `${text.slice(0, start)}var${text.slice(start + kind.length)}`, code);
}

function* nodesOf(node) {
  if (node?.type) yield node;
  for (const child of Object.values(node ?? {})) if (typeof child === 'object') yield* nodesOf(child);
}
