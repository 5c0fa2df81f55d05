// The jobs of a batch often share a file. Each of its workers then reads that file once, for as long as it is unchanged.
import { statSync } from 'node:fs';
import { resolve } from 'node:path';

let sharedFiles: ReadonlySet<string> = new Set();

/** Names the files that this thread's next jobs share with others. */
export function shareFiles(files: readonly string[]): void {
  sharedFiles = new Set(files.map((file) => resolve(file)));
}

export const isShared = (file: string): boolean => sharedFiles.has(resolve(file));

/** Returns undefined for anything but a plain file, and for one whose reader is to say what is wrong. */
function stampOf(file: string): string | undefined {
  try {
    const stats = statSync(file, { bigint: true });
    return stats.isFile() ? [resolve(file), stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join('\0') : undefined;
  } catch {
    return undefined;
  }
}

/** This class keeps what has been made of shared files, and forgets first what was used longest ago. */
export class FileMemo<Value> {
  private readonly kept = new Map<string, { readonly value: Value; readonly bytes: number }>();

  /** It keeps the newest value even if that has more than `mostBytes`. */
  constructor(
    private readonly bytesOf: (value: Value) => number,
    private readonly mostBytes: number,
  ) {}

  /** `variant` stands for all else that the value depends on. */
  async get(file: string, variant: string, make: () => Promise<Value>): Promise<Value> {
    const stamp = isShared(file) ? stampOf(file) : undefined;
    if (stamp === undefined) return make();
    const key = `${stamp}\0${variant}`;
    const value = this.kept.has(key) ? this.kept.get(key)!.value : await make();
    this.kept.delete(key);
    this.kept.set(key, { value, bytes: this.bytesOf(value) });
    let total = 0;
    for (const [other, { bytes }] of [...this.kept].toReversed())
      if ((total += bytes) > this.mostBytes && other !== key) this.kept.delete(other);
    return value;
  }
}
