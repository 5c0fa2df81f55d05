import { Flow } from '../../../components/flow.js';
import { columnsOf, type Column } from '../../../components/table.js';
import {
  AlongWall,
  CHI,
  DENSITY,
  Forcing,
  FORCING_LENGTH,
  FRICTION_VELOCITY,
  NU,
  PRESSURE,
  Probe,
  WallOde,
} from '../../../components/wall.js';
import { uPlus } from '../../../kernels/physics/wall-laws.js';
import type { Reader } from '../../system.js';
import type { Physics } from '../residual/physics.js';

export const ODE_INPUTS: readonly Column[] = [
  ...columnsOf(Forcing, AlongWall),
  Probe.cell,
  Probe.blend,
  Flow.state,
  Flow.gradient,
  WallOde.tangent,
];

/**
 * Returns a function that fills `inputs` with the inputs of a face's ODE along its tangent: the speed, χ, the pressure
 * gradient and the acceleration, in the units of kernels/physics/wall-ode.
 */
export function odeInputFinder(world: Reader, { sa }: Physics, inputs: Float64Array): (row: number) => void {
  const forcings = world.read(Forcing.forcing);
  const heights = world.read(Forcing.forcingHeight);
  const tangents = world.read(WallOde.tangent);
  const alongStarts = world.read(Forcing.alongStart);
  const alongSizes = world.read(Forcing.alongSize);
  const others = world.read(AlongWall.row);
  const weights = world.read(AlongWall.weight);
  const probeStarts = world.read(Forcing.probeStart);
  const probeSizes = world.read(Forcing.probeSize);
  const cells = world.read(Probe.cell);
  const blends = world.read(Probe.blend);
  const states = world.read(Flow.state);
  const gradients = world.read(Flow.gradient);
  const along = (row: number, vectors: Float64Array, at: number): number =>
    tangents[3 * row] * vectors[at] + tangents[3 * row + 1] * vectors[at + 1] + tangents[3 * row + 2] * vectors[at + 2];

  /** Under a law of the wall, u ∂u/∂ξ + v ∂u/∂η is (u+)² uτ ∂uτ/∂ξ (Coles 1956), which asks nothing of the noisy v. */
  function fromWall(row: number): void {
    const own = FORCING_LENGTH * row;
    for (let at = alongStarts[row], end = at + alongSizes[row]; at < end; at++) {
      const weight = along(row, weights, 3 * at);
      const other = FORCING_LENGTH * others[at];
      inputs[2] += weight * (forcings[other + PRESSURE] - forcings[own + PRESSURE]);
      inputs[3] += 0.5 * weight * (forcings[other + FRICTION_VELOCITY] ** 2 - forcings[own + FRICTION_VELOCITY] ** 2);
    }
    inputs[3] *= uPlus((forcings[own + FRICTION_VELOCITY] * heights[row]) / forcings[own + NU]) ** 2;
  }

  /** Takes the sources from the cells' gradients, as in Kleb et al. 2024, 4.2. */
  function fromCells(row: number): void {
    for (let probe = probeStarts[row], end = probe + probeSizes[row]; probe < end; probe++)
      inputs[2] += blends[probe] * along(row, gradients, 15 * cells[probe] + 12);
    const holder = cells[probeStarts[row]];
    for (let part = 0; part < 3; part++)
      for (let axis = 0; axis < 3; axis++)
        inputs[3] +=
          tangents[3 * row + part] * states[5 * holder + 1 + axis] * gradients[15 * holder + 3 + 3 * part + axis];
  }

  return (row) => {
    const own = FORCING_LENGTH * row;
    const perSpeed = heights[row] / forcings[own + NU];
    inputs[0] = perSpeed * along(row, forcings, own);
    inputs[1] = Math.max(0, forcings[own + CHI]);
    inputs[2] = inputs[3] = 0;
    if (!sa!.hasMomentumSource) return;
    (sa!.isPaper ? fromCells : fromWall)(row);
    inputs[2] *= (heights[row] * perSpeed * perSpeed) / forcings[own + DENSITY];
    inputs[3] *= heights[row] * perSpeed * perSpeed;
  };
}
