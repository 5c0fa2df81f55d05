import { Base, Knot, LayerPoint, Link, Spoke, Stack } from '../../components/layers.js';
import { Cell, CellFace, Face, FacePoint, Point } from '../../components/mesh.js';
import { BoundaryFace } from '../../components/order.js';
import { prefixSum } from '../../kernels/linear/lists.js';
import type { World } from '../system.js';
import { appendRuns, discard } from '../tables.js';
import { aimStacks } from './aim-stacks.js';
import { buildPrisms, countPrisms } from './build-prisms.js';
import { describeBases, listBoundaryFaces } from './find-bases.js';
import { findBand } from './find-band.js';
import { linkKnots } from './link-knots.js';
import { followRays } from './follow-rays.js';
import { listSpokes, listStacks } from './list-stacks.js';
import { countCellLayers, measureLayers } from './measure-layers.js';
import { stackHeight, type LayerPlan } from './plan.js';
import { raiseStacks } from './raise-stacks.js';
import { relaxKnots } from './relax-knots.js';
import { divideBases } from './divide-bases.js';
import { retreat } from './retreat.js';
import { smoothStacks } from './smooth-stacks.js';
import { rescoreCells, rescoreFaces, reassess } from '../repair/assess.js';
import { assess, dbg, listInvalid } from '../repair/index.js';
import { findSeeds } from '../repair/find-seeds.js';
import { OFF_TARGET } from '../repair/penalties.js';
import { FREE_LOSS } from '../repair/edits/move.js';
import { endSmoothing, smoothPending, startSmoothing } from '../repair/smooth.js';
import { Pending } from '../../components/repair.js';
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
export async function displace(world: World, plan: LayerPlan, nameWalls: () => Promise<void>): Promise<void> {
  await world.run(listBoundaryFaces);
  await nameWalls();
  await world.run(describeBases, plan);
  listStacks(world);
  await world.run(aimStacks, plan);
  if (process.env.RAYS) {
    await world.run(followRays);
    findBand(world);
    await world.run(linkKnots);
    const moves = world.write(Knot.move).fill(0), th = world.read(Stack.thickness), mi = world.read(Stack.mitre);
    for (let at = 0; at < mi.length; at++) moves[at] = world.read(Knot.nextMove)[at] || th[(at / 3) | 0] * mi[at];
  } else await relax(world, plan);
  discard(world, Link);
  world.release(Knot.holds, Knot.held, Knot.firstLink, Knot.linkCount, Knot.source);
  divideBases(world, { ...plan, usesBothCentres: true });
  await world.run(describeBases, plan);
  listSpokes(world);
}

async function relax(world: World, plan: LayerPlan): Promise<void> {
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
}

/** Moves the core, and fills the room under it with prisms. */
export async function addPrisms(world: World): Promise<void> {
  appendRuns(world, Point, Stack.layers, Stack.firstPoint);
  world.write(Stack.stretch);
  world.write(Knot.retreats);
  await world.run(raiseStacks);
  world.release(Knot.move, Face.axis);
  await world.run(countPrisms);
  appendRuns(world, Cell, Base.layers, Base.firstCell);
  appendRuns(world, Face, Base.firstFace, Base.firstFace);
  appendRuns(world, FacePoint, Base.firstFacePoint, Base.firstFacePoint);
  appendRuns(world, CellFace, Base.firstCellFace, Base.firstCellFace);
  await world.run(buildPrisms);
}

/** Smooths what the layers have made invalid, and retreats wherever that is not enough. */
export async function fitLayers(world: World, asked: LayerPlan): Promise<void> {
  let plan = { ...asked, firstLayers: asked.bySolid.map(({ first }) => first) };
  await assess(world, plan);
  await dbg(world, plan, 'built');
  await listInvalid(world, plan);
  for (let round = 0; ; round++) {
    if (world.rows(Pending) === 0 && !plan.usesBothCentres) {
      plan = { ...plan, usesBothCentres: true };
      await world.run(reassess, plan);
      await listInvalid(world, plan);
    }
    if (world.rows(Pending) === 0) break;
    startSmoothing(world);
    await smoothPending(
      world,
      smoothStacks,
      { plan, mostLoss: +(process.env.LOSS ?? FREE_LOSS), round: round === 0 ? 0 : 2 * round + 1 },
      round === 0 ? +(process.env.R0 ?? 3) : +(process.env.R1 ?? 2));
    if (process.env.DBG) {
      const p = world.read(Pending.cell).slice();
      world.resize(Pending, 0);
      await dbg(world, plan, 'r' + round);
      world.load(Pending.cell, p);
    }
    if (world.rows(Pending) === 0) continue;
    if (!retreat(world, plan)) break;
    await world.run(rescoreCells, plan);
    await world.run(rescoreFaces, plan);
  }
  if (!process.env.NOPOLISH) {
  await world.run(findSeeds, { plan, task: 'search', threshold: OFF_TARGET });
  startSmoothing(world);
  await smoothPending(world, smoothStacks, { plan, mostLoss: FREE_LOSS, round: 0, threshold: OFF_TARGET }, 2);
  world.resize(Pending, 0);
  await dbg(world, plan, 'polish');
  }
  endSmoothing(world);
  noteShortfalls(world);
  world.release(LayerPoint.knot);
  discard(world, Knot, Stack, Spoke, Base, BoundaryFace);
}

/** Leaves each stack's shortfall on its point of the wall. */
function noteShortfalls(world: World): void {
  const onPoints = world.write(LayerPoint.shortfall);
  const reasons = world.read(Stack.shortfall);
  const layers = world.read(Stack.layers);
  const feet = world.read(Stack.firstPoint);
  const tops = world.read(Stack.point);
  for (let stack = 0; stack < layers.length; stack++)
    onPoints[layers[stack] > 0 ? feet[stack] : tops[stack]] = reasons[stack];
}

/** Notes what the wall has got, for the report. */
export async function surveyLayers(world: World, plan: LayerPlan): Promise<void> {
  await world.run(measureLayers, plan);
  await world.run(countCellLayers);
  world.release(LayerPoint.shortfall);
}
