// LU-SGS soon leaves only a few slow modes of the error, such as the place of a shock. Reduced rank extrapolation
// (RRE, Sidi 1991) removes them, from the changes that the last few spans of steps have made.
import { Change, ChangeProducts, Flow } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { sum } from '../../../kernels/basic/lists.js';
import { greater, lesser, toInt } from '../../../kernels/basic/subset.js';
import { invert } from '../../../kernels/linear/dense.js';
import { addScaledRun, productOfRuns } from '../../../kernels/linear/single-precision.js';
import type { CompiledSystem, World } from '../../system.js';
import { FLOW_CHUNK } from '../physics.js';

/** The first steps after an extrapolation only smooth what it left. Then come the spans. */
const SMOOTHING_STEPS = 2;
const SPAN_STEPS = 2;
const SPANS = 4;
/** It extrapolates after this many steps. */
export const EXTRAPOLATION_STEPS = SMOOTHING_STEPS + SPANS * SPAN_STEPS;

/** Says where `updateFlow` is to add its change, after so many steps since the last extrapolation. */
export function spanAt(steps: number): { span: number; startsSpan: boolean } {
  const place = Math.max(0, steps - SMOOTHING_STEPS);
  return { span: Math.floor(place / SPAN_STEPS), startsSpan: place % SPAN_STEPS === 0 };
}

export function makeRoomForChanges(world: World): void {
  world.resize(Change, 5 * SPANS * world.rows(Cell));
  world.resize(ChangeProducts, SPANS * SPANS * Math.ceil(world.rows(Cell) / FLOW_CHUNK));
}

/** This regularisation is a share of each change's own square, and is over the round-off of their products. */
const RIDGE = 1e-5;
/** The extrapolation moves no density or pressure by more than this fraction. */
const MAX_SHARE = 0.1;

export const multiplyChanges: CompiledSystem = {
  module: import.meta.url,
  name: 'multiplyChanges',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [Change.value],
  writes: [ChangeProducts.value],
  run(access, begin, end) {
    const changes = access.read(Change.value);
    const products = access.write(ChangeProducts.value);
    const size = 5 * access.rows(Cell);
    const to = SPANS * SPANS * toInt(begin / FLOW_CHUNK);
    for (let row = 0; row < SPANS; row++)
      for (let column = 0; column <= row; column++) {
        const product = productOfRuns(
          5 * (end - begin),
          changes,
          row * size + 5 * begin,
          changes,
          column * size + 5 * begin,
        );
        products[to + SPANS * row + column] = product;
        products[to + SPANS * column + row] = product;
      }
  },
};

export const addChanges: CompiledSystem<Float64Array> = {
  module: import.meta.url,
  name: 'addChanges',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [Change.value],
  writes: [Flow.state],
  run(access, begin, end, weights) {
    const changes = access.read(Change.value);
    const states = access.write(Flow.state);
    const size = 5 * access.rows(Cell);
    const total = new Float32Array(5 * (end - begin));
    for (let span = 0; span < weights.length; span++)
      addScaledRun(total.length, weights[span], changes, span * size + 5 * begin, total, 0);
    for (let at = 0, own = 5 * begin; at < total.length; at += 5, own += 5) {
      const move = greater(Math.abs(total[at]) / states[own], Math.abs(total[at + 4]) / states[own + 4]);
      const share = lesser(1, MAX_SHARE / move);
      for (let variable = 0; variable < 5; variable++) states[own + variable] += share * total[at + variable];
    }
  },
};

/** Moves the state to the mean of those after each span, by the weights that would leave the least change. */
export async function extrapolate(world: World): Promise<void> {
  const area = SPANS * SPANS;
  await world.run(multiplyChanges);
  const products = new Float64Array(area);
  world.read(ChangeProducts.value).forEach((part, at) => (products[at % area] += part));
  for (let at = 0; at < area; at += SPANS + 1) products[at] *= 1 + RIDGE;
  invert(products, new Int32Array(SPANS));
  const shares = Float64Array.from({ length: SPANS }, (_, row) =>
    sum(products.subarray(SPANS * row, SPANS * (row + 1))),
  );
  const total = sum(shares);
  const weights = shares.map((_, span) => -sum(shares.subarray(0, span)) / total);
  if (total > 0 && weights.every(Number.isFinite)) await world.run(addChanges, weights);
}
