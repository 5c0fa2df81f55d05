import { Across, Boundary, Flow, FlowFace } from '../../../components/flow.js';
import { Cell, Face, MESH } from '../../../components/mesh.js';
import { AREA, AREA_VECTOR, CENTRE } from '../../../kernels/geometry/measured-faces.js';
import { Polyhedra } from '../../../kernels/geometry/polyhedra.js';
import type { System } from '../../system.js';
import { meshView } from '../../views.js';
import { FACE_CHUNK, firstBoundaryFace, type Physics } from './physics.js';

/** A valid face may be nearly edge-on to the line between its cells. Its cosine counts as at least this. */
const LEAST_COSINE = 0.05;
/** A boundary face is at least this fraction of its cell's depth from the cell's centre. */
const LEAST_DEPTH = 0.02;

export const frameFaces: System = {
  module: import.meta.url,
  name: 'frameFaces',
  over: Face,
  chunkSize: FACE_CHUNK,
  reads: [...MESH, Cell.shape],
  writes: [FlowFace.frame, FlowFace.conductance],
  prepare(access) {
    const mesh = meshView(access);
    const shapes = access.read(Cell.shape);
    const frames = access.write(FlowFace.frame);
    const conductances = access.write(FlowFace.conductance);
    const geometry = new Polyhedra(mesh);
    return (begin, end) => {
      for (let face = begin; face < end; face++) {
        const at = geometry.measureFace(face);
        const own = 4 * mesh.owner[face];
        const other = 4 * mesh.neighbour[face];
        const area = (frames[7 * face + 3] = geometry.faces[at + AREA]);
        let along = 0;
        let squared = 0;
        for (let axis = 0; axis < 3; axis++) {
          const normal = (frames[7 * face + axis] = geometry.faces[at + AREA_VECTOR + axis] / area);
          const centre = (frames[7 * face + 4 + axis] = geometry.faces[at + CENTRE + axis]);
          const offset = (other < 0 ? centre : shapes[other + axis]) - shapes[own + axis];
          along += normal * offset;
          squared += offset * offset;
        }
        const least =
          other < 0
            ? LEAST_DEPTH * Math.min(Math.sqrt(squared), shapes[own + 3] / area)
            : LEAST_COSINE * Math.sqrt(squared);
        conductances[face] = area / Math.max(along, least);
      }
    };
  },
};

export const linkAcross: System<Physics> = {
  module: import.meta.url,
  name: 'linkAcross',
  over: Cell,
  reads: [...MESH, FlowFace.frame, Boundary.patch],
  writes: [Across.across, Flow.area],
  prepare(access, { conditions }) {
    const { cellStart, cellSize, cellFace, owner, neighbour } = meshView(access);
    const frames = access.read(FlowFace.frame);
    const patches = access.read(Boundary.patch);
    const first = firstBoundaryFace(access);
    const across = access.write(Across.across);
    const areas = access.write(Flow.area);
    return (begin, end) => {
      for (let cell = begin; cell < end; cell++) {
        let area = 0;
        for (let at = cellStart[cell], last = at + cellSize[cell]; at < last; at++) {
          const face = cellFace[at];
          across[at] = face < first ? owner[face] + neighbour[face] - cell : -1;
          if (face < first || conditions[patches[face - first]].type !== 'empty') area += frames[7 * face + 3];
        }
        areas[cell] = area;
      }
    };
  },
};
