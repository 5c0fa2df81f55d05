// Runs AssemblyScript's compiler on the program that it is sent, in a thread of its own, and sends back the module.
import { parentPort, workerData } from 'node:worker_threads';
import asc from 'assemblyscript/asc';
import { describeFunctions } from './layouts.js';
import { ENTRY } from './program.js';

const { program, prelude, checksBounds, isOptimised } = workerData;
const { texts, tables, columns } = program;

/** The prelude's allocator, lists and maths take the place of AssemblyScript's. */
const ALIASES = {
  __new: 'newObject',
  __newBuffer: 'newBuffer',
  __newArray: 'newList',
  Math: 'JavaScriptMath',
  Atomics: 'SharedValues',
  CHECKS_BOUNDS: checksBounds ? 1 : 0,
  COLUMN_COUNT: columns.length,
  TABLE_COUNT: tables.length,
};

/** These functions would only lengthen their callers, and take their registers. */
const SELDOM_RUN = ['*#grow', '*/enterBlock', '*/enlarged*', '*/placeOfLaterId', '*/copyWords', '*/indexOutOfRange'];

/** asc's own optimiser takes liberties with floating point, and V8 inlines nothing, so Binaryen is called directly. */
function optimise(binaryen, module) {
  binaryen.setFastMath(false);
  binaryen.setDebugInfo(true);
  binaryen.setLowMemoryUnused(true);
  binaryen.setShrinkLevel(0);
  // With bounds checks only the checks and the fields' getters are inlined, since more would slow the build greatly.
  binaryen.setOptimizeLevel(checksBounds ? 2 : 3);
  binaryen.setAlwaysInlineMaxSize(checksBounds ? 30 : 60);
  binaryen.setFlexibleInlineMaxSize(200);
  binaryen.setOneCallerInlineMaxSize(checksBounds ? 0 : 400);
  binaryen.setAllowInliningFunctionsWithLoops(true);
  for (const pattern of SELDOM_RUN) {
    binaryen.setPassArgument('no-inline', pattern);
    module.runPasses(['no-inline']);
  }
  // Each index must be put into its address before any sum is simplified; see `addressOf` in prelude/columns.ts.
  module.runPasses([
    'remove-unused-brs',
    'remove-unused-names',
    'merge-blocks',
    'simplify-locals-nostructure',
    'vacuum',
    'optimize-instructions',
  ]);
  module.optimize();
}

class Finish {
  afterCompile(module) {
    if (isOptimised) optimise(this.binaryen, module);
    const described = describeFunctions(this.program, ENTRY.replace('.ts', ''));
    module.addCustomSection('hexcut', new TextEncoder().encode(JSON.stringify({ ...described, tables, columns })));
  }
}

/** This is the category of the messages that stop the compiler. */
const ERROR = 3;

/** Returns one line for an error, since the text that the compiler would quote is not quite the source. */
function describe({ message, range }) {
  if (!range) return message;
  const { source, start, end } = range;
  const path = source.normalizedPath;
  const text = texts[path] ?? asc.libraryFiles[path.slice('~lib/'.length, -'.ts'.length)];
  const line = text.slice(0, start).split('\n').length;
  return `${path}:${line}: ${message} At: ${text.slice(start, end).split('\n')[0].slice(0, 80)}`;
}

// TypeScript has no decorators on functions, so they are written as comments.
const decorated = (text) => text?.replaceAll('// @inline', '@inline');
for (const [name, text] of Object.entries(prelude)) asc.libraryFiles[name] = decorated(text);
let binary;
const messages = new Set();
const { error } = await asc.main(
  [
    [ENTRY, '--outFile', 'module.wasm', '--runtime', 'stub', '--enable', 'threads,simd', '--debug', '--noAssert'],
    ['--importMemory', '--sharedMemory', '--noExportMemory', '--initialMemory', '16', '--maximumMemory', '65536'],
    ['--memoryBase', '1024', '--uncheckedBehavior', checksBounds ? 'never' : 'always'],
    Object.entries(ALIASES).flatMap(([name, value]) => ['--use', `${name}=${value}`]),
  ].flat(),
  {
    readFile: (path) => decorated(texts[path.replaceAll('\\', '/')]) ?? null,
    writeFile: (_, bytes) => void (binary = bytes),
    listFiles: () => [],
    reportDiagnostic(diagnostic) {
      if (diagnostic.category === ERROR) messages.add(describe(diagnostic));
    },
    transforms: [Finish],
  },
);
parentPort.postMessage(error ? { failure: [...messages].join('\n') || error.stack } : { binary });
