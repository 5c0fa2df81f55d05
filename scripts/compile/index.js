// Compiles the kernels to dist/wasm/, as they run and with bounds checks. With --check it only looks for errors.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { assembleProgram, ENTRY } from './program.js';

const FOLDER = 'dist/wasm';
/** Compiling takes most of a build, so the last modules are kept here under the hash of all that made them. */
const CACHE = '.cache/wasm';

const textsIn = (folder) =>
  Object.fromEntries(readdirSync(folder).map((file) => [file.slice(0, -3), readFileSync(join(folder, file), 'utf8')]));

const program = await assembleProgram();
const prelude = textsIn('prelude');

async function compile(options) {
  const worker = new Worker(new URL('assemble.js', import.meta.url), { workerData: { program, prelude, ...options } });
  const [{ binary, failure }] = await once(worker, 'message');
  if (binary) return binary;
  console.error(failure);
  process.exit(1);
}

async function build(name, options) {
  const inputs = [program, prelude, textsIn('scripts/compile'), readFileSync('package.json', 'utf8')];
  const cached = join(CACHE, name, createHash('sha256').update(JSON.stringify(inputs)).digest('hex'));
  if (!existsSync(cached)) {
    const binary = await compile(options);
    rmSync(join(CACHE, name), { recursive: true, force: true });
    mkdirSync(join(CACHE, name), { recursive: true });
    writeFileSync(cached, binary);
  }
  mkdirSync(FOLDER, { recursive: true });
  copyFileSync(cached, join(FOLDER, `${name}.wasm`));
  if (name === 'compiled') await keepMachineCode();
}

/** If this Node cannot save machine code and load it again, the command compiles the module as it runs. */
async function keepMachineCode() {
  const { MACHINE_CODE } = await import('../../dist/src/runtime/compiled/machine-code.js');
  const works = (...flags) => spawnSync(process.execPath, ['scripts/compile/machine-code.js', ...flags]).status === 0;
  if (!(works() && works('--try'))) rmSync(MACHINE_CODE, { force: true });
}

/** With bounds checks the solver's loops take twice as long as in JavaScript, where a bad index shows too, as NaN. */
const withoutSolver = {
  ...program,
  texts: { ...program.texts, [ENTRY]: program.texts[ENTRY].replace(/^.*systems\/fv\/.*$/gm, '') },
};
const BUILDS = {
  compiled: { isOptimised: true },
  checked: { isOptimised: true, checksBounds: true, program: withoutSolver },
};
const asked = process.argv.slice(2);
if (asked.includes('--check')) await compile({});
else await Promise.all((asked.length > 0 ? asked : Object.keys(BUILDS)).map((name) => build(name, BUILDS[name])));
