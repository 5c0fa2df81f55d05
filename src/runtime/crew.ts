import { MessageChannel, type MessagePort } from 'node:worker_threads';
import type { Piscina } from 'piscina';
import { POISONED } from './pass.js';
import type { Assignment, Order } from './worker.js';

export function sharedIntegers(length: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4 * length), 0, length);
}

/** The workers that help one job's leading thread. They claim chunks as they come free, so none is ever waited for. */
export class Crew {
  private readonly bell = sharedIntegers(1);
  private readonly ports: MessagePort[] = [];
  private failure?: { readonly error: unknown };
  private wake?: () => void;

  private constructor(
    private readonly pool: Piscina,
    size: number,
  ) {
    pool.on('error', (error) => this.fail(error));
    for (let worker = 0; worker < size; worker++) {
      const { port1, port2 } = new MessageChannel();
      this.ports.push(port1);
      const assignment: Assignment = { port: port2, bell: this.bell };
      const transferList = [port2] as never;
      pool.run(assignment, { transferList }).catch((error: unknown) => this.fail(error));
    }
  }

  static async start(size: number): Promise<Crew> {
    const { Piscina } = await import('piscina');
    const filename = new URL('./worker.js', import.meta.url).href;
    // The caller's flags, such as --input-type, may not suit a worker.
    return new Crew(
      new Piscina({
        filename,
        minThreads: size,
        maxThreads: size,
        execArgv: [],
        resourceLimits: { maxYoungGenerationSizeMb: 24 },
      }),
      size,
    );
  }

  send(order: Order): void {
    for (const port of this.ports) port.postMessage(order);
    Atomics.add(this.bell, 0, 1);
    Atomics.notify(this.bell, 0);
  }

  /** Resolves when `control[slot]` reaches `target`, and rejects if a worker throws or dies first. */
  async waitFor(control: Int32Array, slot: number, target: number): Promise<void> {
    this.wake = () => {
      Atomics.store(control, POISONED, 1);
      Atomics.notify(control, slot);
    };
    for (let seen = Atomics.load(control, slot); seen < target && !this.failure; seen = Atomics.load(control, slot)) {
      await Atomics.waitAsync(control, slot, seen).value;
    }
    if (this.failure) throw this.failure.error;
  }

  async close(): Promise<void> {
    this.send({ kind: 'stop' });
    await this.pool.destroy();
    for (const port of this.ports) port.close();
  }

  private fail(error: unknown): void {
    this.failure ??= { error };
    this.wake?.();
  }
}
