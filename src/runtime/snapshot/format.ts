// A snapshot is a folder of Arrow IPC files, with an index and checksums: see docs/snapshots.md.
import { createHash } from 'node:crypto';
import { createReadStream, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { InputError, messageOf } from '../../base/errors.js';

export const VERSION = 1;
export const INDEX_FILE = 'snapshot.json';
export const SUMS_FILE = 'SHA256SUMS';

const snapshotIndex = z.object({
  version: z.int(),
  kind: z.enum(['mesh', 'checkpoint']),
  /** It gives the rows by table. A table with no columns has no file. */
  tables: z.record(z.string().regex(/^\w+$/), z.object({ rows: z.int().min(0), stored: z.boolean() })),
  state: z.record(z.string(), z.unknown()),
});
export type SnapshotIndex = z.output<typeof snapshotIndex>;

export const fileOfTable = (table: string): string => `${table}.arrow`;

export const isSnapshot = (folder: string): boolean =>
  [INDEX_FILE, SUMS_FILE].some((name) => existsSync(join(folder, name)));

export const damaged = (file: string, cause: string): InputError =>
  new InputError('damaged-snapshot', `is damaged (${cause})`, { file, remedy: 'Use another copy, or make it again.' });

/** JSON has no infinity, NaN or -0. */
export const toExactJson = (value: unknown): string =>
  JSON.stringify(value, (_, part: unknown) => {
    if (typeof part !== 'number') return part;
    return Object.is(part, -0) ? { $number: '-0' } : Number.isFinite(part) ? part : { $number: String(part) };
  });

const fromExactJson = (text: string): unknown =>
  JSON.parse(text, (_, part: { $number?: string } | null) =>
    part?.$number === undefined ? part : Number(part.$number),
  );

export async function checksumOf(file: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(file, { highWaterMark: 2 ** 20 })) hash.update(chunk as Buffer);
  return hash.digest('hex');
}

async function orDamaged<Result>(file: string, read: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await read();
  } catch (error) {
    throw damaged(file, (error as NodeJS.ErrnoException).code === 'ENOENT' ? 'it is missing' : messageOf(error));
  }
}

/** Checks every file against its checksum, so that nothing damaged is ever parsed. */
export async function verifiedIndex(folder: string): Promise<SnapshotIndex> {
  if (!isSnapshot(folder))
    throw new InputError('no-snapshot', 'is not a snapshot', {
      file: folder,
      remedy: 'Give DIR/arrow, or a folder in DIR/checkpoints.',
    });
  const [sumsFile, indexFile] = [SUMS_FILE, INDEX_FILE].map((name) => join(folder, name));
  const lines = await orDamaged(sumsFile, () => readFileSync(sumsFile, 'latin1').split(/\r?\n/));
  async function verify(name: string): Promise<void> {
    const file = join(folder, name);
    const line = lines.find((text) => text.slice(66) === name);
    if (line === undefined) throw damaged(sumsFile, `it has no line for ${name}`);
    if ((await orDamaged(file, () => checksumOf(file))) !== line.slice(0, 64))
      throw damaged(file, 'its checksum is wrong');
  }
  await verify(INDEX_FILE);
  const stored = await orDamaged(indexFile, () => fromExactJson(readFileSync(indexFile, 'utf8')));
  const { version } = Object(stored) as { version?: number };
  if (version !== undefined && version > VERSION)
    throw new InputError('newer-snapshot', `has format version ${version}, and this hexcut reads up to ${VERSION}`, {
      file: folder,
      remedy: 'Use a newer hexcut.',
    });
  const { data: index } = snapshotIndex.safeParse(stored);
  if (!index) throw damaged(indexFile, "it is not a snapshot's index");
  for (const [table, { stored }] of Object.entries(index.tables)) if (stored) await verify(fileOfTable(table));
  return index;
}
