import { isWall, MESH, WALL } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import { Facet } from '../../../components/projection.js';
import { mix, vectorAt } from '../../../kernels/basic/vector.js';
import { Polyhedra } from '../../../kernels/geometry/polyhedra.js';
import type { System } from '../../system.js';
import { meshView } from '../../views.js';
import { SIDES } from '../order/assign-patches.js';
import { Geometry, GEOMETRY, type Scene } from '../paint/scene.js';
import { Front, FRONT } from './front.js';

/** A face looks from this share of the way up to the front, so that the two sides of a thin plate keep their own names. */
const LIFT = 0.1;

/** Gives each facet the solid that is nearest its wall face. */
export const nameFacets: System<Scene> = {
  module: import.meta.url,
  name: 'nameFacets',
  over: BoundaryFace,
  reads: [...FRONT, ...GEOMETRY, Facet.topCentre, Facet.footCentre],
  writes: [BoundaryFace.patch],
  prepare(access, scene) {
    const front = new Front(access);
    const geometry = new Geometry(access, scene);
    const patch = access.write(BoundaryFace.patch);
    const tops = access.read(Facet.topCentre);
    const feet = access.read(Facet.footCentre);
    return (begin, end) => {
      for (let row = begin; row < end; row++) {
        if (!front.isFacet(row)) continue;
        geometry.nearest(mix(vectorAt(feet, row), vectorAt(tops, row), LIFT));
        patch[row] = SIDES + geometry.solid;
      }
    };
  },
};

/** Gives each boundary face of the finished mesh its patch, and measures how far a wall face is from the geometry. */
export const nameWalls: System<Scene> = {
  module: import.meta.url,
  name: 'nameWalls',
  over: BoundaryFace,
  reads: [...MESH, ...GEOMETRY, BoundaryFace.face],
  writes: [BoundaryFace.patch, BoundaryFace.triangle, BoundaryFace.distance],
  prepare(access, scene) {
    const mesh = meshView(access);
    const geometry = new Geometry(access, scene);
    const faces = access.read(BoundaryFace.face);
    const patch = access.write(BoundaryFace.patch);
    const triangles = access.write(BoundaryFace.triangle);
    const distances = access.write(BoundaryFace.distance);
    const shapes = new Polyhedra(mesh);
    return (begin, end) => {
      for (let row = begin; row < end; row++) {
        const code = mesh.neighbour[faces[row]];
        patch[row] = -1 - code;
        if (!isWall(code)) continue;
        const at = shapes.measureFace(faces[row]);
        distances[row] = geometry.nearest([shapes.faces[at], shapes.faces[at + 1], shapes.faces[at + 2]]);
        triangles[row] = geometry.triangle;
        patch[row] = SIDES + (code === WALL ? geometry.solid : WALL - 1 - code);
      }
    };
  },
};
