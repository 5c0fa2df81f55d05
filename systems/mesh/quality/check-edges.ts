import { Face, MESH } from '../../../components/mesh.js';
import { Fault, PointWedge } from '../../../components/quality.js';
import { columnsOf } from '../../../components/table.js';
import { MeasuredFaces } from '../../../kernels/geometry/measured-faces.js';
import type { System, World } from '../../system.js';
import { meshView } from '../../views.js';
import { LEAST_COMPONENT, type FaceRange } from './constraints.js';
import { faultAppender } from './faults.js';

/** In a 1D, 2D or wedge mesh, each edge must lie along one flat axis or be normal to them all, unless it is on a wedge. */
export async function checkEdgeAlignment(
  world: World,
  flatAxes: readonly number[],
  wedges: readonly FaceRange[],
): Promise<void> {
  const marks = world.write(PointWedge.patches);
  const { faceStart, faceSize, facePoint } = meshView(world);
  wedges.forEach(({ startFace, faces }, wedge) => {
    for (let face = startFace; face < startFace + faces; face++)
      for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++) marks[facePoint[at]] |= 1 << wedge;
  });
  await world.run(checkEdges, flatAxes);
  world.release(PointWedge.patches);
}

export const checkEdges: System<readonly number[]> = {
  module: import.meta.url,
  name: 'checkEdges',
  over: Face,
  reads: [...MESH, PointWedge.patches],
  appends: columnsOf(Fault),
  prepare(access, flatAxes) {
    const mesh = meshView(access);
    const { position, faceStart, faceSize, facePoint } = mesh;
    const marks = access.read(PointWedge.patches);
    const geometry = new MeasuredFaces(mesh);
    const report = faultAppender(access);

    function isAligned(from: number, to: number): boolean {
      if (marks[from] & marks[to]) return true;
      let squared = 0;
      for (let axis = 0; axis < 3; axis++) squared += (position[3 * to + axis] - position[3 * from + axis]) ** 2;
      const least = LEAST_COMPONENT * Math.sqrt(squared);
      let components = 0;
      let hasFlatComponent = false;
      for (let axis = 0; axis < 3; axis++) {
        if (Math.abs(position[3 * to + axis] - position[3 * from + axis]) <= least) continue;
        components++;
        hasFlatComponent ||= flatAxes.includes(axis);
      }
      return components === 1 || !hasFlatComponent;
    }

    function hasAlignedEdges(face: number): boolean {
      for (let at = faceStart[face], end = at + faceSize[face], last = end - 1; at < end; last = at++)
        if (!isAligned(facePoint[last], facePoint[at])) return false;
      return true;
    }

    return (begin, end) => {
      for (let face = begin; face < end; face++)
        if (!hasAlignedEdges(face))
          report(
            'face with an edge oblique to the empty or wedge direction',
            geometry.faces,
            geometry.measureFace(face),
          );
    };
  },
};
