import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'vitest';
import { DATA } from './outside.js';

/** Has the data folder's judge measure the files. `coverage` is that of the first wall. */
export function judge(folder, firstLayer, layers = 5) {
  const flags = [folder, '--first-layer', String(firstLayer), '--layers', String(layers)];
  const verdict = JSON.parse(execFileSync('python3', [join(DATA, 'tools/judge'), ...flags], { encoding: 'utf8' }));
  expect(verdict.meshOK).toBe(true);
  expect(verdict.maxNonOrthogonality).toBeLessThanOrEqual(70);
  const walls = Object.values(verdict.patches).filter(({ type }) => type === 'wall');
  return { ...verdict, walls, coverage: walls[0].layerCoverage };
}
