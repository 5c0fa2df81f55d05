import { isWall } from '../../../components/mesh.js';
import { Block, SmoothedPoint } from '../../../components/repair.js';
import type { Reader } from '../../system.js';
import { isInBlock } from './block-limits.js';
import type { Penalties } from './penalties.js';

/** A point with more cells or faces round it than these is left where it is. */
export const MOST_CELLS = 2048;
export const MOST_FACES = 8 * MOST_CELLS;
const MOST_IN_FAN = 64;

/** Finds the cells and faces that change when some points move. It spreads from one cell, so no table of points' cells is kept. */
export class PointCells {
  /** The cells that have any of the points. */
  readonly cells = new Int32Array(MOST_CELLS);
  cellCount = 0;
  /** The faces that have any of the points. One that has several is listed for each. */
  readonly moving = new Int32Array(MOST_FACES);
  movingCount = 0;
  /** From `listFaces`: every face of the cells, once. */
  readonly faces = new Int32Array(MOST_FACES);
  faceCount = 0;
  /** Of the last point added: its wall faces, and as bits the axes that are normal to its sides of the domain. */
  readonly wallFaces = new Int32Array(MOST_IN_FAN);
  wallFaceCount = 0;
  fixedAxes = 0;
  /** Of the last point added: the mean length of its edges. */
  edgeLength = 0.5;
  block = 0;
  /** It is set when a point may not move for now, being on the block's border. */
  hasLeftBlock = false;
  private readonly fan = new Int32Array(MOST_IN_FAN);
  private readonly boxes: Int32Array;
  private readonly boundaryFaces: Uint8Array;

  constructor(
    world: Reader,
    private readonly penalties: Penalties,
  ) {
    this.boxes = world.read(Block.box);
    this.boundaryFaces = world.read(SmoothedPoint.boundaryFaces);
  }

  clear(): void {
    this.cellCount = this.movingCount = this.faceCount = 0;
  }

  isInBlock(cell: number): boolean {
    const isIn = isInBlock(this.penalties, this.boxes, this.block, cell);
    if (!isIn) this.hasLeftBlock = true;
    return isIn;
  }

  /** Adds what lies round a point of `firstCell`. False if the point may not move: another block may be reading it, or the wall touches itself there. */
  add(point: number, firstCell: number): boolean {
    const { cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner, neighbour } = this.penalties.mesh;
    const { fan } = this;
    const firstMoving = this.movingCount;
    let boundaryFaces = 0;
    let lengths = 0;
    this.wallFaceCount = this.fixedAxes = 0;
    fan[0] = firstCell;
    for (let index = 0, count = 1; index < count; index++) {
      const cell = fan[index];
      const isNew = this.placeOf(cell) < 0;
      if (this.cellCount === MOST_CELLS) return false;
      if (isNew) this.cells[this.cellCount++] = cell;
      for (let at = cellStart[cell], end = at + cellSize[cell]; at < end; at++) {
        const face = cellFace[at];
        const other = owner[face] + neighbour[face] - cell;
        if (isNew && !this.isInBlock(other)) return false;
        const last = faceStart[face] + faceSize[face];
        let corner = faceStart[face];
        while (corner < last && facePoint[corner] !== point) corner++;
        if (corner === last) continue;
        let place = 0;
        while (place < count && fan[place] !== other) place++;
        // An earlier cell has listed the face.
        if (place < index) continue;
        if (count === MOST_IN_FAN || boundaryFaces === MOST_IN_FAN || this.movingCount === MOST_FACES) return false;
        this.moving[this.movingCount++] = face;
        lengths += this.distance(point, facePoint[corner + 1 < last ? corner + 1 : faceStart[face]]);
        if (other < 0) boundaryFaces++;
        if (isWall(other)) this.wallFaces[this.wallFaceCount++] = face;
        else if (other < 0) this.fixedAxes |= 1 << ((-1 - other) >> 1);
        else if (place === count) fan[count++] = other;
      }
    }
    this.edgeLength = lengths / (this.movingCount - firstMoving);
    return boundaryFaces === this.boundaryFaces[point];
  }

  /** Adds a cell in which the points from `first` up to `end` move. False if another block may be reading it. */
  addCell(cell: number, first: number, end: number): boolean {
    const { cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner, neighbour } = this.penalties.mesh;
    if (this.cellCount === MOST_CELLS || this.movingCount + cellSize[cell] > MOST_FACES) return false;
    if (this.placeOf(cell) < 0) this.cells[this.cellCount++] = cell;
    for (let at = cellStart[cell]; at < cellStart[cell] + cellSize[cell]; at++) {
      const face = cellFace[at];
      if (!this.isInBlock(owner[face] + neighbour[face] - cell)) return false;
      const last = faceStart[face] + faceSize[face];
      let corner = faceStart[face];
      while (corner < last && (facePoint[corner] < first || facePoint[corner] >= end)) corner++;
      if (corner < last) this.moving[this.movingCount++] = face;
    }
    return true;
  }

  /** False if there are too many. */
  listFaces(): boolean {
    const { cellStart, cellSize, cellFace, owner, neighbour } = this.penalties.mesh;
    this.faceCount = 0;
    for (let index = 0; index < this.cellCount; index++) {
      const cell = this.cells[index];
      if (this.faceCount + cellSize[cell] > MOST_FACES) return false;
      for (let at = cellStart[cell], end = at + cellSize[cell]; at < end; at++) {
        const face = cellFace[at];
        const other = owner[face] + neighbour[face] - cell;
        if (other < cell || this.placeOf(other) < 0) this.faces[this.faceCount++] = face;
      }
    }
    return true;
  }

  /** The cell's index in `cells`, or -1. */
  placeOf(cell: number): number {
    let place = this.cellCount - 1;
    while (place >= 0 && this.cells[place] !== cell) place--;
    return place;
  }

  private distance(a: number, b: number): number {
    const { position } = this.penalties.mesh;
    const x = position[3 * a] - position[3 * b];
    const y = position[3 * a + 1] - position[3 * b + 1];
    const z = position[3 * a + 2] - position[3 * b + 2];
    return Math.sqrt(x * x + y * y + z * z);
  }
}
