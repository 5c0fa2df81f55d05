import { boxSize, widenedBox } from '../../../kernels/geometry/box.js';
import type { Demand } from './demands.js';

/** The axes along which `markBalance` is likely to halve a box, whose neighbours are not there to be asked. */
export const imitateBalance = (demands: readonly Demand[], box: Float64Array): number =>
  balancing(demands, box) | levelling(demands, box);

/** The 2:1 rule halves a node if a neighbour of half its size is halved too. */
function balancing(demands: readonly Demand[], box: Float64Array): number {
  const reach = widenedBox(box, 0.5 - 1e-6);
  const half = Float64Array.from(boxSize(box), (side) => side / 2);
  return demands.reduce((axes, demand) => (axes === 7 ? axes : axes | demand.axes(reach, half)), 0);
}

/** A cell that is this much wider than thick cannot be wider than the next across its broad face. */
const FLAT = 5;
/** In widths. A source may have no end. */
const TALLEST_STACK = 1000;

/** So a flat node is as narrow as any in its stack, which goes on for as long as the cells are flat. */
function levelling(demands: readonly Demand[], box: Float64Array): number {
  const extent = Float64Array.from(boxSize(box));
  const thickness = Math.min(...extent);
  const width = Math.max(...extent);
  if (width < FLAT * thickness) return 0;
  const up = extent.indexOf(thickness);
  const stack = widenedBox(box, -1e-6);
  const notFlat = new Float64Array(3).fill(width / 4);
  function isFlatAt(height: number): boolean {
    const slice = stack.with(up, height).with(up + 3, height + thickness);
    return demands.some((demand) => demand.axes(slice, notFlat) & (1 << up));
  }
  function reachToward(sign: number): number {
    let reach = width / 4;
    while (reach < TALLEST_STACK * width && isFlatAt(box[up] + sign * reach)) reach *= 1.5;
    return reach;
  }
  [stack[up], stack[up + 3]] = [box[up] - reachToward(-1), box[up + 3] + reachToward(1)];
  const broad = extent.reduce((axes, side, axis) => axes | (side < FLAT * thickness ? 0 : 1 << axis), 0);
  return broad & demands.reduce((axes, demand) => axes | demand.axes(stack, extent), 0);
}
