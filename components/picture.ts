import { bytes, defineTable, integers, reals } from './table.js';

// What the report page shows. A grade is a value's place on a scale, in one byte. Coordinates are whole steps of a lattice.

export const FaceGrade = defineTable('face', { angleGrade: bytes(), skewnessGrade: bytes() });
export const CellGrade = defineTable('cell', { aspectGrade: bytes() });

/** The histogram of one measure. */
export const Bin = defineTable('bin', { count: integers() });
/** Each chunk's worst faces or cells by one measure. */
export const Worst = defineTable('worst', { id: integers(), value: reals() });

/** The boundary faces, in the mesh's order. The grades are those of the face's cell. */
export const ShownFace = defineTable('shownFace', {
  isWall: bytes(),
  nonOrthogonality: bytes(),
  skewness: bytes(),
  aspectRatio: bytes(),
  layers: bytes(),
});
export const ShownCorner = defineTable('shownCorner', { point: integers() });
export const ShownPoint = defineTable('shownPoint', { position: integers(3) });
/** Rows are the mesh's points: 1 on the boundary, and then the ids among those. */
export const PointShown = defineTable('point', { isShown: integers(), shownId: integers() });
/** One row for each chunk of boundary faces: the bounds of all, and of the walls. */
export const ShownBounds = defineTable('shownBounds', { all: reals(6), walls: reals(6) });

/** A polygon in which a plane meets a cell. */
export const Section = defineTable('section', {
  plane: integers(),
  cell: integers(),
  size: integers(),
  /** An index into `CELL_KINDS`. */
  kind: bytes(),
  cellSize: bytes(),
  nonOrthogonality: bytes(),
  skewness: bytes(),
  aspectRatio: bytes(),
});
/** Along the two axes that follow the plane's own. */
export const SectionCorner = defineTable('sectionCorner', { position: integers(2) });

/** A cell that is no box counts as cut if it is on the wall or on the layers, and else as bent. */
export const CELL_KINDS = ['box', 'bent', 'cut', 'odd layer', 'even layer'] as const;
export const CellKind = { box: 0, bent: 1, cut: 2, oddLayer: 3, evenLayer: 4 } as const;

/** A position on or near the wall, and the boundary face whose cell is nearest. */
export const Sought = defineTable('sought', { position: reals(3), face: integers() });
