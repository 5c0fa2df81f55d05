// This prepares a mesh for the wall models, and counts how their ODEs fared.
import { Boundary, FlowFace } from '../../../components/flow.js';
import { columnsOf } from '../../../components/table.js';
import { AlongWall, Forcing, OdeLevel, Probe, WallOde } from '../../../components/wall.js';
import { prefixSum, sum } from '../../../kernels/basic/lists.js';
import { boxSize, emptyBox, includePoint } from '../../../kernels/geometry/box.js';
import type { Reader, World } from '../../system.js';
import { firstBoundaryFace, type Physics } from '../physics.js';
import { schemeOf } from '../scheme.js';
import { findEddyFactors, findEddyWeights, measureWallDistances } from './distances.js';
import { placeProbes } from './forcing-points.js';
import { fitAlongWall } from './odes.js';

/** Makes what the Spalart-Allmaras model and its wall need to know of the mesh. */
export async function measureWalls(world: World, physics: Physics): Promise<void> {
  const { wall, isPaper, hasMomentumSource } = physics.sa!;
  await measureWallDistances(world, physics);
  for (const table of [Probe, AlongWall]) world.resize(table, 0);
  for (const column of columnsOf(Forcing, AlongWall, WallOde)) world.write(column);
  await world.run(placeProbes, schemeOf(physics));
  prefixSum(world.read(Forcing.probeSize), world.write(Forcing.probeStart));
  await world.run(findEddyFactors, schemeOf(physics));
  await world.run(findEddyWeights, schemeOf(physics));
  if (wall !== 'ode' || isPaper || !hasMomentumSource) return;
  await world.run(fitAlongWall, physics);
  prefixSum(world.read(Forcing.alongSize), world.write(Forcing.alongStart));
}

/** Returns the longest side of the box round the no-slip walls. */
export function wallExtent(world: Reader, { conditions }: Physics): number {
  const frames = world.read(FlowFace.frame);
  const first = firstBoundaryFace(world);
  const box = emptyBox();
  world
    .read(Boundary.patch)
    .forEach((patch, row) => conditions[patch].type === 'wall' && includePoint(box, frames, 7 * (first + row) + 4));
  return Math.max(0, ...boxSize(box));
}

/** This counts the wall faces at each `OdeLevel`, and the solves that have failed. */
export type OdeLevelCounts = Readonly<Record<keyof typeof OdeLevel | 'failures', number>>;

export function countOdeLevels(world: Reader): OdeLevelCounts {
  const sizes = world.read(Forcing.probeSize);
  const on = (wanted: number): number =>
    world.read(WallOde.odeLevel).filter((level, row) => level === wanted && sizes[row] > 0).length;
  return {
    whole: on(OdeLevel.whole),
    noSource: on(OdeLevel.noSource),
    analytic: on(OdeLevel.analytic),
    failures: sum(world.read(WallOde.odeFailures)),
  };
}
