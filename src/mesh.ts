import { parseCase } from './case/parse.js';
import type { MeshCase, MeshOptions } from './case/schema.js';
import { placeholderFiles } from './io/foam-writer.js';
import { runJob, type MeshHooks, type MeshResult } from './job.js';

/** Meshes a surface, and writes the case if `output` is given. Rejects with an `InputError` or a `MeshError`. */
export async function mesh(options: MeshOptions, hooks: MeshHooks = {}): Promise<MeshResult> {
  return runCase(parseCase(options), hooks);
}

export function runCase(settings: MeshCase, hooks: MeshHooks): Promise<MeshResult> {
  return runJob(
    settings,
    {
      geometry: settings.geometry,
      reading: settings,
      hasDomain: settings.domain !== undefined,
      settle: () => settings,
      finish: (_, polyMesh) => ({ mesh: polyMesh, extra: {}, caseFiles: placeholderFiles }),
    },
    hooks,
  );
}
