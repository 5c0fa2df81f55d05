import { Base, Knot, LayerPoint, Link, Spoke, Stack } from '../../components/layers.js';
import { Cell, Face, Point } from '../../components/mesh.js';
import { BoundaryFace } from '../../components/order.js';
import { prefixSum } from '../../kernels/linear/lists.js';
import { linkCells } from '../link-cells.js';
import type { World } from '../system.js';
import { appendRuns, discard } from '../tables.js';
import { aimStacks } from './aim-stacks.js';
import { buildPrisms, countPrisms } from './build-prisms.js';
import { describeBases, listBoundaryFaces } from './find-bases.js';
import { findBand } from './find-band.js';
import { linkKnots } from './link-knots.js';
import { listStacks } from './list-stacks.js';
import { countCellLayers, measureLayers } from './measure-layers.js';
import { stackHeight, type LayerPlan } from './plan.js';
import { raiseStacks } from './raise-stacks.js';
import { relaxKnots } from './relax-knots.js';
import { retreat, type Failures } from './retreat.js';
import { thinStacks } from './thin-stacks.js';
import { weighLinks } from './weigh-links.js';

const PASSES_IN_ROUND = 2;
/** A chunk has settled when no knot moves by this share of the lowest stack in a sweep. */
const SETTLED_SHARE = 0.015;
/** No stack is thinned before this round, since the displacement has not yet spread. */
const SETTLING_ROUNDS = 3;
/** From this round on, a tangle in the core may cost even the first layer round a convex edge. */
const GENTLE_ROUNDS = 8;
const MOST_ROUNDS = 16;

/** Plans a stack on every wall point, and the displacement of the core that makes room for them. */
export async function displace(
  world: World,
  plan: LayerPlan,
  failures: Failures,
  nameWalls: () => Promise<void>,
): Promise<void> {
  await world.run(listBoundaryFaces);
  await nameWalls();
  await world.run(describeBases, plan);
  listStacks(world);
  await world.run(aimStacks, plan);
  retreat(world, failures);
  thinStacks(world);
  findBand(world);
  await world.run(linkKnots);
  prefixSum(world.read(Knot.linkCount), world.write(Knot.firstLink));
  const tolerance = SETTLED_SHARE * Math.min(...plan.bySolid.map((spec) => stackHeight(spec) || Infinity));
  for (let round = 0; round < MOST_ROUNDS; round++) {
    world.write(Stack.squeeze).fill(0);
    await world.run(weighLinks, { stiffens: round > 0, untangles: round >= GENTLE_ROUNDS });
    if (round >= SETTLING_ROUNDS) {
      const { wasSqueezed, wasThinned } = thinStacks(world);
      if (round >= GENTLE_ROUNDS ? !wasThinned : !wasSqueezed) break;
    }
    for (let pass = 0; pass < PASSES_IN_ROUND; pass++) {
      await world.run(relaxKnots, { tolerance });
      world.move(Knot.nextMove, Knot.move);
    }
  }
  discard(world, Link);
}

/** Moves the core, and fills the room under it with prisms. */
export async function addPrisms(world: World): Promise<void> {
  appendRuns(world, Point, Stack.layers, Stack.firstPoint);
  await world.run(raiseStacks);
  await world.run(countPrisms);
  appendRuns(world, Cell, Base.layers, Base.firstCell);
  await world.run(buildPrisms);
  world.release(Face.axis, LayerPoint.knot);
  discard(world, Knot, Stack, Spoke, Base, BoundaryFace);
  await linkCells(world);
}

/** Notes what the wall has got, for the report. */
export async function surveyLayers(world: World, plan: LayerPlan): Promise<void> {
  await world.run(measureLayers, plan);
  await world.run(countCellLayers);
  world.release(LayerPoint.shortfall);
}
