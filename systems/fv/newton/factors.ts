// This orders the cells for elimination, and makes and applies the ILU factors, a part of the mesh on each thread.
import { Cell } from '../../../components/mesh.js';
import { Basis, BlockRow, Elimination, MatrixBlock, MatrixValue, Part, Unknown } from '../../../components/newton.js';
import type { Column } from '../../../components/table.js';
import { identity } from '../../../kernels/basic/lists.js';
import type { int } from '../../../kernels/basic/subset.js';
import {
  factoriseRows,
  inRuns,
  substituteBack,
  substituteForward,
  type NarrowMatrix,
} from '../../../kernels/linear/narrow-ilu.js';
import { withFill } from '../../../kernels/linear/sparsity.js';
import type { Access, CompiledSystem, Reader, World } from '../../system.js';
import { listAt } from '../../views.js';
import { linksOf, type Physics } from '../physics.js';
import { addVectors } from './basis.js';

export type Preconditioner = 'ilu' | 'jacobi';

/** A 3D mesh is factorised in parts of this many cells, with no fill and no links between them. */
const SOLID_PART = 16384;
/** In 2D this many levels of fill take a quarter of the vectors. More would save no time. */
const PLANAR_FILL = 4;

/**
 * A 2D mesh is eliminated line by line along x, which is across its boundary layers and with its stream. That is done from
 * both ends, and the line where the halves meet comes last, so two threads share it and no link is lost. In 3D the mesh's own
 * order is kept.
 */
export function orderCells(world: World, { flatAxis }: Physics): void {
  const shapes = world.read(Cell.shape);
  const { starts, sizes, across } = linksOf(world);
  const count = world.rows(Cell);
  const cells = identity(count);
  const ranks = world.write(Elimination.rank);
  const rank = (): void => cells.forEach((cell, at) => (ranks[cell] = at));
  if (flatAxis === undefined) {
    const ends = Array.from({ length: Math.ceil(count / SOLID_PART) }, (_, part) =>
      Math.min(count, (part + 1) * SOLID_PART),
    );
    rank();
    world.load(Part.end, [...ends, count]);
  } else {
    cells.sort((a, b) => Math.fround(shapes[4 * a]) - Math.fround(shapes[4 * b]) || a - b);
    rank();
    const half = count >> 1;
    const meets = (cell: number): boolean =>
      listAt(across, starts[cell], sizes[cell]).some((other) => other >= 0 && ranks[other] < half);
    const separator = cells.subarray(half).filter(meets);
    cells.set(
      cells
        .subarray(half)
        .filter((cell) => !meets(cell))
        .reverse(),
      half,
    );
    cells.set(separator, count - separator.length);
    rank();
    world.load(Part.end, [half, count - separator.length, count]);
  }
  world.write(Elimination.cellOfRank).set(cells);
}

/** Block Jacobi is block ILU with no blocks off the diagonal. */
export function layOutMatrix(world: World, { flatAxis }: Physics, width: number, preconditioner: Preconditioner): void {
  const { starts, sizes, across } = linksOf(world);
  const cells = world.read(Elimination.cellOfRank);
  const ranks = world.read(Elimination.rank);
  const isPlanar = flatAxis !== undefined;
  const firsts = new Int32Array(cells.length + 1);
  const linked = new Int32Array(cells.length + across.length);
  for (let rank = 0, at = 0; rank < cells.length; firsts[++rank] = at) {
    linked[at++] = rank;
    const first = starts[cells[rank]];
    for (let link = first; link < first + sizes[cells[rank]] && preconditioner === 'ilu'; link++) {
      const other = across[link] < 0 ? -1 : ranks[across[link]];
      if (other >= 0 && (isPlanar || Math.floor(other / SOLID_PART) === Math.floor(rank / SOLID_PART)))
        linked[at++] = other;
    }
  }
  const { starts: rows, columns } = inRuns(withFill({ starts: firsts, columns: linked }, isPlanar ? PLANAR_FILL : 0));
  world.load(BlockRow.start, rows);
  world.load(MatrixBlock.column, columns);
  world.resize(MatrixValue, columns.length * width ** 2);
}

export const PATTERN: readonly Column[] = [BlockRow.start, MatrixBlock.column];

export const matrixOf = (world: Reader, width: int): NarrowMatrix => ({
  width,
  starts: world.read(BlockRow.start),
  columns: world.read(MatrixBlock.column),
  values: world.read(MatrixValue.value),
});

const startOf = (ends: Int32Array, part: int): int => (part === 0 ? 0 : ends[part - 1]);

interface Factorising {
  readonly width: int;
  /** A pass is of the separator alone, or of the other parts. */
  readonly isSeparator: boolean;
}

function factorisePart(access: Access, part: int, { width, isSeparator }: Factorising): void {
  const ends = access.read(Part.end);
  if ((part === ends.length - 1) === isSeparator)
    factoriseRows(matrixOf(access, width), startOf(ends, part), ends[part]);
}

export const factoriseSolid: CompiledSystem<Factorising> = {
  module: import.meta.url,
  name: 'factoriseSolid',
  over: Part,
  chunkSize: 1,
  reads: [Part.end, ...PATTERN],
  writes: [MatrixValue.value],
  run(access, begin, _end, factorising) {
    factorisePart(access, begin, factorising);
  },
};

export const factorisePlanar: CompiledSystem<Factorising> = {
  ...factoriseSolid,
  name: 'factorisePlanar',
  over: Part,
  run(access, begin, _end, factorising) {
    factorisePart(access, begin, factorising);
  },
};

export async function factorise(world: World, { flatAxis }: Physics, width: number): Promise<void> {
  if (flatAxis === undefined) return world.run(factoriseSolid, { width, isSeparator: false });
  await world.run(factorisePlanar, { width, isSeparator: false });
  await world.run(factorisePlanar, { width, isSeparator: true }, world.rows(Part) - 1);
}

interface Substitution {
  readonly width: int;
  /** The right-hand side is the sum of the basis's vectors from `first` on, by these weights. */
  readonly first: int;
  readonly weights: Float64Array;
  readonly isSeparator: boolean;
  readonly goesForward: boolean;
  readonly goesBack: boolean;
}

function substitutePart(
  access: Access,
  part: int,
  { width, first, weights, isSeparator, goesForward, goesBack }: Substitution,
): void {
  const ends = access.read(Part.end);
  if ((part === ends.length - 1) !== isSeparator) return;
  const begin = startOf(ends, part);
  const end = ends[part];
  const directions = access.write(Unknown.direction);
  const factors = matrixOf(access, width);
  if (goesForward) {
    directions.fill(0, begin * width, end * width);
    addVectors(directions, access.read(Basis.value), first, weights, begin * width, end * width);
    substituteForward(factors, directions, begin, end);
  }
  if (goesBack) substituteBack(factors, directions, begin, end);
}

export const preconditionSolid: CompiledSystem<Substitution> = {
  module: import.meta.url,
  name: 'preconditionSolid',
  over: Part,
  chunkSize: 1,
  reads: [Part.end, ...PATTERN, MatrixValue.value, Basis.value],
  writes: [Unknown.direction],
  run(access, begin, _end, substitution) {
    substitutePart(access, begin, substitution);
  },
};

export const preconditionPlanar: CompiledSystem<Substitution> = {
  ...preconditionSolid,
  name: 'preconditionPlanar',
  over: Part,
  run(access, begin, _end, substitution) {
    substitutePart(access, begin, substitution);
  },
};

/** Makes the direction M⁻¹ times a sum of the basis's vectors. */
export async function precondition(
  world: World,
  { flatAxis }: Physics,
  sum: Pick<Substitution, 'width' | 'first' | 'weights'>,
): Promise<void> {
  const whole = { ...sum, isSeparator: false, goesForward: true, goesBack: true };
  if (flatAxis === undefined) return world.run(preconditionSolid, whole);
  await world.run(preconditionPlanar, { ...whole, goesBack: false });
  await world.run(preconditionPlanar, { ...whole, isSeparator: true }, world.rows(Part) - 1);
  await world.run(preconditionPlanar, { ...whole, goesForward: false });
}
