import type { RecordBatch } from 'apache-arrow';
import type { ArrayType, NumberArray } from '../../../components/table.js';
import type { World } from '../../../systems/system.js';
import type { Scheduler } from '../scheduler.js';
import { batchOf, numberData, numbersOf } from './arrow-columns.js';
import { batchesOf } from './arrow-files.js';
import type { SnapshotIndex } from './format.js';

/** Returns every table, with the columns that have been written. */
export function tablesOf(world: Scheduler): Record<string, RecordBatch | number> {
  const { written, rowCounts } = world.store;
  const names = new Set([...rowCounts.keys(), ...written.map(({ table }) => table)]);
  return Object.fromEntries(
    Array.from(names, (table) => {
      const columns = written
        .filter((column) => column.table === table && !column.isDerived)
        .map((column) => [column.name.slice(table.length + 1), numberData(world.read(column), column.width)] as const);
      return [table, columns.length > 0 ? batchOf(Object.fromEntries(columns)) : world.rows({ table })];
    }),
  );
}

/** Adds a checkpoint's tables to a world that has none of them. */
export async function loadTables(world: World, folder: string, { tables }: SnapshotIndex): Promise<void> {
  for (const [table, { rows, stored }] of Object.entries(tables)) {
    world.resize({ table }, rows);
    if (!stored) continue;
    let row = 0;
    for await (const { schema, data, numRows } of batchesOf(folder, table)) {
      schema.fields.forEach(({ name }, index) => {
        const { values, width } = numbersOf(data.children[index]);
        const type = values.constructor as ArrayType<NumberArray>;
        world.write({ table, name: `${table}.${name}`, type, width }).set(values, row * width);
      });
      row += numRows;
    }
  }
}
