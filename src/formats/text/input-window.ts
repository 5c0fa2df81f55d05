import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { InputError } from '../../base/errors.js';
import { isGzip, readingError, tooLarge } from '../../base/input-file.js';
import { LIMITS } from '../../base/limits.js';
import { memoryAllowed } from '../../runtime/host.js';

const CHUNK_BYTES = 2 ** 21;
/** The window starts with this much. It then moves a chunk at a time, so that the next is unpacked while this one is read. */
const FIRST_BYTES = 2 ** 22;

async function* unpackedChunks(file: string, bytes?: Uint8Array): AsyncGenerator<Buffer, void> {
  async function* rawChunks(): AsyncGenerator<Buffer, void> {
    if (!bytes) return yield* createReadStream(file, { highWaterMark: CHUNK_BYTES }) as AsyncIterable<Buffer>;
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield Buffer.from(bytes.subarray(at, at + CHUNK_BYTES));
  }
  const raw = rawChunks();
  try {
    const { value: first } = await raw.next();
    if (!first) return;
    if (!isGzip(first)) {
      yield first;
      return yield* raw;
    }
    const gunzip = createGunzip({ chunkSize: CHUNK_BYTES });
    gunzip.write(first);
    // A failure reaches the reader through `gunzip`.
    pipeline(raw, gunzip, () => {});
    let unpacked = 0;
    for await (const chunk of gunzip as AsyncIterable<Buffer>) {
      unpacked += chunk.length;
      if (unpacked > Math.max(LIMITS.textBytes, LIMITS.packingRatio * gunzip.bytesWritten))
        throw new InputError('too-large', `unpacks to over ${LIMITS.packingRatio} times its size, as no surface does`, {
          file,
          remedy: 'If it is the right file, unpack it first.',
        });
      yield chunk;
    }
  } catch (error) {
    throw readingError(error, file);
  } finally {
    await raw.return();
  }
}

/** This view slides along a file, unpacked if it is gzipped, so that a large one need not be held. */
export class InputWindow {
  bytes: Buffer = Buffer.alloc(0);
  /** It is true if `bytes` reaches the file's end. */
  isLast = false;
  private total = 0;
  /** Each slide uses this memory again. */
  private store = Buffer.alloc(0);
  private readonly chunks: AsyncGenerator<Buffer, void>;

  /** With `contents`, the file is only a name. */
  constructor(
    readonly file: string,
    contents?: Uint8Array,
  ) {
    this.chunks = unpackedChunks(file, contents);
  }

  /** Drops what is before `from`, and reads on. */
  async slide(from: number): Promise<void> {
    const parts = [
      this.bytes.subarray(from),
      ...(await this.readOn(this.total === 0 ? FIRST_BYTES : 1, LIMITS.streamedBytes)),
    ];
    const length = parts.reduce((total, part) => total + part.length, 0);
    if (length > this.store.length) this.store = Buffer.allocUnsafeSlow(2 * length);
    parts.reduce((at, part) => at + part.copy(this.store, at), 0);
    this.bytes = this.store.subarray(0, length);
  }

  /** Returns everything from the window's start. Joining the chunks holds it twice. */
  async whole(limit: number = Math.min(LIMITS.heldBytes, memoryAllowed() / 3)): Promise<Buffer> {
    if (!this.isLast) this.bytes = Buffer.concat([this.bytes, ...(await this.readOn(Infinity, limit))]);
    return this.bytes;
  }

  async close(): Promise<void> {
    await this.chunks.return();
  }

  private async readOn(wanted: number, limit: number): Promise<Buffer[]> {
    const parts: Buffer[] = [];
    for (const start = this.total; !this.isLast && this.total - start < wanted;) {
      const { value: chunk } = await this.chunks.next();
      this.isLast = !chunk;
      if (chunk) parts.push(chunk);
      if ((this.total += chunk?.length ?? 0) > limit) throw tooLarge(this.file, limit);
    }
    return parts;
  }
}
