import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name).slice(folder.length + 1))
    .toSorted();

const hashOf = (bytes) => createHash('sha256').update(bytes).digest('hex');

/** Every file's hash, but for those that hold times, which need only be there. */
export const hashesIn = (folder) =>
  Object.fromEntries(
    filesIn(folder).map((file) => [file, /(^|\/)report\.\w+$/.test(file) || hashOf(readFileSync(join(folder, file)))]),
  );

export const hashOfMesh = ({ points, faceOffsets, facePoints, owner, neighbour, patches }) =>
  hashOf(
    Buffer.concat([
      ...[points, faceOffsets, facePoints, owner, neighbour].map(
        ({ buffer, byteOffset, byteLength }) => new Uint8Array(buffer, byteOffset, byteLength),
      ),
      Buffer.from(patches.map(({ name, type, startFace, faces }) => [name, type, startFace, faces].join()).join()),
    ]),
  );

/** A report without what differs from run to run. */
export const timeless = ({
  threads: _t,
  seconds: _s,
  secondsBySystem: _b,
  parallelSeconds: _p,
  kernels: _k,
  inputs: _i,
  resumedFrom: _r,
  ...report
}) => report;
