// This file grows and discards whole tables.
import { columnsOf, type Column, type Table } from '../components/table.js';
import { prefixSum } from '../kernels/basic/lists.js';
import type { World } from './system.js';

/** Adds a run of rows for each count, and notes where each starts. */
export function appendRuns(world: World, table: Table, counts: Column<Int32Array>, firsts: Column<Int32Array>): void {
  world.resize(table, prefixSum(world.read(counts), world.write(firsts), world.rows(table)));
}

export function discard(world: World, ...tables: Table[]): void {
  world.release(...columnsOf(...tables));
  for (const table of tables) world.resize(table, 0);
}
