import { existsSync } from 'node:fs';
import { jobsOf, parseJob } from '../case/jobs.js';
import { readManifest } from '../case/manifest.js';
import { InputError } from '../errors.js';
import type { ManifestReport } from './report.js';

export async function inspectManifest(
  file: string,
  options: { readonly encoding?: string } = {},
): Promise<ManifestReport> {
  const { format, rows, warnings } = await readManifest(file, options.encoding);
  return {
    format,
    jobs: jobsOf(rows).map(({ name, line = 0, options: given, error }) => {
      const settings = given && parseJob(given).settings;
      const absent = settings?.geometry?.find(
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
