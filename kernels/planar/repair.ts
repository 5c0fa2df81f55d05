// This file turns the raw pieces of a 2D cut into valid cells of fair size.
import { IdSet } from '../basic/id-set.js';
import { risingOrder } from '../basic/lists.js';
import { closeScratch, openScratch, type int } from '../basic/subset.js';
import { EditSearch, IN_LINE, SLIGHT_DEVIATION, withNeighbours, type PolygonRepair } from './edit-search.js';
import { bisect, collapse, IMPOSSIBLE, joinEdges } from './edits.js';
import type { Polygons } from './polygons.js';
import { breachesOf, INVALID, inwardTurn, NO_LENGTH, penaltyOf, REFLEX, shareOf } from './quality.js';

/** Each round may move the wall by this many leaf sizes. */
const DEVIATIONS = [SLIGHT_DEVIATION, 0.12, 0.3, 1.2];
const MAX_PASSES = 6;

const coincide = (mesh: Polygons, cell: int, first: int, second: int): boolean =>
  first !== second && mesh.distance(first, second) <= 10 * NO_LENGTH * mesh.leafSize(cell);

/** Makes two points one, which stays on the domain's sides. Returns false if it cannot. */
function weldPoints(mesh: Polygons, first: int, second: int): boolean {
  const from = mesh.sidesAt(first) & ~mesh.sidesAt(second) ? second : first;
  const to = first + second - from;
  if (collapse(mesh, from, to) === IMPOSSIBLE) return false;
  if (mesh.isCorner[from]) mesh.isCorner[to] = true;
  return true;
}

/** Returns whether it has welded two of the cell's points: the ends of an edge, or any two if it has no area. */
function weldOnce(mesh: Polygons, cell: int): boolean {
  const count = mesh.sizes[cell];
  for (let at = 0; at < count; at++) {
    const from = mesh.pointOf(cell, at);
    const to = mesh.pointOf(cell, at + 1);
    if (coincide(mesh, cell, from, to)) return weldPoints(mesh, from, to);
  }
  if (!(shareOf(mesh, cell) <= 20 * NO_LENGTH)) return false;
  for (let at = 0; at < count; at++)
    for (let later = at + 1; later < count; later++) {
      const from = mesh.pointOf(cell, at);
      const to = mesh.pointOf(cell, later);
      if (coincide(mesh, cell, from, to)) return weldPoints(mesh, from, to);
    }
  return false;
}

/**
 * The tie rule leaves edges of no length where the wall passes through a grid point, and cells of no area along grid
 * lines.
 */
function weld(mesh: Polygons, cells: readonly int[]): void {
  for (const cell of cells) while (weldOnce(mesh, cell));
}

/** Returns the point at which the cell turns inward most, or -1 if it has no reflex corner. */
function reflexPointOf(mesh: Polygons, cell: int): int {
  let point = -1;
  let most = REFLEX;
  for (let at = 0; at < mesh.sizes[cell]; at++) {
    const turn = inwardTurn(mesh, cell, at);
    if (!(turn > most)) continue;
    most = turn;
    point = mesh.pointOf(cell, at);
  }
  return point;
}

/** Divides the cells at their reflex corners, and watches all the pieces. */
function divideReflex({ mesh, watched, summary }: EditSearch, cells: readonly int[]): void {
  const queue = cells.slice();
  for (const cell of queue) {
    const point = reflexPointOf(mesh, cell);
    if (point < 0 || bisect(mesh, cell, point) === IMPOSSIBLE) {
      watched.add(cell);
      continue;
    }
    summary.split++;
    // Both halves come round again.
    queue.push(cell);
    queue.push(mesh.count - 1);
  }
}

/** The smallest cell goes first. */
function mergeSmallCells(search: EditSearch): void {
  const small: int[] = [];
  for (const cell of search.watched.ids) if (search.isSmall(cell)) small.push(cell);
  const shares = new Float64Array(small.length);
  for (let index = 0; index < small.length; index++) shares[index] = shareOf(search.mesh, small[index]);
  for (const index of risingOrder(shares)) {
    const scratch = openScratch();
    while (search.isSmall(small[index]) && search.mergeSmall(small[index]));
    closeScratch(scratch);
  }
}

/** Each round may move the wall further than the last. */
function makeValid(search: EditSearch): void {
  const cells = search.watched.ids;
  for (const mostDeviation of DEVIATIONS)
    for (let pass = 0, edits = 1; pass < MAX_PASSES && edits > 0; pass++) {
      let invalid = 0;
      edits = 0;
      // The cells that this pass adds wait for the next.
      for (let index = 0, count = cells.length; index < count; index++) {
        if (!(penaltyOf(search.mesh, cells[index]) >= INVALID)) continue;
        invalid++;
        const scratch = openScratch();
        if (search.repairInvalid(cells[index], mostDeviation)) edits++;
        closeScratch(scratch);
      }
      if (invalid === 0) return;
    }
}

/** Returns those of the cells that break a rule, and then their neighbours. */
function aboutBreaches(mesh: Polygons, cells: readonly int[]): IdSet {
  const found = new IdSet();
  for (const cell of cells) if (breachesOf(mesh, cell) > 0) found.add(cell);
  // A breach on a face may be repaired from either side, and a whole box is not yet watched.
  for (let index = 0, poor = found.ids.length; index < poor; index++)
    for (const other of withNeighbours(mesh, found.ids[index], [])) found.add(other);
  return found;
}

/** Repairs breaches of the stock rules by edits that leave the wall where it is, and every cell valid. */
function keepRules(search: EditSearch): void {
  const { mesh } = search;
  for (const cell of search.watched.ids) joinEdges(mesh, cell, IN_LINE * mesh.leafSize(cell));
  for (let pass = 0, edits = 1; pass < MAX_PASSES && edits > 0; pass++) {
    search.watched = aboutBreaches(mesh, search.watched.ids);
    edits = 0;
    for (const cell of search.watched.ids.slice()) {
      const scratch = openScratch();
      if (breachesOf(mesh, cell) > 0 && search.repairBreach(cell)) edits++;
      closeScratch(scratch);
    }
  }
}

/**
 * `cut` lists the cells that are not whole boxes. Those under `mergeUnder` of their leaf's area are merged where that
 * is sound.
 */
export function repairPolygons(
  mesh: Polygons,
  cut: readonly int[],
  mergeUnder: number,
  keepsRules: boolean,
): PolygonRepair {
  const search = new EditSearch(mesh, mergeUnder);
  weld(mesh, cut);
  divideReflex(search, cut);
  weld(mesh, search.watched.ids);
  mergeSmallCells(search);
  makeValid(search);
  if (keepsRules) keepRules(search);
  return search.summary;
}
