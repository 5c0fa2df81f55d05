import { Boundary, FlowFace } from '../../../components/flow.js';
import { Cell, Face } from '../../../components/mesh.js';
import type { Column } from '../../../components/table.js';
import { scale, type Vector } from '../../../kernels/basic/vector.js';
import type { Reader } from '../../system.js';
import { listAt } from '../../views.js';
import { firstBoundaryFace, LINKS, linksOf, type Physics } from '../residual/physics.js';

export const SURROUNDINGS: readonly Column[] = [...LINKS, Face.owner, Cell.shape, FlowFace.frame, Boundary.patch];

/** This finds what lies round a wall face. A face is known by its `Boundary` row. */
export interface Surroundings {
  isWall(this: void, row: number): boolean;
  wallsOf(this: void, cell: number): number[];
  /** Returns the face's cell and centre, its area, and its normal into the fluid. */
  wallAt(this: void, row: number): { cell: number; centre: Vector; area: number; inward: Vector };
  centreOf(this: void, cell: number): Vector;
  /**
   * Returns the cells that can be reached from this one through those that are accepted, in the order of their steps
   * from it.
   */
  spread(this: void, cell: number, accept: (other: number, steps: number) => boolean): number[];
  /**
   * Returns a cell's thickness along a direction. A cube's is always its side, and a prism's along its axis is its
   * height.
   */
  thicknessOf(this: void, cell: number, along: Vector): number;
}

export function surroundingsOf(world: Reader, { conditions }: Physics): Surroundings {
  const { starts, sizes, faces, across } = linksOf(world);
  const owner = world.read(Face.owner);
  const shapes = world.read(Cell.shape);
  const frames = world.read(FlowFace.frame);
  const patches = world.read(Boundary.patch);
  const first = firstBoundaryFace(world);
  const three = (values: Float64Array, at: number): Vector => [values[at], values[at + 1], values[at + 2]];
  const isWall = (row: number): boolean => row >= 0 && conditions[patches[row]].type === 'wall';
  return {
    isWall,
    wallsOf: (cell) =>
      listAt(faces, starts[cell], sizes[cell])
        .map((face) => face - first)
        .filter(isWall),
    wallAt(row) {
      const at = 7 * (first + row);
      return {
        cell: owner[first + row],
        centre: three(frames, at + 4),
        area: frames[at + 3],
        inward: scale(three(frames, at), -1),
      };
    },
    centreOf: (cell) => three(shapes, 4 * cell),
    spread(cell, accept) {
      const steps = new Map([[cell, 0]]);
      const seen = new Set([cell, -1]);
      for (const [from, taken] of steps)
        for (let link = starts[from]; link < starts[from] + sizes[from]; link++)
          if (seen.size < seen.add(across[link]).size && accept(across[link], taken + 1))
            steps.set(across[link], taken + 1);
      return [...steps.keys()];
    },
    thicknessOf(cell, [x, y, z]) {
      let facing = 0;
      for (const face of listAt(faces, starts[cell], sizes[cell]))
        facing +=
          frames[7 * face + 3] * (x * frames[7 * face] + y * frames[7 * face + 1] + z * frames[7 * face + 2]) ** 2;
      return (2 * shapes[4 * cell + 3]) / facing;
    },
  };
}
