// This estimates the error in DG's output by the adjoint-weighted residual.
import { AtPoint, Coefficient, ElementRank, Indicator, MAX_VECTORS, NextOrder } from '../../components/dg.js';
import { finish } from '../../kernels/basic/steps.js';
import { termsUpTo } from '../../kernels/curved/quadrature.js';
import { withSize } from '../../kernels/dg/modes.js';
import { addMultiple, gmres, innerProduct } from '../../kernels/linear/gmres.js';
import type { World } from '../system.js';
import { discretise } from './discretise.js';
import { findIndicators } from './indicators.js';
import { krylovSpace } from './krylov.js';
import { eachWallPoint, outputOf } from './loads.js';
import { linearSystemOf, normOf, perPerimeter, residualNorm } from './newton.js';
import { orderElements } from './ordering.js';
import { fitPatches } from './patch-fit.js';
import { factorise, type LinearSystem } from './preconditioner.js';
import { Elements, outputWeightAt, weakFormOf, type Problem, type Scheme } from './problem.js';
import { assembleJacobian, multiplyJacobian } from './residual.js';

// The output's error, and each element's part in it, comes from the adjoint at the next order up (Fidkowski & Darmofal
// 2007, 4).

/** The adjoint's residual is reduced by this factor. */
const ADJOINT_DROP = 1e-5;
/** The residuals of the two problems at the next order are reduced by this factor. */
const FINE_DROP = 1e-3;
/** One solve with the matrix in single precision is asked for no greater drop than this. */
const SINGLE_DROP = 1e-6;
const MAX_SOLVES = 4;
/** A solution is not refined if the residual that is wanted is at least this fraction of its own. */
const NEAR_ENOUGH = 0.5;

export interface Estimate {
  /** This is the true output less the computed one. */
  readonly signed: number;
  /** This is each element's error: its indicator, and its walls' part. */
  readonly errors: Float64Array;
}

/** Returns `rhs` less the Jacobian, or the adjoint's matrix, times `vector`. */
async function shortfall(
  world: World,
  isAdjoint: boolean,
  vector: Float64Array,
  rhs: Float64Array,
): Promise<Float64Array> {
  world.write(Coefficient.step).set(vector);
  await world.run(multiplyJacobian, { isTransposed: isAdjoint });
  const left = rhs.slice();
  addMultiple(left, -1, world.read(Coefficient.product));
  return left;
}

/**
 * Improves a guess in place, until the residual is `drop` of what it would be with no guess. GMRES has the matrix in
 * single precision, so its solution is checked with the Jacobian itself, and refined if need be.
 */
async function improve(
  world: World,
  system: LinearSystem,
  rhs: Float64Array,
  guess: Float64Array,
  drop: number,
): Promise<Float64Array> {
  const scaled = (rows: Float64Array): Float64Array => (system.isAdjoint ? rows : perPerimeter(world, rows));
  const goal = drop * normOf(scaled(rhs));
  const change = new Float64Array(rhs.length);
  if (!world.has(ElementRank.element)) await orderElements(world);
  await factorise(world, system);
  for (let solves = 0; solves < MAX_SOLVES; solves++) {
    const left = scaled(await shortfall(world, system.isAdjoint, guess, rhs));
    const wanted = goal / normOf(left);
    if (solves > 0 && !(wanted < NEAR_ENOUGH)) break;
    const space = krylovSpace(world, system, left, change);
    const { vectors } = await finish(gmres(space, Math.max(wanted, SINGLE_DROP), MAX_VECTORS));
    addMultiple(guess, 1, change);
    if (vectors === MAX_VECTORS) break;
  }
  return guess;
}

/** Returns the adjoint, which is how the output changes with each residual's source. */
export async function adjointOf(world: World, scheme: Scheme, drop = ADJOINT_DROP): Promise<Float64Array> {
  await world.run(assembleJacobian, weakFormOf(scheme));
  const slopes = world.read(Coefficient.outputSlope);
  return improve(world, linearSystemOf(scheme, 0, true), slopes, new Float64Array(slopes.length), drop);
}

/** Returns the change in a field that makes up what its equations lack. The patch reconstruction is the first guess. */
async function changeOf(
  world: World,
  scheme: Scheme,
  isAdjoint: boolean,
  field: Float64Array,
  lack: Float64Array,
): Promise<Float64Array> {
  world.write(Coefficient.step).set(field);
  await world.run(fitPatches, weakFormOf(scheme));
  return improve(world, linearSystemOf(scheme, 0, isAdjoint), lack, world.read(Coefficient.fitted).slice(), FINE_DROP);
}

/**
 * Returns, for each element, the viscous flux into its walls times what the adjoint lacks of its value there. The
 * penalty in that flux rises with the order, which eq. 7 leaves out: in a boundary layer that is not yet resolved it is
 * most of the error.
 */
function wallSlips(world: World, scheme: Scheme, adjoint: Float64Array): Float64Array {
  const elements = new Elements(world, weakFormOf(scheme));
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

/** The state must be steady. The world is left at the next order up, with each element's `Indicator`. */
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
  await world.run(assembleJacobian, weakFormOf(fine));
  const errors = wallSlips(world, fine, adjoint).map((slip, element) => Math.abs(slip - slips[element]));
  const stateLack = world.write(NextOrder.stateLack);
  addMultiple(stateLack, -1, world.read(Coefficient.residual));
  const adjointLack = await shortfall(world, true, adjoint, world.read(Coefficient.outputSlope));
  const stateChange = await changeOf(world, fine, false, state, stateLack);
  const adjointChange = await changeOf(world, fine, true, adjoint, adjointLack);
  world.load(NextOrder.stateChange, stateChange);
  world.load(NextOrder.adjointLack, adjointLack);
  world.load(NextOrder.adjointChange, adjointChange);

  // Eq. 5 is applied about the state as it is, and then about the improved one if that is physical, which leaves far
  // less to the linearisation.
  addMultiple(adjoint, 1, adjointChange);
  const corrected = (): number =>
    outputOf(world, problem.functional) - innerProduct(adjoint, world.read(Coefficient.residual));
  const first = corrected();
  addMultiple(world.write(Coefficient.state), 1, stateChange);
  const second = (await residualNorm(world, fine)) < normOf(perPerimeter(world, stateLack)) ? corrected() : first;

  await world.run(findIndicators, weakFormOf(fine));
  addMultiple(errors, 1, world.read(Indicator.error));
  return { signed: second - output, errors };
}
