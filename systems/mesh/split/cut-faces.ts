// This file cuts the grid faces at the surface.
import { Cell, Face, FacePoint, Point, WALL } from '../../../components/mesh.js';
import { SURFACE, Triangle } from '../../../components/surface.js';
import { Leaf, Touch } from '../../../components/tree.js';
import { reverseRun } from '../../../kernels/basic/lists.js';
import { closeScratch, enlarged, openScratch, type int } from '../../../kernels/basic/subset.js';
import { simpleLoops } from '../../../kernels/geometry/polygon.js';
import type { Access, CompiledSystem } from '../../system.js';
import { FaceAppender, listAt, NEW_FACES, NEW_POINTS } from '../../views.js';
import { FaceOutliner } from './face-parts.js';
import { axisBetween, crossedGrid, PERIMETER_COLUMNS, type CrossedGrid } from './perimeter.js';

/** Replaces each grid face by its fluid parts, once for both its cells. */
export const cutFaces: CompiledSystem = {
  module: import.meta.url,
  name: 'cutFaces',
  over: Face,
  chunkSize: 16384,
  reads: [...SURFACE, ...PERIMETER_COLUMNS, Point.standIn, Leaf.touched, Face.start, Face.axis],
  writes: [Face.size, Face.owner, Face.neighbour, FacePoint.point, Cell.shaped],
  appends: [...NEW_FACES, ...NEW_POINTS],
  run(access, begin, end) {
    const owner = access.read(Face.owner);
    const neighbour = access.read(Face.neighbour);
    const touched = access.read(Leaf.touched);
    const cutter = new FaceCutter(access);
    for (let face = begin; face < end; face++) {
      const first = touched[owner[face]];
      const second = neighbour[face] < 0 ? first : touched[neighbour[face]];
      const isClear = first === Touch.none || second === Touch.none;
      if (isClear && cutter.isPlainFluid(face)) continue;
      if ((isClear || (first === Touch.flat && second === Touch.flat)) && cutter.cutStraight(face, !isClear)) continue;
      const scratch = openScratch();
      cutter.cutAnyhow(face, Math.max(first, second), Math.min(first, second));
      closeScratch(scratch);
    }
  },
};

class FaceCutter {
  private readonly start: Int32Array;
  private readonly size: Int32Array;
  private readonly owner: Int32Array;
  private readonly neighbour: Int32Array;
  private readonly axes: Uint8Array;
  private readonly facePoint: Int32Array;
  private readonly standIn: Int32Array;
  private readonly touched: Uint8Array;
  private readonly shaped: Uint8Array;
  private readonly normals: Float64Array;
  private readonly grid: CrossedGrid;
  private readonly outliner: FaceOutliner;
  private readonly newFaces: FaceAppender;
  /** This is the part being made. */
  private part = new Int32Array(256);

  constructor(access: Access) {
    this.start = access.read(Face.start);
    this.size = access.write(Face.size);
    this.owner = access.write(Face.owner);
    this.neighbour = access.write(Face.neighbour);
    this.axes = access.read(Face.axis);
    this.facePoint = access.write(FacePoint.point);
    this.standIn = access.read(Point.standIn);
    this.touched = access.read(Leaf.touched);
    this.shaped = access.write(Cell.shaped);
    this.normals = access.read(Triangle.normal);
    this.grid = crossedGrid(access);
    this.outliner = new FaceOutliner(access);
    this.newFaces = new FaceAppender(access);
  }

  isPlainFluid(face: int): boolean {
    const { start, facePoint, standIn } = this;
    let changes = this.grid.winding[facePoint[start[face]]] > 0 ? 1 : 0;
    for (let at = start[face], end = at + this.size[face]; at < end; at++) changes |= standIn[facePoint[at]];
    return changes === 0;
  }

  /**
   * Cuts the face several times faster in the usual case, where a flat wall crosses it in one straight line at most.
   * Otherwise it returns false.
   */
  cutStraight(face: int, mayBeCrossed: boolean): boolean {
    const { start, size, facePoint, standIn } = this;
    const { position, winding, firstCrossing, crossingCount, gridPoints } = this.grid;
    const end = start[face] + size[face];
    let count = 0;
    let crossings = 0;
    let snapped = 0;
    if (2 * size[face] > this.part.length) this.part = enlarged(this.part, 2 * size[face]);
    for (let at = start[face]; at < end; at++) {
      const from = facePoint[at];
      if (winding[from] <= 0) {
        snapped |= standIn[from];
        count = this.extend(count, from);
      }
      if (!mayBeCrossed) continue;
      const to = facePoint[at + 1 < end ? at + 1 : start[face]];
      const axis = axisBetween(position, from, to);
      const edge = 3 * (position[3 * from + axis] < position[3 * to + axis] ? from : to) + axis;
      if (crossingCount[edge] === 0) continue;
      if (crossingCount[edge] > 1 || winding[from] > 0 === winding[to] > 0 || ++crossings > 2) return false;
      count = this.extend(count, gridPoints + firstCrossing[edge]);
    }
    if (count === 0) size[face] = 0;
    if (crossings + snapped === 0) return true;
    if (count > 1 && this.part[count - 1] === this.part[0]) count--;
    const room = this.vacate(face);
    if (count >= 3) this.emitSnapped(face, count, room, this.owner[face], this.neighbour[face]);
    return true;
  }

  cutAnyhow(face: int, roughest: int, smoothest: int): void {
    const { size, standIn } = this;
    const below = this.owner[face];
    const above = this.neighbour[face];
    const isReversed = above < 0 && (above & 1) === 1;
    const loop = listAt(this.facePoint, this.start[face], size[face]);
    const parts = this.outliner.partsOf(isReversed ? loop.reverse() : loop, this.axes[face], roughest, smoothest);
    if (!parts) {
      this.cutStraight(face, false);
      return;
    }
    const room = this.vacate(face);
    for (const outline of parts) {
      let isSnapped = false;
      for (let index = 0; index < outline.length; index++) {
        const point = outline[index];
        if (point >= standIn.length || standIn[point] === 0) continue;
        if (point < this.grid.gridPoints) isSnapped = true;
        outline[index] = standIn[point];
      }
      for (const points of simpleLoops(outline)) {
        const count = points.length;
        if (count > this.part.length) this.part = enlarged(this.part, count);
        for (let index = 0; index < count; index++) this.part[index] = points[isReversed ? count - 1 - index : index];
        if (isSnapped) this.emitSnapped(face, count, size[face] > 0 ? 0 : room, below, above);
        else this.emit(face, count, size[face] > 0 ? 0 : room, below, above);
      }
    }
  }

  private extend(count: int, point: int): int {
    const { part } = this;
    part[count] = this.standIn[point] || point;
    return count > 0 && part[count] === part[count - 1] ? count : count + 1;
  }

  /** Removes the face, and returns the number of points for which it had room. */
  private vacate(face: int): int {
    const room = this.size[face];
    this.size[face] = 0;
    this.shaped[this.owner[face]] = 1;
    if (this.neighbour[face] >= 0) this.shaped[this.neighbour[face]] = 1;
    return room;
  }

  /** Each part that has no new point, whose id is not final yet, takes the face's own place if that is free and fits. */
  private emit(face: int, count: int, room: int, from: int, to: int): void {
    const { part, facePoint } = this;
    let fits = count <= room;
    for (let index = 0; index < count; index++) if (part[index] >= this.standIn.length) fits = false;
    if (!fits) {
      this.newFaces.add(part, from, to, this.axes[face], count);
      return;
    }
    for (let index = 0, at = this.start[face]; index < count; index++) facePoint[at + index] = part[index];
    this.size[face] = count;
    this.owner[face] = from;
    this.neighbour[face] = to;
  }

  /** A part whose points have all been snapped to the wall is the wall of the cell on its fluid side. */
  private emitSnapped(face: int, count: int, room: int, below: int, above: int): void {
    const { part, touched } = this;
    const { crossedTriangle, gridPoints } = this.grid;
    let isOnWall = above >= 0 && touched[below] + touched[above] !== Touch.none;
    for (let index = 0; isOnWall && index < count; index++) isOnWall = part[index] >= gridPoints;
    if (!isOnWall) {
      this.emit(face, count, room, below, above);
      return;
    }
    let upward = 0.0;
    for (let index = 0; index < count; index++) {
      // A new point on a crease is no crossing, and leaves the side to the leaves.
      const crossing = part[index] - gridPoints;
      upward +=
        crossing < crossedTriangle.length ? this.normals[3 * crossedTriangle[crossing] + this.axes[face]] : -Infinity;
    }
    const isFluidAbove = touched[above] === Touch.none || (touched[below] !== Touch.none && upward > 0);
    if (isFluidAbove) reverseRun(part, 0, count);
    this.emit(face, count, room, isFluidAbove ? above : below, WALL);
  }
}
