// The first part gives a mesh its initial state (Fidkowski & Darmofal 2007, 5.3).
import { Coefficient, Element } from '../../components/dg.js';
import { termsUpTo } from '../../kernels/curved/rim.js';
import { withSize } from '../../kernels/dg/modes.js';
import type { Reader, World } from '../system.js';
import { Elements } from './elements.js';
import { limitStep } from './newton.js';
import { lawOf, schemeOf, type Scheme } from './problem.js';

/**
 * If any point of an element has less than this fraction of its mean density or pressure, the element is given that
 * mean alone.
 */
const LEAST_KEPT = 0.1;

export type Field = (x: number, y: number, out: Float64Array) => void;

/** Returns the L2 projection of a field on the modes. */
export function projected(world: Reader, scheme: Scheme, field: Field): Float64Array {
  const elements = new Elements(world, scheme);
  const coefficients = new Float64Array(world.rows(Coefficient));
  const { positions, firstPoints, points } = elements;
  const values = new Float64Array(scheme.far.length);
  elements.areas.forEach((area, element) => {
    for (let point = firstPoints[element]; point < firstPoints[element] + points[element]; point++) {
      field(positions[2 * point], positions[2 * point + 1], values);
      for (let k = 0; k < values.length; k++) values[k] /= area;
      elements.test(coefficients, element, point, 0, values);
    }
  });
  return coefficients;
}

export function setFreeStream(world: World, { far }: Scheme): void {
  const states = world.write(Coefficient.state).fill(0);
  const size = world.rows(Coefficient) / world.rows(Element);
  for (let at = 0; at < states.length; at += size) states.set(far, at);
}

/** Returns how many elements fell back to order 0. */
export async function startFrom(world: World, scheme: Scheme, coefficients: Float64Array): Promise<number> {
  const states = world.write(Coefficient.state).fill(0);
  const steps = world.write(Coefficient.step);
  const law = lawOf(world, scheme);
  const size = states.length / world.rows(Element);
  const far = Float64Array.from(scheme.far);
  steps.set(coefficients);
  for (let at = 0; at < states.length; at += size) {
    const mean = coefficients.subarray(at, at + law.width);
    states.set(law.keeps(far, mean, 0) ? mean : far, at);
    steps.fill(0, at, at + law.width);
  }
  await world.run(limitStep, { ...schemeOf(scheme), least: LEAST_KEPT });
  const shares = world.read(Element.share);
  for (let at = 0; at < states.length; at++) if (shares[Math.floor(at / size)] === 1) states[at] += steps[at];
  return shares.filter((share) => share < 1).length;
}

/** Takes the state as it is, an order below the scheme's. Returns a function that starts from it, once the order has been raised. */
export function raiseOrder(world: World, scheme: Scheme): () => Promise<number> {
  const [below, size] = [scheme.order - 1, scheme.order].map((order) => scheme.far.length * termsUpTo(order));
  const state = withSize(world.read(Coefficient.state), below, size);
  return () => startFrom(world, scheme, state);
}
