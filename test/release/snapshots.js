import { createHash } from 'node:crypto';

const digestOf = (column) => createHash('sha256').update(JSON.stringify(column.toJSON())).digest('hex').slice(0, 16);

/** Maps each column of a snapshot to its type, its rows and a digest of its values. */
export const tablesIn = ({ tables }) =>
  Object.fromEntries(
    Object.entries(tables).flatMap(([table, rows]) =>
      rows.schema.fields.map(({ name, type }) => [
        `${table}.${name}`,
        [String(type), rows.numRows, digestOf(rows.getChild(name))],
      ]),
    ),
  );
