import { Flow, Turbulence } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { Elimination } from '../../../components/newton.js';
import type { Column } from '../../../components/table.js';
import { identity } from '../../../kernels/basic/lists.js';
import { GAMMA } from '../../../kernels/physics/gas.js';
import type { Reader, World } from '../../system.js';
import type { Physics } from '../residual/physics.js';

/** A cell's variables are its state's five, and then the scaled ν̃. Its equations are numbered alike. */
export const EDDY = 5;
export const VARIABLES = 6;

/** Returns the variables that Newton's method solves for. A 2D flow has no velocity along its flat axis. */
export const unknownsOf = ({ sa, flatAxis = NaN }: Physics): Int32Array =>
  Int32Array.from(
    [0, 1, 2, 3, 4, EDDY].filter((variable) => variable !== 1 + flatAxis && (sa !== undefined || variable !== EDDY)),
  );

export const kindOf = ({ flatAxis }: Physics): 'solid' | 'planar' => (flatAxis === undefined ? 'solid' : 'planar');

export const STATES: readonly Column[] = [Flow.state, Turbulence.turbulence];
export const RESIDUALS: readonly Column[] = [Flow.residual, Turbulence.turbulenceResidual, Flow.area];

/** Returns a function that copies a cell's variables into `values`. */
export function stateReader(world: Reader, values: Float64Array): (cell: number) => void {
  const states = world.read(Flow.state);
  const turbulence = world.read(Turbulence.turbulence);
  return (cell) => {
    for (let variable = 0; variable < EDDY; variable++) values[variable] = states[5 * cell + variable];
    values[EDDY] = turbulence[2 * cell];
  };
}

/** Returns a function that copies a cell's residuals over its area into `values`. */
export function scaledResidualReader(world: Reader, values: Float64Array): (cell: number) => void {
  const residuals = world.read(Flow.residual);
  const turbulence = world.read(Turbulence.turbulenceResidual);
  const areas = world.read(Flow.area);
  return (cell) => {
    const perArea = 1 / areas[cell];
    for (let variable = 0; variable < EDDY; variable++) values[variable] = residuals[5 * cell + variable] * perArea;
    values[EDDY] = turbulence[2 * cell] * perArea;
  };
}

/** Returns a cell's volume over its area and its time step, at a CFL number of 1. */
export const inertiaOf = (state: Float64Array): number =>
  0.5 *
  (Math.sqrt(state[1] * state[1] + state[2] * state[2] + state[3] * state[3]) +
    Math.sqrt((GAMMA * state[4]) / state[0]));

/** Turns a change of the variables into that of the conserved ones, in place: P of Kleb et al. 2024, eq. 15. */
export function toConserved(state: Float64Array, change: Float64Array): void {
  change[4] /= GAMMA - 1;
  for (let at = 1; at < 4; at++) {
    change[4] += state[at] * (0.5 * state[at] * change[0] + state[0] * change[at]);
    change[at] = state[at] * change[0] + state[0] * change[at];
  }
  change[EDDY] = state[EDDY] * change[0] + state[0] * change[EDDY];
}

/** Does the reverse of `toConserved`. */
export function fromConserved(state: Float64Array, change: Float64Array): void {
  for (let at = 1; at < 4; at++) {
    change[at] = (change[at] - state[at] * change[0]) / state[0];
    change[4] -= state[at] * (0.5 * state[at] * change[0] + state[0] * change[at]);
  }
  change[4] *= GAMMA - 1;
  change[EDDY] = (change[EDDY] - state[EDDY] * change[0]) / state[0];
}

/**
 * A 2D mesh is eliminated line by line along x, which is across its boundary layers and with its stream. The parts that
 * are factorised alone then meet only at short cuts. In 3D such parts would be thin slices, so the mesh's own order is
 * kept.
 */
export function orderCells(world: World, { flatAxis }: Physics): void {
  const shapes = world.read(Cell.shape);
  const cells = identity(world.rows(Cell));
  if (flatAxis !== undefined) cells.sort((a, b) => Math.fround(shapes[4 * a]) - Math.fround(shapes[4 * b]) || a - b);
  world.write(Elimination.cellOfRank).set(cells);
  const ranks = world.write(Elimination.rank);
  cells.forEach((cell, rank) => (ranks[cell] = rank));
}
