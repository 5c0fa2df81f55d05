// This is DG's preconditioner: a coarse solve for the lowest modes, and then block ILU(0) for what is left. Threads take
// the parts of the mesh side by side, and the separator between the parts comes after them.
import {
  CoarseBlock,
  CoarseColumn,
  CoarseFactor,
  CoarseRow,
  CoarseUnknown,
  Coefficient,
  Element,
  ElementPart,
  ElementRank,
  FineBlock,
  FineFactor,
  FineRow,
  Jacobian,
  KrylovVector,
  RankedBlock,
  RankedMatrix,
} from '../../components/dg.js';
import { columnsOf, type Column } from '../../components/table.js';
import { toInt, type int } from '../../kernels/basic/subset.js';
import { addApplied, addTransposeApplied, convert } from '../../kernels/linear/simd.js';
import type { FactorPattern } from '../../kernels/linear/sparsity.js';
import { WideFactors } from '../../kernels/linear/wide-ilu.js';
import type { CompiledSystem, Reader, World, Writer } from '../system.js';

/** This describes a linear system of the Jacobian that is in the world. */
export interface LinearSystem {
  /** This times an element's perimeter is added to its diagonal. */
  readonly inertia: number;
  /** This many unknowns of each element make the coarse level. */
  readonly coarseWidth: int;
  /**
   * The adjoint's matrix is the transpose, and its rows count alike. Otherwise each row is divided by its element's
   * perimeter, so that small cells count as large ones do. In the adjoint that would leave a wake's large cells unsolved,
   * and they would be taken for error.
   */
  readonly isAdjoint: boolean;
}

const finePatternOf = (world: Reader): FactorPattern => ({
  starts: world.read(FineRow.start),
  diagonals: world.read(FineRow.diagonal),
  columns: world.read(FineBlock.column),
  slots: world.read(FineBlock.slot),
  sources: world.read(FineBlock.source),
});

const coarsePatternOf = (world: Reader): FactorPattern => ({
  starts: world.read(CoarseRow.start),
  diagonals: world.read(CoarseRow.diagonal),
  columns: world.read(CoarseBlock.column),
  slots: world.read(CoarseBlock.slot),
  sources: world.read(CoarseBlock.source),
});

/**
 * This does one part's share of each step. A part's rows are joined only to each other and to the separator's. So the
 * forward sweeps take the parts and then the separator, and the backward sweeps take the separator first.
 */
export class PartSolver {
  readonly isSeparator: boolean;
  /** An element has this many unknowns. */
  readonly size: int;
  /** The part has the ranks from `begin` to `end - 1`. */
  readonly begin: int;
  readonly end: int;
  private readonly elements: Int32Array;
  private readonly perimeters: Float64Array;
  private readonly matrix: Float32Array;
  private readonly fine: WideFactors;
  private readonly coarse: WideFactors;

  constructor(
    private readonly world: Writer,
    private readonly system: LinearSystem,
    readonly part: int,
  ) {
    const ends = world.read(ElementPart.end);
    const size = toInt(world.rows(Coefficient) / world.rows(Element));
    this.isSeparator = part === ends.length - 1;
    this.size = size;
    this.begin = part === 0 ? 0 : ends[part - 1];
    this.end = ends[part];
    this.elements = world.read(ElementRank.element);
    this.perimeters = world.read(Element.perimeter);
    this.matrix = world.read(RankedMatrix.matrix);
    this.fine = new WideFactors(size, finePatternOf(world), world.read(FineFactor.value));
    this.coarse = new WideFactors(system.coarseWidth, coarsePatternOf(world), world.read(CoarseFactor.value));
  }

  /** Copies the part's rows of the matrix from the Jacobian. */
  copyRows(): void {
    const { starts } = this.fine.pattern;
    for (let link = starts[this.begin]; link < starts[this.end]; link++) this.copyBlock(link);
  }

  factorise(isCoarse: boolean): void {
    const { size, begin, end, matrix } = this;
    const { inertia, coarseWidth } = this.system;
    const shifts = new Float64Array(end - begin);
    for (let rank = begin; rank < end; rank++) shifts[rank - begin] = inertia * this.perimeters[this.elements[rank]];
    if (!isCoarse) this.fine.factorise(matrix, size, shifts, begin, end);
    else if (coarseWidth > 0) this.coarse.factorise(matrix, size, shifts, begin, end);
  }

  /** Sweeps forward on the coarse level, for the vector that starts at `vectors[first]`. */
  startCoarse(vectors: Float64Array, first: int): void {
    const { size, begin, end } = this;
    const { coarseWidth } = this.system;
    if (coarseWidth === 0) return;
    const coarse = this.world.write(CoarseUnknown.value);
    for (let rank = begin; rank < end; rank++)
      for (let k = 0, scale = this.scaleOf(rank); k < coarseWidth; k++)
        coarse[rank * coarseWidth + k] = scale * vectors[first + rank * size + k];
    this.coarse.sweepForward(coarse, begin, end);
  }

  finishCoarse(): void {
    const { coarseWidth } = this.system;
    if (coarseWidth > 0) this.coarse.sweepBack(this.world.write(CoarseUnknown.value), this.begin, this.end);
  }

  /** Sweeps forward on what the coarse solution leaves of the same vector. The image's column is the work array. */
  startFine(vectors: Float64Array, first: int): void {
    const { size, begin, end } = this;
    const { inertia, coarseWidth } = this.system;
    const { starts, columns } = this.fine.pattern;
    const coarse = this.world.read(CoarseUnknown.value);
    const copies = this.world.read(CoarseColumn.value);
    const work = this.world.write(KrylovVector.image);
    for (let rank = begin, to = begin * size; rank < end; rank++, to += size) {
      const scale = this.scaleOf(rank);
      for (let at = to; at < to + size; at++) work[at] = scale * vectors[first + at];
      for (let k = 0; k < coarseWidth; k++) work[to + k] -= inertia * scale * coarse[rank * coarseWidth + k];
      for (let link = starts[rank]; coarseWidth > 0 && link < starts[rank + 1]; link++) {
        const from = columns[link] * coarseWidth;
        addTransposeApplied(coarseWidth, size, -1, copies, link * coarseWidth * size, size, coarse, from, work, to);
      }
    }
    this.fine.sweepForward(work, begin, end);
  }

  /** Sweeps back, and makes the direction from the two levels' solutions. */
  finishFine(): void {
    const { size, begin, end } = this;
    const { coarseWidth } = this.system;
    const coarse = this.world.read(CoarseUnknown.value);
    const work = this.world.write(KrylovVector.image);
    const directions = this.world.write(KrylovVector.direction);
    this.fine.sweepBack(work, begin, end);
    for (let at = begin * size; at < end * size; at++) directions[at] = work[at];
    for (let rank = begin; rank < end; rank++)
      for (let k = 0; k < coarseWidth; k++) directions[rank * size + k] += coarse[rank * coarseWidth + k];
  }

  /** Makes the direction's image, which is the matrix times it. */
  multiply(): void {
    const { size, begin, end, matrix } = this;
    const { inertia } = this.system;
    const { starts, columns } = this.fine.pattern;
    const directions = this.world.read(KrylovVector.direction);
    const products = this.world.write(KrylovVector.image);
    for (let rank = begin, to = begin * size; rank < end; rank++, to += size) {
      const perScale = 1 / this.scaleOf(rank);
      for (let at = to; at < to + size; at++) products[at] = inertia * directions[at];
      for (let link = starts[rank]; link < starts[rank + 1]; link++)
        addApplied(
          size,
          size,
          perScale,
          matrix,
          link * size * size,
          size,
          directions,
          columns[link] * size,
          products,
          to,
        );
    }
  }

  private copyBlock(link: int): void {
    const { world, size, matrix } = this;
    const { coarseWidth, isAdjoint } = this.system;
    const jacobian = world.read(Jacobian.value);
    const copies = world.write(CoarseColumn.value);
    const to = link * size * size;
    if (isAdjoint)
      for (let j = 0, from = world.read(RankedBlock.mirror)[link] * size * size; j < size; j++)
        for (let i = 0; i < size; i++) matrix[to + i * size + j] = jacobian[from++];
    else convert(size * size, jacobian, world.read(RankedBlock.block)[link] * size * size, matrix, to);
    for (let j = 0; j < coarseWidth; j++)
      for (let i = 0; i < size; i++) copies[(link * coarseWidth + j) * size + i] = matrix[to + i * size + j];
  }

  private scaleOf(rank: int): number {
    return this.system.isAdjoint ? 1.0 : this.perimeters[this.elements[rank]];
  }
}

const FACTORS: readonly Column[] = [RankedMatrix.matrix, FineFactor.value, CoarseFactor.value, CoarseColumn.value];

/** A `PartSolver` reads these. */
export const SOLVER: readonly Column[] = [
  ElementPart.end,
  ElementRank.element,
  Element.perimeter,
  ...columnsOf(FineRow, FineBlock, CoarseRow, CoarseBlock),
  ...FACTORS,
];

export const factoriseParts: CompiledSystem<LinearSystem> = {
  module: import.meta.url,
  name: 'factoriseParts',
  over: ElementPart,
  chunkSize: 1,
  reads: [...SOLVER.filter((column) => !FACTORS.includes(column)), Jacobian.value, ...columnsOf(RankedBlock)],
  writes: FACTORS,
  fills: FACTORS,
  run(access, part, _end, system) {
    const solver = new PartSolver(access, system, part);
    solver.copyRows();
    if (solver.isSeparator) return;
    solver.factorise(false);
    solver.factorise(true);
  },
};

export const separatorOf = (world: Writer, system: LinearSystem): PartSolver =>
  new PartSolver(world, system, world.rows(ElementPart) - 1);

/** The first two chunks stand for the two levels, so that two threads can share the separator. */
export const factoriseSeparator: CompiledSystem<LinearSystem> = {
  module: import.meta.url,
  name: 'factoriseSeparator',
  over: ElementPart,
  chunkSize: 1,
  reads: SOLVER,
  writes: [FineFactor.value, CoarseFactor.value],
  run(access, level, _end, system) {
    if (level < 2) separatorOf(access, system).factorise(level === 0);
  },
};

/** The elements must have been ordered. */
export async function factorise(world: World, system: LinearSystem): Promise<void> {
  const size = world.rows(Coefficient) / world.rows(Element);
  const { coarseWidth } = system;
  world.release(...FACTORS);
  world.resize(FineFactor, world.rows(FineBlock) * size * size);
  world.resize(CoarseFactor, world.rows(CoarseBlock) * coarseWidth * coarseWidth);
  world.resize(CoarseColumn, world.rows(FineBlock) * coarseWidth * size);
  world.resize(CoarseUnknown, world.rows(Element) * coarseWidth);
  await world.run(factoriseParts, system);
  await world.run(factoriseSeparator, system);
}
