import type { Column } from '../../../components/table.js';
import { Forcing, FORCING_LENGTH, FRICTION_VELOCITY, NearWall, NU } from '../../../components/wall.js';
import { KAPPA } from '../../../kernels/physics/k-epsilon.js';
import type { Reader } from '../../system.js';

export const RAISED_CHI: readonly Column[] = [NearWall.nearestWall, Forcing.forcing, Forcing.forcingHeight];

/** The χ beneath a forcing point stays over this fraction of the wall law's χ at that point. */
const LEAST_CHI_SHARE = 0.5;

/**
 * Returns a function that gives the χ of the eddy viscosity in or beside a cell. Beneath a forcing point it is
 * multiplied by the eddy-viscosity factor, and also kept smoothly over a fraction of the wall law's: where ν̃ has not
 * grown yet, the law's shear would else push the wall's cell backward.
 */
export function raisedChi(world: Reader): (cell: number, chi: number, eddyFactor: number) => number {
  const nearest = world.read(NearWall.nearestWall);
  const forcings = world.read(Forcing.forcing);
  const heights = world.read(Forcing.forcingHeight);
  return (cell, chi, eddyFactor) => {
    const row = nearest[cell];
    const own = chi > 0 ? eddyFactor * chi * (eddyFactor * chi) : 0;
    const least =
      ((LEAST_CHI_SHARE * KAPPA * heights[row] * forcings[FORCING_LENGTH * row + FRICTION_VELOCITY]) /
        forcings[FORCING_LENGTH * row + NU]) **
      2;
    return Math.sqrt(Math.sqrt(own * own + least * least));
  };
}
