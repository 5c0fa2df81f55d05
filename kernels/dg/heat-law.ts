import { BY_GRADIENT, type Law } from './law.js';

/**
 * Returns the convection-diffusion law of one scalar (Fidkowski & Darmofal 2007, eq. 13). The arrays have x and y for
 * each point.
 */
export function heatLaw(diffusivity: number, velocities: Float64Array, normals: Float64Array): Law {
  return {
    width: 1,
    heldAtWall: Float64Array.of(1),
    keeps: () => true,
    convect(point, sample, flux, slopes) {
      for (let axis = 0; axis < 2; axis++) {
        flux[axis] = velocities[2 * point + axis] * sample[0];
        if (slopes) slopes[axis] = velocities[2 * point + axis];
      }
    },
    upwind(point, own, other, flux, slopes) {
      const outward = velocities[2 * point] * normals[2 * point] + velocities[2 * point + 1] * normals[2 * point + 1];
      flux[0] = outward * (outward > 0 ? own[0] : other[0]);
      if (!slopes) return;
      slopes[0] = Math.max(0, outward);
      slopes[1] = Math.min(0, outward);
    },
    wallFlux(_, __, flux, slopes) {
      flux[0] = 0;
      if (slopes) slopes[0] = 0;
    },
    diffuse(sample, _, flux, slopes) {
      for (let axis = 0; axis < 2; axis++) flux[axis] = diffusivity * sample[1 + axis];
      if (slopes) slopes.fill(0)[BY_GRADIENT] = slopes[BY_GRADIENT + 3] = diffusivity;
    },
  };
}
