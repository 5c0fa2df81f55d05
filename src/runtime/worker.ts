import { receiveMessageOnPort, workerData, type MessagePort } from 'node:worker_threads';
import type { AnySystem } from '../../systems/system.js';
import { CompiledKernels } from './compiled/instance.js';
import type { SharedModule } from './compiled/module.js';
import { packNumbers } from './pack-numbers.js';
import { importModule, ThreadCache, PassRunner, type Join, type Pass } from './pass.js';
import { changesSoon, ORDERS, RINGS } from './signals.js';
import { fillPieces, type SharedFill } from './shared-fill.js';

export type WorkerCommand =
  Pass | Join | SharedFill | { readonly kind: 'import'; readonly module: string } | { readonly kind: 'stop' };

export interface Assignment {
  readonly port: MessagePort;
  /** It has the slots of signals.ts. */
  readonly signal: Int32Array;
  readonly compiled?: SharedModule;
  readonly boardSlots?: Int32Array;
}

async function findSystem({ module, name, imports }: Pass): Promise<AnySystem<unknown>> {
  for (const other of imports) await importModule(other);
  const exports = (await importModule(module)) as Readonly<Record<string, AnySystem<unknown> | undefined>>;
  // Reports hold a system's name, so it may be older than the name of its export.
  const system = exports[name] ?? Object.values(exports).find((value) => value?.module && value.name === name);
  if (!system) throw new Error(`${module} does not export a system named ${name}`);
  return system;
}

/** A worker sleeps on the signal between orders, since a turn of its event loop would cost far more than a wake-up. */
async function serve({ port, signal, compiled, boardSlots }: Assignment): Promise<void> {
  const kept = new ThreadCache(compiled && new CompiledKernels(compiled), boardSlots);
  let runner: PassRunner | undefined;
  let received = 0;
  const hasOrders = (): boolean => Atomics.load(signal, ORDERS) > received;
  for (let rings = 0; ; received++) {
    while (!hasOrders()) {
      if (!changesSoon(signal, RINGS, rings)) Atomics.wait(signal, RINGS, rings);
      rings = Atomics.load(signal, RINGS);
      kept.board?.claimChunks(hasOrders);
    }
    const order = receiveMessageOnPort(port)?.message as WorkerCommand;
    if (order.kind === 'stop') return port.close();
    if (order.kind === 'import') {
      await importModule(order.module);
    } else if (order.kind === 'fill') {
      fillPieces(order);
    } else if (order.kind === 'join') {
      runner?.join(order);
    } else {
      if (!order.isCompiled) packNumbers(order);
      runner =
        order.continues && runner ? runner.continueWith(order) : new PassRunner(await findSystem(order), order, kept);
      while (runner.runNextChunk());
    }
  }
}

// An error that is thrown outside a promise reaches the pool, however Node treats rejections.
serve(workerData as Assignment).catch((error: unknown) =>
  setImmediate(() => {
    throw error;
  }),
);
