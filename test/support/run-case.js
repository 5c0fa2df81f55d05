import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'vitest';

export function runCase(folder, ranks) {
  const env = { ...process.env, OMPI_MCA_btl: 'self,vader', OMPI_MCA_oob_tcp_if_include: 'lo' };
  const run = spawnSync(join(folder, 'Allrun'), [ranks], { encoding: 'utf8', env });
  expect(run.status, run.stderr).toBe(0);
}
