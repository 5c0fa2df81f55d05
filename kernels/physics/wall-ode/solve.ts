import { finishNow, known } from '../../basic/steps.js';
import { addMultiple, arraySpace, innerProduct } from '../../linear/array-space.js';
import { factorise, substitute } from '../../linear/block-ilu.js';
import { findBlock, multiply, type BlockMatrix } from '../../linear/block-matrix.js';
import type { KrylovSpace } from '../../linear/gmres.js';
import { nodesOf, positionOfNode, type LineMesh } from '../../linear/line-elements.js';
import { newtonStep, type NewtonProblem } from '../../linear/newton.js';
import { diffusionRatio, eddyRatio } from '../spalart-allmaras.js';
import { uPlus, yPlusAt } from '../wall-laws.js';
import { assembler, emptyJacobian, holdEnds, integrandOf, type Forcing } from './equations.js';

export interface WallProfile {
  readonly mesh: LineMesh;
  readonly state: Float64Array;
  /** The shear is over ρν²/h², so it is the square of the forcing point's y+. */
  readonly shear: number;
}

const TOLERANCE = 1e-11;
const MOST_STEPS = 150;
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
export function iluSpace(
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

/** Each equation is divided by its node's stiffness and its variable's size, so that a residual is a relative change. */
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
  for (let count = 0; count < MOST_STEPS && pseudoTime.residual > TOLERANCE; count++)
    finishNow(newtonStep(problem, pseudoTime));
  return pseudoTime.residual <= TOLERANCE ? { mesh, state, shear: -residual[0] } : undefined;
}
