import { parseCase } from '../../case/parse.js';
import { meshCase, type MeshCase } from '../../case/schema.js';
import { placeholderFiles } from '../../formats/foam/writer.js';
import { sourceOf } from '../../setup/draft.js';
import { runDry, type DryRunResult } from './dry-run.js';
import { runJob, type MeshHooks, type MeshResult } from './job.js';

export const meshHere = (options: unknown, hooks: MeshHooks = {}): Promise<MeshResult | DryRunResult> =>
  runCase(parseCase(options), hooks);

export function runCase(settings: MeshCase, hooks: MeshHooks): Promise<MeshResult | DryRunResult> {
  const source = sourceOf(settings);
  if (settings.dryRun) return runDry(settings, source, hooks);
  return runJob(
    settings,
    {
      ...source,
      command: 'mesh',
      schema: meshCase,
      finish: (_, polyMesh) => ({ mesh: polyMesh, extra: {}, caseFiles: placeholderFiles }),
    },
    hooks,
  );
}
