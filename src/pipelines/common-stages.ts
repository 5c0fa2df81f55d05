// The cut and the projection share these stages: refinement, layers, ordering, validation and the audit.
import { SizeFieldNode } from '../../components/adapt.js';
import { Cell } from '../../components/mesh.js';
import { Triangle } from '../../components/surface.js';
import { sum } from '../../kernels/basic/lists.js';
import { boxSize } from '../../kernels/geometry/box.js';
import { keepTree } from '../../systems/fv/adapt/keep-tree.js';
import type { AuditMeasures } from '../../systems/mesh/audit/compare.js';
import { audit } from '../../systems/mesh/audit/index.js';
import type { LayerPlan } from '../../systems/mesh/layers/bases.js';
import { fitLayers } from '../../systems/mesh/layers/fit-layers.js';
import { addPrisms, planStacks, surveyLayers } from '../../systems/mesh/layers/index.js';
import { SIDES } from '../../systems/mesh/order/assign-patches.js';
import { flattenPatches } from '../../systems/mesh/order/flatten-patches.js';
import { order, type PatchRuns } from '../../systems/mesh/order/index.js';
import type { Region } from '../../systems/mesh/order/regions.js';
import type { Leak } from '../../systems/mesh/paint/leaks.js';
import { orderSideFaces, type Mismatch } from '../../systems/mesh/periodic/index.js';
import { extrudedAlong } from '../../systems/mesh/quality/constraints.js';
import { validate, type Quality } from '../../systems/mesh/quality/index.js';
import { loadBackground, refineByLevels } from '../../systems/mesh/refine/by-levels.js';
import { plantRoot, refineFurther } from '../../systems/mesh/refine/index.js';
import { summariseRepair, type RepairSummary } from '../../systems/mesh/repair/assess.js';
import { loadTriangles } from '../../systems/mesh/surface/load-triangles.js';
import { refineAtInterfaces } from '../../systems/mesh/zones/refine.js';
import { Geometry, WallTriangles, type Scene } from '../../systems/scene.js';
import type { World } from '../../systems/system.js';
import { discard } from '../../systems/tables.js';
import { InputError } from '../base/errors.js';
import type { MeshCase } from '../case/schema.js';
import { cyclicsOf, type Patch } from '../formats/mesh/poly-mesh.js';
import { memoryAllowed } from '../runtime/host.js';
import type { StageRunner } from '../runtime/stage-runner.js';
import { fluidVolume } from '../setup/audit-plan.js';
import { memoryFor, requireRoomFor } from '../setup/job-size.js';
import { rowsInOrder } from '../setup/patch-table.js';
import type { Plan } from '../setup/plan.js';
import type { MeshRequest } from '../setup/request.js';
import type { Zoned } from './zones.js';

/** This is what a method found. The ordered mesh is in the world. */
export interface Meshed {
  readonly method: 'cut' | 'project';
  readonly plan: Plan;
  readonly census: RepairSummary;
  readonly droppedRegions: readonly Region[];
  readonly leaks: readonly Leak[];
  readonly patchRuns: PatchRuns;
  readonly quality: Quality;
  readonly zoned?: Zoned;
  /** These faces of periodic sides found no partner, and are walls. */
  readonly closedFaces?: readonly Mismatch[];
}

/** The estimate has passed, so this stops only a tree that it missed. */
export async function refineWithinLimit(
  world: World,
  settings: MeshRequest,
  { sizing, zones, levels }: Plan,
): Promise<void> {
  function allow(leaves: number): void {
    const memory = memoryFor('cut', { leaves }, settings);
    if (memory > memoryAllowed()) requireRoomFor(settings, { cells: leaves, memory }, 'minSize');
  }
  plantRoot(world, sizing.grid);
  if (zones) await refineAtInterfaces(world, sizing, zones, allow);
  if (levels) await refineByLevels(world, sizing, levels, zones?.triangles, allow);
  if (levels?.background) loadBackground(world, levels.background);
  await refineFurther(world, { ...sizing, hasSizeField: levels?.background ? true : settings.hasSizeField }, allow);
  if (levels?.background) discard(world, SizeFieldNode);
  if (settings.keepsTree) keepTree(world, sizing.grid);
}

/** Orders the mesh and validates it. `nameWalls` gives the boundary faces their patches. */
export async function finishMesh(
  world: World,
  settings: MeshCase,
  plan: Plan,
  runner: StageRunner,
  nameWalls: () => Promise<void>,
): Promise<Pick<Meshed, 'plan' | 'census' | 'patchRuns' | 'quality'>> {
  const { census, patchRuns } = await runner.stage('order', async () => {
    const before = summariseRepair(world, plan.repair);
    if (!plan.zones) world.release(Cell.zone);
    const runs = await order(world, rowsInOrder(plan.patches), plan.placement, async () => {
      if (plan.sizing.grid.periodicAxes) orderSideFaces(world, plan.sizing.grid);
      await nameWalls();
      if (plan.layers) await surveyLayers(world, plan.layers);
    });
    requireCells(settings, world.rows(Cell));
    flattenSymmetryPlanes(world, plan, runs);
    return { census: before, patchRuns: runs };
  });
  return {
    plan,
    census,
    patchRuns,
    quality: await runner.stage('quality', () => validateByPlan(world, { plan, patchRuns })),
  };
}

/** A symmetryPlane may be off its plane by this share of the surface size. Any further, and it is not meant to be flat. */
const NEARLY_FLAT = 0.1;

/** The domain's sides are exact, unless a point that they share with a solid has to move. */
function flattenSymmetryPlanes(world: World, plan: Plan, runs: PatchRuns): void {
  if (!plan.solids.some(({ type }) => type === 'symmetryPlane')) return;
  const planes = joinedPatches(plan, runs).filter(({ type }) => type === 'symmetryPlane');
  flattenPatches(world, planes).forEach(({ distance, position }, index) => {
    if (distance <= NEARLY_FLAT * plan.sizes.surfaceSize) return;
    throw new InputError('option', `patch: ${planes[index].name} is not flat, so it cannot be a symmetryPlane`, {
      position,
      remedy: 'Use the type symmetry, or give each plane a patch of its own.',
    });
  });
}

export function validateByPlan(
  world: World,
  { plan, patchRuns }: Pick<Meshed, 'plan' | 'patchRuns'>,
): Promise<Quality> {
  const cyclics = cyclicsOf(joinedPatches(plan, patchRuns));
  const patches = cyclics.length > 0 ? { empties: [], wedges: [], symmetryPlanes: [], cyclics } : undefined;
  return validate(world, { ...extrudedAlong(flatAxisOfPlan(plan)), patches }, plan.repair.rules, plan.flatRequest);
}

export function requireCells(settings: MeshCase, cells: number): void {
  if (cells === 0)
    throw new InputError('no-fluid', 'no cell is in the fluid', {
      remedy: `Use a smaller ${settings.closeGaps ? '--close-gaps' : '--surface-size'}, or check --domain, --keep and --inside.`,
    });
}

export const flatAxisOfPlan = ({ sizing }: Plan): number => (sizing.grid.isPlanar ? 2 : -1);

/** Returns the patches that have faces. */
export function joinedPatches({ patches }: Plan, { starts, ends }: PatchRuns): Patch[] {
  const joined = new Map<string, Patch>();
  for (const row of rowsInOrder(patches)) {
    const { startFace } = joined.get(patches[row].name) ?? { startFace: starts[row] };
    joined.set(patches[row].name, { ...patches[row], startFace, faces: ends[row] - startFace });
  }
  return [...joined.values()].filter(({ faces }) => faces > 0);
}

/** Returns the patches that have faces. Some of those must be on the geometry. */
export function patchesOf({ plan, patchRuns }: Meshed): Patch[] {
  if (
    plan.zones ||
    plan.solids.length === 0 ||
    patchRuns.ends.some((end, row) => row >= SIDES && end > patchRuns.starts[row])
  )
    return joinedPatches(plan, patchRuns);
  throw new InputError('no-wall', `no cell of size ${plan.sizes.surfaceSize} is cut by the surface`, {
    remedy: 'Use a smaller --surface-size, or check --domain and --scale.',
  });
}

/** Puts layers under a valid core, made by either method. `nameWalls` gives the boundary faces their patches. */
export async function growLayers(
  world: World,
  plan: LayerPlan,
  runner: StageRunner,
  nameWalls: () => Promise<void>,
): Promise<void> {
  await runner.stage('displace', () => planStacks(world, plan, nameWalls));
  await runner.stage('layers', () => addPrisms(world));
  await runner.stage('mend', () => fitLayers(world, plan));
}

export interface Audited {
  readonly audit: AuditMeasures & {
    /** Each region that was left out has the solid that is nearest it here. */
    readonly solidsBesideRegions: readonly number[];
  };
}

function solidsNearest(world: World, entities: Scene['entities'], regions: readonly Region[]): number[] {
  if (regions.length === 0) return [];
  const geometry = new Geometry(world, entities);
  const walls = new WallTriangles(world.read(Triangle.solid));
  return regions.map(({ position }) => (geometry.nearest(position, Infinity, walls), geometry.solid));
}

export async function auditMesh(
  world: World,
  { plan, method, patchRuns, droppedRegions }: Meshed,
  entities: Scene['entities'],
): Promise<Audited> {
  const solidsBesideRegions = solidsNearest(world, entities, droppedRegions);
  if (plan.zones) await loadTriangles(world, plan.wall);
  const findings = await audit(world, plan.audit, patchRuns);
  const { grid, domain } = plan.placement;
  const depthScale = grid.isPlanar ? boxSize(domain)[2] / grid.size[2] : 1;
  return {
    audit: {
      ...findings,
      sizes: plan.audit.sizes,
      cellAreas: plan.audit.cellAreas,
      depthScale,
      ...(method === 'cut' && {
        volume: depthScale * (fluidVolume(plan) - sum(droppedRegions.map(({ volume }) => volume))),
      }),
      solidsBesideRegions,
    },
  };
}
