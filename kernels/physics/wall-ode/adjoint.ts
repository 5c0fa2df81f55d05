import { finishNow } from '../../basic/steps.js';
import { innerProduct } from '../../linear/array-space.js';
import { transposed } from '../../linear/block-matrix.js';
import { gmres } from '../../linear/gmres.js';
import type { LineMesh } from '../../linear/line-elements.js';
import { assembler, emptyJacobian, holdEnds, integrandOf, type Forcing } from './equations.js';
import { iluSpace, type WallProfile } from './solve.js';

/** Returns the adjoint of the wall's shear. It is -1 in the wall's momentum, since the shear is minus that residual. */
export function adjointOf(mesh: LineMesh, state: Float64Array, forcing: Forcing): Float64Array {
  const jacobian = emptyJacobian(mesh);
  const rhs = state.slice();
  const adjoint = state.slice();
  assembler(mesh)(integrandOf(forcing), state, rhs, jacobian);
  const matrix = transposed(jacobian);
  holdEnds(matrix);
  rhs.fill(0)[0] = -1;
  const space = iluSpace(matrix, rhs, adjoint);
  space.refactorise();
  finishNow(gmres(space, 1e-10, rhs.length));
  return adjoint;
}

export const FORCING_KEYS = ['speed', 'chi', 'pressureGradient', 'convection'] as const;

/** Returns the shear's derivative by each of `FORCING_KEYS`. */
export function shearSlopes({ mesh, state }: WallProfile, forcing: Forcing): number[] {
  const adjoint = adjointOf(mesh, state, forcing);
  const assemble = assembler(mesh);
  const residual = state.slice();
  function weighted(changed: Forcing): number {
    assemble(integrandOf(changed), state.with(-2, changed.speed).with(-1, changed.chi), residual);
    return innerProduct(adjoint, residual);
  }
  const own = weighted(forcing);
  return FORCING_KEYS.map((key, index) => {
    const step = index < 2 ? 1e-7 * (1 + forcing[key]) : 1 + Math.abs(own);
    return (weighted({ ...forcing, [key]: forcing[key] + step }) - own) / step;
  });
}
