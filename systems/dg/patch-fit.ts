// This reconstructs a field at the next order up from each element's neighbours (Fidkowski & Darmofal 2007, 4).
import { Coefficient, Element, ModeTerm } from '../../components/dg.js';
import { BlockRow, MatrixBlock } from '../../components/newton.js';
import { Polynomials } from '../../kernels/dg/modes.js';
import { invert } from '../../kernels/linear/dense.js';
import { addProduct, Panel, setProduct } from '../../kernels/linear/panel.js';
import type { CompiledSystem } from '../system.js';
import { ELEMENT_CHUNK, Elements, ELEMENTS, type WeakForm } from './problem.js';
import { patternOf } from './residual.js';

/** Derivatives are weighted beside values by this fraction of an element's size. */
const SLOPE_LENGTH = 0.25;

/**
 * Fits each element's polynomials to the field in `Coefficient.step` over it and its neighbours, in the H1 norm, and
 * puts what they add to the field in `Coefficient.fitted`. Each element of the patch counts alike, whatever its area.
 */
export const fitPatches: CompiledSystem<WeakForm> = {
  module: import.meta.url,
  name: 'fitPatches',
  over: Element,
  chunkSize: ELEMENT_CHUNK,
  reads: [...ELEMENTS, Element.frame, ModeTerm.value, Coefficient.step, BlockRow.start, MatrixBlock.column],
  writes: [Coefficient.fitted],
  run(access, begin, end, form) {
    const elements = new Elements(access, form);
    const { width, modes, size, positions, weights, areas } = elements;
    const { starts, columns: patches } = patternOf(access);
    const frames = access.read(Element.frame);
    const terms = access.read(ModeTerm.value);
    const field = access.read(Coefficient.step);
    const fitted = access.write(Coefficient.fitted);
    const polynomials = new Polynomials(frames, form.order);
    const shapes = new Panel(modes).at(new Float64Array(3 * modes), 0);
    const tests = new Panel(1, modes).at(new Float64Array(3 * modes), 0);
    const sample = new Panel(width).at(new Float64Array(3 * width), 0);
    const gram = new Panel(modes).at(new Float64Array(modes * modes), 0);
    const rhs = new Panel(width).at(new Float64Array(size), 0);
    const result = new Panel(width);
    const pivots = new Int32Array(modes);
    for (let element = begin; element < end; element++) {
      const a = SLOPE_LENGTH * frames[6 * element + 2];
      const b = SLOPE_LENGTH * frames[6 * element + 3];
      const c = SLOPE_LENGTH * frames[6 * element + 4];
      const d = SLOPE_LENGTH * frames[6 * element + 5];
      const xx = a * a + b * b;
      const xy = a * c + b * d;
      const yy = c * c + d * d;
      polynomials.turnTo(element);
      gram.values.fill(0);
      rhs.values.fill(0);
      for (let link = starts[element]; link < starts[element + 1]; link++)
        for (
          let other = patches[link], point = elements.firstPoints[other];
          point < elements.endOfInterior(other);
          point++
        ) {
          const { values } = shapes;
          polynomials.modesAt(terms, positions[2 * point], positions[2 * point + 1], values, 0);
          elements.sample(field, other, point, 3, sample.values);
          for (let mode = 0, weight = weights[point] / areas[other]; mode < modes; mode++) {
            tests.values[mode] = weight * values[mode];
            tests.values[modes + mode] = weight * (xx * values[modes + mode] + xy * values[2 * modes + mode]);
            tests.values[2 * modes + mode] = weight * (xy * values[modes + mode] + yy * values[2 * modes + mode]);
          }
          addProduct(modes, 3, modes, tests, shapes, gram);
          addProduct(modes, 3, width, tests, sample, rhs);
        }
      invert(gram.values, pivots);
      setProduct(modes, modes, width, gram, rhs, result.at(fitted, element * size));
      for (let at = element * size; at < (element + 1) * size; at++) fitted[at] -= field[at];
    }
  },
};
