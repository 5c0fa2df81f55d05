// Every job that makes a mesh runs through this file, which claims the folder, resumes, and clears the checkpoints
// away.
import { FlowError, MeshError } from '../../base/errors.js';
import { ENDED, type Progress } from '../../base/progress.js';
import type { CaseRecord, CaseSchema } from '../../case/record.js';
import type { MeshCase } from '../../case/schema.js';
import { Scheduler, withWorld } from '../../runtime/scheduler.js';
import { removeCheckpoints } from '../../runtime/snapshot/checkpoints.js';
import { claimFolder, type Claim, type FolderSettings } from './claim-folder.js';

export interface MeshHooks {
  readonly onProgress?: (progress: Progress) => void;
  /** These were noticed while the case was gathered. They go into the report. */
  readonly warnings?: readonly string[];
}

/** This is what a job knows once it has its folder. */
export type Run = Claim & MeshHooks & { readonly record: CaseRecord };

export interface JobFrame {
  readonly settings: FolderSettings & Pick<MeshCase, 'threads'>;
  readonly schema: CaseSchema;
  readonly record: CaseRecord;
}

/** After these errors the same run would fail again. One whose disk was full, or that ran out of iterations, can go on. */
const isFinal = (error: unknown): boolean =>
  error instanceof MeshError || (error instanceof FlowError && error.code === 'diverged');

/** Makes a job's result, unless an earlier run has. */
export function runJob<Result>(
  { settings, schema, record }: JobFrame,
  hooks: MeshHooks,
  make: (world: Scheduler, run: Run) => Promise<Result>,
): Promise<Result | NonNullable<Claim['finished']>> {
  const { output } = settings;
  return withWorld(settings.threads, async (world) => {
    const claim = await claimFolder(world, settings, schema, record);
    const result =
      claim.finished ??
      (await make(world, { ...claim, ...hooks, record }).catch((error: unknown) => {
        if (output !== undefined && isFinal(error)) removeCheckpoints(output);
        throw error;
      }));
    if (output !== undefined) removeCheckpoints(output);
    hooks.onProgress?.(ENDED);
    return result;
  });
}
