// GMRES's vectors are spread over the chunks, and lie one after another in one column. They are not normalised.
import { Cell } from '../../../components/mesh.js';
import { Basis, PartialSum, Unknown } from '../../../components/newton.js';
import type { int } from '../../../kernels/basic/subset.js';
import { addScaledRun, productOfRuns } from '../../../kernels/linear/single-precision.js';
import type { CompiledSystem } from '../../system.js';
import { FLOW_CHUNK } from '../physics.js';
import { sumsAt } from './unknowns.js';

/** Adds to `sum[begin..end)` each vector from `first` on, times its weight. */
export function addVectors(
  sum: Float32Array,
  basis: Float32Array,
  first: int,
  weights: Float64Array,
  begin: int,
  end: int,
): void {
  for (let k = 0; k < weights.length; k++)
    addScaledRun(end - begin, weights[k], basis, (first + k) * sum.length + begin, sum, begin);
}

/** Puts the products of `vector[begin..end)` with the first `count` vectors in `parts`, from `to` on. */
export function projectOn(
  vector: Float32Array,
  basis: Float32Array,
  count: int,
  begin: int,
  end: int,
  parts: Float64Array,
  to: int,
): void {
  for (let k = 0; k < count; k++)
    parts[to + k] = productOfRuns(end - begin, vector, begin, basis, k * vector.length + begin);
}

/** The next vector is the product plus the weighted vectors so far. The sum is its squared length. */
export const addToBasis: CompiledSystem<{ readonly width: int; readonly weights: Float64Array }> = {
  module: import.meta.url,
  name: 'addToBasis',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [],
  writes: [Unknown.product, Basis.value, PartialSum.value],
  run(access, begin, end, { width, weights }) {
    const products = access.write(Unknown.product);
    const basis = access.write(Basis.value);
    addVectors(products, basis, 0, weights, begin * width, end * width);
    let squared = 0.0;
    for (let at = begin * width, to = weights.length * products.length + at; at < end * width; at++, to++) {
      basis[to] = products[at];
      squared += products[at] * products[at];
    }
    access.write(PartialSum.value)[sumsAt(begin)] = squared;
  },
};

/** The sums are the direction's product with the state, and its 1-norm and squared 2-norm. Each unknown has a scale. */
export const measureDirection: CompiledSystem<Float64Array> = {
  module: import.meta.url,
  name: 'measureDirection',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [Unknown.base, Unknown.direction],
  writes: [PartialSum.value],
  run(access, begin, end, scales) {
    const bases = access.read(Unknown.base);
    const directions = access.read(Unknown.direction);
    const sums = access.write(PartialSum.value);
    const width = scales.length;
    let withState = 0.0;
    let absolute = 0.0;
    let squared = 0.0;
    for (let at = begin * width; at < end * width;)
      for (let index = 0; index < width; index++, at++) {
        const value = scales[index] * directions[at];
        withState += value * bases[at];
        absolute += Math.abs(value);
        squared += value * value;
      }
    sums[sumsAt(begin)] = withState;
    sums[sumsAt(begin) + 1] = absolute;
    sums[sumsAt(begin) + 2] = squared;
  },
};
