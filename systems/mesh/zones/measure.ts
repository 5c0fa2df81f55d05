import { Cell } from '../../../components/mesh.js';
import { closeScratch, compiled, openScratch } from '../../../kernels/basic/subset.js';
import { subtract, type Vector } from '../../../kernels/basic/vector.js';
import { buildBvh } from '../../../kernels/geometry/bvh.js';
import { AREA } from '../../../kernels/geometry/measured-faces.js';
import { Polyhedra } from '../../../kernels/geometry/polyhedra.js';
import { TriangleQueries } from '../../../kernels/geometry/triangle-queries.js';
import type { IndexedTriangles } from '../../../kernels/surface/triangles.js';
import type { Reader } from '../../system.js';
import { meshView } from '../../views.js';

/** The quality check has measured the cells. */
export const volumeOfZone = compiled('volumeOfZone', (world: Reader, cells: Int32Array): number => {
  const shape = world.read(Cell.shape);
  let volume = 0.0;
  for (const cell of cells) volume += shape[4 * cell + 3];
  return volume;
});

export const areaOfZone = compiled('areaOfZone', (world: Reader, faces: Int32Array): number => {
  const geometry = new Polyhedra(meshView(world));
  let area = 0.0;
  for (const face of faces) area += geometry.faces[geometry.measureFace(face) + AREA];
  return area;
});

/** Returns the triangle that is nearest each face's centre. `origin` is what has been added to the mesh's points. */
export const nearestTriangles = compiled(
  'nearestTriangles',
  (world: Reader, faces: Int32Array, { xyz, triangles }: IndexedTriangles, origin: Vector): Int32Array => {
    const geometry = new Polyhedra(meshView(world));
    const queries = new TriangleQueries(xyz, triangles, buildBvh(xyz, triangles));
    const nearest = new Int32Array(faces.length);
    for (let index = 0; index < faces.length; index++) {
      const at = geometry.measureFace(faces[index]);
      const scratch = openScratch();
      const centre: Vector = [geometry.faces[at], geometry.faces[at + 1], geometry.faces[at + 2]];
      nearest[index] = queries.nearest(subtract(centre, origin))!.triangle;
      closeScratch(scratch);
    }
    return nearest;
  },
);
