import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '../../base/errors.js';
import { inPackage } from '../../base/install.js';
import { requireShallow } from '../../base/nesting.js';
import { isSectionName } from '../../case/geometry-names.js';

/** At the start of a path this stands for the folder of shared data: the variable's value, or else `shared` beside hexcut's own folder. */
const DATA_FOLDER = /^\$(HEXCUT_DATA|\{HEXCUT_DATA\})[/\\]/;

function locateData(path: string): string {
  const given = process.env.HEXCUT_DATA;
  const folder = given || fileURLToPath(inPackage('../shared'));
  const found = locate(path.replace(DATA_FOLDER, ''), resolve(folder));
  return given || existsSync(found) ? found : path;
}

/** A path that was written on Windows is found too. */
function locate(path: string, folder: string): string {
  if (DATA_FOLDER.test(path)) return locateData(path);
  const found = [path, path.replaceAll('\\', '/')].map((form) => resolve(folder, form)).find(existsSync);
  return found ?? (isSectionName(path) ? path : resolve(folder, path));
}

/** Returns options that a case file or a manifest holds, with their paths taken from its folder. */
export function storedOptions(options: Record<string, unknown>, file: string, line?: number): Record<string, unknown> {
  requireShallow(options, { file, line });
  // Opening someone's file must not run their code.
  for (const key of ['geometry', 'refineSource', 'systems']) {
    if (![options[key]].flat().some((entry) => Object(entry).type === 'module' || 'module' in Object(entry))) continue;
    throw new InputError('entity', `${key}: a case file may not name a module`, {
      file,
      line,
      remedy: "Pass your own code to the library's mesh().",
    });
  }
  const { geometry, mesh, output } = options;
  const located = (path: unknown): unknown => (typeof path === 'string' ? locate(path, dirname(file)) : path);
  return {
    ...options,
    ...(geometry !== undefined && { geometry: Array.isArray(geometry) ? geometry.map(located) : located(geometry) }),
    ...(mesh !== undefined && { mesh: located(mesh) }),
    ...(typeof output === 'string' && output !== '' && { output: resolve(dirname(file), output) }),
  };
}
