// This file lists the edges between the movable points.
import { FIRST_ENDS, LayerPoint, Link, MovablePoint, Stack } from '../../../components/layers.js';
import { Cell, Face, MESH } from '../../../components/mesh.js';
import { FewIds } from '../../../kernels/basic/id-set.js';
import { placeOfId, type int } from '../../../kernels/basic/subset.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import type { Access, Appender, CompiledSystem } from '../../system.js';
import { meshView } from '../../views.js';
import { BAND_DEPTH } from './band.js';

/** This stands in `linkCount` for a point with more edges than `firstEnds` holds. */
const MANY_ENDS = -1;

/** Notes an end in the first free place of a point's own, unless it is there. It returns false if there is no room. */
function noteEnd(ends: Int32Array, movable: int, end: int): boolean {
  const last = FIRST_ENDS * (movable + 1);
  if (placeOfId(ends, last - FIRST_ENDS, last, end + 1) < last) return true;
  for (let at = last - FIRST_ENDS; at < last; at++) {
    const found = ends[at] !== 0 ? ends[at] : Atomics.compareExchange(ends, at, 0, end + 1);
    if (found === 0 || found === end + 1) return true;
  }
  return false;
}

/**
 * Notes the edges of each face at its movable points, and marks their cells as no longer plain boxes. That takes a
 * third of the time of a walk round each point.
 */
export const noteEdges: CompiledSystem = {
  module: import.meta.url,
  name: 'noteEdges',
  over: Face,
  chunkSize: 8192,
  reads: [...MESH, LayerPoint.movable, MovablePoint.nearStack],
  writes: [MovablePoint.firstEnds, MovablePoint.linkCount, Cell.shaped],
  run(access, begin, end) {
    const { faceStart, faceSize, facePoint, owner, neighbour } = meshView(access);
    const movableOf = access.read(LayerPoint.movable);
    const sources = access.read(MovablePoint.nearStack);
    const ends = access.write(MovablePoint.firstEnds);
    const counts = access.write(MovablePoint.linkCount);
    const shaped = access.write(Cell.shaped);
    for (let face = begin; face < end; face++) {
      let moves = false;
      for (let first = faceStart[face], last = first + faceSize[face] - 1, at = first; at <= last; at++) {
        const movable = movableOf[facePoint[at]] - 1;
        if (movable < 0 || sources[movable] < 0) continue;
        moves = true;
        const hasRoom =
          noteEnd(ends, movable, facePoint[at < last ? at + 1 : first]) &&
          noteEnd(ends, movable, facePoint[at > first ? at - 1 : last]);
        if (!hasRoom) counts[movable] = MANY_ENDS;
      }
      if (!moves) continue;
      if (!shaped[owner[face]]) shaped[owner[face]] = 1;
      if (neighbour[face] >= 0 && !shaped[neighbour[face]]) shaped[neighbour[face]] = 1;
    }
  },
};

/** This class lists the edges at one movable point after another. */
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
  private readonly firstEnds: Int32Array;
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
    this.firstEnds = access.read(MovablePoint.firstEnds);
    this.mesh = meshView(access);
    this.linked = access.append(Link.end);
    this.weights = access.append(Link.weight);
  }

  link(movable: int): void {
    const { movableOf, feet, thickness, counts, ends, linked, weights } = this;
    if (counts[movable] === MANY_ENDS) this.walkRound(movable);
    else this.sortEnds(movable);
    counts[movable] = ends.length;
    for (let index = 0; index < ends.length; index++) {
      linked.push(movableOf[ends.ids[index]] > 0 ? movableOf[ends.ids[index]] - 1 : ~ends.ids[index]);
      weights.push(0);
    }
    if (movable >= feet.length || thickness[movable] > 0) this.guess(movable);
  }

  /** The threads have noted the ends in no fixed order. */
  private sortEnds(movable: int): void {
    const { firstEnds } = this;
    const { ids } = this.ends;
    let count = 0;
    for (let from = FIRST_ENDS * movable; count < FIRST_ENDS && firstEnds[from] > 0; from++) {
      const end = firstEnds[from] - 1;
      let at = count++;
      for (; at > 0 && ids[at - 1] > end; at--) ids[at] = ids[at - 1];
      ids[at] = end;
    }
    this.ends.length = count;
  }

  private walkRound(movable: int): void {
    const { cells, ends } = this;
    cells.length = 0;
    ends.length = 0;
    cells.add(this.firstCells[movable]);
    for (let index = 0; index < cells.length; index++) this.visit(cells.ids[index], this.points[movable]);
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
    const { cells, ends } = this;
    const { cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner, neighbour } = this.mesh;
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
 * Lists the edges that `noteEdges` has found at each movable point, and guesses its move from the nearest stack. A
 * movable point with no `nearStack` stays where it is.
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
    MovablePoint.firstEnds,
    LayerPoint.movable,
    Stack.point,
    Stack.thickness,
    Stack.mitre,
  ],
  writes: [MovablePoint.linkCount, MovablePoint.move],
  appends: [Link.end, Link.weight],
  run(access, begin, end) {
    const sources = access.read(MovablePoint.nearStack);
    const linker = new Linker(access);
    for (let movable = begin; movable < end; movable++) if (sources[movable] >= 0) linker.link(movable);
  },
};
