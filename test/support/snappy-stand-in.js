// A tutorial's scripts run this under the names of snappyHexMesh and the solvers: see snappy-tutorials.js.
// usage: node snappy-stand-in.js PROGRAM ARGUMENT...
import { spawn, spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

const { folder, call, record, programs, command } = JSON.parse(process.env.HEXCUT_TUTORIAL);
const [program, ...flags] = process.argv.slice(2);
const STEPS = 3;

function finish(name, result) {
  writeFileSync(join(record, name), JSON.stringify(result));
  process.kill(0, 'SIGKILL');
}

function countCall() {
  const file = join(record, 'calls');
  const count = existsSync(file) ? Number(readFileSync(file, 'utf8')) + 1 : 1;
  writeFileSync(file, String(count));
  return count;
}

/** Without hexcut's command, the case is only saved as the mesher would find it. */
function mesh() {
  const isOwn = process.cwd() === folder;
  if (isOwn && countCall() !== call) return;
  if (!command) {
    if (!isOwn) return;
    cpSync(folder, join(record, 'input'), { recursive: true, dereference: true });
    return finish('flags.json', flags);
  }
  const { status, stderr } = spawnSync(process.execPath, [command, 'snappy', ...flags], {
    stdio: ['ignore', 'inherit', 'pipe'],
    encoding: 'utf8',
  });
  if (!isOwn) return void (process.exitCode = status);
  if (status !== 0) return finish('mesher.json', { status, stderr });
  cpSync(folder, join(record, 'meshed'), { recursive: true, filter: (path) => !path.includes('triSurface') });
  writeFileSync(join(record, 'mesher.json'), JSON.stringify({ status, stderr }));
}

/** The solver is stopped when it starts the step after its first few. */
async function solve(...more) {
  const child = spawn(join(programs, program), [...flags, ...more], { stdio: ['ignore', 'pipe', 'pipe'] });
  const ended = new Promise((resolve) => child.on('close', resolve));
  let [steps, errors] = [0, ''];
  child.stderr.on('data', (text) => (errors += text));
  for await (const line of createInterface({ input: child.stdout })) {
    console.log(line);
    if (/^(Time|Iteration) = /.test(line) && ++steps > STEPS) finish('solver.json', { program, ran: true });
  }
  const ran = (await ended) === 0 && steps > 0;
  // A function object may be C++, which OpenFOAM does not compile for root, or need a library that is not installed. The flow needs neither.
  if (!ran && more.length === 0 && /dynamicCode|libRunTimePostProcessing/i.test(errors))
    return solve('-noFunctionObjects');
  finish('solver.json', { program, ran, errors: errors.slice(0, 2000) });
}

if (program === 'snappyHexMesh') mesh();
else await solve();
