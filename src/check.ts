import { parseCase } from './case/parse.js';
import { readMesh } from './io/read-mesh.js';
import { checkPipeline } from './pipelines/check.js';
import type { CheckReport } from './report/report.js';
import { withWorld } from './runtime/scheduler.js';

export async function check(
  folder: string,
  options: { readonly threads?: number | string } = {},
): Promise<CheckReport> {
  const { threads } = parseCase({ geometry: folder, threads: options.threads });
  const mesh = await readMesh(folder);
  return withWorld(threads, (world) => checkPipeline(world, mesh));
}
