import { Face, FacePoint } from '../../../components/mesh.js';
import { GridPoint, Leaf, Touch } from '../../../components/tree.js';
import type { System } from '../../system.js';

/** Marks the grid points that may not be snapped. Edges there are collapsed later, one by one and with checks. */
export const pinPoints: System = {
  module: import.meta.url,
  name: 'pinPoints',
  over: Face,
  chunkSize: 65536,
  reads: [Face.start, Face.size, Face.owner, Face.neighbour, FacePoint.point, Leaf.touched],
  writes: [GridPoint.isPinned],
  prepare(access) {
    const start = access.read(Face.start);
    const size = access.read(Face.size);
    const owner = access.read(Face.owner);
    const neighbour = access.read(Face.neighbour);
    const points = access.read(FacePoint.point);
    const touched = access.read(Leaf.touched);
    const isPinned = access.write(GridPoint.isPinned);
    return (begin, end) => {
      for (let face = begin; face < end; face++) {
        if (neighbour[face] >= 0 && touched[owner[face]] <= Touch.flat && touched[neighbour[face]] <= Touch.flat)
          continue;
        for (let at = start[face]; at < start[face] + size[face]; at++) isPinned[points[at]] = 1;
      }
    };
  },
};
