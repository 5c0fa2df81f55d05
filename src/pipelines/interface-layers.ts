// These stages grow the layers of a mesh with zones. An interface that has layers is a pair of walls meanwhile.
import { RepairStep } from '../../components/repair.js';
import { BRIDGE_GROWTH } from '../../kernels/geometry/layer-stack.js';
import type { LayerPlan } from '../../systems/mesh/layers/bases.js';
import { SIDES } from '../../systems/mesh/order/assign-patches.js';
import { concessionsOf, countSteps } from '../../systems/mesh/repair/assess.js';
import type { RepairPlan } from '../../systems/mesh/repair/face-penalties.js';
import { assess, repair } from '../../systems/mesh/repair/index.js';
import { detachFaces } from '../../systems/mesh/zones/detach.js';
import { joinFaces } from '../../systems/mesh/zones/join.js';
import { surveyInterfaceLayers, type InterfaceLayers } from '../../systems/mesh/zones/survey-layers.js';
import type { World } from '../../systems/system.js';
import { MeshError } from '../base/errors.js';
import type { StageRunner } from '../runtime/stage-runner.js';
import type { Plan } from '../setup/plan.js';
import { facesForLayers, type ZoneLabel } from '../setup/zones/select.js';
import { growLayers } from './common-stages.js';

/** The layers on an interface have left a hole, or faces with no partner. The mesh may be made again with none in these balls. */
class LayersInTheWay extends MeshError {
  constructor(readonly spots: readonly number[]) {
    super('invalid-mesh', 'the two sides of an interface no longer match under its layers', {
      remedy: 'Use a smaller --surface-size, or leave that solid out of --layers-on.',
    });
  }
}

/** Each new try leaves no layers within this many cells of the last one's faults. */
const BARE_RADII = [1.5, 3, 6];

/** Returns the balls to keep bare, as text, if the error is of that kind and another try is allowed. */
export const excuseLayers = (error: unknown): string | undefined =>
  error instanceof LayersInTheWay && error.spots[3] > 0 ? JSON.stringify(error.spots) : undefined;

export async function growZonedLayers(
  world: World,
  plan: Plan,
  { layers, repairPlan, labels }: { layers: LayerPlan; repairPlan: RepairPlan; labels: readonly ZoneLabel[] },
  runner: StageRunner,
  nameWalls: () => Promise<void>,
): Promise<InterfaceLayers[]> {
  const back = layers.byPatch.length - SIDES - 1;
  const { fronts, removed, conceded } = await runner.stage('detach', async () => {
    const detachments = facesForLayers(world, plan, labels, back);
    if (detachments.length > 0) await detachFaces(world, detachments, true);
    await assess(world, repairPlan);
    return {
      fronts: [...new Set(detachments.map(({ ofOwner, ofNeighbour }) => Math.min(ofOwner, ofNeighbour)))],
      removed: countSteps(world, RepairStep.cellsRemoved),
      conceded: concessionsOf(world).length,
    };
  });
  await growLayers(
    world,
    withFarSide({ ...layers, bareSpots: plan.bareSpots?.flat() }, fronts, plan.sizes.surfaceSize),
    runner,
    nameWalls,
  );
  return runner.stage('join', async () => {
    if (fronts.length === 0) return [];
    const surveyed = await surveyInterfaceLayers(world, layers, fronts, nameWalls);
    const radius = (BARE_RADII[plan.bareSpots?.length ?? 0] ?? 0) * plan.sizes.surfaceSize;
    const unjoined = await joinFaces(world, fronts, back);
    if (unjoined.length > 0) throw new LayersInTheWay(unjoined.flatMap((position) => [...position, radius]));
    const joined = { ...repairPlan, rules: layers.rules };
    await assess(world, joined);
    await repair(world, joined);
    const moves = countSteps(world, RepairStep.cellsRemoved) > removed ? concessionsOf(world).slice(conceded) : [];
    if (moves.length > 0 && radius > 0)
      throw new LayersInTheWay(moves.flatMap(({ position }) => [...position, radius]));
    return surveyed;
  });
}

/** A first layer under this share of a cell is too thin for the rule on a face's weight, even if the repair halves the cell beside it. */
const THIN_LAYER = 0.04;
/** The far side then has a layer this many times as thick, and prisms that bridge from it to the core. */
const FAR_LAYER = 4;

function withFarSide(plan: LayerPlan, fronts: readonly number[], cell: number): LayerPlan {
  const first = Math.min(...fronts.map((solid) => plan.byPatch[SIDES + solid].first));
  if (!(first < THIN_LAYER * cell)) return plan;
  const far = { layers: 1, first: FAR_LAYER * first, growth: BRIDGE_GROWTH };
  return { ...plan, byPatch: plan.byPatch.with(-1, far) };
}
