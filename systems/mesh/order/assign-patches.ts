import { isWall, MESH, WALL } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import { SURFACE, Triangle } from '../../../components/surface.js';
import { dot, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { AREA, AREA_VECTOR } from '../../../kernels/geometry/measured-faces.js';
import { Polyhedra } from '../../../kernels/geometry/polyhedra.js';
import type { System } from '../../system.js';
import { meshView, surfaceQueries } from '../../views.js';

export const SIDES = 6;
/** A triangle this near a face's centre, in face widths, is as good as the nearest. */
const ON_SURFACE = 0.01;

/** A wall face takes the solid of the nearest triangle that faces its way, so the two sides of a thin plate keep their own. */
export const assignPatches: System = {
  module: import.meta.url,
  name: 'assignPatches',
  over: BoundaryFace,
  reads: [...MESH, ...SURFACE, Triangle.solid, BoundaryFace.face],
  writes: [BoundaryFace.patch, BoundaryFace.triangle, BoundaryFace.distance],
  prepare(access) {
    const mesh = meshView(access);
    const surface = surfaceQueries(access);
    const solid = access.read(Triangle.solid);
    const normals = access.read(Triangle.normal);
    const faces = access.read(BoundaryFace.face);
    const patch = access.write(BoundaryFace.patch);
    const triangles = access.write(BoundaryFace.triangle);
    const distances = access.write(BoundaryFace.distance);
    const geometry = new Polyhedra(mesh);
    return (begin, end) => {
      surface.lastLeaf = 0;
      for (let row = begin; row < end; row++) {
        patch[row] = -1 - mesh.neighbour[faces[row]];
        if (!isWall(mesh.neighbour[faces[row]])) continue;
        const at = geometry.measureFace(faces[row]);
        const measured = geometry.faces;
        const centre: Vector = [measured[at], measured[at + 1], measured[at + 2]];
        const outward: Vector = [
          measured[at + AREA_VECTOR],
          measured[at + AREA_VECTOR + 1],
          measured[at + AREA_VECTOR + 2],
        ];
        const width = Math.sqrt(measured[at + AREA]);
        const known = WALL - 1 - mesh.neighbour[faces[row]];
        const opposes = (triangle: number): boolean =>
          dot(vectorAt(normals, triangle), outward) < 0 && (known < 0 || solid[triangle] === known);
        const nearest = surface.nearest(centre, width / 4, undefined, ON_SURFACE * width) ?? surface.nearest(centre)!;
        triangles[row] = (
          opposes(nearest.triangle)
            ? nearest
            : (surface.nearest(centre, nearest.distance + width, { accepts: opposes }) ?? nearest)
        ).triangle;
        distances[row] = nearest.distance;
        patch[row] = SIDES + (known < 0 ? solid[triangles[row]] : known);
      }
    };
  },
};
