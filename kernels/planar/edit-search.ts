// This file lists the edits that could improve a cell of a 2D mesh, tries each, and makes the best.
import { IdSet } from '../basic/id-set.js';
import { addOnce } from '../basic/lists.js';
import { closeScratch, openScratch, type int } from '../basic/subset.js';
import { bisect, collapse, divide, joinEdges, merge, remove } from './edits.js';
import type { Polygons } from './polygons.js';
import { breachesOf, INVALID, inwardTurn, penaltyOf, shareOf } from './quality.js';

/** A move of the wall by under this share of a leaf's size is too little to report. */
export const SLIGHT_DEVIATION = 0.03;
/** A point within this share of a leaf's size from a line is on it. */
export const IN_LINE = 1e-9;
/** This is the penalty for moving the wall by a leaf's size. */
const DEVIATION_PRICE = 30;
/** This is the penalty for a cell that is too small. */
const SMALL = 4;
/** The penalty for breaking a stock rule outweighs those of the small and poor cells that one edit can make. */
const BREACH = 20;
/** The penalty for an invalid cell outweighs all the breaches that one edit can repair. */
const FORBIDDEN = 1e6;
/** An edit must lower the penalties by more than this. */
const LEAST_GAIN = 1e-3;

const Kind = { none: 0, merge: 1, collapse: 2, divide: 3, bisect: 4, remove: 5 } as const;

interface Edit {
  readonly kind: int;
  /** These are the two cells of a merge, or else the points that the edit takes. */
  readonly first: int;
  readonly second: int;
  /** It breaks ties, and is under the least penalty that matters. */
  readonly bonus: number;
  /** If this is given, the cells nearby then have their edges joined, as `joinEdges` does. */
  readonly mostOffset?: number;
}

const plainEdit = (kind: int, first: int, second: int): Edit => ({ kind, first, second, bonus: 0 });

/** This counts the edits that were made, and lists where they moved the wall. */
export class PolygonRepair {
  collapsed = 0;
  split = 0;
  merged = 0;
  cellsRemoved = 0;
  /** Each concession has three coordinates, and a distance. */
  readonly positions: number[] = [];
  readonly distances: number[] = [];
}

/** Adds to a list the cell's neighbours that it lacks, and returns it. */
export function withNeighbours(mesh: Polygons, cell: int, cells: int[]): int[] {
  for (let at = 0; at < mesh.sizes[cell]; at++) {
    const other = mesh.beyond(cell, at);
    if (other >= 0) addOnce(cells, other);
  }
  return cells;
}

/** The longest shared side is the one that faces away from the wall. */
function mergesOf(mesh: Polygons, cell: int): Edit[] {
  const edits: Edit[] = [];
  for (const other of withNeighbours(mesh, cell, [])) {
    let shared = 0.0;
    let perimeter = 0.0;
    for (let at = 0; at < mesh.sizes[cell]; at++) {
      const length = mesh.distance(mesh.pointOf(cell, at), mesh.pointOf(cell, at + 1));
      if (mesh.beyond(cell, at) === other) shared += length;
      perimeter += length;
    }
    edits.push({ kind: Kind.merge, first: cell, second: other, bonus: (0.5 * shared) / perimeter });
  }
  return edits;
}

function repairsOf(mesh: Polygons, cell: int): Edit[] {
  const edits = mergesOf(mesh, cell);
  const loop = mesh.loopOf(cell);
  for (let at = 0; at < loop.length; at++) {
    edits.push(plainEdit(Kind.collapse, loop[at], mesh.pointOf(cell, at + 1)));
    edits.push(plainEdit(Kind.collapse, mesh.pointOf(cell, at + 1), loop[at]));
  }
  for (let at = 0; at < loop.length; at++) {
    for (let later = at + 2; later < loop.length; later++) edits.push(plainEdit(Kind.divide, loop[at], loop[later]));
    if (inwardTurn(mesh, cell, at) > 0.01) edits.push(plainEdit(Kind.bisect, loop[at], -1));
  }
  return edits;
}

/**
 * An edit may leave two cells that meet along several edges, so each is judged with those joined: the straight ones, or
 * all.
 */
function repairsOffWall(mesh: Polygons, cell: int): Edit[] {
  const repairs = repairsOf(mesh, cell);
  const offsets: number[] = [IN_LINE * mesh.leafSize(cell), Infinity];
  const edits: Edit[] = [];
  for (const mostOffset of offsets) {
    edits.push({ kind: Kind.none, first: -1, second: -1, bonus: 0, mostOffset });
    // A merge coarsens the mesh, so an edit that is nearly as good goes before it.
    for (const { kind, first, second } of repairs)
      edits.push({ kind, first, second, bonus: kind === Kind.merge ? -0.5 : 0, mostOffset });
  }
  return edits;
}

/** Each of this class's searches makes the edit that lowers the cells' penalties most, and returns false if none does. */
export class EditSearch {
  readonly summary = new PolygonRepair();
  /** These cells may need an edit. Those about each edit are added. */
  watched = new IdSet();
  /** It is true during a search that judges by the stock rules, and leaves the wall where it is. */
  private keepsRules = false;
  /** These are the cells that the search has judged as they stand, and their penalties. */
  private readonly judged: int[] = [];
  private readonly penalties: number[] = [];

  constructor(
    readonly mesh: Polygons,
    private readonly mergeUnder: number,
  ) {}

  isSmall(cell: int): boolean {
    return this.mesh.sizes[cell] > 0 && shareOf(this.mesh, cell) < this.mergeUnder;
  }

  mergeSmall(cell: int): boolean {
    this.keepsRules = false;
    return this.improve(cell, mergesOf(this.mesh, cell), 0, SMALL);
  }

  /** The wall may move by `mostDeviation` leaf sizes. If that is over 1, the cell may be given to the solid. */
  repairInvalid(cell: int, mostDeviation: number): boolean {
    this.keepsRules = false;
    const edits = repairsOf(this.mesh, cell);
    if (mostDeviation > 1) edits.push(plainEdit(Kind.remove, -1, -1));
    return this.improve(cell, edits, mostDeviation, 0);
  }

  repairBreach(cell: int): boolean {
    this.keepsRules = true;
    return this.improve(cell, repairsOffWall(this.mesh, cell), 0, 0);
  }

  /** `reward` is for making any of the edits. */
  private improve(cell: int, edits: readonly Edit[], mostDeviation: number, reward: number): boolean {
    this.judged.length = 0;
    this.penalties.length = 0;
    let best = -1;
    let bestScore = -Infinity;
    for (let index = 0; index < edits.length; index++) {
      const scratch = openScratch();
      const gain = this.gainOf(cell, edits[index], mostDeviation, reward);
      closeScratch(scratch);
      if (!(gain > LEAST_GAIN && gain + edits[index].bonus > bestScore)) continue;
      best = index;
      bestScore = gain + edits[index].bonus;
    }
    if (best >= 0) this.accept(cell, edits[best]);
    return best >= 0;
  }

  private gainOf(cell: int, edit: Edit, mostDeviation: number, reward: number): number {
    const { mesh } = this;
    const size = mesh.leafSize(cell);
    mesh.beginTrial();
    const deviation = this.make(cell, edit);
    if (deviation > mostDeviation * size) {
      mesh.undoTrial();
      return 0;
    }
    const cells = this.affectedCells();
    let after = 0.0;
    for (const each of cells) after += this.penalty(each);
    mesh.undoTrial();
    let before = 0.0;
    for (const each of cells) if (each < mesh.count) before += this.penaltyNow(each);
    return reward + before - (after + (DEVIATION_PRICE * deviation) / size);
  }

  private accept(cell: int, edit: Edit): void {
    const { mesh, summary } = this;
    const [x, y] = mesh.at(mesh.pointOf(cell, 0));
    mesh.beginTrial();
    const deviation = this.make(cell, edit);
    for (const each of this.affectedCells()) this.watched.add(each);
    mesh.keepTrial();
    if (edit.kind === Kind.merge) summary.merged++;
    else if (edit.kind === Kind.remove) summary.cellsRemoved++;
    else if (edit.kind === Kind.divide || edit.kind === Kind.bisect) summary.split++;
    else summary.collapsed++;
    if (!(deviation > SLIGHT_DEVIATION * mesh.leafSize(cell))) return;
    summary.positions.push(x);
    summary.positions.push(y);
    summary.positions.push(0);
    summary.distances.push(deviation);
  }

  /** Returns how far the wall moved. */
  private make(cell: int, { kind, first, second, mostOffset }: Edit): number {
    const { mesh } = this;
    const nearby: int[] = [cell];
    if (mostOffset !== undefined) withNeighbours(mesh, cell, nearby);
    let deviation = 0.0;
    if (kind === Kind.merge) deviation = merge(mesh, first, second, this.keepsRules);
    else if (kind === Kind.collapse) deviation = collapse(mesh, first, second);
    else if (kind === Kind.divide) deviation = divide(mesh, cell, first, second);
    else if (kind === Kind.bisect) deviation = bisect(mesh, cell, first);
    else if (kind === Kind.remove) deviation = remove(mesh, cell);
    if (mostOffset !== undefined && deviation === 0) for (const each of nearby) joinEdges(mesh, each, mostOffset);
    return deviation;
  }

  /** Returns the cells that the trial has changed, and their neighbours. */
  private affectedCells(): int[] {
    const cells = this.mesh.changedCells();
    for (let index = 0, changed = cells.length; index < changed; index++)
      withNeighbours(this.mesh, cells[index], cells);
    return cells;
  }

  private penalty(cell: int): number {
    const shape = penaltyOf(this.mesh, cell);
    if (!this.keepsRules) return shape;
    return shape >= INVALID
      ? FORBIDDEN
      : shape + BREACH * breachesOf(this.mesh, cell) + (this.isSmall(cell) ? SMALL : 0);
  }

  private penaltyNow(cell: int): number {
    const place = this.judged.indexOf(cell);
    if (place >= 0) return this.penalties[place];
    this.judged.push(cell);
    const penalty = this.penalty(cell);
    this.penalties.push(penalty);
    return penalty;
  }
}
