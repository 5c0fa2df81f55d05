// This estimates the error in DG's output by the adjoint-weighted residual.
import { AtPoint, Coefficient, Element, ModeTerm } from '../../components/dg.js';
import { finishNow } from '../../kernels/basic/steps.js';
import { termsUpTo } from '../../kernels/curved/quadrature.js';
import { inMonomials, modeEvaluator, withSize } from '../../kernels/dg/modes.js';
import { multiply, transposed, type BlockMatrix } from '../../kernels/linear/block-matrix.js';
import { addProduct, invert } from '../../kernels/linear/dense.js';
import { addMultiple, gmres, innerProduct } from '../../kernels/linear/gmres.js';
import { blockSpace, type BlockSystem } from '../../kernels/linear/two-level-preconditioner.js';
import type { System, World } from '../system.js';
import { discretise } from './discretise.js';
import { eachWallPoint, outputOf } from './loads.js';
import { blockSystemOf, MAX_VECTORS, normOf, perSize, residualNorm, scaledResidualsOf } from './newton.js';
import {
  ELEMENT_CHUNK,
  Elements,
  ELEMENTS,
  frameAt,
  outputWeightAt,
  schemeOf,
  type Problem,
  type Scheme,
} from './problem.js';
import { assembleJacobian } from './residual.js';

/** Derivatives are weighted beside values by this fraction of an element's size. */
const SLOPE_LENGTH = 0.25;

/**
 * Fits each element's polynomials to the field in `Coefficient.step` over it and its neighbours, in the H1 norm, and
 * puts them in `Coefficient.fitted` (Fidkowski & Darmofal 2007, 4). Each element of the patch counts alike, whatever
 * its area.
 */
export const fitPatches: System<Scheme> = {
  module: import.meta.url,
  name: 'fitPatches',
  over: Element,
  chunkSize: ELEMENT_CHUNK,
  reads: [...ELEMENTS, Element.frame, ModeTerm.value, Coefficient.step],
  writes: [Coefficient.fitted],
  prepare(access, scheme) {
    const elements = new Elements(access, scheme);
    const frames = access.read(Element.frame);
    const terms = access.read(ModeTerm.value);
    const { width, modes, size, positions, weights, areas } = elements;
    const field = access.read(Coefficient.step);
    const shapes = new Float64Array(3 * modes);
    const tests = new Float64Array(3 * modes);
    const sample = new Float64Array(3 * width);
    const gram = new Float64Array(modes * modes);
    const rhs = new Float64Array(size);
    const pivots = new Int32Array(modes);
    const fitted = access.write(Coefficient.fitted);

    function fit(element: number): void {
      const frame = frameAt(frames, element);
      const evaluate = modeEvaluator(frame, scheme.order, terms.subarray(element * modes * modes));
      const [a, b, c, d] = frame.shape.map((part) => SLOPE_LENGTH * part);
      const xx = a * a + b * b;
      const xy = a * c + b * d;
      const yy = c * c + d * d;
      for (const other of elements.patchOf(element))
        for (let point = elements.firstPoints[other], end = point + elements.points[other]; point < end; point++) {
          evaluate(positions[2 * point], positions[2 * point + 1], shapes, 0);
          elements.sample(field, other, point, 3, sample);
          for (let mode = 0, weight = weights[point] / areas[other]; mode < modes; mode++) {
            tests[3 * mode] = weight * shapes[mode];
            tests[3 * mode + 1] = weight * (xx * shapes[modes + mode] + xy * shapes[2 * modes + mode]);
            tests[3 * mode + 2] = weight * (xy * shapes[modes + mode] + yy * shapes[2 * modes + mode]);
          }
          addProduct([modes, 3, modes], 1, [tests, 0, 3], [shapes, 0], [gram, 0]);
          addProduct([modes, 3, width], 1, [tests, 0, 3], [sample, 0], [rhs, 0]);
        }
      invert(gram, pivots);
      addProduct([modes, modes, width], 1, [gram, 0, modes], [rhs, 0], [fitted, element * size]);
    }

    return (begin, end) => {
      fitted.fill(0, begin * size, end * size);
      for (let element = begin; element < end; element++) {
        for (const sums of [gram, rhs]) sums.fill(0);
        fit(element);
      }
    };
  },
};

// The output's error, and each element's part in it, comes from the adjoint at the next order up (Fidkowski & Darmofal
// 2007, 4).

/** The adjoint's residual is reduced by this factor. */
const ADJOINT_DROP = 1e-7;
/** The residuals of the two problems at the next order are reduced by this factor. */
const FINE_DROP = 1e-3;

export interface Estimate {
  /** This is the true output less the computed one. */
  readonly signed: number;
  /** This is each element's error, by eq. 7. */
  readonly errors: Float64Array;
  /** This gives, for each element, the size of the state's modes of the next degree over those of its own, up to 1. */
  readonly decays: Float64Array;
  /**
   * These are the state's and then the adjoint's change with the order, in monomials, and the error that each makes in
   * each equation of each element.
   */
  readonly changes: readonly { readonly terms: Float64Array; readonly errors: Float64Array }[];
}

/** Returns `rhs` less `matrix` times `vector`. */
function shortfall(matrix: BlockMatrix, vector: Float64Array, rhs: Float64Array): Float64Array {
  const product = new Float64Array(rhs.length);
  multiply(matrix, vector, product);
  return rhs.map((side, at) => side - product[at]);
}

/** Improves a guess in place, until the residual is `drop` of what it would be with no guess. */
function improve(system: BlockSystem, rhs: Float64Array, guess: Float64Array, drop: number): Float64Array {
  const left = perSize(shortfall(system.matrix, guess, rhs), system.sizes);
  const change = new Float64Array(rhs.length);
  const goal = (drop * normOf(perSize(rhs, system.sizes))) / normOf(left);
  finishNow(gmres(blockSpace(system, left, change), goal, MAX_VECTORS));
  addMultiple(guess, 1, change);
  return guess;
}

/**
 * The adjoint system's rows count alike. Over their perimeters, those of a wake's large cells would stay unsolved, and
 * be taken for error.
 */
function adjointSystemOf(world: World, scheme: Scheme): BlockSystem {
  const system = blockSystemOf(world, scheme, 0);
  return { ...system, matrix: transposed(system.matrix), sizes: system.sizes.map(() => 1) };
}

/** Returns the adjoint, which is how the output changes with each residual's source. */
export async function adjointOf(world: World, scheme: Scheme, drop = ADJOINT_DROP): Promise<Float64Array> {
  await world.run(assembleJacobian, schemeOf(scheme));
  const slopes = world.read(Coefficient.outputSlope);
  return improve(adjointSystemOf(world, scheme), slopes, new Float64Array(slopes.length), drop);
}

/** Returns what the patch reconstruction adds to a field. */
async function fittedChange(world: World, scheme: Scheme, field: Float64Array): Promise<Float64Array> {
  world.write(Coefficient.step).set(field);
  await world.run(fitPatches, schemeOf(scheme));
  return world.read(Coefficient.fitted).map((value, at) => value - field[at]);
}

/**
 * Returns the magnitude of the product of two fields' modes of the highest degree, for each equation of each element.
 * The lower modes of a change are mostly what other elements have caused.
 */
function localProducts(
  one: Float64Array,
  other: Float64Array,
  { order, far: { length: width } }: Scheme,
): Float64Array {
  const [first, size] = [order - 1, order].map((degree) => width * termsUpTo(degree));
  const products = new Float64Array((one.length / size) * width);
  one.forEach((value, at) => {
    if (at % size >= first) products[Math.floor(at / size) * width + (at % width)] += value * other[at];
  });
  return products.map(Math.abs);
}

/**
 * Returns, for each element, the viscous flux into its walls times what the adjoint lacks of its value there. The
 * penalty in that flux rises with the order, which eq. 7 leaves out: in a boundary layer that is not yet resolved it is
 * most of the error.
 */
function wallSlips(world: World, scheme: Scheme, adjoint: Float64Array): Float64Array {
  const elements = new Elements(world, scheme);
  const viscousFlux = world.read(AtPoint.viscousFlux);
  const { positions, weights, firstPoints } = elements;
  const sample = new Float64Array(elements.width);
  const slips = new Float64Array(firstPoints.length);
  let element = 0;
  eachWallPoint(world, (point) => {
    while (point >= elements.endOfPoints(element)) element++;
    elements.sample(adjoint, element, point, 1, sample);
    sample.forEach((value, k) => {
      const functional = outputWeightAt(scheme.functional, k, positions[2 * point], positions[2 * point + 1]);
      slips[element] += weights[point] * viscousFlux[4 * point + k] * (functional - value);
    });
  });
  return slips;
}

function decaysOf(state: Float64Array, { order, far: { length: width } }: Scheme): Float64Array {
  const [first, middle, size] = [order - 2, order - 1, order].map((degree) => width * termsUpTo(degree));
  return new Float64Array(state.length / size).map((_, element) => {
    const own = state.subarray(element * size, (element + 1) * size);
    return Math.min(1, normOf(own.subarray(middle)) / normOf(own.subarray(first, middle)) || 0);
  });
}

/** The state must be steady. The world is left at the next order up. */
export async function estimateError(world: World, problem: Problem): Promise<Estimate> {
  const fine = { ...problem, order: problem.order + 1 };
  const width = problem.far.length;
  const modes = termsUpTo(fine.order);
  const raised = (field: Float64Array): Float64Array =>
    withSize(field, width * termsUpTo(problem.order), width * modes);
  const coarseAdjoint = await adjointOf(world, problem);
  const [state, adjoint] = [world.read(Coefficient.state), coarseAdjoint].map(raised);
  const output = outputOf(world, problem.functional);
  const slips = wallSlips(world, problem, coarseAdjoint);

  await discretise(world, fine);
  world.write(Coefficient.state).set(state);
  await world.run(assembleJacobian, schemeOf(fine));
  const system = blockSystemOf(world, fine, 0);
  const turned = adjointSystemOf(world, fine);
  const errors = wallSlips(world, fine, adjoint).map((slip, element) => Math.abs(slip - slips[element]));
  const lack = world.read(Coefficient.residual).map((residual) => -residual);
  const adjointLack = shortfall(turned.matrix, adjoint, world.read(Coefficient.outputSlope));
  const stateChange = improve(system, lack, await fittedChange(world, fine, state), FINE_DROP);
  const adjointChange = improve(turned, adjointLack, await fittedChange(world, fine, adjoint), FINE_DROP);

  // Eq. 5 is applied about the state as it is, and then about the improved one if that is physical, which leaves far
  // less to the linearisation.
  addMultiple(adjoint, 1, adjointChange);
  const corrected = (): number =>
    outputOf(world, problem.functional) - innerProduct(adjoint, world.read(Coefficient.residual));
  const first = corrected();
  addMultiple(world.write(Coefficient.state), 1, stateChange);
  const second = (await residualNorm(world, fine)) < normOf(scaledResidualsOf(world, lack)) ? corrected() : first;

  const changes = [
    [stateChange, adjointLack],
    [adjointChange, lack],
  ].map(([change, residuals]) => ({
    terms: inMonomials(change, world.read(ModeTerm.value), modes, width),
    errors: localProducts(change, residuals, fine),
  }));
  for (const change of changes) change.errors.forEach((error, at) => (errors[Math.floor(at / width)] += error / 2));
  return { signed: second - output, errors, changes, decays: decaysOf(world.read(Coefficient.state), fine) };
}
