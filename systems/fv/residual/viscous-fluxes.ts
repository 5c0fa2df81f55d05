// These systems find the molecular viscosity, the viscous fluxes and the wall shear.
import { Boundary, Flow, FlowFace, Turbulence } from '../../../components/flow.js';
import { Cell, Face } from '../../../components/mesh.js';
import { EddyFace, FACE_EDDY } from '../../../components/wall.js';
import { holdsVelocity } from '../../../kernels/physics/boundary-flux.js';
import { GAMMA, PRANDTL, sutherlandRatio, TURBULENT_PRANDTL } from '../../../kernels/physics/gas.js';
import { FRICTION_PER_K, logLawYPlus, wallGain } from '../../../kernels/physics/turbulence.js';
import type { System } from '../../system.js';
import { FACE_CHUNK, farFaceFinder, firstBoundaryFace, type Physics } from '../physics.js';
import { CUT_CELL_PROFILE, cutCellProfiles, readsCutCellProfile } from '../wall/near-wall-profiles.js';

/** Applies Sutherland's law. */
export const molecularViscosities: System<Physics> = {
  module: import.meta.url,
  name: 'molecularViscosities',
  over: Cell,
  reads: [Flow.state],
  writes: [Flow.viscosity],
  prepare(access, { viscosity, sutherland }) {
    const states = access.read(Flow.state);
    const viscosities = access.write(Flow.viscosity);
    return (begin, end) => {
      for (let cell = begin; cell < end; cell++) {
        const temperature = (GAMMA * states[5 * cell + 4]) / states[5 * cell];
        viscosities[2 * cell] = viscosity * sutherlandRatio(temperature, sutherland);
      }
    };
  },
};

/** These are offsets into what is gathered for a face: u, v, w and T, their gradients, and the two viscosities. */
const VALUE = 0;
const GRADIENT = 4;
const VISCOSITY = 16;
const GATHERED = 18;

/**
 * Adds the viscous flux of every face but the walls. A face's gradient is the mean of its cells', corrected along its
 * normal to give the difference between them (Wang 1998), which keeps neighbours coupled.
 */
export const viscousFluxes: System<Physics> = {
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
  prepare(access, physics) {
    const { conditions } = physics;
    const eddies = physics.sa && access.read(EddyFace.eddyFlux);
    const readProfile = readsCutCellProfile(physics) ? cutCellProfiles(access) : undefined;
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
    const outerStates = access.read(Boundary.outerState);
    const first = firstBoundaryFace(access);
    const farFaceOf = farFaceFinder(access);
    const near = new Float64Array(GATHERED);
    const far = new Float64Array(GATHERED);
    /** This is the vector from the owner's centre to the other state. */
    const span = new Float64Array(3);
    const force = new Float64Array(3);

    function gather(cell: number, into: Float64Array): void {
      const own = 5 * cell;
      const from = 15 * cell;
      const overDensity = 1 / states[own];
      const temperature = (into[VALUE + 3] = GAMMA * states[own + 4] * overDensity);
      for (let axis = 0; axis < 3; axis++) {
        into[VALUE + axis] = states[own + 1 + axis];
        into[GRADIENT + 9 + axis] =
          (GAMMA * gradients[from + 12 + axis] - temperature * gradients[from + axis]) * overDensity;
      }
      for (let at = 0; at < 9; at++) into[GRADIENT + at] = gradients[from + 3 + at];
      into[VISCOSITY] = viscosities[2 * cell];
      into[VISCOSITY + 1] = viscosities[2 * cell + 1];
    }

    /** Leaves the face's own values in `near`. */
    function blend(face: number): void {
      const at = 7 * face;
      const own = 4 * owner[face];
      const overDepth = conductances[face] / frames[at + 3];
      const nx = frames[at];
      const ny = frames[at + 1];
      const nz = frames[at + 2];
      const depth =
        (frames[at + 4] - shapes[own]) * nx +
        (frames[at + 5] - shapes[own + 1]) * ny +
        (frames[at + 6] - shapes[own + 2]) * nz;
      const share = Math.max(0, Math.min(1, depth * overDepth));
      // This offset runs from the point between the centres to the face's own centre.
      const ox = frames[at + 4] - shapes[own] - share * span[0];
      const oy = frames[at + 5] - shapes[own + 1] - share * span[1];
      const oz = frames[at + 6] - shapes[own + 2] - share * span[2];
      for (let variable = 0, to = GRADIENT; variable < 4; variable++, to += 3) {
        const x = near[to] + share * (far[to] - near[to]);
        const y = near[to + 1] + share * (far[to + 1] - near[to + 1]);
        const z = near[to + 2] + share * (far[to + 2] - near[to + 2]);
        const jump = far[VALUE + variable] - near[VALUE + variable];
        let missing = jump - x * span[0] - y * span[1] - z * span[2];
        if (eddies) {
          // Each cell's value is moved by its own gradient to the normal through the face's centre (Kleb et al. 2024, figure 2).
          const lean = 1 / overDepth;
          const along = 2 * share - 1;
          missing +=
            (far[to] - near[to]) * (ox + along * (span[0] - lean * nx)) +
            (far[to + 1] - near[to + 1]) * (oy + along * (span[1] - lean * ny)) +
            (far[to + 2] - near[to + 2]) * (oz + along * (span[2] - lean * nz));
        }
        missing *= overDepth;
        near[to] = x + missing * nx;
        near[to + 1] = y + missing * ny;
        near[to + 2] = z + missing * nz;
        near[VALUE + variable] += share * jump;
      }
      near[VISCOSITY] += share * (far[VISCOSITY] - near[VISCOSITY]);
      near[VISCOSITY + 1] += share * (far[VISCOSITY + 1] - near[VISCOSITY + 1]);
    }

    function findForce(face: number): void {
      const at = 7 * face;
      const nx = frames[at];
      const ny = frames[at + 1];
      const nz = frames[at + 2];
      const scale = frames[at + 3] * (near[VISCOSITY] + near[VISCOSITY + 1]);
      const dilatation = (2 / 3) * (near[GRADIENT] + near[GRADIENT + 4] + near[GRADIENT + 8]);
      for (let axis = 0, row = GRADIENT, column = GRADIENT; axis < 3; axis++, row += 3, column++)
        force[axis] =
          scale *
          ((near[row] + near[column]) * nx +
            (near[row + 1] + near[column + 3]) * ny +
            (near[row + 2] + near[column + 6]) * nz -
            dilatation * frames[at + axis]);
    }

    function addFlux(face: number): void {
      findForce(face);
      const conductivity =
        (frames[7 * face + 3] * (near[VISCOSITY] / PRANDTL + near[VISCOSITY + 1] / TURBULENT_PRANDTL)) / (GAMMA - 1);
      for (let axis = 0; axis < 3; axis++) {
        fluxes[5 * face + 1 + axis] -= force[axis];
        fluxes[5 * face + 4] -=
          force[axis] * near[VALUE + axis] + conductivity * near[GRADIENT + 9 + axis] * frames[7 * face + axis];
      }
    }

    /** A plane of symmetry bears no shear and passes no heat. */
    function addNormalStress(face: number): void {
      findForce(face);
      const normal = force[0] * frames[7 * face] + force[1] * frames[7 * face + 1] + force[2] * frames[7 * face + 2];
      for (let axis = 0; axis < 3; axis++) fluxes[5 * face + 1 + axis] -= normal * frames[7 * face + axis];
    }

    function crossBoundary(face: number): void {
      const { type } = conditions[patches[face - first]];
      if (type === 'wall' || type === 'empty' || type === 'periodic') return;
      gather(owner[face], near);
      if (type === 'symmetry' || type === 'slip') return addNormalStress(face);
      if (holdsVelocity(conditions[patches[face - first]])) {
        const outer = 5 * (face - first);
        far.set(near);
        far[VALUE + 3] = (GAMMA * outerStates[outer + 4]) / outerStates[outer];
        for (let axis = 0; axis < 3; axis++) {
          far[VALUE + axis] = outerStates[outer + 1 + axis];
          span[axis] = frames[7 * face + 4 + axis] - shapes[4 * owner[face] + axis];
        }
        blend(face);
      }
      addFlux(face);
    }

    function cross(face: number): void {
      gather(owner[face], near);
      gather(neighbour[face], far);
      for (let axis = 0; axis < 3; axis++)
        span[axis] = shapes[4 * neighbour[face] + axis] - shapes[4 * owner[face] + axis];
      const farFace = farFaceOf(face);
      if (farFace !== face)
        for (let axis = 0; axis < 3; axis++) span[axis] += frames[7 * face + 4 + axis] - frames[7 * farFace + 4 + axis];
      readProfile?.(owner[face], face, near, GRADIENT);
      readProfile?.(neighbour[face], farFace, far, GRADIENT);
      blend(face);
      if (eddies) near[VISCOSITY + 1] = eddies[4 * face + FACE_EDDY];
      addFlux(face);
    }

    return (begin, end) => {
      for (let face = begin; face < end; face++)
        if (neighbour[face] >= 0) cross(face);
        else crossBoundary(face);
    };
  },
};

/** This variant uses the faces' own eddy viscosities, and recentred gradients. */
export const saViscousFluxes: System<Physics> = {
  ...viscousFluxes,
  name: 'saViscousFluxes',
  reads: [...viscousFluxes.reads, ...CUT_CELL_PROFILE, EddyFace.eddyFlux],
};

/** Adds the friction of no-slip walls, which are adiabatic: from a linear profile, or with k-ε from the log law. */
export const wallShear: System<Physics> = {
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
  prepare(access, { conditions, model }) {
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
    return (begin, end) => {
      for (let row = begin; row < end; row++) {
        if (conditions[patches[row]].type !== 'wall') continue;
        const face = first + row;
        const cell = owner[face];
        const at = 7 * face;
        const own = 5 * cell;
        const linear = (viscosities[2 * cell] * conductances[face]) / frames[at + 3];
        for (let axis = 0; axis < 3; axis++) slip[axis] = states[own + 1 + axis] - wallVelocities[3 * row + axis];
        const normal = slip[0] * frames[at] + slip[1] * frames[at + 1] + slip[2] * frames[at + 2];
        let friction = linear;
        if (model === 'k-epsilon') {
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
    };
  },
};
