// This lists the cells in VTK's form, as hexahedra or polyhedra.
import { VtkCell, VtkFace, VtkPoint } from '../../../components/export.js';
import { Cell, MESH } from '../../../components/mesh.js';
import { columnsOf } from '../../../components/table.js';
import { addOnce } from '../../../kernels/basic/lists.js';
import { closeScratch, openScratch, type int } from '../../../kernels/basic/subset.js';
import { after, before, hasEdge, type Loop } from '../../../kernels/geometry/polygon.js';
import type { CompiledSystem } from '../../system.js';
import { meshView, outwardLoops } from '../../views.js';

const VTK_HEXAHEDRON = 12;
const VTK_POLYHEDRON = 42;

/**
 * Returns the points in VTK's order: a base that faces inward, and then the point over each of its corners. Any other
 * shape gives undefined.
 */
function hexahedronPoints(loops: readonly Loop[]): int[] | undefined {
  if (loops.length !== 6) return undefined;
  for (const loop of loops) if (loop.length !== 4) return undefined;
  const base = loops[0].toReversed();
  const points = base.slice();
  for (let index = 0; index < 4; index++)
    for (const side of loops)
      if (hasEdge(side, base[index], after(base, index))) addOnce(points, before(side, side.indexOf(base[index])));
  return points.length === 8 ? points : undefined;
}

export const vtkCells: CompiledSystem = {
  module: import.meta.url,
  name: 'vtkCells',
  over: Cell,
  reads: MESH,
  appends: columnsOf(VtkCell, VtkPoint, VtkFace),
  run(access, begin, end) {
    const mesh = meshView(access);
    const points = access.append(VtkPoint.point);
    const words = access.append(VtkFace.word);
    const types = access.append(VtkCell.type);
    const pointsEnd = access.append(VtkCell.pointsEnd);
    const facesEnd = access.append(VtkCell.facesEnd);
    for (let cell = begin; cell < end; cell++) {
      const scratch = openScratch();
      const loops = outwardLoops(mesh, cell);
      const hexahedron = hexahedronPoints(loops);
      const own: int[] = hexahedron ? hexahedron : [];
      if (!hexahedron) {
        words.push(loops.length);
        for (const loop of loops) {
          words.push(loop.length);
          for (const point of loop) {
            words.push(point);
            addOnce(own, point);
          }
        }
      }
      for (const point of own) points.push(point);
      types.push(hexahedron ? VTK_HEXAHEDRON : VTK_POLYHEDRON);
      pointsEnd.push(points.nextId);
      facesEnd.push(hexahedron ? -1 : words.nextId);
      closeScratch(scratch);
    }
  },
};
