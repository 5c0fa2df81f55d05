// This file lists the points that the layers may displace, and the edges between them. They lie in a band along the
// wall.
import { LayerPoint, Link, MovablePoint, Stack } from '../../../components/layers.js';
import { Cell, MESH } from '../../../components/mesh.js';
import type { System, World } from '../../system.js';
import { meshView } from '../../views.js';

/** The core is the cells that are not layers. It absorbs a stack's height within a band this many times as deep. */
const BAND_DEPTH = 6;

/** Spreads from the stacks, cell by cell, and lists as movable the points that are near enough to be displaced. */
export function findBand(world: World): void {
  const { position, cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner, neighbour } = meshView(world);
  const stackPoints = world.read(Stack.point);
  const thickness = world.read(Stack.thickness);
  const mitres = world.read(Stack.mitre);
  const shape = world.read(Cell.shape);
  const movableOf = world.write(LayerPoint.movable);
  const isReached = new Uint8Array(cellSize.length);
  const stacks = world.rows(Stack);
  world.resize(MovablePoint, world.rows(LayerPoint));
  const points = world.write(MovablePoint.point);
  const cells = world.write(MovablePoint.cell);
  const sources = world.write(MovablePoint.nearStack);
  /** The queue holds cells, each followed by its stack. */
  const queue: number[] = [];
  let movables = stacks;

  function isNear(places: Float64Array, at: number, stack: number): boolean {
    const foot = 3 * stackPoints[stack];
    const squaredMitre = mitres[3 * stack] ** 2 + mitres[3 * stack + 1] ** 2 + mitres[3 * stack + 2] ** 2;
    const squaredDistance =
      (places[at] - position[foot]) ** 2 +
      (places[at + 1] - position[foot + 1]) ** 2 +
      (places[at + 2] - position[foot + 2]) ** 2;
    return squaredDistance < (BAND_DEPTH * thickness[stack]) ** 2 * squaredMitre;
  }

  function spread(cell: number, stack: number): void {
    const goesOn = isNear(shape, 4 * cell, stack);
    for (let index = cellStart[cell]; index < cellStart[cell] + cellSize[cell]; index++) {
      const face = cellFace[index];
      const other = owner[face] + neighbour[face] - cell;
      if (other >= 0 && isReached[other] === 2) continue;
      if (other >= 0 && !isReached[other] && goesOn) isReached[other] = Math.sign(queue.push(other, stack));
      for (let at = faceStart[face]; at < faceStart[face] + faceSize[face]; at++) {
        const point = facePoint[at];
        if (movableOf[point] > 0) {
          if (sources[movableOf[point] - 1] < 0) sources[movableOf[point] - 1] = stack;
          continue;
        }
        points[movables] = point;
        cells[movables] = cell;
        sources[movables] = stack;
        movableOf[point] = ++movables;
      }
    }
    isReached[cell] = 2;
  }

  for (let stack = 0; stack < stacks; stack++) {
    sources[stack] = thickness[stack] > 0 ? stack : -1;
    if (thickness[stack] > 0 && !isReached[cells[stack]])
      isReached[cells[stack]] = Math.sign(queue.push(cells[stack], stack));
  }
  for (let index = 0; index < queue.length; index += 2) spread(queue[index], queue[index + 1]);
  // The movable points are sorted by point id. Those of a chunk then lie together, so that a sweep over it carries the
  // displacement further.
  const foundCells = cells.slice(0, movables);
  const foundSources = sources.slice(0, movables);
  for (let point = 0, movable = stacks; point < movableOf.length; point++) {
    if (movableOf[point] <= stacks) continue;
    points[movable] = point;
    cells[movable] = foundCells[movableOf[point] - 1];
    sources[movable] = foundSources[movableOf[point] - 1];
    movableOf[point] = ++movable;
  }
  world.resize(MovablePoint, movables);
}

/**
 * Lists the edges at each movable point, marks its cells as no longer plain boxes, and guesses its move from the
 * nearest stack. A movable point with no `source` stack stays where it is.
 */
export const linkMovablePoints: System = {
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
  prepare(access) {
    const { position, cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner, neighbour } =
      meshView(access);
    const points = access.read(MovablePoint.point);
    const firstCells = access.read(MovablePoint.cell);
    const sources = access.read(MovablePoint.nearStack);
    const movableOf = access.read(LayerPoint.movable);
    const feet = access.read(Stack.point);
    const thickness = access.read(Stack.thickness);
    const mitres = access.read(Stack.mitre);
    const counts = access.write(MovablePoint.linkCount);
    const moves = access.write(MovablePoint.move);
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

    function guess(movable: number): void {
      let stack = sources[movable];
      let least = squaredDistance(points[movable], feet[stack]);
      for (let index = 0; index < endCount; index++) {
        const other = movableOf[ends[index]] > 0 ? sources[movableOf[ends[index]] - 1] : -1;
        const squared = other < 0 ? Infinity : squaredDistance(points[movable], feet[other]);
        if (squared >= least) continue;
        least = squared;
        stack = other;
      }
      const reach = Math.sqrt(mitres[3 * stack] ** 2 + mitres[3 * stack + 1] ** 2 + mitres[3 * stack + 2] ** 2);
      const height = Math.max(0, thickness[stack] - Math.sqrt(least) / (BAND_DEPTH * reach));
      for (let axis = 0; axis < 3; axis++) moves[3 * movable + axis] = height * mitres[3 * stack + axis];
    }

    function link(movable: number): void {
      cells[0] = firstCells[movable];
      cellCount = 1;
      endCount = 0;
      for (let index = 0; index < cellCount; index++) visit(cells[index], points[movable]);
      counts[movable] = endCount;
      for (let index = 0; index < endCount; index++) {
        linked.push(movableOf[ends[index]] > 0 ? movableOf[ends[index]] - 1 : ~ends[index]);
        weights.push(0);
      }
      if (movable >= feet.length || thickness[movable] > 0) guess(movable);
    }

    return (begin, end) => {
      for (let movable = begin; movable < end; movable++) if (sources[movable] >= 0) link(movable);
    };
  },
};
