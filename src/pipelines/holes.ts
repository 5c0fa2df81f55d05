// The repair's last resort is to remove a cell. At an interface that would leave a wall amid the fluid, so the mesh is
// made again, and asks less of that place.
import { RepairStep } from '../../components/repair.js';
import type { Vector } from '../../kernels/basic/vector.js';
import { queriesOf } from '../../kernels/surface/triangles.js';
import { concessionsOf, countSteps } from '../../systems/mesh/repair/assess.js';
import { findWalledSpots } from '../../systems/mesh/spots.js';
import type { World } from '../../systems/system.js';
import type { Plan, Spots } from '../setup/plan.js';

/** Each new try has spots of this many cells round the last one's holes. */
const RADII = [1.2, 2.5, 5];

class HolesFound extends Error {
  constructor(readonly spots: Spots) {
    super('the repair left a hole at an interface');
  }
}

/** Returns the spots for the next try, as text, if the error asks for one. */
export const excuseHoles = (error: unknown): string | undefined =>
  error instanceof HolesFound ? JSON.stringify(error.spots) : undefined;

export const spotsOf = (plan: Plan, kind: Spots['kind']): number[] =>
  plan.spots?.flatMap((spots) => (spots.kind === kind ? spots.balls : [])) ?? [];

/** Gives up this try if there are any holes, unless it is the last of its kind. */
export function tryAgainWithout(plan: Plan, kind: Spots['kind'], holes: readonly Vector[]): void {
  const radius = RADII.at(plan.spots?.filter((spots) => spots.kind === kind).length ?? 0);
  if (holes.length > 0 && radius !== undefined)
    throw new HolesFound({ kind, balls: holes.flatMap((hole) => [...hole, radius * plan.sizes.surfaceSize]) });
}

/** These count what the repair has done so far. */
export interface Losses {
  readonly removed: number;
  readonly conceded: number;
}

export const lossesOf = (world: World): Losses => ({
  removed: countSteps(world, RepairStep.cellsRemoved),
  conceded: concessionsOf(world).length,
});

/** Returns the centres of the cells that have been removed since then, but for those that only add to a wall. */
export function holesSince(world: World, { wall }: Plan, before: Losses): Vector[] {
  if (countSteps(world, RepairStep.cellsRemoved) === before.removed) return [];
  const queries = wall.solid.length > 0 ? queriesOf(wall) : undefined;
  const moves = concessionsOf(world)
    .slice(before.conceded)
    .filter(({ position, distance }) => !queries?.nearest(position, 2 * distance));
  const hasWall = findWalledSpots(
    world,
    moves.flatMap(({ position, distance }) => [...position, 3 * distance]),
  );
  return moves.flatMap(({ position }, index) => (hasWall[index] ? [position] : []));
}
