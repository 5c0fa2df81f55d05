// This part finds the nearest point of the walls.
import { leastBy } from '../basic/lists.js';
import { planeDistance, turnBetween, type PlanePoint } from '../geometry/outline.js';
import { pointOn, slopeOn, type Cubic } from '../geometry/spline.js';
import type { Contour } from './contour.js';

export interface NearestPoint {
  readonly distance: number;
  /** This direction, in radians, is normal to the line to the point, and so along the wall except at a corner. */
  readonly angle: number;
  /** This is the wall's radius of curvature. */
  readonly radius: number;
  readonly isCorner: boolean;
}

const RUN = 32;
const PROJECTIONS = 3;

/** Returns the angle in radians by which a cubic turns from one end to the other. */
export const turnOf = (cubic: Cubic): number => turnBetween(slopeOn(cubic, 0), slopeOn(cubic, 1));

function nearestOn(cubic: Cubic, point: PlanePoint): NearestPoint {
  let share = 0.5;
  for (let step = 0; step < PROJECTIONS; step++) {
    const [x, y] = pointOn(cubic, share);
    const [dx, dy] = slopeOn(cubic, share);
    share = Math.max(0, Math.min(1, share + ((point[0] - x) * dx + (point[1] - y) * dy) / (dx * dx + dy * dy)));
  }
  const [x, y] = pointOn(cubic, share);
  const [dx, dy] = slopeOn(cubic, share);
  const distance = planeDistance(point, [x, y]);
  const isCorner = Math.abs((point[0] - x) * dx + (point[1] - y) * dy) > 0.1 * distance * Math.hypot(dx, dy);
  const angle = isCorner ? Math.atan2(point[0] - x, y - point[1]) : Math.atan2(dy, dx);
  return { distance, angle, isCorner, radius: planeDistance(cubic.from, cubic.to) / turnOf(cubic) };
}

export function nearestFinder({ cubics }: Contour): (point: PlanePoint) => NearestPoint {
  const runs = Array.from({ length: Math.ceil(cubics.length / RUN) }, (_, run) => {
    const own = cubics.slice(RUN * run, RUN * (run + 1));
    const centre = own[own.length >> 1].from;
    return {
      own,
      centre,
      reach: Math.max(...own.map(({ from, to }) => planeDistance(from, centre) + planeDistance(from, to))),
    };
  });
  return (point) => {
    const near = leastBy(runs, ({ centre }) => planeDistance(centre, point))!.own;
    let best = nearestOn(
      leastBy(near, ({ from }) => planeDistance(from, point))!,
      point,
    );
    for (const { own, centre, reach } of runs)
      for (const cubic of planeDistance(centre, point) - reach < best.distance ? own : []) {
        if (planeDistance(cubic.from, point) - 1.1 * planeDistance(cubic.from, cubic.to) > best.distance) continue;
        const nearest = nearestOn(cubic, point);
        if (nearest.distance < best.distance) best = nearest;
      }
    return best;
  };
}
