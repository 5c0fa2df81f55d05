export type NumberArray = Float64Array | Float32Array | Int32Array | Uint8Array;

export interface ArrayType<Values extends NumberArray> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): Values;
  readonly BYTES_PER_ELEMENT: number;
}

/** A table holds one kind of thing, such as points. Its rows are dense integer ids. */
export interface Table {
  readonly table: string;
}

export interface Field<Values extends NumberArray = NumberArray> {
  readonly type: ArrayType<Values>;
  /** A row has this many values. The parts of a vector lie side by side. */
  readonly width: number;
  /** This is the table whose ids this field holds, so that ids of appended rows can be renumbered. */
  readonly refersTo?: string;
  /** It can be made again from other columns, so checkpoints leave it out. */
  readonly isDerived?: boolean;
  /** It keeps its values, row for row, when the mesh is put in its final order. */
  readonly isPersistent?: boolean;
  /** Snapshots know the column by this name, where it is not the field's key. */
  readonly storedName?: string;
}

/** A column is one typed array of a table, over shared memory. It is zero until it is written. */
export interface Column<Values extends NumberArray = NumberArray> extends Field<Values>, Table {
  readonly name: string;
}

type Columns<Fields> = { readonly [Key in keyof Fields]: Fields[Key] & Table & { readonly name: string } };

export const reals = (width = 1): Field<Float64Array> => ({ type: Float64Array, width });
export const shortReals = (width = 1): Field<Float32Array> => ({ type: Float32Array, width });
export const integers = (width = 1): Field<Int32Array> => ({ type: Int32Array, width });
export const bytes = (width = 1): Field<Uint8Array> => ({ type: Uint8Array, width });
export const idOf = (refersTo: string): Field<Int32Array> => ({ type: Int32Array, width: 1, refersTo });
export const derived = <Values extends NumberArray>(field: Field<Values>): Field<Values> => ({
  ...field,
  isDerived: true,
});

export const persistent = <Values extends NumberArray>(field: Field<Values>): Field<Values> => ({
  ...field,
  isPersistent: true,
});
export const storedAs = <Values extends NumberArray>(storedName: string, field: Field<Values>): Field<Values> => ({
  ...field,
  storedName,
});

export function defineTable<Fields extends Record<string, Field>>(
  table: string,
  fields: Fields,
): Table & Columns<Fields> {
  const columns = Object.entries(fields).map(([key, field]) => [
    key,
    { ...field, table, name: `${table}.${field.storedName ?? key}` },
  ]);
  return { ...Object.fromEntries(columns), table } as Table & Columns<Fields>;
}

export function columnsOf(...tables: Table[]): Column[] {
  return tables.flatMap((table) => Object.values(table).filter((value): value is Column => typeof value === 'object'));
}
