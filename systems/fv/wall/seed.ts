import { Turbulence } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { NearWall } from '../../../components/wall.js';
import { machOf } from '../../../kernels/physics/gas.js';
import { KAPPA } from '../../../kernels/physics/k-epsilon.js';
import type { System } from '../../system.js';
import type { Physics } from '../residual/physics.js';

/** A usual friction velocity is this fraction of the stream's speed. */
const FRICTION = 0.04;
/** A thick boundary layer is this fraction of the body's length. */
const THICKNESS = 0.02;

/**
 * Starts ν̃ near the walls at a boundary layer's κ uτ d. From the free stream's value it takes many steps to grow, and until it has,
 * the layer is laminar and unstable. Too much of it only decays.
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
