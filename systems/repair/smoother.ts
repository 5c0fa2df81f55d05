import { Cell, CREASE, Face, MESH, Point } from '../../components/mesh.js';
import { Block, CellWork, SmoothedPoint } from '../../components/repair.js';
import { columnsOf } from '../../components/table.js';
import { Geometry, GEOMETRY } from '../paint/scene.js';
import type { Access } from '../system.js';
import { FREE_LOSS } from './edits/move.js';
import { Freedom } from './freedom.js';
import { INVALID, Penalties, PENALTY_COLUMNS, type RepairPlan } from './penalties.js';
import { MOST_CELLS, MOST_FACES, PointCells } from './point-cells.js';

export const SMOOTHER_READS = [...MESH, ...GEOMETRY, ...PENALTY_COLUMNS, Block.box];
export const SMOOTHER_WRITES = [
  Point.position,
  CellWork.isStuck,
  Cell.shaped,
  Cell.shape,
  Cell.penalty,
  Face.penalty,
  ...columnsOf(SmoothedPoint),
];

/** A face or a cell with a smaller penalty has no figure past the aim. */
const LEAST_ACTIVE_PENALTY = 0.2;
/** As shares of the point's mean edge: the step of the differences, and the longest move. */
const PROBE = 1e-5;
const LONGEST_MOVE = 0.4;
/** In cells: how far a point that slides on the surface may leave the planes of its faces. */
const SLIDING_LOSS = +(process.env.SL ?? 0.15);
const ST = new Int32Array(40); if (process.env.ST) process.on('exit', () => { for (let k = 0; k < 5; k++) console.error('TAB ST', k, ST.subarray(8 * k, 8 * k + 6).join(' ')); });
/** A move that fails is tried again at this share of its length, so many times in all. */
const BACKTRACK = 0.35;
const TRIES = 3;
/** The misfit that the longest move is worth, and that using up all the stray that is left is worth. */
const MOVE_PRICE = +(process.env.MP ?? 0.02);
const STRAY_PRICE = +(process.env.SP ?? 0.5);
/** A move must promise, and then give, this share of the misfit. */
const LEAST_GAIN = +(process.env.LG ?? 0.01);

/**
 * Moves one point at a time, by a damped Gauss-Newton step on the misfits of the faces and cells round it
 * (optimisation-based smoothing: Freitag & Ollivier-Gooch 1997, doi:10.1002/(SICI)1097-0207(19971115)40:21<3979::AID-NME251>3.0.CO;2-9).
 * The slopes are differences, taken on only the few faces that are near a limit. Points move in place, inside one block.
 */
export class Smoother {
  readonly penalties: Penalties;
  readonly around: PointCells;
  readonly cellPenalty: Float32Array;
  readonly facePenalty: Float32Array;
  /** How far the wall may stray from the surface, in cells. */
  mostLoss = FREE_LOSS;
  /** The sweep that is running. It tries each point once. */
  sweep = 0;
  moves = 0;
  kind = 0;
  threshold = INVALID;
  protected readonly freedom: Freedom;
  protected readonly position: Float64Array;
  protected readonly sweeps: Uint8Array;
  /** The point that moves, and where it was. */
  protected point = 0;
  protected readonly start = new Float64Array(3);
  private readonly shape: Float64Array;
  private readonly shaped: Uint8Array;
  private readonly strays: Float32Array;
  private readonly concessions: Float32Array;
  private readonly surface: Geometry;
  private readonly creaseLoss: number;
  private readonly step = new Float64Array(3);
  /** What is past the aim: faces, and cells as ~cell. */
  private readonly active = new Int32Array(MOST_FACES + MOST_CELLS);
  private activeCount = 0;
  private invalidCount = 0;
  /** For each of those and then for `ownMisfit`: the root of its misfit, and its slope along each free axis. */
  private readonly roots = new Float64Array(4 * (MOST_FACES + MOST_CELLS + 1));
  /** For each cell round the point: whether anything active depends on it, its old shape, and its trial penalty. */
  private readonly isNeeded = new Uint8Array(MOST_CELLS);
  private readonly oldShapes = new Float64Array(4 * MOST_CELLS);
  private readonly cellTrials = new Float64Array(MOST_CELLS);
  private readonly faceTrials = new Float64Array(MOST_FACES);
  /** The normal equations, three rows of four. The step takes the place of the last column. */
  private readonly equations = new Float64Array(12);
  private readonly row = new Float64Array(4);

  constructor(access: Access, plan: RepairPlan) {
    this.penalties = new Penalties(access, plan);
    this.around = new PointCells(access, this.penalties);
    this.freedom = new Freedom(this.penalties);
    this.position = access.write(Point.position);
    this.shape = access.write(Cell.shape);
    this.shaped = access.write(Cell.shaped);
    this.cellPenalty = access.write(Cell.penalty);
    this.facePenalty = access.write(Face.penalty);
    this.sweeps = access.write(SmoothedPoint.sweep);
    this.strays = access.write(SmoothedPoint.stray);
    this.concessions = access.write(SmoothedPoint.concession);
    this.surface = new Geometry(access, { entities: plan.entities ?? [] });
    this.creaseLoss = plan.entities ? +(process.env.CL ?? SLIDING_LOSS) : FREE_LOSS;
  }

  /** Tries to move a point of the cell. If it has moved, `around` lists the cells that have changed. */
  improve(point: number, cell: number): boolean {
    if (this.sweeps[point] === this.sweep) return false;
    this.sweeps[point] = this.sweep;
    this.around.clear();
    if (!this.around.add(point, cell)) return false;
    this.freedom.find(point, this.around, this.mostLoss > FREE_LOSS);
    return this.around.listFaces() && this.descend(point, this.around.edgeLength);
  }

  /** Puts the point at this offset from where it was. */
  protected place(x: number, y: number, z: number): void {
    this.position[3 * this.point] = this.start[0] + x;
    this.position[3 * this.point + 1] = this.start[1] + y;
    this.position[3 * this.point + 2] = this.start[2] + z;
  }

  /** The root of a misfit that belongs to the move itself, and not to any face or cell. */
  protected ownMisfit(): number {
    return 0;
  }

  /** Makes one step. `around` and `freedom` must be ready, and `length` is that of the point's edges. */
  protected descend(point: number, length: number): boolean {
    const { around, freedom, roots, equations } = this;
    const { axes, heldCount } = freedom;
    if (heldCount === 3 || !this.findActive()) return false;
    this.point = point;
    for (let axis = 0; axis < 3; axis++) this.start[axis] = this.position[3 * point + axis];
    this.copyShapes(true);
    let misfit = 0;
    for (let index = 0; index <= this.activeCount; index++) misfit += roots[4 * index + 3] * roots[4 * index + 3];
    for (let free = heldCount; free < 3; free++) this.probe(free, PROBE * length);
    const size = this.penalties.sizeOf(around.cells[0]);
    const isConceding = this.mostLoss > FREE_LOSS;
    const isSharp = this.penalties.sharpness[point] >= CREASE;
    const loss = isConceding ? this.mostLoss : isSharp ? this.creaseLoss : SLIDING_LOSS;
    const room = Math.max(1e-9 * size, loss * size - this.strays[point]);
    const promise = this.solve(LONGEST_MOVE * length, room);
    let x = 0,
      y = 0,
      z = 0;
    for (let free = heldCount; free < 3; free++) {
      x += equations[4 * free + 3] * axes[3 * free];
      y += equations[4 * free + 3] * axes[3 * free + 1];
      z += equations[4 * free + 3] * axes[3 * free + 2];
    }
    ST[this.kind * 8]++;
    const stray = freedom.strayOf(x, y, z);
    let share = Math.min(1, (LONGEST_MOVE * length) / Math.sqrt(x * x + y * y + z * z), (0.999 * room) / stray);
    for (let tries = 0; tries < TRIES && share * promise > LEAST_GAIN * misfit; tries++, share *= BACKTRACK) {
      this.step[0] = share * x;
      this.step[1] = share * y;
      this.step[2] = share * z;
      const leavesPlanes = share * stray > 1e-6 * size;
      if (leavesPlanes && !isConceding && !this.keepToSurface(FREE_LOSS * size)) continue;
      this.moveTo(this.step[0], this.step[1], this.step[2]);
      ST[this.kind * 8 + 4]++;
      // A move that gives up the surface must make something valid.
      const mostInvalid = this.invalidCount - (leavesPlanes && isConceding ? 1 : 0);
      if (!this.isUnder((1 - LEAST_GAIN / 2) * misfit, mostInvalid)) continue;
      ST[this.kind * 8 + 1 + tries]++;
      this.keep();
      this.strays[point] += share * stray;
      if (isConceding && leavesPlanes) this.concede(point, size);
      return true;
    }
    this.moveTo(0, 0, 0);
    this.copyShapes(false);
    return false;
  }

  /** Ends the step on the surface if it starts there. Otherwise it is false if the step leads further from the surface. */
  private keepToSurface(tolerance: number): boolean {
    const { start, step, surface } = this;
    const before = surface.nearest([start[0], start[1], start[2]]);
    const after = surface.nearest([start[0] + step[0], start[1] + step[1], start[2] + step[2]]);
    if (before > tolerance || this.freedom.heldCount > 0) return after <= Math.max(before, tolerance);
    for (let axis = 0; axis < 3; axis++) step[axis] = surface.foot[axis] - start[axis];
    return true;
  }

  /** A crease or a corner may have been left, though its point is still on the surface. */
  private concede(point: number, size: number): void {
    const { position } = this;
    const distance =
      this.penalties.sharpness[point] >= CREASE
        ? this.strays[point]
        : Math.min(this.strays[point], this.surface.nearest([position[3 * point], position[3 * point + 1], position[3 * point + 2]]));
    this.concessions[point] = distance > FREE_LOSS * size ? distance : 0;
  }

  private moveTo(x: number, y: number, z: number): void {
    const { around } = this;
    this.place(x, y, z);
    for (let index = 0; index < around.movingCount; index++) this.penalties.geometry.forget(around.moving[index]);
  }

  /** Lists what is past the aim. False if nothing round the point is invalid. */
  private findActive(): boolean {
    const { around, penalties, cellPenalty, facePenalty, isNeeded } = this;
    const { owner, neighbour } = penalties.mesh;
    let invalid = 0;
    let worst = 0;
    for (let index = 0; index < around.cellCount + around.faceCount; index++) {
      const penalty = index < around.cellCount ? cellPenalty[around.cells[index]] : facePenalty[around.faces[index - around.cellCount]];
      if (penalty >= INVALID) invalid++;
      if (penalty > worst) worst = penalty;
    }
    if (worst < this.threshold) return false;
    this.invalidCount = invalid;
    this.activeCount = 0;
    for (let index = 0; index < around.cellCount; index++) {
      const cell = around.cells[index];
      isNeeded[index] = 0;
      if (cellPenalty[cell] < LEAST_ACTIVE_PENALTY) continue;
      penalties.ofCell(cell);
      if (this.addActive(~cell)) isNeeded[index] = 1;
    }
    for (let index = 0; index < around.faceCount; index++) {
      const face = around.faces[index];
      if (facePenalty[face] < LEAST_ACTIVE_PENALTY) continue;
      penalties.ofFace(face, this.shape);
      if (!this.addActive(face)) continue;
      const own = around.placeOf(owner[face]);
      const other = around.placeOf(neighbour[face]);
      if (own >= 0) isNeeded[own] = 1;
      if (other >= 0) isNeeded[other] = 1;
    }
    this.roots[4 * this.activeCount + 3] = this.ownMisfit();
    return this.activeCount > 0;
  }

  private addActive(item: number): boolean {
    if (this.penalties.misfit === 0) return false;
    this.roots[4 * this.activeCount + 3] = Math.sqrt(this.penalties.misfit);
    this.active[this.activeCount++] = item;
    return true;
  }

  /** Finds the slope of each active root along one free axis. */
  private probe(free: number, step: number): void {
    const { around, penalties, roots, active } = this;
    const { axes } = this.freedom;
    this.moveTo(step * axes[3 * free], step * axes[3 * free + 1], step * axes[3 * free + 2]);
    for (let index = 0; index < around.cellCount; index++) {
      if (!this.isNeeded[index]) continue;
      penalties.geometry.measureCell(around.cells[index]);
      this.storeShape(around.cells[index]);
    }
    for (let index = 0; index < this.activeCount; index++) {
      if (active[index] < 0) penalties.ofCell(~active[index]);
      else penalties.ofFace(active[index], this.shape);
      roots[4 * index + free] = (Math.sqrt(penalties.misfit) - roots[4 * index + 3]) / step;
    }
    roots[4 * this.activeCount + free] = (this.ownMisfit() - roots[4 * this.activeCount + 3]) / step;
  }

  /** Solves the damped normal equations for the step along the free axes, and returns the fall in misfit that they promise. */
  private solve(longest: number, room: number): number {
    const { equations, roots, row } = this;
    const { axes, normals, normalCount, heldCount } = this.freedom;
    equations.fill(0);
    for (let index = 0; index <= this.activeCount; index++) this.addRow(roots, 4 * index, 1);
    row[3] = 0;
    for (let at = 0; at < 3 * normalCount; at += 3) {
      for (let free = heldCount; free < 3; free++)
        row[free] =
          normals[at] * axes[3 * free] + normals[at + 1] * axes[3 * free + 1] + normals[at + 2] * axes[3 * free + 2];
      this.addRow(row, 0, STRAY_PRICE / (normalCount * room * room));
    }
    for (let free = heldCount; free < 3; free++) {
      equations[5 * free] += MOVE_PRICE / (longest * longest);
      row[free] = equations[4 * free + 3];
    }
    // Gauss-Jordan elimination needs no pivoting here, since the matrix is positive definite.
    for (let pivot = heldCount; pivot < 3; pivot++) {
      for (let other = heldCount; other < 3; other++) {
        const factor = other === pivot ? 0 : equations[4 * other + pivot] / equations[5 * pivot];
        for (let column = pivot; column < 4; column++)
          equations[4 * other + column] -= factor * equations[4 * pivot + column];
      }
    }
    let promise = 0;
    for (let free = heldCount; free < 3; free++) {
      equations[4 * free + 3] /= equations[5 * free];
      promise += equations[4 * free + 3] * row[free];
    }
    return promise;
  }

  /** Adds one root, given as its three slopes and its value, to the normal equations. */
  private addRow(values: Float64Array, at: number, weight: number): void {
    const { equations } = this;
    for (let first = this.freedom.heldCount; first < 3; first++) {
      const slope = weight * values[at + first];
      for (let second = this.freedom.heldCount; second < 3; second++)
        equations[4 * first + second] += slope * values[at + second];
      equations[4 * first + 3] -= slope * values[at + 3];
    }
  }

  /** Measures everything round the point, and says whether it is within both limits. It stops as soon as it is not. */
  private isUnder(limit: number, mostInvalid: number): boolean {
    const { around, penalties } = this;
    const own = this.ownMisfit();
    let misfit = own * own;
    let spare = mostInvalid;
    for (let index = 0; index < around.cellCount; index++) {
      this.cellTrials[index] = penalties.ofCell(around.cells[index]);
      misfit += penalties.misfit;
      if (this.cellTrials[index] >= INVALID) spare--;
      this.storeShape(around.cells[index]);
    }
    for (let index = 0; index < around.faceCount && misfit < limit && spare >= 0; index++) {
      this.faceTrials[index] = penalties.ofFace(around.faces[index], this.shape);
      misfit += penalties.misfit;
      if (this.faceTrials[index] >= INVALID) spare--;
    }
    if (spare < 0) ST[this.kind * 8 + 5]++;
    return misfit < limit && spare >= 0;
  }

  private keep(): void {
    const { around } = this;
    for (let index = 0; index < around.cellCount; index++) {
      this.cellPenalty[around.cells[index]] = this.cellTrials[index];
      this.shaped[around.cells[index]] = 1;
    }
    for (let index = 0; index < around.faceCount; index++)
      this.facePenalty[around.faces[index]] = this.faceTrials[index];
    this.moves++;
  }

  private storeShape(cell: number): void {
    for (let part = 0; part < 4; part++) this.shape[4 * cell + part] = this.penalties.geometry.shape[part];
  }

  private copyShapes(isSaving: boolean): void {
    const { around, shape, oldShapes } = this;
    for (let index = 0; index < around.cellCount; index++) {
      for (let part = 0, at = 4 * around.cells[index]; part < 4; part++) {
        if (isSaving) oldShapes[4 * index + part] = shape[at + part];
        else shape[at + part] = oldShapes[4 * index + part];
      }
    }
  }
}
