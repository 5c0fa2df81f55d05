import { fork } from 'node:child_process';
import { Worker } from 'node:worker_threads';
import { EngineError, isOutOfMemory, messageOf, outOfMemory } from '../base/errors.js';
import { inPackage } from '../base/install.js';
import { CODE_RANGE } from '../runtime/machine.js';
import { Channel, type FromJobHost, type Packet, type ToJobHost } from './channel.js';

export type Isolation = 'thread' | 'process';

/** This is a thread or a process that runs one job at a time. */
export interface JobHost {
  send(message: ToJobHost): Promise<void>;
  /** Sets whether the host keeps the program from ending. */
  hold(isHeld: boolean): void;
  kill(): void;
}

export interface JobHostListener {
  readonly onMessage: (message: FromJobHost) => void;
  /** It is called once, when the host has gone for any reason. */
  readonly onExit: (error: EngineError) => void;
}

/** This is the bundle of `src/job-host-main.ts`. */
const MAIN = inPackage('dist/src/program/job-host.js');
/** This much of a dying process's output is enough to say why it died. */
const LAST_WORDS = 8000;

const crashed = (cause: string): EngineError =>
  new EngineError('crashed', `the job's worker died (${cause})`, {
    remedy: 'Run the job on its own; if it dies again, please report it.',
  });

function startThread({ onMessage, onExit }: JobHostListener): JobHost {
  // The caller's flags, such as --input-type, may not suit a worker.
  const worker = new Worker(MAIN, { execArgv: [], resourceLimits: CODE_RANGE });
  const channel = new Channel<ToJobHost, FromJobHost>((packet) => worker.postMessage(packet), onMessage);
  let failure: unknown;
  worker.on('message', (packet: Packet) => channel.receive(packet));
  worker.on('error', (error) => (failure = error));
  worker.on('exit', (code) =>
    onExit((isOutOfMemory(failure) ? outOfMemory : crashed)(messageOf(failure ?? `exit code ${code}`))),
  );
  return {
    send: (message) => channel.send(message),
    hold: (isHeld) => (isHeld ? worker.ref() : worker.unref()),
    kill: () => void worker.terminate(),
  };
}

function startProcess({ onMessage, onExit }: JobHostListener): JobHost {
  const child = fork(MAIN, { execArgv: [], serialization: 'advanced', stdio: ['ignore', 'ignore', 'pipe', 'ipc'] });
  // A message fails only if the child has gone, which is heard of below.
  const channel = new Channel<ToJobHost, FromJobHost>((packet) => child.send?.(packet, () => {}), onMessage);
  let said = '';
  child.stderr?.on('data', (text) => (said = (said + String(text)).slice(-LAST_WORDS)));
  child.on('message', (packet: Packet) => channel.receive(packet));
  child.on('error', (error) => (said += `\nError: ${error.message}`));
  child.on('close', (code, signal) => {
    if (isOutOfMemory(said)) return onExit(outOfMemory('its process was aborted'));
    const cause = signal === 'SIGKILL' ? 'SIGKILL, as when memory runs out' : (signal ?? `exit code ${code}`);
    onExit(crashed([cause, ...(/^\w*Error.*/m.exec(said) ?? [])].join('; ')));
  });
  const handles = [child, child.channel, child.stderr] as unknown as (NodeJS.RefCounted | undefined)[];
  return {
    send: (message) => channel.send(message),
    hold: (isHeld) => handles.forEach((handle) => (isHeld ? handle?.ref() : handle?.unref())),
    kill: () => void child.kill('SIGKILL'),
  };
}

export const startJobHost = (isolation: Isolation, listener: JobHostListener): JobHost =>
  isolation === 'thread' ? startThread(listener) : startProcess(listener);
