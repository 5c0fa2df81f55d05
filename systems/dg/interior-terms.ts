import type { BlockSum } from '../../kernels/dg/block-sum.js';
import { BY_GRADIENT } from '../../kernels/dg/law.js';
import type { Assembly } from './elements.js';

/** Returns a function that adds an element's integral of ∇v · (Fv - F) (Fidkowski & Darmofal 2007, 2). */
export function interiorTerms({ elements, law, states, residuals, sums }: Assembly): (element: number) => void {
  const { width, shapes, weights } = elements;
  const { diffuse } = law;
  const area = law.width ** 2;
  const [sample, carried, diffused] = [3, 2, 2].map((parts) => new Float64Array(parts * width));
  const [carriedSlopes, slopes] = [2, 6].map((matrices) => sums && new Float64Array(matrices * area));
  const ones = new Float64Array(width).fill(1);

  function linearise(point: number, sum: BlockSum, byState: Float64Array, all: Float64Array): void {
    for (let at = 0; at < 2 * area; at++) byState[at] = all[at] - byState[at];
    for (let axis = 0; axis < 2; axis++) {
      sum.startTerm(shapes, elements.shapeAt(point, 1 + axis), weights[point]);
      sum.add(byState, axis, ones, shapes, elements.shapeAt(point, 0));
      for (let by = 0; diffuse && by < 2; by++)
        sum.add(all, BY_GRADIENT + 2 * axis + by, ones, shapes, elements.shapeAt(point, 1 + by));
    }
  }

  return (element) => {
    for (let point = elements.firstPoints[element], end = point + elements.points[element]; point < end; point++) {
      elements.sample(states, element, point, diffuse ? 3 : 1, sample);
      law.convect(point, sample, carried, carriedSlopes);
      diffuse?.(sample, false, diffused, slopes);
      for (let at = 0; at < 2 * width; at++) carried[at] = diffused[at] - carried[at];
      for (let axis = 0; axis < 2; axis++) elements.test(residuals, element, point, 1 + axis, carried, axis * width);
      if (sums) linearise(point, sums.own, carriedSlopes!, slopes!);
    }
  };
}
