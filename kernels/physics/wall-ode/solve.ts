// These functions solve the wall ODEs by Newton's method, and adapt their mesh by the adjoint of the shear.
import { finishNow, known } from '../../basic/steps.js';
import { factorise, findBlock, multiply, substitute, transposed, type BlockMatrix } from '../../linear/block-matrix.js';
import { addMultiple, arraySpace, gmres, innerProduct, type KrylovSpace } from '../../linear/gmres.js';
import {
  gaussRule,
  nodesOf,
  optimiseMesh,
  positionOfNode,
  sample,
  shapesAt,
  transfer,
  type ErrorSample,
  type LineMesh,
} from '../../linear/line-elements.js';
import { newtonStep, type NewtonProblem } from '../../linear/newton.js';
import { diffusionRatio, eddyRatio } from '../turbulence.js';
import { uPlus, yPlusAt } from '../wall-laws.js';
import { assembler, emptyJacobian, HEIGHT, holdEnds, integrandOf, readPoint, type Forcing } from './equations.js';

export interface WallProfile {
  readonly mesh: LineMesh;
  readonly state: Float64Array;
  /** The shear is over ρν²/h², so it is the square of the forcing point's y+. */
  readonly shear: number;
}

const TOLERANCE = 1e-11;
const MAX_STEPS = 150;
/** A start from the wall law, or from the last solution, is usually near enough for almost plain Newton steps. */
const FIRST_CFL = 1e4;

/** Returns the wall law's profile, with a linear χ. */
export function analyticProfile(mesh: LineMesh, { speed, chi }: Forcing): WallProfile {
  const yPlus = yPlusAt(speed);
  const state = new Float64Array(2 * nodesOf(mesh)).map((_, at) => {
    const height = positionOfNode(mesh, at >> 1);
    return at & 1 ? chi * height : yPlus * uPlus(height * yPlus);
  });
  return { mesh, state, shear: yPlus * yPlus };
}

/** Returns GMRES's space under block ILU(0). Call `refactorise` after the matrix has changed. */
function iluSpace(
  matrix: BlockMatrix,
  rhs: Float64Array,
  solution: Float64Array,
): KrylovSpace & { refactorise(): void } {
  const factors = { ...matrix, values: new Float64Array(matrix.values.length) };
  const space = arraySpace(
    (vector, result) => multiply(matrix, vector, result),
    (vector, result) => (result.set(vector), substitute(factors, result)),
    rhs,
    solution,
  );
  return { ...space, refactorise: () => (factors.values.set(matrix.values), factorise(factors)) };
}

/**
 * Each equation is divided by its node's stiffness and its variable's size, so that a residual is a relative change.
 */
function rowScales(
  mesh: LineMesh,
  state: Float64Array,
  { speed, chi, pressureGradient, convection }: Forcing,
): { scales: Float64Array; sizes: number[] } {
  const last = nodesOf(mesh) - 1;
  const sizes = [1 + speed + Math.sqrt(Math.abs(pressureGradient) + Math.abs(convection)), 1 + chi];
  const scales = state.map((_, at) => {
    const node = at >> 1;
    if (node === 0 || node === last) return 0;
    const diffusion = at & 1 ? diffusionRatio(state[at]) : 1 + eddyRatio(state[at + 1]);
    return (positionOfNode(mesh, node + 1) - positionOfNode(mesh, node - 1)) / (4 * diffusion * sizes[at & 1]);
  });
  return { scales, sizes };
}

/**
 * Starts from `guess`, and on its mesh. Returns undefined if it does not converge. The speed and χ must not be
 * negative.
 */
export function solveProfile({ mesh, state: guess }: WallProfile, forcing: Forcing): WallProfile | undefined {
  const integrand = integrandOf(forcing);
  const assemble = assembler(mesh);
  const jacobian = emptyJacobian(mesh);
  const [state, before, residual, rhs, step] = Array.from({ length: 5 }, () => guess.slice());
  // The change at the forcing point is spread over the profile.
  for (let at = 0; at < state.length; at++) {
    const [wanted, had] = at & 1 ? [forcing.chi, guess.at(-1)!] : [forcing.speed, guess.at(-2)!];
    state[at] =
      at & 1 && had > 0 ? (guess[at] * wanted) / had : guess[at] + (wanted - had) * positionOfNode(mesh, at >> 1);
  }
  const { scales, sizes } = rowScales(mesh, state, forcing);
  const space = iluSpace(jacobian, rhs, step);

  function measure(withJacobian?: BlockMatrix): number {
    assemble(integrand, state, residual, withJacobian);
    for (let at = 0; at < rhs.length; at++) rhs[at] = -scales[at] * residual[at];
    return Math.sqrt(innerProduct(rhs, rhs));
  }

  const problem: NewtonProblem = {
    space,
    mostVectors: state.length,
    linearise(cfl) {
      before.set(state);
      measure(jacobian);
      for (let at = 0; at < state.length; at++) {
        const node = at >> 1;
        const row = at & 1;
        for (let link = jacobian.starts[node]; link < jacobian.starts[node + 1]; link++)
          for (let column = 0; column < 2; column++) jacobian.values[4 * link + 2 * row + column] *= scales[at];
        jacobian.values[4 * findBlock(jacobian, node, node) + 3 * row] += 1 / (cfl * sizes[row]);
      }
      holdEnds(jacobian);
      space.refactorise();
    },
    physicalShare: () => known(state.every((value, at) => !(at & 1) || value + step[at] >= 0) ? 1 : 0),
    move() {
      addMultiple(state, 1, step);
      for (let at = 1; at < state.length; at += 2) if (state[at] < 0) state[at] = before[at];
      return known(measure());
    },
    undo: () => state.set(before),
  };
  const firstResidual = measure();
  const pseudoTime = { cfl: FIRST_CFL, firstResidual, residual: firstResidual };
  for (let count = 0; count < MAX_STEPS && pseudoTime.residual > TOLERANCE; count++)
    finishNow(newtonStep(problem, pseudoTime));
  return pseudoTime.residual <= TOLERANCE ? { mesh, state, shear: -residual[0] } : undefined;
}

/** Returns the adjoint of the wall's shear. It is -1 in the wall's momentum, since the shear is minus that residual. */
export function adjointOf(mesh: LineMesh, state: Float64Array, forcing: Forcing): Float64Array {
  const jacobian = emptyJacobian(mesh);
  const rhs = state.slice();
  const adjoint = state.slice();
  assembler(mesh)(integrandOf(forcing), state, rhs, jacobian);
  const matrix = transposed(jacobian);
  holdEnds(matrix);
  rhs.fill(0)[0] = -1;
  const space = iluSpace(matrix, rhs, adjoint);
  space.refactorise();
  finishNow(gmres(space, 1e-10, rhs.length));
  return adjoint;
}

export const FORCING_KEYS = ['speed', 'chi', 'pressureGradient', 'convection'] as const;

/** Returns the shear's derivative by each of `FORCING_KEYS`. */
export function shearSlopes({ mesh, state }: WallProfile, forcing: Forcing): number[] {
  const adjoint = adjointOf(mesh, state, forcing);
  const assemble = assembler(mesh);
  const residual = state.slice();
  function weighted(changed: Forcing): number {
    assemble(integrandOf(changed), state.with(-2, changed.speed).with(-1, changed.chi), residual);
    return innerProduct(adjoint, residual);
  }
  const own = weighted(forcing);
  return FORCING_KEYS.map((key, index) => {
    const step = index < 2 ? 1e-7 * (1 + forcing[key]) : 1 + Math.abs(own);
    return (weighted({ ...forcing, [key]: forcing[key] + step }) - own) / step;
  });
}

/**
 * Returns the adjoint-weighted residual of each element (Kleb et al. 2024, eq. 28), and their signed sum, which is the
 * shear's error. The weight is what the element cannot represent of the adjoint. It is zero at both ends, so no error
 * is shared.
 */
export function estimateError(profile: WallProfile, forcing: Forcing): { error: number; samples: ErrorSample[] } {
  const { mesh, state } = profile;
  const integrand = integrandOf(forcing);
  const higher = { ...mesh, order: mesh.order + 1 };
  const fine = { mesh: higher, adjoint: adjointOf(higher, transfer(mesh, state, 2, higher), forcing) };
  const { order, ends } = mesh;
  const { abscissae, weights } = gaussRule(mesh.order + 2);
  const halves = {
    order,
    ends: new Float64Array(2 * ends.length - 1).map((_, end) => (ends[end >> 1] + ends[(end + 1) >> 1]) / 2),
  };
  const trials = [mesh, halves].map((own) => ({ own, adjoint: transfer(fine.mesh, fine.adjoint, 2, own) }));
  const point = new Float64Array(4);
  const terms = new Float64Array(4);
  let error = 0;
  const samples = Array.from(ends.subarray(1), (end, element) => {
    /** There is a part for each equation of each of the two trial meshes. */
    const parts = [0, 0, 0, 0];
    for (let index = 0; index < 2 * abscissae.length; index++) {
      const position = (abscissae[index >> 1] + (index & 1)) / 2;
      readPoint(mesh, state, element, position, shapesAt(order, position), point);
      integrand(point, terms);
      for (let part = 0; part < 4; part++) {
        const row = part & 1;
        const { own, adjoint } = trials[part >> 1];
        const whole = sample(fine.mesh, fine.adjoint, 2, row, point[HEIGHT]);
        const kept = sample(own, adjoint, 2, row, point[HEIGHT]);
        parts[part] +=
          0.5 *
          weights[index >> 1] *
          (end - ends[element]) *
          (terms[row] * (whole[1] - kept[1]) + terms[2 + row] * (whole[0] - kept[0]));
      }
    }
    error += parts[0] + parts[1];
    return { whole: Math.abs(parts[0]) + Math.abs(parts[1]), halved: Math.abs(parts[2]) + Math.abs(parts[3]) };
  });
  return { error, samples };
}

/**
 * Does one cycle of MOESS, and returns the solution on a better mesh of `elements`, or undefined if that does not
 * converge.
 */
export function adaptProfile(profile: WallProfile, forcing: Forcing, elements: number): WallProfile | undefined {
  const { order, ends } = profile.mesh;
  const mesh = { order, ends: optimiseMesh(ends, estimateError(profile, forcing).samples, elements, order) };
  const state = transfer(profile.mesh, profile.state, 2, mesh).map((value, at) =>
    at & 1 ? Math.max(0, value) : value,
  );
  return solveProfile({ ...profile, mesh, state }, forcing);
}
