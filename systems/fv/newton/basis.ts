// GMRES's vectors are spread over the chunks, and lie one after another in one column. They are not normalised.
import { Cell } from '../../../components/mesh.js';
import { Basis, PartialSum, Unknown } from '../../../components/newton.js';
import type { int } from '../../../kernels/basic/subset.js';
import type { CompiledSystem } from '../../system.js';
import { FLOW_CHUNK } from '../physics.js';
import { sumsAt } from './unknowns.js';

/** Adds to `sum[begin..end)` each vector from `first` on, times its weight. Taking four at a time halves the cost. */
export function addVectors(
  sum: Float64Array,
  basis: Float32Array,
  first: int,
  weights: Float64Array,
  begin: int,
  end: int,
): void {
  const size = sum.length;
  let k = 0;
  for (; k + 3 < weights.length; k += 4) {
    const a = weights[k];
    const b = weights[k + 1];
    const c = weights[k + 2];
    const d = weights[k + 3];
    for (let at = begin, from = (first + k) * size + begin; at < end; at++, from++)
      sum[at] += a * basis[from] + b * basis[from + size] + (c * basis[from + 2 * size] + d * basis[from + 3 * size]);
  }
  for (; k < weights.length; k++) {
    const weight = weights[k];
    for (let at = begin, from = (first + k) * size + begin; at < end; at++, from++) sum[at] += weight * basis[from];
  }
}

/** Puts the products of `vector[begin..end)` with the first `count` vectors in `parts`, from `to` on. Three more may be overwritten. */
export function projectOn(
  vector: Float64Array,
  basis: Float32Array,
  count: int,
  begin: int,
  end: int,
  parts: Float64Array,
  to: int,
): void {
  for (let k = 0, size = vector.length; k < count; k += 4) {
    const second = k + 1 < count ? size : 0;
    const third = k + 2 < count ? 2 * size : 0;
    const fourth = k + 3 < count ? 3 * size : 0;
    let a = 0.0;
    let b = 0.0;
    let c = 0.0;
    let d = 0.0;
    for (let at = begin, from = k * size + begin; at < end; at++, from++) {
      const value = vector[at];
      a += value * basis[from];
      b += value * basis[from + second];
      c += value * basis[from + third];
      d += value * basis[from + fourth];
    }
    parts[to + k] = a;
    parts[to + k + 1] = b;
    parts[to + k + 2] = c;
    parts[to + k + 3] = d;
  }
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
