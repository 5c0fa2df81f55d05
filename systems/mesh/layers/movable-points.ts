// This file lists the points that the layers may displace, and the edges between them. They lie in a band along the
// wall.
import { LayerPoint, Link, MovablePoint, Stack } from '../../../components/layers.js';
import { Cell, MESH } from '../../../components/mesh.js';
import { FewIds } from '../../../kernels/basic/id-set.js';
import { compiled, placeOfId, type int } from '../../../kernels/basic/subset.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import type { Access, Appender, CompiledSystem, World } from '../../system.js';
import { meshView } from '../../views.js';

/** The core is the cells that are not layers. It absorbs a stack's height within a band this many times as deep. */
const BAND_DEPTH = 6;

const WAITING = 1;
const VISITED = 2;

/** This class spreads from the stacks, cell by cell, and lists as movable the points that are near enough to be displaced. */
class Band {
  private readonly mesh: PolyhedralMesh;
  private readonly stackPoints: Int32Array;
  private readonly thickness: Float64Array;
  private readonly mitres: Float64Array;
  private readonly shape: Float64Array;
  private readonly movableOf: Int32Array;
  private readonly points: Int32Array;
  private readonly cells: Int32Array;
  private readonly sources: Int32Array;
  /** Each cell is 0, WAITING or VISITED. */
  private readonly states: Uint8Array;
  /** The queue holds cells, each followed by its stack. */
  private readonly queue: int[] = [];
  /** Until they are sorted, each point past the stacks has its cell and its stack here. */
  private readonly found: int[] = [];

  constructor(world: World) {
    this.mesh = meshView(world);
    this.stackPoints = world.read(Stack.point);
    this.thickness = world.read(Stack.thickness);
    this.mitres = world.read(Stack.mitre);
    this.shape = world.read(Cell.shape);
    this.movableOf = world.write(LayerPoint.movable);
    this.points = world.write(MovablePoint.point);
    this.cells = world.write(MovablePoint.cell);
    this.sources = world.write(MovablePoint.nearStack);
    this.states = new Uint8Array(world.rows(Cell));
  }

  /** Returns the number of movable points. */
  find(): int {
    const { thickness, cells, sources, movableOf, queue, found } = this;
    const stacks = thickness.length;
    for (let stack = 0; stack < stacks; stack++) {
      sources[stack] = thickness[stack] > 0 ? stack : -1;
      if (thickness[stack] > 0) this.reach(cells[stack], stack);
    }
    for (let index = 0; index < queue.length; index += 2) this.spread(queue[index], queue[index + 1]);
    // The movable points are sorted by point id. Those of a chunk then lie together, so that a sweep over it carries the
    // displacement further.
    let movables = stacks;
    for (let point = 0; point < movableOf.length; point++) {
      if (movableOf[point] <= stacks) continue;
      this.points[movables] = point;
      cells[movables] = found[2 * (movableOf[point] - 1 - stacks)];
      sources[movables] = found[2 * (movableOf[point] - 1 - stacks) + 1];
      movableOf[point] = ++movables;
    }
    return movables;
  }

  private reach(cell: int, stack: int): void {
    if (this.states[cell] !== 0) return;
    this.states[cell] = WAITING;
    this.queue.push(cell);
    this.queue.push(stack);
  }

  private isNear(cell: int, stack: int): boolean {
    const { mitres, shape } = this;
    const { position } = this.mesh;
    const foot = 3 * this.stackPoints[stack];
    const squaredMitre = mitres[3 * stack] ** 2 + mitres[3 * stack + 1] ** 2 + mitres[3 * stack + 2] ** 2;
    const squaredDistance =
      (shape[4 * cell] - position[foot]) ** 2 +
      (shape[4 * cell + 1] - position[foot + 1]) ** 2 +
      (shape[4 * cell + 2] - position[foot + 2]) ** 2;
    return squaredDistance < (BAND_DEPTH * this.thickness[stack]) ** 2 * squaredMitre;
  }

  private spread(cell: int, stack: int): void {
    const { cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner, neighbour } = this.mesh;
    const { movableOf, sources, states, found } = this;
    const stacks = this.thickness.length;
    const goesOn = this.isNear(cell, stack);
    for (let index = cellStart[cell], last = index + cellSize[cell]; index < last; index++) {
      const face = cellFace[index];
      const other = owner[face] + neighbour[face] - cell;
      if (other >= 0 && states[other] === VISITED) continue;
      if (other >= 0 && goesOn) this.reach(other, stack);
      for (let at = faceStart[face], end = at + faceSize[face]; at < end; at++) {
        const movable = movableOf[facePoint[at]] - 1;
        if (movable < 0) {
          found.push(cell);
          movableOf[facePoint[at]] = stacks + (found.push(stack) >> 1);
        } else if (movable < stacks && sources[movable] < 0) sources[movable] = stack;
      }
    }
    states[cell] = VISITED;
  }
}

const listBand = compiled('listBand', (world: World): int => new Band(world).find());

export function findBand(world: World): void {
  world.resize(MovablePoint, world.rows(LayerPoint));
  world.resize(MovablePoint, listBand(world));
}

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
    shaped[cell] = 1;
    for (let index = cellStart[cell]; index < cellStart[cell] + cellSize[cell]; index++) {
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
