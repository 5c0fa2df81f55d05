// This file lists the edges between the movable points.
import { LayerPoint, Link, MovablePoint, Stack } from '../../../components/layers.js';
import { Cell, MESH } from '../../../components/mesh.js';
import { FewIds } from '../../../kernels/basic/id-set.js';
import { placeOfId, type int } from '../../../kernels/basic/subset.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import type { Access, Appender, CompiledSystem } from '../../system.js';
import { meshView } from '../../views.js';
import { BAND_DEPTH } from './band.js';

/** This class finds the edges at one movable point after another. */
class Linker {
  private readonly points: Int32Array;
  private readonly firstCells: Int32Array;
  private readonly sources: Int32Array;
  private readonly movableOf: Int32Array;
  private readonly feet: Int32Array;
  private readonly thickness: Float64Array;
  private readonly mitres: Float64Array;
  private readonly counts: Int32Array;
  private readonly moves: Float32Array;
  private readonly shaped: Uint8Array;
  private readonly mesh: PolyhedralMesh;
  private readonly linked: Appender<Int32Array>;
  private readonly weights: Appender<Float32Array>;
  /** These are the cells round the current point, and the other ends of its edges. */
  private readonly cells = new FewIds();
  private readonly ends = new FewIds();

  constructor(access: Access) {
    this.points = access.read(MovablePoint.point);
    this.firstCells = access.read(MovablePoint.cell);
    this.sources = access.read(MovablePoint.nearStack);
    this.movableOf = access.read(LayerPoint.movable);
    this.feet = access.read(Stack.point);
    this.thickness = access.read(Stack.thickness);
    this.mitres = access.read(Stack.mitre);
    this.counts = access.write(MovablePoint.linkCount);
    this.moves = access.write(MovablePoint.move);
    this.shaped = access.write(Cell.shaped);
    this.mesh = meshView(access);
    this.linked = access.append(Link.end);
    this.weights = access.append(Link.weight);
  }

  link(movable: int): void {
    const { points, firstCells, movableOf, feet, thickness, counts, cells, ends, linked, weights } = this;
    cells.length = 0;
    ends.length = 0;
    cells.add(firstCells[movable]);
    for (let index = 0; index < cells.length; index++) this.visit(cells.ids[index], points[movable]);
    counts[movable] = ends.length;
    for (let index = 0; index < ends.length; index++) {
      linked.push(movableOf[ends.ids[index]] > 0 ? movableOf[ends.ids[index]] - 1 : ~ends.ids[index]);
      weights.push(0);
    }
    if (movable >= feet.length || thickness[movable] > 0) this.guess(movable);
  }

  private squaredDistance(a: int, b: int): number {
    const { position } = this.mesh;
    return (
      (position[3 * a] - position[3 * b]) ** 2 +
      (position[3 * a + 1] - position[3 * b + 1]) ** 2 +
      (position[3 * a + 2] - position[3 * b + 2]) ** 2
    );
  }

  /** Each edge of a cell leaves the point in just one of the cell's faces, as seen from outside. */
  private visit(cell: int, point: int): void {
    const { shaped, cells, ends } = this;
    const { cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner, neighbour } = this.mesh;
    if (!shaped[cell]) shaped[cell] = 1;
    for (let index = cellStart[cell], last = index + cellSize[cell]; index < last; index++) {
      const face = cellFace[index];
      const start = faceStart[face];
      const end = start + faceSize[face];
      const at = placeOfId(facePoint, start, end, point);
      if (at === end) continue;
      const onward = facePoint[owner[face] === cell ? (at + 1 < end ? at + 1 : start) : (at > start ? at : end) - 1];
      ends.add(onward);
      if (neighbour[face] >= 0) cells.add(owner[face] + neighbour[face] - cell);
    }
  }

  private guess(movable: int): void {
    const { points, sources, movableOf, feet, thickness, mitres, moves, ends } = this;
    let stack = sources[movable];
    let least = this.squaredDistance(points[movable], feet[stack]);
    for (let index = 0; index < ends.length; index++) {
      const other = movableOf[ends.ids[index]] > 0 ? sources[movableOf[ends.ids[index]] - 1] : -1;
      const squared = other < 0 ? Infinity : this.squaredDistance(points[movable], feet[other]);
      if (squared >= least) continue;
      least = squared;
      stack = other;
    }
    const reach = Math.sqrt(mitres[3 * stack] ** 2 + mitres[3 * stack + 1] ** 2 + mitres[3 * stack + 2] ** 2);
    const height = Math.max(0, thickness[stack] - Math.sqrt(least) / (BAND_DEPTH * reach));
    for (let axis = 0; axis < 3; axis++) moves[3 * movable + axis] = height * mitres[3 * stack + axis];
  }
}

/**
 * Lists the edges at each movable point, marks its cells as no longer plain boxes, and guesses its move from the
 * nearest stack. A movable point with no `source` stack stays where it is.
 */
export const linkMovablePoints: CompiledSystem = {
  module: import.meta.url,
  name: 'linkKnots',
  over: MovablePoint,
  reads: [
    ...MESH,
    MovablePoint.point,
    MovablePoint.cell,
    MovablePoint.nearStack,
    LayerPoint.movable,
    Stack.point,
    Stack.thickness,
    Stack.mitre,
  ],
  writes: [MovablePoint.linkCount, MovablePoint.move, Cell.shaped],
  appends: [Link.end, Link.weight],
  run(access, begin, end) {
    const sources = access.read(MovablePoint.nearStack);
    const linker = new Linker(access);
    for (let movable = begin; movable < end; movable++) if (sources[movable] >= 0) linker.link(movable);
  },
};
