import { Flow, Implicit, Turbulence, TurbulenceLink } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import type { System } from '../../system.js';
import { FLOW_CHUNK, LINKS, linksOf, type Physics } from '../residual/physics.js';
import { alternate, forwardAndBackward, type Sweeping } from './sweep.js';

/** Does the same sweeps as the flow's, for k and for ε, each on its own. */
export const sweepTurbulence: System<Sweeping> = {
  module: import.meta.url,
  name: 'sweepTurbulence',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [
    ...LINKS,
    Flow.state,
    Implicit.inertia,
    TurbulenceLink.pull,
    Turbulence.turbulenceResidual,
    Turbulence.turbulenceDiagonal,
  ],
  writes: [Turbulence.turbulenceStep, Turbulence.lastTurbulenceStep],
  prepare(access, { sweep }) {
    const { starts, sizes, across } = linksOf(access);
    const states = access.read(Flow.state);
    const inertias = access.read(Implicit.inertia);
    const pulls = access.read(TurbulenceLink.pull);
    const residuals = access.read(Turbulence.turbulenceResidual);
    const diagonals = access.read(Turbulence.turbulenceDiagonal);
    const [steps, lastSteps] = alternate(
      sweep,
      access.write(Turbulence.turbulenceStep),
      access.write(Turbulence.lastTurbulenceStep),
    );

    function relax(cell: number, begin: number, end: number, isForward: boolean): void {
      const own = 2 * cell;
      const inertia = states[5 * cell] * inertias[cell];
      let k = -residuals[own];
      let epsilon = -residuals[own + 1];
      for (let link = starts[cell], last = link + sizes[cell]; link < last; link++) {
        const other = across[link];
        const isFresh = other >= begin && other < (isForward ? cell : end);
        if (other < 0 || (sweep === 0 && !isFresh)) continue;
        const source = isFresh ? steps : lastSteps;
        k += pulls[2 * link] * source[2 * other];
        epsilon += pulls[2 * link + 1] * source[2 * other + 1];
      }
      steps[own] = k / (diagonals[own] + inertia);
      steps[own + 1] = diagonals[own + 1] === Infinity ? -residuals[own + 1] : epsilon / (diagonals[own + 1] + inertia);
    }

    return (begin, end) => forwardAndBackward(relax, begin, end);
  },
};

/** In a step, a value falls to no less than this fraction of itself. */
const LEAST_LEFT = 0.3;
/** k and ε stay over this fraction of the free stream's. */
const LEAST_SHARE = 1e-8;
/** The eddy viscosity and the shear that feeds it are solved apart, and whole steps make them chase each other. */
const TURBULENCE_RELAXATION = 0.7;

export const updateTurbulence: System<Sweeping & Pick<Physics, 'ambient'>> = {
  module: import.meta.url,
  name: 'updateTurbulence',
  over: Cell,
  reads: [Turbulence.turbulenceStep, Turbulence.lastTurbulenceStep],
  writes: [Turbulence.turbulence],
  prepare(access, { sweep, ambient }) {
    const [steps] = alternate(
      sweep,
      access.read(Turbulence.turbulenceStep),
      access.read(Turbulence.lastTurbulenceStep),
    );
    const values = access.write(Turbulence.turbulence);
    const floors = Float64Array.from(ambient, (value) => LEAST_SHARE * value);
    return (begin, end) => {
      for (let at = 2 * begin; at < 2 * end; at++)
        values[at] = Math.max(values[at] + TURBULENCE_RELAXATION * steps[at], LEAST_LEFT * values[at], floors[at & 1]);
    };
  },
};
