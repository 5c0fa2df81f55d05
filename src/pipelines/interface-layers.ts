// These stages grow the layers of a mesh with zones. An interface that has layers is a pair of walls meanwhile.
import { solidCode } from '../../components/mesh.js';
import { BRIDGE_GROWTH } from '../../kernels/geometry/layer-stack.js';
import type { LayerPlan } from '../../systems/mesh/layers/bases.js';
import { SIDES } from '../../systems/mesh/order/assign-patches.js';
import type { RepairPlan } from '../../systems/mesh/repair/face-penalties.js';
import { assess, repair } from '../../systems/mesh/repair/index.js';
import { detachFaces } from '../../systems/mesh/zones/detach.js';
import { joinFaces } from '../../systems/mesh/zones/join.js';
import { pinRims, unpinPoints } from '../../systems/mesh/zones/round-rims.js';
import { surveyInterfaceLayers, type InterfaceLayers } from '../../systems/mesh/zones/survey-layers.js';
import type { World } from '../../systems/system.js';
import { MeshError } from '../base/errors.js';
import type { StageRunner } from '../runtime/stage-runner.js';
import type { Plan } from '../setup/plan.js';
import { facesForLayers, slidingSolidsOf, type ZoneLabel } from '../setup/zones/select.js';
import { growLayers } from './common-stages.js';
import { holesSince, lossesOf, spotsOf, tryAgainWithout } from './holes.js';

export async function growZonedLayers(
  world: World,
  plan: Plan,
  { layers, repairPlan, labels }: { layers: LayerPlan; repairPlan: RepairPlan; labels: readonly ZoneLabel[] },
  runner: StageRunner,
  nameWalls: () => Promise<void>,
): Promise<InterfaceLayers[]> {
  const back = layers.byPatch.length - SIDES - 1;
  const { fronts, losses } = await runner.stage('detach', async () => {
    const detachments = facesForLayers(world, plan, labels, back);
    if (detachments.length > 0) await detachFaces(world, detachments, true);
    pinRims(world, slidingSolidsOf(plan).map(solidCode));
    await assess(world, repairPlan);
    return {
      fronts: [...new Set(detachments.map(({ ofOwner, ofNeighbour }) => Math.min(ofOwner, ofNeighbour)))],
      losses: lossesOf(world),
    };
  });
  await growLayers(
    world,
    withFarSide({ ...layers, bareSpots: spotsOf(plan, 'bare') }, fronts, plan.sizes.surfaceSize),
    runner,
    nameWalls,
  );
  return runner.stage('join', async () => {
    const surveyed = fronts.length > 0 ? await surveyInterfaceLayers(world, layers, fronts, nameWalls) : [];
    unpinPoints(world);
    if (fronts.length > 0) {
      const unjoined = await joinFaces(world, fronts, back);
      tryAgainWithout(plan, 'bare', unjoined);
      if (unjoined.length > 0)
        throw new MeshError(
          'invalid-mesh',
          `${unjoined.length} face(s) of an interface no longer match under its layers`,
          {
            remedy: 'Use a smaller --surface-size, or leave that solid out of --layers-on.',
          },
        );
      const joined = { ...repairPlan, rules: layers.rules };
      await assess(world, joined);
      await repair(world, joined);
    }
    tryAgainWithout(plan, 'bare', holesSince(world, plan, losses));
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
