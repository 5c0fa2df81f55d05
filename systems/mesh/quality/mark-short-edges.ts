import { Face, MESH } from '../../../components/mesh.js';
import { PointNote } from '../../../components/quality.js';
import type { System } from '../../system.js';
import { meshView } from '../../views.js';

/** Marks the ends of each edge under minEdgeLength, since checkMesh counts every face that has such a point. */
export const markShortEdges: System<number> = {
  module: import.meta.url,
  name: 'markShortEdges',
  over: Face,
  chunkSize: 16384,
  reads: MESH,
  writes: [PointNote.isOnShortEdge],
  prepare(access, minEdgeLength) {
    const { position, faceStart, faceSize, facePoint } = meshView(access);
    const isOnShortEdge = access.write(PointNote.isOnShortEdge);
    return (begin, end) => {
      for (let face = begin; face < end; face++) {
        const last = faceStart[face] + faceSize[face] - 1;
        for (let at = faceStart[face], from = facePoint[last]; at <= last; from = facePoint[at++]) {
          const to = facePoint[at];
          let squared = 0;
          for (let axis = 0; axis < 3; axis++) squared += (position[3 * to + axis] - position[3 * from + axis]) ** 2;
          if (squared < minEdgeLength * minEdgeLength) isOnShortEdge[from] = isOnShortEdge[to] = 1;
        }
      }
    };
  },
};
