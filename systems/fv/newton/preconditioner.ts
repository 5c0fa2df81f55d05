// The preconditioner of Newton's method is a block ILU of a first-order scheme's Jacobian.
import { Boundary, Flow, FlowFace } from '../../../components/flow.js';
import { Cell, Face } from '../../../components/mesh.js';
import { BlockRow, Elimination, MatrixBlock, MatrixValue, NuTildeDamping } from '../../../components/newton.js';
import type { Column } from '../../../components/table.js';
import { EddyFace, FACE_EDDY } from '../../../components/wall.js';
import { factorise, findBlock, patternWithFill, type BlockMatrix } from '../../../kernels/linear/block-matrix.js';
import { boundaryFlux, holdsVelocity } from '../../../kernels/physics/boundary-flux.js';
import { ENTHALPY, PRANDTL, TURBULENT_PRANDTL } from '../../../kernels/physics/gas.js';
import { MIN_MACH, RIGHT, roeFlux, roundedMagnitude } from '../../../kernels/physics/roe.js';
import { CB2, diffusionRatio, eddyRatio, SIGMA } from '../../../kernels/physics/turbulence.js';
import type { Access, Reader, System, World } from '../../system.js';
import { listAt } from '../../views.js';
import { firstBoundaryFace, LINKS, linksOf, patchesWithNoFlux, sidesFor, type Physics } from '../physics.js';
import { floorSetter } from '../residual/inviscid-fluxes.js';
import { PRODUCTION, SA_SOURCES, saSources, VALUE } from '../residual/spalart-allmaras.js';
import { heatToMovingWall, movingPatches } from '../wall/moving-walls.js';
import {
  EDDY,
  inertiaOf,
  kindOf,
  stateReader,
  STATES,
  toConserved,
  unknownsOf,
  VARIABLES,
  weightsOf,
} from './unknowns.js';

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

/**
 * Returns a function that puts in `flux` what leaves a cell by a face, in a scheme that knows only the face's two
 * states: first order, with thin-layer viscous terms. Its Jacobian is the preconditioner.
 */
function compactFlux(
  world: Reader,
  physics: Physics,
  own: Float64Array,
  other: Float64Array,
  flux: Float64Array,
): (cell: number, face: number) => void {
  const owner = world.read(Face.owner);
  const neighbour = world.read(FlowFace.farCell);
  const frames = world.read(FlowFace.frame);
  const conductances = world.read(FlowFace.conductance);
  const viscosities = world.read(Flow.viscosity);
  const frictions = world.read(Boundary.friction);
  const patches = world.read(Boundary.patch);
  const outerStates = world.read(Boundary.outerState);
  const first = firstBoundaryFace(world);
  const { sa, model, conditions, ambient } = physics;
  const sides = sidesFor(physics);
  const frame = new Float64Array(4);
  const isMoving = movingPatches(physics);
  const weights = sa && world.read(EddyFace.eddyWeights);
  const setFloor = floorSetter(world, physics, sides);
  const leastFlow = physics.waveFloor * Math.hypot(...physics.freeStream.slice(1, 4));
  sides[MIN_MACH] = Math.max(sides[MIN_MACH], LOWEST_CORRECTION[kindOf(physics)]);

  const eddies = sa && world.read(EddyFace.eddyFlux);

  function addViscous(face: number, side: number): void {
    const conductance = conductances[face];
    const molecular = 0.5 * (viscosities[2 * owner[face]] + viscosities[2 * neighbour[face]]);
    let eddy = 0;
    if (sa) {
      const value = weights![3 * face + side] * own[EDDY] + weights![3 * face + 1 - side] * other[EDDY];
      const density = 0.5 * (own[0] + other[0]);
      const chi = (density * sa.unit * value) / molecular;
      const upwind = roundedMagnitude(flux[0], leastFlow * frame[3]);
      const diffusion = molecular * diffusionRatio(chi) + (CB2 / SIGMA) * density * sa.unit * (value - own[EDDY]);
      flux[EDDY] =
        0.5 * flux[0] * (own[EDDY] + other[EDDY]) -
        (0.5 * upwind + conductance * diffusion) * (other[EDDY] - own[EDDY]);
      eddy = Math.max(
        molecular * eddyRatio(weights![3 * face + 2] * chi, sa.wallChi),
        MIN_EDDY * eddies![4 * face + FACE_EDDY],
      );
    }
    const normal = (other[1] - own[1]) * frame[0] + (other[2] - own[2]) * frame[1] + (other[3] - own[3]) * frame[2];
    for (let at = 1; at < 4; at++) {
      const force = conductance * (molecular + eddy) * (other[at] - own[at] + (normal * frame[at - 1]) / 3);
      flux[at] -= force;
      flux[4] -= 0.5 * force * (own[at] + other[at]);
    }
    flux[4] -=
      conductance *
      ENTHALPY *
      (molecular / PRANDTL + eddy / TURBULENT_PRANDTL) *
      (other[4] / other[0] - own[4] / own[0]);
  }

  function crossBoundary(cell: number, face: number): void {
    const row = face - first;
    const condition = conditions[patches[row]];
    for (let variable = 0; variable < 5; variable++) sides[RIGHT + variable] = outerStates[5 * row + variable];
    boundaryFlux(condition, sides, frame, 0, flux, 0);
    flux[EDDY] = flux[0] * (flux[0] > 0 ? own[EDDY] : ambient[0]);
    if (holdsVelocity(condition))
      for (let at = 1; at < 4; at++) flux[at] += viscosities[2 * cell] * conductances[face] * own[at];
    if (condition.type !== 'wall') return;
    const normal = own[1] * frame[0] + own[2] * frame[1] + own[3] * frame[2];
    for (let at = 1; at < 4; at++) flux[at] += frictions[row] * frame[3] * (own[at] - normal * frame[at - 1]);
    if (isMoving[patches[row]]) flux[4] += frame[3] * heatToMovingWall(frictions[row], own[0], own[4]);
    if (sa)
      flux[EDDY] =
        (conductances[face] * own[EDDY] * (viscosities[2 * cell] - CB2 * own[0] * sa.unit * own[EDDY])) / SIGMA;
  }

  return (cell, face) => {
    const side = owner[face] === cell ? 0 : 1;
    for (let at = 0; at < 4; at++) frame[at] = side === 1 && at < 3 ? -frames[7 * face + at] : frames[7 * face + at];
    for (let variable = 0; variable < 5; variable++) {
      sides[variable] = own[variable];
      sides[RIGHT + variable] = other[variable];
    }
    if (neighbour[face] < 0) return crossBoundary(cell, face);
    setFloor(owner[face], neighbour[face]);
    roeFlux(sides, frame, 0, flux, 0);
    if (model !== 'euler') addViscous(face, side);
  };
}

export type Preconditioner = 'ilu' | 'jacobi';

/**
 * Each part of the mesh of `size` cells is factorised alone, so that the thread count cannot matter. A 2D mesh is
 * mostly one part, with two levels of fill: that takes a third of the vectors, which is more than the other threads
 * would gain.
 */
export const PARTS = { planar: { size: 131072, fill: 2 }, solid: { size: 16384, fill: 0 } };
export const MATRIX: readonly Column[] = [BlockRow.start, MatrixBlock.column, MatrixValue.value];
const NUDGE = 1e-7;
const RESTRAINED_CFL = 1e5;

export const matrixOf = (world: Reader, width: number): BlockMatrix => ({
  width,
  starts: world.read(BlockRow.start),
  columns: world.read(MatrixBlock.column),
  values: world.read(MatrixValue.value),
});

/** Block Jacobi is block ILU with no blocks off the diagonal. */
export function layOutMatrix(world: World, physics: Physics, preconditioner: Preconditioner): void {
  const { starts, sizes, across } = linksOf(world);
  const cells = world.read(Elimination.cellOfRank);
  const ranks = world.read(Elimination.rank);
  const { size, fill } = PARTS[kindOf(physics)];
  function inPart(rank: number): number[] {
    const others =
      preconditioner === 'ilu'
        ? listAt(across, starts[cells[rank]], sizes[cells[rank]]).filter((other) => other >= 0)
        : [];
    return [
      rank,
      ...others.map((other) => ranks[other]).filter((other) => Math.floor(other / size) === Math.floor(rank / size)),
    ];
  }
  const { starts: rows, columns } = patternWithFill(starts.length, inPart, fill);
  world.load(BlockRow.start, rows);
  world.load(MatrixBlock.column, columns);
  world.resize(MatrixValue, columns.length * unknownsOf(physics).length ** 2);
}

/** Assembles the left side of Kleb et al. 2024, eq. 17, for the compact scheme, by finite differences. */
export const assembleFlow: System<{ readonly physics: Physics; readonly cfl: number }> = {
  module: import.meta.url,
  name: 'assembleFlow',
  over: Cell,
  reads: [
    Elimination.cellOfRank,
    Elimination.rank,
    ...LINKS,
    ...STATES,
    ...COMPACT_FLUX,
    Flow.area,
    BlockRow.start,
    MatrixBlock.column,
  ],
  writes: [MatrixValue.value, NuTildeDamping.restraint],
  prepare(access, { physics, cfl }) {
    const { starts, sizes, faces, across } = linksOf(access);
    const unknowns = unknownsOf(physics);
    const areas = access.read(Flow.area);
    const patches = access.read(Boundary.patch);
    const first = firstBoundaryFace(access);
    const hasNoFlux = patchesWithNoFlux(physics);
    const matrix = matrixOf(access, unknowns.length);
    const width = unknowns.length;
    const own = new Float64Array(VARIABLES);
    const other = new Float64Array(VARIABLES);
    const flux = new Float64Array(VARIABLES);
    const base = new Float64Array(VARIABLES);
    const readOwn = stateReader(access, own);
    const readOther = stateReader(access, other);
    const findFlux = compactFlux(access, physics, own, other, flux);
    const { values } = matrix;
    const { soundRatio = 1 } = physics;
    const weights = weightsOf(physics);
    const sourceSlope = physics.sa && sourceSlopes(access, physics, cfl);

    const ranks = access.read(Elimination.rank);

    function addFace(cell: number, face: number, state: Float64Array, block: number): void {
      const perNudge = 1 / (NUDGE * areas[cell]);
      for (let column = 0; column < width; column++) {
        const kept = state[unknowns[column]];
        state[unknowns[column]] += NUDGE;
        findFlux(cell, face);
        state[unknowns[column]] = kept;
        for (let row = 0; row < width; row++)
          values[(block * width + row) * width + column] +=
            (flux[unknowns[row]] - base[unknowns[row]]) * perNudge * weights[unknowns[row]];
      }
    }

    function assemble(cell: number): void {
      const diagonal = findBlock(matrix, ranks[cell], ranks[cell]);
      readOwn(cell);
      for (let column = 0; column < width; column++) {
        flux.fill(0)[unknowns[column]] = inertiaOf(own, soundRatio) / cfl;
        toConserved(own, flux, soundRatio);
        for (let row = 0; row < width; row++)
          values[(diagonal * width + row) * width + column] = weights[unknowns[row]] * flux[unknowns[row]];
      }
      for (let link = starts[cell], end = link + sizes[cell]; link < end; link++) {
        const face = faces[link];
        if (across[link] < 0 && hasNoFlux[patches[face - first]]) continue;
        if (across[link] >= 0) readOther(across[link]);
        findFlux(cell, face);
        for (let variable = 0; variable < VARIABLES; variable++) base[variable] = flux[variable];
        addFace(cell, face, own, diagonal);
        const block = across[link] >= 0 ? findBlock(matrix, ranks[cell], ranks[across[link]]) : -1;
        if (block >= 0) addFace(cell, face, other, block);
      }
      if (sourceSlope) values[(diagonal + 1) * width * width - 1] += sourceSlope(cell);
    }

    const cells = access.read(Elimination.cellOfRank);
    return (begin, end) => {
      values.fill(0, matrix.starts[begin] * width * width, matrix.starts[end] * width * width);
      for (let rank = begin; rank < end; rank++) assemble(cells[rank]);
    };
  },
};

export const assembleSaFlow: typeof assembleFlow = {
  ...assembleFlow,
  name: 'assembleSaFlow',
  reads: [...assembleFlow.reads, ...SA_SOURCES, EddyFace.eddyWeights, EddyFace.eddyFlux],
};

/**
 * Returns a function that gives what the source of ν̃ adds to a cell's diagonal. Where ν̃ feeds its own growth, a long
 * step would run backward; so that rate is added to the cell's time term too, until the steps are so long that the flow
 * must be nearly steady.
 */
function sourceSlopes(access: Access, physics: Physics, cfl: number): (cell: number) => number {
  const areas = access.read(Flow.area);
  const restraints = access.write(NuTildeDamping.restraint);
  const terms = new Float64Array(3);
  const { read, produce } = saSources(access, physics, terms);
  const restrained = Math.min(1, RESTRAINED_CFL / cfl);
  return (cell) => {
    read(cell);
    produce(cell);
    const before = terms[PRODUCTION];
    const step = NUDGE * (Math.abs(terms[VALUE]) + physics.ambient[0]);
    terms[VALUE] += step;
    produce(cell);
    const growth = (terms[PRODUCTION] - before) / (step * areas[cell]);
    restraints[cell] = restrained * Math.max(0, growth);
    return Math.max(0, -growth);
  };
}

export const factoriseSolid: System<number> = {
  module: import.meta.url,
  name: 'factoriseSolid',
  over: Cell,
  chunkSize: PARTS.solid.size,
  reads: [BlockRow.start, MatrixBlock.column],
  writes: [MatrixValue.value],
  prepare: (access, width) => (begin, end) => factorise(matrixOf(access, width), begin, end),
};
export const factorisePlanar = { ...factoriseSolid, name: 'factorisePlanar', chunkSize: PARTS.planar.size };
