// This lists the cells in VTK's form, as hexahedra or polyhedra.
import { VtkCell, VtkFace, VtkPoint } from '../../../components/export.js';
import { Cell, MESH } from '../../../components/mesh.js';
import { columnsOf } from '../../../components/table.js';
import { after, before, hasEdge, type Loop } from '../../../kernels/geometry/polygon.js';
import type { System } from '../../system.js';
import { facesOf, meshView, outwardLoop } from '../../views.js';

const VTK_HEXAHEDRON = 12;
const VTK_POLYHEDRON = 42;

/**
 * Returns the points in VTK's order: a base that faces inward, and then the point over each of its corners. Any other
 * shape gives undefined.
 */
function hexahedronPoints(loops: readonly Loop[]): number[] | undefined {
  if (loops.length !== 6 || loops.some((loop) => loop.length !== 4)) return undefined;
  const base = loops[0].toReversed();
  const top = base.map((point, index) => {
    const side = loops.find((loop) => hasEdge(loop, point, after(base, index)))!;
    return before(side, side.indexOf(point));
  });
  return new Set([...base, ...top]).size === 8 ? [...base, ...top] : undefined;
}

export const vtkCells: System = {
  module: import.meta.url,
  name: 'vtkCells',
  over: Cell,
  reads: MESH,
  appends: columnsOf(VtkCell, VtkPoint, VtkFace),
  prepare(access) {
    const mesh = meshView(access);
    const points = access.append(VtkPoint.point);
    const words = access.append(VtkFace.word);
    const types = access.append(VtkCell.type);
    const pointsEnd = access.append(VtkCell.pointsEnd);
    const facesEnd = access.append(VtkCell.facesEnd);
    return (begin, end) => {
      for (let cell = begin; cell < end; cell++) {
        const loops = facesOf(mesh, cell).map((face) => outwardLoop(mesh, face, cell));
        const hexahedron = hexahedronPoints(loops);
        for (const point of hexahedron ?? new Set(loops.flat())) points.push(point);
        if (!hexahedron)
          for (const word of [loops.length, ...loops.flatMap((loop) => [loop.length, ...loop])]) words.push(word);
        types.push(hexahedron ? VTK_HEXAHEDRON : VTK_POLYHEDRON);
        pointsEnd.push(points.nextId);
        facesEnd.push(hexahedron ? -1 : words.nextId);
      }
    };
  },
};
