import { cpSync, existsSync, mkdirSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { meshHere } from '../../dist/src/jobs/mesh/index.js';
import { hashesIn, timeless } from './folders.js';
import { scratch } from './scratch.js';

/** Runs a job with checkpoints, and keeps a copy of each. */
export async function keepCheckpoints(options, run = meshHere) {
  const output = scratch();
  const saved = join(output, 'checkpoints');
  const kept = join(dirname(output), 'kept');
  const onProgress = () => existsSync(saved) && cpSync(saved, kept, { recursive: true, force: false });
  const { report } = await run({ ...options, page: false, checkpoint: true, output }, { onProgress });
  const names = readdirSync(kept).toSorted();
  /** A folder as a run would leave it if it were killed with these checkpoints. */
  function killedAt(...some) {
    const folder = scratch();
    mkdirSync(folder);
    for (const name of some) cpSync(join(kept, name), join(folder, 'checkpoints', name), { recursive: true });
    return folder;
  }
  return { report, output, names, kept, killedAt };
}

/** Returns the stages. */
export async function expectEveryStageResumes(options, run = meshHere) {
  const { names, killedAt } = await keepCheckpoints(options, run);
  const plain = scratch();
  const { report } = await run({ ...options, page: false, output: plain }, {});
  for (const name of names) {
    const output = killedAt(name);
    const { report: resumed } = await run({ ...options, page: false, resume: true, output }, {});
    expect(resumed.resumedFrom).toBe(name.slice(4));
    expect(hashesIn(output), name).toEqual(hashesIn(plain));
    expect(timeless(resumed), name).toEqual(timeless(report));
  }
  return names.map((name) => name.slice(4));
}
