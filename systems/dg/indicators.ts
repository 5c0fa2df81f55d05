// This finds each element's part in the output's error, and the stretching that would lessen it.
import { Coefficient, Element, Indicator, ModeTerm, NextOrder } from '../../components/dg.js';
import type { int } from '../../kernels/basic/subset.js';
import { termsUpTo } from '../../kernels/curved/quadrature.js';
import { toMonomials } from '../../kernels/dg/modes.js';
import { StretchSearch } from '../../kernels/dg/sizing.js';
import type { CompiledSystem } from '../system.js';
import { ELEMENT_CHUNK, type WeakForm } from './problem.js';

/** One cycle stretches an element by at most this factor. */
const MAX_STRETCH = 2;

function normOfRun(values: Float64Array, begin: int, end: int): number {
  let squares = 0.0;
  for (let at = begin; at < end; at++) squares += values[at] * values[at];
  return Math.sqrt(squares);
}

/**
 * The form is that of the next order up. The error is that of eq. 7 of Fidkowski & Darmofal 2007, over the modes of the
 * highest degree, since the lower modes of a change are mostly what other elements have caused.
 */
export const findIndicators: CompiledSystem<WeakForm> = {
  module: import.meta.url,
  name: 'findIndicators',
  over: Element,
  chunkSize: ELEMENT_CHUNK,
  reads: [
    ModeTerm.value,
    Coefficient.state,
    NextOrder.stateChange,
    NextOrder.stateLack,
    NextOrder.adjointChange,
    NextOrder.adjointLack,
  ],
  writes: [Indicator.error, Indicator.decay, Indicator.stretch, Indicator.gain],
  run(access, begin, end, { order, far }) {
    const terms = access.read(ModeTerm.value);
    const states = access.read(Coefficient.state);
    const changes: Float64Array[] = [access.read(NextOrder.stateChange), access.read(NextOrder.adjointChange)];
    const lacks: Float64Array[] = [access.read(NextOrder.adjointLack), access.read(NextOrder.stateLack)];
    const errors = access.write(Indicator.error);
    const decays = access.write(Indicator.decay);
    const stretches = access.write(Indicator.stretch);
    const gains = access.write(Indicator.gain);
    const width = far.length;
    const modes = termsUpTo(order);
    const size = modes * width;
    const highest = termsUpTo(order - 1) * width;
    const monomials = new Float64Array(size);
    const search = new StretchSearch(order, 2 * width, MAX_STRETCH);
    for (let element = begin, first = begin * size; element < end; element++, first += size) {
      errors[element] = 0;
      for (let field = 0; field < 2; field++) {
        toMonomials(changes[field], terms, modes, width, element, monomials, 0);
        for (let k = 0; k < width; k++) {
          let product = 0.0;
          for (let at = first + highest + k; at < first + size; at += width)
            product += changes[field][at] * lacks[field][at];
          errors[element] += Math.abs(product) / 2;
          search.setPolynomial(field * width + k, monomials, highest + k, width, Math.abs(product));
        }
      }
      gains[element] = search.findBest(stretches, 4 * element);
      const own = normOfRun(states, first + termsUpTo(order - 2) * width, first + highest);
      const decay = normOfRun(states, first + highest, first + size) / own;
      decays[element] = decay > 0 ? Math.min(decay, 1) : 0.0;
    }
  },
};
