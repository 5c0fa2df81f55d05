// These digests of a job's inputs and of the code tell `--resume` whether an earlier run's work can be used.
import { createHash, type Hash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '../../base/errors.js';
import { FileMemo } from '../../base/file-memo.js';
import { inPackage } from '../../base/install.js';
import { ARROW } from '../../base/output-folder.js';
import type { MeshCase } from '../../case/schema.js';
import { MESH_FILES } from '../../formats/output-formats.js';
import { tagFileOf } from '../../formats/surface/soup.js';
import { checksumOf } from '../../runtime/snapshot/format.js';

function feed(hash: Hash, value: unknown): void {
  if (ArrayBuffer.isView(value)) {
    hash.update(`${value.constructor.name} ${value.byteLength}:`);
    hash.update(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
  } else if (typeof value === 'object' && value !== null) {
    const entries = value instanceof Map || value instanceof Set ? [...value.entries()] : Object.entries(value);
    if (!Array.isArray(value)) entries.sort(([a], [b]) => (a < b ? -1 : 1));
    hash.update('{');
    for (const entry of entries) if (entry[1] !== undefined) for (const part of entry) feed(hash, part);
    hash.update('}');
  } else hash.update(`${typeof value} ${JSON.stringify(String(value))}`);
}

/** Returns the digest of plain data, whatever the order of its keys. */
export function digestOf(value: unknown): string {
  const hash = createHash('sha256');
  feed(hash, value);
  return hash.digest('hex');
}

const checksums = new FileMemo<string>(({ length }) => length, 2 ** 20);

/** Returns nothing for a file that cannot be read, since its reader will say why. */
async function contentsOf(file: string): Promise<string | undefined> {
  let isPipe = false;
  try {
    const stats = statSync(file);
    isPipe = !stats.isFile() && !stats.isDirectory();
    if (!isPipe) return await checksums.get(file, '', () => checksumOf(file));
  } catch {
    return undefined;
  }
  throw new InputError('unreadable', 'can be read only once, and --resume must compare it', {
    file,
    remedy: 'Save it as a file.',
  });
}

/** A file counts by its name and contents, so that a case may be moved to another folder. */
async function identityOfFile(file: string): Promise<unknown> {
  return [basename(file), await contentsOf(file), await contentsOf(tagFileOf(file))];
}

async function identityOf(source: unknown, ofFile: typeof identityOfFile): Promise<unknown> {
  if (typeof source === 'string') return ofFile(source);
  const { module } = source as { module?: string };
  if (module === undefined || module.startsWith('data:')) return source;
  return { ...(source as object), module: await ofFile(module.startsWith('file:') ? fileURLToPath(module) : module) };
}

/** A mesh that is read is one of these: a polyMesh, or a snapshot, which lists its checksums. */
const MESH_SOURCES = [...MESH_FILES, ...MESH_FILES.map((path) => `${path}.gz`), 'SHA256SUMS', `${ARROW}/SHA256SUMS`];

/** `keys` are those that differ from their defaults, so that a key that a later release adds changes nothing. */
export async function fingerprintOf(
  command: string,
  keys: Readonly<Record<string, unknown>>,
  ofFile = identityOfFile,
): Promise<string> {
  const [geometry, refineSource, systems] = await Promise.all(
    [keys.geometry, keys.refineSource, keys.systems].map(async (sources) =>
      Array.isArray(sources) ? Promise.all(sources.map((source) => identityOf(source, ofFile))) : undefined,
    ),
  );
  const [mesh, background] = await Promise.all(
    [keys.mesh, keys.background].map(async (folder) =>
      typeof folder === 'string' ? Promise.all(MESH_SOURCES.map((path) => ofFile(join(folder, path)))) : undefined,
    ),
  );
  const regions = (keys.refineRegion as MeshCase['refineRegion'])?.map(async (region) => ({
    ...region,
    geometry: await Promise.all(region.geometry.map((source) => identityOf(source, ofFile))),
  }));
  const refineRegion = regions && (await Promise.all(regions));
  return digestOf([command, { ...keys, geometry, refineSource, refineRegion, systems, mesh, background }]);
}

const DIST = fileURLToPath(inPackage('dist'));
const MESHING_CODE = [
  'components',
  'kernels',
  'systems',
  'src/case',
  'src/formats',
  'src/setup',
  'src/pipelines',
  'src/jobs',
];

let digestOfBuild: string | undefined;

/**
 * Returns the digest of the code that makes a mesh or a flow. Checkpoints from another build may not match this build's
 * stages.
 */
export const buildDigest = (): string =>
  (digestOfBuild ??= digestOf(
    MESHING_CODE.flatMap((folder) =>
      readdirSync(join(DIST, folder), { recursive: true, encoding: 'utf8' })
        .filter((file) => file.endsWith('.js'))
        .toSorted()
        .map((file) => readFileSync(join(DIST, folder, file))),
    ),
  ));
