// These systems make the first-order implicit operator that LU-SGS sweeps with.
import { Boundary, FaceWaves, Flow, FlowFace, Implicit } from '../../../components/flow.js';
import { Cell, Face } from '../../../components/mesh.js';
import type { Column } from '../../../components/table.js';
import type { int } from '../../../kernels/basic/subset.js';
import { invert } from '../../../kernels/linear/dense.js';
import { boundaryFlux } from '../../../kernels/physics/boundary-flux.js';
import { eulerFlux, GAMMA, PRANDTL, TURBULENT_PRANDTL } from '../../../kernels/physics/gas.js';
import { precondition, referenceSoundOf } from '../../../kernels/physics/low-mach.js';
import { FLOOR, LEFT, RIGHT } from '../../../kernels/physics/roe.js';
import { addDiffusionBlock, addWaveBlock, describeWaves, WAVE_LENGTH } from '../../../kernels/physics/waves.js';
import type { Access, CompiledSystem, Reader } from '../../system.js';
import { FACE_CHUNK, firstBoundaryFace, FLOW_CHUNK, LINKS, linksOf } from '../physics.js';
import { heatToMovingWall } from '../wall/moving-walls.js';
import { HOLDS_VELOCITY, MOVING, NO_SHORT_REALS, PERIODIC, sidesFor, waveFloorAt, type Scheme } from '../scheme.js';

export interface Stepping {
  readonly scheme: Scheme;
  readonly cfl: number;
  /** If this is true, the operator is made again only round the cells whose updates have lately been clipped. */
  readonly isLocal: boolean;
}

const isClipped = (cflScales: Float32Array, cell: int): boolean => cell >= 0 && cflScales[cell] < 1;

/** Makes the first-order Jacobian of each face's Roe flux (Wang & Chen 2002, eq. 10). */
export const lineariseWaves: CompiledSystem<Stepping> = {
  module: import.meta.url,
  name: 'lineariseWaves',
  over: Face,
  chunkSize: FACE_CHUNK,
  reads: [Face.owner, FlowFace.farCell, FlowFace.frame, Flow.state, Flow.limiter, Flow.cflScale],
  writes: [FaceWaves.waves],
  run(access, begin, end, { scheme, isLocal }) {
    const cflScales = access.read(Flow.cflScale);
    const owner = access.read(Face.owner);
    const neighbour = access.read(FlowFace.farCell);
    const frames = access.read(FlowFace.frame);
    const states = access.read(Flow.state);
    const waves = access.write(FaceWaves.waves);
    const limiters = access.read(Flow.limiter);
    const sides = sidesFor(scheme);
    for (let face = begin; face < end; face++) {
      const left = owner[face];
      const right = neighbour[face] < 0 ? left : neighbour[face];
      if (isLocal && !isClipped(cflScales, left) && !isClipped(cflScales, right)) continue;
      for (let variable = 0; variable < 5; variable++) {
        sides[LEFT + variable] = states[5 * left + variable];
        sides[RIGHT + variable] = states[5 * right + variable];
      }
      sides[FLOOR] = waveFloorAt(scheme, limiters, left, right);
      describeWaves(sides, frames, 7 * face, waves, WAVE_LENGTH * face);
    }
  },
};

/** The normal stress is 4/3 of the shear for the same gradient. */
const STRESS_FACTOR = 4 / 3;

export const lineariseDiffusion: CompiledSystem<Stepping> = {
  module: import.meta.url,
  name: 'lineariseDiffusion',
  over: Face,
  chunkSize: FACE_CHUNK,
  reads: [Face.owner, FlowFace.farCell, FlowFace.conductance, Flow.state, Flow.viscosity, Flow.cflScale],
  writes: [FaceWaves.diffusion],
  run(access, begin, end, { isLocal }) {
    const cflScales = access.read(Flow.cflScale);
    const owner = access.read(Face.owner);
    const neighbour = access.read(FlowFace.farCell);
    const conductances = access.read(FlowFace.conductance);
    const states = access.read(Flow.state);
    const viscosities = access.read(Flow.viscosity);
    const diffusion = access.write(FaceWaves.diffusion);
    for (let face = begin; face < end; face++) {
      const left = owner[face];
      const right = neighbour[face] < 0 ? left : neighbour[face];
      if (isLocal && !isClipped(cflScales, left) && !isClipped(cflScales, right)) continue;
      const scale = (0.5 * conductances[face]) / Math.min(states[5 * left], states[5 * right]);
      const molecular = viscosities[2 * left] + viscosities[2 * right];
      const eddy = viscosities[2 * left + 1] + viscosities[2 * right + 1];
      diffusion[2 * face] = scale * STRESS_FACTOR * (molecular + eddy);
      diffusion[2 * face + 1] = scale * (molecular / PRANDTL + eddy / TURBULENT_PRANDTL);
    }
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
 * This adds boundary faces to their cells' diagonal blocks. It takes differences, which serve every condition alike. The
 * cell's own flux is taken off, as it is at internal faces: over a closed cell it sums to nothing.
 */
class BoundaryBlocks {
  private readonly sides: Float64Array;
  private readonly ownFlux: Float64Array = new Float64Array(5);
  private readonly base: Float64Array = new Float64Array(5);
  private readonly nudged: Float64Array = new Float64Array(5);
  private readonly first: int;

  constructor(
    private readonly world: Reader,
    private readonly scheme: Scheme,
  ) {
    this.sides = sidesFor(scheme);
    this.first = firstBoundaryFace(world);
  }

  add(cell: int, face: int, block: Float64Array): void {
    const { base, nudged } = this;
    this.findExcess(cell, face, -1, base);
    for (let column = 0; column < 5; column++) {
      this.findExcess(cell, face, column, nudged);
      for (let row = 0; row < 5; row++) block[5 * row + column] += (nudged[row] - base[row]) / NUDGE;
    }
  }

  /** Finds the boundary's flux less the cell's own, with one conserved variable perturbed, or none if `column` is -1. */
  private findExcess(cell: int, face: int, column: int, excess: Float64Array): void {
    const { world, scheme, sides, ownFlux } = this;
    const frames = world.read(FlowFace.frame);
    const states = world.read(Flow.state);
    const outerStates = world.read(Boundary.outerState);
    const row = face - this.first;
    const patch = world.read(Boundary.patch)[row];
    const friction = world.read(Boundary.friction)[row];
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
    boundaryFlux(scheme.conditions[patch], sides, frames, 7 * face, excess, 0);
    for (let at = 0; at < 5; at++) excess[at] -= ownFlux[at];
    for (let at = 1; at < 4; at++) excess[at] += friction * frames[7 * face + 3] * sides[at];
    if ((scheme.traits[patch] & MOVING) !== 0)
      excess[4] += frames[7 * face + 3] * heatToMovingWall(friction, sides[0], sides[4]);
  }
}

/** Inverts the matrix D of Wang & Chen 2002, eq. 12, with a local time step. It keeps the negative, by columns. */
export const invertDiagonals: CompiledSystem<Stepping> = {
  module: import.meta.url,
  name: 'invertDiagonals',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [...LINKS, ...BOUNDARY_BLOCK, FaceWaves.waves, Flow.area, Flow.cflScale],
  writes: [Implicit.inverseDiagonal, Implicit.inertia],
  run(access, begin, end, stepping) {
    invertBlocks(access, begin, end, stepping);
  },
};

export const invertViscousDiagonals: CompiledSystem<Stepping> = {
  ...invertDiagonals,
  name: 'invertViscousDiagonals',
  reads: [...invertDiagonals.reads, FaceWaves.diffusion],
  over: Cell,
  run(access, begin, end, stepping) {
    invertBlocks(access, begin, end, stepping);
  },
};

function invertBlocks(access: Access, begin: int, end: int, { scheme, cfl, isLocal }: Stepping): void {
  const { isViscous, soundRatio, traits } = scheme;
  const diffusion = isViscous ? access.read(FaceWaves.diffusion) : NO_SHORT_REALS;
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
  const pivots = new Int32Array(5);
  const boundaries = new BoundaryBlocks(access, scheme);

  for (let cell = begin; cell < end; cell++) {
    let isDue = !isLocal || isClipped(cflScales, cell);
    for (let link = starts[cell], last = link + sizes[cell]; link < last && !isDue; link++)
      isDue = isClipped(cflScales, across[link]);
    if (!isDue) continue;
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
    for (let link = starts[cell], last = link + sizes[cell]; link < last; link++) {
      const face = faces[link];
      if (across[link] >= 0) {
        addWaveBlock(waves, WAVE_LENGTH * face, across[link] > cell ? 1 : -1, block);
        if (isViscous) addDiffusionBlock(waves, diffusion, face, block);
        continue;
      }
      const trait = traits[patches[face - first]];
      if ((trait & PERIODIC) === 0) boundaries.add(cell, face, block);
      if (isViscous && (trait & HOLDS_VELOCITY) !== 0) addDiffusionBlock(waves, diffusion, face, block);
    }
    invert(block, pivots);
    for (let row = 0; row < 5; row++)
      for (let column = 0; column < 5; column++) inverses[25 * cell + 5 * column + row] = -block[5 * row + column];
  }
}
