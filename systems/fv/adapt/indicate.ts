import { KeptNode, Overlap, Sensor } from '../../../components/adapt.js';
import { CellLayer } from '../../../components/layers.js';
import type { Reader, World } from '../../system.js';
import { senseSecondDerivatives, senseSlopes, senseVariable, type Variable } from './sense.js';

export type Derivative = 'first' | 'second';

/** The size is raised to these powers: 1 + u and 2 + v of Wang & Chen 2002, eqs. 14 and 15. */
const POWERS = { first: 1.5, second: 3 };
/** Indicators whose mean is under this are round-off. */
const NOISE = 1e-11;
/** This marks a node that no cell overlaps. */
export const UNSEEN = -1;

/**
 * Returns, for each axis of each kept leaf, its greatest indicator over the root mean square of that indicator (eq.
 * 16).
 */
export async function indicate(
  world: World,
  variables: readonly Variable[],
  derivatives: readonly Derivative[],
): Promise<Float64Array> {
  const strengths = new Float64Array(3 * world.rows(KeptNode)).fill(UNSEEN);
  for (const node of world.read(Overlap.node)) strengths.fill(0, 3 * node, 3 * node + 3);
  for (const variable of variables) {
    await world.run(senseVariable, variable);
    await world.run(senseSlopes);
    for (const derivative of derivatives) {
      if (derivative === 'second') await world.run(senseSecondDerivatives);
      const indicators = indicatorsOf(world, derivative, variable === 'pressure');
      const mean = rootMeanSquare(indicators);
      if (mean > NOISE)
        for (let at = 0; at < strengths.length; at++)
          if (indicators[at] > 0) strengths[at] = Math.max(strengths[at], indicators[at] / mean);
    }
  }
  return strengths;
}

/** Only the pressure counts in the layers. The other variables change steeply across them, which no tree can mend. */
function indicatorsOf(world: Reader, derivative: Derivative, countsLayers: boolean): Float64Array {
  const cells = world.read(Overlap.cell);
  const nodes = world.read(Overlap.node);
  const boxes = world.read(KeptNode.box);
  const rates = world.read(derivative === 'first' ? Sensor.slope : Sensor.secondDerivative);
  const layers = world.read(CellLayer.layer);
  const indicators = new Float64Array(3 * world.rows(KeptNode)).fill(UNSEEN);
  for (let row = 0; row < cells.length; row++)
    for (let axis = 0, node = nodes[row]; axis < 3 && (countsLayers || !layers[cells[row]]); axis++) {
      const size = boxes[6 * node + axis + 3] - boxes[6 * node + axis];
      indicators[3 * node + axis] = Math.max(
        indicators[3 * node + axis],
        Math.abs(rates[3 * cells[row] + axis]) * size ** POWERS[derivative],
      );
    }
  return indicators;
}

function rootMeanSquare(indicators: Float64Array): number {
  const seen = indicators.filter((value) => value !== UNSEEN);
  return Math.sqrt(seen.reduce((total, value) => total + value * value, 0) / seen.length);
}
