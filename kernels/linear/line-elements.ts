// These are continuous finite elements on a line. An element runs from 0 to 1, and its nodes are evenly spaced.
import { sum } from '../basic/lists.js';
import type { int } from '../basic/subset.js';

export interface Rule {
  readonly abscissae: readonly number[];
  readonly weights: readonly number[];
}

/** Returns the Gauss-Legendre rule, which is exact to degree 2 `count` - 1. */
export function gaussRule(count: int): Rule {
  const abscissae: number[] = [];
  const weights: number[] = [];
  for (let point = 0; point < count; point++) {
    let x = -Math.cos((Math.PI * (point + 0.75)) / (count + 0.5));
    let slope = 0.0;
    for (let round = 0; round < 8; round++) {
      let last = 1.0;
      let value = x;
      for (let degree = 2; degree <= count; degree++) {
        const next = ((2 * degree - 1) * x * value - (degree - 1) * last) / degree;
        last = value;
        value = next;
      }
      slope = (count * (x * value - last)) / (x * x - 1);
      x -= value / slope;
    }
    abscissae.push((1 + x) / 2);
    weights.push(1 / ((1 - x * x) * slope * slope));
  }
  return { abscissae, weights };
}

/** This holds each node's Lagrange polynomial at one position, and its derivative. */
export interface Shapes {
  readonly values: Float64Array;
  readonly slopes: Float64Array;
}

export function shapesAt(order: number, position: number): Shapes {
  const values = new Float64Array(order + 1).fill(1);
  const slopes = new Float64Array(order + 1);
  for (let node = 0; node <= order; node++)
    for (let other = 0; other <= order; other++) {
      if (other === node) continue;
      const factor = (order * position - other) / (node - other);
      slopes[node] = slopes[node] * factor + (values[node] * order) / (node - other);
      values[node] *= factor;
    }
  return { values, slopes };
}

/** `ends` has one more entry than there are elements. */
export interface LineMesh {
  readonly order: number;
  readonly ends: Float64Array;
}

export const nodesOf = ({ order, ends }: LineMesh): number => order * (ends.length - 1) + 1;

export function positionOfNode({ order, ends }: LineMesh, node: number): number {
  const element = Math.min(ends.length - 2, Math.floor(node / order));
  return ends[element] + (node / order - element) * (ends[element + 1] - ends[element]);
}

/** Returns the value and the derivative at `x` of one variable of a field that has `width` values per node. */
export function sample(
  { order, ends }: LineMesh,
  field: Float64Array,
  width: number,
  variable: number,
  x: number,
): [number, number] {
  let element = 0;
  while (element < ends.length - 2 && ends[element + 1] < x) element++;
  const length = ends[element + 1] - ends[element];
  const { values, slopes } = shapesAt(order, (x - ends[element]) / length);
  let value = 0;
  let slope = 0;
  for (let node = 0; node <= order; node++) {
    const own = field[width * (order * element + node) + variable];
    value += own * values[node];
    slope += (own * slopes[node]) / length;
  }
  return [value, slope];
}

/** Returns the field at the nodes of another mesh. */
export const transfer = (from: LineMesh, field: Float64Array, width: number, to: LineMesh): Float64Array =>
  new Float64Array(width * nodesOf(to)).map(
    (_, at) => sample(from, field, width, at % width, positionOfNode(to, Math.floor(at / width)))[0],
  );

// The rest is mesh optimisation by error sampling and synthesis (MOESS), on a line (Kleb et al. 2024, 3.3). A metric is
// 1 over the square of the wanted length, and is kept as its logarithm.

/** This holds an element's error, and what would be left of it if the element were halved. */
export interface ErrorSample {
  readonly whole: number;
  readonly halved: number;
}

const ROUNDS = 20;
const STEP = (2 * Math.LN2) / ROUNDS;
/** Each round refines this fraction of the nodes, and coarsens as many. */
const CHANGED_SHARE = 0.3;
/** Halving is taken to help at least this much, or an element whose sample is noise would be coarsened for ever. */
const SLOWEST_RATE = -0.25;

/** Returns the change of the metric at each end that gives the least error for `count` elements. */
function optimalSteps(samples: readonly ErrorSample[], count: number, order: number): Float64Array {
  // The error goes as exp(rate × step), and halving is a step of log 4.
  const rates = samples.map(({ whole, halved }) =>
    Math.max(-order - 1, Math.min(SLOWEST_RATE, Math.log(halved / whole) / Math.log(4) || 0)),
  );
  const steps = new Float64Array(samples.length + 1);
  const stepOf = (element: number): number => (steps[element] + steps[element + 1]) / 2;
  const costs = (): number[] => samples.map((_, element) => Math.exp(stepOf(element) / 2));
  const aroundEnd = (values: readonly number[], end: number): number => (values[end - 1] ?? 0) + (values[end] ?? 0);
  for (let round = 0; round < ROUNDS; round++) {
    const gains = samples.map(
      ({ whole }, element) => -rates[element] * whole * Math.exp(rates[element] * stepOf(element)),
    );
    const prices = costs();
    const worths = steps.map((_, end) => aroundEnd(gains, end) / aroundEnd(prices, end));
    const ranked = [...steps.keys()].sort((a, b) => worths[b] - worths[a]);
    for (let rank = 0; rank < CHANGED_SHARE * ranked.length; rank++) {
      steps[ranked[rank]] += STEP;
      steps[ranked.at(-1 - rank)!] -= STEP;
    }
    const shift = 2 * Math.log(count / sum(costs()));
    for (let end = 0; end < steps.length; end++) steps[end] += shift;
  }
  return steps;
}

/**
 * Returns `count` elements of equal length under the metric, whose logarithm is linear between the old ends (eqs. 31
 * and 32).
 */
export function meshFromMetric(ends: Float64Array, metrics: Float64Array, count: number): Float64Array {
  const spans = Array.from(ends.subarray(1), (end, element) => {
    const atStart = (end - ends[element]) * Math.exp(metrics[element] / 2);
    const growth = (metrics[element + 1] - metrics[element]) / 2;
    return { atStart, growth, length: growth === 0 ? atStart : (atStart * Math.expm1(growth)) / growth };
  });
  const each = sum(spans.map(({ length }) => length)) / count;
  let element = 0;
  let passed = 0;
  return new Float64Array(count + 1).map((_, end) => {
    if (end === count) return ends.at(-1)!;
    while (passed + spans[element].length < end * each) passed += spans[element++].length;
    // Eq. 32 can be inverted outright, where the paper iterates.
    const { atStart, growth } = spans[element];
    const rest = end * each - passed;
    const share = growth === 0 ? rest / atStart : Math.log1p((growth * rest) / atStart) / growth;
    return ends[element] + share * (ends[element + 1] - ends[element]);
  });
}

/** Does one cycle of MOESS, and returns the ends of a better mesh of `count` elements. */
export function optimiseMesh(
  ends: Float64Array,
  samples: readonly ErrorSample[],
  count: number,
  order: number,
): Float64Array {
  const logLength = (element: number): number => {
    const within = Math.max(0, Math.min(ends.length - 2, element));
    return Math.log(ends[within + 1] - ends[within]);
  };
  const metrics = optimalSteps(samples, count, order).map((step, end) => step - logLength(end - 1) - logLength(end));
  return meshFromMetric(ends, metrics, count);
}
