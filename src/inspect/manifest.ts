import { existsSync } from 'node:fs';
import { readManifest } from '../case/manifest.js';
import { InputError } from '../errors.js';
import type { ManifestReport } from './report.js';

/** Reads a manifest's jobs, and looks for their files. A row that cannot be used has an `error`. */
export async function inspectManifest(
  file: string,
  options: { readonly encoding?: string } = {},
): Promise<ManifestReport> {
  const { format, jobs, warnings } = await readManifest(file, options.encoding);
  return {
    format,
    jobs: jobs.map(({ name, line, settings, error }) => {
      const absent = settings?.geometry.find(
        (source): source is string => typeof source === 'string' && !existsSync(source),
      );
      const fault =
        absent === undefined
          ? error
          : new InputError('no-file', `there is no file ${absent}`, {
              file,
              line,
              remedy: 'Paths are relative to the manifest.',
            });
      return { name, line, settings, error: fault?.message };
    }),
    warnings,
  };
}
