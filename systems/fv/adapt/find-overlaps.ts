import { KeptNode, Overlap } from '../../../components/adapt.js';
import { Cell, MESH } from '../../../components/mesh.js';
import type { Vector } from '../../../kernels/basic/vector.js';
import { boxesMeet } from '../../../kernels/geometry/box.js';
import { boundCell } from '../../../kernels/geometry/cell-bounds.js';
import type { System } from '../../system.js';
import { meshView } from '../../views.js';

/** A cell's bounds are drawn in by this fraction on each side, so that it does not reach the leaves that it only touches. */
const INSET = 0.05;

/** Cells are matched to leaves by position, since cutting, merging and the layers all break the tie between them. */
export const findOverlaps: System<{ readonly origin: Vector }> = {
  module: import.meta.url,
  name: 'findOverlaps',
  over: Cell,
  reads: [...MESH, KeptNode.box, KeptNode.children],
  appends: [Overlap.cell, Overlap.node],
  prepare(access, { origin }) {
    const mesh = meshView(access);
    const boxes = access.read(KeptNode.box);
    const children = access.read(KeptNode.children);
    const cells = access.append(Overlap.cell);
    const nodes = access.append(Overlap.node);
    const box = new Float64Array(6);
    const stack = new Int32Array(1024);

    function addOverlaps(cell: number): void {
      boundCell(mesh, cell, box, 0);
      for (let axis = 0; axis < 3; axis++) {
        const inset = INSET * (box[axis + 3] - box[axis]);
        box[axis] += inset - origin[axis];
        box[axis + 3] -= inset + origin[axis];
      }
      stack[0] = 0;
      for (let depth = 1; depth > 0;) {
        const node = stack[--depth];
        for (let child = children[2 * node], end = child + children[2 * node + 1]; child < end; child++)
          if (boxesMeet(boxes, 6 * child, box)) stack[depth++] = child;
        if (children[2 * node + 1] > 0) continue;
        cells.push(cell);
        nodes.push(node);
      }
    }

    return (begin, end) => {
      for (let cell = begin; cell < end; cell++) addOverlaps(cell);
    };
  },
};
