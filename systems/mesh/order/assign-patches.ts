import { Face, isWall, MESH, WALL } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import { SURFACE, Triangle } from '../../../components/surface.js';
import { closeScratch, openScratch, type int } from '../../../kernels/basic/subset.js';
import type { Vector } from '../../../kernels/basic/vector.js';
import { AREA, AREA_VECTOR, MeasuredFaces } from '../../../kernels/geometry/measured-faces.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import { TriangleFilter } from '../../../kernels/geometry/triangle-queries.js';
import { WallTriangles } from '../../scene.js';
import type { CompiledSystem } from '../../system.js';
import { meshView, surfaceQueries } from '../../views.js';

export const SIDES = 6;
/** A triangle this near a face's centre, in face widths, is as good as the nearest. */
const ON_SURFACE = 0.01;

/** It accepts the triangles that face against a wall face's outward normal, and are of its solid if that is known. */
export class OpposingTriangles extends TriangleFilter {
  private readonly outward = new Float64Array(3);
  private known = -1;

  constructor(
    private readonly normals: Float64Array,
    private readonly solids: Int32Array,
  ) {
    super();
  }

  aimAt(vectors: Float64Array, at: int, known: int): void {
    for (let axis = 0; axis < 3; axis++) this.outward[axis] = vectors[at + axis];
    this.known = known;
  }

  accepts(triangle: int): boolean {
    const { normals, outward, known } = this;
    const at = 3 * triangle;
    const along = normals[at] * outward[0] + normals[at + 1] * outward[1] + normals[at + 2] * outward[2];
    return along < 0 && (known < 0 ? this.solids[triangle] >= 0 : this.solids[triangle] === known);
  }
}

/** A wall face takes the solid of the nearest triangle that faces its way, so the two sides of a thin plate keep their own. */
export const assignPatches: CompiledSystem = {
  module: import.meta.url,
  name: 'assignPatches',
  over: BoundaryFace,
  reads: [...MESH, ...SURFACE, Triangle.solid, BoundaryFace.face],
  writes: [BoundaryFace.patch, BoundaryFace.triangle, BoundaryFace.distance],
  run(access, begin, end) {
    const mesh = meshView(access);
    const surface = surfaceQueries(access);
    const solid = access.read(Triangle.solid);
    const faces = access.read(BoundaryFace.face);
    const patch = access.write(BoundaryFace.patch);
    const triangles = access.write(BoundaryFace.triangle);
    const distances = access.write(BoundaryFace.distance);
    const geometry = new MeasuredFaces<PolyhedralMesh>(mesh);
    const opposing = new OpposingTriangles(access.read(Triangle.normal), solid);
    const walls = new WallTriangles(solid);
    for (let row = begin; row < end; row++) {
      patch[row] = -1 - mesh.neighbour[faces[row]];
      if (!isWall(mesh.neighbour[faces[row]])) continue;
      const scratch = openScratch();
      const at = geometry.measureFace(faces[row]);
      const measured = geometry.faces;
      const centre: Vector = [measured[at], measured[at + 1], measured[at + 2]];
      const width = Math.sqrt(measured[at + AREA]);
      const known = WALL - 1 - mesh.neighbour[faces[row]];
      opposing.aimAt(measured, at + AREA_VECTOR, known);
      const near = surface.nearest(centre, width / 4, undefined, ON_SURFACE * width);
      let nearest = near ? near : surface.nearest(centre)!;
      if (known < 0 && solid[nearest.triangle] < 0) nearest = surface.nearest(centre, Infinity, walls)!;
      const facing = opposing.accepts(nearest.triangle)
        ? nearest
        : surface.nearest(centre, nearest.distance + width, opposing);
      triangles[row] = facing ? facing.triangle : nearest.triangle;
      distances[row] = nearest.distance;
      patch[row] = SIDES + (known < 0 ? solid[triangles[row]] : known);
      closeScratch(scratch);
    }
  },
};

/** Gives the boundary faces their patches where there is only one solid, which needs no search. It finds no triangles. */
export const assignOnlySolid: CompiledSystem = {
  module: import.meta.url,
  name: 'assignOnlySolid',
  over: BoundaryFace,
  chunkSize: 65536,
  reads: [Face.neighbour, BoundaryFace.face],
  writes: [BoundaryFace.patch, BoundaryFace.triangle],
  run(access, begin, end) {
    const neighbour = access.read(Face.neighbour);
    const faces = access.read(BoundaryFace.face);
    const patch = access.write(BoundaryFace.patch);
    for (let row = begin; row < end; row++)
      patch[row] = isWall(neighbour[faces[row]]) ? SIDES : -1 - neighbour[faces[row]];
    access.write(BoundaryFace.triangle).fill(-1, begin, end);
  },
};
