// Each of these systems adds the friction of the no-slip walls, and leaves in `Boundary.friction` how fast it grows
// with the speed.
import { Boundary, Flow, FlowFace } from '../../../components/flow.js';
import { Cell, Face } from '../../../components/mesh.js';
import {
  DENSITY,
  Forcing,
  FORCING_LENGTH,
  FRICTION_VELOCITY,
  NU,
  OdeLevel,
  WallOde,
} from '../../../components/wall.js';
import { slipUPlus, uPlusSlope, wallLaw } from '../../../kernels/physics/wall-laws.js';
import type { System } from '../../system.js';
import { firstBoundaryFace, patchesOfType, type Physics } from '../physics.js';
import { ODE_INPUTS, odeInputFinder } from './odes.js';

/**
 * Takes the stress from the forcing points. For the stress-equivalent model this is its Robin condition, with the slip
 * velocity read from its own profile. No energy passes: by Kleb et al. 2024, eq. 10, the heat flux cancels the work of
 * the slip.
 */
export const wallFunctionStress: System<Physics> = {
  module: import.meta.url,
  name: 'wallFunctionStress',
  over: Boundary,
  reads: [...ODE_INPUTS, FlowFace.frame, WallOde.odeLevel, WallOde.inputs, WallOde.excess],
  writes: [FlowFace.flux, Boundary.shear, Boundary.friction],
  prepare(access, physics) {
    const frames = access.read(FlowFace.frame);
    const first = firstBoundaryFace(access);
    const sizes = access.read(Forcing.probeSize);
    const forcings = access.read(Forcing.forcing);
    const heights = access.read(Forcing.forcingHeight);
    const levels = access.read(WallOde.odeLevel);
    const tangents = access.read(WallOde.tangent);
    const lastInputs = access.read(WallOde.inputs);
    const excesses = access.read(WallOde.excess);
    const fluxes = access.write(FlowFace.flux);
    const shears = access.write(Boundary.shear);
    const frictions = access.write(Boundary.friction);
    const inputs = new Float64Array(4);
    const { wallChi } = physics.sa!;
    const findInputs = odeInputFinder(access, physics, inputs);

    /** The ODE is not solved again for each of GMRES's products: its last solution is extrapolated linearly. */
    function excessAt(row: number): number {
      findInputs(row);
      let excess = excesses[5 * row];
      for (let at = 0; at < (levels[row] === OdeLevel.whole ? 4 : 2); at++)
        excess += excesses[5 * row + 1 + at] * (inputs[at] - lastInputs[4 * row + at]);
      return excess;
    }

    return (begin, end) => {
      for (let row = begin; row < end; row++) {
        if (sizes[row] === 0) continue;
        const own = FORCING_LENGTH * row;
        const speedUnit = forcings[own + NU] / heights[row];
        const yPlus = Math.max(1e-9, forcings[own + FRICTION_VELOCITY] / speedUnit);
        const speedPlus = wallLaw(yPlus, wallChi);
        const perSpeed = (forcings[own + DENSITY] * speedUnit * yPlus) / speedPlus;
        const excess =
          levels[row] === OdeLevel.analytic ? 0 : forcings[own + DENSITY] * speedUnit * speedUnit * excessAt(row);
        frictions[row] = (2 * perSpeed * speedPlus) / (speedPlus + yPlus * uPlusSlope(yPlus, wallChi));
        for (let axis = 0; axis < 3; axis++) {
          shears[3 * row + axis] = perSpeed * forcings[own + axis] + excess * tangents[3 * row + axis];
          fluxes[5 * (first + row) + 1 + axis] += frames[7 * (first + row) + 3] * shears[3 * row + axis];
        }
      }
    };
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
