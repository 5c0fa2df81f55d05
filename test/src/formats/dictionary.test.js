import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Dictionary, textOf } from '../../../dist/src/formats/foam/dictionary.js';
import { EntryReader } from '../../../dist/src/formats/foam/entries.js';
import { fuzzDictionaries } from '../../support/dictionary-fuzz.js';
import { need, runFoam } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';

function fileOf(text) {
  const file = scratch('dict', `${text}\n`);
  writeFileSync(join(dirname(file), 'other'), 'shared { n 7; }\n');
  writeFileSync(join(dirname(file), 'items'), '1 2\n');
  return file;
}
const read = (file) => new Dictionary(new EntryReader(dirname(file), { usesEnvironment: true }).file(file));
const valueOf = (file) => textOf(read(file).entries.get('x'));

const OF_COM = [
  ['a 1; x $a; a 2;', '1'],
  ['a { b { c 3; } } x ($a.b.c $a/b/c ${a/b/c} $:a.b.c $/a/b/c);', '( 3 3 3 3 3 )'],
  ['a 1; b { a 2; c { a 3; d ($../a $../../a $..a); } } x $b/c/d;', '( 2 1 2 )'],
  ['a { b { c 1; d 2; } } x { $a; b { c 3; } }', '{ b { c 3; d 2; } }'],
  ['a { b 1; } c { $a; b 2; } x $a/b;', '1'],
  ['n a; a 4; x ${${n}};', '4'],
  ['x { a 1; } #overwrite x { b 2; }', '{ b 2; }'],
  ['x { $nothing; a 1; #remove "[$].*"\n }', '{ a 1; }'],
  ['x 1; #default x 2;', '1'],
  ['x { a1 1; a2 2; b 3; c 4; #remove ("a.*" c)\n }', '{ b 3; }'],
  ['#include "other"\n x $shared/n;', '7'],
  ['#sinclude "none"\n x 1;', '1'],
  ['a 3; x #eval "$a/2 + pow(2, 3) - -1";', '10.5'],
  ['a -3; x #eval{ mag($a)*degToRad(180)/pi() > 2 ? max(4, 5) : 0 };', '5'],
  ['a 2; x ( ${{ 2*$a }} #eval #{ round(2.6) // near\n #} );', '( 4 3 )'],
  ['a (1 2 3); x #eval{ 2*$[(vector) a] + vector(1, 0, 0) };', '( 3 4 6 )'],
  ['a on;\n#if $a\n x 1;\n#else\n x 2;\n#endif', '1'],
  ['a b;\n#ifeq $a c\n #if true\n x 1;\n #endif\n#else\n x 2;\n#endif', '2'],
  ['a 1; x ({ b $a; } { b 2; });', '( { b 1; } { b 2; } )'],
];

test.for(OF_COM)('%j is read as OpenFOAM reads it', ([text, value], context) => {
  const file = fileOf(text);
  expect(valueOf(file)).toBe(value);
  need(context, 'OpenFOAM');
  const words = (written) => written.replace(/\s+/g, '');
  expect(words(runFoam('foamDictionary', file, '-entry', 'x', '-value').stdout)).toBe(words(value));
});

test.each([
  ['a 3; x #calc "$a/2";', '1'],
  ['a 3; x #calc "$a/2.0 + Foam::sqrt(4.0)*constant::mathematical::pi/M_PI";', '3.5'],
  ['a (1 2 3); x #calc "$<vector>a.y()";', '2'],
  ['a 3; x #codeStream { code #{ os << 2*$a; #}; };', '6'],
  ['a { b 2; } x ($!a/b #neg $a/b ${other!shared/n});', '( 2 -2 7 )'],
  ['x (0 #include "items" );', '( 0 1 2 )'],
])('%j gives %s, with no compiler', (text, value) => expect(valueOf(fileOf(text))).toBe(value));

test('a name is found as it stands, or else by the last pattern that it matches', () => {
  const entries = read(fileOf('"w.*" 1; "wa(ll|ke)" 2; wake 3; "(?i)INLET[[:digit:]]+" 4; a.b 5;'));
  expect(['wing', 'wall', 'wake', 'inlet12', 'aab', 'awing'].map((name) => entries.number(name, 0))).toEqual([
    1, 2, 3, 4, 0, 0,
  ]);
});

const doubling = (next) => Array.from({ length: 45 }, (_, n) => next(`a${n + 1}`, `a${n}`)).join('\n');

test.each([
  ['x #calc "std::system(1)";', /dict line 1: this #calc is not plain arithmetic, at "std::system"/],
  ['\nx #codeStream { code #{ for (;;) os << 1; #}; };', /line 2: this #codeStream is not plain arithmetic, at "for"/],
  ['x #eval{ 1/0 };', /not plain arithmetic, at "Infinity"/],
  [`x #eval "${'('.repeat(500)}1";`, /over 100 brackets/],
  ['#include "dict"', /nested over 50 deep/],
  ['x ${dict!x};', /nested over 50 deep/],
  ['a { b { $a; } }', /names a dictionary that it is in/],
  [`a0 { b 1; }\n${doubling((a, last) => `${a} { l $${last}; r $${last}; }`)}`, /expands to over 5,000,000 words/],
  [`a0 word;\n${doubling((a, last) => `${a} #word "$${last}$${last}";`)}`, /expands to over 5,000,000 words/],
  [
    `a0 (1);\n${doubling((a, last) => `${a} ({ l $${last}; r $${last}; });`)} x $a45;`,
    /expands to over 5,000,000 words/,
  ],
  ['"*a" 1;', /the key "\*a" is malformed/],
  [`"(a+)+b" 1; x $${'a'.repeat(60)};`, /takes too long to match/],
  ['x 1\ny 2;', /x should be one value, and is "1 y 2"/],
])('a dictionary that cannot be read is refused with the cause (%#)', (text, message) =>
  expect(() => read(fileOf(text)).number('x')).toThrow(message),
);

test('#eval agrees with JavaScript on any sum', () => {
  const { sum } = fc.letrec((tie) => ({
    sum: fc.oneof(
      { maxDepth: 5 },
      fc.integer({ min: 1, max: 99 }).map((whole) => ({ text: `${whole}`, value: whole })),
      fc.tuple(tie('sum'), tie('sum'), tie('sum')).map(([a, b, c]) => ({
        text: `(${a.text} - ${b.text} * ${c.text} / 4 - 1)`,
        value: a.value - (b.value * c.value) / 4 - 1,
      })),
    ),
  }));
  const numberOf = (text) => new Dictionary(new EntryReader('.').file('a', `x #eval{ ${text} };`)).number('x');
  fc.assert(
    fc.property(sum, ({ text, value }) => numberOf(text) === value),
    { seed: 1 },
  );
});

test('a damaged dictionary is translated or refused, and nothing else', async () => {
  const { read: translated, refused } = await fuzzDictionaries({ seed: 1, numRuns: 500 });
  expect([translated + refused, translated > 20, refused > 20]).toEqual([500, true, true]);
});
