// These stages keep the periodic sides matched, and refuse a surface that is not periodic.
import { leastBy, sum } from '../../kernels/basic/lists.js';
import { add, AXES, scale, type Vector } from '../../kernels/basic/vector.js';
import {
  alignSides,
  closeUnpaired,
  findFurthestImage,
  weldSides,
  type Mismatch,
} from '../../systems/mesh/periodic/index.js';
import { oppositeOf } from '../../systems/mesh/repair/side-editor.js';
import type { RepairPlan } from '../../systems/mesh/repair/face-penalties.js';
import { assess, invalidCells, repair, startRepair } from '../../systems/mesh/repair/index.js';
import type { World } from '../../systems/system.js';
import { InputError } from '../base/errors.js';
import { short } from '../base/words.js';
import type { Plan } from '../setup/plan.js';
import type { Meshed } from './common-stages.js';

/** The surface's outlines on opposite sides may differ by this many cells, as two tessellations of one shape do. */
const SAME_OUTLINE = 0.1;
/** Faces with no partner may have the area of this many cells in all. */
const MOST_CLOSED = 4;
const MAX_ROUNDS = 6;

const ONE_IS_OPEN = 'where only the first is open';

function notPeriodic({ patches, placement }: Plan, { code, position }: Mismatch, how: string): InputError {
  const [own, opposite] = [code, oppositeOf(code)].map((each) => patches[-1 - each].name);
  return new InputError('not-periodic', `periodic: the surface differs between ${own} and ${opposite}, ${how}`, {
    position: add(position, placement.origin),
    remedy: 'Make --domain exactly one period long, and give each solid that crosses a side its copy at the other.',
  });
}

/** Matches the sides of the cut, before any repair. Returns the faces that had to be closed. */
export function matchCutSides(world: World, plan: Plan): Mismatch[] {
  startRepair(world);
  const furthest = findFurthestImage(world, plan.repair);
  if (furthest.amount > SAME_OUTLINE * plan.sizes.surfaceSize)
    throw notPeriodic(plan, furthest, `by ${short(furthest.amount)}`);
  weldSides(world, plan.repair);
  return closeFew(world, plan);
}

/** Matches the sides of a 2D mesh. */
export function matchPlanarSides(world: World, plan: Plan): Mismatch[] {
  alignSides(world, plan.repair);
  return closeFew(world, plan);
}

function closeFew(world: World, plan: Plan): Mismatch[] {
  const closed = closeUnpaired(world, plan.sizing.grid);
  const area = sum(closed.map(({ amount }) => amount));
  const { grid } = plan.sizing;
  if (area > MOST_CLOSED * plan.sizes.surfaceSize * (grid.isPlanar ? grid.size[2] : plan.sizes.surfaceSize))
    throw notPeriodic(
      plan,
      leastBy(closed, ({ amount }) => -amount)!,
      ONE_IS_OPEN,
    );
  return closed;
}

/**
 * Each side has been repaired against a copy of the other, which may have changed since, and layers may have ended
 * differently on the two. Returns the faces that had to be closed.
 */
export async function matchSides(world: World, plan: RepairPlan): Promise<Mismatch[]> {
  const closed: Mismatch[] = [];
  for (let round = 0; ; round++) {
    alignSides(world, plan);
    closed.push(...closeUnpaired(world, plan.grid));
    await assess(world, plan);
    if (round === MAX_ROUNDS || (await invalidCells(world, plan)).length === 0) return closed;
    await repair(world, plan);
  }
}

/** Each new try moves the surface by this many cells along each axis, which is too little to see and breaks the ties. */
const NUDGES: readonly Vector[] = [
  [0.0023, -0.0031, 0.0017],
  [-0.0053, 0.0037, -0.0061],
];
/** The wall is spoilt where it has left the surface by this many cells, within one cell of a side. */
const SPOILT = 0.5;

/** Returns how to move the surface for another try at a periodic mesh, unless there have been enough. */
export function nextNudge({ sizing: { grid }, sizes }: Plan, tries: number): Vector | undefined {
  return grid.periodicAxes && !grid.isPlanar && tries < NUDGES.length ? scale(NUDGES[tries], sizes.minSize) : undefined;
}

/** A tie can leave many faces with no partner, though the outlines on the two sides agree. */
export const isUnmatched = (error: unknown): boolean =>
  error instanceof InputError && error.code === 'not-periodic' && error.message.includes(ONE_IS_OPEN);

/** Tells whether the surface has grazed a periodic side so that the two could not be matched well. */
export function hasSpoiltSides({ plan, closedFaces = [], census, quality }: Meshed): boolean {
  const { size, periodicAxes = 0 } = plan.sizing.grid;
  const cell = plan.sizes.surfaceSize;
  const isAtSide = (position: Vector): boolean =>
    AXES.some((axis) => periodicAxes & (1 << axis) && size[axis] / 2 - Math.abs(position[axis]) < cell);
  return (
    closedFaces.length > 0 ||
    census.concessions.some(({ position, distance }) => distance > SPOILT * cell && isAtSide(position)) ||
    quality.breaches.some(({ rule }) => rule === 'maxBoundarySkewness')
  );
}
