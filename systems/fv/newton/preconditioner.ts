import { Boundary, Flow } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { BlockRow, Elimination, MatrixBlock, MatrixValue, Restraint } from '../../../components/newton.js';
import type { Column } from '../../../components/table.js';
import { EddyFace } from '../../../components/wall.js';
import { factorise, patternWithFill } from '../../../kernels/linear/block-ilu.js';
import { findBlock, type BlockMatrix } from '../../../kernels/linear/block-matrix.js';
import type { Access, Reader, System, World } from '../../system.js';
import { listAt } from '../../views.js';
import { firstBoundaryFace, LINKS, linksOf, patchesOfType, type Physics } from '../residual/physics.js';
import { PRODUCTION, SA_SOURCES, saSources, VALUE } from '../residual/sa-residuals.js';
import { COMPACT_FLUX, compactFlux } from './compact-flux.js';
import { inertiaOf, kindOf, stateReader, STATES, toConserved, unknownsOf, VARIABLES } from './unknowns.js';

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
  writes: [MatrixValue.value, Restraint.restraint],
  prepare(access, { physics, cfl }) {
    const { starts, sizes, faces, across } = linksOf(access);
    const unknowns = unknownsOf(physics);
    const areas = access.read(Flow.area);
    const patches = access.read(Boundary.patch);
    const first = firstBoundaryFace(access);
    const isEmpty = patchesOfType(physics, 'empty');
    const matrix = matrixOf(access, unknowns.length);
    const width = unknowns.length;
    const [own, other, flux, base] = [0, 1, 2, 3].map(() => new Float64Array(VARIABLES));
    const readOwn = stateReader(access, own);
    const readOther = stateReader(access, other);
    const findFlux = compactFlux(access, physics, own, other, flux);
    const { values } = matrix;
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
          values[(block * width + row) * width + column] += (flux[unknowns[row]] - base[unknowns[row]]) * perNudge;
      }
    }

    function assemble(cell: number): void {
      const diagonal = findBlock(matrix, ranks[cell], ranks[cell]);
      readOwn(cell);
      for (let column = 0; column < width; column++) {
        flux.fill(0)[unknowns[column]] = inertiaOf(own) / cfl;
        toConserved(own, flux);
        for (let row = 0; row < width; row++) values[(diagonal * width + row) * width + column] = flux[unknowns[row]];
      }
      for (let link = starts[cell], end = link + sizes[cell]; link < end; link++) {
        const face = faces[link];
        if (face >= first && isEmpty[patches[face - first]]) continue;
        if (face < first) readOther(across[link]);
        findFlux(cell, face);
        for (let variable = 0; variable < VARIABLES; variable++) base[variable] = flux[variable];
        addFace(cell, face, own, diagonal);
        const block = face < first ? findBlock(matrix, ranks[cell], ranks[across[link]]) : -1;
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
 * Returns a function that gives what the source of ν̃ adds to a cell's diagonal. Where ν̃ feeds its own growth, a long step would run
 * backward; so that rate is added to the cell's time term too, until the steps are so long that the flow must be nearly steady.
 */
function sourceSlopes(access: Access, physics: Physics, cfl: number): (cell: number) => number {
  const areas = access.read(Flow.area);
  const restraints = access.write(Restraint.restraint);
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
