// This is the loop of a job host, which is a worker thread or a child process that runs one job after another.
import { writeFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { parentPort } from 'node:worker_threads';
import type { MeshHooks } from '../jobs/run/run-job.js';
import { allowMachineCode } from '../runtime/compiled/module.js';
import { setHost, type Demand } from '../runtime/host.js';
import { ThreadResources } from '../runtime/worker-pool.js';
import { Channel, toSent, type FromJobHost, type Outcome, type Packet, type ToJobHost } from './channel.js';
import type { TaskTable } from './tasks.js';

const MILLISECONDS_UNHEARD = 20;

const channel = new Channel<FromJobHost, ToJobHost>(
  (packet) => (parentPort ? parentPort.postMessage(packet) : process.send!(packet)),
  (message) => {
    if (message.kind === 'job') void run(message);
    else if (message.kind === 'threads') jobHost.threads = message.threads;
    else proceed();
  },
);
let proceed = (): void => {};
let heard = 0;
let resources: ThreadResources | undefined;
let tasks: TaskTable = {};

const ask = (message: FromJobHost): Promise<void> =>
  new Promise((resolve) => ((proceed = resolve), void channel.send(message)));

const jobHost = {
  memoryBudget: Infinity,
  threads: 1,
  /** They are made for the first job, since the fuzzer first chooses its kernels. */
  get resources(): ThreadResources {
    return (resources ??= new ThreadResources());
  },
  listen(): Promise<void> | undefined {
    if (performance.now() - heard < MILLISECONDS_UNHEARD) return undefined;
    heard = performance.now();
    return setImmediate();
  },
  admit: (demand: Demand) => ask({ kind: 'admit', demand }),
  beginWriting: () => ask({ kind: 'write' }),
};

async function run({
  task,
  inputs,
  folder,
  memoryBudget,
  tellsProgress,
}: Extract<ToJobHost, { kind: 'job' }>): Promise<void> {
  Object.assign(jobHost, { memoryBudget, threads: 1 });
  const hooks: MeshHooks = tellsProgress
    ? { onProgress: (progress) => void channel.send({ kind: 'progress', progress }) }
    : {};
  let outcome: Outcome;
  try {
    if (!parentPort) process.chdir(folder);
    const work = (await tasks[task]()) as (...given: unknown[]) => unknown;
    outcome = { result: await work(...inputs, hooks) };
  } catch (error) {
    outcome = { error: toSent(error) };
  }
  const { bytesHeld, isUnsafe } = resources ?? { bytesHeld: 0, isUnsafe: false };
  await channel.send({ kind: 'end', outcome, bytesHeld, isUnsafe });
}

function beChild(): void {
  allowMachineCode();
  process.on('disconnect', () => process.exit());
  // Ctrl-C reaches the whole process group, and the parent decides what it means.
  process.on('SIGINT', () => {});
  try {
    // When memory runs out, Linux is to kill a job and not the program that runs them all.
    writeFileSync('/proc/self/oom_score_adj', '1000');
  } catch {
    // Other systems have no such setting.
  }
}

/** Runs the tasks that the engine sends, until it ends this thread or process. */
export function serveTasks(table: TaskTable): void {
  tasks = table;
  setHost(jobHost);
  if (!parentPort) beChild();
  (parentPort ?? process).on('message', (packet: Packet) => channel.receive(packet));
}
