import { rmSync } from 'node:fs';
import { flagName } from '../dist/src/case/parse.js';
import { COMMAND, measuredWith } from '../test/support/outside.js';

export const REPEATS = 5;

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const medianOf = (runs, key) => median(runs.map((run) => run[key]));
export const percent = (share) => `${(100 * share).toFixed(1)} %`;

export function secondsOf(work) {
  const started = performance.now();
  work();
  return (performance.now() - started) / 1000;
}

/** Runs each in turn, round after round, so that a slow spell of the machine falls on all. Returns each one's results. */
export function inTurns(works, rounds = REPEATS) {
  const results = Array.from({ length: rounds }, () => works.map((work) => work()));
  return works.map((_, index) => results.map((round) => round[index]));
}

export const flagsOf = (command, { geometry, ...settings }) => [
  command,
  geometry,
  ...Object.entries(settings).map(([key, value]) => `${flagName(key)}=${value}`),
];

/** Runs the command as a user would, but with no page unless that is asked for. */
export function runHexcut(flags, output, command = COMMAND) {
  rmSync(output, { recursive: true, force: true });
  const page = flags.includes('--page') ? [] : ['--no-page'];
  const { status, stdout, stderr, seconds, peak } = measuredWith(command, [
    ...flags,
    ...page,
    '--json',
    '--quiet',
    '-o',
    output,
  ]);
  if (status !== 0) throw new Error(stderr);
  const report = JSON.parse(stdout);
  console.error(
    `  (${report.cells} cells, ${report.threads} thread(s): ${seconds.toFixed(2)} s, ${(peak / 2 ** 20).toFixed(0)} MiB)`,
  );
  const serialShare = 1 - report.parallelSeconds / seconds;
  return { report, cells: report.cells, seconds, peak, serialShare };
}

/** Times a job in this build and in another, in turns, and prints how they compare. */
export function compareBuilds(name, flags, output, other, rounds = REPEATS) {
  const [own, others] = inTurns(
    [COMMAND, other].map((command) => () => runHexcut(flags, output, command)),
    rounds,
  );
  const figures = (runs) =>
    `${runs[0].cells} cells in ${medianOf(runs, 'seconds').toFixed(2)} s, ${Math.round(medianOf(runs, 'peak') / runs[0].cells)} bytes a cell`;
  const ratio = medianOf(others, 'seconds') / medianOf(own, 'seconds');
  console.log(`${name}: ${figures(own)}; the other build ${figures(others)}, ${ratio.toFixed(2)} times as long`);
}
