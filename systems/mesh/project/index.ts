import { Base, Knot, LayerPoint, Spoke, Stack } from '../../../components/layers.js';
import { Cell, Face, Point } from '../../../components/mesh.js';
import { BoundaryFace } from '../../../components/order.js';
import { Facet, FrontFace, Paint, Ray, RayBatch } from '../../../components/projection.js';
import { Concession, StepCount } from '../../../components/repair.js';
import { columnsOf } from '../../../components/table.js';
import { linkCells } from '../../link-cells.js';
import type { World } from '../../system.js';
import { appendRuns, discard } from '../../tables.js';
import { listBoundaryFaces } from '../layers/find-bases.js';
import { listStacks } from '../layers/list-stacks.js';
import type { Scene } from '../paint/scene.js';
import { centreFeet, centreTops } from './centre-facets.js';
import { dropRays } from './drop-rays.js';
import { countRays, fillRays, placeRays } from './fill-rays.js';
import { fitFacets, fitRays } from './fit-planes.js';
import { followEdges, pinCorners } from './follow-features.js';
import { nameFacets } from './name-walls.js';
import { openFront, startRays } from './open-front.js';
import { relaxFeet } from './relax-feet.js';
import { smoothFront } from './smooth-front.js';
import { untangle } from './untangle.js';

/** Wang & Chen 2002, II.C. */
const SMOOTHING_SWEEPS = 4;
/** For each round of fitting: the height, in cells, from which the geometry is looked at. */
const LIFTS = [0.5, 0.25, 0.12, 0.08];
const SWEEPS_IN_ROUND = 5;

/** Removes the cells that are not fluid, and smooths the steps that they leave. */
export async function makeFront(world: World, scene: Scene): Promise<void> {
  await world.run(openFront);
  world.release(...columnsOf(Paint));
  await world.run(listBoundaryFaces);
  listStacks(world);
  await world.run(startRays, scene.grid);
  for (let sweep = 0; sweep < SMOOTHING_SWEEPS; sweep++) {
    await world.run(centreTops);
    await world.run(smoothFront, scene);
    world.load(Ray.top, world.read(Ray.smoothTop));
  }
  await world.run(centreTops);
}

/** Finds the wall: a foot for each point of the front, on the geometry and its features as far as no face folds. */
export async function project(world: World, scene: Scene): Promise<void> {
  await world.run(dropRays, scene);
  await world.run(centreFeet);
  world.write(Facet.plane);
  for (const [round, lift] of LIFTS.entries()) {
    const fit = { scene, lift, findsFeatures: round > 0 };
    if (round === 1 && scene.edges.length > 0) await world.run(followEdges, scene);
    if (round <= 1) pinCorners(world, scene);
    if (fit.findsFeatures) await world.run(fitFacets, fit);
    await world.run(fitRays, fit);
    for (let sweep = 0; sweep < SWEEPS_IN_ROUND; sweep++) {
      await world.run(relaxFeet, scene.grid);
      world.move(Ray.nextFoot, Ray.foot);
      await world.run(centreFeet);
    }
  }
  await world.run(nameFacets, scene);
}

/** Fills the room between the front and the wall with one layer of cells. */
export async function fill(world: World): Promise<void> {
  await world.run(countRays);
  appendRuns(world, Point, Stack.layers, Stack.firstPoint);
  appendRuns(world, Cell, Base.layers, Base.firstCell);
  await world.run(placeRays);
  await world.run(fillRays);
  await linkCells(world);
}

/** Moves the rays of the cells that are invalid. After this the mesh is like any other. */
export async function settle(world: World, scene: Scene): Promise<void> {
  for (const column of [Cell.layer, Cell.penalty, Face.penalty, ...columnsOf(StepCount, Concession)])
    world.write(column);
  await untangle(world, scene);
  world.release(Face.axis, LayerPoint.knot, ...columnsOf(Ray, Facet, Base, FrontFace));
  discard(world, Knot, Stack, Spoke, BoundaryFace, RayBatch);
}
