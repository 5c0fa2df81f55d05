// This file lists the points that the layers may displace. They lie in a band along the wall.
import { BandCell, LayerPoint, MovablePoint, Stack } from '../../../components/layers.js';
import { Cell, MESH, Point } from '../../../components/mesh.js';
import { Pending } from '../../../components/repair.js';
import { columnsOf } from '../../../components/table.js';
import type { int } from '../../../kernels/basic/subset.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import type { Access, CompiledSystem, World } from '../../system.js';
import { meshView } from '../../views.js';

/** The core is the cells that are not layers. It absorbs a stack's height within a band this many times as deep. */
export const BAND_DEPTH = 6;
/** A cell's ring is kept in a byte. */
const MAX_RINGS = 255;
/** This is the stack of a cell that a ring has reached, and whose centre lies beyond the band. */
const BEYOND = -1;

/** Spreads from the stacks, one ring of cells at a time, and lists as movable the points that are near enough. */
export async function findBand(world: World): Promise<void> {
  await world.run(startBand);
  for (let ring = 1, goesOn = true; goesOn; ring++) {
    await world.run(spreadBand, ring);
    goesOn = world.rows(Pending) > 0;
    world.resize(Pending, 0);
  }
  await world.run(listBandPoints);
  await world.run(numberBandPoints);
  world.release(...columnsOf(BandCell), LayerPoint.bandCell);
}

/** Leaves the larger of two numbers in a column that other threads write too. */
function keepLargest(values: Int32Array, index: int, value: int): void {
  for (let seen = values[index]; seen < value;) {
    const found = Atomics.compareExchange(values, index, seen, value);
    seen = found === seen ? value : found;
  }
}

export const startBand: CompiledSystem = {
  module: import.meta.url,
  name: 'startBand',
  over: Stack,
  chunkSize: 16384,
  reads: [Stack.thickness, MovablePoint.cell],
  writes: [BandCell.ring, BandCell.stack],
  run(access, begin, end) {
    const thickness = access.read(Stack.thickness);
    const cells = access.read(MovablePoint.cell);
    const rings = access.write(BandCell.ring);
    const stacks = access.write(BandCell.stack);
    for (let stack = begin; stack < end; stack++) {
      if (!(thickness[stack] > 0)) continue;
      rings[cells[stack]] = 1;
      keepLargest(stacks, cells[stack], stack);
    }
  },
};

/** This class takes the band through the cells of one ring. */
class BandRing {
  private readonly mesh: PolyhedralMesh;
  private readonly feet: Int32Array;
  private readonly thickness: Float64Array;
  private readonly mitres: Float64Array;
  private readonly shape: Float64Array;
  private readonly rings: Uint8Array;
  private readonly stacks: Int32Array;
  private readonly bandCells: Int32Array;

  constructor(
    access: Access,
    private readonly ring: int,
  ) {
    this.mesh = meshView(access);
    this.feet = access.read(Stack.point);
    this.thickness = access.read(Stack.thickness);
    this.mitres = access.read(Stack.mitre);
    this.shape = access.read(Cell.shape);
    this.rings = access.write(BandCell.ring);
    this.stacks = access.write(BandCell.stack);
    this.bandCells = access.write(LayerPoint.bandCell);
  }

  /** Gives the cell a stack, and notes it at its points. It returns whether the band goes on beyond it. */
  visit(cell: int): boolean {
    const { cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner, neighbour } = this.mesh;
    const { ring, rings, stacks, bandCells } = this;
    if (ring > 1) stacks[cell] = this.nearestStack(cell);
    const isInBand = this.depthShare(cell, stacks[cell]) < 1;
    if (ring > 1 && !isInBand) {
      stacks[cell] = BEYOND;
      return false;
    }
    const goesOn = isInBand && ring < MAX_RINGS;
    for (let link = cellStart[cell], last = link + cellSize[cell]; link < last; link++) {
      const face = cellFace[link];
      const other = owner[face] + neighbour[face] - cell;
      if (other >= 0 && rings[other] === 0 && goesOn) rings[other] = ring + 1;
      // A cell of an earlier ring has noted the points of the face already.
      if (other >= 0 && rings[other] > 0 && rings[other] < ring && stacks[other] !== BEYOND) continue;
      for (let at = faceStart[face], end = at + faceSize[face]; at < end; at++)
        keepLargest(bandCells, facePoint[at], cellSize.length - cell);
    }
    return goesOn;
  }

  /** Returns the stack, among those of its neighbours in the last ring, whose band the cell is deepest in. */
  private nearestStack(cell: int): int {
    const { cellStart, cellSize, cellFace, owner, neighbour } = this.mesh;
    let nearest = -1;
    let least = Infinity;
    for (let link = cellStart[cell], last = link + cellSize[cell]; link < last; link++) {
      const other = owner[cellFace[link]] + neighbour[cellFace[link]] - cell;
      if (other < 0 || this.rings[other] !== this.ring - 1 || this.stacks[other] === BEYOND) continue;
      const share = this.depthShare(cell, this.stacks[other]);
      if (nearest >= 0 && !(share < least)) continue;
      least = share;
      nearest = this.stacks[other];
    }
    return nearest;
  }

  /** Returns the square of the cell's distance from the stack's foot, over the depth of that stack's band. */
  private depthShare(cell: int, stack: int): number {
    const { mitres, shape } = this;
    const { position } = this.mesh;
    const foot = 3 * this.feet[stack];
    const squaredMitre = mitres[3 * stack] ** 2 + mitres[3 * stack + 1] ** 2 + mitres[3 * stack + 2] ** 2;
    const squaredDistance =
      (shape[4 * cell] - position[foot]) ** 2 +
      (shape[4 * cell + 1] - position[foot + 1]) ** 2 +
      (shape[4 * cell + 2] - position[foot + 2]) ** 2;
    return squaredDistance / ((BAND_DEPTH * this.thickness[stack]) ** 2 * squaredMitre);
  }
}

/** Visits the cells of one ring, and marks those of the next. A chunk that may have marked any leaves a cell pending. */
export const spreadBand: CompiledSystem<int> = {
  module: import.meta.url,
  name: 'spreadBand',
  over: Cell,
  chunkSize: 8192,
  reads: [...MESH, Cell.shape, Stack.point, Stack.thickness, Stack.mitre],
  writes: [BandCell.ring, BandCell.stack, LayerPoint.bandCell],
  appends: [Pending.cell],
  run(access, begin, end, ring) {
    const rings = access.read(BandCell.ring);
    const band = new BandRing(access, ring);
    let last = -1;
    for (let cell = begin; cell < end; cell++) if (rings[cell] === ring && band.visit(cell)) last = cell;
    if (last >= 0) access.append(Pending.cell).push(last);
  },
};

/**
 * The movable points follow the stacks in the order of their ids. Those of a chunk then lie together, so that a sweep
 * over it carries the displacement further.
 */
export const listBandPoints: CompiledSystem = {
  module: import.meta.url,
  name: 'listBandPoints',
  over: Point,
  chunkSize: 32768,
  reads: [LayerPoint.bandCell, LayerPoint.movable],
  appends: [MovablePoint.point, MovablePoint.cell],
  run(access, begin, end) {
    const bandCells = access.read(LayerPoint.bandCell);
    const movableOf = access.read(LayerPoint.movable);
    const cellCount = access.rows(Cell);
    const points = access.append(MovablePoint.point);
    const cells = access.append(MovablePoint.cell);
    for (let point = begin; point < end; point++) {
      if (bandCells[point] === 0 || movableOf[point] > 0) continue;
      points.push(point);
      cells.push(cellCount - bandCells[point]);
    }
  },
};

export const numberBandPoints: CompiledSystem = {
  module: import.meta.url,
  name: 'numberBandPoints',
  over: MovablePoint,
  chunkSize: 32768,
  reads: [MovablePoint.point, LayerPoint.bandCell, BandCell.stack, Stack.thickness],
  writes: [LayerPoint.movable, MovablePoint.nearStack],
  fills: [MovablePoint.nearStack],
  run(access, begin, end) {
    const points = access.read(MovablePoint.point);
    const bandCells = access.read(LayerPoint.bandCell);
    const stacks = access.read(BandCell.stack);
    const thickness = access.read(Stack.thickness);
    const movableOf = access.write(LayerPoint.movable);
    const sources = access.write(MovablePoint.nearStack);
    for (let movable = begin; movable < end; movable++) {
      const noted = bandCells[points[movable]];
      const hasLayers = movable < thickness.length && thickness[movable] > 0;
      sources[movable] = hasLayers ? movable : noted === 0 ? -1 : stacks[stacks.length - noted];
      movableOf[points[movable]] = movable + 1;
    }
  },
};
