// This file cuts the grid faces at the surface.
import { Cell, Face, FacePoint, Point, WALL } from '../../../components/mesh.js';
import { SURFACE, Triangle } from '../../../components/surface.js';
import { Crossing, GridPoint, Leaf, Touch } from '../../../components/tree.js';
import { simpleLoops } from '../../../kernels/geometry/polygon.js';
import type { System } from '../../system.js';
import { FaceAppender, listAt, NEW_FACES, NEW_POINTS } from '../../views.js';
import { faceCutter, PERIMETER_COLUMNS } from './face-parts.js';

/** Replaces each grid face by its fluid parts, once for both its cells. */
export const cutFaces: System = {
  module: import.meta.url,
  name: 'cutFaces',
  over: Face,
  chunkSize: 16384,
  reads: [...SURFACE, ...PERIMETER_COLUMNS, Point.standIn, Leaf.touched, Face.start, Face.axis],
  writes: [Face.size, Face.owner, Face.neighbour, FacePoint.point, Cell.shaped],
  appends: [...NEW_FACES, ...NEW_POINTS],
  prepare(access) {
    const size = access.write(Face.size);
    const owner = access.write(Face.owner);
    const neighbour = access.write(Face.neighbour);
    const facePoint = access.write(FacePoint.point);
    const start = access.read(Face.start);
    const standIn = access.read(Point.standIn);
    const winding = access.read(GridPoint.winding);
    const firstCrossing = access.read(GridPoint.firstCrossing);
    const crossingCount = access.read(GridPoint.crossingCount);
    const crossedTriangle = access.read(Crossing.triangle);
    const axes = access.read(Face.axis);
    const touched = access.read(Leaf.touched);
    const shaped = access.write(Cell.shaped);
    const position = access.read(Point.position);
    const normals = access.read(Triangle.normal);
    const partsOf = faceCutter(access);
    const newFaces = new FaceAppender(access);
    const gridPoints = access.rows(GridPoint);
    /** This is the part being made. */
    let part = new Int32Array(256);

    /**
     * Each part that has no new point, whose id is not final yet, takes the face's own place if that is free and fits.
     */
    function emit(face: number, count: number, room: number, from: number, to: number): void {
      let fits = count <= room;
      for (let index = 0; index < count; index++) if (part[index] >= standIn.length) fits = false;
      if (!fits) return void newFaces.add(part, from, to, axes[face], count);
      for (let index = 0; index < count; index++) facePoint[start[face] + index] = part[index];
      size[face] = count;
      owner[face] = from;
      neighbour[face] = to;
    }

    /** A part whose points have all been snapped to the wall is the wall of the cell on its fluid side. */
    function emitSnapped(face: number, count: number, room: number, below: number, above: number): void {
      let upward = 0;
      for (let index = 0; index < count; index++) {
        if (part[index] < gridPoints) return emit(face, count, room, below, above);
        upward += normals[3 * crossedTriangle[part[index] - gridPoints] + axes[face]];
      }
      if (above < 0 || touched[below] + touched[above] === Touch.none) return emit(face, count, room, below, above);
      const isFluidAbove = touched[above] === Touch.none || (touched[below] !== Touch.none && upward > 0);
      for (let low = 0, high = count - 1; isFluidAbove && low < high; low++, high--) {
        const point = part[low];
        part[low] = part[high];
        part[high] = point;
      }
      emit(face, count, room, isFluidAbove ? above : below, WALL);
    }

    function vacate(face: number): number {
      const room = size[face];
      size[face] = 0;
      shaped[owner[face]] = 1;
      if (neighbour[face] >= 0) shaped[neighbour[face]] = 1;
      return room;
    }

    function extend(count: number, point: number): number {
      part[count] = standIn[point] || point;
      return count > 0 && part[count] === part[count - 1] ? count : count + 1;
    }

    /**
     * Cuts the face several times faster in the usual case, where a flat wall crosses it in one straight line at most.
     * Otherwise it returns false.
     */
    function cutStraight(face: number, mayBeCrossed: boolean): boolean {
      const end = start[face] + size[face];
      let count = 0;
      let crossings = 0;
      let snapped = 0;
      if (2 * size[face] > part.length) part = new Int32Array(2 * size[face]);
      for (let at = start[face]; at < end; at++) {
        const from = facePoint[at];
        if (winding[from] <= 0) {
          snapped |= standIn[from];
          count = extend(count, from);
        }
        if (!mayBeCrossed) continue;
        const to = facePoint[at + 1 < end ? at + 1 : start[face]];
        const axis =
          position[3 * from] !== position[3 * to] ? 0 : position[3 * from + 1] !== position[3 * to + 1] ? 1 : 2;
        const edge = 3 * (position[3 * from + axis] < position[3 * to + axis] ? from : to) + axis;
        if (crossingCount[edge] === 0) continue;
        if (crossingCount[edge] > 1 || winding[from] > 0 === winding[to] > 0 || ++crossings > 2) return false;
        count = extend(count, gridPoints + firstCrossing[edge]);
      }
      if (count === 0) size[face] = 0;
      if (crossings + snapped === 0) return true;
      if (count > 1 && part[count - 1] === part[0]) count--;
      const room = vacate(face);
      if (count >= 3) emitSnapped(face, count, room, owner[face], neighbour[face]);
      return true;
    }

    function cutAnyhow(face: number, roughest: number, smoothest: number): void {
      const below = owner[face];
      const above = neighbour[face];
      const isReversed = above < 0 && (above & 1) === 1;
      const loop = listAt(facePoint, start[face], size[face]);
      const parts = partsOf(isReversed ? loop.toReversed() : loop, axes[face], roughest, smoothest);
      if (!parts) return void cutStraight(face, false);
      const room = vacate(face);
      for (const outline of parts) {
        const isSnapped = outline.some((point) => point < gridPoints && standIn[point] > 0);
        for (const points of simpleLoops(outline.map((point) => (point < standIn.length && standIn[point]) || point))) {
          if (points.length > part.length) part = new Int32Array(points.length);
          part.set(isReversed ? points.toReversed() : points);
          (isSnapped ? emitSnapped : emit)(face, points.length, size[face] > 0 ? 0 : room, below, above);
        }
      }
    }

    function isPlainFluid(face: number): boolean {
      let changes = winding[facePoint[start[face]]] > 0 ? 1 : 0;
      for (let at = start[face], end = at + size[face]; at < end; at++) changes |= standIn[facePoint[at]];
      return changes === 0;
    }

    return (begin, end) => {
      for (let face = begin; face < end; face++) {
        const first = touched[owner[face]];
        const second = neighbour[face] < 0 ? first : touched[neighbour[face]];
        const isClear = first === Touch.none || second === Touch.none;
        if (isClear && isPlainFluid(face)) continue;
        if ((isClear || (first === Touch.flat && second === Touch.flat)) && cutStraight(face, !isClear)) continue;
        cutAnyhow(face, Math.max(first, second), Math.min(first, second));
      }
    };
  },
};
