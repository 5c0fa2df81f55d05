import { Paint, Room } from '../../../components/projection.js';
import { add, distance, mix, scale, subtract, type Vector } from '../../../kernels/basic/vector.js';
import type { System } from '../../system.js';
import { intoDomain, LEAVES, Leaves } from './leaves.js';
import { widthFor } from './measure-leaves.js';
import { DEEPEST_DIVIDED, depthNeeded, Geometry, GEOMETRY, type Scene } from './scene.js';

const MOST_STEPS = 24;
/** As shares of the clearance sought: a step, and the whole way. From the corner of a room the way is √3. */
const STEP = 0.35;
const FURTHEST = 2;
/** A leaf's centre should be this many stacks, and this share of its size, from the wall. */
const STACKS_CLEAR = 1.15;
const SIZES_CLEAR = 0.3;

/** Moves away from the geometry until it arrives. It fails in a slot, which leads nowhere. */
export function climb(
  geometry: Geometry,
  { grid }: Scene,
  start: Vector,
  goal: number,
  hasArrived: (point: Vector, clearance: number) => boolean,
): boolean {
  let point = start;
  for (let step = 0; step < MOST_STEPS && distance(point, start) <= FURTHEST * goal; step++) {
    const clearance = geometry.nearest(point);
    if (hasArrived(point, clearance)) return true;
    const share = Math.min(1, (STEP * goal) / clearance);
    point = intoDomain(grid, add(point, scale(subtract(point, geometry.foot), share)));
  }
  return false;
}

/**
 * Gives each narrow leaf to the wide region that it leads to, so that a gap is closed at its neck and a corner is not.
 * Also finds the leaves that thick layers need gone, wherever there is room for them.
 */
export const climbLeaves: System<Scene> = {
  module: import.meta.url,
  name: 'climbLeaves',
  over: Paint,
  chunkSize: 2048,
  reads: [...GEOMETRY, ...LEAVES, Paint.room, Paint.clearance],
  writes: [Paint.summit, Paint.isInTheWay],
  prepare(access, scene) {
    const geometry = new Geometry(access, scene);
    const leaves = new Leaves(access, scene.grid);
    const rooms = access.read(Paint.room);
    const clearances = access.read(Paint.clearance);
    const summits = access.write(Paint.summit);
    const isInTheWay = access.write(Paint.isInTheWay);
    const heights = scene.layers.map(
      (spec, solid) => STACKS_CLEAR * Math.min(DEEPEST_DIVIDED * scene.sizes[solid], depthNeeded(spec, scene.isTanh)),
    );
    const tallest = Math.max(...heights);
    const coarsest = Math.max(...scene.sizes);

    /** Along the line from a foot through a centre, in shares of that way. It asks nothing of the geometry, and so is quick. */
    function meetsCutLeaf(leaf: number, foot: Vector, centre: Vector, step: number, end: number): boolean {
      for (let share = 1; share < end; share += step)
        if (rooms[leaves.at(mix(foot, centre, share + step), leaf)] === Room.cut) return true;
      return false;
    }

    /** Whether a larger leaf that is cut lies on its way from the wall. The front would fold there, or have a tunnel. */
    function isOverhung(leaf: number, centre: Vector, own: number, least: number, reach: number): boolean {
      if (!meetsCutLeaf(leaf, geometry.foot, centre, least / own, reach / own)) return false;
      let point = centre;
      let clearance = own;
      let earlier = -Infinity;
      while (clearance < reach) {
        point = intoDomain(scene.grid, add(point, scale(subtract(point, geometry.foot), least / clearance)));
        const other = leaves.at(point, leaf);
        const next = geometry.nearest(point);
        if (!(next > earlier + least / 2)) return false;
        if (rooms[other] === Room.cut) return next > clearances[leaf] && leaves.volumeOf(other) > leaves.volumeOf(leaf);
        [earlier, clearance] = [clearance, next];
      }
      return false;
    }

    /** Whether a ray ends beyond a side of the domain that it does not start on. A front that touched the side would join it to the wall. */
    const meetsSide = (from: Vector, to: Vector, near: number): boolean =>
      scene.grid.size.some(
        (size, axis) => Math.abs(to[axis]) > size / 2 && Math.sign(to[axis]) * from[axis] < size / 2 - near,
      );

    function survey(leaf: number): void {
      const size = leaves.sizeOf(leaf);
      const least = Math.min(...size);
      const longest = Math.max(...size);
      if (
        rooms[leaf] === Room.wide &&
        clearances[leaf] >=
          Math.max(tallest + SIZES_CLEAR * least, least < 0.6 * coarsest ? Math.min(1.2 * coarsest, 4 * longest) : 0)
      )
        return;
      const centre = leaves.centreOf(leaf);
      const own = geometry.nearest(centre);
      const foot = geometry.foot;
      const gap = scene.gaps[geometry.solid];
      const needed = heights[geometry.solid] + SIZES_CLEAR * least;
      if (least < 0.6 * coarsest && isOverhung(leaf, centre, own, 0.7 * least, Math.min(1.2 * coarsest, 4 * longest)))
        isInTheWay[leaf] = 1;
      const isWide = (point: Vector): boolean => rooms[(summits[leaf] = leaves.at(point, leaf))] === Room.wide;
      if (rooms[leaf] === Room.narrow && !climb(geometry, scene, centre, widthFor(gap, longest) + longest / 2, isWide))
        summits[leaf] = -1;
      const goal = needed + longest;
      if (own >= needed || meetsSide(foot, mix(foot, centre, goal / own), longest)) return;
      if (climb(geometry, scene, centre, goal, (_, clearance) => clearance >= goal)) isInTheWay[leaf] = 1;
    }

    return (begin, end) => {
      for (let leaf = begin; leaf < end; leaf++) {
        summits[leaf] = rooms[leaf] === Room.cut ? -1 : leaf;
        if (rooms[leaf] !== Room.cut) survey(leaf);
      }
    };
  },
};
