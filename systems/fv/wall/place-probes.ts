import { Boundary } from '../../../components/flow.js';
import { columnsOf } from '../../../components/table.js';
import { Forcing, Probe } from '../../../components/wall.js';
import { leastBy, sum } from '../../../kernels/basic/lists.js';
import { add, byAxis, distance, dot, mix, scale, subtract, type Vector } from '../../../kernels/basic/vector.js';
import type { System } from '../../system.js';
import type { Physics } from '../residual/physics.js';
import { SURROUNDINGS, surroundingsOf } from './surroundings.js';

/** A forcing point is this many cells from the wall (Kleb et al. 2024, 3). */
const FORCING_HEIGHT = 1.5;
/** The cells round a forcing point are within this many steps of the wall's. */
const MOST_STEPS = 5;

/**
 * Places each wall face's forcing point, and weights the cells round it bilinearly. Each cell's gradient is followed
 * half way to the point, which cancels the profile's curvature. The paper follows that of the one cell that holds the
 * point, the whole way.
 */
export const placeProbes: System<Physics> = {
  module: import.meta.url,
  name: 'placeProbes',
  over: Boundary,
  reads: SURROUNDINGS,
  writes: [Forcing.forcingHeight, Forcing.probeSize],
  appends: columnsOf(Probe),
  prepare(access, physics) {
    const { isWall, wallsOf, wallAt, centreOf, spread, thicknessOf } = surroundingsOf(access, physics);
    const heights = access.write(Forcing.forcingHeight);
    const counts = access.write(Forcing.probeSize);
    const { isPaper } = physics.sa!;
    const cells = access.append(Probe.cell);
    const shares = access.append(Probe.share);
    const levers = access.append(Probe.lever);
    const blends = access.append(Probe.blend);

    function addProbe(cell: number, share: number, lever: Vector, blend: number): void {
      cells.push(cell);
      shares.push(share);
      blends.push(blend);
      for (const part of lever) levers.push(share * part);
    }

    function place(row: number): void {
      const { cell, centre, inward } = wallAt(row);
      const heightOf = (other: number): number => dot(subtract(centreOf(other), centre), inward);
      const nearestTo = (point: Vector, some: number[]): number =>
        leastBy(some, (other) => distance(centreOf(other), point)) ?? cell;
      const whole = spread(cell, (other, steps) => steps <= 2 && heightOf(other) > 0).filter(
        (other) => wallsOf(other).length === 0,
      );
      const size = thicknessOf(nearestTo(centre, whole), inward);
      heights[row] = FORCING_HEIGHT * size;
      const foot = isPaper ? subtract(centreOf(cell), scale(inward, heightOf(cell))) : centre;
      const point = add(foot, scale(inward, heights[row]));
      const near = spread(
        cell,
        (other, steps) =>
          steps <= MOST_STEPS && heightOf(other) > 0 && distance(centreOf(other), point) < 2 * heights[row],
      );
      const holder = nearestTo(point, near);
      const hatOf = (other: number): number =>
        subtract(centreOf(other), point).reduce(
          (product, offset) => product * Math.max(0, 1 - Math.abs(offset) / size),
          1,
        );
      const members = [holder, ...near.filter((other) => other !== holder && hatOf(other) > 0)];
      const total = sum(members.map(hatOf));
      if (total === 0) {
        // The point is in another wall, or among cells of another size.
        [heights[row], counts[row]] = [Math.max(heightOf(holder), 0.01 * size), 1];
        return addProbe(holder, 1, [0, 0, 0], 1);
      }
      const middle = byAxis((axis) => sum(members.map((other) => hatOf(other) * centreOf(other)[axis])) / total);
      counts[row] = members.length;
      for (const other of members) {
        const blend = hatOf(other) / total;
        const own = centreOf(other);
        if (isPaper) addProbe(other, Number(other === holder), subtract(point, own), blend);
        else addProbe(other, blend, subtract(point, mix(own, middle, 0.5)), blend);
      }
    }

    return (begin, end) => {
      for (let row = begin; row < end; row++) if (isWall(row)) place(row);
    };
  },
};
