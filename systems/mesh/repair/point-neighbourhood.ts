// This file finds the cells round a point that is to be smoothed, and the directions in which it may move.
import { CORNER, CREASE, PINNED } from '../../../components/mesh.js';
import { Block, SmoothedPoint } from '../../../components/repair.js';
import { placeOfId, type int } from '../../../kernels/basic/subset.js';
import type { Vector } from '../../../kernels/basic/vector.js';
import { AREA, AREA_VECTOR } from '../../../kernels/geometry/measured-faces.js';
import type { Reader } from '../../system.js';
import { isInBlock } from './block-limits.js';
import type { Penalties } from './penalties.js';

/** A point with more cells or faces round it than these is left where it is. */
export const MAX_CELLS = 2048;
export const MAX_FACES = 8 * MAX_CELLS;
const MAX_IN_FAN = 64;

/**
 * This class finds the cells and faces that change when some points move. It spreads from one cell, so no table of
 * points' cells is kept.
 */
export class PointCells {
  /** These cells have at least one of the points. */
  readonly cells = new Int32Array(MAX_CELLS);
  cellCount = 0;
  /** These faces have at least one of the points. One that has several is listed for each. */
  readonly moving = new Int32Array(MAX_FACES);
  movingCount = 0;
  /** `listFaces` leaves every face of the cells here, once. */
  readonly faces = new Int32Array(MAX_FACES);
  faceCount = 0;
  /**
   * These are the wall faces of the last point added, and as bits the axes that are normal to its sides of the domain.
   */
  readonly wallFaces = new Int32Array(MAX_IN_FAN);
  wallFaceCount = 0;
  fixedAxes = 0;
  /** This is the mean length of the edges of the last point added. */
  edgeLength = 0.5;
  block = 0;
  /** It is set when a point may not move for now, being on the block's border. */
  hasLeftBlock = false;
  private readonly fan = new Int32Array(MAX_IN_FAN);
  /** These cells, kept by their low bits, have been found to be in the block. */
  private readonly inBlock: Int32Array = new Int32Array(1024).fill(-1);
  /** So have all the neighbours of these. */
  private readonly clear: Int32Array = new Int32Array(1024).fill(-1);
  /** These points, kept in the same way, have been found on its border. Each of their cells would ask again. */
  private readonly onBorder: Int32Array = new Int32Array(1024).fill(-1);
  private point = 0;
  private readonly boxes: Int32Array;
  private readonly boundaryFaces: Uint8Array;

  constructor(
    world: Reader,
    private readonly penalties: Penalties,
  ) {
    this.boxes = world.read(Block.box);
    this.boundaryFaces = world.read(SmoothedPoint.boundaryFaces);
  }

  /** Clears the lists for a move of this point. It returns false if the point is known to be on the block's border. */
  begin(point: int): boolean {
    this.cellCount = this.movingCount = this.faceCount = 0;
    this.point = point;
    if (this.onBorder[point & 1023] !== point) return true;
    this.hasLeftBlock = true;
    return false;
  }

  isInBlock(cell: int): boolean {
    if (this.inBlock[cell & 1023] === cell) return true;
    const isIn = isInBlock(this.penalties, this.boxes, this.block, cell);
    if (isIn) this.inBlock[cell & 1023] = cell;
    else {
      this.hasLeftBlock = true;
      this.onBorder[this.point & 1023] = this.point;
    }
    return isIn;
  }

  private areNeighboursInBlock(cell: int): boolean {
    if (this.clear[cell & 1023] === cell) return true;
    const { cellStart, cellSize, cellFace, owner, neighbour } = this.penalties.mesh;
    for (let at = cellStart[cell], end = at + cellSize[cell]; at < end; at++)
      if (!this.isInBlock(owner[cellFace[at]] + neighbour[cellFace[at]] - cell)) return false;
    this.clear[cell & 1023] = cell;
    return true;
  }

  /**
   * Adds what lies round a point of `firstCell`. It returns false if the point may not move: another block may be
   * reading it, or the wall touches itself there.
   */
  add(point: int, firstCell: int): boolean {
    const { cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner, neighbour } = this.penalties.mesh;
    const { fan } = this;
    const firstMoving = this.movingCount;
    let boundaryFaces = 0;
    let lengths = 0.0;
    this.wallFaceCount = this.fixedAxes = 0;
    fan[0] = firstCell;
    for (let index = 0, count = 1; index < count; index++) {
      const cell = fan[index];
      const isNew = this.placeOf(cell) < 0;
      if (this.cellCount === MAX_CELLS) return false;
      if (isNew) this.cells[this.cellCount++] = cell;
      if (isNew && !this.areNeighboursInBlock(cell)) return false;
      for (let at = cellStart[cell], end = at + cellSize[cell]; at < end; at++) {
        const face = cellFace[at];
        const last = faceStart[face] + faceSize[face];
        const corner = placeOfId(facePoint, faceStart[face], last, point);
        if (corner === last) continue;
        const other = owner[face] + neighbour[face] - cell;
        const place = placeOfId(fan, 0, count, other);
        // An earlier cell has listed the face.
        if (place < index) continue;
        if (count === MAX_IN_FAN || this.wallFaceCount === MAX_IN_FAN || this.movingCount === MAX_FACES) return false;
        this.moving[this.movingCount++] = face;
        lengths += this.distance(point, facePoint[corner + 1 < last ? corner + 1 : faceStart[face]]);
        if (other < 0) boundaryFaces++;
        if (this.penalties.isOnSurface(face)) this.wallFaces[this.wallFaceCount++] = face;
        else if (other < 0) this.fixedAxes |= 1 << ((-1 - other) >> 1);
        if (other >= 0 && place === count) fan[count++] = other;
      }
    }
    this.edgeLength = lengths / (this.movingCount - firstMoving);
    return boundaryFaces === this.boundaryFaces[point];
  }

  /**
   * Adds a cell in which the points from `first` up to `end` move. It returns false if another block may be reading it.
   */
  addCell(cell: int, first: int, end: int): boolean {
    const { cellStart, cellSize, cellFace, faceStart, faceSize, facePoint } = this.penalties.mesh;
    if (this.cellCount === MAX_CELLS || this.movingCount + cellSize[cell] > MAX_FACES) return false;
    if (this.placeOf(cell) < 0) this.cells[this.cellCount++] = cell;
    if (!this.areNeighboursInBlock(cell)) return false;
    for (let at = cellStart[cell]; at < cellStart[cell] + cellSize[cell]; at++) {
      const face = cellFace[at];
      const last = faceStart[face] + faceSize[face];
      let corner = faceStart[face];
      while (corner < last && (facePoint[corner] < first || facePoint[corner] >= end)) corner++;
      if (corner < last) this.moving[this.movingCount++] = face;
    }
    return true;
  }

  /** Lists every face of the cells, or returns false if there are too many. */
  listFaces(): boolean {
    const { cellStart, cellSize, cellFace, owner, neighbour } = this.penalties.mesh;
    this.faceCount = 0;
    for (let index = 0; index < this.cellCount; index++) {
      const cell = this.cells[index];
      if (this.faceCount + cellSize[cell] > MAX_FACES) return false;
      for (let at = cellStart[cell], end = at + cellSize[cell]; at < end; at++) {
        const face = cellFace[at];
        const other = owner[face] + neighbour[face] - cell;
        if (other < cell || this.placeOf(other) < 0) this.faces[this.faceCount++] = face;
      }
    }
    return true;
  }

  /** Returns the cell's index in `cells`, or -1. */
  placeOf(cell: int): int {
    const place = placeOfId(this.cells, 0, this.cellCount, cell);
    return place < this.cellCount ? place : -1;
  }

  private distance(a: int, b: int): number {
    const { position } = this.penalties.mesh;
    const x = position[3 * a] - position[3 * b];
    const y = position[3 * a + 1] - position[3 * b + 1];
    const z = position[3 * a + 2] - position[3 * b + 2];
    return Math.sqrt(x * x + y * y + z * z);
  }
}

/** Normals that differ by less than this sine are of one plane. */
const SAME_PLANE = 2e-3;
const SHALLOW_SINE = 0.25;
const MAX_NORMALS = 256;

/**
 * This class finds the directions in which a point may move, and the planes that tell how far a move takes it off the
 * wall.
 */
export class MoveConstraints {
  /** These directions are orthonormal. The point may not move along the first `heldCount`, and may along the rest. */
  readonly axes = new Float64Array(9);
  heldCount = 0;
  /**
   * These are the unit normals of its wall faces, and on a crease those of the planes that stand upright on the
   * crease's edges.
   */
  readonly normals = new Float64Array(3 * MAX_NORMALS);
  normalCount = 0;
  /** It is true if the point's wall faces belong to different solids. */
  isOnBorder = false;

  constructor(private readonly penalties: Penalties) {}

  /**
   * `around` must have just added the point. Unless it `mayLeaveWall`, a point on a flat wall or a straight crease
   * stays exactly on it, and a corner stays where it is.
   */
  find(point: int, around: PointCells, mayLeaveWall: boolean): void {
    const sharpness = this.penalties.sharpness[point];
    this.normalCount = this.heldCount = 0;
    const { geometry, mesh } = this.penalties;
    const { wallFaces } = around;
    // The largest face goes first, since round-off tilts its normal least.
    let largest = 0;
    let meetsBareWall = false;
    this.isOnBorder = false;
    for (let index = 1; index < around.wallFaceCount; index++) {
      const area = geometry.faces[geometry.measureFace(wallFaces[largest]) + AREA];
      if (geometry.faces[geometry.measureFace(wallFaces[index]) + AREA] > area) largest = index;
      if (this.surfaceOf(wallFaces[index]) !== this.surfaceOf(wallFaces[0])) this.isOnBorder = true;
    }
    for (let index = 0; index < around.wallFaceCount; index++) {
      const face = wallFaces[(largest + index) % around.wallFaceCount];
      // A prism lists its bottom face first, so any other wall face of one is where the layers slide on a wall that has
      // none.
      const cell = mesh.owner[face];
      if (this.penalties.cellLayer[cell] > 0 && mesh.cellFace[mesh.cellStart[cell]] !== face) meetsBareWall = true;
      this.addWallFace(point, face);
    }
    if (around.fixedAxes !== 0) this.addShallowSideNormals(around.fixedAxes);
    if (!mayLeaveWall && this.normalCount > 0) {
      for (let at = 0; at < 3 * this.normalCount; at += 3)
        this.hold(this.normals[at], this.normals[at + 1], this.normals[at + 2], SAME_PLANE);
      // A curved wall has no plane to stay on, so there the point is held only by how far it drifts.
      if (sharpness === CORNER) this.heldCount = 3;
      else if (this.heldCount > (sharpness === CREASE ? 2 : 1) && !meetsBareWall) this.heldCount = 0;
    }
    if (around.fixedAxes !== 0) this.holdToSides(around.fixedAxes);
    if (sharpness >= PINNED || (around.fixedAxes & this.penalties.periodicAxes) !== 0) this.heldCount = 3;
    const held = this.heldCount;
    for (let axis = 0; axis < 3; axis++) this.hold(axis === 0 ? 1 : 0, axis === 1 ? 1 : 0, axis === 2 ? 1 : 0, 0.5);
    this.heldCount = held;
  }

  /** Returns a wall face's code, or a number that is the same for all the faces between two zones. */
  private surfaceOf(face: int): int {
    const { mesh, cellZone } = this.penalties;
    if (mesh.neighbour[face] < 0) return mesh.neighbour[face];
    const a = cellZone[mesh.owner[face]];
    const b = cellZone[mesh.neighbour[face]];
    return (Math.min(a, b) << 8) + Math.max(a, b);
  }

  /** Returns how far this move takes the point off its planes. */
  driftOf(x: number, y: number, z: number): number {
    const { normals } = this;
    let drift = 0.0;
    for (let at = 0; at < 3 * this.normalCount; at += 3)
      drift = Math.max(drift, Math.abs(normals[at] * x + normals[at + 1] * y + normals[at + 2] * z));
    return drift;
  }

  /** Returns whether any of its wall faces looks against this normal of the surface, as a face on that surface does. */
  opposes(normal: Vector): boolean {
    const { normals } = this;
    for (let at = 0; at < 3 * this.normalCount; at += 3)
      if (normals[at] * normal[0] + normals[at + 1] * normal[1] + normals[at + 2] * normal[2] < -0.5) return true;
    return false;
  }

  /**
   * Where a wall meets a side at a shallow angle, a move that hardly leaves the wall's plane can still shift the line
   * where they meet far.
   */
  private addShallowSideNormals(fixedAxes: int): void {
    const { normals } = this;
    for (let at = 0, end = 3 * this.normalCount; at < end; at += 3) {
      const x = fixedAxes & 1 ? 0 : normals[at];
      const y = fixedAxes & 2 ? 0 : normals[at + 1];
      const z = fixedAxes & 4 ? 0 : normals[at + 2];
      const sine = Math.sqrt(x * x + y * y + z * z);
      if (sine > SAME_PLANE && sine < SHALLOW_SINE) this.addNormal(x, y, z);
    }
  }

  /** The sides come first among the held directions, so that the free ones have no part at all along their normals. */
  private holdToSides(fixedAxes: int): void {
    const { normals } = this;
    const isHeldToWall = this.heldCount > 0;
    if (this.heldCount === 3) return;
    this.heldCount = 0;
    for (let axis = 0; axis < 3; axis++)
      if (fixedAxes & (1 << axis)) this.hold(axis === 0 ? 1 : 0, axis === 1 ? 1 : 0, axis === 2 ? 1 : 0, 0.5);
    for (let at = 0; isHeldToWall && at < 3 * this.normalCount; at += 3)
      this.hold(normals[at], normals[at + 1], normals[at + 2], SAME_PLANE);
  }

  private addWallFace(point: int, face: int): void {
    const { geometry, sharpness, mesh } = this.penalties;
    const at = geometry.measureFace(face);
    const x = geometry.faces[at + AREA_VECTOR];
    const y = geometry.faces[at + AREA_VECTOR + 1];
    const z = geometry.faces[at + AREA_VECTOR + 2];
    if (!(geometry.faces[at + AREA] > 0)) return;
    this.addNormal(x, y, z);
    if (sharpness[point] < CREASE) return;
    const start = mesh.faceStart[face];
    let corner = 0;
    while (mesh.facePoint[start + corner] !== point) corner++;
    const next = mesh.facePoint[start + ((corner + 1) % mesh.faceSize[face])];
    if (sharpness[next] < CREASE) return;
    const ex = mesh.position[3 * next] - mesh.position[3 * point];
    const ey = mesh.position[3 * next + 1] - mesh.position[3 * point + 1];
    const ez = mesh.position[3 * next + 2] - mesh.position[3 * point + 2];
    this.addNormal(y * ez - z * ey, z * ex - x * ez, x * ey - y * ex);
  }

  private addNormal(x: number, y: number, z: number): void {
    const length = Math.sqrt(x * x + y * y + z * z);
    if (!(length > 0)) return;
    const at = 3 * this.normalCount++;
    this.normals[at] = x / length;
    this.normals[at + 1] = y / length;
    this.normals[at + 2] = z / length;
  }

  /** Adds to the axes whatever part of a unit vector is new and longer than `least`. */
  private hold(x: number, y: number, z: number, least: number): void {
    const { axes } = this;
    if (this.heldCount === 3) return;
    for (let at = 0; at < 3 * this.heldCount; at += 3) {
      const along = x * axes[at] + y * axes[at + 1] + z * axes[at + 2];
      x -= along * axes[at];
      y -= along * axes[at + 1];
      z -= along * axes[at + 2];
    }
    const length = Math.sqrt(x * x + y * y + z * z);
    if (length <= least) return;
    const at = 3 * this.heldCount++;
    axes[at] = x / length;
    axes[at + 1] = y / length;
    axes[at + 2] = z / length;
  }
}
