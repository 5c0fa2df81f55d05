// This is the entry point "hexcut/ecs", for a user's own components and systems. Every worker imports it, so it is
// small.
/// <reference types="node" preserve="true" />
import * as mesh from '../components/mesh.js';
import type { Column } from '../components/table.js';
import type * as systems from '../systems/system.js';

export { bytes, defineTable, idOf, integers, reals, shortReals } from '../components/table.js';
export type { Column, NumberArray, Table } from '../components/table.js';
export type { Tag } from '../components/tags.js';
export type { Kernel } from '../systems/system.js';

// Compiled code needs appenders that know their column's type. Users' systems have these plainer forms.
export interface Appender extends systems.Appender {}
/** A system may touch only the columns that it declared. */
export interface Access extends systems.Writer {
  append(column: Column): Appender;
}
export interface System<Settings = void> extends systems.SystemDeclaration {
  /** It is called once a pass on each thread; the kernel captures its columns. */
  prepare(access: Access, settings: Settings): systems.Kernel;
}

const only = <Source extends { readonly table: string }, Key extends keyof Source>(
  source: Source,
  ...keys: Key[]
): Pick<Source, Key | 'table'> =>
  Object.fromEntries([...keys, 'table' as const].map((key) => [key, source[key]])) as Pick<Source, Key | 'table'>;

// These are the columns of the finished mesh. docs/library.md explains them.
export const Point = only(mesh.Point, 'position');
export const Face = only(mesh.Face, 'start', 'size', 'owner', 'neighbour');
export const FacePoint = only(mesh.FacePoint, 'point');
export const Cell = only(mesh.Cell, 'start', 'size', 'shape');
export const CellFace = only(mesh.CellFace, 'face');
export const { isWall } = mesh;
