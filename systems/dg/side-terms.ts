// These are the integrals along an element's sides (Fidkowski & Darmofal 2007, 2 and table 1).
import { AtPoint, Coefficient, QuadraturePoint } from '../../components/dg.js';
import type { Access } from '../system.js';
import type { Assembly } from './elements.js';
import { outputWeightAt, type OutputFunctional } from './problem.js';
import { SideSlopes } from './side-slopes.js';
import { OTHER, OWN, SideView } from './side-view.js';

/** Returns a function that adds one side's terms. The sum for the other element must have been turned to its block. */
export function sideTerms(
  access: Access,
  assembly: Assembly,
  functional: OutputFunctional,
): (element: number, side: number) => void {
  const { elements, law, residuals, sums } = assembly;
  const normals = access.read(QuadraturePoint.normal);
  const { width, size, weights, positions } = elements;
  const { diffuse } = law;
  const view = new SideView(assembly, normals, access.read(AtPoint.given));
  const slopes = sums && new SideSlopes(elements, view, normals, diffuse !== undefined);
  const carriedIn = access.write(AtPoint.inviscidFlux);
  const diffusedIn = access.write(AtPoint.viscousFlux);
  const outputSlopes = sums && access.write(Coefficient.outputSlope);
  const [own, other, flux, viscous, through] = [3, 3, 1, 2, 1].map((parts) => new Float64Array(parts * width));

  function convect(at: number, point: number): void {
    for (let k = 0; k < width; k++) {
      own[k] = view.within[width * at + k];
      other[k] = view.samples[OTHER][3 * width * at + k];
    }
    if (view.isWall) law.wallFlux(point, own, flux, slopes?.carried);
    else law.upwind(point, own, other, flux, slopes?.carried);
  }

  /** Adds the mean of the two cells' fluxes, and the term in the jump that makes the form symmetric. */
  function addViscous(fluxOf: NonNullable<typeof diffuse>, element: number, at: number, point: number): void {
    const nx = normals[2 * point];
    const ny = normals[2 * point + 1];
    for (let k = 0; k < width; k++) through[k] = 0;
    for (let cell = view.isInterior ? OTHER : OWN; cell >= OWN; cell--) {
      for (let k = 0; k < 3 * width; k++) own[k] = view.samples[cell][3 * width * at + k];
      fluxOf(own, view.isWall, viscous, slopes?.diffused[cell]);
      for (let k = 0; k < width; k++) through[k] -= view.share * (viscous[k] * nx + viscous[width + k] * ny);
    }
    for (let k = 0; k < width; k++) {
      own[width + k] = -view.share * view.jumps[width * at + k] * nx;
      own[2 * width + k] = -view.share * view.jumps[width * at + k] * ny;
    }
    fluxOf(own, view.isWall, viscous, slopes?.symmetric);
    for (let axis = 0; axis < 2; axis++) elements.test(residuals, element, point, 1 + axis, viscous, axis * width);
  }

  /** The output is made of the very fluxes that the residual has (eq. 12), so its slopes are those of the row just made. */
  function addToOutput(element: number, point: number): void {
    for (let k = 0; k < width; k++) {
      carriedIn[4 * point + k] = flux[k] - through[k];
      diffusedIn[4 * point + k] = through[k];
      const weight = weights[point] * outputWeightAt(functional, k, positions[2 * point], positions[2 * point + 1]);
      for (let at = 0; outputSlopes && at < size; at++)
        outputSlopes[element * size + at] += weight * sums.own.rows[sums.own.rowAt + k * size + at];
    }
  }

  return (element, side) => {
    view.turnTo(element, side);
    slopes?.turn();
    for (let at = 0; at < view.count; at++) {
      const point = view.pointOf(OWN, at);
      convect(at, point);
      if (diffuse) addViscous(diffuse, element, at, point);
      for (let k = 0; k < width; k++) flux[k] += through[k];
      elements.test(residuals, element, point, 0, flux);
      slopes?.add(at, sums!.own, sums!.other);
      if (view.isWall) addToOutput(element, point);
    }
  };
}
