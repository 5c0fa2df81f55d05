// This starts a flow from those at nearby angles on the same mesh.
import { Flow, Turbulence } from '../../components/flow.js';
import type { World } from '../system.js';

export interface KeptFlow {
  readonly alpha: number;
  readonly state: Float64Array;
  readonly turbulence: Float64Array;
}

/** An extrapolated density or pressure is within this factor of the last. */
const MAX_FACTOR = 1.5;

export const keptFlow = (world: World, alpha: number): KeptFlow => ({
  alpha,
  state: world.read(Flow.state).slice(),
  turbulence: world.write(Turbulence.turbulence).slice(),
});

/** The state is extrapolated from the last two, by at most the step between them. The turbulence is the last one's. */
export function startFromKept(world: World, kept: readonly KeptFlow[], alpha: number): void {
  const [before, last] = [kept[0], kept.at(-1)!];
  const share =
    before.alpha === last.alpha ? 0 : Math.max(-1, Math.min(1, (alpha - last.alpha) / (last.alpha - before.alpha)));
  const states = world.write(Flow.state);
  for (let at = 0; at < states.length; at++) {
    const old = last.state[at];
    const value = old + share * (old - before.state[at]);
    states[at] = (at % 5) % 4 === 0 ? Math.max(old / MAX_FACTOR, Math.min(old * MAX_FACTOR, value)) : value;
  }
  world.write(Turbulence.turbulence).set(last.turbulence);
}
