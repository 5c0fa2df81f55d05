import { Coefficient, Element, ModeTerm } from '../../components/dg.js';
import { modeEvaluator } from '../../kernels/dg/modes.js';
import { addProduct } from '../../kernels/linear/dense.js';
import { invert } from '../../kernels/linear/invert.js';
import type { System } from '../system.js';
import { Elements, ELEMENTS, frameAt } from './elements.js';
import { ELEMENT_CHUNK, type Scheme } from './problem.js';

/** Derivatives are weighted beside values by this fraction of an element's size. */
const SLOPE_LENGTH = 0.25;

/**
 * Fits each element's polynomials to the field in `Coefficient.step` over it and its neighbours, in the H1 norm, and puts them in
 * `Coefficient.fitted` (Fidkowski & Darmofal 2007, 4). Each element of the patch counts alike, whatever its area.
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
    const [shapes, tests, sample] = [3 * modes, 3 * modes, 3 * width].map((length) => new Float64Array(length));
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
