import { Knot, LayerPoint, Link, Stack } from '../../../components/layers.js';
import { Cell, MESH } from '../../../components/mesh.js';
import type { System } from '../../system.js';
import { meshView } from '../../views.js';
import { BAND_DEPTH } from './find-band.js';

/** Lists the edges at each knot, marks its cells as shaped, and guesses its move. A knot with no source stays where it is. */
export const linkKnots: System = {
  module: import.meta.url,
  name: 'linkKnots',
  over: Knot,
  reads: [...MESH, Knot.point, Knot.cell, Knot.source, LayerPoint.knot, Stack.point, Stack.thickness, Stack.mitre],
  writes: [Knot.linkCount, Knot.move, Cell.shaped],
  appends: [Link.end, Link.weight],
  prepare(access) {
    const { position, cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner, neighbour } =
      meshView(access);
    const points = access.read(Knot.point);
    const firstCells = access.read(Knot.cell);
    const sources = access.read(Knot.source);
    const knotOf = access.read(LayerPoint.knot);
    const feet = access.read(Stack.point);
    const thickness = access.read(Stack.thickness);
    const mitres = access.read(Stack.mitre);
    const counts = access.write(Knot.linkCount);
    const moves = access.write(Knot.move);
    const shaped = access.write(Cell.shaped);
    const linked = access.append(Link.end);
    const weights = access.append(Link.weight);
    const cells: number[] = [];
    const ends: number[] = [];
    let cellCount = 0;
    let endCount = 0;

    const squaredDistance = (a: number, b: number): number =>
      (position[3 * a] - position[3 * b]) ** 2 +
      (position[3 * a + 1] - position[3 * b + 1]) ** 2 +
      (position[3 * a + 2] - position[3 * b + 2]) ** 2;

    function addOnce(list: number[], count: number, item: number): number {
      for (let index = 0; index < count; index++) if (list[index] === item) return count;
      list[count] = item;
      return count + 1;
    }

    /** Each edge of a cell leaves the point in just one of the cell's faces, as seen from outside. */
    function visit(cell: number, point: number): void {
      shaped[cell] = 1;
      for (let index = cellStart[cell]; index < cellStart[cell] + cellSize[cell]; index++) {
        const face = cellFace[index];
        for (let start = faceStart[face], end = start + faceSize[face], at = start; at < end; at++) {
          if (facePoint[at] !== point) continue;
          const onward = owner[face] === cell ? (at + 1 < end ? at + 1 : start) : (at > start ? at : end) - 1;
          endCount = addOnce(ends, endCount, facePoint[onward]);
          if (neighbour[face] >= 0) cellCount = addOnce(cells, cellCount, owner[face] + neighbour[face] - cell);
          break;
        }
      }
    }

    function guess(knot: number): void {
      let stack = sources[knot];
      let least = squaredDistance(points[knot], feet[stack]);
      for (let index = 0; index < endCount; index++) {
        const other = knotOf[ends[index]] > 0 ? sources[knotOf[ends[index]] - 1] : -1;
        const squared = other < 0 ? Infinity : squaredDistance(points[knot], feet[other]);
        if (squared >= least) continue;
        least = squared;
        stack = other;
      }
      const reach = Math.sqrt(mitres[3 * stack] ** 2 + mitres[3 * stack + 1] ** 2 + mitres[3 * stack + 2] ** 2);
      const height = Math.max(0, thickness[stack] - Math.sqrt(least) / (BAND_DEPTH * reach));
      for (let axis = 0; axis < 3; axis++) moves[3 * knot + axis] = height * mitres[3 * stack + axis];
    }

    function link(knot: number): void {
      cells[0] = firstCells[knot];
      cellCount = 1;
      endCount = 0;
      for (let index = 0; index < cellCount; index++) visit(cells[index], points[knot]);
      counts[knot] = endCount;
      for (let index = 0; index < endCount; index++) {
        linked.push(knotOf[ends[index]] > 0 ? knotOf[ends[index]] - 1 : ~ends[index]);
        weights.push(0);
      }
      if (knot >= feet.length || thickness[knot] > 0) guess(knot);
    }

    return (begin, end) => {
      for (let knot = begin; knot < end; knot++) if (sources[knot] >= 0) link(knot);
    };
  },
};
