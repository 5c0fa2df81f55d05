// These systems find the molecular viscosity, the viscous fluxes and the wall shear.
import { Boundary, Flow, FlowFace, Turbulence } from '../../../components/flow.js';
import { Cell, Face } from '../../../components/mesh.js';
import { EddyFace, FACE_EDDY } from '../../../components/wall.js';
import { greater, lesser, type int } from '../../../kernels/basic/subset.js';
import { GAMMA, PRANDTL, sutherlandRatio, TURBULENT_PRANDTL } from '../../../kernels/physics/gas.js';
import { FRICTION_PER_K, logLawYPlus, wallGain } from '../../../kernels/physics/turbulence.js';
import type { Access, CompiledSystem } from '../../system.js';
import { FACE_CHUNK, firstBoundaryFace, FLOW_CHUNK } from '../physics.js';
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

/** These are offsets into what is gathered for a face: u, v, w and T, their gradients, and the two viscosities. */
const VALUE = 0;
const GRADIENT = 4;
const VISCOSITY = 16;
const GATHERED = 18;

/** These are for a unit of viscosity. */
const CONDUCTIVITY = 1 / (PRANDTL * (GAMMA - 1));
const EDDY_CONDUCTIVITY = 1 / (TURBULENT_PRANDTL * (GAMMA - 1));

function gather(
  states: Float64Array,
  gradients: Float64Array,
  viscosities: Float64Array,
  cell: int,
  into: Float64Array,
): void {
  const own = 5 * cell;
  const from = 15 * cell;
  const overDensity = 1 / states[own];
  const temperature = GAMMA * states[own + 4] * overDensity;
  into[VALUE + 3] = temperature;
  for (let axis = 0; axis < 3; axis++) {
    into[VALUE + axis] = states[own + 1 + axis];
    into[GRADIENT + axis] = gradients[from + 3 + axis];
    into[GRADIENT + 3 + axis] = gradients[from + 6 + axis];
    into[GRADIENT + 6 + axis] = gradients[from + 9 + axis];
    into[GRADIENT + 9 + axis] =
      (GAMMA * gradients[from + 12 + axis] - temperature * gradients[from + axis]) * overDensity;
  }
  into[VISCOSITY] = viscosities[2 * cell];
  into[VISCOSITY + 1] = viscosities[2 * cell + 1];
}

/** Adds the flux of a face whose own values are in `near`. A plane of symmetry bears no shear and passes no heat. */
function addFlux(near: Float64Array, frames: Float64Array, face: int, isMirror: boolean, fluxes: Float64Array): void {
  const nx = frames[7 * face];
  const ny = frames[7 * face + 1];
  const nz = frames[7 * face + 2];
  const area = frames[7 * face + 3];
  const scale = area * (near[VISCOSITY] + near[VISCOSITY + 1]);
  const dilatation = (2 / 3) * (near[GRADIENT] + near[GRADIENT + 4] + near[GRADIENT + 8]);
  const xy = near[GRADIENT + 1] + near[GRADIENT + 3];
  const xz = near[GRADIENT + 2] + near[GRADIENT + 6];
  const yz = near[GRADIENT + 5] + near[GRADIENT + 7];
  const x = scale * ((2 * near[GRADIENT] - dilatation) * nx + xy * ny + xz * nz);
  const y = scale * (xy * nx + (2 * near[GRADIENT + 4] - dilatation) * ny + yz * nz);
  const z = scale * (xz * nx + yz * ny + (2 * near[GRADIENT + 8] - dilatation) * nz);
  const normal = x * nx + y * ny + z * nz;
  const to = 5 * face;
  fluxes[to + 1] -= isMirror ? normal * nx : x;
  fluxes[to + 2] -= isMirror ? normal * ny : y;
  fluxes[to + 3] -= isMirror ? normal * nz : z;
  if (isMirror) return;
  const conductivity = area * (near[VISCOSITY] * CONDUCTIVITY + near[VISCOSITY + 1] * EDDY_CONDUCTIVITY);
  const slope = near[GRADIENT + 9] * nx + near[GRADIENT + 10] * ny + near[GRADIENT + 11] * nz;
  fluxes[to + 4] -= x * near[VALUE] + y * near[VALUE + 1] + z * near[VALUE + 2] + conductivity * slope;
}

function addViscousFluxes(access: Access, begin: int, end: int, { hasSa, readsProfile, traits }: Scheme): void {
  const eddies = hasSa ? access.read(EddyFace.eddyFlux) : NO_REALS;
  const owner = access.read(Face.owner);
  const neighbour = access.read(FlowFace.farCell);
  const shapes = access.read(Cell.shape);
  const frames = access.read(FlowFace.frame);
  const conductances = access.read(FlowFace.conductance);
  const fluxes = access.write(FlowFace.flux);
  const states = access.read(Flow.state);
  const gradients = access.read(Flow.gradient);
  const viscosities = access.read(Flow.viscosity);
  const patches = access.read(Boundary.patch);
  const partners = access.read(Boundary.partner);
  const outerStates = access.read(Boundary.outerState);
  const first = firstBoundaryFace(access);
  const near = new Float64Array(GATHERED);
  const far = new Float64Array(GATHERED);
  for (let face = begin; face < end; face++) {
    const other = neighbour[face];
    const row = face - first;
    const trait = other < 0 ? traits[patches[row]] : 0;
    if ((trait & (NO_FLUX | NO_SLIP)) !== 0) continue;
    const cell = owner[face];
    gather(states, gradients, viscosities, cell, near);
    if (other < 0 && (trait & HOLDS_VELOCITY) === 0) {
      addFlux(near, frames, face, (trait & CLOSED) !== 0, fluxes);
      continue;
    }
    // The offset runs from the owner's centre to the face's, and the span on to the other state.
    const at = 7 * face;
    const ox = frames[at + 4] - shapes[4 * cell];
    const oy = frames[at + 5] - shapes[4 * cell + 1];
    const oz = frames[at + 6] - shapes[4 * cell + 2];
    let sx = ox;
    let sy = oy;
    let sz = oz;
    if (other >= 0) {
      const farFace = row < 0 ? face : partners[row];
      gather(states, gradients, viscosities, other, far);
      sx += shapes[4 * other] - frames[7 * farFace + 4];
      sy += shapes[4 * other + 1] - frames[7 * farFace + 5];
      sz += shapes[4 * other + 2] - frames[7 * farFace + 6];
      if (readsProfile) {
        readCutCellProfile(access, cell, face, near, GRADIENT);
        readCutCellProfile(access, other, farFace, far, GRADIENT);
      }
    } else {
      far.set(near);
      for (let axis = 0; axis < 3; axis++) far[VALUE + axis] = outerStates[5 * row + 1 + axis];
      far[VALUE + 3] = (GAMMA * outerStates[5 * row + 4]) / outerStates[5 * row];
    }
    const nx = frames[at];
    const ny = frames[at + 1];
    const nz = frames[at + 2];
    const overDepth = conductances[face] / frames[at + 3];
    const share = greater(0, lesser(1, (ox * nx + oy * ny + oz * nz) * overDepth));
    // Under SA, each cell's value is moved by its own gradient to the normal through the face's centre (Kleb et al.
    // 2024, figure 2).
    const lean = (2 * share - 1) / overDepth;
    const rx = hasSa ? ox + (share - 1) * sx - lean * nx : 0.0;
    const ry = hasSa ? oy + (share - 1) * sy - lean * ny : 0.0;
    const rz = hasSa ? oz + (share - 1) * sz - lean * nz : 0.0;
    for (let variable = 0, to = GRADIENT; variable < 4; variable++, to += 3) {
      const dx = far[to] - near[to];
      const dy = far[to + 1] - near[to + 1];
      const dz = far[to + 2] - near[to + 2];
      const x = near[to] + share * dx;
      const y = near[to + 1] + share * dy;
      const z = near[to + 2] + share * dz;
      const jump = far[VALUE + variable] - near[VALUE + variable];
      const missing = (jump - x * sx - y * sy - z * sz + (dx * rx + dy * ry + dz * rz)) * overDepth;
      near[to] = x + missing * nx;
      near[to + 1] = y + missing * ny;
      near[to + 2] = z + missing * nz;
      near[VALUE + variable] += share * jump;
    }
    near[VISCOSITY] += share * (far[VISCOSITY] - near[VISCOSITY]);
    if (hasSa && other >= 0) near[VISCOSITY + 1] = eddies[4 * face + FACE_EDDY];
    else near[VISCOSITY + 1] += share * (far[VISCOSITY + 1] - near[VISCOSITY + 1]);
    addFlux(near, frames, face, false, fluxes);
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
