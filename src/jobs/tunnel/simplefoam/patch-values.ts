// This file writes a condition that has its own value on each face of a patch.
import { cross, mean, subtract, sumOf, unit, vectorAt, type Vector } from '../../../../kernels/basic/vector.js';
import type { FoamCondition } from '../../../formats/foam/field.js';
import type { Patch, PolyMesh } from '../../../formats/mesh/poly-mesh.js';

interface PatchFace {
  readonly corners: readonly Vector[];
  /** This is the mean of the corners. */
  readonly centre: Vector;
  readonly normal: Vector;
}

export const facesOf = ({ points, faceOffsets, facePoints }: PolyMesh, { startFace, faces }: Patch): PatchFace[] =>
  Array.from({ length: faces }, (_, index) => {
    const loop = facePoints.subarray(faceOffsets[startFace + index], faceOffsets[startFace + index + 1]);
    const corners = Array.from(loop, (point) => vectorAt(points, point));
    const centre = mean(corners);
    const arms = corners.map((corner) => subtract(corner, centre));
    return { corners, centre, normal: unit(sumOf(arms.map((arm, at) => cross(arms.at(at - 1)!, arm)))) };
  });

export const valueOfEach = (values: readonly (number | Vector)[]): FoamCondition => ({
  type: 'fixedValue',
  value: Float64Array.from(values.flat()),
});
