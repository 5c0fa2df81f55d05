// This file converts the finished mesh to Arrow tables, and back.
import { Utf8, vectorFromArray, type Data, type RecordBatch } from 'apache-arrow';
import type { NumberArray } from '../../../components/table.js';
import { ARROW } from '../../base/output-folder.js';
import type { OutputFile } from '../../base/staging.js';
import {
  batchesOf,
  batchOf,
  listData,
  numberData,
  numbersOf,
  snapshotFiles,
} from '../../runtime/snapshot/arrow-files.js';
import type { SnapshotIndex } from '../../runtime/snapshot/format.js';
import type { Patch, PolyMesh } from '../mesh/poly-mesh.js';

const textData = (texts: readonly (string | null)[]): Data => vectorFromArray(texts, new Utf8()).data[0];

export function meshBatches(mesh: PolyMesh): Record<'points' | 'faces' | 'patches', RecordBatch> {
  const { points, faceOffsets, facePoints, owner, patches } = mesh;
  const neighbour = new Int32Array(owner.length).fill(-1);
  neighbour.set(mesh.neighbour);
  return {
    points: batchOf({ position: numberData(points, 3) }),
    faces: batchOf({
      points: listData(faceOffsets, facePoints),
      owner: numberData(owner),
      neighbour: numberData(neighbour),
    }),
    patches: batchOf({
      name: textData(patches.map(({ name }) => name)),
      type: textData(patches.map(({ type }) => type)),
      startFace: numberData(Int32Array.from(patches, ({ startFace }) => startFace)),
      faces: numberData(Int32Array.from(patches, ({ faces }) => faces)),
    }),
  };
}

export const arrowFiles = (mesh: PolyMesh): OutputFile[] =>
  snapshotFiles('mesh', meshBatches(mesh), { cells: mesh.cells }).map((file) => ({
    ...file,
    path: `${ARROW}/${file.path}`,
  }));

export async function allBatchesOf(folder: string, table: string): Promise<RecordBatch[]> {
  const batches: RecordBatch[] = [];
  for await (const batch of batchesOf(folder, table)) batches.push(batch);
  return batches;
}

const partsOf = (batches: readonly RecordBatch[], column: string): Data[] =>
  batches.map((batch) => batch.getChild(column)!.data[0]);

function joined<Values extends NumberArray>(Type: new (length: number) => Values, parts: readonly Data[]): Values {
  const arrays = parts.map((part) => numbersOf(part).values);
  const whole = new Type(arrays.reduce((length, part) => length + part.length, 0));
  arrays.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

export async function readMeshTables(folder: string, { tables, state }: SnapshotIndex): Promise<PolyMesh> {
  const [points, faces, patches] = await Promise.all(
    ['points', 'faces', 'patches'].map((table) => allBatchesOf(folder, table)),
  );
  const faceOffsets = new Int32Array(tables.faces.rows + 1);
  let face = 0;
  for (const { valueOffsets, length } of partsOf(faces, 'points'))
    for (let row = 0; row < length; row++, face++)
      faceOffsets[face + 1] = faceOffsets[face] + valueOffsets[row + 1] - valueOffsets[row];
  const neighbour = joined(Int32Array, partsOf(faces, 'neighbour'));
  return {
    cells: Number(state.cells),
    points: joined(Float64Array, partsOf(points, 'position')),
    faceOffsets,
    facePoints: joined(Int32Array, partsOf(faces, 'points')),
    owner: joined(Int32Array, partsOf(faces, 'owner')),
    neighbour: neighbour.subarray(0, neighbour.findLastIndex((cell) => cell >= 0) + 1),
    patches: patches.flatMap((batch) => batch.toArray().map((row) => row.toJSON() as unknown as Patch)),
  };
}
