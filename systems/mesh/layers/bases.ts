// This file lists and measures the bases, which are the wall faces that get layers. A stack is the line of layer points
// over one wall point.
import { Base } from '../../../components/layers.js';
import { Face, MESH, solidCode } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import { Triangle } from '../../../components/surface.js';
import { dot, scale, setVector, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { stackHeight, type LayerSpec } from '../../../kernels/geometry/layer-stack.js';
import { AREA, AREA_VECTOR } from '../../../kernels/geometry/measured-faces.js';
import { Polyhedra } from '../../../kernels/geometry/polyhedra.js';
import type { CompiledSystem } from '../../system.js';
import { meshView } from '../../views.js';
import { SIDES } from '../order/assign-patches.js';
import type { RepairPlan } from '../repair/face-penalties.js';
import { Penalties, PENALTY_COLUMNS } from '../repair/penalties.js';

export interface LayerPlan extends RepairPlan {
  /** These are the layers of each side of the domain, and then of each solid. */
  readonly byPatch: readonly LayerSpec[];
  /**
   * For a projection, these say whether the layers lie within the projected layer, and whether they fill it with tanh
   * spacing.
   */
  readonly followsRays?: boolean;
  readonly isTanh?: boolean;
  /** No stack stands within these balls. Each has a centre and a radius. */
  readonly bareSpots?: readonly number[];
}

/**
 * Up to this many layers tolerate a change of thickness across a base of any shape. With more, the prisms' bottom faces
 * warp so much that their tetrahedra are invalid.
 */
export const FEW_LAYERS = 3;

/** One stack may take at most this share of the gap to the wall opposite. */
export const GAP_SHARE = 0.36;

export const listBoundaryFaces: CompiledSystem = {
  module: import.meta.url,
  name: 'listBoundaryFaces',
  over: Face,
  chunkSize: 65536,
  reads: [Face.size, Face.neighbour],
  appends: [BoundaryFace.face],
  run(access, begin, end) {
    const size = access.read(Face.size);
    const neighbour = access.read(Face.neighbour);
    const listed = access.append(BoundaryFace.face);
    for (let face = begin; face < end; face++) if (neighbour[face] < 0 && size[face] > 0) listed.push(face);
  },
};

/** Gives each boundary face its normal and its number of layers, and ties each wall face to its solid. */
export const describeBases: CompiledSystem<LayerPlan> = {
  module: import.meta.url,
  name: 'describeBases',
  over: BoundaryFace,
  reads: [...MESH, Triangle.normal, BoundaryFace.face, BoundaryFace.patch, BoundaryFace.triangle],
  writes: [Base.normal, Base.wanted, Face.neighbour],
  run(access, begin, end, { byPatch }) {
    const faces = access.read(BoundaryFace.face);
    const patches = access.read(BoundaryFace.patch);
    const triangles = access.read(BoundaryFace.triangle);
    const normals = access.write(Base.normal);
    const wanted = access.write(Base.wanted);
    const neighbour = access.write(Face.neighbour);
    const geometry = new Polyhedra(meshView(access));
    const surfaceNormals = access.read(Triangle.normal);
    for (let row = begin; row < end; row++) {
      const patch = patches[row];
      wanted[row] = byPatch[patch].layers;
      if (patch < SIDES) {
        normals[3 * row + (patch >> 1)] = patch & 1 ? -1 : 1;
        continue;
      }
      neighbour[faces[row]] = solidCode(patch - SIDES);
      const at = geometry.measureFace(faces[row]);
      const measured = geometry.faces;
      const area = -measured[at + AREA];
      const own: Vector = [
        measured[at + AREA_VECTOR] / area,
        measured[at + AREA_VECTOR + 1] / area,
        measured[at + AREA_VECTOR + 2] / area,
      ];
      // Layers slide along a wall that has none, so the surface's own plane is wanted there.
      const normal = wanted[row] > 0 || triangles[row] < 0 ? own : vectorAt(surfaceNormals, triangles[row]);
      setVector(normals, row, dot(normal, own) < 0 ? scale(normal, -1) : normal);
    }
  },
};

/** A walk through concave cells can go round in circles, and this ends it. */
const MAX_STEPS = 256;

/**
 * Finds how far each base is from the boundary opposite, by a walk from cell to cell along its normal. A gap that
 * leaves room for any stack is recorded as infinite.
 */
export const measureGaps: CompiledSystem<LayerPlan> = {
  module: import.meta.url,
  name: 'measureGaps',
  over: BoundaryFace,
  chunkSize: 2048,
  reads: [...MESH, ...PENALTY_COLUMNS, BoundaryFace.face, BoundaryFace.patch, Base.normal, Base.wanted],
  writes: [Base.gap],
  run(access, begin, end, plan) {
    const penalties = new Penalties(access, plan);
    const { geometry } = penalties;
    const { cellStart, cellSize, cellFace, owner, neighbour } = penalties.mesh;
    const measured = geometry.faces;
    const faces = access.read(BoundaryFace.face);
    const patches = access.read(BoundaryFace.patch);
    const normals = access.read(Base.normal);
    const wanted = access.read(Base.wanted);
    const gaps = access.write(Base.gap);
    for (let base = begin; base < end; base++) {
      gaps[base] = Infinity;
      if (wanted[base] === 0) continue;
      let entry = faces[base];
      let cell = owner[entry];
      const from = geometry.measureFace(entry);
      const x = measured[from];
      const y = measured[from + 1];
      const z = measured[from + 2];
      // The prisms that bridge to the core add less than a cell to a stack.
      const ample = (stackHeight(plan.byPatch[patches[base]]) + penalties.sizeOf(cell)) / GAP_SHARE;
      for (let step = 0, distance = 0.0; step < MAX_STEPS && distance < ample; step++) {
        let exit = -1;
        distance = Infinity;
        for (let link = cellStart[cell]; link < cellStart[cell] + cellSize[cell]; link++) {
          const face = cellFace[link];
          const at = geometry.measureFace(face);
          const along =
            measured[at + 3] * normals[3 * base] +
            measured[at + 4] * normals[3 * base + 1] +
            measured[at + 5] * normals[3 * base + 2];
          if (face === entry || !((owner[face] === cell ? along : -along) > 0)) continue;
          const reach =
            (measured[at + 3] * (measured[at] - x) +
              measured[at + 4] * (measured[at + 1] - y) +
              measured[at + 5] * (measured[at + 2] - z)) /
            along;
          if (!(reach > 0 && reach < distance)) continue;
          distance = reach;
          exit = face;
        }
        if (exit < 0) break;
        if (neighbour[exit] < 0) {
          gaps[base] = distance;
          break;
        }
        cell = owner[exit] + neighbour[exit] - cell;
        entry = exit;
      }
    }
  },
};
