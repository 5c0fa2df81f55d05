import { FaceWaves, Flow, FlowFace } from '../../../components/flow.js';
import { Face } from '../../../components/mesh.js';
import { PRANDTL, TURBULENT_PRANDTL } from '../../../kernels/physics/gas.js';
import { LEFT, RIGHT } from '../../../kernels/physics/roe.js';
import { describeWaves, WAVE_LENGTH } from '../../../kernels/physics/waves.js';
import type { System } from '../../system.js';
import { floorSetter } from '../residual/inviscid-fluxes.js';
import { FACE_CHUNK, sidesFor, type Physics } from '../residual/physics.js';

/** Makes the first-order Jacobian of each face's Roe flux (Wang & Chen 2002, eq. 10). */
export const lineariseWaves: System<Physics> = {
  module: import.meta.url,
  name: 'lineariseWaves',
  over: Face,
  chunkSize: FACE_CHUNK,
  reads: [Face.owner, Face.neighbour, FlowFace.frame, Flow.state, Flow.limiter],
  writes: [FaceWaves.waves],
  prepare(access, physics) {
    const owner = access.read(Face.owner);
    const neighbour = access.read(Face.neighbour);
    const frames = access.read(FlowFace.frame);
    const states = access.read(Flow.state);
    const waves = access.write(FaceWaves.waves);
    const sides = sidesFor(physics);
    const setFloor = floorSetter(access, physics, sides);
    return (begin, end) => {
      for (let face = begin; face < end; face++) {
        const left = owner[face];
        const right = neighbour[face] < 0 ? left : neighbour[face];
        for (let variable = 0; variable < 5; variable++) {
          sides[LEFT + variable] = states[5 * left + variable];
          sides[RIGHT + variable] = states[5 * right + variable];
        }
        setFloor(left, right);
        describeWaves(sides, frames, 7 * face, waves, WAVE_LENGTH * face);
      }
    };
  },
};

/** The normal stress is 4/3 of the shear for the same gradient. */
const STRESS_FACTOR = 4 / 3;

export const lineariseDiffusion: System = {
  module: import.meta.url,
  name: 'lineariseDiffusion',
  over: Face,
  chunkSize: FACE_CHUNK,
  reads: [Face.owner, Face.neighbour, FlowFace.conductance, Flow.state, Flow.viscosity],
  writes: [FaceWaves.diffusion],
  prepare(access) {
    const owner = access.read(Face.owner);
    const neighbour = access.read(Face.neighbour);
    const conductances = access.read(FlowFace.conductance);
    const states = access.read(Flow.state);
    const viscosities = access.read(Flow.viscosity);
    const diffusion = access.write(FaceWaves.diffusion);
    return (begin, end) => {
      for (let face = begin; face < end; face++) {
        const left = owner[face];
        const right = neighbour[face] < 0 ? left : neighbour[face];
        const scale = (0.5 * conductances[face]) / Math.min(states[5 * left], states[5 * right]);
        const molecular = viscosities[2 * left] + viscosities[2 * right];
        const eddy = viscosities[2 * left + 1] + viscosities[2 * right + 1];
        diffusion[2 * face] = scale * STRESS_FACTOR * (molecular + eddy);
        diffusion[2 * face + 1] = scale * (molecular / PRANDTL + eddy / TURBULENT_PRANDTL);
      }
    };
  },
};
