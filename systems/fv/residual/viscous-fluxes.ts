// These systems find the molecular viscosity, the viscous fluxes and the wall shear.
import { Boundary, Flow, FlowFace, Turbulence } from '../../../components/flow.js';
import { Cell, Face } from '../../../components/mesh.js';
import { EddyFace, FACE_EDDY } from '../../../components/wall.js';
import { greater, lesser, type int } from '../../../kernels/basic/subset.js';
import { GAMMA, PRANDTL, sutherlandRatio, TURBULENT_PRANDTL } from '../../../kernels/physics/gas.js';
import { FRICTION_PER_K, logLawYPlus, wallGain } from '../../../kernels/physics/turbulence.js';
import type { Access, CompiledSystem } from '../../system.js';
import { FACE_CHUNK, firstBoundaryFace, FLOW_CHUNK } from '../physics.js';
import { rise } from './gradients.js';
import { CUT_CELL_PROFILE, readCutCellProfile } from '../wall/near-wall-profiles.js';
import { CLOSED, HOLDS_VELOCITY, NO_FLUX, NO_REALS, NO_SLIP, type Scheme } from '../scheme.js';

/** Applies Sutherland's law. */
export const molecularViscosities: CompiledSystem<Scheme> = {
  module: import.meta.url,
  name: 'molecularViscosities',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [Flow.state],
  writes: [Flow.viscosity],
  run(access, begin, end, { viscosity, sutherland }) {
    const states = access.read(Flow.state);
    const viscosities = access.write(Flow.viscosity);
    for (let cell = begin; cell < end; cell++) {
      const temperature = (GAMMA * states[5 * cell + 4]) / states[5 * cell];
      viscosities[2 * cell] = viscosity * sutherlandRatio(temperature, sutherland);
    }
  },
};

/** These are for a unit of viscosity. */
const CONDUCTIVITY = 1 / (PRANDTL * (GAMMA - 1));
const EDDY_CONDUCTIVITY = 1 / (TURBULENT_PRANDTL * (GAMMA - 1));

/** Returns the density times the temperature's rise along a vector, from the gradients at `gradients[at]`. */
const warming = (gradients: Float64Array, at: int, temperature: number, x: number, y: number, z: number): number =>
  GAMMA * rise(gradients, at + 12, x, y, z) - temperature * rise(gradients, at, x, y, z);

function copyRow(from: Float64Array, width: int, row: int, to: Float64Array, place: int): void {
  for (let at = 0; at < width; at++) to[width * place + at] = from[width * row + at];
}

/** This is a face's place between two states, and its viscosities. It is kept from face to face, so that no object is made. */
class ViscousFace {
  /** This is the span from the near state to the far one. */
  sx = 0.0;
  sy = 0.0;
  sz = 0.0;
  /** The difference of the two gradients is followed along this, which recentres their values. */
  rx = 0.0;
  ry = 0.0;
  rz = 0.0;
  /** The face is this share of the way along the span, whose depth along the normal is 1 over `overDepth`. */
  share = 0.0;
  overDepth = 0.0;
  molecular = 0.0;
  eddy = 0.0;
  /** These are the velocity's derivatives along the normal. */
  private readonly slopes = new Float64Array(3);

  constructor(
    private readonly frames: Float64Array,
    private readonly fluxes: Float64Array,
  ) {}

  /**
   * Adds the flux between two rows of states and gradients. A plane of symmetry bears no shear and passes no heat.
   */
  addFlux(face: int, states: Float64Array, gradients: Float64Array, near: int, far: int, isMirror: boolean): void {
    const { frames, fluxes, share, sx, sy, sz } = this;
    const nx = frames[7 * face];
    const ny = frames[7 * face + 1];
    const nz = frames[7 * face + 2];
    const area = frames[7 * face + 3];
    const a = 15 * near;
    const b = 15 * far;
    // Each side's gradient accounts for the jump along one of these two vectors.
    const ax = (1 - share) * sx + this.rx;
    const ay = (1 - share) * sy + this.ry;
    const az = (1 - share) * sz + this.rz;
    const bx = sx - ax;
    const by = sy - ay;
    const bz = sz - az;
    let x = 0.0;
    let y = 0.0;
    let z = 0.0;
    let divergence = 0.0;
    const slopes = this.slopes;
    for (let part = 0, at = 3; part < 3; part++, at += 3) {
      const jump = states[5 * far + 1 + part] - states[5 * near + 1 + part];
      const missing =
        (jump - rise(gradients, a + at, ax, ay, az) - rise(gradients, b + at, bx, by, bz)) * this.overDepth;
      const gx = gradients[a + at] + share * (gradients[b + at] - gradients[a + at]) + missing * nx;
      const gy = gradients[a + at + 1] + share * (gradients[b + at + 1] - gradients[a + at + 1]) + missing * ny;
      const gz = gradients[a + at + 2] + share * (gradients[b + at + 2] - gradients[a + at + 2]) + missing * nz;
      const normal = frames[7 * face + part];
      x += gx * normal;
      y += gy * normal;
      z += gz * normal;
      slopes[part] = gx * nx + gy * ny + gz * nz;
      divergence += part === 0 ? gx : part === 1 ? gy : gz;
    }
    const scale = area * (this.molecular + this.eddy);
    const dilatation = (2 / 3) * divergence;
    x = scale * (x + slopes[0] - dilatation * nx);
    y = scale * (y + slopes[1] - dilatation * ny);
    z = scale * (z + slopes[2] - dilatation * nz);
    const to = 5 * face;
    if (isMirror) {
      const normal = x * nx + y * ny + z * nz;
      for (let axis = 0; axis < 3; axis++) fluxes[to + 1 + axis] -= normal * frames[7 * face + axis];
      return;
    }
    fluxes[to + 1] -= x;
    fluxes[to + 2] -= y;
    fluxes[to + 3] -= z;
    const work = (1 - share) * rise(states, 5 * near + 1, x, y, z) + share * rise(states, 5 * far + 1, x, y, z);
    // The heat flux needs the temperature's gradient only along one vector on each side.
    const { overDepth } = this;
    const nearVolume = 1 / states[5 * near];
    const farVolume = 1 / states[5 * far];
    const nearT = GAMMA * states[5 * near + 4] * nearVolume;
    const farT = GAMMA * states[5 * far + 4] * farVolume;
    const slope =
      (farT - nearT) * overDepth +
      warming(
        gradients,
        a,
        nearT,
        (1 - share) * nx - ax * overDepth,
        (1 - share) * ny - ay * overDepth,
        (1 - share) * nz - az * overDepth,
      ) *
        nearVolume +
      warming(
        gradients,
        b,
        farT,
        share * nx - bx * overDepth,
        share * ny - by * overDepth,
        share * nz - bz * overDepth,
      ) *
        farVolume;
    fluxes[to + 4] -= work + area * (this.molecular * CONDUCTIVITY + this.eddy * EDDY_CONDUCTIVITY) * slope;
  }
}

function addViscousFluxes(access: Access, begin: int, end: int, { hasSa, readsProfile, traits }: Scheme): void {
  const eddies = hasSa ? access.read(EddyFace.eddyFlux) : NO_REALS;
  const owner = access.read(Face.owner);
  const neighbour = access.read(FlowFace.farCell);
  const shapes = access.read(Cell.shape);
  const frames = access.read(FlowFace.frame);
  const conductances = access.read(FlowFace.conductance);
  const states = access.read(Flow.state);
  const gradients = access.read(Flow.gradient);
  const viscosities = access.read(Flow.viscosity);
  const patches = access.read(Boundary.patch);
  const partners = access.read(Boundary.partner);
  const first = firstBoundaryFace(access);
  const between = new ViscousFace(frames, access.write(FlowFace.flux));
  /** These stand for the two sides where those are not cells as they are. */
  const pair = new Float64Array(10);
  const pairGradients = new Float64Array(30);
  for (let face = begin; face < end; face++) {
    const other = neighbour[face];
    const row = face - first;
    const trait = other < 0 ? traits[patches[row]] : 0;
    if ((trait & (NO_FLUX | NO_SLIP)) !== 0) continue;
    const cell = owner[face];
    const far = other < 0 ? cell : other;
    const farFace = other < 0 || row < 0 ? face : partners[row];
    // The offset runs from the owner's centre to the face's, and the span on to the other state.
    const at = 7 * face;
    const ox = frames[at + 4] - shapes[4 * cell];
    const oy = frames[at + 5] - shapes[4 * cell + 1];
    const oz = frames[at + 6] - shapes[4 * cell + 2];
    const sx = other < 0 ? ox : ox + (shapes[4 * far] - frames[7 * farFace + 4]);
    const sy = other < 0 ? oy : oy + (shapes[4 * far + 1] - frames[7 * farFace + 5]);
    const sz = other < 0 ? oz : oz + (shapes[4 * far + 2] - frames[7 * farFace + 6]);
    const hasJump = other >= 0 || (trait & HOLDS_VELOCITY) !== 0;
    const overDepth = hasJump ? conductances[face] / frames[at + 3] : 0.0;
    const share = greater(0, lesser(1, rise(frames, at, ox, oy, oz) * overDepth));
    between.sx = sx;
    between.sy = sy;
    between.sz = sz;
    between.share = share;
    between.overDepth = overDepth;
    if (hasSa && hasJump) {
      // Each cell's value is moved by its own gradient to the normal through the face's centre (Kleb et al. 2024, figure 2).
      const lean = (2 * share - 1) / overDepth;
      between.rx = ox + (share - 1) * sx - lean * frames[at];
      between.ry = oy + (share - 1) * sy - lean * frames[at + 1];
      between.rz = oz + (share - 1) * sz - lean * frames[at + 2];
    }
    between.molecular = viscosities[2 * cell] + share * (viscosities[2 * far] - viscosities[2 * cell]);
    between.eddy =
      hasSa && other >= 0
        ? eddies[4 * face + FACE_EDDY]
        : viscosities[2 * cell + 1] + share * (viscosities[2 * far + 1] - viscosities[2 * cell + 1]);
    if (!hasJump || (other >= 0 && !readsProfile)) {
      between.addFlux(face, states, gradients, cell, far, !hasJump && (trait & CLOSED) !== 0);
      continue;
    }
    copyRow(states, 5, cell, pair, 0);
    copyRow(other < 0 ? access.read(Boundary.outerState) : states, 5, other < 0 ? row : far, pair, 1);
    copyRow(gradients, 15, cell, pairGradients, 0);
    copyRow(gradients, 15, far, pairGradients, 1);
    if (other >= 0) {
      readCutCellProfile(access, cell, face, pair, pairGradients, 0);
      readCutCellProfile(access, other, farFace, pair, pairGradients, 1);
    }
    between.addFlux(face, pair, pairGradients, 0, 1, false);
  }
}

/**
 * Adds the viscous flux of every face but the walls. A face's gradient is the mean of its cells', corrected along its
 * normal to give the difference between them (Wang 1998), which keeps neighbours coupled.
 */
export const viscousFluxes: CompiledSystem<Scheme> = {
  module: import.meta.url,
  name: 'viscousFluxes',
  over: Face,
  chunkSize: FACE_CHUNK,
  reads: [
    Face.owner,
    FlowFace.farCell,
    Cell.shape,
    FlowFace.frame,
    FlowFace.conductance,
    Flow.state,
    Flow.gradient,
    Flow.viscosity,
    Boundary.patch,
    Boundary.partner,
    Boundary.outerState,
  ],
  writes: [FlowFace.flux],
  run(access, begin, end, scheme) {
    addViscousFluxes(access, begin, end, scheme);
  },
};

/** This variant uses the faces' own eddy viscosities, and recentred gradients. */
export const saViscousFluxes: CompiledSystem<Scheme> = {
  ...viscousFluxes,
  name: 'saViscousFluxes',
  reads: [...viscousFluxes.reads, ...CUT_CELL_PROFILE, EddyFace.eddyFlux],
  over: Face,
  run(access, begin, end, scheme) {
    addViscousFluxes(access, begin, end, scheme);
  },
};

/** Adds the friction of no-slip walls, which are adiabatic: from a linear profile, or with k-ε from the log law. */
export const wallShear: CompiledSystem<Scheme> = {
  module: import.meta.url,
  name: 'wallShear',
  over: Boundary,
  reads: [
    Face.owner,
    FlowFace.frame,
    FlowFace.conductance,
    Flow.state,
    Flow.viscosity,
    Turbulence.turbulence,
    Boundary.patch,
    Boundary.wallVelocity,
  ],
  writes: [FlowFace.flux, Boundary.shear, Boundary.friction],
  run(access, begin, end, { traits, hasKEpsilon }) {
    const owner = access.read(Face.owner);
    const frames = access.read(FlowFace.frame);
    const conductances = access.read(FlowFace.conductance);
    const states = access.read(Flow.state);
    const viscosities = access.read(Flow.viscosity);
    const turbulence = access.read(Turbulence.turbulence);
    const fluxes = access.write(FlowFace.flux);
    const shears = access.write(Boundary.shear);
    const frictions = access.write(Boundary.friction);
    const patches = access.read(Boundary.patch);
    const first = firstBoundaryFace(access);
    const wallVelocities = access.read(Boundary.wallVelocity);
    const slip = new Float64Array(3);
    for (let row = begin; row < end; row++) {
      if ((traits[patches[row]] & NO_SLIP) === 0) continue;
      const face = first + row;
      const cell = owner[face];
      const at = 7 * face;
      const own = 5 * cell;
      const linear = (viscosities[2 * cell] * conductances[face]) / frames[at + 3];
      for (let axis = 0; axis < 3; axis++) slip[axis] = states[own + 1 + axis] - wallVelocities[3 * row + axis];
      const normal = slip[0] * frames[at] + slip[1] * frames[at + 1] + slip[2] * frames[at + 2];
      let friction = linear;
      if (hasKEpsilon) {
        const squared = slip[0] ** 2 + slip[1] ** 2 + slip[2] ** 2 - normal * normal;
        const yStar = (states[own] * FRICTION_PER_K * Math.sqrt(turbulence[2 * cell])) / linear;
        // In a thick cell k alone would take the whole wall's length to grow from the free stream's.
        friction *= wallGain(Math.max(yStar, logLawYPlus((states[own] * Math.sqrt(Math.max(0, squared))) / linear)));
      }
      frictions[row] = friction;
      for (let axis = 0; axis < 3; axis++) {
        shears[3 * row + axis] = friction * (slip[axis] - normal * frames[at + axis]);
        fluxes[5 * face + 1 + axis] += frames[at + 3] * shears[3 * row + axis];
      }
    }
  },
};
