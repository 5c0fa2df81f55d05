// These functions use the wall law for the velocity and ν̃ in the cells nearest a wall.
import { FlowFace, Turbulence } from '../../../components/flow.js';
import { Cell, Face } from '../../../components/mesh.js';
import type { Column } from '../../../components/table.js';
import { Forcing, FORCING_LENGTH, FRICTION_VELOCITY, NearWall, NU } from '../../../components/wall.js';
import type { int } from '../../../kernels/basic/subset.js';
import { machOf } from '../../../kernels/physics/gas.js';
import { KAPPA } from '../../../kernels/physics/turbulence.js';
import { uPlus, uPlusSlope } from '../../../kernels/physics/wall-laws.js';
import type { Reader, System } from '../../system.js';
import { firstBoundaryFace, type Physics } from '../physics.js';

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

/**
 * The paper's viscous fluxes read a cut cell's velocity and its gradient from the wall function (Kleb et al. 2024,
 * figure 2). This puts them in place of the cell's own, in that side's row, as the straight profile that is right at the
 * recentred point of the face.
 */
export function readCutCellProfile(
  world: Reader,
  cell: int,
  face: int,
  states: Float64Array,
  gradients: Float64Array,
  side: int,
): void {
  const shapes = world.read(Cell.shape);
  const owner = world.read(Face.owner);
  const frames = world.read(FlowFace.frame);
  const distances = world.read(NearWall.wallDistance);
  const aways = world.read(NearWall.away);
  const nearest = world.read(NearWall.nearestWall);
  const forcings = world.read(Forcing.forcing);
  const heights = world.read(Forcing.forcingHeight);
  const first = firstBoundaryFace(world);
  const row = nearest[cell];
  if (row < 0 || owner[first + row] !== cell) return;
  let toFace = 0.0;
  let depth = 0.0;
  let tilt = 0.0;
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
    states[5 * side + 1 + part] = forcings[own + part] * perSpeed * share;
    for (let axis = 0; axis < 3; axis++)
      gradients[15 * side + 3 + 3 * part + axis] = forcings[own + part] * perSpeed * slope * aways[3 * cell + axis];
  }
}

export const RAISED_CHI: readonly Column[] = [NearWall.nearestWall, Forcing.forcing, Forcing.forcingHeight];

/** The χ beneath a forcing point stays over this fraction of the wall law's χ at that point. */
const MIN_CHI_SHARE = 0.5;

/**
 * Returns the χ of the eddy viscosity in or beside a cell. Beneath a forcing point it is
 * multiplied by the eddy-viscosity factor, and also kept smoothly over a fraction of the wall law's: where ν̃ has not
 * grown yet, the law's shear would else push the wall's cell backward.
 */
export function raisedChi(world: Reader, cell: int, chi: number, eddyFactor: number): number {
  const nearest = world.read(NearWall.nearestWall);
  const forcings = world.read(Forcing.forcing);
  const heights = world.read(Forcing.forcingHeight);
  const row = nearest[cell];
  const own = chi > 0 ? eddyFactor * chi * (eddyFactor * chi) : 0.0;
  const least =
    ((MIN_CHI_SHARE * KAPPA * heights[row] * forcings[FORCING_LENGTH * row + FRICTION_VELOCITY]) /
      forcings[FORCING_LENGTH * row + NU]) **
    2;
  return Math.sqrt(Math.sqrt(own * own + least * least));
}

/** A usual friction velocity is this fraction of the stream's speed. */
const FRICTION = 0.04;
/** A thick boundary layer is this fraction of the body's length. */
const THICKNESS = 0.02;

/**
 * Starts ν̃ near the walls at a boundary layer's κ uτ d. From the free stream's value it takes many steps to grow, and
 * until it has, the layer is laminar and unstable. Too much of it only decays.
 */
export const seedNuTilde: System<{ readonly physics: Physics; readonly length: number }> = {
  module: import.meta.url,
  name: 'seedEddies',
  over: Cell,
  reads: [NearWall.wallDistance],
  writes: [Turbulence.turbulence],
  prepare(access, { physics, length }) {
    const distances = access.read(NearWall.wallDistance);
    const values = access.write(Turbulence.turbulence);
    const slope = (KAPPA * FRICTION * machOf(physics.freeStream, 0)) / physics.sa!.unit;
    return (begin, end) => {
      for (let cell = begin; cell < end; cell++)
        values[2 * cell] += slope * distances[cell] * Math.max(0, 1 - distances[cell] / (THICKNESS * length)) ** 2;
    };
  },
};
