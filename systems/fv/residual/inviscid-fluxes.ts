// These systems reconstruct the states at each face, and find the inviscid flux between them.
import { Boundary, Flow, FlowFace } from '../../../components/flow.js';
import { Cell, Face } from '../../../components/mesh.js';
import { greater, type int } from '../../../kernels/basic/subset.js';
import { boundaryFlux } from '../../../kernels/physics/boundary-flux.js';
import { FLOOR, LEFT, RIGHT, roeFlux } from '../../../kernels/physics/roe.js';
import type { Access, CompiledSystem } from '../../system.js';
import { FACE_CHUNK, firstBoundaryFace } from '../physics.js';
import { NO_FLUX, NO_SHORT_REALS, sidesFor, waveFloorAt, type Scheme } from '../scheme.js';

/** A face keeps at least this fraction of its cell's density and pressure. */
const MIN_SHARE = 0.2;

const rise = (gradients: Float64Array, at: int, x: number, y: number, z: number): number =>
  gradients[at] * x + gradients[at + 1] * y + gradients[at + 2] * z;

const riseByAxis = (gradients: Float64Array, factors: Float32Array, at: int, x: number, y: number, z: number): number =>
  factors[at] * gradients[at] * x + factors[at + 1] * gradients[at + 1] * y + factors[at + 2] * gradients[at + 2] * z;

function findFluxes(access: Access, begin: int, end: int, scheme: Scheme): void {
  const { limitsByAxis, traits, conditions } = scheme;
  const owner = access.read(Face.owner);
  const neighbour = access.read(FlowFace.farCell);
  const frames = access.read(FlowFace.frame);
  const shapes = access.read(Cell.shape);
  const states = access.read(Flow.state);
  const gradients = access.read(Flow.gradient);
  const limiters = access.read(Flow.limiter);
  const factors = limitsByAxis ? access.read(Flow.axisLimiter) : NO_SHORT_REALS;
  const patches = access.read(Boundary.patch);
  const partners = access.read(Boundary.partner);
  const outerStates = access.read(Boundary.outerState);
  const first = firstBoundaryFace(access);
  const fluxes = access.write(FlowFace.flux);
  const pressures = access.write(Boundary.pressure);
  const sides = sidesFor(scheme);
  for (let face = begin; face < end; face++) {
    const far = neighbour[face];
    const row = face - first;
    if (far < 0 && (traits[patches[row]] & NO_FLUX) !== 0) continue;
    // Each cell's state is carried to the face's centre (Wang & Chen 2002, eq. 6).
    for (let to = LEFT; to <= (far < 0 ? LEFT : RIGHT); to += RIGHT) {
      const cell = to === LEFT ? owner[face] : far;
      const centre = 7 * (to === LEFT || row < 0 ? face : partners[row]) + 4;
      const x = frames[centre] - shapes[4 * cell];
      const y = frames[centre + 1] - shapes[4 * cell + 1];
      const z = frames[centre + 2] - shapes[4 * cell + 2];
      const own = 5 * cell;
      const at = 15 * cell;
      let density = states[own];
      let pressure = states[own + 4];
      if (limitsByAxis) {
        density += riseByAxis(gradients, factors, at, x, y, z);
        sides[to + 1] = states[own + 1] + riseByAxis(gradients, factors, at + 3, x, y, z);
        sides[to + 2] = states[own + 2] + riseByAxis(gradients, factors, at + 6, x, y, z);
        sides[to + 3] = states[own + 3] + riseByAxis(gradients, factors, at + 9, x, y, z);
        pressure += riseByAxis(gradients, factors, at + 12, x, y, z);
      } else {
        density += limiters[own] * rise(gradients, at, x, y, z);
        sides[to + 1] = states[own + 1] + limiters[own + 1] * rise(gradients, at + 3, x, y, z);
        sides[to + 2] = states[own + 2] + limiters[own + 2] * rise(gradients, at + 6, x, y, z);
        sides[to + 3] = states[own + 3] + limiters[own + 3] * rise(gradients, at + 9, x, y, z);
        pressure += limiters[own + 4] * rise(gradients, at + 12, x, y, z);
      }
      sides[to] = greater(MIN_SHARE * states[own], density);
      sides[to + 4] = greater(MIN_SHARE * states[own + 4], pressure);
    }
    const frame = 7 * face;
    const flux = 5 * face;
    if (far >= 0) {
      sides[FLOOR] = waveFloorAt(scheme, limiters, owner[face], far);
      roeFlux(sides, frames, frame, fluxes, flux);
      continue;
    }
    for (let variable = 0; variable < 5; variable++) sides[RIGHT + variable] = outerStates[5 * row + variable];
    boundaryFlux(conditions[patches[row]], sides, frames, frame, fluxes, flux);
    pressures[row] = rise(fluxes, flux + 1, frames[frame], frames[frame + 1], frames[frame + 2]) / frames[frame + 3];
  }
}

export const inviscidFluxes: CompiledSystem<Scheme> = {
  module: import.meta.url,
  name: 'inviscidFluxes',
  over: Face,
  chunkSize: FACE_CHUNK,
  reads: [
    Cell.shape,
    FlowFace.frame,
    Flow.state,
    Flow.gradient,
    Flow.limiter,
    Face.owner,
    FlowFace.farCell,
    Boundary.patch,
    Boundary.partner,
    Boundary.outerState,
  ],
  writes: [FlowFace.flux, Boundary.pressure],
  run(access, begin, end, scheme) {
    findFluxes(access, begin, end, scheme);
  },
};

export const inviscidFluxesByAxis: CompiledSystem<Scheme> = {
  ...inviscidFluxes,
  name: 'inviscidFluxesByAxis',
  over: Face,
  reads: [...inviscidFluxes.reads, Flow.axisLimiter],
  run(access, begin, end, scheme) {
    findFluxes(access, begin, end, scheme);
  },
};
