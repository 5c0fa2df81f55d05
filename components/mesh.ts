import { bytes, defineTable, idOf, integers, reals, shortReals, type Column } from './table.js';

export const Point = defineTable('point', {
  position: reals(3),
  /** SMOOTH, CREASE or CORNER. */
  sharpness: bytes(),
  /** For a crease point on a grid face, the surface halfedge that rises through the face there; else -1. */
  halfedge: integers(),
  /** The crossing that it has been snapped to, or 0. */
  standIn: integers(),
  /** Its id in the ordered mesh. */
  rank: integers(),
});

/** A polygon whose normal leaves its owner. A face of size 0 has been removed. */
export const Face = defineTable('face', {
  start: idOf('facePoint'),
  size: integers(),
  owner: idOf('cell'),
  /** A cell, or on the boundary a negative code: `sideCode(side)`, WALL or `solidCode(solid)`. */
  neighbour: idOf('cell'),
  /** Of a grid face: its normal's axis. */
  axis: bytes(),
  penalty: shortReals(),
});
export const FacePoint = defineTable('facePoint', { point: idOf('point') });

/** A cell of size 0 has been removed. */
export const Cell = defineTable('cell', {
  start: idOf('cellFace'),
  size: integers(),
  /** The Cartesian cell that it came from. */
  leaf: integers(),
  /** 1 unless it is still the plain box of its leaf. */
  shaped: bytes(),
  /** Its layer, counted from 1 at the wall; 0 in the core. */
  layer: bytes(),
  /** Centre x, y, z and volume. */
  shape: reals(4),
  penalty: shortReals(),
  /** A union-find forest of connected cells. */
  region: integers(),
  /** Its id in the ordered mesh, or -1. */
  rank: integers(),
});
export const CellFace = defineTable('cellFace', { face: idOf('face') });

export const SMOOTH = 0;
export const CREASE = 1;
export const CORNER = 2;

/** Sides 0 to 5 of the domain are xMin, xMax, yMin, yMax, zMin, zMax. */
export const sideCode = (side: number): number => -1 - side;
export const WALL = sideCode(6);
/** A wall face whose solid is already known. */
export const solidCode = (solid: number): number => WALL - 1 - solid;
export const isWall = (code: number): boolean => code <= WALL;

export const MESH: readonly Column[] = [
  Point.position,
  Face.start,
  Face.size,
  Face.owner,
  Face.neighbour,
  FacePoint.point,
  Cell.start,
  Cell.size,
  CellFace.face,
];

/** While cells are linked: for each run of faces, the blocks of cells that it touches, as bits; and each block's first link. */
export const FaceRun = defineTable('faceRun', { blocks: integers() });
export const CellBlock = defineTable('cellBlock', { firstLink: integers() });
