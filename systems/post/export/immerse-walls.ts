// This finds the hydrostatics of a mesh's walls, for a ship's report.
import { compiled, type int } from '../../../kernels/basic/subset.js';
import type { Vector } from '../../../kernels/basic/vector.js';
import { Hydrostatics, type HydrostaticTotals, type Water } from '../../../kernels/physics/hydrostatics.js';
import type { Reader } from '../../system.js';
import { meshView } from '../../views.js';

export const immerseWalls = compiled(
  'immerseWalls',
  (world: Reader, walls: readonly { startFace: int; faces: int }[], { origin, normals }: Water): HydrostaticTotals => {
    const { position, facePoint, faceStart, faceSize } = meshView(world);
    const sums = new Hydrostatics(origin, normals);
    const unmoved: Vector = [0, 0, 0];
    for (const { startFace, faces } of walls)
      for (let face = startFace; face < startFace + faces; face++)
        sums.add(position, facePoint, faceStart[face], faceStart[face] + faceSize[face], unmoved, -1);
    return sums.totals;
  },
);
