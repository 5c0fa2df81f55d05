import { parseCase } from './case/parse.js';
import { readPolyMesh } from './io/foam-reader.js';
import { checkPipeline } from './pipelines/check.js';
import type { CheckReport } from './report/report.js';
import { withWorld } from './runtime/scheduler.js';

/** Runs the validator on the polyMesh of any OpenFOAM case. An invalid mesh is a result; an unreadable one is an `InputError`. */
export async function check(
  folder: string,
  options: { readonly threads?: number | string } = {},
): Promise<CheckReport> {
  const { threads } = parseCase({ geometry: folder, threads: options.threads });
  return withWorld(threads, (world) => checkPipeline(world, readPolyMesh(folder)));
}
