import { existsSync } from 'node:fs';
import { InputError } from '../../base/errors.js';
import { remedyForAbsent } from '../../base/input-file.js';
import { isSectionName } from '../../case/geometry.js';
import { JOB_SCHEMAS, jobsOf, parseJob } from '../../case/jobs.js';
import { recordCase } from '../../case/record.js';
import { isCaseFile } from '../../formats/case/case-file.js';
import { readManifest } from '../../formats/case/manifest.js';
import { CASE_FILE_REMEDY } from '../../formats/surface/recognise.js';
import type { ManifestReport } from './report.js';

function faultOfPaths(paths: readonly unknown[], file: string, line: number): InputError | undefined {
  const files = paths.filter((path): path is string => typeof path === 'string' && !isSectionName(path));
  const absent = files.find((path) => !existsSync(path));
  const caseFile = files.find(isCaseFile);
  if (absent !== undefined)
    return new InputError('unreadable', `there is no file ${absent}`, {
      file,
      line,
      remedy: remedyForAbsent(absent, 'Paths are relative to the manifest.'),
    });
  return caseFile === undefined
    ? undefined
    : new InputError('format', `${caseFile} is a case file, not a surface`, { file, line, remedy: CASE_FILE_REMEDY });
}

export async function inspectManifest(
  file: string,
  options: { readonly encoding?: string } = {},
): Promise<ManifestReport> {
  const { format, rows, warnings } = await readManifest(file, options.encoding);
  return {
    format,
    jobs: jobsOf(rows).map(({ name, line = 0, options: given, error }) => {
      if (!given) return { name, line, error: error.message };
      const { command, settings } = parseJob(given);
      const fault = faultOfPaths([...(settings.geometry ?? []), given.mesh], file, line);
      return { name, line, ...recordCase(command, JOB_SCHEMAS[command], settings), error: fault?.message };
    }),
    warnings,
  };
}
