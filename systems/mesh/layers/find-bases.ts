import { Base } from '../../../components/layers.js';
import { Face, MESH, solidCode } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import { Triangle } from '../../../components/surface.js';
import { byAxis, dot, scale, setVector, vectorAt } from '../../../kernels/basic/vector.js';
import { AREA, AREA_VECTOR } from '../../../kernels/geometry/measured-faces.js';
import { Polyhedra } from '../../../kernels/geometry/polyhedra.js';
import type { System } from '../../system.js';
import { meshView } from '../../views.js';
import { SIDES } from '../order/assign-patches.js';
import type { LayerPlan } from './plan.js';

export const listBoundaryFaces: System = {
  module: import.meta.url,
  name: 'listBoundaryFaces',
  over: Face,
  chunkSize: 65536,
  reads: [Face.size, Face.neighbour],
  appends: [BoundaryFace.face],
  prepare(access) {
    const size = access.read(Face.size);
    const neighbour = access.read(Face.neighbour);
    const listed = access.append(BoundaryFace.face);
    return (begin, end) => {
      for (let face = begin; face < end; face++) if (neighbour[face] < 0 && size[face] > 0) listed.push(face);
    };
  },
};

/** Gives each boundary face its normal and its number of layers, and ties each wall face to its solid. */
export const describeBases: System<LayerPlan> = {
  module: import.meta.url,
  name: 'describeBases',
  over: BoundaryFace,
  reads: [...MESH, Triangle.normal, BoundaryFace.face, BoundaryFace.patch, BoundaryFace.triangle],
  writes: [Base.normal, Base.wanted, Face.neighbour],
  prepare(access, { bySolid }) {
    const faces = access.read(BoundaryFace.face);
    const patches = access.read(BoundaryFace.patch);
    const triangles = access.read(BoundaryFace.triangle);
    const normals = access.write(Base.normal);
    const wanted = access.write(Base.wanted);
    const neighbour = access.write(Face.neighbour);
    const geometry = new Polyhedra(meshView(access));
    const surfaceNormals = access.read(Triangle.normal);
    return (begin, end) => {
      for (let row = begin; row < end; row++) {
        const patch = patches[row];
        if (patch < SIDES) {
          normals[3 * row + (patch >> 1)] = patch & 1 ? -1 : 1;
          continue;
        }
        neighbour[faces[row]] = solidCode(patch - SIDES);
        wanted[row] = bySolid[patch - SIDES].layers;
        const at = geometry.measureFace(faces[row]);
        const own = byAxis((axis) => -geometry.faces[at + AREA_VECTOR + axis] / geometry.faces[at + AREA]);
        // Layers slide on a bare wall, so the surface's own plane is wanted there.
        const normal = wanted[row] > 0 || triangles[row] < 0 ? own : vectorAt(surfaceNormals, triangles[row]);
        setVector(normals, row, dot(normal, own) < 0 ? scale(normal, -1) : normal);
      }
    };
  },
};
