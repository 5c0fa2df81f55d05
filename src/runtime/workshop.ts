import { Crew } from './crew.js';
import type { Slab } from './store.js';

/** What is slow to get and slow to give back: workers that have compiled the systems, and shared memory. */
export class Workshop {
  readonly spare: Slab[] = [];
  /** The leading thread's own, for appended rows. */
  readonly buffers: ArrayBufferLike[] = [];
  /** After a pass has failed, a worker may still be writing to the memory. */
  isSpoilt = false;
  private crew?: Crew;

  get hasCrew(): boolean {
    return this.crew !== undefined;
  }

  get bytesHeld(): number {
    return this.spare.reduce((total, { used }) => total + used, 0);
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
