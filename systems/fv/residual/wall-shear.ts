import { Boundary, Flow, FlowFace, Turbulence } from '../../../components/flow.js';
import { Face } from '../../../components/mesh.js';
import { FRICTION_PER_K, logLawYPlus, wallGain } from '../../../kernels/physics/k-epsilon.js';
import type { System } from '../../system.js';
import { firstBoundaryFace, type Physics } from './physics.js';

/** Adds the friction of no-slip walls, which are adiabatic: from a linear profile, or with k-ε from the log law. */
export const wallShear: System<Physics> = {
  module: import.meta.url,
  name: 'wallShear',
  over: Boundary,
  reads: [
    Face.owner,
    FlowFace.frame,
    FlowFace.conductance,
    Flow.state,
    Flow.viscosity,
    Turbulence.turbulence,
    Boundary.patch,
  ],
  writes: [FlowFace.flux, Boundary.shear, Boundary.friction],
  prepare(access, { conditions, model }) {
    const owner = access.read(Face.owner);
    const frames = access.read(FlowFace.frame);
    const conductances = access.read(FlowFace.conductance);
    const states = access.read(Flow.state);
    const viscosities = access.read(Flow.viscosity);
    const turbulence = access.read(Turbulence.turbulence);
    const fluxes = access.write(FlowFace.flux);
    const shears = access.write(Boundary.shear);
    const frictions = access.write(Boundary.friction);
    const patches = access.read(Boundary.patch);
    const first = firstBoundaryFace(access);
    return (begin, end) => {
      for (let row = begin; row < end; row++) {
        if (conditions[patches[row]].type !== 'wall') continue;
        const face = first + row;
        const cell = owner[face];
        const at = 7 * face;
        const own = 5 * cell;
        const linear = (viscosities[2 * cell] * conductances[face]) / frames[at + 3];
        const normal =
          states[own + 1] * frames[at] + states[own + 2] * frames[at + 1] + states[own + 3] * frames[at + 2];
        let friction = linear;
        if (model === 'k-epsilon') {
          const squared = states[own + 1] ** 2 + states[own + 2] ** 2 + states[own + 3] ** 2 - normal * normal;
          const yStar = (states[own] * FRICTION_PER_K * Math.sqrt(turbulence[2 * cell])) / linear;
          // In a thick cell k alone would take the whole wall's length to grow from the free stream's.
          friction *= wallGain(Math.max(yStar, logLawYPlus((states[own] * Math.sqrt(Math.max(0, squared))) / linear)));
        }
        frictions[row] = friction;
        for (let axis = 0; axis < 3; axis++) {
          shears[3 * row + axis] = friction * (states[own + 1 + axis] - normal * frames[at + axis]);
          fluxes[5 * face + 1 + axis] += frames[at + 3] * shears[3 * row + axis];
        }
      }
    };
  },
};
