import { Cell, Face, FacePoint, Point } from '../../../components/mesh.js';
import { OrderedFace, OrderedFacePoint } from '../../../components/order.js';
import type { System } from '../../system.js';

/** Writes each face's points by their new ids, turned so that its normal leaves its new owner. */
export const copyFaces: System = {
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
  prepare(access) {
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
    return (begin, end) => {
      for (let row = begin; row < end; row++) {
        const face = faces[row];
        const isTurned = cellRank[owner[face]] !== newOwner[row];
        for (let index = 0; index < size[face]; index++) {
          newPoints[newStart[row] + index] =
            pointRank[points[start[face] + (isTurned ? size[face] - 1 - index : index)]];
        }
      }
    };
  },
};
