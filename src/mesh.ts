import { parseCase } from './case/parse.js';
import { recordCase } from './case/record.js';
import { meshCase, type MeshCase, type MeshOptions } from './case/schema.js';
import { runDry, type DryRun, type DryRunResult } from './dry-run.js';
import { placeholderFiles } from './io/foam-writer.js';
import { runJob, type MeshHooks, type MeshResult } from './job.js';
import { sourceOf } from './pipelines/draft.js';

/** Meshes a surface, and writes the case if `output` is given. Rejects with an `InputError` or a `MeshError`. */
export function mesh(options: MeshOptions & { readonly dryRun?: false }, hooks?: MeshHooks): Promise<MeshResult>;
/** Estimates the mesh's size. */
export function mesh(options: MeshOptions & DryRun, hooks?: MeshHooks): Promise<DryRunResult>;
export function mesh(
  options: MeshOptions & { readonly dryRun?: boolean },
  hooks?: MeshHooks,
): Promise<MeshResult | DryRunResult>;
export async function mesh(
  options: MeshOptions & { readonly dryRun?: boolean },
  hooks: MeshHooks = {},
): Promise<MeshResult | DryRunResult> {
  return runCase(parseCase(options), hooks);
}

export function runCase(settings: MeshCase, hooks: MeshHooks): Promise<MeshResult | DryRunResult> {
  const source = sourceOf(settings);
  if (settings.dryRun) return runDry(settings, source, hooks);
  return runJob(
    settings,
    {
      ...source,
      record: recordCase('mesh', meshCase, settings),
      finish: (_, polyMesh) => ({ mesh: polyMesh, extra: {}, caseFiles: placeholderFiles }),
    },
    hooks,
  );
}
