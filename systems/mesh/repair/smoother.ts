// This file finds a better position for one point.
import { Cell, CREASE, Face, MESH, Point } from '../../../components/mesh.js';
import { Block, CellWork, SmoothedPoint } from '../../../components/repair.js';
import { columnsOf } from '../../../components/table.js';
import type { int } from '../../../kernels/basic/subset.js';
import { Geometry, GEOMETRY } from '../../scene.js';
import type { Access } from '../../system.js';
import { FREE_DEVIATION } from './edit-points.js';
import { MAX_ROWS, StepModel } from './gauss-newton.js';
import { INVALID, Penalties, PENALTY_COLUMNS, type RepairPlan } from './penalties.js';
import { MAX_CELLS, MAX_FACES, MoveConstraints, PointCells } from './point-neighbourhood.js';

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

/** A face or a cell with a smaller penalty has no figure past the target. */
const MIN_ACTIVE_PENALTY = 0.05;
/** The step of the finite differences is this share of the point's mean edge. */
const PROBE = 1e-5;
/** The longest move is this share of it. */
const LONGEST_MOVE = 0.4;
/** A point that slides on the surface may leave the planes of its faces by this many cells. */
const SLIDING_DEVIATION = 0.25;
/** A step that fails is tried again, with what it made worse added to the model. */
const TRIES = 2;
/** What it made invalid has this weight there. */
const BARRIER = 4;
/** This id stands for the move's own objective among the faces and cells. */
const OWN = 0x7fffffff;
/** The longest move adds this much to the objective. */
const MOVE_PRICE = 0.5;
/** Using up all the drift that is left adds this much. */
const DRIFT_PRICE = 0.5;
/** A move must be predicted to remove this share of the objective, and must then do so. */
const MIN_GAIN = 0.03;

/**
 * This class moves one point at a time, by a damped Gauss-Newton step on the objectives of the faces and cells round
 * it. That is optimisation-based smoothing (Freitag & Ollivier-Gooch 1997). The slopes are finite differences, taken on
 * only the few faces that are near a limit. Points move in place, inside one block.
 */
export class Smoother {
  readonly penalties: Penalties;
  readonly around: PointCells;
  readonly cellPenalty: Float32Array;
  readonly facePenalty: Float32Array;
  /** The wall may deviate from the surface by this many cells. */
  mostDeviation: number = FREE_DEVIATION;
  /** This sweep is running. It tries each point once. */
  sweep = 0;
  /** A point sits out this many sweeps when it has failed. */
  sweepsOut = 0;
  moves = 0;
  threshold: number = INVALID;
  protected readonly constraints: MoveConstraints;
  protected readonly position: Float64Array;
  protected readonly sweeps: Int32Array;
  /** These are the point that moves, and where it was. */
  protected point = 0;
  protected readonly start = new Float64Array(3);
  private readonly shape: Float64Array;
  private readonly shaped: Uint8Array;
  private readonly drifts: Float32Array;
  private readonly concessions: Float32Array;
  private readonly surface: Geometry;
  private readonly creaseDeviation: number;
  private readonly slidingDeviation: number;
  private readonly isOriented: boolean;
  private readonly step = new Float64Array(3);
  private readonly model = new StepModel();
  /** The model's newest rows stand for these faces, and for cells as ~cell. */
  private readonly active = new Int32Array(MAX_ROWS);
  /** Each has 1 here if it is a face that was scored about the Foundation's centres. */
  private readonly isByFoundation = new Uint8Array(MAX_ROWS);
  private activeCount = 0;
  /** These describe the faces and cells round the point, before it moves. */
  private invalidCount = 0;
  private objective = 0.5;
  /**
   * For each cell round the point, these hold whether anything active depends on it, its old shape, and its trial
   * penalty.
   */
  private readonly isNeeded = new Uint8Array(MAX_CELLS);
  private readonly oldShapes = new Float64Array(4 * MAX_CELLS);
  private readonly cellTrials = new Float64Array(MAX_CELLS);
  private readonly faceTrials = new Float64Array(MAX_FACES);

  constructor(access: Access, plan: RepairPlan) {
    this.penalties = new Penalties(access, plan);
    this.around = new PointCells(access, this.penalties);
    this.constraints = new MoveConstraints(this.penalties);
    this.position = access.write(Point.position);
    this.shape = access.write(Cell.shape);
    this.shaped = access.write(Cell.shaped);
    this.cellPenalty = access.write(Cell.penalty);
    this.facePenalty = access.write(Face.penalty);
    this.sweeps = access.write(SmoothedPoint.sweep);
    this.drifts = access.write(SmoothedPoint.drift);
    this.concessions = access.write(SmoothedPoint.concession);
    this.surface = new Geometry(access, plan.entities ?? []);
    // In a cut with no layers, long slides only get in the way of the edits that follow.
    this.slidingDeviation = plan.entities || plan.firstLayers ? SLIDING_DEVIATION : FREE_DEVIATION;
    this.isOriented = plan.entities === undefined;
    this.creaseDeviation = plan.entities && plan.firstLayers ? SLIDING_DEVIATION : FREE_DEVIATION;
  }

  /** Tries to move a point of the cell. If it has moved, `around` lists the cells that have changed. */
  improve(point: int, cell: int): boolean {
    if (this.sweeps[point] >= this.sweep) return false;
    this.around.clear();
    if (!this.around.add(point, cell)) return false;
    // Only now is it known that no other block can mark the point.
    this.sweeps[point] = this.sweep;
    this.constraints.find(point, this.around, this.mostDeviation > FREE_DEVIATION);
    return this.around.listFaces() && this.descend(point, this.around.edgeLength);
  }

  /** Puts the point at this offset from where it was. */
  protected place(x: number, y: number, z: number): void {
    this.position[3 * this.point] = this.start[0] + x;
    this.position[3 * this.point + 1] = this.start[1] + y;
    this.position[3 * this.point + 2] = this.start[2] + z;
  }

  /** Returns the root of the part of the objective that belongs to the move itself, and not to any face or cell. */
  protected ownObjective(): number {
    return 0;
  }

  /** Makes one step. `around` and `constraints` must be ready, and `length` is that of the point's edges. */
  protected descend(point: int, length: number): boolean {
    const { around, constraints, model, step } = this;
    if (constraints.heldCount === 3 || !this.needsMove()) return false;
    this.point = point;
    for (let axis = 0; axis < 3; axis++) this.start[axis] = this.position[3 * point + axis];
    const size = this.penalties.sizeOf(around.cells[0]);
    const mayDeviate = this.mostDeviation > FREE_DEVIATION;
    const isSharp = this.penalties.sharpness[point] >= CREASE;
    const deviation = mayDeviate
      ? this.mostDeviation
      : constraints.isOnBorder
        ? FREE_DEVIATION
        : isSharp
          ? this.creaseDeviation
          : this.slidingDeviation;
    const room = Math.max(1e-9 * size, deviation * size - this.drifts[point]);
    this.copyShapes(true);
    this.startModel(LONGEST_MOVE * length, room);
    for (let tries = 0; tries < TRIES; tries++) {
      this.probe(PROBE * length);
      model.solve();
      if (!(model.predictedGain > MIN_GAIN * this.objective)) break;
      const drift = this.takeStep(LONGEST_MOVE * length, room);
      const leavesPlanes = drift > 1e-6 * size;
      if (leavesPlanes && !mayDeviate && !this.keepToSurface(FREE_DEVIATION * size)) break;
      this.moveTo(step[0], step[1], step[2]);
      // A move that gives up the surface must make something valid.
      if (!this.isBetter(this.invalidCount - (leavesPlanes && mayDeviate ? 1 : 0), tries + 1 < TRIES)) continue;
      this.keep();
      this.drifts[point] += drift;
      if (mayDeviate && leavesPlanes) this.noteDeviation(point, size);
      return true;
    }
    this.moveTo(0, 0, 0);
    this.sweeps[point] = this.sweep + this.sweepsOut;
    this.copyShapes(false);
    return false;
  }

  /** Turns the model's step into one in space, shortens both to fit the limits, and returns its drift. */
  private takeStep(longest: number, room: number): number {
    const { constraints, step } = this;
    const along = this.model.step;
    step.fill(0);
    for (let free = constraints.heldCount; free < 3; free++)
      for (let axis = 0; axis < 3; axis++) step[axis] += along[free] * constraints.axes[3 * free + axis];
    const drift = constraints.driftOf(step[0], step[1], step[2]);
    const share = Math.min(
      1,
      longest / Math.sqrt(step[0] * step[0] + step[1] * step[1] + step[2] * step[2]),
      (0.999 * room) / drift,
    );
    for (let axis = 0; axis < 3; axis++) {
      step[axis] *= share;
      along[axis] *= share;
    }
    return share * drift;
  }

  /**
   * Puts the end of the step on the surface if it would leave it by more than the tolerance. It is false if the step
   * leads further from the surface, or to the far side of a thin part.
   */
  private keepToSurface(tolerance: number): boolean {
    const { start, step, surface } = this;
    const before = surface.nearest([start[0], start[1], start[2]]);
    const after = surface.nearest([start[0] + step[0], start[1] + step[1], start[2] + step[2]]);
    if (this.isOriented && !this.constraints.opposes(surface.normal!)) return false;
    if (after <= Math.max(before, tolerance)) return true;
    if (before > tolerance || this.constraints.heldCount > 0) return false;
    for (let axis = 0; axis < 3; axis++) step[axis] = surface.foot[axis] - start[axis];
    return true;
  }

  /** A crease or a corner may have been left, though its point is still on the surface. */
  private noteDeviation(point: int, size: number): void {
    const { position } = this;
    const distance =
      this.penalties.sharpness[point] >= CREASE
        ? this.drifts[point]
        : Math.min(
            this.drifts[point],
            this.surface.nearest([position[3 * point], position[3 * point + 1], position[3 * point + 2]]),
          );
    this.concessions[point] = distance > FREE_DEVIATION * size ? distance : 0;
  }

  private moveTo(x: number, y: number, z: number): void {
    const { around } = this;
    this.place(x, y, z);
    for (let index = 0; index < around.movingCount; index++) this.penalties.geometry.forget(around.moving[index]);
  }

  private needsMove(): boolean {
    const { around, cellPenalty, facePenalty } = this;
    let worst = 0.0;
    this.invalidCount = 0;
    for (let index = 0; index < around.cellCount + around.faceCount; index++) {
      const penalty =
        index < around.cellCount
          ? cellPenalty[around.cells[index]]
          : facePenalty[around.faces[index - around.cellCount]];
      if (penalty >= INVALID) this.invalidCount++;
      if (penalty > worst) worst = penalty;
    }
    return worst >= this.threshold;
  }

  /** Prices the step, and gives the model a row for everything that is past the target. */
  private startModel(longest: number, room: number): void {
    const { around, penalties, model } = this;
    const { axes, normals, normalCount } = this.constraints;
    model.reset(MOVE_PRICE / (longest * longest));
    for (let at = 0; at < 3 * normalCount && this.constraints.heldCount < 3; at += 3) {
      for (let free = 0; free < 3; free++)
        this.step[free] =
          free < this.constraints.heldCount
            ? 0
            : normals[at] * axes[3 * free] +
              normals[at + 1] * axes[3 * free + 1] +
              normals[at + 2] * axes[3 * free + 2];
      model.addPrice(this.step[0], this.step[1], this.step[2], DRIFT_PRICE / (normalCount * room * room));
    }
    this.step.fill(0);
    this.startRows();
    for (let index = 0; index < around.cellCount; index++) {
      if (this.cellPenalty[around.cells[index]] < MIN_ACTIVE_PENALTY) continue;
      penalties.ofCell(around.cells[index]);
      this.addRow(~around.cells[index], 1);
    }
    for (let index = 0; index < around.faceCount; index++) {
      if (this.facePenalty[around.faces[index]] < MIN_ACTIVE_PENALTY) continue;
      penalties.ofFace(around.faces[index], this.shape, false);
      this.addRow(around.faces[index], 1);
    }
    this.objective = 0;
    for (let at = 3; at < 5 * model.rowCount; at += 5) this.objective += model.rows[at] * model.rows[at];
  }

  /** Starts a batch of rows with the move's own. */
  private startRows(): void {
    this.activeCount = 0;
    this.isNeeded.fill(0, 0, this.around.cellCount);
    this.penalties.objective = this.ownObjective() ** 2;
    this.addRow(OWN, 1);
  }

  /** Adds a row for what has just been scored, if it is past the target. */
  private addRow(item: int, weight: number): void {
    const { around, penalties, isNeeded } = this;
    if (penalties.objective === 0 || this.model.isFull) return;
    this.model.addRow(Math.sqrt(penalties.objective), weight);
    this.isByFoundation[this.activeCount] = penalties.isFoundationWorse ? 1 : 0;
    this.active[this.activeCount++] = item;
    if (item === OWN) return;
    const own = around.placeOf(item < 0 ? ~item : penalties.mesh.owner[item]);
    const other = item < 0 ? -1 : around.placeOf(penalties.mesh.neighbour[item]);
    if (own >= 0) isNeeded[own] = 1;
    if (other >= 0) isNeeded[other] = 1;
  }

  /** Finds the slopes of the newest rows, about the present step. */
  private probe(length: number): void {
    const { around, penalties, model, active, step } = this;
    const { axes, heldCount } = this.constraints;
    const first = model.rowCount - this.activeCount;
    for (let free = heldCount; free < 3; free++) {
      this.moveTo(
        step[0] + length * axes[3 * free],
        step[1] + length * axes[3 * free + 1],
        step[2] + length * axes[3 * free + 2],
      );
      for (let index = 0; index < around.cellCount; index++) {
        if (!this.isNeeded[index]) continue;
        penalties.geometry.measureCentre(around.cells[index]);
        this.storeShape(around.cells[index]);
      }
      for (let index = 0, at = 5 * first; index < this.activeCount; index++, at += 5) {
        penalties.skipsFoundation = !this.isByFoundation[index];
        if (active[index] === OWN) penalties.objective = this.ownObjective() ** 2;
        else if (active[index] < 0) penalties.ofCell(~active[index]);
        else penalties.ofFace(active[index], this.shape, false);
        model.rows[at + free] = (Math.sqrt(penalties.objective) - model.rows[at + 3]) / length;
      }
    }
    penalties.skipsFoundation = false;
    model.rebase(first);
  }

  /**
   * Scores what is round the point, and says whether the objective has fallen with no more invalid than this. Whatever
   * has got worse gives the model a new row, so that the next step keeps clear of it. Unless it `needsRows`, it stops
   * once the answer is no.
   */
  private isBetter(mostInvalid: int, needsRows: boolean): boolean {
    const { around, penalties } = this;
    this.startRows();
    let objective = penalties.objective;
    let invalid = 0;
    for (let index = 0; index < around.cellCount; index++) {
      const cell = around.cells[index];
      const penalty = (this.cellTrials[index] = penalties.ofCell(cell));
      this.storeShape(cell);
      objective += penalties.objective;
      if (penalty >= INVALID) invalid++;
      if (penalty > this.cellPenalty[cell]) this.addRow(~cell, penalty >= INVALID ? BARRIER : 1);
    }
    const mostObjective = (1 - MIN_GAIN / 2) * this.objective;
    // Most steps fail, and the faces that are already poor show that soonest.
    for (let pass = 0; pass < 2; pass++) {
      for (let index = 0; index < around.faceCount; index++) {
        const face = around.faces[index];
        if (this.facePenalty[face] > 0 === pass > 0) continue;
        const penalty = (this.faceTrials[index] = penalties.ofFace(face, this.shape, pass > 0));
        objective += penalties.objective;
        if (penalty >= INVALID) invalid++;
        if (penalty > this.facePenalty[face]) this.addRow(face, penalty >= INVALID ? BARRIER : 1);
        if (!(needsRows && pass === 0) && !(objective < mostObjective && invalid <= mostInvalid)) return false;
      }
    }
    return objective < mostObjective && invalid <= mostInvalid;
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

  private storeShape(cell: int): void {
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
