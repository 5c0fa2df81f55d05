import { bytes, defineTable, derived, idOf, integers, reals } from './table.js';

/** Cells as VTK stores them. Each `end` is the offset just past the cell's run; `facesEnd` is -1 for a hexahedron. */
export const VtkCell = defineTable('vtkCell', {
  type: bytes(),
  pointsEnd: idOf('vtkPoint'),
  facesEnd: idOf('vtkFace'),
});
export const VtkPoint = defineTable('vtkPoint', { point: integers() });
/** For each polyhedron: its number of faces, then each face's number of points and the points. */
export const VtkFace = defineTable('vtkFace', { word: integers() });

/** Each face's start and then the total, as OpenFOAM stores them. */
export const FaceOffset = defineTable('faceOffset', { offset: integers() });

/** A flow's fields, one after another: as one column, they fit the memory that the implicit operator has left. */
export const FieldValue = defineTable('fieldValue', { value: derived(reals()) });

/** The share of each cell's height that is under a level. */
export const Immersed = defineTable('cell', { immersedShare: reals() });
