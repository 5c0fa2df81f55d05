// The rest is mesh optimisation by error sampling and synthesis (MOESS), on a line (Kleb et al. 2024, 3.3). A metric is
// 1 over the square of the wanted length, and is kept as its logarithm.
import { sum } from '../basic/lists.js';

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
