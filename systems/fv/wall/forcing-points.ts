// A wall face's model reads the flow at a forcing point above it. These systems place and sample those points.
import { Boundary, Flow, FlowFace, Turbulence } from '../../../components/flow.js';
import { columnsOf } from '../../../components/table.js';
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
import { closeScratch, openScratch, type int } from '../../../kernels/basic/subset.js';
import { add, mix, scale, subtract, type Vector } from '../../../kernels/basic/vector.js';
import { yPlusAt } from '../../../kernels/physics/wall-laws.js';
import type { Access, CompiledSystem } from '../../system.js';
import { firstBoundaryFace, WALL_CHUNK } from '../physics.js';
import type { Scheme } from '../scheme.js';
import { isWall, Surroundings, SURROUNDINGS } from './surroundings.js';

/** A forcing point is this many cells from the wall (Kleb et al. 2024, 3). */
const FORCING_HEIGHT = 1.5;
/** The cells round a forcing point are within this many steps of the wall's. */
const MAX_STEPS = 5;

function addProbe(access: Access, cell: int, share: number, lever: Vector, blend: number): void {
  access.append(Probe.cell).push(cell);
  access.append(Probe.share).push(share);
  access.append(Probe.blend).push(blend);
  for (let axis = 0; axis < 3; axis++) access.append(Probe.lever).push(share * lever[axis]);
}

/** Returns the weight of bilinear interpolation among cells of this size. */
function hatOf(offset: Vector, size: number): number {
  let product = 1.0;
  for (let axis = 0; axis < 3; axis++) product *= Math.max(0, 1 - Math.abs(offset[axis]) / size);
  return product;
}

function placeProbe(access: Access, scheme: Scheme, row: int): void {
  const heights = access.write(Forcing.forcingHeight);
  const counts = access.write(Forcing.probeSize);
  const around = new Surroundings(access, scheme, row);
  const { cell, centre, inward } = around;
  const whole: int[] = [];
  for (const other of around.spread(2, 0, centre, Infinity)) if (around.wallsOf(other).length === 0) whole.push(other);
  const size = around.thicknessOf(around.nearestTo(centre, whole));
  heights[row] = FORCING_HEIGHT * size;
  const foot = scheme.isPaper ? subtract(around.centreOf(cell), scale(inward, around.heightOf(cell))) : centre;
  const point = add(foot, scale(inward, heights[row]));
  const near = around.spread(MAX_STEPS, 0, point, 2 * heights[row]);
  const holder = around.nearestTo(point, near);
  const members: int[] = [holder];
  for (const other of near)
    if (other !== holder && hatOf(subtract(around.centreOf(other), point), size) > 0) members.push(other);
  let total = 0.0;
  let moment: Vector = [0, 0, 0];
  for (const other of members) {
    const hat = hatOf(subtract(around.centreOf(other), point), size);
    total += hat;
    moment = add(moment, scale(around.centreOf(other), hat));
  }
  counts[row] = members.length;
  if (total === 0) {
    // The point is in another wall, or among cells of another size.
    heights[row] = Math.max(around.heightOf(holder), 0.01 * size);
    return addProbe(access, holder, 1, [0, 0, 0], 1);
  }
  for (const other of members) {
    const own = around.centreOf(other);
    const blend = hatOf(subtract(own, point), size) / total;
    if (scheme.isPaper) addProbe(access, other, other === holder ? 1 : 0, subtract(point, own), blend);
    else addProbe(access, other, blend, subtract(point, mix(own, scale(moment, 1 / total), 0.5)), blend);
  }
}

/**
 * Places each wall face's forcing point, and weights the cells round it bilinearly. Each cell's gradient is followed
 * half way to the point, which cancels the profile's curvature. The paper follows that of the one cell that holds the
 * point, the whole way.
 */
export const placeProbes: CompiledSystem<Scheme> = {
  module: import.meta.url,
  name: 'placeProbes',
  over: Boundary,
  reads: SURROUNDINGS,
  writes: [Forcing.forcingHeight, Forcing.probeSize],
  appends: columnsOf(Probe),
  run(access, begin, end, scheme) {
    for (let row = begin; row < end; row++) {
      const scratch = openScratch();
      if (isWall(access, scheme, row)) placeProbe(access, scheme, row);
      closeScratch(scratch);
    }
  },
};

/**
 * Samples the flow at each forcing point, and finds the friction velocity that fits the wall law to it (Kleb et al.
 * 2024, 3.2).
 */
export const sampleForcing: CompiledSystem<Scheme> = {
  module: import.meta.url,
  name: 'sampleForcing',
  over: Boundary,
  chunkSize: WALL_CHUNK,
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
    Boundary.wallVelocity,
  ],
  writes: [Forcing.forcing],
  run(access, begin, end, { unit, wallChi }) {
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
    const wallVelocities = access.read(Boundary.wallVelocity);
    const forcings = access.write(Forcing.forcing);

    for (let row = begin; row < end; row++) {
      if (sizes[row] === 0) continue;
      const to = FORCING_LENGTH * row;
      const frame = 7 * (first + row);
      forcings.fill(0, to, to + FORCING_LENGTH);
      for (let probe = starts[row], last = probe + sizes[row]; probe < last; probe++) {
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
      for (let axis = 0; axis < 3; axis++) forcings[to + axis] -= wallVelocities[3 * row + axis];
      const normal =
        forcings[to] * frames[frame] + forcings[to + 1] * frames[frame + 1] + forcings[to + 2] * frames[frame + 2];
      let squared = 0.0;
      for (let axis = 0; axis < 3; axis++) {
        forcings[to + axis] -= normal * frames[frame + axis];
        squared += forcings[to + axis] ** 2;
      }
      const speedUnit = forcings[to + NU] / heights[row];
      forcings[to + CHI] *= unit / forcings[to + NU];
      forcings[to + FRICTION_VELOCITY] = speedUnit * yPlusAt(Math.sqrt(squared) / speedUnit, wallChi);
    }
  },
};
