import { Flow, FlowFace } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import type { Column } from '../../../components/table.js';
import type { Reader } from '../../system.js';

export const RECONSTRUCTION: readonly Column[] = [Cell.shape, FlowFace.frame, Flow.state, Flow.gradient, Flow.limiter];

/** A face keeps at least this fraction of its cell's density and pressure. */
const LEAST_SHARE = 0.2;

/** Returns a function that puts a cell's state at a face's centre into `sides`, from `to` on (Wang & Chen 2002, eq. 6). */
export function faceStates(world: Reader, sides: Float64Array): (cell: number, face: number, to: number) => void {
  const shapes = world.read(Cell.shape);
  const frames = world.read(FlowFace.frame);
  const states = world.read(Flow.state);
  const gradients = world.read(Flow.gradient);
  const limiters = world.read(Flow.limiter);
  return (cell, face, to) => {
    const x = frames[7 * face + 4] - shapes[4 * cell];
    const y = frames[7 * face + 5] - shapes[4 * cell + 1];
    const z = frames[7 * face + 6] - shapes[4 * cell + 2];
    const own = 5 * cell;
    const at = 15 * cell;
    const density = states[own];
    const pressure = states[own + 4];
    const r = density + limiters[own] * (gradients[at] * x + gradients[at + 1] * y + gradients[at + 2] * z);
    const p = pressure + limiters[own + 4] * (gradients[at + 12] * x + gradients[at + 13] * y + gradients[at + 14] * z);
    sides[to] = r < LEAST_SHARE * density ? LEAST_SHARE * density : r;
    sides[to + 1] =
      states[own + 1] + limiters[own + 1] * (gradients[at + 3] * x + gradients[at + 4] * y + gradients[at + 5] * z);
    sides[to + 2] =
      states[own + 2] + limiters[own + 2] * (gradients[at + 6] * x + gradients[at + 7] * y + gradients[at + 8] * z);
    sides[to + 3] =
      states[own + 3] + limiters[own + 3] * (gradients[at + 9] * x + gradients[at + 10] * y + gradients[at + 11] * z);
    sides[to + 4] = p < LEAST_SHARE * pressure ? LEAST_SHARE * pressure : p;
  };
}

/** Does the same as `faceStates`, with a limiter for each axis. */
export function faceStatesByAxis(world: Reader, sides: Float64Array): (cell: number, face: number, to: number) => void {
  const shapes = world.read(Cell.shape);
  const frames = world.read(FlowFace.frame);
  const states = world.read(Flow.state);
  const gradients = world.read(Flow.gradient);
  const factors = world.read(Flow.axisLimiter);
  return (cell, face, to) => {
    const x = frames[7 * face + 4] - shapes[4 * cell];
    const y = frames[7 * face + 5] - shapes[4 * cell + 1];
    const z = frames[7 * face + 6] - shapes[4 * cell + 2];
    for (let variable = 0, at = 15 * cell; variable < 5; variable++, at += 3)
      sides[to + variable] =
        states[5 * cell + variable] +
        factors[at] * gradients[at] * x +
        factors[at + 1] * gradients[at + 1] * y +
        factors[at + 2] * gradients[at + 2] * z;
    for (let variable = 0; variable < 5; variable += 4)
      if (sides[to + variable] < LEAST_SHARE * states[5 * cell + variable])
        sides[to + variable] = LEAST_SHARE * states[5 * cell + variable];
  };
}
