// These stages divide a valid core mesh at the interfaces of zones and regions, whichever method made it.
import { Cell, solidCode } from '../../components/mesh.js';
import { NO_SOLID } from '../../kernels/surface/interfaces.js';
import { concatenated } from '../../kernels/surface/select.js';
import type { Triangles } from '../../kernels/surface/triangles.js';
import type { LayerPlan } from '../../systems/mesh/layers/bases.js';
import { weldSides, type Mismatch } from '../../systems/mesh/periodic/index.js';
import { addConcession } from '../../systems/mesh/repair/assess.js';
import type { RepairPlan } from '../../systems/mesh/repair/face-penalties.js';
import { assess, collapse, editPoorCells, merge, repair, repairHardCells } from '../../systems/mesh/repair/index.js';
import { loadTriangles } from '../../systems/mesh/surface/load-triangles.js';
import { detachFaces } from '../../systems/mesh/zones/detach.js';
import { divideAtInterface } from '../../systems/mesh/zones/index.js';
import { MAX_ZONES } from '../../systems/mesh/zones/spread-sides.js';
import { roundRims } from '../../systems/mesh/zones/round-rims.js';
import type { InterfaceLayers } from '../../systems/mesh/zones/survey-layers.js';
import { keepOneRegion, removeIslands, type Region } from '../../systems/mesh/order/regions.js';
import type { World } from '../../systems/system.js';
import { InputError } from '../base/errors.js';
import type { StageRunner } from '../runtime/stage-runner.js';
import type { Plan } from '../setup/plan.js';
import { keepRegions } from '../setup/zones/keep-regions.js';
import { facesToDetach, slidingSolidsOf, type ZoneLabel } from '../setup/zones/select.js';
import { growLayers } from './common-stages.js';
import { holesSince, lossesOf, spotsOf, tryAgainWithout } from './holes.js';
import { growZonedLayers } from './interface-layers.js';
import { matchSides } from './periodic.js';

export interface Zoned {
  /** This says what each value of `Cell.zone` stands for. */
  readonly labels: readonly ZoneLabel[];
  readonly dropped: readonly Region[];
  readonly interfaceLayers: readonly InterfaceLayers[];
}

type OfMethod = Pick<LayerPlan, 'entities' | 'followsRays' | 'isTanh'>;

/** Adds any zones and layers to a valid core. `nameWalls` gives the boundary faces their patches. */
export async function completeCore(
  world: World,
  plan: Plan,
  ofMethod: OfMethod,
  runner: StageRunner,
  nameWalls: () => Promise<void>,
): Promise<{ cutOff: readonly Region[]; closed: readonly Mismatch[]; zoned?: Zoned }> {
  const closed: Mismatch[] = [];
  async function matchPeriodicSides(rules: RepairPlan['rules']): Promise<void> {
    if (!plan.sizing.grid.periodicAxes) return;
    const repairPlan = { ...plan.repair, rules, hasInterfaces: plan.zones !== undefined };
    closed.push(...(await runner.stage('periodic', () => matchSides(world, repairPlan))));
  }
  await matchPeriodicSides(plan.repair.rules);
  if (plan.zones) {
    const zoned = await addZonesAndLayers(world, plan, ofMethod, runner, nameWalls);
    const rules = plan.layers?.rules ?? plan.repair.rules;
    await matchPeriodicSides(rules);
    const sliding = slidingSolidsOf(plan);
    if (sliding.length > 0)
      await runner.stage('detach', async () => {
        const repairPlan = { ...plan.repair, rules, usesBothCentres: true };
        if (plan.layers) await assess(world, repairPlan);
        roundRims(world, repairPlan, sliding);
      });
    const islands = await runner.stage('regions', () => removeIslands(world, plan.sizing.grid, sliding.map(solidCode)));
    return { cutOff: [...zoned.dropped, ...islands], closed, zoned };
  }
  if (plan.layers) {
    await growLayers(world, { ...plan.layers, ...ofMethod }, runner, nameWalls);
    await matchPeriodicSides(plan.layers.rules);
  }
  const keep = ofMethod.entities ? undefined : plan.keep;
  return { cutOff: await runner.stage('regions', () => keepOneRegion(world, plan.sizing.grid, keep)), closed };
}

async function addZonesAndLayers(
  world: World,
  plan: Plan,
  ofMethod: OfMethod,
  runner: StageRunner,
  nameWalls: () => Promise<void>,
): Promise<Zoned> {
  const repairPlan = { ...plan.repair, entities: ofMethod.entities, hasInterfaces: true };
  const { losses, ...divided } = await runner.stage('zones', async () => ({
    losses: lossesOf(world),
    ...(await divideCore(world, plan, repairPlan)),
  }));
  const isSliding = plan.zones!.faceZones.some(({ type }) => type === 'sliding');
  const atInterfaces = { ...repairPlan, isSliding, isAtInterfaces: true };
  await runner.stage('collapse', () => collapse(world, atInterfaces));
  await runner.stage('merge', () => merge(world, atInterfaces));
  await runner.stage('repair', async () => {
    await repairHardCells(world, { ...repairPlan, isSliding }, await editPoorCells(world, atInterfaces));
    tryAgainWithout(plan, 'whole', holesSince(world, plan, losses));
  });
  await runner.stage('detach', async () => {
    const detachments = facesToDetach(world, plan, divided.labels);
    if (detachments.length === 0) return;
    await detachFaces(world, detachments);
    await assess(world, repairPlan);
    await repair(world, repairPlan);
  });
  if (!plan.layers) return { ...divided, interfaceLayers: [] };
  const layers = { ...plan.layers, ...ofMethod, hasInterfaces: true };
  const interfaceLayers = await growZonedLayers(
    world,
    plan,
    { layers, repairPlan, labels: divided.labels },
    runner,
    nameWalls,
  );
  return { ...divided, interfaceLayers };
}

/** A wall is never named after a zone, unless there is no other surface. */
function withZoneTriangles({ wall, zones }: Plan, { entities = [] }: RepairPlan): Triangles {
  const { triangles, interfaces } = zones!;
  const ofRegions = new Set(interfaces.flatMap(({ isPartition, solid }) => (isPartition ? [...new Set(solid)] : [])));
  const hasOthers = wall.solid.length + entities.length + ofRegions.size > 0;
  const solid = triangles.solid.map((own) => (hasOthers && !ofRegions.has(own) ? NO_SOLID : own));
  return concatenated([wall, { ...triangles, solid }]);
}

async function divideCore(
  world: World,
  plan: Plan,
  repairPlan: RepairPlan,
): Promise<Pick<Zoned, 'labels' | 'dropped'>> {
  const zones = plan.zones!;
  await loadTriangles(world, withZoneTriangles(plan, repairPlan));
  const labels: ZoneLabel[] = [{ within: [] }];
  for (const [index, surface] of zones.interfaces.entries()) {
    const former = await divideAtInterface(world, repairPlan.grid, surface, labels.length, spotsOf(plan, 'whole'));
    labels.push(...former.map((zone) => ({ within: [...labels[zone].within, index] })));
    if (labels.length > MAX_ZONES)
      throw new InputError('too-large', `the zones and regions part the mesh in over ${MAX_ZONES} ways`, {
        remedy: 'Join the solids that are of one zone with --patch.',
      });
  }
  for (let at = 0, spots = spotsOf(plan, 'whole'); at < spots.length; at += 4)
    addConcession(world, spots.slice(at, at + 3), plan.sizes.surfaceSize / 2);
  if (repairPlan.grid.periodicAxes) weldSides(world, repairPlan);
  if (zones.regions.length === 0) return { labels, dropped: [] };
  await assess(world, repairPlan);
  const kept = keepRegions(world, plan, labels);
  world.release(Cell.region);
  return kept;
}
