import { Stack } from '../../../components/layers.js';
import { Facet, Ray } from '../../../components/projection.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import { Quadric } from '../../../kernels/linear/quadric.js';
import type { System } from '../../system.js';
import { Front, FRONT } from './front.js';

/** A wall face must keep this share of its facet's width in every direction, and is nudged toward the second. */
const LEAST_SHARE = 0.12;
const FAIR_SHARE = 0.45;
/** The weights of those two, where that of a plane of the geometry is 1. */
const MUST = 1.5;
const NUDGE = 0.0015;
/** The weight that keeps a ray parallel to those of each facet. It draws feet into concave corners, and off convex ones. */
const PARALLEL = 0.0006;
/** Every foot moves at once, so each goes only part of the way. */
const DAMPING = 0.55;

/**
 * Moves each foot to its planes, as far as its wall faces can follow without folding. Each bound on a face is linear in
 * the foot, and counts only while it is broken. The loops are long because helpers that take doubles would allocate.
 */
export const relaxFeet: System<Grid> = {
  module: import.meta.url,
  name: 'relaxFeet',
  over: Stack,
  chunkSize: 1024,
  reads: [...FRONT, Ray.top, Ray.foot, Ray.planes, Facet.topCentre, Facet.footCentre],
  writes: [Ray.nextFoot],
  prepare(access, grid) {
    const front = new Front(access);
    const quadric = new Quadric();
    const next = access.write(Ray.nextFoot);
    const tops = access.read(Ray.top);
    const feet = access.read(Ray.foot);
    const planes = access.read(Ray.planes);
    const topCentres = access.read(Facet.topCentre);
    const footCentres = access.read(Facet.footCentre);
    /** Six numbers a bound: a normal; times its length, the offset at which the face has no width and its facet's width; how many weights it has been given. */
    const bounds = new Float64Array(6 * 128);
    const alongside = new Float64Array(3);
    let end = 0;

    /** The foot must be ahead of a place, in the direction in which its top is ahead of that place's top. */
    function boundAhead(ray: number, upper: Float64Array, lower: Float64Array, other: number): void {
      const x = tops[3 * ray] - upper[3 * other];
      const y = tops[3 * ray + 1] - upper[3 * other + 1];
      const z = tops[3 * ray + 2] - upper[3 * other + 2];
      bounds[end] = x;
      bounds[end + 1] = y;
      bounds[end + 2] = z;
      bounds[end + 3] = x * lower[3 * other] + y * lower[3 * other + 1] + z * lower[3 * other + 2];
      bounds[end + 4] = x * x + y * y + z * z;
      bounds[end + 5] = 0;
      end += 6;
    }

    /** The triangle of the foot, the next corner and the face's centre must face up the facet's rays. */
    function boundTurn(ray: number, facet: number, other: number, sign: number): void {
      const c = 3 * facet;
      const dx = footCentres[c] - topCentres[c];
      const dy = footCentres[c + 1] - topCentres[c + 1];
      const dz = footCentres[c + 2] - topCentres[c + 2];
      const ux = feet[3 * other] - footCentres[c];
      const uy = feet[3 * other + 1] - footCentres[c + 1];
      const uz = feet[3 * other + 2] - footCentres[c + 2];
      const x = sign * (dy * uz - dz * uy);
      const y = sign * (dz * ux - dx * uz);
      const z = sign * (dx * uy - dy * ux);
      const ax = tops[3 * ray] - topCentres[c];
      const ay = tops[3 * ray + 1] - topCentres[c + 1];
      const az = tops[3 * ray + 2] - topCentres[c + 2];
      const bx = tops[3 * other] - topCentres[c];
      const by = tops[3 * other + 1] - topCentres[c + 1];
      const bz = tops[3 * other + 2] - topCentres[c + 2];
      const along = ax * bx + ay * by + az * bz;
      const squaredWidth = ax * ax + ay * ay + az * az - (along * along) / (bx * bx + by * by + bz * bz);
      bounds[end] = x;
      bounds[end + 1] = y;
      bounds[end + 2] = z;
      bounds[end + 3] = x * footCentres[c] + y * footCentres[c + 1] + z * footCentres[c + 2];
      bounds[end + 4] = Math.sqrt(Math.abs(squaredWidth) * (x * x + y * y + z * z));
      bounds[end + 5] = 0;
      end += 6;
    }

    /** Adds the bounds that a place breaks, and says whether there were any. */
    function addBroken(place: Float64Array, from: number): boolean {
      const { plane } = quadric;
      const px = place[from];
      const py = place[from + 1];
      const pz = place[from + 2];
      let added = false;
      for (let at = 0; at < end; at += 6) {
        const x = bounds[at];
        const y = bounds[at + 1];
        const z = bounds[at + 2];
        const width = x * px + y * py + z * pz - bounds[at + 3];
        if (width >= FAIR_SHARE * bounds[at + 4]) continue;
        const perLength = 1 / Math.sqrt(x * x + y * y + z * z);
        for (let level = bounds[at + 5]; level < 2; level++) {
          const least = (level === 0 ? FAIR_SHARE : LEAST_SHARE) * bounds[at + 4];
          if (width >= least) break;
          for (let axis = 0; axis < 3; axis++) plane[axis] = bounds[at + axis] * perLength;
          plane[3] = (bounds[at + 3] + least) * perLength;
          plane[4] = level === 0 ? NUDGE : MUST;
          quadric.addPlane();
          bounds[at + 5] = level + 1;
          added = true;
        }
      }
      return added;
    }

    function relax(ray: number): void {
      end = 0;
      quadric.load(planes, 9 * ray);
      for (let spoke = front.firstSpoke[ray], last = spoke + front.spokeCount[ray]; spoke < last; spoke++) {
        const facet = front.facetOf[spoke];
        if (!front.isFacet(facet)) continue;
        for (let axis = 0; axis < 3; axis++)
          alongside[axis] = tops[3 * ray + axis] + footCentres[3 * facet + axis] - topCentres[3 * facet + axis];
        quadric.addPoint(alongside, PARALLEL);
        boundAhead(ray, topCentres, footCentres, facet);
        boundAhead(ray, tops, feet, front.to[spoke]);
        boundTurn(ray, facet, front.from[spoke], 1);
        boundTurn(ray, facet, front.to[spoke], -1);
      }
      addBroken(feet, 3 * ray);
      if (addBroken(quadric.solve(), 0)) quadric.solve();
      for (let axis = 0, at = 3 * ray; axis < 3; axis++, at++) {
        const moved = feet[at] + DAMPING * (quadric.least[axis] - feet[at]);
        next[at] =
          front.fixedAxes[ray] & (1 << axis)
            ? tops[at]
            : Math.min(grid.size[axis] / 2, Math.max(-grid.size[axis] / 2, moved));
      }
    }

    return (begin, last) => {
      for (let ray = begin; ray < last; ray++) if (front.size[ray] > 0) relax(ray);
    };
  },
};
