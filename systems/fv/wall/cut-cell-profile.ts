import { FlowFace } from '../../../components/flow.js';
import { Cell, Face } from '../../../components/mesh.js';
import type { Column } from '../../../components/table.js';
import { Forcing, FORCING_LENGTH, FRICTION_VELOCITY, NearWall, NU } from '../../../components/wall.js';
import { uPlus, uPlusSlope } from '../../../kernels/physics/wall-laws.js';
import type { Reader } from '../../system.js';
import { firstBoundaryFace, type Physics } from '../residual/physics.js';

export const CUT_CELL_PROFILE: readonly Column[] = [
  Cell.shape,
  Face.owner,
  FlowFace.frame,
  NearWall.wallDistance,
  NearWall.away,
  NearWall.nearestWall,
  Forcing.forcing,
  Forcing.forcingHeight,
];

export const readsCutCellProfile = ({ sa }: Physics): boolean => sa !== undefined && sa.isPaper && sa.wall !== 'stress';

/**
 * The paper's viscous fluxes read a cut cell's velocity and its gradient from the wall function (Kleb et al. 2024, figure 2). Returns a
 * function that puts them in place of the cell's own, as the straight profile that is right at the recentred point of the face.
 */
export function cutCellProfiles(
  world: Reader,
): (cell: number, face: number, velocity: Float64Array, gradient: number) => void {
  const shapes = world.read(Cell.shape);
  const owner = world.read(Face.owner);
  const frames = world.read(FlowFace.frame);
  const distances = world.read(NearWall.wallDistance);
  const aways = world.read(NearWall.away);
  const nearest = world.read(NearWall.nearestWall);
  const forcings = world.read(Forcing.forcing);
  const heights = world.read(Forcing.forcingHeight);
  const first = firstBoundaryFace(world);
  return (cell, face, values, gradient) => {
    const row = nearest[cell];
    if (row < 0 || owner[first + row] !== cell) return;
    let toFace = 0;
    let depth = 0;
    let tilt = 0;
    for (let axis = 0; axis < 3; axis++) {
      const offset = frames[7 * face + 4 + axis] - shapes[4 * cell + axis];
      toFace += aways[3 * cell + axis] * offset;
      depth += frames[7 * face + axis] * offset;
      tilt += aways[3 * cell + axis] * frames[7 * face + axis];
    }
    const own = FORCING_LENGTH * row;
    const perLength = Math.max(1e-9 / heights[row], forcings[own + FRICTION_VELOCITY] / forcings[own + NU]);
    const rise = toFace - depth * tilt;
    const perSpeed = 1 / uPlus(perLength * heights[row]);
    const slope = perLength * uPlusSlope(perLength * Math.max(0, distances[cell] + toFace));
    const share = uPlus(perLength * Math.max(0, distances[cell] + rise)) - slope * rise;
    for (let part = 0; part < 3; part++) {
      values[part] = forcings[own + part] * perSpeed * share;
      for (let axis = 0; axis < 3; axis++)
        values[gradient + 3 * part + axis] = forcings[own + part] * perSpeed * slope * aways[3 * cell + axis];
    }
  };
}
