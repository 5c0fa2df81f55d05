// Times a hull's run with its page and without.
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { measured } from '../test/support/outside.js';
import { median, REPEATS } from './time-job.js';

export function timePage({ flags }, output) {
  function run(page) {
    rmSync(output, { recursive: true, force: true });
    const { stdout, seconds } = measured(...flags, page, '--threads=2', '--json', '--quiet', '-o', output);
    return { whole: seconds, ...JSON.parse(stdout) };
  }
  // The difference is small, so it takes more runs.
  const pairs = Array.from({ length: 2 * REPEATS + 1 }, () => ['--no-page', '--page'].map(run));
  const [without, withPage] = [0, 1].map((index) => median(pairs.map((pair) => pair[index].whole)));
  const stage = median(pairs.map(([, { seconds }]) => seconds.page));
  const percent = (seconds) => `${((100 * seconds) / without).toFixed(1)} %`;
  console.log(
    `hexcut ${flags[0]}: ${pairs[0][1].cells} cells; the page has ${(statSync(join(output, 'report.html')).size / 1e6).toFixed(1)} MB`,
  );
  console.log(
    `  ${without.toFixed(2)} s without it, ${withPage.toFixed(2)} s with it: ${percent(withPage - without)} more`,
  );
  console.log(`  its own stage: ${stage.toFixed(2)} s, ${percent(stage)}`);
}
