// What the tests need from outside the project: OpenFOAM, Chromium, Slurm, and the data folder.
import { spawn, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const DATA = process.env.HEXCUT_DATA ?? join(ROOT, '..', 'shared');
export const COMMAND = join(ROOT, 'bin', 'hexcut.js');

const installed = (
  spawnSync('dpkg', ['-L', 'openfoam', 'libopenfoam', 'openfoam-examples'], { encoding: 'utf8', maxBuffer: 1e8 })
    .stdout ?? ''
).split('\n');
const etc = installed.find((path) => path.endsWith('share/openfoam/etc'));
const foamEnv = { ...process.env, WM_PROJECT_DIR: process.env.WM_PROJECT_DIR ?? (etc && dirname(etc)) };
export const FLANGE = installed.find((path) => path.endsWith('resources/geometry/flange.stl.gz'));

export const runFoam = (program, ...flags) =>
  spawnSync(program, flags, { encoding: 'utf8', env: foamEnv, maxBuffer: 1e8 });

const output = (command) => spawnSync('sh', ['-c', command], { encoding: 'utf8' }).stdout.trim();
const isMiscompiled = () =>
  output('command -v interFoam') === '/usr/bin/interFoam' &&
  output("dpkg-query -W -f '${Version}' openfoam") === '1912.200626-1+b1';

export const CHROMIUM = process.env.CHROMIUM ?? output('command -v chromium || command -v chromium-browser');

/** Tests never submit to a cluster that happens to be there. */
export const SLURM = 'a Slurm for tests (scripts/with-slurm)';

const present = {
  [SLURM]: process.env.HEXCUT_TEST_SLURM === '1',
  Chromium: existsSync(CHROMIUM),
  'a sound interFoam (scripts/build-interfoam)': runFoam('interFoam', '-help').status === 0 && !isMiscompiled(),
  OpenFOAM: runFoam('checkMesh', '-help').status === 0,
  "OpenFOAM's examples": FLANGE !== undefined,
  'the data folder': existsSync(join(DATA, 'geometry', 'index.tsv')),
};

export const missing = (...things) => things.filter((thing) => !present[thing]);

/** Skips the test, saying why, if something is absent. In CI that is a failure. */
export function need({ skip, task }, ...things) {
  const absent = missing(...things).join(' and ');
  if (absent === '') return;
  if (process.env.CI) throw new Error(`${absent} must be present in CI`);
  process.stderr.write(`skipped, for want of ${absent}: ${task.name}\n`);
  skip(`needs ${absent}`);
}

export function checkMesh(folder) {
  const { stdout: log } = runFoam('checkMesh', '-constant', '-case', folder);
  const figure = (label) => Number(new RegExp(`${label}\\s*(-?\\d+(?:\\.\\d+)?(?:e[-+]?\\d+)?)`).exec(log)?.[1]);
  return {
    ok: log.includes('\nMesh OK.'),
    log,
    cells: figure('\\n\\s+cells:'),
    regions: figure('Number of regions:'),
    maxNonOrthogonality: figure('non-orthogonality Max:'),
    meanNonOrthogonality: figure('average:'),
    maxSkewness: figure('Max skewness ='),
    maxAspectRatio: figure('Max aspect ratio[ =:]+'),
    minFaceArea: figure('Minimum face area ='),
    minVolume: figure('Min volume ='),
    maxVolume: figure('Max volume ='),
    volume: figure('Total volume ='),
  };
}

export function hexcut(...flags) {
  return spawnSync(process.execPath, [COMMAND, ...flags.map(String)], { encoding: 'utf8', maxBuffer: 1e8 });
}

/** Starts the command in a process group of its own. */
export function startHexcut(...flags) {
  const child = spawn(process.execPath, [COMMAND, ...flags.map(String)], { detached: true });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) child[stream].on('data', (text) => (output[stream] += text));
  const ended = new Promise((resolve) => child.on('close', (status, signal) => resolve({ status, signal, ...output })));
  return {
    pid: child.pid,
    ended,
    kill: (signal) => child.kill(signal),
    killAll: (signal) => process.kill(-Number(child.pid), signal),
  };
}

export async function until(isReady) {
  for (const started = Date.now(); !isReady(); await new Promise((resolve) => setTimeout(resolve, 10)))
    if (Date.now() - started > 120_000) throw new Error(`never came true: ${String(isReady)}`);
}

// On Linux, maxRSS starts from the parent's.
const REPORT_PEAK = `data:text/javascript,${encodeURIComponent(`
  import { readFileSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  const peak = () =>
    process.platform === 'linux'
      ? /VmHWM:\\s*(\\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]
      : process.resourceUsage().maxRSS;
  if (isMainThread) process.on('exit', () => console.error('\\n' + 1024 * peak()));`)}`;

/** Runs the command, and measures its seconds and its peak of resident bytes. */
export function measured(...flags) {
  const started = performance.now();
  const result = spawnSync(process.execPath, ['--import', REPORT_PEAK, COMMAND, ...flags.map(String)], {
    encoding: 'utf8',
    maxBuffer: 1e8,
  });
  return {
    ...result,
    seconds: (performance.now() - started) / 1000,
    peak: Number(result.stderr.trim().split('\n').at(-1)),
  };
}
