import { Flow, Implicit } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { GAMMA } from '../../../kernels/physics/gas.js';
import type { System } from '../../system.js';
import { alternate, type Sweeping } from './sweep.js';

/** In a step, density and pressure change by at most this fraction, and velocity by this fraction of the fastest wave's. */
const MOST_CHANGE = 0.25;
/** Near walls the residual can answer a step over twice as strongly as the first-order operator expects, and whole steps then grow. */
const RELAXATION = 0.7;
/** Density and pressure stay over this. Nearer a vacuum, the operator's single precision fails. */
export const LEAST_STATE = 1e-5;
const CFL_SCALE_CUT = 0.3;
const CFL_SCALE_GROWTH = 1.3;
const LEAST_CFL_SCALE = 1e-6;

/** Applies the update that the given sweep left. If a cell's update is clipped, its local CFL number is reduced. */
export const updateFlow: System<Sweeping> = {
  module: import.meta.url,
  name: 'updateFlow',
  over: Cell,
  reads: [Implicit.step, Implicit.lastStep],
  writes: [Flow.state, Flow.cflScale],
  prepare(access, { sweep }) {
    const [steps] = alternate(sweep, access.read(Implicit.step), access.read(Implicit.lastStep));
    const states = access.write(Flow.state);
    const cflScales = access.write(Flow.cflScale);
    return (begin, end) => {
      for (let cell = begin, at = 5 * begin; cell < end; cell++, at += 5) {
        const density = states[at];
        const u = states[at + 1];
        const v = states[at + 2];
        const w = states[at + 3];
        const pressure = states[at + 4];
        const dr = steps[at];
        const squared = u * u + v * v + w * w;
        const du = (steps[at + 1] - u * dr) / density;
        const dv = (steps[at + 2] - v * dr) / density;
        const dw = (steps[at + 3] - w * dr) / density;
        const dp = (GAMMA - 1) * (steps[at + 4] - density * (u * du + v * dv + w * dw) - 0.5 * squared * dr);
        const change = Math.max(
          Math.abs(dr) / density,
          Math.abs(dp) / pressure,
          Math.sqrt((du * du + dv * dv + dw * dw) / (squared + (GAMMA * pressure) / density)),
        );
        const share = change > MOST_CHANGE / RELAXATION ? MOST_CHANGE / change : RELAXATION;
        states[at] = Math.max(LEAST_STATE, density + share * dr);
        states[at + 1] += share * du;
        states[at + 2] += share * dv;
        states[at + 3] += share * dw;
        states[at + 4] = Math.max(LEAST_STATE, pressure + share * dp);
        cflScales[cell] =
          share < RELAXATION
            ? Math.max(LEAST_CFL_SCALE, CFL_SCALE_CUT * cflScales[cell])
            : Math.min(1, CFL_SCALE_GROWTH * cflScales[cell]);
      }
    };
  },
};
