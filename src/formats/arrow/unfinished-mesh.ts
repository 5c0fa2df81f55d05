import { LATEST } from '../../../components/dg.js';
import { Cell, Face, FacePoint, Point, solidCode } from '../../../components/mesh.js';
import { groupByKey, identity, prefixSum } from '../../../kernels/basic/lists.js';
import { InputError } from '../../base/errors.js';
import { withWorld, type Scheduler } from '../../runtime/scheduler.js';
import { loadTables } from '../../runtime/snapshot/arrow-files.js';
import type { CheckpointState } from '../../runtime/snapshot/checkpoints.js';
import type { SnapshotIndex } from '../../runtime/snapshot/format.js';
import { inUpperTriangularOrder, SIDE_NAMES, type PolyMesh } from '../mesh/poly-mesh.js';

const NEEDED = [Point.position, FacePoint.point, Face.start, Face.size, Face.owner, Face.neighbour];

/** Returns the mesh that a checkpoint holds, as far as its stage had made it. */
export function readUnfinishedMesh(folder: string, index: SnapshotIndex): Promise<PolyMesh> {
  const state = index.state as unknown as CheckpointState;
  const tables = Object.fromEntries(
    Object.entries(index.tables).filter(([name]) => [Cell, ...NEEDED].some(({ table }) => table === name)),
  );
  return withWorld(1, async (world) => {
    await loadTables(world, folder, { ...index, tables });
    if (NEEDED.every((column) => world.store.has(column)) && world.rows(Cell) > 0) return compacted(world, state);
    const [cause, remedy] = Object.hasOwn(index.tables, LATEST.nodes.table)
      ? ['is a checkpoint of DG, which makes no polyMesh', 'Finish the solve with --resume, and open its report.html.']
      : [`is from the stage "${state.stages.at(-1)?.name}", before there are cells`, 'Give a later checkpoint.'];
    throw new InputError('no-mesh', cause, { file: folder, remedy });
  });
}

/** Numbers the ids that are used, in their order. */
function renumbered(ids: number, markUsed: (isUsed: Int32Array) => void): { count: number; numbers: Int32Array } {
  const numbers = new Int32Array(ids);
  markUsed(numbers);
  return { count: prefixSum(numbers), numbers };
}

/** Leaves out what has been removed, and orders the faces as OpenFOAM does. A wall with no solid yet is "unnamed". */
function compacted(world: Scheduler, { origin, patchNames }: CheckpointState): PolyMesh {
  const start = world.read(Face.start);
  const size = world.read(Face.size);
  const owners = world.read(Face.owner);
  const neighbours = world.read(Face.neighbour);
  const loops = world.read(FacePoint.point);
  const low = (face: number): number => Math.min(owners[face], neighbours[face]);
  const high = (face: number): number => Math.max(owners[face], neighbours[face]);
  const present = identity(size.length).filter((face) => size[face] > 0);
  const byHigh = groupByKey(present.map(high), world.rows(Cell)).order.map((row) => present[row]);
  // Group 0 is the internal faces, and the boundary's codes count down from -1.
  const { order, starts } = groupByKey(
    byHigh.map((face) => Math.max(0, -low(face))),
    -solidCode(patchNames.length),
  );
  const faces = order.map((row) => byHigh[row]);

  const faceOffsets = new Int32Array(faces.length + 1);
  faces.forEach((face, row) => (faceOffsets[row + 1] = faceOffsets[row] + size[face]));
  const owner = faces.map((face) => (low(face) < 0 ? high(face) : low(face)));
  const neighbour = faces.subarray(0, starts[1]).map(high);
  const facePoints = new Int32Array(faceOffsets[faces.length]);
  faces.forEach((face, row) => {
    const loop = loops.subarray(start[face], start[face] + size[face]);
    facePoints.set(owner[row] === owners[face] ? loop : loop.toReversed(), faceOffsets[row]);
  });
  const cells = renumbered(world.rows(Cell), (isUsed) =>
    [owner, neighbour].forEach((ids) => ids.forEach((id) => (isUsed[id] = 1))),
  );
  const points = renumbered(world.rows(Point), (isUsed) => facePoints.forEach((id) => (isUsed[id] = 1)));
  const position = world.read(Point.position);
  const xyz = new Float64Array(3 * points.count);
  for (const point of facePoints)
    for (let axis = 0; axis < 3; axis++)
      xyz[3 * points.numbers[point] + axis] = position[3 * point + axis] + origin[axis];
  const patches = [...SIDE_NAMES, 'unnamed', ...patchNames]
    .map((name, index) => ({
      name,
      type: index < SIDE_NAMES.length ? 'patch' : 'wall',
      startFace: starts[index + 1],
      faces: starts[index + 2] - starts[index + 1],
    }))
    .filter((patch) => patch.faces > 0);
  return inUpperTriangularOrder({
    cells: cells.count,
    points: xyz,
    faceOffsets,
    facePoints: facePoints.map((point) => points.numbers[point]),
    owner: owner.map((cell) => cells.numbers[cell]),
    neighbour: neighbour.map((cell) => cells.numbers[cell]),
    patches,
  });
}
