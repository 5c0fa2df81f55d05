import { spawnSync, type SpawnSyncReturns } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../base/errors.js';
import { writeResult } from '../base/output-folder.js';
import { foamFiles, placeholderFiles } from '../formats/foam/writer.js';
import type { PolyMesh } from '../formats/mesh/poly-mesh.js';
import type { Fault } from './trials/judge.js';

/** Debian's OpenFOAM has no script to source, and needs only this. */
const DEBIAN = { WM_PROJECT_DIR: '/usr/share/openfoam' };

function run(...flags: string[]): SpawnSyncReturns<string> {
  const result = spawnSync('checkMesh', flags, {
    encoding: 'utf8',
    env: { ...DEBIAN, ...process.env },
    maxBuffer: 2 ** 26,
  });
  if (result.error)
    throw new InputError('missing-program', `checkMesh cannot be run (${result.error.message})`, {
      remedy: 'Install OpenFOAM and source its environment, or leave out --check-mesh.',
    });
  return result;
}

export const requireCheckMesh = (): void => void run('-help');

export function checkMeshFault(mesh: PolyMesh): Fault | undefined {
  const folder = mkdtempSync(join(tmpdir(), 'hexcut-fuzz-'));
  try {
    writeResult(folder, [...foamFiles(mesh, false), ...placeholderFiles()]);
    const { stdout, stderr } = run('-constant', '-case', folder);
    if (stdout.includes('\nMesh OK.')) return undefined;
    return {
      kind: 'checkMesh',
      message: `checkMesh: ${(/\*\*\*(.*)/.exec(stdout)?.[1] ?? stderr).trim().slice(0, 300)}`,
    };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
