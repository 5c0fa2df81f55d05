// This orders the rows of a sparse matrix for ILU, in parts that threads can eliminate side by side.
import { groupByKey, identity, risingOrder } from '../basic/lists.js';
import { compiled, type int } from '../basic/subset.js';
import { PriorityQueue } from '../graph/priority-queue.js';
import { linkOf, type Pattern } from './sparsity.js';

/** Straight cuts are tried in this many directions. */
const CUT_DIRECTIONS = 4;

/** Divides the rows by nested dissection. No block joins two parts, since a separator lies between them. */
class Dissection {
  /** This gives each row's part. The separator is numbered after the parts. */
  readonly partOf: Int32Array;
  /** This gives each row's place along the latest cut's normal, among the rows that are being divided. */
  private readonly places: Int32Array;

  constructor(
    private readonly pattern: Pattern,
    private readonly centres: Float64Array,
    private readonly separator: int,
  ) {
    this.partOf = new Int32Array(pattern.starts.length - 1);
    this.places = new Int32Array(pattern.starts.length - 1);
  }

  /** Makes `count` parts, a power of 2, of the rows that are now all in part `first`. */
  divide(rows: Int32Array, first: int, count: int): void {
    if (count === 1) return;
    let best = 0;
    let least = rows.length;
    for (let direction = 0; direction < CUT_DIRECTIONS; direction++) {
      this.placeAlong(rows, direction);
      let size = 0;
      for (let at = 0; at < rows.length; at++) if (this.sideOf(rows[at], rows.length >> 1) < 0) size++;
      if (size >= least) continue;
      best = direction;
      least = size;
    }
    this.placeAlong(rows, best);
    // The separator is taken from the upper side, so the cut is moved to leave the two sides equal.
    const sides = new Int32Array(rows.length);
    for (let at = 0; at < rows.length; at++) sides[at] = this.sideOf(rows[at], (rows.length - least) >> 1);
    const half = count >> 1;
    for (let at = 0; at < rows.length; at++)
      this.partOf[rows[at]] = sides[at] < 0 ? this.separator : first + sides[at] * half;
    const { starts, order } = groupByKey(sides, 2);
    for (let at = 0; at < order.length; at++) order[at] = rows[order[at]];
    for (let side = 0; side < 2; side++)
      this.divide(order.slice(starts[side], starts[side + 1]), first + side * half, half);
  }

  private placeAlong(rows: Int32Array, direction: int): void {
    const x = Math.cos((Math.PI * direction) / CUT_DIRECTIONS);
    const y = Math.sin((Math.PI * direction) / CUT_DIRECTIONS);
    const keys = new Float64Array(rows.length);
    for (let at = 0; at < rows.length; at++)
      keys[at] = x * this.centres[2 * rows[at]] + y * this.centres[2 * rows[at] + 1];
    const order = risingOrder(keys);
    for (let place = 0; place < order.length; place++) this.places[rows[order[place]]] = place;
  }

  /** Returns 0 for a row before the cut, -1 for a later row that is joined to such a row, and else 1. */
  private sideOf(row: int, cut: int): int {
    const { starts, columns } = this.pattern;
    if (this.places[row] < cut) return 0;
    for (let link = starts[row]; link < starts[row + 1]; link++)
      if (this.partOf[columns[link]] === this.partOf[row] && this.places[columns[link]] < cut) return -1;
    return 1;
  }
}

/** Returns the square of the fill that ILU(0) would discard if this row were the next to be eliminated. */
function discardedFill(pattern: Pattern, couplings: Float64Array, isDone: Uint8Array, row: int): number {
  const { starts, columns } = pattern;
  let fill = 0.0;
  for (let link = starts[row]; link < starts[row + 1]; link++) {
    const other = columns[link];
    if (other === row || isDone[other]) continue;
    const inward = couplings[linkOf(pattern, other, row)];
    for (let onward = starts[row]; onward < starts[row + 1]; onward++)
      if (onward !== link && columns[onward] !== row && !isDone[columns[onward]]) fill += inward * couplings[onward];
  }
  return fill > 0 ? fill : 0.0;
}

export interface Elimination {
  /** This lists the rows, part after part. */
  readonly order: Int32Array;
  /** Each part ends here in `order`. The last is the separator. */
  readonly ends: Int32Array;
}

/**
 * Orders each part by minimum discarded fill (Persson & Peraire 2008). That follows the stream where convection
 * dominates, and the lines across flat cells where diffusion does. The pattern must be symmetric. `squares` has each
 * block's squared norm, `centres` has each row's x and y, and `parts` is a power of 2.
 */
export const eliminationOf = compiled(
  'eliminationOf',
  (pattern: Pattern, squares: Float64Array, centres: Float64Array, parts: int): Elimination => {
    const { starts, columns } = pattern;
    const rows = starts.length - 1;
    const dissection = new Dissection(pattern, centres, parts);
    dissection.divide(identity(rows), 0, parts);
    const { partOf } = dissection;
    const { starts: firsts, order } = groupByKey(partOf, parts + 1);
    const couplings = new Float64Array(columns.length);
    for (let row = 0; row < rows; row++)
      for (let link = starts[row], own = linkOf(pattern, row, row); link < starts[row + 1]; link++)
        couplings[link] = squares[link] / squares[own];
    const isDone = new Uint8Array(rows);
    const queue = new PriorityQueue(rows);
    for (let part = 0; part <= parts; part++) {
      for (let rank = firsts[part]; rank < firsts[part + 1]; rank++)
        queue.set(order[rank], -discardedFill(pattern, couplings, isDone, order[rank]));
      for (let rank = firsts[part]; rank < firsts[part + 1]; rank++) {
        const row = queue.pop();
        order[rank] = row;
        isDone[row] = 1;
        for (let link = starts[row]; link < starts[row + 1]; link++) {
          const other = columns[link];
          if (!isDone[other] && partOf[other] === part)
            queue.set(other, -discardedFill(pattern, couplings, isDone, other));
        }
      }
    }
    return { order, ends: firsts.slice(1) };
  },
);
