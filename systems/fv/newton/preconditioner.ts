// The preconditioner of Newton's method is a block ILU of a first-order scheme's Jacobian, which this file assembles.
import { Boundary, Flow, FlowFace, Turbulence } from '../../../components/flow.js';
import { Cell, Face } from '../../../components/mesh.js';
import { Elimination, MatrixValue, NuTildeDamping } from '../../../components/newton.js';
import type { Column } from '../../../components/table.js';
import { EddyFace, FACE_EDDY } from '../../../components/wall.js';
import { greater, lesser, type int } from '../../../kernels/basic/subset.js';
import { blockAt } from '../../../kernels/linear/narrow-ilu.js';
import { boundaryFlux } from '../../../kernels/physics/boundary-flux.js';
import { ENTHALPY, PRANDTL, TURBULENT_PRANDTL } from '../../../kernels/physics/gas.js';
import { FLOOR, MIN_MACH, RIGHT, roeFlux, roundedMagnitude } from '../../../kernels/physics/roe.js';
import { CB2, diffusionRatio, eddyRatio, SIGMA } from '../../../kernels/physics/turbulence.js';
import type { Access, CompiledSystem, Reader, World } from '../../system.js';
import { firstBoundaryFace, FLOW_CHUNK, LINKS, linksOf, type Physics } from '../physics.js';
import { SA_SOURCES, saSource } from '../residual/spalart-allmaras.js';
import { heatToMovingWall } from '../wall/moving-walls.js';
import { matrixOf, PATTERN } from './factors.js';
import { inertiaOf, kindOf, readState, STATES, toConserved } from './unknowns.js';
import {
  EDDY,
  HOLDS_VELOCITY,
  MOVING,
  NO_FLUX,
  NO_SLIP,
  schemeOf,
  sidesFor,
  VARIABLES,
  waveFloorAt,
  type Scheme,
} from '../scheme.js';

const COMPACT_FLUX: readonly Column[] = [
  Face.owner,
  FlowFace.farCell,
  FlowFace.frame,
  FlowFace.conductance,
  Flow.limiter,
  Flow.viscosity,
  Boundary.patch,
  Boundary.outerState,
  Boundary.friction,
];

/**
 * The low-Mach correction weakens the diagonal, and factors with no fill then blow up. So it goes no lower than this.
 */
const LOWEST_CORRECTION = { planar: 0.4, solid: 1 };

/**
 * The compact flux keeps at least this fraction of a face's true eddy viscosity, which beneath a forcing point need not
 * come from its ν̃.
 */
const MIN_EDDY = 0.8;

/** ν̃'s flux is not the same for a face's two cells. This slot of a flux has it as the other cell takes it in. */
const OTHER_EDDY = VARIABLES;

/** This finds what leaves a cell by a face in a scheme that knows only the two states: first order, with thin-layer viscous terms. */
class CompactFlux {
  readonly own: Float64Array = new Float64Array(VARIABLES);
  readonly other: Float64Array = new Float64Array(VARIABLES);
  private readonly sides: Float64Array;
  private readonly frame: Float64Array = new Float64Array(4);
  private readonly first: int;
  /** This is the face's `Boundary` row, or -1 if it has a far cell. */
  private row: int = 0;
  private conductance: number = 0;
  private molecular: number = 0;
  private leastEddy: number = 0;
  /** These weigh the two cells' ν̃ at the face. The factor is the eddy viscosity's. */
  private ownShare: number = 0;
  private otherShare: number = 0;
  private eddyFactor: number = 0;

  constructor(
    private readonly world: Reader,
    private readonly scheme: Scheme,
    minMach: number,
  ) {
    this.sides = sidesFor(scheme);
    this.first = firstBoundaryFace(world);
    this.sides[MIN_MACH] = Math.max(scheme.minMach, minMach);
  }

  /** Goes to one of a cell's faces. `far` is the cell across it, or -1. */
  choose(cell: int, face: int, far: int): void {
    const { world, scheme, frame } = this;
    const frames = world.read(FlowFace.frame);
    const viscosities = world.read(Flow.viscosity);
    const side = world.read(Face.owner)[face] === cell ? 0 : 1;
    for (let at = 0; at < 4; at++) frame[at] = side === 1 && at < 3 ? -frames[7 * face + at] : frames[7 * face + at];
    this.row = far < 0 ? face - this.first : -1;
    this.conductance = world.read(FlowFace.conductance)[face];
    this.molecular = 0.5 * (viscosities[2 * cell] + viscosities[2 * (far < 0 ? cell : far)]);
    if (far < 0) return;
    readState(world, far, this.other);
    this.sides[FLOOR] = waveFloorAt(scheme, world.read(Flow.limiter), cell, far);
    if (!scheme.hasSa) return;
    const weights = world.read(EddyFace.eddyWeights);
    this.ownShare = weights[3 * face + side];
    this.otherShare = weights[3 * face + 1 - side];
    this.eddyFactor = weights[3 * face + 2];
    this.leastEddy = MIN_EDDY * world.read(EddyFace.eddyFlux)[4 * face + FACE_EDDY];
  }

  find(flux: Float64Array): void {
    const { sides, own, other } = this;
    for (let variable = 0; variable < 5; variable++) {
      sides[variable] = own[variable];
      sides[RIGHT + variable] = other[variable];
    }
    if (this.row >= 0) return this.crossBoundary(flux);
    roeFlux(sides, this.frame, 0, flux, 0);
    if (this.scheme.isViscous) this.addViscous(flux);
  }

  private addViscous(flux: Float64Array): void {
    const { scheme, own, other, frame, conductance, molecular } = this;
    let eddy = 0.0;
    if (scheme.hasSa) {
      const value = this.ownShare * own[EDDY] + this.otherShare * other[EDDY];
      const perValue = 0.5 * (own[0] + other[0]) * scheme.unit;
      const chi = (perValue * value) / molecular;
      const jump = other[EDDY] - own[EDDY];
      const upwind = roundedMagnitude(flux[0], scheme.leastFlow * frame[3]);
      const diffusion = molecular * diffusionRatio(chi) + (CB2 / SIGMA) * perValue * (value - own[EDDY]);
      flux[EDDY] = 0.5 * flux[0] * (own[EDDY] + other[EDDY]) - (0.5 * upwind + conductance * diffusion) * jump;
      flux[OTHER_EDDY] = flux[EDDY] + conductance * (CB2 / SIGMA) * perValue * jump * jump;
      eddy = greater(molecular * eddyRatio(this.eddyFactor * chi, scheme.wallChi), this.leastEddy);
    }
    const normal =
      ((other[1] - own[1]) * frame[0] + (other[2] - own[2]) * frame[1] + (other[3] - own[3]) * frame[2]) / 3;
    for (let at = 1; at < 4; at++) {
      const force = conductance * (molecular + eddy) * (other[at] - own[at] + normal * frame[at - 1]);
      flux[at] -= force;
      flux[4] -= 0.5 * force * (own[at] + other[at]);
    }
    flux[4] -=
      conductance *
      ENTHALPY *
      (molecular / PRANDTL + eddy / TURBULENT_PRANDTL) *
      (other[4] / other[0] - own[4] / own[0]);
  }

  private crossBoundary(flux: Float64Array): void {
    const { world, scheme, sides, own, frame, row, conductance, molecular } = this;
    const patch = world.read(Boundary.patch)[row];
    const trait = scheme.traits[patch];
    const outerStates = world.read(Boundary.outerState);
    for (let variable = 0; variable < 5; variable++) sides[RIGHT + variable] = outerStates[5 * row + variable];
    boundaryFlux(scheme.conditions[patch], sides, frame, 0, flux, 0);
    flux[EDDY] = flux[0] * (flux[0] > 0 ? own[EDDY] : scheme.ambient[0]);
    if ((trait & HOLDS_VELOCITY) !== 0) for (let at = 1; at < 4; at++) flux[at] += molecular * conductance * own[at];
    if ((trait & NO_SLIP) === 0) return;
    const friction = world.read(Boundary.friction)[row];
    const normal = own[1] * frame[0] + own[2] * frame[1] + own[3] * frame[2];
    for (let at = 1; at < 4; at++) flux[at] += friction * frame[3] * (own[at] - normal * frame[at - 1]);
    if ((trait & MOVING) !== 0) flux[4] += frame[3] * heatToMovingWall(friction, own[0], own[4]);
    if (scheme.hasSa)
      flux[EDDY] = (conductance * own[EDDY] * (molecular - CB2 * own[0] * scheme.unit * own[EDDY])) / SIGMA;
  }
}

const NUDGE = 1e-7;
const RESTRAINED_CFL = 1e5;

interface Assembly {
  readonly scheme: Scheme;
  readonly cfl: number;
  readonly minMach: number;
}

/**
 * Assembles the left side of Kleb et al. 2024, eq. 17, for the compact scheme, by finite differences. A cell nudges only its
 * own state, and so fills its own column of blocks: what it sends through a face is what its neighbour receives.
 */
function assembleColumns(access: Access, begin: int, end: int, { scheme, cfl, minMach }: Assembly): void {
  const { starts, sizes, faces, across } = linksOf(access);
  const { unknowns, weights, traits, soundRatio } = scheme;
  const width = unknowns.length;
  const areas = access.read(Flow.area);
  const patches = access.read(Boundary.patch);
  const ranks = access.read(Elimination.rank);
  const cells = access.read(Elimination.cellOfRank);
  const first = firstBoundaryFace(access);
  const matrix = matrixOf(access, width);
  const { values } = matrix;
  const compact = new CompactFlux(access, scheme, minMach);
  const { own } = compact;
  const flux = new Float64Array(VARIABLES + 1);
  const base = new Float64Array(VARIABLES + 1);
  const diagonal = new Float64Array(width * width);
  for (let rank = begin; rank < end; rank++) {
    const cell = cells[rank];
    readState(access, cell, own);
    const inertia = inertiaOf(own, soundRatio) / cfl;
    for (let column = 0; column < width; column++) {
      flux.fill(0);
      flux[unknowns[column]] = inertia;
      toConserved(own, flux, soundRatio);
      for (let row = 0; row < width; row++)
        diagonal[column * width + row] = weights[unknowns[row]] * flux[unknowns[row]];
    }
    const perOwnArea = 1 / (NUDGE * areas[cell]);
    for (let link = starts[cell], last = link + sizes[cell]; link < last; link++) {
      const far = across[link];
      if (far < 0 && (traits[patches[faces[link] - first]] & NO_FLUX) !== 0) continue;
      compact.choose(cell, faces[link], far);
      compact.find(base);
      const block = far < 0 ? -1 : blockAt(matrix, ranks[far], rank);
      const perFarArea = far < 0 ? 0.0 : 1 / (NUDGE * areas[far]);
      for (let column = 0; column < width; column++) {
        const kept = own[unknowns[column]];
        own[unknowns[column]] = kept + NUDGE;
        compact.find(flux);
        own[unknowns[column]] = kept;
        for (let row = 0; row < width; row++) {
          const sent = unknowns[row];
          const received = sent === EDDY ? OTHER_EDDY : sent;
          diagonal[column * width + row] += (flux[sent] - base[sent]) * weights[sent] * perOwnArea;
          if (block >= 0)
            values[(block * width + column) * width + row] -=
              (flux[received] - base[received]) * weights[sent] * perFarArea;
        }
      }
    }
    if (scheme.hasSa) diagonal[width * width - 1] += sourceSlope(access, scheme, cell, cfl);
    for (let at = 0, to = blockAt(matrix, rank, rank) * width * width; at < width * width; at++)
      values[to + at] = diagonal[at];
  }
}

/**
 * Returns what the source of ν̃ adds to a cell's diagonal. Where ν̃ feeds its own growth, a long step would run backward; so
 * that rate is added to the cell's time term too, until the steps are so long that the flow must be nearly steady.
 */
function sourceSlope(access: Access, scheme: Scheme, cell: int, cfl: number): number {
  const value = access.read(Turbulence.turbulence)[2 * cell];
  const step = NUDGE * (Math.abs(value) + scheme.ambient[0]);
  const rise = saSource(access, scheme, cell, value + step) - saSource(access, scheme, cell, value);
  const growth = rise / (step * access.read(Flow.area)[cell]);
  access.write(NuTildeDamping.restraint)[cell] = lesser(1, RESTRAINED_CFL / cfl) * greater(0, growth);
  return greater(0, -growth);
}

export const assembleFlow: CompiledSystem<Assembly> = {
  module: import.meta.url,
  name: 'assembleFlow',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [Elimination.cellOfRank, Elimination.rank, ...LINKS, ...STATES, ...COMPACT_FLUX, Flow.area, ...PATTERN],
  writes: [MatrixValue.value, NuTildeDamping.restraint],
  run(access, begin, end, assembly) {
    assembleColumns(access, begin, end, assembly);
  },
};

export const assembleSaFlow: CompiledSystem<Assembly> = {
  ...assembleFlow,
  name: 'assembleSaFlow',
  over: Cell,
  reads: [...assembleFlow.reads, ...SA_SOURCES, EddyFace.eddyWeights, EddyFace.eddyFlux],
  run(access, begin, end, assembly) {
    assembleColumns(access, begin, end, assembly);
  },
};

export const clearMatrix: CompiledSystem = {
  module: import.meta.url,
  name: 'clearMatrix',
  over: MatrixValue,
  chunkSize: 2 ** 18,
  reads: [],
  writes: [MatrixValue.value],
  run(access, begin, end) {
    access.write(MatrixValue.value).fill(0, begin, end);
  },
};

export async function assemble(world: World, physics: Physics, cfl: number): Promise<void> {
  await world.run(clearMatrix);
  const minMach = LOWEST_CORRECTION[kindOf(physics)];
  return world.run(physics.sa ? assembleSaFlow : assembleFlow, { scheme: schemeOf(physics), cfl, minMach });
}
