// Writes the fixtures of these tests from a built copy of the release. README.md says how.
import { cpSync, readdirSync, readFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, sep } from 'node:path';
import { flagsByCommand } from './commands.js';
import { declaredTypes } from './declared-types.js';
import { FIXTURES, packageAt } from './package.js';
import { JOBS, keysOf } from './reports.js';
import { tablesIn } from './snapshots.js';

if (process.argv.length !== 3) throw new Error('usage: node test/release/record.js RELEASE_FOLDER');
const release = packageAt(process.argv[2]);
const library = await release.load('hexcut');
const scratch = mkdtempSync(join(tmpdir(), 'hexcut-record-'));

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

/** Each list goes on one line. */
function save(name, value) {
  const text = JSON.stringify(value, null, 1).replace(/\[\n[^]*?\n *\]/g, (list) => list.replace(/\n */g, ''));
  writeFileSync(join(FIXTURES, `${name}.json`), `${text}\n`);
}

async function recordExports() {
  const values = {};
  for (const entry of Object.keys(release.declarations)) values[entry] = Object.keys(await release.load(entry));
  save('values', values);
  // A type that is exported by name is listed there, so a signature's options need only their first level.
  const follows = (_, path, isExported) => !isExported && !/^typeof .*\)\.(?!then$)/.test(path);
  // A report's optional key may become one that is always there.
  const kept = (types, path) => types.filter((type) => type !== 'undefined' || !/^\w+(Report|Result)\./.test(path));
  save(
    'types',
    mapValues(declaredTypes(release.declarations, follows), (paths) => mapValues(paths, kept)),
  );
}

async function recordReports() {
  const reports = {};
  for (const [name, job] of Object.entries(JOBS)) reports[name] = keysOf(await job(library, join(scratch, name)), name);
  save('reports', reports);
}

function store(from, name) {
  rmSync(join(FIXTURES, name), { recursive: true, force: true });
  cpSync(from, join(FIXTURES, name), { recursive: true });
}

async function recordSnapshots() {
  const options = await library.loadCase(join(FIXTURES, 'case.yaml'));
  await library.mesh({ ...options, format: 'arrow', page: false, output: join(scratch, 'whole') });
  store(join(scratch, 'whole/arrow'), 'arrow');

  // A run that is aborted keeps its checkpoints.
  const stop = new AbortController();
  const onProgress = ({ stage }) => stage === 'mend' && stop.abort();
  const output = join(scratch, 'stopped');
  await library.mesh({ ...options, checkpoint: true, output }, { onProgress, signal: stop.signal }).catch((error) => {
    if (error.code !== 'aborted') throw error;
  });
  const last = readdirSync(join(output, 'checkpoints')).find((name) => /^\d+-layers$/.test(name));
  store(join(output, 'checkpoints', last), join('checkpoints', last));

  const { readSnapshot } = await release.load('hexcut/arrow');
  const tables = {};
  for (const name of ['arrow', `checkpoints/${last}`])
    tables[name] = tablesIn(await readSnapshot(join(FIXTURES, name)));
  save('tables', tables);
}

async function recordBatch() {
  const output = join(scratch, 'batch');
  const report = await library.batch({ jobs: join(FIXTURES, 'jobs.csv'), threads: 1, output });
  // A job's report names its geometry by a whole path, which is cut down to the file's name.
  for (const { name } of report.jobs.filter(({ status }) => status === 'done')) {
    const file = join(output, name, 'report.json');
    writeFileSync(file, readFileSync(file, 'utf8').replaceAll(FIXTURES + sep, ''));
  }
  store(output, 'batch');
  save('batch-report', keysOf(report, 'batch'));
}

try {
  save('flags', flagsByCommand(release));
  for (const record of [recordExports, recordReports, recordSnapshots, recordBatch]) await record();
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
