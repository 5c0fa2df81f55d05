import { bytes, defineTable, integers, reals } from './table.js';

// These tables hold what the report page shows. A grade is a value quantised to one byte. Coordinates are whole steps
// of a lattice.

export const FaceGrade = defineTable('face', { angleGrade: bytes(), skewnessGrade: bytes() });
export const CellGrade = defineTable('cell', { aspectGrade: bytes() });

/** These are the bins of one quality measure's histogram. */
export const Bin = defineTable('bin', { count: integers() });
/** Each chunk lists its worst faces or cells by one measure. */
export const Worst = defineTable('worst', { id: integers(), value: reals() });

/** Rows are the boundary faces, in the mesh's order. The grades are those of the face's cell. */
export const ShownFace = defineTable('shownFace', {
  isWall: bytes(),
  nonOrthogonality: bytes(),
  skewness: bytes(),
  aspectRatio: bytes(),
  layers: bytes(),
});
export const ShownCorner = defineTable('shownCorner', { point: integers() });
export const ShownPoint = defineTable('shownPoint', { position: integers(3) });
/** Rows are the mesh's points. A boundary point has `isShown` 1, and an id among the boundary points. */
export const PointShown = defineTable('point', { isShown: integers(), shownId: integers() });
/** Each chunk of boundary faces has one row, with the bounds of all its faces and of its walls. */
export const ShownBounds = defineTable('shownBounds', { all: reals(6), walls: reals(6) });

/** A section is a polygon in which a plane meets a cell. */
export const Section = defineTable('section', {
  plane: integers(),
  cell: integers(),
  size: integers(),
  /** This is an index into `CELL_KINDS`. */
  kind: bytes(),
  cellSize: bytes(),
  nonOrthogonality: bytes(),
  skewness: bytes(),
  aspectRatio: bytes(),
});
/** Positions are along the two axes that follow the plane's own. */
export const SectionCorner = defineTable('sectionCorner', { position: integers(2) });

/** A cell that is no box counts as cut if it is on the wall or on the layers, and else as deformed. */
export const CELL_KINDS = ['box', 'deformed', 'cut', 'odd layer', 'even layer'] as const;
export const CellKind = { box: 0, deformed: 1, cut: 2, oddLayer: 3, evenLayer: 4 } as const;

/** Each row holds a position on or near the wall, and the boundary face whose cell is nearest. */
export const Sought = defineTable('sought', { position: reals(3), face: integers() });
