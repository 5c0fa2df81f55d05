// Runs the tutorials of OpenFOAM that have a snappyHexMeshDict, by their own scripts, with snappyHexMesh or hexcut.
// They run in serial, since most ask for more ranks than a test machine has cores.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, delimiter, dirname, join, relative } from 'node:path';
import { COMMAND, ROOT, TUTORIALS } from './outside.js';

/** snappyHexMesh's meshes take hours, so they are kept. */
export const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'hexcut', 'snappy-2412');
/** snappyHexMesh is given up after this many seconds of processor time. With 0 it is not started. */
export const TIME_LIMIT = Number(process.env.HEXCUT_SNAPPY_SECONDS ?? 900);

/** The surface of these comes from an hour's optimisation, so that is run on a coarser mesh and for fewer cycles. */
const REEVALUATION = [
  "sed -i 's/(76 38 38)/(24 12 12)/' system/blockMeshDict",
  'foamDictionary system/controlDict -entry endTime -set 30',
  'foamDictionary system/controlDict -entry writeInterval -set 30',
  'sed -i \'s|runApplication $(getApplication)|runApplication "$PROGRAMS/$(getApplication)"|\' Allrun',
  './Allrun',
].join(' && ');

/** These are run by a script `up` folders above them, or the mesh that counts is that of a later `call`. */
const UNUSUAL = [
  [/reEval$/, { up: 1, script: REEVALUATION }],
  [/obliqueAirJet/, { script: './Allrun.pre' }],
  [/aeroFoil\/|wingMotion\/|relativeMotion\/|rigidBodyHull\//, { up: 1 }],
  [/airRecirculationRoom/, { script: './Allrun-parallel' }],
  [/cylinder2D/, { script: './Allrun.pre' }],
  [/leakDetection/, { call: 2 }],
  // Its pictures need a library that is not installed, and its schemes need its other function objects.
  [/LES\/motorBike/, { script: "sed -i '/visualization/d' system/controlDict && ./Allrun" }],
];
const NOT_IN_SERIAL = ['decomposePar', 'redistributePar', 'reconstructPar', 'reconstructParMesh'];

const filesUnder = (folder) => readdirSync(folder, { recursive: true }).toSorted((a, b) => (a < b ? -1 : 1));
const jsonIn = (...path) => (existsSync(join(...path)) ? JSON.parse(readFileSync(join(...path), 'utf8')) : undefined);
const programsFolder = () => process.env.PATH.split(delimiter).find((at) => existsSync(join(at, 'snappyHexMesh')));

export const snappyTutorials = () =>
  existsSync(TUTORIALS)
    ? filesUnder(TUTORIALS)
        .filter((path) => path.endsWith('/system/snappyHexMeshDict'))
        .map((path) => dirname(dirname(path)))
    : [];

const inSerial = (script) =>
  script
    // One script expands braces, which Debian's sh does not.
    .replace('#!/bin/sh', '#!/bin/bash')
    .replaceAll('runParallel', 'runApplication')
    .replaceAll('restore0Dir -processor', 'restore0Dir')
    .replaceAll('-fileHandler collated', '');

function writeStandIns(folder) {
  mkdirSync(folder);
  const write = (name, text) => writeFileSync(join(folder, name), `#!/bin/sh\n${text}\n`, { mode: 0o755 });
  const standIn = join(ROOT, 'test/support/snappy-stand-in.js');
  const solvers = readdirSync(programsFolder()).filter((name) =>
    /(?<!To|^potential)Foam$|^moveDynamicMesh$/.test(name),
  );
  for (const name of ['snappyHexMesh', ...solvers]) write(name, `exec "${process.execPath}" "${standIn}" ${name} "$@"`);
  for (const name of NOT_IN_SERIAL) write(name, '');
}

/** Runs a copy of the tutorial in `work`. The stand-ins leave what they see in `record`. */
function runScripts(name, work, record, command) {
  const { up = 0, script = './Allrun', call = 1 } = UNUSUAL.find(([pattern]) => pattern.test(name))?.[1] ?? {};
  const top = join(name, '../'.repeat(up));
  const copy = join(work, basename(top));
  cpSync(join(TUTORIALS, top), copy, { recursive: true });
  for (const path of filesUnder(copy).filter((file) => basename(file).startsWith('Allrun')))
    writeFileSync(join(copy, path), inSerial(readFileSync(join(copy, path), 'utf8')));
  writeStandIns(join(work, 'programs'));
  const [folder, programs] = [join(copy, relative(top, name)), programsFolder()];
  // The optimisation is run once, for both meshers.
  const isPrepared = command && script === REEVALUATION;
  if (isPrepared) cpSync(inputOf(name).folder, folder, { recursive: true });
  const rest = 'cd reEval && snappyHexMesh -overwrite && rm -rf 0 && cp -r 0.orig 0 && adjointOptimisationFoam';
  // A stand-in ends the scripts by ending its process group, so they are given one of their own.
  spawnSync('setsid', ['--wait', 'bash', '-c', isPrepared ? rest : script], {
    cwd: copy,
    stdio: 'ignore',
    env: {
      ...process.env,
      PATH: join(work, 'programs') + delimiter + process.env.PATH,
      PROGRAMS: programs,
      FOAM_TUTORIALS: TUTORIALS,
      HEXCUT_TUTORIAL: JSON.stringify({ folder, call, record, programs, command }),
    },
  });
}

export const cacheOf = (name) => join(CACHE, name.replaceAll('/', '_'));

/** Returns the case as its scripts hand it to the mesher, and the flags that they give. */
export function inputOf(name) {
  const record = cacheOf(name);
  if (!jsonIn(record, 'flags.json')) {
    rmSync(record, { recursive: true, force: true });
    mkdirSync(join(record, 'work'), { recursive: true });
    runScripts(name, join(record, 'work'), record);
    if (!jsonIn(record, 'flags.json')) throw new Error(`${name} did not reach snappyHexMesh: see ${record}`);
    rmSync(join(record, 'work'), { recursive: true });
  }
  return { folder: join(record, 'input'), flags: jsonIn(record, 'flags.json') };
}

/** Runs a program in a case, and returns its exit code, its output, and its seconds on the clock and on the processors. */
export function timed(folder, command) {
  const script = `ulimit -t ${TIME_LIMIT || 'unlimited'}; TIMEFORMAT='%R %U %S'; time "$@" >log.mesher 2>&1`;
  const { status, stderr } = spawnSync('bash', ['-c', script, 'bash', ...command], { cwd: folder, encoding: 'utf8' });
  const [seconds, user, system] = stderr.trim().split('\n').at(-1).split(' ').map(Number);
  return { status, seconds, processorSeconds: user + system, log: readFileSync(join(folder, 'log.mesher'), 'utf8') };
}

function latestMeshIn(folder) {
  const times = readdirSync(folder).filter(
    (time) => Number(time) >= 0 && existsSync(join(folder, time, 'polyMesh/faces')),
  );
  return times.toSorted((a, b) => b - a)[0] ?? 'constant';
}

function zonesIn(log, heading) {
  const [, table = ''] = new RegExp(`^\\s+${heading} +(?:Cells|Faces).*\\n((?:.*\\S.*\\n)*)`, 'm').exec(log) ?? [];
  return Array.from(table.matchAll(/^\s+([^\s<]+)\s+(\d+)\s/gm), ([, name, size]) => ({ name, size: Number(size) }));
}

/** Returns what checkMesh and the boundary file say of a case's latest mesh. */
export function describeMesh(folder) {
  const time = latestMeshIn(folder);
  const flags = time === 'constant' ? ['-constant', '-time', 'none'] : ['-latestTime'];
  const { stdout: log } = spawnSync('checkMesh', flags, { cwd: folder, encoding: 'utf8', maxBuffer: 1e8 });
  const boundary = spawnSync('zcat', ['-f', join(folder, time, 'polyMesh/boundary')], { encoding: 'utf8' }).stdout;
  const patches = Array.from(boundary.matchAll(/(\S+)\s*\{([^{}]*nFaces[^{}]*)\}/g), ([, name, entries]) => {
    const type = /\btype\s+(\w+)/.exec(entries)[1];
    // OpenFOAM puts a patch in the group of its type when it reads it.
    const groups = /inGroups[^(]*\(([^)]*)/.exec(entries)?.[1].split(/\s+/) ?? [];
    const faces = Number(/nFaces\s+(\d+)/.exec(entries)[1]);
    return { name, type, groups: groups.filter((group) => group && group !== type), faces };
  });
  return {
    time,
    ok: log.includes('\nMesh OK.'),
    faults: log.match(/^ \*\*\*.*/gm) ?? [],
    cells: Number(/^\s+cells:\s+(\d+)/m.exec(log)?.[1]),
    volume: Number(/Total volume = (\S+)\.\s/.exec(log)?.[1]),
    patches,
    cellZones: zonesIn(log, 'CellZone'),
    faceZones: zonesIn(log, 'FaceZone'),
  };
}

/** Returns snappyHexMesh's times and, if it ended within the limit, its mesh. */
export function referenceOf(name) {
  const [copy, file] = ['meshed', 'reference.json'].map((entry) => join(cacheOf(name), entry));
  if (!existsSync(file) && TIME_LIMIT > 0) {
    const { folder, flags } = inputOf(name);
    rmSync(copy, { recursive: true, force: true });
    cpSync(folder, copy, { recursive: true });
    const { status, seconds, processorSeconds } = timed(copy, ['snappyHexMesh', ...flags]);
    writeFileSync(
      file,
      JSON.stringify({ seconds, processorSeconds, mesh: status === 0 ? describeMesh(copy) : undefined }),
    );
  }
  return jsonIn(file);
}

/** This holds what snappyHexMesh made of each tutorial. `node test/validation/record-snappy.js` measures it again. */
export const RECORD = join(ROOT, 'test/validation/snappy-2412.json');

/** Runs the tutorial with hexcut in snappyHexMesh's place, as far as its solver's first steps. */
export function withHexcut(name, work) {
  mkdirSync(work, { recursive: true });
  runScripts(name, work, work, COMMAND);
  const mesher = jsonIn(work, 'mesher.json');
  const mesh = mesher?.status === 0 ? describeMesh(join(work, 'meshed')) : undefined;
  return { ...mesher, mesh, solver: jsonIn(work, 'solver.json') };
}

/** Returns what two meshes are compared by. */
export const summaryOf = ({ time, ok, faults, cells, volume, patches, cellZones, faceZones }) => ({
  time,
  ok,
  faults: faults.map((fault) => fault.trim()).join(' '),
  cells,
  volume,
  patches: patches.map(({ name, type, groups }) => [name, type, ...groups].join(':')).join(' '),
  cellZones: cellZones.map(({ name }) => name).join(' '),
  faceZones: faceZones.map(({ name }) => name).join(' '),
});

/** Returns each way in which the summary of hexcut's mesh is not what that of snappyHexMesh's asks of it. */
export function differencesOf(own, theirs) {
  const [volume, cells] = [own.volume / theirs.volume, own.cells / theirs.cells];
  return [
    ...(own.ok ? [] : [`checkMesh fails: ${own.faults}`]),
    ...['patches', 'cellZones', 'faceZones', 'time'].flatMap((key) =>
      own[key] === theirs[key] ? [] : `${key}: ${own[key]}, and not ${theirs[key]}`,
    ),
    ...(Math.abs(volume - 1) <= 0.02 ? [] : [`${volume.toFixed(3)} times the volume`]),
    ...(cells >= 0.6 && cells <= 1.6 ? [] : [`${cells.toFixed(2)} times the cells`]),
  ];
}
