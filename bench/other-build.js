// Finds or builds another hexcut to compare with.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ROOT } from '../test/support/outside.js';

/** Takes a commit, or the path of a built `bin/hexcut.js`, and returns that path. A commit is built once, and kept. */
export function commandOf(against) {
  if (existsSync(against)) return resolve(against);
  const git = (...flags) => execFileSync('git', flags, { cwd: ROOT, maxBuffer: 2 ** 30 });
  const commit = String(git('rev-parse', '--verify', `${against}^{commit}`)).trim();
  const folder = join(ROOT, '.cache', 'commits', commit);
  if (!existsSync(join(folder, 'built'))) {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    execFileSync('tar', ['-x'], { cwd: folder, input: git('archive', commit) });
    execFileSync('npm', ['ci'], { cwd: folder, stdio: ['ignore', 'ignore', 'inherit'] });
    writeFileSync(join(folder, 'built'), '');
  }
  return join(folder, 'bin', 'hexcut.js');
}
