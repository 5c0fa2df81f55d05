// This file finds what constraint patches (empty, wedge, symmetryPlane and cyclic) tell the validator. The tolerances
// here and in the checks are those at which checkMesh v2412 changes its verdict.
import { add, AXES, byAxis, dominantAxis, scale, unit, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import type { Cyclic } from '../../../kernels/geometry/cyclic-pair.js';
import { AREA_VECTOR, MeasuredFaces, type FaceMesh } from '../../../kernels/geometry/measured-faces.js';

export interface FaceRange {
  readonly startFace: number;
  readonly faces: number;
}

export interface ConstraintPatches {
  readonly empties: readonly FaceRange[];
  readonly wedges: readonly FaceRange[];
  readonly symmetryPlanes: readonly FaceRange[];
  readonly cyclics: readonly Cyclic[];
}

export interface Constraints {
  /** These are the directions of the `empty` patches: one in 2D, and two in 1D. */
  readonly emptyAxes: readonly number[];
  /** These directions do not count toward aspect ratio: the wedges' if there are any, or else the empty ones. */
  readonly flatAxes: readonly number[];
  /** They are left out for hexcut's own meshes, whose constraint patches are sides of the domain and so exact. */
  readonly patches?: ConstraintPatches;
}

/** A smaller component of a unit vector counts as none. */
export const MIN_COMPONENT = 1e-6;

/** `flatAxis` is the direction in which a 2D mesh is one cell thick, or negative in 3D. */
export function extrudedAlong(flatAxis: number): Constraints {
  const axes = flatAxis < 0 ? [] : [flatAxis];
  return { emptyAxes: axes, flatAxes: axes };
}

export function constraintsOf(mesh: FaceMesh, patches: ConstraintPatches): Constraints {
  const geometry = new MeasuredFaces(mesh);
  const projectedAreas = patches.empties
    .map((patch) => sumOver(geometry, patch, (area) => byAxis((axis) => Math.abs(area[axis]))))
    .reduce(add, [0, 0, 0]);
  const emptyAxes = AXES.filter((axis) => unit(projectedAreas)[axis] > MIN_COMPONENT);
  const wedgeAxes = new Set(patches.wedges.map((patch) => dominantAxis(meanNormal(geometry, patch))));
  return { emptyAxes, flatAxes: wedgeAxes.size > 0 ? [...wedgeAxes] : emptyAxes, patches };
}

export const areaVectorOf = (geometry: MeasuredFaces, face: number): Vector =>
  vectorAt(geometry.faces.subarray(geometry.measureFace(face) + AREA_VECTOR), 0);

/** Returns the mean of the faces' unit normals, whatever their areas. */
export const meanNormal = (geometry: MeasuredFaces, patch: FaceRange): Vector =>
  scale(sumOver(geometry, patch, unit), 1 / patch.faces);

function sumOver(geometry: MeasuredFaces, { startFace, faces }: FaceRange, term: (area: Vector) => Vector): Vector {
  let sum: Vector = [0, 0, 0];
  for (let face = startFace; face < startFace + faces; face++) sum = add(sum, term(areaVectorOf(geometry, face)));
  return sum;
}
