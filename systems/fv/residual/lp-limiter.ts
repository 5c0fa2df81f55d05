// This limits each component of a gradient on its own, by a small linear program.
import { Flow, Stencil } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { closeScratch, greater, lesser, openScratch, type int } from '../../../kernels/basic/subset.js';
import { vectorFrom } from '../../../kernels/basic/vector.js';
import { imageOf, type Lattice } from '../../../kernels/geometry/periods.js';
import { simplex } from '../../../kernels/linear/simplex.js';
import { GAMMA } from '../../../kernels/physics/gas.js';
import type { CompiledSystem, Reader } from '../../system.js';
import { FLOW_CHUNK } from '../physics.js';
import { LOCAL_TOLERANCE, THIN_GAS } from './gradients.js';

/** Where no neighbour's pressure differs from a cell's by this fraction there is no shock, and the tolerance widens. */
const SHOCK_JUMP = 0.03;
/** No change can reach a tolerance of this many times a variable's range. */
const WIDEST = 3;

/** Leaves in `shares` what is kept of each part of a variable's gradient. Those that are kept already bound them. */
function limit(
  world: Reader,
  lattice: Lattice,
  cell: int,
  variable: int,
  tolerance: number,
  shares: Float64Array,
): void {
  const shapes = world.read(Cell.shape);
  const states = world.read(Flow.state);
  const gradients = world.read(Flow.gradient);
  const members = world.read(Stencil.cell);
  const first = world.read(Flow.stencilStart)[cell];
  const count = world.read(Flow.stencilSize)[cell];
  const from = 15 * cell + 3 * variable;
  const centre = vectorFrom(shapes, 4 * cell);
  const table = new Float64Array(8 * count + 16);
  let rows = 0;
  let isBound = false;
  for (let at = first; at < first + count; at++) {
    const other = members[at];
    if (other < 0) continue;
    const rise = (states[5 * other + variable] - states[5 * cell + variable]) / tolerance;
    const image = imageOf(lattice, vectorFrom(shapes, 4 * other), centre);
    let reached = 0.0;
    for (let axis = 0; axis < 3; axis++) {
      const part = (gradients[from + axis] * (image[axis] - centre[axis])) / tolerance;
      table[4 * rows + axis] = part;
      table[4 * rows + 4 + axis] = -part;
      reached += part * shares[axis];
    }
    table[4 * rows + 3] = 1 + greater(0, rise);
    table[4 * rows + 7] = 1 + greater(0, -rise);
    if (reached > table[4 * rows + 3] || -reached > table[4 * rows + 7]) isBound = true;
    rows += 2;
  }
  if (!isBound) return;
  const total = Math.abs(gradients[from]) + Math.abs(gradients[from + 1]) + Math.abs(gradients[from + 2]);
  for (let axis = 0; axis < 3; axis++) {
    table[4 * (rows + axis) + axis] = 1;
    table[4 * (rows + axis) + 3] = shares[axis];
    // A component that is zero is kept whole too.
    table[4 * (rows + 3) + axis] = Math.abs(gradients[from + axis]) / total + 1e-9;
  }
  simplex(table, rows + 3, shares);
}

interface AxisLimiting {
  readonly isFalling: boolean;
  readonly ceiling: number;
  readonly threshold: number;
  readonly ranges: Float64Array;
  readonly lattice: Lattice;
}

/**
 * This is the linear-programming (LP) limiter of May & Berger 2013. It keeps as much of each component of a gradient as
 * it can, while the value that it gives at each neighbour's centre stays between the two cells' own. That range is
 * widened by a tolerance, or a boundary layer would be clipped.
 */
export const limitByAxis: CompiledSystem<AxisLimiting> = {
  module: import.meta.url,
  name: 'limitByAxis',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [Cell.shape, Flow.state, Flow.gradient, Flow.damping, Flow.stencilStart, Flow.stencilSize, Stencil.cell],
  writes: [Flow.limiter, Flow.axisLimiter],
  run(access, begin, end, { isFalling, ceiling, threshold, ranges, lattice }) {
    const states = access.read(Flow.state);
    const gradients = access.read(Flow.gradient);
    const firsts = access.read(Flow.stencilStart);
    const counts = access.read(Flow.stencilSize);
    const members = access.read(Stencil.cell);
    const dampings = access.read(Flow.damping);
    const limiters = access.write(Flow.limiter);
    const factors = access.write(Flow.axisLimiter);
    const shares = new Float64Array(3);
    for (let cell = begin; cell < end; cell++) {
      const scratch = openScratch();
      const density = states[5 * cell];
      const pressure = states[5 * cell + 4];
      const most = ceiling * (1 - dampings[cell]) * lesser(1, lesser(density, GAMMA * pressure) / THIN_GAS);
      let jump = 0.0;
      for (let at = firsts[cell], last = at + counts[cell]; at < last; at++)
        if (members[at] >= 0) jump = greater(jump, Math.abs(states[5 * members[at] + 4] - pressure));
      const widening = greater(1, ((SHOCK_JUMP * pressure) / jump) ** 2);
      for (let variable = 0, at = 15 * cell; variable < 5; variable++, at += 3) {
        for (let axis = 0; axis < 3; axis++) shares[axis] = isFalling ? lesser(most, factors[at + axis]) : most;
        if (threshold * widening < WIDEST) {
          const scale = variable === 0 ? density : variable === 4 ? pressure : Math.sqrt((GAMMA * pressure) / density);
          const tolerance = widening * lesser(threshold * (ranges[variable] + 1e-12), LOCAL_TOLERANCE * scale);
          limit(access, lattice, cell, variable, tolerance, shares);
        }
        let kept = 0.0;
        let total = 0.0;
        for (let axis = 0; axis < 3; axis++) {
          factors[at + axis] = shares[axis];
          kept += shares[axis] * Math.abs(gradients[at + axis]);
          total += Math.abs(gradients[at + axis]);
        }
        limiters[5 * cell + variable] = total > 0 ? kept / total : most;
      }
      closeScratch(scratch);
    }
  },
};
