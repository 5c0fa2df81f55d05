// Rewrites declarations in the forms that V8 runs soonest.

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
