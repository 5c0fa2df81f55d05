// This file moves the feet along the geometry, and keeps the wall faces from folding.
import { Stack } from '../../../components/layers.js';
import { Facet, Ray } from '../../../components/projection.js';
import type { int } from '../../../kernels/basic/subset.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import { Quadric } from '../../../kernels/linear/quadric.js';
import type { CompiledSystem, Reader } from '../../system.js';
import { withinSpan } from '../paint/leaves.js';
import { FRONT, Front } from './front.js';

/** A wall face must keep this share of its facet's width in every direction. */
const MIN_SHARE = 0.12;
/** It is nudged toward keeping this share. */
const FAIR_SHARE = 0.45;
/** This is the weight of `MIN_SHARE`, where that of a plane of the geometry is 1. */
const MUST = 1.5;
/** This is the weight of `FAIR_SHARE`. */
const NUDGE = 0.0015;
/** This weight keeps a ray parallel to those of each facet. It draws feet into concave corners, and off convex ones. */
const PARALLEL = 0.0006;
/** Every foot moves at once, so each goes only part of the way. */
const DAMPING = 0.55;
/** A foot that is within this many cells of its best place goes all the way, and counts as converged. */
const CONVERGED = 0.007;

interface Sweep {
  readonly grid: Grid;
  /** Sweeps count from 1. */
  readonly sweep: int;
  /** Unless the planes are new, a foot stays where it is if it and its neighbours have converged. */
  readonly hasNewPlanes: boolean;
}

/**
 * Moves each foot to its planes, as far as its wall faces can follow without folding. Each bound on a face is linear in
 * the foot, and counts only while it is broken.
 */
export const relaxFeet: CompiledSystem<Sweep> = {
  module: import.meta.url,
  name: 'relaxFeet',
  over: Stack,
  chunkSize: 1024,
  reads: [...FRONT, Ray.top, Ray.foot, Ray.planes, Facet.topCentre, Facet.footCentre],
  writes: [Ray.nextFoot, Facet.movedIn],
  run(access, begin, end, { grid, sweep, hasNewPlanes }) {
    const next = access.write(Ray.nextFoot);
    const movedIn = access.write(Facet.movedIn);
    const solver = new FootSolver(access);
    const { front, tops, feet } = solver;
    const { facetOf, firstFaceCorner, faceCornerCount, fixedAxes } = front;
    for (let ray = begin; ray < end; ray++) {
      if (front.size[ray] === 0) continue;
      const at = 3 * ray;
      const first = firstFaceCorner[ray];
      const last = first + faceCornerCount[ray];
      let isDue = hasNewPlanes;
      for (let corner = first; corner < last; corner++)
        if (movedIn[2 * facetOf[corner] + (~sweep & 1)] === sweep - 1) isDue = true;
      for (let axis = 0; axis < 3; axis++) next[at + axis] = feet[at + axis];
      if (!isDue) continue;
      const best = solver.bestFoot(ray);
      const squaredStep = (best[0] - feet[at]) ** 2 + (best[1] - feet[at + 1]) ** 2 + (best[2] - feet[at + 2]) ** 2;
      const isMoving = squaredStep > (CONVERGED * front.size[ray]) ** 2;
      for (let axis = 0; axis < 3; axis++) {
        const moved = isMoving ? feet[at + axis] + DAMPING * (best[axis] - feet[at + axis]) : best[axis];
        next[at + axis] = fixedAxes[ray] & (1 << axis) ? tops[at + axis] : withinSpan(moved, grid.size[axis]);
      }
      // Every foot of a facet writes the same value here.
      for (let corner = first; isMoving && corner < last; corner++) movedIn[2 * facetOf[corner] + (sweep & 1)] = sweep;
    }
  },
};

class FootSolver {
  readonly front: Front;
  readonly tops: Float64Array;
  readonly feet: Float64Array;
  private readonly planes: Float64Array;
  private readonly topCentres: Float64Array;
  private readonly footCentres: Float64Array;
  private readonly quadric = new Quadric();
  /**
   * Each bound has six numbers. Three are a normal. Two are scaled by its length: the offset at which the face has no
   * width, and its facet's width. The last counts the weights that it has been given.
   */
  private readonly bounds = new Float64Array(6 * 128);
  private end = 0;

  constructor(world: Reader) {
    this.front = new Front(world);
    this.tops = world.read(Ray.top);
    this.feet = world.read(Ray.foot);
    this.planes = world.read(Ray.planes);
    this.topCentres = world.read(Facet.topCentre);
    this.footCentres = world.read(Facet.footCentre);
  }

  bestFoot(ray: int): Float64Array {
    const { front, quadric, tops, feet, topCentres, footCentres } = this;
    this.end = 0;
    quadric.load(this.planes, 9 * ray);
    for (let corner = front.firstFaceCorner[ray], last = corner + front.faceCornerCount[ray]; corner < last; corner++) {
      const facet = front.facetOf[corner];
      if (!front.isFacet(facet)) continue;
      for (let axis = 0; axis < 3; axis++)
        quadric.addCoordinate(
          axis,
          tops[3 * ray + axis] + footCentres[3 * facet + axis] - topCentres[3 * facet + axis],
          PARALLEL,
        );
      this.boundAhead(ray, topCentres, footCentres, facet);
      this.boundAhead(ray, tops, feet, front.to[corner]);
      this.boundTurns(ray, facet, front.from[corner], front.to[corner]);
    }
    this.addBroken(feet, 3 * ray);
    return this.addBroken(quadric.solve(), 0) ? quadric.solve() : quadric.least;
  }

  /** The foot must be ahead of a place, in the direction in which its top is ahead of that place's top. */
  private boundAhead(ray: int, upper: Float64Array, lower: Float64Array, other: int): void {
    const { tops } = this;
    const x = tops[3 * ray] - upper[3 * other];
    const y = tops[3 * ray + 1] - upper[3 * other + 1];
    const z = tops[3 * ray + 2] - upper[3 * other + 2];
    this.addBound(
      x,
      y,
      z,
      x * lower[3 * other] + y * lower[3 * other + 1] + z * lower[3 * other + 2],
      x * x + y * y + z * z,
    );
  }

  /** The triangle of the foot, the face's centre and each corner beside the foot must face up the facet's rays. */
  private boundTurns(ray: int, facet: int, from: int, to: int): void {
    const { tops, feet, topCentres, footCentres } = this;
    const topX = topCentres[3 * facet];
    const topY = topCentres[3 * facet + 1];
    const topZ = topCentres[3 * facet + 2];
    const footX = footCentres[3 * facet];
    const footY = footCentres[3 * facet + 1];
    const footZ = footCentres[3 * facet + 2];
    const dx = footX - topX;
    const dy = footY - topY;
    const dz = footZ - topZ;
    const ax = tops[3 * ray] - topX;
    const ay = tops[3 * ray + 1] - topY;
    const az = tops[3 * ray + 2] - topZ;
    for (let sign = 1.0, other = 3 * from; sign >= -1; sign -= 2, other = 3 * to) {
      const ux = sign * (feet[other] - footX);
      const uy = sign * (feet[other + 1] - footY);
      const uz = sign * (feet[other + 2] - footZ);
      const x = dy * uz - dz * uy;
      const y = dz * ux - dx * uz;
      const z = dx * uy - dy * ux;
      const bx = tops[other] - topX;
      const by = tops[other + 1] - topY;
      const bz = tops[other + 2] - topZ;
      const along = ax * bx + ay * by + az * bz;
      const squaredWidth = ax * ax + ay * ay + az * az - (along * along) / (bx * bx + by * by + bz * bz);
      this.addBound(
        x,
        y,
        z,
        x * footX + y * footY + z * footZ,
        Math.sqrt(Math.abs(squaredWidth) * (x * x + y * y + z * z)),
      );
    }
  }

  private addBound(x: number, y: number, z: number, offset: number, width: number): void {
    const { bounds, end } = this;
    bounds[end] = x;
    bounds[end + 1] = y;
    bounds[end + 2] = z;
    bounds[end + 3] = offset;
    bounds[end + 4] = width;
    bounds[end + 5] = 0;
    this.end = end + 6;
  }

  /** Adds the bounds that a place breaks, and says whether there were any. */
  private addBroken(place: Float64Array, from: int): boolean {
    const { bounds, end } = this;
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
      for (let level = bounds[at + 5]; level < 2; level++) {
        const least = (level === 0 ? FAIR_SHARE : MIN_SHARE) * bounds[at + 4];
        if (width >= least) break;
        const perLength = 1 / Math.sqrt(x * x + y * y + z * z);
        const offset = (bounds[at + 3] + least) * perLength;
        this.quadric.addPlane(x * perLength, y * perLength, z * perLength, offset, level === 0 ? NUDGE : MUST);
        bounds[at + 5] = level + 1;
        added = true;
      }
    }
    return added;
  }
}
