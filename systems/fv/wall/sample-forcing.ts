import { Boundary, Flow, FlowFace, Turbulence } from '../../../components/flow.js';
import {
  CHI,
  DENSITY,
  Forcing,
  FORCING_LENGTH,
  FRICTION_VELOCITY,
  NearWall,
  NU,
  PRESSURE,
  Probe,
} from '../../../components/wall.js';
import { yPlusAt } from '../../../kernels/physics/wall-laws.js';
import type { System } from '../../system.js';
import { firstBoundaryFace, type Physics } from '../residual/physics.js';

/**
 * Samples the flow at each forcing point, and finds the friction velocity that fits the wall law to it (Kleb et al.
 * 2024, 3.2).
 */
export const sampleForcing: System<Physics> = {
  module: import.meta.url,
  name: 'sampleForcing',
  over: Boundary,
  reads: [
    FlowFace.frame,
    Flow.state,
    Flow.gradient,
    Flow.viscosity,
    Turbulence.turbulence,
    NearWall.eddySlope,
    Forcing.forcingHeight,
    Forcing.probeStart,
    Forcing.probeSize,
    Probe.cell,
    Probe.share,
    Probe.lever,
  ],
  writes: [Forcing.forcing],
  prepare(access, { sa }) {
    const frames = access.read(FlowFace.frame);
    const first = firstBoundaryFace(access);
    const heights = access.read(Forcing.forcingHeight);
    const states = access.read(Flow.state);
    const gradients = access.read(Flow.gradient);
    const viscosities = access.read(Flow.viscosity);
    const values = access.read(Turbulence.turbulence);
    const slopes = access.read(NearWall.eddySlope);
    const starts = access.read(Forcing.probeStart);
    const sizes = access.read(Forcing.probeSize);
    const cells = access.read(Probe.cell);
    const shares = access.read(Probe.share);
    const levers = access.read(Probe.lever);
    const forcings = access.write(Forcing.forcing);

    function sample(row: number): void {
      const to = FORCING_LENGTH * row;
      const frame = 7 * (first + row);
      forcings.fill(0, to, to + FORCING_LENGTH);
      for (let probe = starts[row], end = probe + sizes[row]; probe < end; probe++) {
        const cell = cells[probe];
        const share = shares[probe];
        const x = levers[3 * probe];
        const y = levers[3 * probe + 1];
        const z = levers[3 * probe + 2];
        for (let variable = 1, at = 15 * cell + 3; variable < 5; variable++, at += 3)
          forcings[to + (variable < 4 ? variable - 1 : PRESSURE)] +=
            share * states[5 * cell + variable] + gradients[at] * x + gradients[at + 1] * y + gradients[at + 2] * z;
        forcings[to + DENSITY] += share * states[5 * cell];
        forcings[to + NU] += (share * viscosities[2 * cell]) / states[5 * cell];
        forcings[to + CHI] +=
          share * values[2 * cell] + slopes[3 * cell] * x + slopes[3 * cell + 1] * y + slopes[3 * cell + 2] * z;
      }
      const normal =
        forcings[to] * frames[frame] + forcings[to + 1] * frames[frame + 1] + forcings[to + 2] * frames[frame + 2];
      let squared = 0;
      for (let axis = 0; axis < 3; axis++) squared += (forcings[to + axis] -= normal * frames[frame + axis]) ** 2;
      const speedUnit = forcings[to + NU] / heights[row];
      forcings[to + CHI] *= sa!.unit / forcings[to + NU];
      forcings[to + FRICTION_VELOCITY] = speedUnit * yPlusAt(Math.sqrt(squared) / speedUnit, sa!.wallChi);
    }

    return (begin, end) => {
      for (let row = begin; row < end; row++) if (sizes[row] > 0) sample(row);
    };
  },
};
