import { Arena } from './arena.js';
import { WorkerPool } from './crew.js';
import { PROCESS_LIMIT } from './machine.js';
import { ThreadCache } from './pass.js';

/** It holds what is slow to get and slow to give back: workers that have compiled the systems, and shared memory. */
export class ThreadResources {
  readonly arena = new Arena(PROCESS_LIMIT !== undefined);
  /** The main thread keeps these from pass to pass. */
  readonly kept = new ThreadCache();
  /** After a pass has failed, a worker may still be writing to the memory. */
  isUnsafe = false;
  private pool?: WorkerPool;

  get hasWorkers(): boolean {
    return this.pool !== undefined;
  }

  get bytesHeld(): number {
    return this.arena.spareBytes;
  }

  /** Starts any workers that are lacking. */
  async poolOf(size: number): Promise<WorkerPool> {
    this.pool ??= await WorkerPool.start();
    return this.pool.activate(size);
  }

  async close(): Promise<void> {
    await this.pool?.close();
  }
}
