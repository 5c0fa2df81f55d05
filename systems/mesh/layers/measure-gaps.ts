import { Base } from '../../../components/layers.js';
import { MESH } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import type { System } from '../../system.js';
import { SIDES } from '../order/assign-patches.js';
import { Penalties, PENALTY_COLUMNS } from '../repair/penalties.js';
import { GAP_SHARE, stackHeight, type LayerPlan } from './plan.js';

/** A walk through concave cells can go round in circles, and this ends it. */
const MOST_STEPS = 256;

/** Finds how far each base is from the boundary opposite, by a walk from cell to cell along its normal. A gap that leaves room for any stack counts as endless. */
export const measureGaps: System<LayerPlan> = {
  module: import.meta.url,
  name: 'measureGaps',
  over: BoundaryFace,
  chunkSize: 2048,
  reads: [...MESH, ...PENALTY_COLUMNS, BoundaryFace.face, BoundaryFace.patch, Base.normal, Base.wanted],
  writes: [Base.gap],
  prepare(access, plan) {
    const penalties = new Penalties(access, plan);
    const { geometry } = penalties;
    const { cellStart, cellSize, cellFace, owner, neighbour } = penalties.mesh;
    const measured = geometry.faces;
    const faces = access.read(BoundaryFace.face);
    const patches = access.read(BoundaryFace.patch);
    const normals = access.read(Base.normal);
    const wanted = access.read(Base.wanted);
    const gaps = access.write(Base.gap);
    const heights = plan.bySolid.map(stackHeight);
    return (begin, end) => {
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
        const ample = (heights[patches[base] - SIDES] + penalties.sizeOf(cell)) / GAP_SHARE;
        for (let step = 0, distance = 0; step < MOST_STEPS && distance < ample; step++) {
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
    };
  },
};
