// This holds what one cycle of a finite-volume solve decides for the next.
import { adapt, type Refinement } from '../../../systems/fv/adapt/size-field.js';
import type { Forces } from '../../../systems/fv/loads.js';
import type { World } from '../../../systems/system.js';
import { InputError } from '../../base/errors.js';
import type { SolveCase } from '../../case/solve-schema.js';
import type { Plan } from '../plan.js';
import type { FlowCase } from './defaults.js';

/** Balancing the tree adds about this much to the cells that the flow asks for. */
const BALANCE_GROWTH = 1.3;
/** One cycle changes the first layer's height by at most this factor. */
const MAX_RETUNING = 4;

/** Returns the error's cause, if it is that a mesh has outgrown the limit on cells or memory. */
export const limitPassedIn = (error: unknown): string | undefined =>
  error instanceof InputError && error.code === 'too-many-cells'
    ? error.message.replace(`. ${error.remedy}`, '')
    : undefined;

export function isWithinTolerance(
  { adapt: { output, tolerance = 0, relativeTolerance = 0 } }: FlowCase,
  { forces }: { readonly forces: Forces },
  last?: { readonly forces: Forces },
): boolean {
  return (
    last !== undefined &&
    Math.abs(forces[output] - last.forces[output]) < Math.max(tolerance, relativeTolerance * Math.abs(forces[output]))
  );
}

export const retuning = (target?: number, reached?: number): number =>
  target && reached ? Math.max(1 / MAX_RETUNING, Math.min(MAX_RETUNING, target / reached)) : 1;

export function adaptTo(
  world: World,
  settings: SolveCase,
  plan: Plan,
  flatAxis: number,
  cells: number,
): Promise<Refinement> {
  const { indicator, tree, maxCells, ...choosing } = settings.adapt;
  return adapt(world, {
    ...choosing,
    derivatives: indicator === 'both' ? ['first', 'second'] : [indicator],
    isOctree: tree === 'octree' || flatAxis >= 0,
    isPlanar: flatAxis >= 0,
    mostGrowth: Math.min(maxCells, settings.maxCells ?? Infinity) / (BALANCE_GROWTH * cells),
    origin: plan.placement.origin,
  });
}
