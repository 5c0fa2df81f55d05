// This finds the mean pressures at the patches by which the fluid comes and goes.
import { Boundary, Flow, FlowFace } from '../../../components/flow.js';
import { Cell, Face } from '../../../components/mesh.js';
import { isClosed } from '../../../kernels/physics/boundary-flux.js';
import { machOf, totalPressureOf } from '../../../kernels/physics/gas.js';
import type { Reader } from '../../system.js';
import { firstBoundaryFace, type Physics } from '../physics.js';

/** Both are above the free stream's static pressure, and over its dynamic pressure. */
export interface OpeningPressures {
  /** This is the mean by area. */
  readonly cp: number;
  /** This is the mean by mass flow. */
  readonly totalCp: number;
}

/** Returns an entry for each patch, which is undefined if no fluid crosses it. */
export function openingPressures(world: Reader, { conditions, freeStream }: Physics): (OpeningPressures | undefined)[] {
  const owner = world.read(Face.owner);
  const shapes = world.read(Cell.shape);
  const frames = world.read(FlowFace.frame);
  const fluxes = world.read(FlowFace.flux);
  const states = world.read(Flow.state);
  const gradients = world.read(Flow.gradient);
  const limiters = world.read(Flow.limiter);
  const first = firstBoundaryFace(world);
  const sums = conditions.map(() => ({ area: 0, pressure: 0, mass: 0, total: 0 }));
  const state = new Float64Array(5);
  world.read(Boundary.patch).forEach((patch, row) => {
    if (isClosed(conditions[patch]) || conditions[patch].type === 'periodic') return;
    const face = first + row;
    const cell = owner[face];
    for (let variable = 0; variable < 5; variable++) {
      let rise = 0;
      for (let axis = 0; axis < 3; axis++)
        rise += gradients[15 * cell + 3 * variable + axis] * (frames[7 * face + 4 + axis] - shapes[4 * cell + axis]);
      state[variable] = states[5 * cell + variable] + limiters[5 * cell + variable] * rise;
    }
    const own = sums[patch];
    own.area += frames[7 * face + 3];
    own.pressure += frames[7 * face + 3] * (state[4] - freeStream[4]);
    own.mass += Math.abs(fluxes[5 * face]);
    own.total += Math.abs(fluxes[5 * face]) * (totalPressureOf(state, 0) - freeStream[4]);
  });
  const dynamic = 0.5 * machOf(freeStream, 0) ** 2;
  return sums.map(({ area, pressure, mass, total }) =>
    mass > 0 ? { cp: pressure / (area * dynamic), totalCp: total / (mass * dynamic) } : undefined,
  );
}
