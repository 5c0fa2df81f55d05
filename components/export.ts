// These tables hold a mesh and its fields in the forms that the output files need.
import { bytes, defineTable, derived, idOf, integers, reals } from './table.js';

/**
 * Cells are stored as VTK stores them. Each `end` is the offset just past the cell's run; `facesEnd` is -1 for a
 * hexahedron.
 */
export const VtkCell = defineTable('vtkCell', {
  type: bytes(),
  pointsEnd: idOf('vtkPoint'),
  facesEnd: idOf('vtkFace'),
});
export const VtkPoint = defineTable('vtkPoint', { point: integers() });
/** Each polyhedron stores its number of faces, and then each face's number of points and the points. */
export const VtkFace = defineTable('vtkFace', { word: integers() });

/** Each face's start is followed at the end by the total, as OpenFOAM stores them. */
export const FaceOffset = defineTable('faceOffset', { offset: integers() });

/**
 * A flow's fields lie one after another in one column, so that they fit the memory that the implicit operator has
 * freed.
 */
export const FieldValue = defineTable('fieldValue', { value: derived(reals()) });

/** Each cell holds the fraction of its height that is under a level. */
export const Immersed = defineTable('cell', { immersedShare: reals() });
