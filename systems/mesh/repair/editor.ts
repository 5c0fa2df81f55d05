// This file makes the elementary changes to a mesh that all topological edits are built from.
import { Cell, Face, MESH, Point } from '../../../components/mesh.js';
import { Block, CellWork, STEP_COUNT } from '../../../components/repair.js';
import { distinct } from '../../../kernels/basic/lists.js';
import { toInt, type int } from '../../../kernels/basic/subset.js';
import { setVector, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { AREA, AREA_VECTOR } from '../../../kernels/geometry/measured-faces.js';
import type { Loop } from '../../../kernels/geometry/polygon.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import { shell } from '../../../kernels/geometry/shell.js';
import { squaredDistance } from '../../../kernels/surface/triangles.js';
import type { Writer } from '../../system.js';
import { facesOf, loopOf } from '../../views.js';
import { isPeriodic } from '../../pair-faces.js';
import { BlockLimits, CELL_FACES, CELLS, FACE_POINTS, FACES, POINTS } from './block-limits.js';
import { FREE_DEVIATION } from './edit-points.js';
import { Journal } from './journal.js';
import { Penalties, POOR, SMALL_SHARE, worstPenalty } from './penalties.js';

export const EDITED_COLUMNS = [
  ...MESH,
  Point.sharpness,
  Cell.layer,
  Cell.zone,
  Face.penalty,
  Cell.leaf,
  Cell.shaped,
  Cell.shape,
  Cell.penalty,
  CellWork.visits,
  Block.free,
];

/** This is the offset in `totals` of the change in the sum of penalties. */
const COST = 0;
/** This is the offset of the summed deviation from the surface, in cell sizes. */
const DEVIATION = 1;
/** This is the offset of the largest single deviation, in metres. */
const DEVIATION_METRES = 2;
/** This is the offset of that deviation's position. */
const DEVIATION_PLACE = 3;
/** This is the offset in `progress` of the number of entries in `changed`. */
const CHANGED = 0;
/** This is the offset of the number of those that have been rescored. */
const RESCORED = 1;

/** A change to a face that must stay as it is costs this, which is more than any edit gains. */
const BARRED = 1e7;
/** Sums of penalties are good to this. */
const ROUND_OFF = 1e-4;

/** An edit changes the mesh. It is made of the editor's elementary changes. */
export abstract class Edit {
  /** Returns false if it went wrong part way, and must be undone. */
  abstract apply(editor: MeshEditor): boolean;
}

/** These are a face's area, and its unit normal out of a cell. */
export interface Facing {
  readonly area: number;
  readonly normal: Vector;
}

/**
 * This class edits the shared mesh in place, inside one block, through a journal so that any trial can be undone. It
 * keeps within the block's limits, and a point never changes, so blocks cannot race.
 */
export class MeshEditor {
  readonly limits: BlockLimits;
  readonly penalties: Penalties;
  readonly mesh: PolyhedralMesh;
  readonly sharpness: Uint8Array;
  readonly shape: Float64Array;
  readonly facePenalty: Float32Array;
  readonly stepCounts = new Int32Array(STEP_COUNT);
  /** A cell's first visit may take this many random walks. */
  walks = 0;
  readonly visits: Uint8Array;
  private readonly cellPenalty: Float32Array;
  private readonly shaped: Uint8Array;
  protected readonly journal: Journal;
  private readonly totals = new Float64Array(6);
  private readonly progress = new Int32Array(2);
  private readonly changed: int[] = [];

  constructor(access: Writer, block: int, penalties: Penalties) {
    this.penalties = penalties;
    this.mesh = this.penalties.mesh;
    this.sharpness = access.write(Point.sharpness);
    this.shape = access.write(Cell.shape);
    this.facePenalty = access.write(Face.penalty);
    this.cellPenalty = access.write(Cell.penalty);
    this.visits = access.write(CellWork.visits);
    this.shaped = access.write(Cell.shaped);
    this.journal = new Journal(this.mesh.faceSize, this.penalties.geometry);
    this.limits = new BlockLimits(access, this.penalties, this.journal, block);
  }

  /** Returns a mark of the present state, for `undo` to go back to. */
  mark(): int {
    return this.journal.length;
  }

  undo(mark: int): void {
    this.journal.undoTo(mark);
  }

  commit(): void {
    if (this.journal.length === 0) return;
    this.journal.clear();
    this.totals.fill(0);
    this.progress.fill(0);
  }

  /** Returns the change in the sum of penalties since the last commit, as of the last `rescore`. */
  get cost(): number {
    return this.totals[COST];
  }

  /** Returns how far the wall has been moved since the last commit, in cell sizes. */
  get deviation(): number {
    return this.totals[DEVIATION];
  }

  /** Returns the furthest single move of the wall since the last commit. */
  get largestMove(): { distance: number; position: Vector } {
    return { distance: this.totals[DEVIATION_METRES], position: vectorAt(this.totals, toInt(DEVIATION_PLACE / 3)) };
  }

  /** Returns whether an edit of this cell has moved the wall by enough to be reported. */
  hasLeftSurface(cell: int): boolean {
    return (
      this.deviation > FREE_DEVIATION && this.totals[DEVIATION_METRES] > FREE_DEVIATION * this.penalties.sizeOf(cell)
    );
  }

  /** It is true if a face that must stay has changed since the last commit. */
  get isBarred(): boolean {
    return this.totals[COST] > BARRED / 2;
  }

  get changeCount(): int {
    return this.progress[CHANGED];
  }

  addDeviation(deviation: number, metres: number, position: Vector): void {
    this.journal.setReal(this.totals, DEVIATION, this.totals[DEVIATION] + deviation);
    if (!(metres > this.totals[DEVIATION_METRES])) return;
    this.journal.setReal(this.totals, DEVIATION_METRES, metres);
    for (let axis = 0; axis < 3; axis++) this.journal.setReal(this.totals, DEVIATION_PLACE + axis, position[axis]);
  }

  charge(cost: number): void {
    this.journal.setReal(this.totals, COST, this.totals[COST] + cost);
  }

  /** Makes a core cell of one that may have been a prism. */
  endPrism(cell: int): void {
    this.journal.setByte(this.penalties.cellLayer, cell, 0);
  }

  count(step: int): void {
    this.journal.setInteger(this.stepCounts, step, this.stepCounts[step] + 1);
  }

  /** Returns the cells changed since `changeCount` was `since`, removed ones included. */
  changedCells(since = 0): int[] {
    return distinct(this.changed, since, this.progress[CHANGED]);
  }

  pointAt(point: int): Vector {
    return vectorAt(this.mesh.position, point);
  }

  pointsAt(points: readonly int[]): Vector[] {
    const positions: Vector[] = [];
    for (const point of points) positions.push(this.pointAt(point));
    return positions;
  }

  across(face: int, cell: int): int {
    return this.mesh.owner[face] === cell ? this.mesh.neighbour[face] : this.mesh.owner[face];
  }

  facing(face: int, cell: int): Facing {
    const { geometry } = this.penalties;
    const at = geometry.measureFace(face);
    const area = geometry.faces[at + AREA];
    const factor = (this.mesh.owner[face] === cell ? 1 : -1) / (area || 1);
    return {
      area,
      normal: [
        geometry.faces[at + AREA_VECTOR] * factor,
        geometry.faces[at + AREA_VECTOR + 1] * factor,
        geometry.faces[at + AREA_VECTOR + 2] * factor,
      ],
    };
  }

  worstPenalty(cell: int): number {
    return worstPenalty(this.mesh, this.cellPenalty, this.facePenalty, cell);
  }

  isSmall(cell: int): boolean {
    return this.mesh.cellSize[cell] > 0 && this.shape[4 * cell + 3] < SMALL_SHARE * this.penalties.leafVolume(cell);
  }

  totalPenalty(cell: int): number {
    let total = this.cellPenalty[cell];
    for (const face of facesOf(this.mesh, cell)) total += this.facePenalty[face];
    return total;
  }

  addPoint(position: Vector, sharpness: int): int {
    const point = this.limits.allocate(POINTS, 1);
    setVector(this.mesh.position, point, position);
    this.sharpness[point] = sharpness;
    return point;
  }

  /** Adds an empty cell in the same Cartesian cell as `like`. */
  addCell(like: int): int {
    const cell = this.limits.allocate(CELLS, 1);
    this.penalties.cellLeaf[cell] = this.penalties.cellLeaf[like];
    this.penalties.cellZone[cell] = this.penalties.cellZone[like];
    this.visits[cell] = this.visits[like];
    return cell;
  }

  addFace(loop: Loop, owner: int, neighbour: int): int {
    const face = this.limits.allocate(FACES, 1);
    this.journal.setInteger(this.mesh.owner, face, owner);
    this.journal.setInteger(this.mesh.neighbour, face, neighbour);
    this.setLoop(face, loop);
    this.attach(face, owner);
    this.attach(face, neighbour);
    return face;
  }

  setLoop(face: int, loop: Loop): void {
    const { owner, neighbour, faceStart, faceSize, facePoint } = this.mesh;
    this.touch(owner[face]);
    this.touch(neighbour[face]);
    if (neighbour[face] < 0 && this.mustStay(face) && !this.liesOn(face, loop)) this.bar();
    this.setList(faceStart, faceSize, facePoint, FACE_POINTS, face, loop);
    this.penalties.geometry.forget(face);
  }

  /** An editor that works at periodic sides hears of each visit to a cell. */
  begin(_cell: int): void {}

  /** It also hears when a point has been moved or collapsed onto another. */
  mirror(_from: int, _to: int): void {}

  /** Returns whether a face on a periodic side must stay as it is. */
  protected isHeld(_face: int): boolean {
    return true;
  }

  private mustStay(face: int): boolean {
    const { penalties } = this;
    return isPeriodic(this.mesh.neighbour[face], penalties.periodicAxes) ? this.isHeld(face) : penalties.isPinned(face);
  }

  protected bar(): void {
    this.charge(BARRED);
  }

  private liesOn(face: int, loop: Loop): boolean {
    const own = loopOf(this.mesh, face);
    if (own.length !== loop.length) return false;
    for (let corner = 0; corner < own.length; corner++)
      if (squaredDistance(this.mesh.position, own[corner], loop[corner]) > 0) return false;
    return true;
  }

  /** Replaces a face by any number of parts of it. */
  setLoops(face: int, loops: readonly Loop[]): void {
    if (loops.length === 0) this.removeFace(face);
    else this.setLoop(face, loops[0]);
    for (let index = 1; index < loops.length; index++)
      this.addFace(loops[index], this.mesh.owner[face], this.mesh.neighbour[face]);
  }

  removeFace(face: int): void {
    this.setLoop(face, []);
    this.setPenalty(this.facePenalty, face, 0);
    this.detach(face, this.mesh.owner[face]);
    this.detach(face, this.mesh.neighbour[face]);
  }

  /** Gives one side of a face to another cell, or to the boundary. */
  reassign(face: int, from: int, to: int): void {
    const { owner, neighbour } = this.mesh;
    const other = this.across(face, from);
    this.touch(other);
    this.detach(face, from);
    if (to < 0 && owner[face] === from) {
      this.setLoop(face, loopOf(this.mesh, face).toReversed());
      this.journal.setInteger(owner, face, other);
    }
    this.journal.setInteger(owner[face] === from ? owner : neighbour, face, to);
    this.attach(face, to);
    if (isPeriodic(to, this.penalties.periodicAxes) && this.isHeld(face)) this.bar();
  }

  /**
   * Returns whether each of the cells is gone or is still one closed shell. A cut cell may be a ring, but `newCell` may
   * not.
   */
  areClosed(cells: readonly int[], newCell = -1): boolean {
    if (this.isBarred) return false;
    for (const cell of cells)
      if (this.mesh.cellSize[cell] > 0 && !shell.isCell(this.mesh, cell, cell !== newCell)) return false;
    return true;
  }

  /** Brings centres, penalties and `cost` up to date. */
  rescore(): void {
    this.rescoreWithin(Infinity, Infinity);
  }

  /**
   * Does the work of `rescore` for a trial, most of which fail. It stops and returns false once `cost` is sure to end
   * over `most`, or over `mostIfPoor` with some cell poor. The trial must then be undone.
   */
  rescoreWithin(most: number, mostIfPoor: number): boolean {
    const { journal, penalties, cellPenalty, facePenalty } = this;
    const { cellStart, cellSize, cellFace } = this.mesh;
    const cells = this.changedCells(this.progress[RESCORED]);
    journal.setInteger(this.progress, RESCORED, this.progress[CHANGED]);
    penalties.geometry.forgetCells();
    let limit = most;
    for (const cell of cells) {
      this.setPenalty(cellPenalty, cell, cellSize[cell] > 0 ? penalties.ofCell(cell) : 0);
      if (cellPenalty[cell] >= POOR) limit = mostIfPoor;
      for (let part = 0; part < 4 && cellSize[cell] > 0; part++)
        journal.setReal(this.shape, 4 * cell + part, penalties.geometry.shape[part]);
    }
    const faces: int[] = [];
    // The cost can fall by no more than the penalties of the faces that are still to be scored.
    let mostGain = ROUND_OFF;
    for (const cell of cells)
      for (let at = cellStart[cell]; at < cellStart[cell] + cellSize[cell]; at++) {
        const other = this.across(cellFace[at], cell);
        if (other >= cell && cells.includes(other)) continue;
        faces.push(cellFace[at]);
        mostGain += facePenalty[cellFace[at]];
      }
    for (const face of faces) {
      if (this.cost - mostGain > limit) return false;
      mostGain -= facePenalty[face];
      this.setPenalty(facePenalty, face, penalties.ofFace(face, this.shape));
      if (facePenalty[face] >= POOR) limit = mostIfPoor;
    }
    return true;
  }

  protected setPenalty(column: Float32Array, index: int, penalty: number): void {
    const change = Math.fround(penalty) - column[index];
    if (change === 0) return;
    this.charge(change);
    this.journal.setShortReal(column, index, penalty);
  }

  private touch(cell: int): void {
    if (cell < 0) return;
    this.limits.claim(cell);
    if (!this.shaped[cell]) this.journal.setByte(this.shaped, cell, 1);
    if (this.progress[CHANGED] === this.changed.length) this.changed.push(cell);
    else this.changed[this.progress[CHANGED]] = cell;
    this.journal.setInteger(this.progress, CHANGED, this.progress[CHANGED] + 1);
  }

  private attach(face: int, cell: int): void {
    if (cell < 0) return;
    const { cellStart, cellSize, cellFace } = this.mesh;
    this.touch(cell);
    // A removed face leaves its slot marked, for the next one to take.
    const end = cellStart[cell] + cellSize[cell];
    if (cellSize[cell] > 0 && end < cellFace.length && cellFace[end] === ~cell) {
      this.journal.setInteger(cellFace, end, face);
      this.journal.setInteger(cellSize, cell, cellSize[cell] + 1);
    } else {
      this.setList(cellStart, cellSize, cellFace, CELL_FACES, cell, facesOf(this.mesh, cell).concat([face]));
    }
  }

  private detach(face: int, cell: int): void {
    if (cell < 0) return;
    const { cellStart, cellSize, cellFace } = this.mesh;
    this.touch(cell);
    const last = cellStart[cell] + cellSize[cell] - 1;
    this.journal.setInteger(cellFace, cellFace.indexOf(face, cellStart[cell]), cellFace[last]);
    this.journal.setInteger(cellFace, last, ~cell);
    this.journal.setInteger(cellSize, cell, cellSize[cell] - 1);
  }

  private setList(
    starts: Int32Array,
    sizes: Int32Array,
    values: Int32Array,
    pool: int,
    id: int,
    list: readonly int[],
  ): void {
    const { journal } = this;
    if (list.length > sizes[id]) {
      // The newest list can grow where it is.
      const isNewest = sizes[id] > 0 && starts[id] + sizes[id] === this.limits.nextId(pool);
      if (isNewest) this.limits.allocate(pool, list.length - sizes[id]);
      else journal.setInteger(starts, id, this.limits.allocate(pool, list.length));
    }
    journal.setInteger(sizes, id, list.length);
    for (let index = 0; index < list.length; index++)
      if (values[starts[id] + index] !== list[index]) journal.setInteger(values, starts[id] + index, list[index]);
  }
}
