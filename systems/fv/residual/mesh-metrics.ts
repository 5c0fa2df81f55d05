// These systems measure what the solver needs of a mesh: face normals and areas, and neighbours.
import { Across, Boundary, Flow, FlowFace } from '../../../components/flow.js';
import { Cell, Face, MESH } from '../../../components/mesh.js';
import { AREA, AREA_VECTOR, CENTRE } from '../../../kernels/geometry/measured-faces.js';
import { Polyhedra } from '../../../kernels/geometry/polyhedra.js';
import type { CompiledSystem } from '../../system.js';
import { meshView } from '../../views.js';
import { farFaceOf, firstBoundaryFace, FLOW_CHUNK } from '../physics.js';
import { NO_FLUX, type Scheme } from '../scheme.js';

/** A valid face may be nearly edge-on to the line between its cells. Its cosine counts as at least this. */
const MIN_COSINE = 0.05;
/** A boundary face is at least this fraction of its cell's depth from the cell's centre. */
const MIN_DEPTH = 0.02;

export const frameFaces: CompiledSystem = {
  module: import.meta.url,
  name: 'frameFaces',
  over: Face,
  reads: [...MESH, Cell.shape, FlowFace.farCell, Boundary.partner],
  writes: [FlowFace.frame, FlowFace.conductance],
  run(access, begin, end) {
    const mesh = meshView(access);
    const shapes = access.read(Cell.shape);
    const frames = access.write(FlowFace.frame);
    const conductances = access.write(FlowFace.conductance);
    const farCells = access.read(FlowFace.farCell);
    const partners = access.read(Boundary.partner);
    const first = firstBoundaryFace(access);
    const geometry = new Polyhedra(mesh);
    const farCentre = new Float64Array(3);
    for (let face = begin; face < end; face++) {
      const farFace = farCells[face] < 0 ? face : farFaceOf(partners, first, face);
      if (farFace !== face)
        for (let axis = 0, from = geometry.measureFace(farFace); axis < 3; axis++)
          farCentre[axis] = geometry.faces[from + CENTRE + axis];
      const at = geometry.measureFace(face);
      const own = 4 * mesh.owner[face];
      const other = 4 * farCells[face];
      const area = geometry.faces[at + AREA];
      frames[7 * face + 3] = area;
      let along = 0.0;
      let squared = 0.0;
      for (let axis = 0; axis < 3; axis++) {
        const normal = geometry.faces[at + AREA_VECTOR + axis] / area;
        const centre = geometry.faces[at + CENTRE + axis];
        frames[7 * face + axis] = normal;
        frames[7 * face + 4 + axis] = centre;
        const shift = farFace === face ? 0.0 : centre - farCentre[axis];
        const offset = (other < 0 ? centre : shapes[other + axis] + shift) - shapes[own + axis];
        along += normal * offset;
        squared += offset * offset;
      }
      const least =
        other < 0 ? MIN_DEPTH * Math.min(Math.sqrt(squared), shapes[own + 3] / area) : MIN_COSINE * Math.sqrt(squared);
      conductances[face] = area / Math.max(along, least);
    }
  },
};

export const linkAcross: CompiledSystem<Scheme> = {
  module: import.meta.url,
  name: 'linkAcross',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [...MESH, FlowFace.frame, FlowFace.farCell, Boundary.patch, Boundary.partner],
  writes: [Across.across, Across.fluxFace, Flow.area],
  run(access, begin, end, { traits }) {
    const { cellStart, cellSize, cellFace, owner } = meshView(access);
    const farCells = access.read(FlowFace.farCell);
    const partners = access.read(Boundary.partner);
    const fluxFaces = access.write(Across.fluxFace);
    const frames = access.read(FlowFace.frame);
    const patches = access.read(Boundary.patch);
    const first = firstBoundaryFace(access);
    const across = access.write(Across.across);
    const areas = access.write(Flow.area);
    for (let cell = begin; cell < end; cell++) {
      let area = 0.0;
      for (let at = cellStart[cell], last = at + cellSize[cell]; at < last; at++) {
        const farFace = farFaceOf(partners, first, cellFace[at]);
        const face = farFace >= 0 && farCells[farFace] >= 0 ? farFace : cellFace[at];
        fluxFaces[at] = face;
        across[at] = farCells[face] < 0 ? -1 : owner[face] + farCells[face] - cell;
        if (across[at] >= 0 || (traits[patches[face - first]] & NO_FLUX) === 0) area += frames[7 * face + 3];
      }
      areas[cell] = area;
    }
  },
};
