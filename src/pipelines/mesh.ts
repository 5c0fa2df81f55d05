import { joinLoosely } from '../../kernels/surface/loose.js';
import type { World } from '../../systems/system.js';
import type { MeshCase } from '../case/schema.js';
import { InputError } from '../errors.js';
import type { Soup } from '../io/soup.js';
import { readGeometry } from '../io/surface-file.js';
import { askedOfProjection } from './choose-method.js';
import type { Meshed } from './common-stages.js';
import { cutPipeline } from './cut.js';
import { importEntities } from './load-entities.js';
import { placeSubject } from './plan.js';
import { prepareScene } from './prepare-scene.js';
import { prepareWall, solidsOf } from './prepare-wall.js';
import { PROJECT_STAGES, projectPipeline } from './project.js';
import type { Stopwatch } from './stopwatch.js';

/** Preparing this many triangles takes about as long as starting a worker. */
const LARGE_SURFACE = 20_000;

/** A case whose settings may depend on its surface. */
export interface CaseSource {
  readonly geometry: MeshCase['geometry'];
  /** It may move the triangles, or add to them. */
  settle(soup: Soup): MeshCase;
}

/** Reads the geometry, chooses a method and runs it. */
export async function meshPipeline(
  world: World,
  source: CaseSource,
  watch: Stopwatch,
): Promise<Meshed & { readonly reason: string }> {
  const { reason, run } = await prepare(world, source, watch);
  return { ...(await run()), reason };
}

/** The soup does not outlive this. */
async function prepare(
  world: World,
  source: CaseSource,
  watch: Stopwatch,
): Promise<{ reason: string; run: () => Promise<Meshed> }> {
  const soup = await watch.time('read', () => readGeometry(source.geometry));
  if (soup.count > LARGE_SURFACE) await world.startCrew();
  watch.begin('surface');
  const settings = source.settle(soup);
  await importEntities(world, [...settings.geometry, ...settings.refineSource]);
  const subject = placeSubject(world, soup, settings);
  const asked = askedOfProjection(subject);
  if (asked && settings.method === 'cut')
    throw new InputError('option', `${asked}, which the cut cannot do`, { remedy: 'Use --method auto or project.' });
  if (!asked && settings.method !== 'project') {
    const plan = prepareWall(world, subject, solidsOf(subject));
    return { reason: 'it was asked for', run: cutPipeline.bind(undefined, world, settings, plan, watch) };
  }
  const plan = prepareScene(world, subject, joinLoosely(soup.xyz, soup.solidOfTriangle));
  watch.weights = PROJECT_STAGES;
  return { reason: asked ?? 'it was asked for', run: projectPipeline.bind(undefined, world, settings, plan, watch) };
}
