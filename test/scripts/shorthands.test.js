// Runs the text that AssemblyScript is given through that compiler, and compares what it does with JavaScript.
import { compileString } from 'assemblyscript/asc';
import { transformSync } from 'esbuild';
import { parseAst } from 'rolldown/parseAst';
import { expect, test } from 'vitest';
import { Shorthands } from '../../scripts/compile/shorthands.js';

function writtenOut(text) {
  const { body } = parseAst(text, { lang: 'ts', preserveParens: true });
  const shorthands = new Shorthands({ path: 'sample.ts', text, kept: { has: () => true } }, () => undefined);
  return body.map((node) => `export ${shorthands.text(node)}`).join('\n');
}

async function bothWays(text, ...inputs) {
  const { error, binary } = await compileString(`type int = i32;\n${writtenOut(text)}`, { runtime: 'stub' });
  expect(error).toBeNull();
  const { instance } = await WebAssembly.instantiate(binary, { env: { abort: () => expect.unreachable() } });
  const { code } = transformSync(`${text}\nexport { sample };`, { loader: 'ts' });
  const { sample } = await import(`data:text/javascript,${encodeURIComponent(code)}`);
  return [instance.exports.sample(...inputs), sample(...inputs)];
}

test('integers are divided as doubles', async () => {
  expect(await bothWays('function sample(a: int, b: int): number { return a / b + 1 / 4 + 2 ** -1; }', 7, 2)).toEqual([
    4.25, 4.25,
  ]);
});

test('destructuring and for...of mean what they do in JavaScript, in a list that grows too', async () => {
  const text = `
    interface Pair { readonly low: int; readonly parts: readonly int[] }
    function total({ low, parts: [first, second] }: Pair): int { return 100 * low + 10 * first + second; }
    function sample(start: int): int {
      const pairs: Pair[] = [{ low: start, parts: [2, 3] }];
      let sum = 0;
      for (const pair of pairs) {
        const { low } = pair;
        if (low < 3) pairs.push({ low: low + 1, parts: [0, low] });
        if (low === 2) continue;
        sum += total(pair);
      }
      return sum;
    }`;
  expect(await bothWays(text, 1)).toEqual([425, 425]);
});

test('every line keeps its number', () => {
  const text =
    'function sample(\n  { a }: Pair,\n): void {\n  for (const b of\n    a)\n    use(\n b / 2);\n  last();\n}';
  expect(writtenOut(text).split('\n')[7]).toContain('last()');
});

test.each([
  [
    'function f(a: Int32Array, n: int): void {\n  a[n++] += 1;\n}',
    'sample.ts:2: AssemblyScript would work out this index twice.',
  ],
  ['function f(n?: int): void {}', 'sample.ts:1: An int cannot be optional.'],
  ['function f(): number { return g() ?? 1; }', 'Only a variable or a field may stand before ??.'],
])('a form that the compilers would read differently is refused: %s', (text, message) => {
  expect(() => writtenOut(text)).toThrow(message);
});
