import { Flow, Turbulence } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { C_MU } from '../../../kernels/physics/k-epsilon.js';
import type { System } from '../../system.js';

/**
 * This is Durbin's bound on the eddy viscosity, over ρk/S. It stops the false growth of k at stagnation points and
 * shocks.
 */
const REALISABLE = 0.6 / Math.sqrt(3);
const MOST_VISCOSITY_RATIO = 1e5;

/** Leaves in `strain[0]` the square of the strain rate, 2 Sij Sij, with the dilatation taken out. */
export function measureStrain(gradients: Float64Array, cell: number, strain: Float64Array): void {
  const at = 15 * cell + 3;
  const xx = gradients[at];
  const yy = gradients[at + 4];
  const zz = gradients[at + 8];
  const xy = gradients[at + 1] + gradients[at + 3];
  const xz = gradients[at + 2] + gradients[at + 6];
  const yz = gradients[at + 5] + gradients[at + 7];
  strain[0] = (2 / 3) * ((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) + xy * xy + xz * xz + yz * yz;
}

export const eddyViscosities: System = {
  module: import.meta.url,
  name: 'eddyViscosities',
  over: Cell,
  reads: [Flow.state, Flow.gradient, Turbulence.turbulence],
  writes: [Flow.viscosity],
  prepare(access) {
    const states = access.read(Flow.state);
    const gradients = access.read(Flow.gradient);
    const turbulence = access.read(Turbulence.turbulence);
    const viscosities = access.write(Flow.viscosity);
    const strain = new Float64Array(1);
    return (begin, end) => {
      for (let cell = begin; cell < end; cell++) {
        measureStrain(gradients, cell, strain);
        const k = turbulence[2 * cell];
        const time = Math.min((C_MU * k) / turbulence[2 * cell + 1], REALISABLE / Math.sqrt(strain[0]));
        viscosities[2 * cell + 1] = Math.min(states[5 * cell] * k * time, MOST_VISCOSITY_RATIO * viscosities[2 * cell]);
      }
    };
  },
};
