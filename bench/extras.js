// What the page and checkpoints add to a hull's run.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { inTurns, median, medianOf, percent, REPEATS, runHexcut } from './measure.js';
import { JOBS } from './meshing.js';

function compare(flag, output, rounds) {
  const works = [[], [flag]].map((more) => () => runHexcut([...JOBS.dtc.ship, ...more, '--threads=2'], output));
  const runs = inTurns(works, rounds);
  const [without, withIt] = runs.map((each) => medianOf(each, 'seconds'));
  console.log(
    `${without.toFixed(2)} s, and ${withIt.toFixed(2)} s with ${flag}: ${percent(withIt / without - 1)} more`,
  );
  return runs[1];
}

export function benchPage(folder) {
  const output = join(folder, 'hexcut');
  // The difference is small, so it takes more runs.
  const stage = median(compare('--page', output, 2 * REPEATS + 1).map(({ report }) => report.seconds.page));
  const megabytes = statSync(join(output, 'report.html')).size / 1e6;
  console.log(`  its own stage takes ${stage.toFixed(2)} s, and it has ${megabytes.toFixed(1)} MB`);
}

export function benchCheckpoints(folder) {
  compare('--checkpoint', join(folder, 'hexcut'), REPEATS);
}
