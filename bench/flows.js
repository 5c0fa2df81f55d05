// Times the examples' flows as whole commands on two threads, and a polar beside one of its points.
import { dirname, join } from 'node:path';
import { COMMAND } from '../test/support/outside.js';
import { inTurns, medianOf, runHexcut } from './measure.js';

const EXAMPLES = ['naca0012-turbulent', 'naca0012-dg-laminar', 'onera-m6', 'onera-m6-turbulent'];
/** A run that takes longer than this is made once. */
const LONG_SECONDS = 15;
const ROUNDS = 3;

/** Each build solves its own copy of an example. */
const exampleOf = (command, name) => join(dirname(command), '..', 'examples', `${name}.yaml`);

function describe(command, name, output) {
  const run = () => runHexcut(['solve', exampleOf(command, name), '--threads=2'], output, command);
  const runs = [run()];
  while (runs.length < ROUNDS && runs[0].seconds < LONG_SECONDS) runs.push(run());
  const { cl, cd } = runs[0].report.forces;
  const seconds = medianOf(runs, 'seconds');
  return { seconds, text: `${runs[0].cells} cells, CL ${cl.toFixed(4)}, CD ${cd.toFixed(5)}, ${seconds.toFixed(1)} s` };
}

export function benchFlows(folder, other) {
  for (const name of EXAMPLES) {
    const [own, others] = [COMMAND, other].map((command) => command && describe(command, name, join(folder, 'hexcut')));
    const beside = others
      ? `; the other build ${others.text}, ${(others.seconds / own.seconds).toFixed(2)} times as long`
      : '';
    console.log(`${name}: ${own.text}${beside}`);
  }
}

export function benchPolar(folder) {
  const flags = [exampleOf(COMMAND, 'naca0012-turbulent'), '--threads=2'];
  const output = join(folder, 'hexcut');
  const [polars, solves] = inTurns(
    [
      ['polar', ...flags, '--alpha=-4:12:2'],
      ['solve', ...flags],
    ].map((words) => () => runHexcut(words, output)),
    ROUNDS,
  );
  const [all, one] = [polars, solves].map((runs) => medianOf(runs, 'seconds'));
  console.log(
    `nine angles ${all.toFixed(1)} s, one solve ${one.toFixed(1)} s: ${(all / one).toFixed(2)} times as long`,
  );
  for (const { alpha, cl, cd } of polars[0].report.points) {
    const { forces } = runHexcut(['solve', ...flags, `--set=flow.alpha=${alpha}`], output).report;
    console.log(
      `at ${alpha}°, beside its own solve: CL by ${(cl - forces.cl).toExponential(1)}, CD by ${(100 * (cd / forces.cd - 1)).toFixed(3)} %`,
    );
  }
}
