// These systems reconstruct the states at each face, and find the inviscid flux between them.
import { Boundary, Flow, FlowFace } from '../../../components/flow.js';
import { Cell, Face } from '../../../components/mesh.js';
import { greater, lesser, type int } from '../../../kernels/basic/subset.js';
import { boundaryFlux } from '../../../kernels/physics/boundary-flux.js';
import { FLOOR, LEFT, RIGHT, roeFlux } from '../../../kernels/physics/roe.js';
import type { Access, CompiledSystem } from '../../system.js';
import { FACE_CHUNK, firstBoundaryFace } from '../physics.js';
import { NO_FLUX, NO_SHORT_REALS, sidesFor, waveFloorAt, type Scheme } from '../scheme.js';
import { rise } from './gradients.js';

/** A face keeps at least this fraction of its cell's density and pressure. */
const MIN_SHARE = 0.2;

const riseByAxis = (gradients: Float64Array, factors: Float32Array, at: int, x: number, y: number, z: number): number =>
  factors[at] * gradients[at] * x + factors[at + 1] * gradients[at + 1] * y + factors[at + 2] * gradients[at + 2] * z;

/** A cell's bend toward its neighbour is at most this. It is a quarter on an even mesh, and 4/9 beside a cell of half the size. */
const MAX_BEND = 0.5;

function keepPositive(states: Float64Array, cell: int, sides: Float64Array, to: int): void {
  sides[to] = greater(MIN_SHARE * states[5 * cell], sides[to]);
  sides[to + 4] = greater(MIN_SHARE * states[5 * cell + 4], sides[to + 4]);
}

/** This carries a cell's state along its limited gradients (Wang & Chen 2002, eq. 6). */
class LinearStates {
  constructor(
    private readonly states: Float64Array,
    private readonly gradients: Float64Array,
    private readonly limiters: Float64Array,
    private readonly factors: Float32Array,
    private readonly sides: Float64Array,
  ) {}

  /** Puts the state at an offset from the cell's centre in `sides`, from `to` on. The variables are written out, for speed. */
  carry(cell: int, x: number, y: number, z: number, to: int): void {
    const { states, gradients, limiters, factors, sides } = this;
    const own = 5 * cell;
    const at = 15 * cell;
    if (factors.length > 0) {
      sides[to] = states[own] + riseByAxis(gradients, factors, at, x, y, z);
      sides[to + 1] = states[own + 1] + riseByAxis(gradients, factors, at + 3, x, y, z);
      sides[to + 2] = states[own + 2] + riseByAxis(gradients, factors, at + 6, x, y, z);
      sides[to + 3] = states[own + 3] + riseByAxis(gradients, factors, at + 9, x, y, z);
      sides[to + 4] = states[own + 4] + riseByAxis(gradients, factors, at + 12, x, y, z);
    } else {
      sides[to] = states[own] + limiters[own] * rise(gradients, at, x, y, z);
      sides[to + 1] = states[own + 1] + limiters[own + 1] * rise(gradients, at + 3, x, y, z);
      sides[to + 2] = states[own + 2] + limiters[own + 2] * rise(gradients, at + 6, x, y, z);
      sides[to + 3] = states[own + 3] + limiters[own + 3] * rise(gradients, at + 9, x, y, z);
      sides[to + 4] = states[own + 4] + limiters[own + 4] * rise(gradients, at + 12, x, y, z);
    }
  }
}

function findFluxes(access: Access, begin: int, end: int, scheme: Scheme): void {
  const { limitsByAxis, isParabolic, traits, conditions } = scheme;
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
  const cells = new LinearStates(states, gradients, limiters, factors, sides);
  for (let face = begin; face < end; face++) {
    const far = neighbour[face];
    const row = face - first;
    if (far < 0 && (traits[patches[row]] & NO_FLUX) !== 0) continue;
    const near = owner[face];
    const centre = 7 * face + 4;
    const x = frames[centre] - shapes[4 * near];
    const y = frames[centre + 1] - shapes[4 * near + 1];
    const z = frames[centre + 2] - shapes[4 * near + 2];
    if (far < 0) {
      cells.carry(near, x, y, z, LEFT);
    } else {
      const farCentre = row < 0 ? centre : 7 * partners[row] + 4;
      const farX = frames[farCentre] - shapes[4 * far];
      const farY = frames[farCentre + 1] - shapes[4 * far + 1];
      const farZ = frames[farCentre + 2] - shapes[4 * far + 2];
      if (isParabolic) {
        // The parabola has a cell's own value and gradient, and meets the other cell's value: van Leer's κ of 1/2.
        const sx = x - farX;
        const sy = y - farY;
        const sz = z - farZ;
        const share = (x * sx + y * sy + z * sz) / (sx * sx + sy * sy + sz * sz);
        const nearBend = lesser(MAX_BEND, share * share);
        const farBend = lesser(MAX_BEND, (1 - share) * (1 - share));
        cells.carry(near, x - nearBend * sx, y - nearBend * sy, z - nearBend * sz, LEFT);
        cells.carry(far, farX + farBend * sx, farY + farBend * sy, farZ + farBend * sz, RIGHT);
        for (let variable = 0; variable < 5; variable++) {
          const jump = states[5 * far + variable] - states[5 * near + variable];
          sides[LEFT + variable] += nearBend * limiters[5 * near + variable] * jump;
          sides[RIGHT + variable] -= farBend * limiters[5 * far + variable] * jump;
        }
      } else {
        cells.carry(near, x, y, z, LEFT);
        cells.carry(far, farX, farY, farZ, RIGHT);
      }
      keepPositive(states, far, sides, RIGHT);
    }
    keepPositive(states, near, sides, LEFT);
    const frame = 7 * face;
    const flux = 5 * face;
    if (far >= 0) {
      sides[FLOOR] = waveFloorAt(scheme, limiters, near, far);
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
