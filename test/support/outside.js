// What the tests need from outside the project: OpenFOAM, Chromium, Slurm, and the data folder.
import { spawn, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const DATA = process.env.HEXCUT_DATA ?? join(ROOT, '..', 'shared');
export const COMMAND = join(ROOT, 'bin', 'hexcut.js');

const output = (command) => spawnSync('sh', ['-c', command], { encoding: 'utf8' }).stdout.trim();

const versionIn = (env) =>
  /^Using: OpenFOAM\S* \((\d+)\)/m.exec(spawnSync('checkMesh', ['-help'], { encoding: 'utf8', env }).stdout ?? '')?.[1];

const INSTALLED = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'hexcut', 'openfoam-2412');

/** The judge is the shell's OpenFOAM if that is v2412, or else the one that scripts/install-openfoam installs. */
const judgeSettings = [
  {},
  { WM_PROJECT_DIR: INSTALLED, PATH: join(INSTALLED, 'programs') + delimiter + process.env.PATH },
].find((settings) => versionIn({ ...process.env, ...settings }) === '2412');
// Allrun and the fuzzer start OpenFOAM themselves, so every child process must inherit these.
Object.assign(process.env, judgeSettings);

export const TUTORIALS = join(process.env.WM_PROJECT_DIR ?? INSTALLED, 'tutorials');
export const FLANGE = join(TUTORIALS, 'resources/geometry/flange.stl.gz');

export const DEBIAN_FOAM = "Debian's OpenFOAM v1912";
/** The whole environment for Debian's programs, so that none of the judge's settings reach them. */
export const DEBIAN_ENV = { HOME: homedir(), PATH: '/usr/bin:/bin', WM_PROJECT_DIR: '/usr/share/openfoam' };

export const runFoam = (program, ...flags) => spawnSync(program, flags, { encoding: 'utf8', maxBuffer: 1e8 });

export const CHROMIUM = process.env.CHROMIUM ?? output('command -v chromium || command -v chromium-browser');

/** Tests never submit to a cluster that happens to be there. */
export const SLURM = 'a Slurm for tests (scripts/with-slurm)';

const present = {
  [SLURM]: process.env.HEXCUT_TEST_SLURM === '1',
  SU2_CFD: output('command -v SU2_CFD') !== '',
  cgnscheck: output('command -v cgnscheck') !== '',
  Chromium: existsSync(CHROMIUM),
  OpenFOAM: judgeSettings !== undefined,
  "OpenFOAM's examples": existsSync(FLANGE),
  [DEBIAN_FOAM]: versionIn(DEBIAN_ENV) === '1912',
  'the data folder': existsSync(join(DATA, 'geometry', 'index.tsv')),
};

const FULL_NAMES = { OpenFOAM: 'OpenFOAM v2412 (scripts/install-openfoam)' };

export const missing = (...things) =>
  things.filter((thing) => !present[thing]).map((thing) => FULL_NAMES[thing] ?? thing);

/** Skips the test, saying why, if something is absent. In CI that is a failure. */
export function need({ skip, task }, ...things) {
  if (process.env.HEXCUT_QUICK_TESTS) return skip();
  const absent = missing(...things).join(' and ');
  if (absent === '') return;
  const isExcused = absent === 'the data folder' && process.env.HEXCUT_DATA_OPTIONAL;
  if (process.env.CI && !isExcused) throw new Error(`${absent} must be present in CI`);
  process.stderr.write(`skipped, for want of ${absent}: ${task.name}\n`);
  skip(`needs ${absent}`);
}

export function checkMesh(folder, { flags = [], env = process.env } = {}) {
  const { stdout: log } = spawnSync('checkMesh', ['-constant', '-case', folder, ...flags], {
    encoding: 'utf8',
    env,
    maxBuffer: 1e8,
  });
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

/** The least that checkMesh reads. minVol is off, because its limit depends on the units. */
const QUALITY_CASE = {
  controlDict: 'deltaT 1;\nwriteInterval 1;',
  fvSchemes: 'divSchemes {}\ngradSchemes {}\nlaplacianSchemes {}',
  fvSolution: '',
  meshQualityDict: '#includeEtc "caseDicts/meshQualityDict"\nminVol -1e30;',
};

/** checkMesh writes sets beside the mesh, so it is given a case of links to the mesh's files. */
function linkQualityCase(folder, copy, limits) {
  const [from, to] = [folder, copy].map((place) => resolve(place, 'constant', 'polyMesh'));
  for (const made of [to, join(copy, 'system')]) mkdirSync(made, { recursive: true });
  for (const name of readdirSync(from).filter((entry) => entry !== 'sets'))
    symlinkSync(join(from, name), join(to, name));
  const own = Object.entries(limits).map(([key, limit]) => `\n${key} ${limit};`);
  const files = { ...QUALITY_CASE, meshQualityDict: QUALITY_CASE.meshQualityDict + own.join('') };
  for (const [name, entries] of Object.entries(files))
    writeFileSync(
      join(copy, 'system', name),
      `FoamFile { version 2.0; format ascii; class dictionary; object ${name}; }\n${entries}\n`,
    );
}

/**
 * Judges a case's mesh by OpenFOAM's stock meshQualityDict, with any `limits` over it, and leaves the case as it is.
 * `ok` is plain checkMesh's verdict. `qualityFaults` counts the faces that break each rule, and `qualityFaces` is its sum,
 * so a face counts once for each rule. `doubleFaces` counts the pairs of cells that share more than one face.
 */
export function checkQuality(folder, limits = {}) {
  const copy = mkdtempSync(join(tmpdir(), 'hexcut-quality-'));
  try {
    linkQualityCase(folder, copy, limits);
    const { ok, log } = checkMesh(copy);
    const { log: ruled } = checkMesh(copy, { flags: ['-meshQuality'] });
    const [, table = ''] = ruled.split('Checking faces in error :');
    const counts = Array.from(table.matchAll(/^ +(\S.*): (\d+)$/gm), ([, rule, faces]) => [
      rule.trim().replace(/ +/g, ' '),
      Number(faces),
    ]);
    if (counts.length === 0) throw new Error(`checkMesh did not apply the quality rules to ${folder}:\n${ruled}`);
    return {
      ok,
      qualityFaces: counts.reduce((total, [, faces]) => total + faces, 0),
      qualityFaults: Object.fromEntries(counts.filter(([, faces]) => faces > 0)),
      doubleFaces: Number(/Found (\d+) neighbouring cells with multiple/.exec(log)?.[1] ?? 0),
    };
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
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
export const measured = (...flags) => measuredWith(COMMAND, flags);

export function measuredWith(command, flags) {
  const started = performance.now();
  const result = spawnSync(process.execPath, ['--import', REPORT_PEAK, command, ...flags.map(String)], {
    encoding: 'utf8',
    maxBuffer: 1e8,
  });
  return {
    ...result,
    seconds: (performance.now() - started) / 1000,
    peak: Number(result.stderr.trim().split('\n').at(-1)),
  };
}
