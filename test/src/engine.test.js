import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { Channel } from '../../dist/src/engine/channel.js';
import { AbortError, createEngine, EngineError, InputError, LeakError, mesh, MeshError } from '../../dist/src/index.js';
import { meshHere } from '../../dist/src/jobs/mesh/index.js';
import { punctured, soupOf } from '../support/dirt.js';
import { hashOfMesh } from '../support/folders.js';
import { ROOT } from '../support/outside.js';
import { comeToGrief, listLarge, noteThread, renumber, stretch } from '../support/own-systems.js';
import { scratch } from '../support/scratch.js';
import { asciiStl, sphere, trianglesOf } from '../support/shapes.js';
import { boxes, TINY } from '../support/small-jobs.js';

function engineWith(options) {
  const engine = createEngine(options);
  onTestFinished(() => engine.close({ cancel: true }));
  return engine;
}

const griefBy = (how) => ({ ...TINY, systems: { ...comeToGrief, settings: how } });
const failureOf = (job) =>
  job.then(
    () => expect.unreachable('the job ended well'),
    (error) => error,
  );

test('a path, a URL, bytes and typed arrays give one mesh, in arrays that the caller owns', async () => {
  const { name, positions, indices } = TINY.geometry;
  const bytes = Buffer.from(asciiStl(TINY.geometry));
  const file = scratch('a.stl', bytes);
  const typed = { name, positions: Float64Array.from(positions), indices: Uint16Array.from(indices) };
  const forms = [
    file,
    pathToFileURL(file),
    bytes,
    Uint8Array.from(bytes).buffer,
    { name: 'a.stl.gz', bytes: gzipSync(bytes) },
    typed,
  ];
  const results = await Promise.all(forms.map((geometry) => mesh({ ...TINY, geometry })));
  const expected = hashOfMesh((await meshHere(TINY)).mesh);
  expect(results.map((result) => hashOfMesh(result.mesh))).toEqual(forms.map(() => expected));
  const { points } = results[0].mesh;
  expect([points.buffer instanceof ArrayBuffer, points.buffer.byteLength]).toEqual([true, points.byteLength]);
});

test.each(['thread', 'process'])(
  'an engine keeps its %s, and one job leaves nothing for the next',
  async (isolation) => {
    const engine = engineWith({ threads: 1, isolation });
    const cases = [TINY, { ...TINY, method: 'project', layers: 2 }, boxes(20), TINY];
    for (const options of cases)
      expect(hashOfMesh((await engine.mesh(options)).mesh)).toBe(hashOfMesh((await meshHere(options)).mesh));
    expect(engine.status()).toMatchObject({ queued: 0, running: 0, workers: 1 });
    await engine.close();
    expect(engine.status().workers).toBe(0);
    expect(await failureOf(engine.mesh(TINY))).toMatchObject({ name: 'EngineError', code: 'closed' });
  },
);

test('small jobs run side by side, and a large one across threads', async () => {
  const engine = engineWith({ threads: 2 });
  const small = [1, 2, 3].map(() => engine.mesh({ ...TINY, systems: noteThread }));
  expect(engine.status()).toMatchObject({ running: 2, queued: 1 });
  const leads = (await Promise.all(small)).map(({ columns }) => columns['point.thread'][0]);
  expect(new Set(leads).size).toBe(2);
  const large = await engine.mesh({ ...boxes(44), systems: noteThread });
  expect(large.report.threads).toBe(2);
  expect(hashOfMesh(large.mesh)).toBe(hashOfMesh((await engine.mesh({ ...boxes(44), threads: 1 })).mesh));
  expect(leads).toContain((await engine.mesh({ ...TINY, systems: noteThread })).columns['point.thread'][0]);
});

test('a job that waits keeps the options and the working folder of its call', async () => {
  const engine = engineWith({ threads: 1 });
  const options = { ...TINY, page: false };
  const output = scratch();
  const home = process.cwd();
  process.chdir(dirname(output));
  const jobs = [0.25, 0.2, 0.3].map((surfaceSize, job) =>
    engine.mesh(Object.assign(options, { surfaceSize, output: `job${job}` })),
  );
  process.chdir(home);
  expect((await Promise.all(jobs)).map(({ report }) => report.case.surfaceSize)).toEqual([0.25, 0.2, 0.3]);
  expect(readdirSync(dirname(output))).toEqual(['job0', 'job1', 'job2']);
});

test('a full queue refuses, and close waits for the rest', async () => {
  const engine = engineWith({ threads: 1, maxQueue: 1 });
  const [running, queued, refused] = [1, 2, 3].map(() => engine.mesh(TINY));
  expect(await failureOf(refused)).toMatchObject({ code: 'queue-full' });
  await engine.close();
  expect((await queued).report.cells).toBe((await running).report.cells);
});

test('jobs wait for memory, and one that can never fit is refused', async () => {
  const engine = engineWith({ threads: 2, maxMemory: '200MB' });
  const events = [];
  const held = [];
  const run = (job) =>
    engine.mesh(boxes(20), {
      onProgress({ stage }) {
        if (['refine', 'quality'].includes(stage)) events.push(job);
        held.push(engine.status().memory);
      },
    });
  await Promise.all([0, 1, 2, 3].map(run));
  expect(events.filter((job, at) => job !== events[at - 1])).toHaveLength(4);
  expect(Math.max(...held)).toBeLessThanOrEqual(200 * 2 ** 20);
  await expect(engine.mesh(boxes(100))).rejects.toThrow(/over the budget of 200 MiB/);
});

test('a job that needs the memory that another waiting job holds sends that one back to the queue', async () => {
  const engine = engineWith({ threads: 2, maxMemory: '290MB' });
  await Promise.all([engine.mesh(TINY), engine.mesh(TINY)]);
  expect(engine.status().workers).toBe(2);
  const held = [];
  const onProgress = () => held.push(engine.status().memory);
  const results = await Promise.all([1, 2].map(() => engine.mesh(boxes(56), { onProgress })));
  expect(hashOfMesh(results[0].mesh)).toBe(hashOfMesh(results[1].mesh));
  expect(Math.max(...held)).toBeLessThanOrEqual(290 * 2 ** 20);
});

test('progress is told in order, and a listener that throws stops the job', async () => {
  const heard = [];
  await mesh(TINY, { onProgress: (progress) => heard.push(progress) });
  expect(heard.map(({ stage }) => stage)).toEqual(expect.arrayContaining(['read', 'refine', 'quality']));
  expect(heard.map(({ done }) => done)).toEqual(heard.map(({ done }) => done).toSorted((a, b) => a - b));
  const onProgress = () => JSON.parse('{');
  expect(await failureOf(engineWith({}).mesh(TINY, { onProgress }))).toBeInstanceOf(SyntaxError);
});

test('an abort stops a job that is running or queued, writes nothing, and spares the others', async () => {
  const engine = engineWith({ threads: 1 });
  const controller = new AbortController();
  const output = scratch();
  const control = {
    signal: controller.signal,
    onProgress: ({ stage }) => stage === 'systems' && controller.abort('why'),
  };
  const stopped = [engine.mesh({ ...griefBy('hang'), output }, control), engine.mesh(TINY, control)].map(failureOf);
  expect((await engine.mesh(TINY)).report.quality.valid).toBe(true);
  for (const error of [...(await Promise.all(stopped)), await failureOf(engine.mesh(TINY, control))])
    expect([error instanceof AbortError, error.name, error.cause]).toEqual([true, 'AbortError', 'why']);
  expect(readdirSync(dirname(output))).toEqual([]);
});

test('a listener that throws while the files are written leaves them whole', async () => {
  const output = scratch();
  const onProgress = ({ stage }) => stage === 'write' && JSON.parse('{');
  expect(await failureOf(mesh({ ...TINY, output }, { onProgress }))).toBeInstanceOf(SyntaxError);
  expect([readdirSync(dirname(output)), existsSync(join(output, 'report.json'))]).toEqual([['case'], true]);
});

test('an abort that comes while the files are written lets them be', async () => {
  const controller = new AbortController();
  const output = scratch();
  await mesh(
    { ...TINY, output },
    { signal: controller.signal, onProgress: ({ stage }) => stage === 'write' && controller.abort() },
  );
  expect([controller.signal.aborted, existsSync(join(output, 'report.json'))]).toEqual([true, true]);
});

test.each([
  ['thread', 'exit', 'crashed'],
  ['thread', 'allocate', 'out-of-memory'],
  ['process', 'kill', 'crashed'],
  ['process', 'hang', 'timeout'],
])('a %s that ends by %s fails its own job alone', async (isolation, how, code) => {
  const engine = engineWith({ threads: 1, isolation });
  const failed = failureOf(engine.mesh(griefBy(how), { timeout: how === 'hang' ? 1 : 100 }));
  const next = engine.mesh(TINY);
  expect(await failed).toBeInstanceOf(EngineError);
  expect(await failed).toMatchObject({ code, exitCode: 3 });
  expect((await next).report.quality.valid).toBe(true);
});

test('errors keep their class and their fields', async () => {
  const broken = await failureOf(
    mesh({ geometry: { name: 'a.stl', bytes: Buffer.from('solid a\nfacet normal 0 0 0\nouter loop\nvertex 1 x') } }),
  );
  expect([broken instanceof InputError, broken.file, broken.line]).toEqual([true, 'a.stl', 4]);
  const geometry = soupOf(punctured(trianglesOf(sphere(0.6, 48)), [0.36, 0.288, 0.384], 0.2));
  const leak = await failureOf(mesh({ geometry, inside: true, method: 'project', surfaceSize: 0.08 }));
  expect([leak instanceof LeakError, leak instanceof MeshError, leak.leaks.length, leak.position.length]).toEqual([
    true,
    true,
    1,
    3,
  ]);
  await expect(mesh({ ...TINY, scale: () => 1 })).rejects.toThrow(/cannot be sent/);
  await expect(mesh({ ...TINY, onProgress() {} })).rejects.toThrow(/argument after the options/);
  await expect(mesh({ geometry: { positions: [0], indices: new BigInt64Array(3) } })).rejects.toThrow(InputError);
  await expect(mesh(TINY, { onprogress() {} })).rejects.toThrow('Did you mean "onProgress"?');
  expect(() => createEngine({ maxMemory: 'lots' })).toThrow(InputError);
});

test("a user's system adds its own columns and tables", async () => {
  const least = 0.9 * 0.25 ** 3;
  const { columns, report } = await mesh({
    ...TINY,
    maxSize: 0.25,
    threads: 2,
    systems: [{ ...listLarge, settings: least }],
  });
  expect(Object.keys(columns)).toEqual(['large.cell']);
  const cells = [...columns['large.cell']];
  expect(cells).toEqual(cells.toSorted((a, b) => a - b));
  expect([cells.length > 300, cells.length * least < report.quality.volume]).toEqual([true, true]);
});

test('a system may move the points, and the mesh is then judged again', async () => {
  const stretched = (settings) => mesh({ ...TINY, systems: { ...stretch, settings } });
  expect((await stretched(1.01)).report.quality.volume / (await mesh(TINY)).report.quality.volume).toBeCloseTo(1.01, 9);
  expect(await failureOf(stretched(-1))).toMatchObject({ name: 'MeshError', code: 'invalid-mesh' });
});

test.each([
  [renumber, /may not change face.owner/],
  [{ ...comeToGrief, settings: 'throw' }, /comeToGrief failed \(planted fault\)/],
  [{ ...comeToGrief, settings: 'promise' }, /returned a promise/],
  [{ module: stretch.module, name: 'absent' }, /absent is not exported/],
  [{ module: 'absent.js', name: 'a' }, /cannot be imported/],
])('a faulty system is named: %#', (systems, message) => expect(mesh({ ...TINY, systems })).rejects.toThrow(message));

test('a program that uses the library prints nothing, goes on turning, and ends with no close', () => {
  const program = `
    import { createEngine, mesh } from 'hexcut';
    const [options, { signal }] = [${JSON.stringify(TINY)}, new AbortController()];
    let turns = 0;
    const timer = setInterval(() => turns++, 1);
    const engine = createEngine({ isolation: 'process', threads: 1 });
    await Promise.all([mesh(options), ...Array.from({ length: 12 }, () => engine.mesh(options, { signal }))]);
    await mesh({ geometry: 'absent.stl' }).catch(() => {});
    clearInterval(timer);
    process.exitCode = turns > 100 ? 42 : 0;`;
  const flags = ['--input-type=module', '-e', program];
  expect(spawnSync(process.execPath, flags, { cwd: ROOT, encoding: 'utf8', timeout: 100_000 })).toMatchObject({
    status: 42,
    stdout: '',
    stderr: '',
  });
});

test('a channel sends long arrays in pieces of a few megabytes, and they arrive whole', async () => {
  const message = {
    long: Float64Array.from({ length: 1e6 }, (_, at) => at),
    list: Array.from({ length: 1e5 }, (_, at) => -at),
    empty: new Int32Array(),
    inner: [{ text: 'a' }],
  };
  const sizes = [];
  const arrived = await new Promise((resolve) => {
    const receiver = new Channel((packet) => sender.receive(packet), resolve);
    const sender = new Channel((packet) => {
      sizes.push(packet.pieces.reduce((sum, { values }) => sum + 8 * values.length, 0));
      receiver.receive(structuredClone(packet));
    });
    void sender.send(message);
  });
  expect(isDeepStrictEqual(arrived, message)).toBe(true);
  expect(Math.max(...sizes)).toBeLessThanOrEqual(2 ** 22);
});
