// Times `hexcut snappy` beside snappyHexMesh on each tutorial, from the same files, both on one thread.
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { COMMAND } from '../test/support/outside.js';
import { inputOf, referenceOf, snappyTutorials, timed } from '../test/support/snappy-tutorials.js';
import { median } from './measure.js';

/** The median is of the tutorials that take snappyHexMesh over this many seconds. */
const LONG = 10;

export function benchSnappy(folder) {
  const rows = snappyTutorials().flatMap((name) => {
    const theirs = referenceOf(name);
    if (!theirs?.mesh) return [];
    const copy = join(folder, 'case');
    const { folder: input, flags } = inputOf(name);
    rmSync(copy, { recursive: true, force: true });
    cpSync(input, copy, { recursive: true });
    const own = timed(copy, [process.execPath, COMMAND, 'snappy', ...flags, '-threads', '1']);
    if (own.status !== 0) return [];
    const ratio = theirs.processorSeconds / own.processorSeconds;
    console.log(
      `${name}: ${own.processorSeconds.toFixed(1)} s against ${theirs.processorSeconds.toFixed(1)} s of processor time, ${ratio.toFixed(1)} times as fast`,
    );
    return { name, ratio, isLong: theirs.processorSeconds > LONG };
  });
  const long = rows.filter(({ isLong }) => isLong).map(({ ratio }) => ratio);
  console.log(`the median of the ${long.length} over ${LONG} s is ${median(long)?.toFixed(1)} times as fast`);
  console.log(
    `slower, of ${rows.length}: ${rows.flatMap(({ name, ratio }) => (ratio < 1 ? name : [])).join(', ') || 'none'}`,
  );
}
