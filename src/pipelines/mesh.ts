import { Cell } from '../../components/mesh.js';
import type { World } from '../../systems/system.js';
import { limitPassed, tooLarge } from '../case/too-large.js';
import { formatPosition } from '../errors.js';
import { readSurface } from '../io/geometry/index.js';
import { whole } from '../words.js';
import { requireAffordable } from './affordable.js';
import type { Meshed } from './common-stages.js';
import { cutPipeline } from './cut.js';
import { draftMesh, type CaseSource } from './draft.js';
import type { Plan, SettledCase } from './plan.js';
import type { ScenePlan } from './prepare-scene.js';
import { PROJECT_STAGES, projectPipeline } from './project.js';
import type { Stopwatch } from './stopwatch.js';

/** Preparing this many triangles takes about as long as starting a worker. */
const LARGE_SURFACE = 20_000;

interface Prepared {
  readonly reason: string;
  readonly settings: SettledCase;
  readonly plan: Plan | ScenePlan;
}

/** Reads the geometry, chooses a method and runs it. */
export async function meshPipeline(
  world: World,
  source: CaseSource,
  watch: Stopwatch,
  whyProject?: string,
): Promise<Meshed & { readonly reason: string }> {
  const rewind = world.mark();
  const { reason, settings, plan } = await prepare(world, source, watch, whyProject);
  const blame = await watch.time('estimate', () => requireAffordable(world, settings, plan));
  if ('scene' in plan) watch.weights = PROJECT_STAGES;
  const meshed = await ('scene' in plan
    ? projectPipeline(world, settings, plan, watch)
    : cutPipeline(world, settings, plan, watch));
  const passed = limitPassed(settings, { cells: world.rows(Cell), memory: 0 });
  if (passed) throw tooLarge(settings, `has ${whole(world.rows(Cell))} cells, ${passed}`, blame);
  const [fault] = meshed.quality.faults;
  if (!fault || meshed.method !== 'cut' || settings.method !== 'auto') return { ...meshed, reason };
  rewind();
  return meshPipeline(world, source, watch, `the cut was invalid at ${formatPosition(fault.position)}`);
}

/** Leaves the geometry in the world. The soup does not outlive this. */
export async function prepare(
  world: World,
  source: CaseSource,
  watch: Stopwatch,
  whyProject?: string,
): Promise<Prepared> {
  const soup = await watch.time('read', () => readSurface(source.geometry, source.reading));
  if (soup.count > LARGE_SURFACE) await world.startCrew();
  watch.begin('surface');
  const { reason, settings, load } = await draftMesh(world, soup, source, { whyProject });
  return { reason, settings, plan: load() };
}
