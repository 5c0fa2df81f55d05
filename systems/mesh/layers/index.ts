// These are the stages that add prism layers. A stack is the line of layer points over one wall point.
import { LayerPoint, Link, MergedWedge, MovablePoint, Stack } from '../../../components/layers.js';
import { Face, Point } from '../../../components/mesh.js';
import { prefixSum } from '../../../kernels/basic/lists.js';
import { compiled, type int } from '../../../kernels/basic/subset.js';
import { stackHeight } from '../../../kernels/geometry/layer-stack.js';
import type { World } from '../../system.js';
import { appendRuns, discard } from '../../tables.js';
import { assignOnlySolid, SIDES } from '../order/assign-patches.js';
import { dropLonePoints } from '../repair/index.js';
import { findBand } from './band.js';
import { describeBases, listBoundaryFaces, measureGaps, type LayerPlan } from './bases.js';
import { divideBases } from './divide-bases.js';
import { followRays } from './follow-rays.js';
import { holdBand, holdStacks } from './hold-interfaces.js';
import { setLinkWeights } from './link-weights.js';
import { countCellLayers, measureLayers } from './measure-layers.js';
import { linkMovablePoints, noteEdges } from './movable-points.js';
import { findBridgedPatches, orientStacks } from './orient-stacks.js';
import { clearSpots, linkImages, matchMoves, matchPlans, matchThickness, type Images } from './linked-stacks.js';
import { fillWithPrisms } from './prisms.js';
import { relaxDisplacement } from './relax-displacement.js';
import { raiseStacks } from './stack-levels.js';
import { dropBridges, thinStacks } from './thin-stacks.js';
import { listFaceCorners, listStacks } from './wall-graph.js';

const MIN_PASSES = 2;
const MAX_PASSES = 6;
/** A round has a pass for this much of the band's squared depth in points, since relaxation spreads as diffusion does. */
const SQUARED_DEPTH_PER_PASS = 10;
/** A movable point has converged when it moves by less than this share of the lowest stack in a sweep. */
const CONVERGED_SHARE = 0.015;
/** No stack is thinned before this round, since the displacement has not yet spread. */
const SPREADING_ROUNDS = 3;
/** From this round on, a tangle in the core may cost even the first layer round a convex edge. */
const GENTLE_ROUNDS = 8;
const MAX_ROUNDS = 16;

/**
 * Plans a stack on every wall point, with its direction, height and layers, and makes room for it. Nothing is built
 * yet.
 */
export async function planStacks(world: World, plan: LayerPlan, nameWalls: () => Promise<void>): Promise<void> {
  await dropLonePoints(world, { ...plan, usesBothCentres: true });
  await world.run(listBoundaryFaces);
  if (plan.byPatch.length === SIDES + 1 && plan.byPatch[SIDES].layers > 0) await world.run(assignOnlySolid);
  else await nameWalls();
  await world.run(describeBases, plan);
  await world.run(measureGaps, plan);
  listStacks(world);
  await world.run(orientStacks, { plan, isBridged: findBridgedPatches(world, plan) });
  world.write(Stack.stretch);
  if (plan.followsRays) await world.run(followRays, plan);
  if (plan.hasInterfaces) holdStacks(world, plan);
  if (plan.bareSpots?.length) clearSpots(world, [...plan.bareSpots], plan.followsRays === true);
  const images = linkImages(world, plan);
  matchPlans(world, images);
  if (!plan.followsRays) thinStacks(world);
  matchThickness(world, images);
  await findBand(world);
  if (plan.hasInterfaces) holdBand(world, plan);
  if (!plan.followsRays) await displaceCore(world, plan, images);
  world.release(MovablePoint.fixedCount, MovablePoint.fixedDirections, MovablePoint.nearStack);
  dropBridges(world);
  await divideBases(world, { ...plan, usesBothCentres: true });
  await world.run(describeBases, plan);
  listFaceCorners(world);
}

const placeLinks = compiled('placeLinks', (world: World): int =>
  prefixSum(world.read(MovablePoint.linkCount), world.write(MovablePoint.firstLink)),
);

/** Finds the move of each movable point, and thins the stacks that would squeeze the core. */
async function displaceCore(world: World, plan: LayerPlan, images: Images): Promise<void> {
  await world.run(noteEdges);
  await world.run(linkMovablePoints);
  world.release(MovablePoint.firstEnds);
  placeLinks(world);
  const tolerance = CONVERGED_SHARE * Math.min(...plan.byPatch.map((spec) => stackHeight(spec) || Infinity));
  const depth = world.rows(MovablePoint) / Math.max(1, world.rows(Stack));
  const passes = Math.min(MAX_PASSES, Math.max(MIN_PASSES, Math.floor(depth ** 2 / SQUARED_DEPTH_PER_PASS)));
  for (let round = 0; round < MAX_ROUNDS; round++) {
    world.write(Stack.squeeze).fill(0);
    // All the weights change when the links begin to stiffen, and when tangles begin to count.
    if (round === 1 || round === GENTLE_ROUNDS) world.release(MovablePoint.hasWeights);
    await world.run(setLinkWeights, { stiffens: round > 0, untangles: round >= GENTLE_ROUNDS });
    if (round >= SPREADING_ROUNDS) {
      const { wasSqueezed, wasThinned } = thinStacks(world);
      matchThickness(world, images);
      if (round >= GENTLE_ROUNDS ? !wasThinned : !wasSqueezed) break;
    }
    for (let pass = 0; pass < passes; pass++) {
      await world.run(relaxDisplacement, { tolerance });
      world.move(MovablePoint.nextMove, MovablePoint.move);
      world.move(MovablePoint.isDueNext, MovablePoint.isDue);
      matchMoves(world, images);
    }
  }
  discard(world, Link);
  world.release(MovablePoint.firstLink, MovablePoint.linkCount, MovablePoint.isDue, MovablePoint.hasWeights);
}

/** Moves the core, and fills the room under it with prisms. */
export async function addPrisms(world: World): Promise<void> {
  appendRuns(world, Point, Stack.layers, Stack.firstPoint);
  world.write(MovablePoint.retreats);
  await world.run(raiseStacks);
  world.release(Face.axis);
  await fillWithPrisms(world);
}

/** Notes what the wall has got, for the report. */
export async function surveyLayers(world: World, plan: LayerPlan): Promise<void> {
  await world.run(measureLayers, plan);
  await world.run(countCellLayers);
  world.release(LayerPoint.shortfall, LayerPoint.first, MergedWedge.isMergedWedge);
}
