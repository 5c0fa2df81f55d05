import { parseCase } from '../../case/parse.js';
import { meshCase, type MeshCase } from '../../case/schema.js';
import { placeholderFiles } from '../../formats/foam/writer.js';
import { sourceOf } from '../../setup/prepare.js';
import { runDry, type DryRunResult } from '../run/dry-run.js';
import { runMeshJob, type MeshResult } from '../run/mesh-job.js';
import type { MeshHooks } from '../run/run-job.js';

export const meshHere = (options: unknown, hooks: MeshHooks = {}): Promise<MeshResult | DryRunResult> =>
  runCase(parseCase(options), hooks);

export function runCase(settings: MeshCase, hooks: MeshHooks): Promise<MeshResult | DryRunResult> {
  const source = sourceOf(settings);
  if (settings.dryRun) return runDry(settings, source, hooks);
  return runMeshJob(
    settings,
    {
      ...source,
      command: 'mesh',
      schema: meshCase,
      finish: () => ({ extra: {}, caseFiles: placeholderFiles }),
    },
    hooks,
  );
}
