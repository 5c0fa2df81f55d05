import { Cell } from '../../components/mesh.js';
import { classify } from '../../systems/classify/index.js';
import { makeCartesianMesh } from '../../systems/grid/index.js';
import { intersect, locateSurface } from '../../systems/intersect/index.js';
import { surveyLayers } from '../../systems/layers/index.js';
import { order } from '../../systems/order/index.js';
import { keepOneRegion, type Region } from '../../systems/order/regions.js';
import { validate, type Quality } from '../../systems/quality/index.js';
import { refine } from '../../systems/refine/index.js';
import { collapse, merge, repair } from '../../systems/repair/index.js';
import { takeCensus, type Census } from '../../systems/repair/census.js';
import { split } from '../../systems/split/index.js';
import type { World } from '../../systems/system.js';
import type { MeshCase } from '../case/schema.js';
import { requireWithinLimit } from '../case/sizes.js';
import { InputError } from '../errors.js';
import type { Soup } from '../io/soup.js';
import { readGeometry } from '../io/surface-file.js';
import { growLayers } from './grow-layers.js';
import { prepareWall, type Plan } from './prepare-wall.js';
import type { Stopwatch } from './stopwatch.js';

export const CUT_STAGES = {
  read: 4,
  surface: 5,
  refine: 9,
  locate: 4,
  grid: 12,
  intersect: 3,
  classify: 2,
  split: 15,
  collapse: 20,
  regions: 1,
  merge: 12,
  repair: 5,
  displace: 8,
  layers: 4,
  mend: 8,
  order: 8,
  quality: 6,
  write: 2,
};

/** Preparing this many triangles takes about as long as starting a worker. */
const LARGE_SURFACE = 20_000;

/** A case whose settings may depend on its surface. */
export interface CaseSource {
  readonly geometry: MeshCase['geometry'];
  /** It may move the triangles, or add to them. */
  settle(soup: Soup): MeshCase;
}

export interface CutResult {
  readonly plan: Plan;
  readonly census: Census;
  readonly droppedRegions: readonly Region[];
  readonly patchStarts: readonly number[];
  readonly quality: Quality;
}

/** The cut-cell method of Jeong & Seo 2020. It leaves the ordered mesh in the world. */
export async function cutPipeline(world: World, source: CaseSource, watch: Stopwatch): Promise<CutResult> {
  const { settings, plan } = await readWall(world, source, watch);
  const { sizing, keep, layers } = plan;
  const { grid } = sizing;

  const rewind = world.mark();
  const unwanted = await cutCore(world, settings, plan, watch);
  if (layers) await growLayers(world, layers, watch, () => (rewind(), cutCore(world, settings, plan, watch)));
  const cutOff = await watch.time('regions', () => keepOneRegion(world, keep));
  const census = takeCensus(world, grid);
  const patchStarts = await watch.time('order', () =>
    order(world, plan.patchNames.length, plan.placement, layers && (() => surveyLayers(world, layers))),
  );
  requireCells(settings, world.rows(Cell));
  const quality = await watch.time('quality', () => validate(world));
  return { plan, census, droppedRegions: [...unwanted, ...cutOff], patchStarts, quality };
}

/** Makes a valid mesh with no layers, and returns the regions that it left out. */
async function cutCore(
  world: World,
  settings: MeshCase,
  { sizing, keep }: Plan,
  watch: Stopwatch,
): Promise<readonly Region[]> {
  const { grid } = sizing;
  await watch.time('refine', () =>
    refine(world, sizing, (leaves) => requireWithinLimit(settings, leaves, finestSetting(settings))),
  );
  await watch.time('locate', () => locateSurface(world, sizing));
  await watch.time('grid', () => makeCartesianMesh(world, grid));
  await watch.time('intersect', () => intersect(world));
  await watch.time('classify', () => classify(world, sizing.farWinding));
  await watch.time('split', () => split(world, grid));
  await watch.time('collapse', () => collapse(world, grid));
  const unwanted = await watch.time('regions', () => keepOneRegion(world, keep));
  await watch.time('merge', () => merge(world, grid));
  await watch.time('repair', () => repair(world, grid));
  return unwanted;
}

/** The soup does not outlive this. */
async function readWall(
  world: World,
  source: CaseSource,
  watch: Stopwatch,
): Promise<{ settings: MeshCase; plan: Plan }> {
  const soup = await watch.time('read', () => readGeometry(source.geometry));
  if (soup.count > LARGE_SURFACE) await world.startCrew();
  return watch.time('surface', () => {
    const settings = source.settle(soup);
    return { settings, plan: prepareWall(world, soup, settings) };
  });
}

function requireCells(settings: MeshCase, cells: number): void {
  if (cells === 0)
    throw new InputError('no-fluid', 'no cell is in the fluid', {
      remedy: 'Use a smaller --surface-size, or check --domain, --keep and --inside.',
    });
  requireWithinLimit(settings, cells, finestSetting(settings), 1);
}

/** The setting to blame for too many cells: the one that asks for the smallest. */
function finestSetting({
  surfaceSize = Infinity,
  minSize = Infinity,
  patchSize,
  refineBox,
  refineDistance,
}: MeshCase): string {
  const least = (entries: readonly { size: number | number[] }[]): number =>
    Math.min(...entries.flatMap(({ size }) => size));
  const asked = {
    surfaceSize,
    minSize,
    patchSize: least(patchSize),
    refineBox: least(refineBox),
    refineDistance: least(refineDistance),
  };
  return Object.entries(asked).toSorted((a, b) => a[1] - b[1])[0][0];
}
