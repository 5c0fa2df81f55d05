// This is the entry point "hexcut/ecs", for a user's own components and systems. Every worker imports it, so it is
// small.
/// <reference types="node" preserve="true" />
import * as mesh from '../components/mesh.js';

export { bytes, defineTable, idOf, integers, reals, shortReals } from '../components/table.js';
export type { Column, NumberArray, Table } from '../components/table.js';
export type { Tag } from '../components/tags.js';
export type { Access, Appender, Kernel, System } from '../systems/system.js';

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
