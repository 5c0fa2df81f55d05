import * as z from 'zod';
import type { Quality } from '../../../systems/mesh/quality/index.js';
import { MeshError } from '../../base/errors.js';
import { whole } from '../../base/words.js';
import { parseWith } from '../../case/parse.js';
import { rulesOf } from '../../case/quality.js';
import { meshCase } from '../../case/schema.js';
import { readMesh } from '../../formats/read-mesh.js';
import { poorQuality } from '../../report/quality-warnings.js';
import { reportCheck, type CheckReport } from '../../report/report.js';
import { withWorld } from '../../runtime/scheduler.js';

const { quality: limits, strict, threads } = meshCase.shape;
/** Other keys are passed over, since programs hand `check` the options that made the mesh. */
export const checkCase = z.object({
  quality: limits,
  strict: strict.describe('exit with 3 if a face breaks a quality rule'),
  threads,
});
export type CheckOptions = z.input<typeof checkCase>;

export async function check(folder: string, options: CheckOptions = {}): Promise<CheckReport> {
  const settings = parseWith(checkCase, 'check', options);
  const mesh = await readMesh(folder);
  const report = await withWorld(settings.threads, (world) => reportCheck(world, mesh, rulesOf(settings)));
  if (settings.strict) requireGoodQuality(report.quality);
  return report;
}

/** A strict check asks for checkMesh's verdict, and then for the rules. */
export function requireGoodQuality(quality: Quality): void {
  if (!quality.valid) {
    const [{ count, kind, position }] = quality.faults;
    throw new MeshError('invalid-mesh', `the mesh has ${whole(count)} × ${kind}, the first`, {
      position,
      remedy: 'Mend the mesh there.',
    });
  }
  const error = poorQuality(quality);
  if (error) throw error;
}
