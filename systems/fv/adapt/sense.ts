import { Sensor } from '../../../components/adapt.js';
import { Flow, Stencil } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { machOf, totalPressureOf } from '../../../kernels/physics/gas.js';
import type { System } from '../../system.js';

export const VARIABLES = {
  pressure: (states: Float64Array, at: number): number => states[at + 4],
  mach: machOf,
  density: (states: Float64Array, at: number): number => states[at],
  totalPressure: totalPressureOf,
};
export type Variable = keyof typeof VARIABLES;

export const senseVariable: System<Variable> = {
  module: import.meta.url,
  name: 'senseVariable',
  over: Cell,
  reads: [Flow.state],
  writes: [Sensor.sensed],
  prepare(access, variable) {
    const states = access.read(Flow.state);
    const values = access.write(Sensor.sensed);
    const valueOf = VARIABLES[variable];
    return (begin, end) => {
      for (let cell = begin; cell < end; cell++) values[cell] = valueOf(states, 5 * cell);
    };
  },
};

/** Makes a system that differentiates `from` along each axis. Of a vector, it takes the component along that axis. */
function differentiator(name: string, from: typeof Sensor.sensed, to: typeof Sensor.slope): System {
  return {
    module: import.meta.url,
    name,
    over: Cell,
    reads: [from, Flow.stencilStart, Flow.stencilSize, Stencil.cell, Stencil.weight],
    writes: [to],
    prepare(access) {
      const values = access.read(from);
      const derivatives = access.write(to);
      const starts = access.read(Flow.stencilStart);
      const sizes = access.read(Flow.stencilSize);
      const members = access.read(Stencil.cell);
      const weights = access.read(Stencil.weight);
      const { width } = from;
      return (begin, end) => {
        for (let cell = begin; cell < end; cell++)
          for (let axis = 0; axis < 3; axis++) {
            const own = values[width * cell + (axis % width)];
            // In a plane of symmetry a value's image is the same, and its slope across the plane is reversed.
            const image = width === 1 ? own : -own;
            let sum = 0;
            for (let at = starts[cell], last = at + sizes[cell]; at < last; at++)
              sum +=
                weights[3 * at + axis] *
                ((members[at] < 0 ? image : values[width * members[at] + (axis % width)]) - own);
            derivatives[3 * cell + axis] = sum;
          }
      };
    },
  };
}

export const senseSlopes = differentiator('senseSlopes', Sensor.sensed, Sensor.slope);
export const senseSecondDerivatives = differentiator('senseBends', Sensor.slope, Sensor.secondDerivative);
