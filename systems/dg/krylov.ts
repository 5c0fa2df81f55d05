// This is GMRES's space for DG's linear systems. Each new vector takes three passes over the parts of the mesh, and after
// each the main thread does the separator's share. Vectors are stored by rank, and are not normalised.
import {
  CoarseUnknown,
  Coefficient,
  Element,
  ElementPart,
  ElementRank,
  KrylovBasis,
  KrylovVector,
  MAX_VECTORS,
} from '../../components/dg.js';
import { compiled, type int } from '../../kernels/basic/subset.js';
import { innerProduct, type KrylovSpace } from '../../kernels/linear/gmres.js';
import { addApplied, addTransposeApplied } from '../../kernels/linear/simd.js';
import type { CompiledSystem, Reader, World, Writer } from '../system.js';
import { PartSolver, separatorOf, SOLVER, type LinearSystem } from './preconditioner.js';

/** The basis grows by this many vectors at a time. */
const MORE_VECTORS = 16;
/** Each part has room for this many inner products. */
const SUMS: int = MAX_VECTORS + 1;

/** Finds a part's shares of the inner products of the basis's first `vectors` with the vector from `values[from]`. */
function project(world: Writer, solver: PartSolver, vectors: int, values: Float64Array, from: int): void {
  const first = solver.begin * solver.size;
  const count = solver.end * solver.size - first;
  const to = solver.part * SUMS;
  const sums = world.write(ElementPart.sums).fill(0, to, to + vectors);
  if (count > 0)
    addApplied(
      vectors,
      count,
      1,
      world.read(KrylovBasis.value),
      first,
      world.rows(Coefficient),
      values,
      from + first,
      sums,
      to,
    );
}

interface NewVector {
  readonly system: LinearSystem;
  /** The vector is this multiple of the image, plus the basis times the weights. It follows those in the basis. */
  readonly scale: number;
  readonly weights: Float64Array;
}

/** Adds a vector to the basis, finds its inner products with the basis, and starts to precondition it. */
export const addKrylovVector: CompiledSystem<NewVector> = {
  module: import.meta.url,
  name: 'addKrylovVector',
  over: ElementPart,
  chunkSize: 1,
  reads: [...SOLVER, KrylovVector.image],
  writes: [KrylovBasis.value, CoarseUnknown.value, ElementPart.sums],
  run(access, part, _end, { system, scale, weights }) {
    const solver = new PartSolver(access, system, part);
    const products = access.read(KrylovVector.image);
    const basis = access.write(KrylovBasis.value);
    const first = solver.begin * solver.size;
    const count = solver.end * solver.size - first;
    const vector = weights.length * products.length;
    const to = vector + first;
    for (let at = 0; at < count; at++) basis[to + at] = scale * products[first + at];
    if (weights.length > 0 && count > 0)
      addTransposeApplied(weights.length, count, 1, basis, first, products.length, weights, 0, basis, to);
    project(access, solver, weights.length + 1, basis, vector);
    if (!solver.isSeparator) solver.startCoarse(basis, vector);
  },
};

interface Preconditioning {
  readonly system: LinearSystem;
  /** This is the index in the basis of the vector that is being preconditioned. */
  readonly vector: int;
  /** If this is true, the direction's image is made too, with its inner products with the basis. */
  readonly isMultiplied: boolean;
}

const solveCoarseSeparator = compiled('solveCoarseSeparator', (world: World, step: Preconditioning): void => {
  const solver = separatorOf(world, step.system);
  solver.startCoarse(world.read(KrylovBasis.value), step.vector * world.rows(Coefficient));
  solver.finishCoarse();
});

export const sweepPartsForward: CompiledSystem<Preconditioning> = {
  module: import.meta.url,
  name: 'sweepPartsForward',
  over: ElementPart,
  chunkSize: 1,
  reads: [...SOLVER, KrylovBasis.value],
  writes: [CoarseUnknown.value, KrylovVector.image],
  run(access, part, _end, { system, vector }) {
    const solver = new PartSolver(access, system, part);
    if (solver.isSeparator) return;
    solver.finishCoarse();
    solver.startFine(access.read(KrylovBasis.value), vector * access.rows(Coefficient));
  },
};

const solveFineSeparator = compiled('solveFineSeparator', (world: World, step: Preconditioning): void => {
  const solver = separatorOf(world, step.system);
  solver.startFine(world.read(KrylovBasis.value), step.vector * world.rows(Coefficient));
  solver.finishFine();
});

/** Makes a part's rows of the image, and their inner products with the basis up to the step's vector. */
function multiplyAndProject(world: Writer, solver: PartSolver, { vector }: Preconditioning): void {
  solver.multiply();
  project(world, solver, vector + 1, world.read(KrylovVector.image), 0);
}

export const sweepPartsBack: CompiledSystem<Preconditioning> = {
  module: import.meta.url,
  name: 'sweepPartsBack',
  over: ElementPart,
  chunkSize: 1,
  reads: [...SOLVER, KrylovBasis.value, CoarseUnknown.value],
  writes: [KrylovVector.direction, KrylovVector.image, ElementPart.sums],
  run(access, part, _end, step) {
    const solver = new PartSolver(access, step.system, part);
    if (solver.isSeparator) return;
    solver.finishFine();
    if (step.isMultiplied) multiplyAndProject(access, solver, step);
  },
};

const multiplySeparator = compiled('multiplySeparator', (world: World, step: Preconditioning): void =>
  multiplyAndProject(world, separatorOf(world, step.system), step),
);

// The rest runs on the main thread, which holds its vectors by element.

/** Copies a vector that is stored by element into one that is stored by rank, or back. */
function permute(world: Reader, byElement: Float64Array, byRank: Float64Array, isToRanks: boolean): void {
  const elements = world.read(ElementRank.element);
  const size = byElement.length / world.rows(Element);
  for (let rank = 0, at = 0; rank < elements.length; rank++)
    for (let own = elements[rank] * size, last = own + size; own < last; own++, at++)
      if (isToRanks) byRank[at] = byElement[own];
      else byElement[own] = byRank[at];
}

/** The parts' shares are added in their order, so the sums do not depend on the threads. */
function totals(world: Reader, count: number): Float64Array {
  const shares = world.read(ElementPart.sums);
  const sums = new Float64Array(count);
  for (let first = 0; first < shares.length; first += SUMS)
    for (let at = 0; at < count; at++) sums[at] += shares[first + at];
  return sums;
}

/**
 * The system must have been factorised, and `rhs` must be scaled as its rows are. Classical Gram-Schmidt takes all its
 * inner products from one pass, but loses the basis's orthogonality at a low Mach number. So they are corrected by the
 * basis's own inner products, which gives the coefficients of modified Gram-Schmidt.
 */
export function krylovSpace(
  world: World,
  system: LinearSystem,
  rhs: Float64Array,
  solution: Float64Array,
): KrylovSpace {
  const lengths = [] as number[];
  /** Each vector of the basis has the cosines of its angles with the earlier ones. */
  const cosines = [] as Float64Array[];

  async function addVector(scale: number, weights: Float64Array): Promise<number> {
    if (world.rows(KrylovBasis) < (weights.length + 1) * rhs.length)
      world.resize(KrylovBasis, (weights.length + MORE_VECTORS) * rhs.length);
    await world.run(addKrylovVector, { system, scale, weights });
    const k = weights.length;
    const products = totals(world, k + 1);
    lengths[k] = Math.sqrt(products[k]);
    cosines[k] = products.subarray(0, k).map((product, at) => product / (lengths[at] * lengths[k]));
    return lengths[k];
  }

  /** The vector must be the one that was added last. */
  async function precondition(vector: number, isMultiplied: boolean): Promise<void> {
    const step = { system, vector, isMultiplied };
    solveCoarseSeparator(world, step);
    await world.run(sweepPartsForward, step);
    solveFineSeparator(world, step);
    await world.run(sweepPartsBack, step);
    if (isMultiplied) multiplySeparator(world, step);
  }

  return {
    async start(column) {
      permute(world, rhs, world.write(KrylovVector.image), true);
      world.write(KrylovVector.direction);
      column[0] = await addVector(1, new Float64Array(0));
    },
    async extend(k, column) {
      await precondition(k, true);
      const parts = totals(world, k + 1).map((sum, at) => sum / (lengths[at] * lengths[k]));
      for (let at = 1; at <= k; at++) parts[at] -= innerProduct(cosines[at], parts);
      column.set(parts);
      column[k + 1] = await addVector(
        1 / lengths[k],
        parts.map((part, at) => -part / lengths[at]),
      );
    },
    async combine(weights) {
      await addVector(
        0,
        weights.map((weight, at) => weight / lengths[at]),
      );
      await precondition(weights.length, false);
      permute(world, solution, world.read(KrylovVector.direction), false);
    },
  };
}
