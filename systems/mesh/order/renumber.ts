// These systems copy the points and faces into their final order.
import { Cell, Face, FacePoint, MESH, Point } from '../../../components/mesh.js';
import { BoundaryFace, OrderedCell, OrderedFace, OrderedFacePoint, OrderedPoint } from '../../../components/order.js';
import type { Vector } from '../../../kernels/basic/vector.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import type { CompiledSystem } from '../../system.js';
import { meshView } from '../../views.js';

/** Counts the internal faces that each kept cell will own, lists its boundary faces, and flags the points in use. */
export const countFaces: CompiledSystem = {
  module: import.meta.url,
  name: 'countFaces',
  over: OrderedCell,
  reads: [...MESH, Cell.rank, OrderedCell.cell],
  writes: [OrderedCell.firstFace, Point.rank],
  appends: [BoundaryFace.face],
  run(access, begin, end) {
    const { cellStart, cellSize, cellFace, owner, neighbour, faceStart, faceSize, facePoint } = meshView(access);
    const cells = access.read(OrderedCell.cell);
    const rank = access.read(Cell.rank);
    const counts = access.write(OrderedCell.firstFace);
    const used = access.write(Point.rank);
    const boundary = access.append(BoundaryFace.face);
    for (let row = begin; row < end; row++) {
      const cell = cells[row];
      for (let index = cellStart[cell], stop = index + cellSize[cell]; index < stop; index++) {
        const face = cellFace[index];
        const other = owner[face] === cell ? neighbour[face] : owner[face];
        if (other < 0) boundary.push(face);
        else if (rank[other] > row) counts[row]++;
        else continue;
        // A write that changed nothing would still take the cache line from the other threads.
        for (let at = faceStart[face], last = at + faceSize[face]; at < last; at++)
          if (used[facePoint[at]] === 0) used[facePoint[at]] = 1;
      }
    }
  },
};

/** `placeBoundaryFaces` sets the rest of their rows. */
const SORTED = [OrderedFace.face, OrderedFace.owner, OrderedFace.neighbour, OrderedFace.size];

/** Puts the internal faces in upper-triangular order: by owner, then by neighbour (Jeong & Seo 2020, II.2). */
export const sortFaces: CompiledSystem = {
  module: import.meta.url,
  name: 'sortFaces',
  over: OrderedCell,
  reads: [...MESH, Cell.rank, OrderedCell.cell, OrderedCell.firstFace],
  writes: SORTED,
  fills: SORTED,
  run(access, begin, end) {
    const { cellStart, cellSize, cellFace, owner, neighbour, faceSize } = meshView(access);
    const cells = access.read(OrderedCell.cell);
    const rank = access.read(Cell.rank);
    const firstFace = access.read(OrderedCell.firstFace);
    const faces = access.write(OrderedFace.face);
    const sizes = access.write(OrderedFace.size);
    const owners = access.write(OrderedFace.owner);
    const neighbours = access.write(OrderedFace.neighbour);
    for (let row = begin; row < end; row++) {
      const cell = cells[row];
      let next = firstFace[row];
      for (let index = cellStart[cell], stop = index + cellSize[cell]; index < stop; index++) {
        const face = cellFace[index];
        const other = owner[face] === cell ? neighbour[face] : owner[face];
        if (other < 0 || rank[other] < row) continue;
        let at = next++;
        for (; at > firstFace[row] && neighbours[at - 1] > rank[other]; at--) {
          neighbours[at] = neighbours[at - 1];
          faces[at] = faces[at - 1];
        }
        neighbours[at] = rank[other];
        faces[at] = face;
      }
      for (let at = firstFace[row]; at < next; at++) {
        owners[at] = row;
        sizes[at] = faceSize[faces[at]];
      }
    }
  },
};

/** This is where the mesh stands in the user's coordinates. */
export interface Placement {
  readonly grid: Grid;
  readonly origin: Vector;
  readonly domain: readonly number[];
}

/** Moves the points in use back to the user's coordinates. Those on the domain's sides get its bounds exactly. */
export const copyPoints: CompiledSystem<{
  readonly size: Vector;
  readonly origin: Vector;
  readonly domain: readonly number[];
}> = {
  module: import.meta.url,
  name: 'copyPoints',
  over: Point,
  chunkSize: 32768,
  reads: [Point.position, Point.rank],
  writes: [OrderedPoint.position],
  fills: [OrderedPoint.position],
  run(access, begin, end, { size, origin, domain }) {
    const position = access.read(Point.position);
    const rank = access.read(Point.rank);
    const placed = access.write(OrderedPoint.position);
    const kept = access.rows(OrderedPoint);
    for (let point = begin; point < end; point++) {
      const isUsed = rank[point] < (point + 1 < rank.length ? rank[point + 1] : kept);
      for (let axis = 0; isUsed && axis < 3; axis++) {
        const value = position[3 * point + axis];
        placed[3 * rank[point] + axis] =
          2 * Math.abs(value) === size[axis] ? domain[value < 0 ? axis : axis + 3] : origin[axis] + value;
      }
    }
  },
};

/** Writes each face's points by their new ids, turned so that its normal leaves its new owner. */
export const copyFaces: CompiledSystem = {
  module: import.meta.url,
  name: 'copyFaces',
  over: OrderedFace,
  chunkSize: 32768,
  reads: [
    Face.start,
    Face.size,
    Face.owner,
    FacePoint.point,
    Cell.rank,
    Point.rank,
    OrderedFace.face,
    OrderedFace.start,
    OrderedFace.owner,
  ],
  writes: [OrderedFacePoint.point],
  fills: [OrderedFacePoint.point],
  run(access, begin, end) {
    const start = access.read(Face.start);
    const size = access.read(Face.size);
    const owner = access.read(Face.owner);
    const points = access.read(FacePoint.point);
    const faces = access.read(OrderedFace.face);
    const newStart = access.read(OrderedFace.start);
    const newOwner = access.read(OrderedFace.owner);
    const cellRank = access.read(Cell.rank);
    const pointRank = access.read(Point.rank);
    const newPoints = access.write(OrderedFacePoint.point);
    for (let row = begin; row < end; row++) {
      const face = faces[row];
      const count = size[face];
      const isTurned = cellRank[owner[face]] !== newOwner[row];
      const step = isTurned ? -1 : 1;
      let from = isTurned ? start[face] + count - 1 : start[face];
      for (let to = newStart[row], last = to + count; to < last; to++, from += step)
        newPoints[to] = pointRank[points[from]];
    }
  },
};
