import { gaussRule, sample, shapesAt, transfer } from '../../linear/line-elements.js';
import { optimiseMesh, type ErrorSample } from '../../linear/moess.js';
import { adjointOf } from './adjoint.js';
import { HEIGHT, integrandOf, readPoint, type Forcing } from './equations.js';
import { solveProfile, type WallProfile } from './solve.js';

/**
 * Returns the adjoint-weighted residual of each element (Kleb et al. 2024, eq. 28), and their signed sum, which is the
 * shear's error. The weight is what the element cannot represent of the adjoint. It is zero at both ends, so no error
 * is shared.
 */
export function estimateError(profile: WallProfile, forcing: Forcing): { error: number; samples: ErrorSample[] } {
  const { mesh, state } = profile;
  const integrand = integrandOf(forcing);
  const higher = { ...mesh, order: mesh.order + 1 };
  const fine = { mesh: higher, adjoint: adjointOf(higher, transfer(mesh, state, 2, higher), forcing) };
  const { order, ends } = mesh;
  const { abscissae, weights } = gaussRule(mesh.order + 2);
  const halves = {
    order,
    ends: new Float64Array(2 * ends.length - 1).map((_, end) => (ends[end >> 1] + ends[(end + 1) >> 1]) / 2),
  };
  const trials = [mesh, halves].map((own) => ({ own, adjoint: transfer(fine.mesh, fine.adjoint, 2, own) }));
  const point = new Float64Array(4);
  const terms = new Float64Array(4);
  let error = 0;
  const samples = Array.from(ends.subarray(1), (end, element) => {
    /** There is a part for each equation of each of the two trial meshes. */
    const parts = [0, 0, 0, 0];
    for (let index = 0; index < 2 * abscissae.length; index++) {
      const position = (abscissae[index >> 1] + (index & 1)) / 2;
      readPoint(mesh, state, element, position, shapesAt(order, position), point);
      integrand(point, terms);
      for (let part = 0; part < 4; part++) {
        const row = part & 1;
        const { own, adjoint } = trials[part >> 1];
        const whole = sample(fine.mesh, fine.adjoint, 2, row, point[HEIGHT]);
        const kept = sample(own, adjoint, 2, row, point[HEIGHT]);
        parts[part] +=
          0.5 *
          weights[index >> 1] *
          (end - ends[element]) *
          (terms[row] * (whole[1] - kept[1]) + terms[2 + row] * (whole[0] - kept[0]));
      }
    }
    error += parts[0] + parts[1];
    return { whole: Math.abs(parts[0]) + Math.abs(parts[1]), halved: Math.abs(parts[2]) + Math.abs(parts[3]) };
  });
  return { error, samples };
}

/**
 * Does one cycle of MOESS, and returns the solution on a better mesh of `elements`, or undefined if that does not
 * converge.
 */
export function adaptProfile(profile: WallProfile, forcing: Forcing, elements: number): WallProfile | undefined {
  const { order, ends } = profile.mesh;
  const mesh = { order, ends: optimiseMesh(ends, estimateError(profile, forcing).samples, elements, order) };
  const state = transfer(profile.mesh, profile.state, 2, mesh).map((value, at) =>
    at & 1 ? Math.max(0, value) : value,
  );
  return solveProfile({ ...profile, mesh, state }, forcing);
}
