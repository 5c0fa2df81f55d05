import { Cell, Face, MESH } from '../../components/mesh.js';
import { HasShapedCells } from '../../components/tags.js';
import { planeAt, type Grid } from '../../kernels/geometry/grid.js';
import type { System } from '../system.js';
import { Penalties, PENALTY_COLUMNS } from './penalties.js';

/** Gives every cell its centre and volume, and every shaped cell its penalty. A box is measured only once. */
export const assessCells: System<Grid> = {
  module: import.meta.url,
  name: 'assessCells',
  over: Cell,
  sets: HasShapedCells,
  reads: [...MESH, ...PENALTY_COLUMNS, Cell.shaped],
  writes: [Cell.shape, Cell.penalty],
  prepare(access, grid) {
    const [penalties, shaped, shape, penalty] = [
      new Penalties(access, grid),
      access.read(Cell.shaped),
      access.write(Cell.shape),
      access.write(Cell.penalty),
    ];
    const { mesh, nodeBox, leafNode, cellLeaf } = penalties;
    return (begin, end) => {
      let hasShaped = false;
      for (let cell = begin; cell < end; cell++) {
        if (mesh.cellSize[cell] === 0) continue;
        if (shaped[cell]) {
          hasShaped = true;
          penalty[cell] = penalties.ofCell(cell);
          for (let part = 0; part < 4; part++) shape[4 * cell + part] = penalties.geometry.shape[part];
        } else if (shape[4 * cell + 3] === 0) {
          const at = 6 * leafNode[cellLeaf[cell]];
          for (let axis = 0; axis < 3; axis++)
            shape[4 * cell + axis] = planeAt(grid, axis, (nodeBox[at + axis] + nodeBox[at + axis + 3]) / 2);
          shape[4 * cell + 3] = penalties.leafVolume(cell);
        }
      }
      return hasShaped;
    };
  },
};

/** Gives a penalty to each face of a shaped cell. Balancing has already bounded the faces between boxes. */
export const assessFaces: System<Grid> = {
  module: import.meta.url,
  name: 'assessFaces',
  over: Cell,
  where: HasShapedCells,
  reads: [...MESH, ...PENALTY_COLUMNS, Cell.shaped, Cell.shape],
  writes: [Face.penalty],
  prepare(access, grid) {
    const [penalties, shaped, shape, penalty] = [
      new Penalties(access, grid),
      access.read(Cell.shaped),
      access.read(Cell.shape),
      access.write(Face.penalty),
    ];
    const { cellStart, cellSize, cellFace, owner } = penalties.mesh;
    return (begin, end) => {
      for (let cell = begin; cell < end; cell++) {
        for (let at = cellStart[cell]; shaped[cell] && at < cellStart[cell] + cellSize[cell]; at++) {
          const face = cellFace[at];
          if (owner[face] === cell || !shaped[owner[face]]) penalty[face] = penalties.ofFace(face, shape);
        }
      }
    };
  },
};
