import { Arena } from './arena.js';
import { Crew } from './crew.js';
import { PROCESS_LIMIT } from './machine.js';
import { Kept } from './pass.js';

/** It holds what is slow to get and slow to give back: workers that have compiled the systems, and shared memory. */
export class Workshop {
  readonly arena = new Arena(PROCESS_LIMIT !== undefined);
  /** The main thread keeps these from pass to pass. */
  readonly kept = new Kept();
  /** After a pass has failed, a worker may still be writing to the memory. */
  isSpoilt = false;
  private crew?: Crew;

  get hasCrew(): boolean {
    return this.crew !== undefined;
  }

  get bytesHeld(): number {
    return this.arena.spareBytes;
  }

  /** Starts any workers that are lacking. */
  async crewOf(size: number): Promise<Crew> {
    this.crew ??= await Crew.start();
    return this.crew.employ(size);
  }

  async close(): Promise<void> {
    await this.crew?.close();
  }
}
