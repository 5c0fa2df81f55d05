import { markSizes } from '../../systems/mesh/refine/mark-sizes.js';
import type { World } from '../../systems/system.js';
import { readGeometry } from '../formats/surface/index.js';
import type { StageRunner } from '../runtime/stage-runner.js';
import { planMesh, type CaseSource } from './draft.js';
import { surfaceBytesFor, watchGrowth } from './memory.js';
import type { Plan } from './plan.js';
import type { ScenePlan } from './prepare-scene.js';
import type { MeshRequest } from './request.js';

/** Preparing this many triangles takes about as long as starting a worker. */
const LARGE_SURFACE = 20_000;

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
): Promise<Prepared> {
  const growth = watchGrowth();
  const soup = await runner.time('read', () => readGeometry(source.geometry, source.reading));
  if (soup.count > LARGE_SURFACE) await world.startWorkers(markSizes);
  runner.begin('surface');
  const { method, reason, settings, load } = await planMesh(world, soup, source, { whyProject });
  const plan = load();
  return {
    method,
    reason,
    settings,
    plan,
    surfaceBytes: surfaceBytesFor(soup.count, growth()),
  };
}
