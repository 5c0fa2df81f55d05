// This is the simplex method, for the small linear programs of the LP limiter.
import type { int } from '../basic/subset.js';

/** Pivots and gains under this are round-off. Scale the rows to about 1. */
const ROUND_OFF = 1e-12;

function pivot(table: Float64Array, width: int, rows: int, row: int, column: int): void {
  const top = width * row;
  const scale = 1 / table[top + column];
  table[top + column] = 1;
  for (let at = top; at < top + width; at++) table[at] *= scale;
  for (let other = 0; other <= width * rows; other += width) {
    if (other === top) continue;
    const factor = table[other + column];
    table[other + column] = 0;
    for (let at = 0; at < width; at++) table[other + at] -= factor * table[top + at];
  }
}

/**
 * Finds the x ≥ 0 that has the greatest c·x while A x ≤ b. The table has a row [A, b] for each of `rows` limits and then
 * [c, 0], and is used up. No b may be negative, and the limits must bound x.
 */
export function simplex(table: Float64Array, rows: int, x: Float64Array): void {
  const unknowns = x.length;
  const width = unknowns + 1;
  /** This lists the variable of each column, and then of each row. Those from `unknowns` up are the slacks. */
  const labels: int[] = [];
  for (let at = 0; at < unknowns + rows; at++) labels.push(at);
  // Bland's rule, which cannot cycle, takes the choice with the least label.
  for (let steps = 0; steps < unknowns * rows; steps++) {
    let column = -1;
    let row = -1;
    let least = Infinity;
    for (let at = 0; at < unknowns; at++)
      if (table[width * rows + at] > ROUND_OFF && (column < 0 || labels[at] < labels[column])) column = at;
    for (let at = 0; at < rows && column >= 0; at++) {
      if (!(table[width * at + column] > ROUND_OFF)) continue;
      const ratio = table[width * at + unknowns] / table[width * at + column];
      if (ratio < least || (ratio === least && row >= 0 && labels[unknowns + at] < labels[unknowns + row])) {
        row = at;
        least = ratio;
      }
    }
    if (row < 0) break;
    pivot(table, width, rows, row, column);
    const label = labels[column];
    labels[column] = labels[unknowns + row];
    labels[unknowns + row] = label;
  }
  x.fill(0);
  for (let at = 0; at < rows; at++)
    if (labels[unknowns + at] < unknowns) x[labels[unknowns + at]] = table[width * at + unknowns];
}
