// How DG's output and its error went with the cycles.
import type { Accuracy } from '../../../systems/dg/adapt.js';
import { short, whole } from '../../base/words.js';
import { table } from './flow-panels.js';
import { markup, section } from './markup.js';
import type { Panel } from './panels.js';
import { plot, rangeOf } from './plot.js';

const LEAST_SHOWN = 1e-16;

export const estimatePanel: Panel = ({ output, cycles = [] }) => {
  if (!output) return undefined;
  const all = cycles as readonly Accuracy[];
  const power = (value: number): number => Math.log10(Math.abs(value) || LEAST_SHOWN);
  return section('estimate', `The error in ${output.name}`, [
    markup`${plot({
      caption: 'Error, as a power of ten',
      xLabel: 'degrees of freedom, as a power of ten',
      series: [
        { name: 'estimate', points: all.map(({ dof, errorEstimate }) => [power(dof), power(errorEstimate)]) },
        {
          name: 'tolerance',
          isSecond: true,
          points: rangeOf(all.map(({ dof }) => power(dof))).map((x) => [x, power(output.tolerance)]),
        },
      ],
    })}`,
    table(
      ['', 'DOF', output.name, 'Corrected', 'Estimate'],
      all.map(({ dof, errorEstimate, output: { value, corrected } }, cycle) => [
        String(cycle),
        whole(dof),
        short(value, 6),
        short(corrected, 6),
        errorEstimate.toExponential(1),
      ]),
    ),
  ]);
};
