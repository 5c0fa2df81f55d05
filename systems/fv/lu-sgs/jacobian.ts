// These systems make the first-order implicit operator that LU-SGS sweeps with.
import { Boundary, FaceWaves, Flow, FlowFace, Implicit } from '../../../components/flow.js';
import { Cell, Face } from '../../../components/mesh.js';
import type { Column } from '../../../components/table.js';
import { invert } from '../../../kernels/linear/dense.js';
import { boundaryFlux, holdsVelocity } from '../../../kernels/physics/boundary-flux.js';
import { eulerFlux, GAMMA, PRANDTL, TURBULENT_PRANDTL } from '../../../kernels/physics/gas.js';
import { precondition, referenceSoundOf } from '../../../kernels/physics/low-mach.js';
import { LEFT, RIGHT } from '../../../kernels/physics/roe.js';
import { addDiffusionBlock, addWaveBlock, describeWaves, WAVE_LENGTH } from '../../../kernels/physics/waves.js';
import type { Access, Kernel, Reader, System } from '../../system.js';
import { FACE_CHUNK, firstBoundaryFace, FLOW_CHUNK, LINKS, linksOf, sidesFor, type Physics } from '../physics.js';
import { floorSetter } from '../residual/inviscid-fluxes.js';
import { heatToMovingWall, movingPatches } from '../wall/moving-walls.js';

/** Makes the first-order Jacobian of each face's Roe flux (Wang & Chen 2002, eq. 10). */
export const lineariseWaves: System<Physics> = {
  module: import.meta.url,
  name: 'lineariseWaves',
  over: Face,
  chunkSize: FACE_CHUNK,
  reads: [Face.owner, FlowFace.farCell, FlowFace.frame, Flow.state, Flow.limiter],
  writes: [FaceWaves.waves],
  prepare(access, physics) {
    const owner = access.read(Face.owner);
    const neighbour = access.read(FlowFace.farCell);
    const frames = access.read(FlowFace.frame);
    const states = access.read(Flow.state);
    const waves = access.write(FaceWaves.waves);
    const sides = sidesFor(physics);
    const setFloor = floorSetter(access, physics, sides);
    return (begin, end) => {
      for (let face = begin; face < end; face++) {
        const left = owner[face];
        const right = neighbour[face] < 0 ? left : neighbour[face];
        for (let variable = 0; variable < 5; variable++) {
          sides[LEFT + variable] = states[5 * left + variable];
          sides[RIGHT + variable] = states[5 * right + variable];
        }
        setFloor(left, right);
        describeWaves(sides, frames, 7 * face, waves, WAVE_LENGTH * face);
      }
    };
  },
};

/** The normal stress is 4/3 of the shear for the same gradient. */
const STRESS_FACTOR = 4 / 3;

export const lineariseDiffusion: System = {
  module: import.meta.url,
  name: 'lineariseDiffusion',
  over: Face,
  chunkSize: FACE_CHUNK,
  reads: [Face.owner, FlowFace.farCell, FlowFace.conductance, Flow.state, Flow.viscosity],
  writes: [FaceWaves.diffusion],
  prepare(access) {
    const owner = access.read(Face.owner);
    const neighbour = access.read(FlowFace.farCell);
    const conductances = access.read(FlowFace.conductance);
    const states = access.read(Flow.state);
    const viscosities = access.read(Flow.viscosity);
    const diffusion = access.write(FaceWaves.diffusion);
    return (begin, end) => {
      for (let face = begin; face < end; face++) {
        const left = owner[face];
        const right = neighbour[face] < 0 ? left : neighbour[face];
        const scale = (0.5 * conductances[face]) / Math.min(states[5 * left], states[5 * right]);
        const molecular = viscosities[2 * left] + viscosities[2 * right];
        const eddy = viscosities[2 * left + 1] + viscosities[2 * right + 1];
        diffusion[2 * face] = scale * STRESS_FACTOR * (molecular + eddy);
        diffusion[2 * face + 1] = scale * (molecular / PRANDTL + eddy / TURBULENT_PRANDTL);
      }
    };
  },
};

const BOUNDARY_BLOCK: readonly Column[] = [
  FlowFace.frame,
  Flow.state,
  Boundary.patch,
  Boundary.outerState,
  Boundary.friction,
];

const NUDGE = 1e-7;

/**
 * Returns a function that adds a boundary face to its cell's diagonal block. It takes differences, which serve every
 * condition alike. The cell's own flux is taken off, as it is at internal faces: over a closed cell it sums to nothing.
 */
function boundaryBlocks(world: Reader, physics: Physics, block: Float64Array): (cell: number, face: number) => void {
  const frames = world.read(FlowFace.frame);
  const states = world.read(Flow.state);
  const frictions = world.read(Boundary.friction);
  const patches = world.read(Boundary.patch);
  const outerStates = world.read(Boundary.outerState);
  const first = firstBoundaryFace(world);
  const { conditions } = physics;
  const sides = sidesFor(physics);
  const isMoving = movingPatches(physics);
  const ownFlux = new Float64Array(5);
  const base = new Float64Array(5);
  const nudged = new Float64Array(5);

  /**
   * Finds the boundary's flux less the cell's own, with one conserved variable perturbed, or none if `column` is -1.
   */
  function findExcess(cell: number, face: number, column: number, excess: Float64Array): void {
    const row = face - first;
    for (let variable = 0; variable < 5; variable++) {
      sides[variable] = states[5 * cell + variable];
      sides[RIGHT + variable] = outerStates[5 * row + variable];
    }
    const share = NUDGE / sides[0];
    if (column === 0) {
      sides[0] += NUDGE;
      for (let at = 1; at < 4; at++) {
        sides[4] += 0.5 * (GAMMA - 1) * NUDGE * sides[at] * sides[at];
        sides[at] -= share * sides[at];
      }
    } else if (column === 4) {
      sides[4] += (GAMMA - 1) * NUDGE;
    } else if (column > 0) {
      sides[4] -= (GAMMA - 1) * NUDGE * sides[column];
      sides[column] += share;
    }
    eulerFlux(sides, frames, 7 * face, ownFlux);
    boundaryFlux(conditions[patches[row]], sides, frames, 7 * face, excess, 0);
    for (let at = 0; at < 5; at++) excess[at] -= ownFlux[at];
    for (let at = 1; at < 4; at++) excess[at] += frictions[row] * frames[7 * face + 3] * sides[at];
    if (isMoving[patches[row]])
      excess[4] += frames[7 * face + 3] * heatToMovingWall(frictions[row], sides[0], sides[4]);
  }

  return (cell, face) => {
    findExcess(cell, face, -1, base);
    for (let column = 0; column < 5; column++) {
      findExcess(cell, face, column, nudged);
      for (let row = 0; row < 5; row++) block[5 * row + column] += (nudged[row] - base[row]) / NUDGE;
    }
  };
}

export interface Stepping {
  readonly physics: Physics;
  readonly cfl: number;
}

/** Inverts the matrix D of Wang & Chen 2002, eq. 12, with a local time step. */
export const invertDiagonals: System<Stepping> = {
  module: import.meta.url,
  name: 'invertDiagonals',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [...LINKS, ...BOUNDARY_BLOCK, FaceWaves.waves, Flow.area, Flow.cflScale],
  writes: [Implicit.inverseDiagonal, Implicit.inertia],
  prepare: (access, stepping) => inverter(access, stepping),
};

export const invertViscousDiagonals: System<Stepping> = {
  ...invertDiagonals,
  name: 'invertViscousDiagonals',
  reads: [...invertDiagonals.reads, FaceWaves.diffusion],
  prepare: (access, stepping) => inverter(access, stepping, access.read(FaceWaves.diffusion)),
};

function inverter(access: Access, { physics, cfl }: Stepping, diffusion?: Float32Array): Kernel {
  const { starts, sizes, faces, across } = linksOf(access);
  const waves = access.read(FaceWaves.waves);
  const states = access.read(Flow.state);
  const areas = access.read(Flow.area);
  const cflScales = access.read(Flow.cflScale);
  const inverses = access.write(Implicit.inverseDiagonal);
  const inertias = access.write(Implicit.inertia);
  const patches = access.read(Boundary.patch);
  const first = firstBoundaryFace(access);
  const block = new Float64Array(25);
  const change = new Float64Array(5);
  const { soundRatio = 1 } = physics;
  const pivots = new Int32Array(5);
  const addBoundary = boundaryBlocks(access, physics, block);

  function assemble(cell: number): void {
    const own = 5 * cell;
    const speed =
      Math.sqrt(states[own + 1] ** 2 + states[own + 2] ** 2 + states[own + 3] ** 2) +
      Math.sqrt(referenceSoundOf(soundRatio, states, own));
    const inertia = (inertias[cell] = (0.5 * speed * areas[cell]) / (cfl * cflScales[cell]));
    for (let at = 0; at < 25; at++) block[at] = 0;
    for (let at = 0; at < 25; at += 6) block[at] = inertia;
    for (let column = 0; column < 5 && soundRatio < 1; column++) {
      for (let row = 0; row < 5; row++) change[row] = block[5 * row + column];
      precondition(soundRatio, states, own, change);
      for (let row = 0; row < 5; row++) block[5 * row + column] = change[row];
    }
    for (let link = starts[cell], end = link + sizes[cell]; link < end; link++) {
      const face = faces[link];
      if (across[link] >= 0) {
        addWaveBlock(waves, WAVE_LENGTH * face, across[link] > cell ? 1 : -1, block);
        if (diffusion) addDiffusionBlock(waves, diffusion, face, block);
        continue;
      }
      const condition = physics.conditions[patches[face - first]];
      if (condition.type !== 'periodic') addBoundary(cell, face);
      if (diffusion && holdsVelocity(condition)) addDiffusionBlock(waves, diffusion, face, block);
    }
  }

  return (begin, end) => {
    for (let cell = begin; cell < end; cell++) {
      assemble(cell);
      invert(block, pivots);
      for (let at = 0; at < 25; at++) inverses[25 * cell + at] = block[at];
    }
  };
}
