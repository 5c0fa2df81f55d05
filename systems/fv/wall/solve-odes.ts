import { Boundary } from '../../../components/flow.js';
import { columnsOf } from '../../../components/table.js';
import { Forcing, FORCING_LENGTH, ODE_ELEMENTS, ODE_ORDER, OdeLevel, WallOde } from '../../../components/wall.js';
import { length, unit, vectorAt } from '../../../kernels/basic/vector.js';
import { uPlus, uPlusSlope, yPlusAt } from '../../../kernels/physics/wall-laws.js';
import { adaptProfile } from '../../../kernels/physics/wall-ode/adapt.js';
import { FORCING_KEYS, shearSlopes } from '../../../kernels/physics/wall-ode/adjoint.js';
import type { Forcing as OdeInputs } from '../../../kernels/physics/wall-ode/equations.js';
import { analyticProfile, solveProfile, type WallProfile } from '../../../kernels/physics/wall-ode/solve.js';
import type { System } from '../../system.js';
import type { Physics } from '../residual/physics.js';
import { odeInputFinder, ODE_INPUTS } from './drives.js';

/** A face that has failed this often tries no fuller model again, or the flow could never converge. */
const MOST_FAILURES = 4;
/** A mesh serves until the y+ has changed by this factor. */
const MESH_RANGE = 1.6;
/** The first mesh's elements are even under this y+, and grow in proportion above it. */
const SUBLAYER = 6;

function firstProfile(inputs: OdeInputs): WallProfile {
  const stretch = Math.log1p(Math.max(0.1, yPlusAt(inputs.speed)) / SUBLAYER);
  const ends = new Float64Array(ODE_ELEMENTS + 1).map(
    (_, end) => Math.expm1((stretch * end) / ODE_ELEMENTS) / Math.expm1(stretch),
  );
  return analyticProfile({ order: ODE_ORDER, ends }, inputs);
}

/**
 * Solves the ODE of each face whose inputs have changed by more than the given fraction since it was last solved. One
 * that fails falls back to a simpler model, and one that has fallen back tries the next level up (Kleb et al. 2024,
 * 3.3).
 */
export const solveOdes: System<{ readonly physics: Physics; readonly tolerance: number }> = {
  module: import.meta.url,
  name: 'solveOdes',
  over: Boundary,
  chunkSize: 256,
  reads: ODE_INPUTS.filter((column) => column !== WallOde.tangent),
  writes: columnsOf(WallOde),
  prepare(access, { physics, tolerance }) {
    const forcings = access.read(Forcing.forcing);
    const sizes = access.read(Forcing.probeSize);
    const levels = access.write(WallOde.odeLevel);
    const failures = access.write(WallOde.odeFailures);
    const tangents = access.write(WallOde.tangent);
    const lastInputs = access.write(WallOde.inputs);
    const excesses = access.write(WallOde.excess);
    const meshYPlus = access.write(WallOde.meshYPlus);
    const ends = access.write(WallOde.odeEnds);
    const states = access.write(WallOde.odeState);
    const found = new Float64Array(4);
    const top = physics.sa!.hasMomentumSource ? OdeLevel.whole : OdeLevel.noSource;
    const findInputs = odeInputFinder(access, physics, found);
    const rowOf = (values: Float64Array, width: number, row: number): Float64Array =>
      values.subarray(width * row, width * (row + 1));

    function hasMoved(row: number): boolean {
      const old = rowOf(lastInputs, 4, row);
      const yPlus = yPlusAt(found[0]);
      const sizesOf = [1 + found[0], 1 + found[1], ...[2, 3].map((at) => 1 + yPlus * yPlus + Math.abs(found[at]))];
      return found.some((value, at) => !(Math.abs(value - old[at]) <= tolerance * sizesOf[at]));
    }

    function solve(row: number, inputs: OdeInputs): WallProfile | undefined {
      const yPlus = 1 + yPlusAt(inputs.speed);
      const kept = {
        mesh: { order: ODE_ORDER, ends: rowOf(ends, WallOde.odeEnds.width, row) },
        state: rowOf(states, WallOde.odeState.width, row),
        shear: 0,
      };
      if (Math.max(yPlus / meshYPlus[row], meshYPlus[row] / yPlus) < MESH_RANGE) return solveProfile(kept, inputs);
      const first = solveProfile(firstProfile(inputs), inputs);
      if (first) meshYPlus[row] = yPlus;
      return first && (adaptProfile(first, inputs, ODE_ELEMENTS) ?? first);
    }

    function keep(row: number, profile: WallProfile, inputs: OdeInputs): void {
      const yPlus = Math.max(1e-9, yPlusAt(inputs.speed));
      const slopes = shearSlopes(profile, inputs);
      slopes[0] -= (2 * yPlus) / (uPlus(yPlus) + yPlus * uPlusSlope(yPlus));
      rowOf(excesses, 5, row).set([profile.shear - yPlus * yPlus, ...slopes]);
      rowOf(ends, WallOde.odeEnds.width, row).set(profile.mesh.ends);
      rowOf(states, WallOde.odeState.width, row).set(profile.state);
    }

    function update(row: number): void {
      const velocity = vectorAt(forcings.subarray(FORCING_LENGTH * row), 0);
      if (!(length(velocity) > 0)) return void (levels[row] = OdeLevel.analytic);
      const turned = rowOf(tangents, 3, row).some((part, axis) => Math.abs(part - unit(velocity)[axis]) > tolerance);
      if (turned) rowOf(tangents, 3, row).set(unit(velocity));
      findInputs(row);
      const wanted = failures[row] === 0 ? top : Math.min(top, levels[row] + Number(failures[row] < MOST_FAILURES));
      if (wanted === levels[row] && !turned && !hasMoved(row)) return;
      rowOf(lastInputs, 4, row).set(found);
      for (levels[row] = wanted; levels[row] > OdeLevel.analytic; levels[row]--) {
        const inputs = Object.fromEntries(
          FORCING_KEYS.map((key, at) => [key, at < 2 || levels[row] === OdeLevel.whole ? found[at] : 0]),
        ) as unknown as OdeInputs;
        const profile = solve(row, inputs);
        if (profile) return keep(row, profile, inputs);
        failures[row] = Math.min(255, failures[row] + 1);
      }
    }

    return (begin, end) => {
      for (let row = begin; row < end; row++) if (sizes[row] > 0) update(row);
    };
  },
};
