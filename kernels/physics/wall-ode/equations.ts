// Two ODEs give the flow between a wall and its forcing point (Kleb et al. 2024, eq. 4), discretised by continuous
// Galerkin. Lengths are over the point's height h, and speeds over ν/h. A node has the speed along the wall, and then
// χ.
import { findBlock, type BlockMatrix } from '../../linear/block-matrix.js';
import { gaussRule, nodesOf, shapesAt, type LineMesh, type Shapes } from '../../linear/line-elements.js';
import { CB2, diffusionRatio, eddyRatio, netProduction, SIGMA } from '../turbulence.js';
import { uPlus, yPlusAt } from '../wall-laws.js';

/** This is the flow at the forcing point, where the wall model meets the outer flow. */
export interface Forcing {
  readonly speed: number;
  readonly chi: number;
  /** This is the pressure gradient along the wall over the density. `convection` is u ∂u/∂ξ + v ∂u/∂η. */
  readonly pressureGradient: number;
  readonly convection: number;
}

/** These four are offsets into a point's values: its height, du/dη, χ and dχ/dη. */
export const HEIGHT = 0;
export const SHEAR = 1;
export const CHI = 2;
export const CHI_SLOPE = 3;

/** Puts in `terms` what multiplies a test function's slope in each equation, and then what multiplies its value. */
export type Integrand = (point: Float64Array, terms: Float64Array) => void;

export function integrandOf({ speed, pressureGradient, convection }: Forcing): Integrand {
  const yPlus = yPlusAt(speed);
  // This is eq. 5.
  const activation = (height: number): number => (yPlus > 0 ? uPlus(height * yPlus) / uPlus(yPlus) : height);
  return (point, terms) => {
    const height = point[HEIGHT];
    const chi = point[CHI];
    const squared = height * height;
    terms[0] = (1 + eddyRatio(chi)) * point[SHEAR];
    terms[1] = diffusionRatio(chi) * point[CHI_SLOPE];
    // Eq. 27 prints both of these with the wrong sign.
    terms[2] = pressureGradient + (convection === 0 ? 0 : activation(height) * convection);
    terms[3] = -(CB2 / SIGMA) * point[CHI_SLOPE] ** 2 - netProduction(chi, Math.abs(point[SHEAR]) * squared) / squared;
  };
}

export function readPoint(
  { order, ends }: LineMesh,
  state: Float64Array,
  element: number,
  position: number,
  { values, slopes }: Shapes,
  point: Float64Array,
): void {
  const length = ends[element + 1] - ends[element];
  point.fill(0)[HEIGHT] = ends[element] + position * length;
  for (let node = 0, at = 2 * order * element; node <= order; node++, at += 2) {
    point[SHEAR] += (state[at] * slopes[node]) / length;
    point[CHI] += state[at + 1] * values[node];
    point[CHI_SLOPE] += (state[at + 1] * slopes[node]) / length;
  }
}

/** Each node is coupled to those of its elements. */
export function emptyJacobian(mesh: LineMesh): BlockMatrix {
  const { order } = mesh;
  const nodes = nodesOf(mesh);
  const starts = [0];
  const columns = [] as number[];
  for (let node = 0; node < nodes; node++) {
    const first = order * (Math.ceil(node / order) - 1);
    const last = order * (Math.floor(node / order) + 1);
    for (let other = Math.max(0, first); other <= Math.min(nodes - 1, last); other++) columns.push(other);
    starts.push(columns.length);
  }
  return {
    width: 2,
    starts: Int32Array.from(starts),
    columns: Int32Array.from(columns),
    values: new Float64Array(4 * columns.length),
  };
}

const NUDGE = 1e-7;

/**
 * Returns a function that fills the residual of every node, and the Jacobian if one is given. The two ends are not
 * held, so the wall's own residual of momentum is minus its shear stress: that converges twice as fast as the slope
 * there does.
 */
export function assembler(
  mesh: LineMesh,
): (integrand: Integrand, state: Float64Array, residual: Float64Array, jacobian?: BlockMatrix) => void {
  const { order, ends } = mesh;
  const { abscissae, weights } = gaussRule(mesh.order + 2);
  const shapes = abscissae.map((position) => shapesAt(order, position));
  const point = new Float64Array(4);
  const terms = new Float64Array(4);
  const nudged = new Float64Array(4);
  /** These are the derivatives of the four terms by each of a point's values. */
  const rates = new Float64Array(16);

  function findRates(integrand: Integrand): void {
    for (let by = SHEAR; by <= CHI_SLOPE; by++) {
      const own = point[by];
      const step = NUDGE * (1 + Math.abs(own));
      point[by] += step;
      integrand(point, nudged);
      point[by] = own;
      for (let term = 0; term < 4; term++) rates[4 * by + term] = (nudged[term] - terms[term]) / step;
    }
  }

  function addBlocks(jacobian: BlockMatrix, element: number, { values, slopes }: Shapes, weight: number): void {
    const first = order * element;
    const length = ends[element + 1] - ends[element];
    for (let test = 0; test <= order; test++)
      for (let row = 0, link = findBlock(jacobian, first + test, first); row < 2; row++) {
        const rate = (by: number): number =>
          weight * (rates[4 * by + row] * slopes[test] + rates[4 * by + 2 + row] * values[test] * length);
        const byShear = rate(SHEAR) / length;
        const byChi = rate(CHI);
        const byChiSlope = rate(CHI_SLOPE) / length;
        for (let node = 0, at = 4 * link + 2 * row; node <= order; node++, at += 4) {
          jacobian.values[at] += byShear * slopes[node];
          jacobian.values[at + 1] += byChi * values[node] + byChiSlope * slopes[node];
        }
      }
  }

  return (integrand, state, residual, jacobian) => {
    residual.fill(0);
    jacobian?.values.fill(0);
    for (let element = 0; element < ends.length - 1; element++)
      for (let index = 0; index < abscissae.length; index++) {
        const { values, slopes } = shapes[index];
        const length = ends[element + 1] - ends[element];
        readPoint(mesh, state, element, abscissae[index], shapes[index], point);
        integrand(point, terms);
        for (let node = 0, at = 2 * order * element; node <= order; node++)
          for (let row = 0; row < 2; row++)
            residual[at++] += weights[index] * (terms[row] * slopes[node] + terms[2 + row] * values[node] * length);
        if (!jacobian) continue;
        findRates(integrand);
        addBlocks(jacobian, element, shapes[index], weights[index]);
      }
  };
}

/** Makes the rows of the two ends those of the identity. */
export function holdEnds({ starts, columns, values }: BlockMatrix): void {
  for (const row of [0, starts.length - 2])
    for (let link = starts[row]; link < starts[row + 1]; link++)
      values.set(columns[link] === row ? [1, 0, 0, 1] : [0, 0, 0, 0], 4 * link);
}
