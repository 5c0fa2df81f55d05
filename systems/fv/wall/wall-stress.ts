// Each of these systems adds the friction of the no-slip walls, and leaves in `Boundary.friction` how fast it grows
// with the speed.
import { Boundary, Flow, FlowFace } from '../../../components/flow.js';
import { Cell, Face } from '../../../components/mesh.js';
import {
  ANALYTIC,
  DENSITY,
  Forcing,
  FORCING_LENGTH,
  FRICTION_VELOCITY,
  NU,
  WallOde,
  WHOLE,
} from '../../../components/wall.js';
import type { int } from '../../../kernels/basic/subset.js';
import { slipUPlus, uPlusSlope, wallLaw } from '../../../kernels/physics/wall-laws.js';
import type { CompiledSystem, Reader, System } from '../../system.js';
import { firstBoundaryFace, patchesOfType, WALL_CHUNK, type Physics } from '../physics.js';
import type { Scheme } from '../scheme.js';
import { findOdeInputs, ODE_INPUTS } from './odes.js';

/** The ODE is not solved again for each of GMRES's products: its last solution is extrapolated linearly. */
function excessAt(world: Reader, scheme: Scheme, row: int): number {
  const lastInputs = world.read(WallOde.inputs);
  const excesses = world.read(WallOde.excess);
  const inputs = new Float64Array(4);
  findOdeInputs(world, scheme, row, inputs);
  let excess = excesses[5 * row];
  for (let at = 0, count = world.read(WallOde.odeLevel)[row] === WHOLE ? 4 : 2; at < count; at++)
    excess += excesses[5 * row + 1 + at] * (inputs[at] - lastInputs[4 * row + at]);
  return excess;
}

/**
 * Takes the stress from the forcing points. For the stress-equivalent model this is its Robin condition, with the slip
 * velocity read from its own profile. No energy passes: by Kleb et al. 2024, eq. 10, the heat flux cancels the work of
 * the slip.
 */
export const wallFunctionStress: CompiledSystem<Scheme> = {
  module: import.meta.url,
  name: 'wallFunctionStress',
  over: Boundary,
  chunkSize: WALL_CHUNK,
  reads: [...ODE_INPUTS, FlowFace.frame, WallOde.odeLevel, WallOde.inputs, WallOde.excess],
  writes: [FlowFace.flux, Boundary.shear, Boundary.friction],
  run(access, begin, end, scheme) {
    const frames = access.read(FlowFace.frame);
    const first = firstBoundaryFace(access);
    const sizes = access.read(Forcing.probeSize);
    const forcings = access.read(Forcing.forcing);
    const heights = access.read(Forcing.forcingHeight);
    const levels = access.read(WallOde.odeLevel);
    const tangents = access.read(WallOde.tangent);
    const fluxes = access.write(FlowFace.flux);
    const shears = access.write(Boundary.shear);
    const frictions = access.write(Boundary.friction);
    const { wallChi } = scheme;
    for (let row = begin; row < end; row++) {
      if (sizes[row] === 0) continue;
      const own = FORCING_LENGTH * row;
      const speedUnit = forcings[own + NU] / heights[row];
      const yPlus = Math.max(1e-9, forcings[own + FRICTION_VELOCITY] / speedUnit);
      const speedPlus = wallLaw(yPlus, wallChi);
      const perSpeed = (forcings[own + DENSITY] * speedUnit * yPlus) / speedPlus;
      const excess =
        levels[row] === ANALYTIC
          ? 0.0
          : forcings[own + DENSITY] * speedUnit * speedUnit * excessAt(access, scheme, row);
      frictions[row] = (2 * perSpeed * speedPlus) / (speedPlus + yPlus * uPlusSlope(yPlus, wallChi));
      for (let axis = 0; axis < 3; axis++) {
        shears[3 * row + axis] = perSpeed * forcings[own + axis] + excess * tangents[3 * row + axis];
        fluxes[5 * (first + row) + 1 + axis] += frames[7 * (first + row) + 3] * shears[3 * row + axis];
      }
    }
  },
};

/**
 * Applies the Robin condition of Kleb et al. 2024, eqs. 7 and 8, as the paper has it: the slip velocity is the cell's,
 * extrapolated by its gradient.
 */
export const slipStress: System<Physics> = {
  module: import.meta.url,
  name: 'slipStress',
  over: Boundary,
  reads: [
    Face.owner,
    Cell.shape,
    FlowFace.frame,
    FlowFace.conductance,
    Flow.state,
    Flow.gradient,
    Flow.viscosity,
    Boundary.patch,
    Boundary.wallVelocity,
  ],
  writes: [FlowFace.flux, Boundary.shear, Boundary.friction],
  prepare(access, physics) {
    const owner = access.read(Face.owner);
    const shapes = access.read(Cell.shape);
    const frames = access.read(FlowFace.frame);
    const states = access.read(Flow.state);
    const gradients = access.read(Flow.gradient);
    const patches = access.read(Boundary.patch);
    const fluxes = access.write(FlowFace.flux);
    const shears = access.write(Boundary.shear);
    const frictions = access.write(Boundary.friction);
    const first = firstBoundaryFace(access);
    const isWall = patchesOfType(physics, 'wall');
    const wallVelocities = access.read(Boundary.wallVelocity);
    const slip = new Float64Array(3);
    const drag = slipUPlus(0, physics.sa!.wallChi) ** -2;
    return (begin, end) => {
      for (let row = begin; row < end; row++) {
        if (!isWall[patches[row]]) continue;
        const cell = owner[first + row];
        const at = 7 * (first + row);
        let normal = 0;
        let squared = 0;
        for (let part = 0; part < 3; part++) {
          slip[part] = states[5 * cell + 1 + part] - wallVelocities[3 * row + part];
          for (let axis = 0; axis < 3; axis++)
            slip[part] +=
              gradients[15 * cell + 3 + 3 * part + axis] * (frames[at + 4 + axis] - shapes[4 * cell + axis]);
          normal += slip[part] * frames[at + part];
        }
        for (let axis = 0; axis < 3; axis++) squared += (slip[axis] -= normal * frames[at + axis]) ** 2;
        const perSpeed = drag * states[5 * cell] * Math.sqrt(squared);
        frictions[row] = 2 * perSpeed;
        for (let axis = 0; axis < 3; axis++) {
          shears[3 * row + axis] = perSpeed * slip[axis];
          fluxes[5 * (first + row) + 1 + axis] += frames[at + 3] * shears[3 * row + axis];
        }
      }
    };
  },
};
