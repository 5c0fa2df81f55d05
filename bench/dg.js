// Times DG's laminar example, once at each order.
import { solve } from '../dist/src/index.js';
import { example } from '../test/support/sections.js';

export async function benchDg() {
  for (const order of [2, 3]) {
    const { report } = await solve({
      ...(await example('naca0012-dg-laminar')),
      solver: { method: 'dg', order },
      threads: 2,
    });
    const stages = Object.entries(report.seconds).map(([stage, seconds]) => `${stage} ${seconds.toFixed(1)} s`);
    console.log(`order ${order}, ${report.dof} degrees of freedom: ${stages.join(', ')}`);
  }
}
