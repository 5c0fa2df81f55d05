// This file takes a job from its case to a plan: it reads and places the geometry, and chooses the method.
import { vectorAt } from '../../kernels/basic/vector.js';
import { missingDeck } from '../../kernels/surface/deck.js';
import { joinLoosely } from '../../kernels/surface/loose.js';
import { findStrays } from '../../kernels/surface/soup.js';
import type { LooseSurface } from '../../kernels/surface/triangles.js';
import { indexSoup, movedWithSoup } from '../../kernels/surface/weld.js';
import { markSizes } from '../../systems/mesh/refine/mark-sizes.js';
import type { World } from '../../systems/system.js';
import { formatPosition } from '../base/errors.js';
import type { MeshCase } from '../case/schema.js';
import { geometryReader } from '../formats/surface/index.js';
import type { ReadOptions, Soup } from '../formats/surface/soup.js';
import type { StageRunner } from '../runtime/stage-runner.js';
import { chooseMethod } from './choose-method.js';
import { surfaceBytesFor, watchGrowth } from './job-size.js';
import { labelSurface } from './label-surface.js';
import { planLevels } from './level-plan.js';
import { extrudeSection } from './outlines.js';
import { withPeriodicSides, withShapesAsTriangles } from './periodic.js';
import { importEntities } from './place-geometry.js';
import { placedAgain, placeInDomain, type PlacedGeometry, type Plan } from './plan.js';
import { prepareScene, type ScenePlan } from './prepare-projection.js';
import type { MeshRequest } from './request.js';
import { withRotationalPairs } from './rotational-pairs.js';
import { hasZones, separateZones } from './separate-zones.js';

/** Preparing this many triangles takes about as long as starting a worker. */
const LARGE_SURFACE = 20_000;
/** A wall with the area of this many cells makes a mesh that keeps a worker busy. */
const LARGE_WALL = 5000;

/** This is a job that is ready to make its first cell. */
export interface Prepared {
  readonly method: 'cut' | 'project';
  readonly reason: string;
  readonly settings: MeshRequest;
  readonly plan: Plan | ScenePlan;
  readonly surfaceBytes: number;
}

/** Leaves the geometry in the world. The soup does not outlive this. */
export async function prepare(
  world: World,
  source: CaseSource,
  runner: StageRunner,
  whyProject?: string,
  read = geometryReader(source.geometry, source.reading),
): Promise<Prepared> {
  const growth = watchGrowth();
  const soup = await runner.time('read', read);
  if (soup.count > LARGE_SURFACE) await world.startWorkers(markSizes);
  runner.begin('surface');
  const { method, reason, settings, load } = await planMesh(world, soup, source, { whyProject });
  const loaded = await load();
  const plan = { ...loaded, levels: await planLevels(settings, loaded) };
  if (plan.surface.area > LARGE_WALL * plan.sizes.surfaceSize ** 2) await world.startWorkers(markSizes);
  return {
    method,
    reason,
    settings,
    plan,
    surfaceBytes: surfaceBytesFor(soup.count, growth()),
  };
}

/** This is a case whose settings may depend on its surface. */
export interface CaseSource {
  readonly geometry: MeshCase['geometry'];
  readonly reading: ReadOptions;
  /** It is false if the domain is to be fitted to the geometry. */
  readonly hasDomain: boolean;
  /** It may move the triangles, or add to them. */
  requestFor(soup: Soup): MeshRequest;
  /** Hears of the plan before any cell is made. */
  readonly onPlan?: (plan: Plan) => void;
}

export const sourceOf = (settings: MeshCase): CaseSource => ({
  geometry: settings.geometry,
  reading: settings,
  hasDomain: settings.domain !== undefined,
  requestFor: () => settings,
});

/** This is the method, domain and sizes of a mesh. `load` completes the plan, and leaves the geometry in the world. */
export interface ChosenMethod {
  readonly method: 'cut' | 'project';
  readonly reason: string;
  readonly settings: MeshRequest;
  readonly layout: Pick<Plan, 'placement' | 'sizes' | 'solids' | 'warnings'>;
  readonly load: () => Promise<Plan | ScenePlan>;
}

export interface Known {
  /** This is why the cut is not to be tried. */
  readonly whyProject?: string;
  /** This is the soup as it was read, indexed. */
  readonly indexed?: LooseSurface;
}

/** Places the soup, and chooses how to mesh it. */
export async function planMesh(world: World, soup: Soup, source: CaseSource, known: Known = {}): Promise<ChosenMethod> {
  const read = soup.count;
  if (!source.hasDomain) dropStrays(soup);
  const settings = soup.curves.length > 0 ? extrudeSection(soup, source.requestFor(soup)) : source.requestFor(soup);
  await importEntities(world, [...settings.geometry, ...settings.refineSource]);
  const asGiven = placeInDomain(world, soup, settings);
  const asIndexed =
    (soup.count === read && known.indexed && movedWithSoup(known.indexed, soup.xyz)) ||
    indexSoup(soup.xyz, soup.solidOfTriangle);
  const { revision } = soup;
  const table = withRotationalPairs(withPeriodicSides(labelSurface(asGiven, asIndexed), settings), settings);
  const labelled = { ...(soup.revision === revision ? asGiven : placedAgain(asGiven)), table };
  const walls = hasZones(settings) ? separateZones(labelled) : labelled;
  const placed = settings.periodic.length > 0 || settings.tessellate ? withShapesAsTriangles(walls) : walls;
  const indexed = soup.revision !== revision ? indexSoup(soup.xyz, soup.solidOfTriangle) : asIndexed;
  const { reason, cut } = known.whyProject ? { reason: known.whyProject } : await chooseMethod(world, placed, indexed);
  if (cut) return { method: 'cut', reason, settings, layout: cut.layout, load: cut.load };
  const whole = addDeck(placed) ? indexSoup(soup.xyz, soup.solidOfTriangle) : indexed;
  const plan = await prepareScene(world, placed, joinLoosely(whole));
  return { method: 'project', reason, settings, layout: plan, load: () => Promise.resolve(plan) };
}

function dropStrays(soup: Soup): void {
  const strays = soup.entities.length > 0 ? [] : findStrays(soup.xyz);
  if (strays.length === 0) return;
  const place = formatPosition(vectorAt(soup.xyz, 3 * strays[0]));
  soup.warnings.push(
    `${strays.length} stray triangle(s) far from the rest left out, the first at ${place} in the file.`,
  );
  soup.remove(strays);
}

/** The projection's flood fill would enter a hull that has no deck. */
function addDeck({ soup, settings: { afloat }, origin }: PlacedGeometry): boolean {
  const deck = afloat
    ? missingDeck(soup.xyz, { waterline: afloat.waterline - origin[2], centreline: afloat.centreline - origin[1] })
    : [];
  if (deck.length === 0) return false;
  soup.resumeSolid(0);
  for (let at = 0; at < deck.length; at += 9) soup.add(deck.slice(at, at + 9));
  soup.warnings.push('The hull is open above, and was given a deck from gunwale to gunwale.');
  return true;
}
