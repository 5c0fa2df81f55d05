import { Boundary, Flow, FlowFace } from '../../../components/flow.js';
import type { Column } from '../../../components/table.js';
import { boundaryFlux } from '../../../kernels/physics/boundary-flux.js';
import { eulerFlux, GAMMA } from '../../../kernels/physics/gas.js';
import { RIGHT } from '../../../kernels/physics/roe.js';
import type { Reader } from '../../system.js';
import { firstBoundaryFace, sidesFor, type Physics } from '../residual/physics.js';

export const BOUNDARY_BLOCK: readonly Column[] = [
  FlowFace.frame,
  Flow.state,
  Boundary.patch,
  Boundary.outerState,
  Boundary.friction,
];

const NUDGE = 1e-7;

/**
 * Returns a function that adds a boundary face to its cell's diagonal block. It takes differences, which serve every condition
 * alike. The cell's own flux is taken off, as it is at internal faces: over a closed cell it sums to nothing.
 */
export function boundaryBlocks(
  world: Reader,
  physics: Physics,
  block: Float64Array,
): (cell: number, face: number) => void {
  const frames = world.read(FlowFace.frame);
  const states = world.read(Flow.state);
  const frictions = world.read(Boundary.friction);
  const patches = world.read(Boundary.patch);
  const outerStates = world.read(Boundary.outerState);
  const first = firstBoundaryFace(world);
  const { conditions } = physics;
  const sides = sidesFor(physics);
  const [ownFlux, base, nudged] = [5, 5, 5].map((length) => new Float64Array(length));

  /**
   * Finds the boundary's flux less the cell's own, with one conserved variable perturbed, or none if `column` is -1.
   */
  function findExcess(cell: number, face: number, column: number, excess: Float64Array): void {
    const row = face - first;
    for (let variable = 0; variable < 5; variable++) {
      sides[variable] = states[5 * cell + variable];
      sides[RIGHT + variable] = outerStates[5 * row + variable];
    }
    const share = NUDGE / sides[0];
    if (column === 0) {
      sides[0] += NUDGE;
      for (let at = 1; at < 4; at++) {
        sides[4] += 0.5 * (GAMMA - 1) * NUDGE * sides[at] * sides[at];
        sides[at] -= share * sides[at];
      }
    } else if (column === 4) {
      sides[4] += (GAMMA - 1) * NUDGE;
    } else if (column > 0) {
      sides[4] -= (GAMMA - 1) * NUDGE * sides[column];
      sides[column] += share;
    }
    eulerFlux(sides, frames, 7 * face, ownFlux);
    boundaryFlux(conditions[patches[row]], sides, frames, 7 * face, excess, 0);
    for (let at = 0; at < 5; at++) excess[at] -= ownFlux[at];
    for (let at = 1; at < 4; at++) excess[at] += frictions[row] * frames[7 * face + 3] * sides[at];
  }

  return (cell, face) => {
    findExcess(cell, face, -1, base);
    for (let column = 0; column < 5; column++) {
      findExcess(cell, face, column, nudged);
      for (let row = 0; row < 5; row++) block[5 * row + column] += (nudged[row] - base[row]) / NUDGE;
    }
  };
}
