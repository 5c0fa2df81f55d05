// These systems find the inputs of each wall face's ODE wall model, and solve it.
import { Boundary, Flow } from '../../../components/flow.js';
import { columnsOf, type Column } from '../../../components/table.js';
import {
  AlongWall,
  CHI,
  DENSITY,
  Forcing,
  FORCING_LENGTH,
  FRICTION_VELOCITY,
  NU,
  ODE_ELEMENTS,
  ODE_ORDER,
  OdeLevel,
  PRESSURE,
  Probe,
  WallOde,
} from '../../../components/wall.js';
import { sum } from '../../../kernels/basic/lists.js';
import type { int } from '../../../kernels/basic/subset.js';
import {
  byAxis,
  distance,
  dot,
  length,
  subtract,
  unit,
  vectorAt,
  vectorFrom,
  type Vector,
} from '../../../kernels/basic/vector.js';
import { imageOf } from '../../../kernels/geometry/periods.js';
import { invert } from '../../../kernels/linear/dense.js';
import { uPlus, uPlusSlope, yPlusAt } from '../../../kernels/physics/wall-laws.js';
import type { Forcing as OdeInputs } from '../../../kernels/physics/wall-ode/equations.js';
import {
  adaptProfile,
  analyticProfile,
  FORCING_KEYS,
  shearSlopes,
  solveProfile,
  type WallProfile,
} from '../../../kernels/physics/wall-ode/solve.js';
import type { Reader, System } from '../../system.js';
import type { Physics } from '../physics.js';
import { schemeOf, type Scheme } from '../scheme.js';
import { isWall, Surroundings, SURROUNDINGS } from './surroundings.js';

/**
 * The fit reaches this many forcing heights: the first in 3D, where the faces within it are many, and the second in 2D.
 */
const REACH = [3, 8];
/** Faces count if their normals are within 45°. */
const MIN_COSINE = Math.SQRT1_2;
/**
 * This fraction of the reach squared regularises the fit. It leaves no gradient along a direction in which there are no
 * faces.
 */
const RIDGE = 1e-4;

/**
 * Fits least-squares gradients along the wall, over the forcing points of the faces nearby. A cell's own gradient will
 * not serve the wall ODE: its error from the profile across the wall is as large as the terms that it feeds.
 */
export const fitAlongWall: System<Physics> = {
  module: import.meta.url,
  name: 'fitAlongWall',
  over: Boundary,
  reads: [...SURROUNDINGS, Forcing.forcingHeight],
  writes: [Forcing.alongSize],
  appends: [AlongWall.row, AlongWall.weight],
  prepare(access, physics) {
    const scheme = schemeOf(physics);
    const heights = access.read(Forcing.forcingHeight);
    const counts = access.write(Forcing.alongSize);
    const rows = access.append(AlongWall.row);
    const weights = access.append(AlongWall.weight);
    const moments = new Float64Array(9);
    const pivots = new Int32Array(3);

    function fit(row: number): void {
      const around = new Surroundings(access, scheme, row);
      const { centre, inward } = around;
      const beside = around
        .spread(1, -Infinity, centre, Infinity)
        .map((other) => distance(around.centreOf(other), centre));
      const reach = Math.max(REACH[Number(physics.flatAxis !== undefined)] * heights[row], 1.5 * Math.max(...beside));
      const members = around
        .spread(Infinity, -Infinity, centre, reach, heights[row])
        .flatMap((cell) => around.wallsOf(cell))
        .map((other) => {
          const wall = new Surroundings(access, scheme, other);
          return { other, area: wall.area, inward: wall.inward, centre: imageOf(scheme.lattice, wall.centre, centre) };
        })
        .filter((wall) => dot(wall.inward, inward) > MIN_COSINE)
        .map((wall) => ({
          ...wall,
          weight: wall.area * Math.max(0, 1 - (distance(wall.centre, centre) / reach) ** 2),
        }));
      const total = sum(members.map(({ weight }) => weight));
      const middle = byAxis((axis) => sum(members.map((wall) => wall.weight * wall.centre[axis])) / total);
      const offsets = members.map((wall) => subtract(wall.centre, middle));
      moments.forEach((_, at) => {
        const i = at % 3;
        const j = Math.floor(at / 3);
        const spreadOf = sum(offsets.map((offset, member) => members[member].weight * offset[i] * offset[j]));
        moments[at] = spreadOf + total * reach * reach * (inward[i] * inward[j] + (i === j ? RIDGE : 0));
      });
      invert(moments, pivots);
      counts[row] = members.length;
      members.forEach(({ other, weight }, member) => {
        rows.push(other);
        for (let at = 0; at < 9; at += 3)
          weights.push(weight * dot([moments[at], moments[at + 1], moments[at + 2]], offsets[member]));
      });
    }

    return (begin, end) => {
      for (let row = begin; row < end; row++) if (isWall(access, scheme, row)) fit(row);
    };
  },
};

export const ODE_INPUTS: readonly Column[] = [
  ...columnsOf(Forcing, AlongWall),
  Probe.cell,
  Probe.blend,
  Flow.state,
  Flow.gradient,
  WallOde.tangent,
];

/** Under a law of the wall, u ∂u/∂ξ + v ∂u/∂η is (u+)² uτ ∂uτ/∂ξ (Coles 1956), which asks nothing of the noisy v. */
function addSourcesFromWall(world: Reader, row: int, tangent: Vector, inputs: Float64Array): void {
  const forcings = world.read(Forcing.forcing);
  const others = world.read(AlongWall.row);
  const weights = world.read(AlongWall.weight);
  const own = FORCING_LENGTH * row;
  for (let at = world.read(Forcing.alongStart)[row], end = at + world.read(Forcing.alongSize)[row]; at < end; at++) {
    const weight = dot(tangent, vectorAt(weights, at));
    const other = FORCING_LENGTH * others[at];
    inputs[2] += weight * (forcings[other + PRESSURE] - forcings[own + PRESSURE]);
    inputs[3] += 0.5 * weight * (forcings[other + FRICTION_VELOCITY] ** 2 - forcings[own + FRICTION_VELOCITY] ** 2);
  }
  const height = world.read(Forcing.forcingHeight)[row];
  inputs[3] *= uPlus((forcings[own + FRICTION_VELOCITY] * height) / forcings[own + NU]) ** 2;
}

/** Takes the sources from the cells' gradients, as in Kleb et al. 2024, 4.2. */
function addSourcesFromCells(world: Reader, row: int, tangent: Vector, inputs: Float64Array): void {
  const cells = world.read(Probe.cell);
  const blends = world.read(Probe.blend);
  const gradients = world.read(Flow.gradient);
  const first = world.read(Forcing.probeStart)[row];
  for (let probe = first, end = first + world.read(Forcing.probeSize)[row]; probe < end; probe++)
    inputs[2] += blends[probe] * dot(tangent, vectorFrom(gradients, 15 * cells[probe] + 12));
  const velocity = vectorFrom(world.read(Flow.state), 5 * cells[first] + 1);
  for (let part = 0; part < 3; part++)
    inputs[3] += tangent[part] * dot(velocity, vectorFrom(gradients, 15 * cells[first] + 3 + 3 * part));
}

/**
 * Fills `inputs` with those of a face's ODE along its tangent: the speed, χ, the pressure gradient and the acceleration,
 * in the units of kernels/physics/wall-ode.
 */
export function findOdeInputs(world: Reader, scheme: Scheme, row: int, inputs: Float64Array): void {
  const forcings = world.read(Forcing.forcing);
  const height = world.read(Forcing.forcingHeight)[row];
  const tangent = vectorAt(world.read(WallOde.tangent), row);
  const own = FORCING_LENGTH * row;
  const perSpeed = height / forcings[own + NU];
  inputs.fill(0);
  inputs[0] = perSpeed * dot(tangent, vectorFrom(forcings, own));
  inputs[1] = Math.max(0, forcings[own + CHI]);
  if (!scheme.hasMomentumSource) return;
  if (scheme.isPaper) addSourcesFromCells(world, row, tangent, inputs);
  else addSourcesFromWall(world, row, tangent, inputs);
  inputs[2] *= (height * perSpeed * perSpeed) / forcings[own + DENSITY];
  inputs[3] *= height * perSpeed * perSpeed;
}

/** A face that has failed this often tries no fuller model again, or the flow could never converge. */
const MAX_FAILURES = 4;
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
    const findInputs = (row: number): void => findOdeInputs(access, schemeOf(physics), row, found);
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
      const velocity = vectorFrom(forcings, FORCING_LENGTH * row);
      if (!(length(velocity) > 0)) return void (levels[row] = OdeLevel.analytic);
      const turned = rowOf(tangents, 3, row).some((part, axis) => Math.abs(part - unit(velocity)[axis]) > tolerance);
      if (turned) rowOf(tangents, 3, row).set(unit(velocity));
      findInputs(row);
      const wanted = failures[row] === 0 ? top : Math.min(top, levels[row] + Number(failures[row] < MAX_FAILURES));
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
