import { Flow } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import type { System } from '../../system.js';
import { LINKS, linksOf } from '../residual/physics.js';

/** Cells are damped where the scaled residual is this many times the mean. */
export const UNCONVERGED_RATIO = 4;
const DAMPING_STEP = 0.25;

/** Blends toward first order in and beside the cells whose scaled residual is over the given one. */
export const dampUnconverged: System<number> = {
  module: import.meta.url,
  name: 'dampRestless',
  over: Cell,
  reads: [...LINKS, Flow.residual, Flow.area],
  writes: [Flow.damping],
  prepare(access, scaledResidual) {
    const { starts, sizes, across } = linksOf(access);
    const residuals = access.read(Flow.residual);
    const areas = access.read(Flow.area);
    const dampings = access.write(Flow.damping);

    function isUnconverged(cell: number): boolean {
      let squared = 0;
      for (let at = 5 * cell; at < 5 * cell + 5; at++) squared += residuals[at] * residuals[at];
      return squared > (scaledResidual * areas[cell]) ** 2;
    }

    return (begin, end) => {
      for (let cell = begin; cell < end; cell++) {
        let isNear = isUnconverged(cell);
        for (let link = starts[cell], last = link + sizes[cell]; link < last && !isNear; link++)
          isNear = across[link] >= 0 && isUnconverged(across[link]);
        if (isNear) dampings[cell] = Math.min(1, dampings[cell] + DAMPING_STEP);
      }
    };
  },
};
