// These run OpenFOAM on a case that hexcut has decomposed.
import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FoamFile } from '../../dist/src/formats/foam/file.js';
import { header } from '../../dist/src/formats/foam/writer.js';
import { runFoam } from './outside.js';

export const inParallel = (ranks, program, ...flags) =>
  spawnSync('mpirun', ['-n', String(ranks), program, '-parallel', ...flags], { encoding: 'utf8', maxBuffer: 1e9 });

export function checkInParallel(folder, ranks) {
  const { stdout: log } = inParallel(ranks, 'checkMesh', '-constant', '-case', folder);
  return { ok: log.includes('\nMesh OK.'), cells: Number(/\n\s+cells:\s*(\d+)/.exec(log)?.[1]), log };
}

/** Runs decomposePar on a copy of a case's whole mesh, and returns its log. */
function decomposeCopy(folder, copy, ranks, method, files = {}) {
  for (const part of ['constant/polyMesh', 'system']) cpSync(join(folder, part), join(copy, part), { recursive: true });
  const dictionary = `${header('dictionary', 'decomposeParDict')}numberOfSubdomains ${ranks}; ${method}\n`;
  for (const [path, text] of Object.entries({ ...files, 'system/decomposeParDict': dictionary }))
    writeFileSync(join(copy, path), text);
  const { status, stdout, stderr } = runFoam('decomposePar', '-case', copy, '-constant');
  if (status !== 0) throw new Error(`decomposePar failed: ${stderr}`);
  return stdout;
}

export const facesByScotch = (folder, copy, ranks) =>
  Number(/^Number of processor faces = (\d+)/m.exec(decomposeCopy(folder, copy, ranks, 'method scotch;'))[1]);

/** Has decomposePar give each cell to the processor that hexcut gave it to. Returns the copy. */
export function decomposeLike(folder, copy) {
  const ranks = readdirSync(folder).filter((name) => name.startsWith('processor')).length;
  const rankOf = [];
  for (let rank = 0; rank < ranks; rank++)
    for (const cell of new FoamFile(join(folder, `processor${rank}/constant/polyMesh/cellProcAddressing`)).labels())
      rankOf[cell] = rank;
  decomposeCopy(folder, copy, ranks, 'method manual; coeffs { dataFile "ranks"; }', {
    'constant/ranks': `${header('labelList', 'ranks')}${rankOf.length}(${rankOf.join(' ')})\n`,
  });
  return copy;
}
