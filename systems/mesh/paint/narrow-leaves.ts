// This file walks away from the geometry, to see where a narrow leaf leads and whether there is room for layers.
import { FloodLeaf, Passage } from '../../../components/projection.js';
import { greatest } from '../../../kernels/basic/lists.js';
import { closeScratch, greater, lesser, openScratch, type int } from '../../../kernels/basic/subset.js';
import {
  add,
  distance,
  greatestPart,
  leastPart,
  mix,
  scale,
  subtract,
  type Vector,
} from '../../../kernels/basic/vector.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import { DEEPEST_DIVIDED, depthNeeded, Geometry, GEOMETRY, type Scene } from '../../scene.js';
import type { Access, CompiledSystem } from '../../system.js';
import { intoDomain, LEAVES, Leaves, widthFor } from './leaves.js';

const MAX_STEPS = 24;
/** A step is this share of the clearance sought. */
const STEP = 0.35;
/** The whole way is at most this many times that clearance. From the corner of a room it is √3. */
const FURTHEST = 2;
/** A leaf's centre should be this many stack heights from the wall. */
const STACKS_CLEAR = 1.15;
/** It should be further by this share of its own size. */
const SIZES_CLEAR = 0.3;

/** This is a walk away from the geometry, in search of the clearance `goal`. */
class WallWalk {
  point: Vector;
  private steps = 0;

  constructor(
    private readonly grid: Grid,
    private readonly start: Vector,
    private readonly goal: number,
  ) {
    this.point = start;
  }

  /** Steps away from the nearest point of the geometry. It returns false once it has gone too far, as in a slot. */
  leave(foot: Vector, clearance: number): boolean {
    const { point, goal } = this;
    const share = Math.min((STEP * goal) / clearance, 1);
    this.point = intoDomain(this.grid, add(point, scale(subtract(point, foot), share)));
    return ++this.steps < MAX_STEPS && distance(this.point, this.start) <= FURTHEST * goal;
  }
}

/** Moves away from the geometry until it arrives. It fails in a slot, which leads nowhere. */
export function walkFromWall(
  geometry: Geometry,
  { grid }: Scene,
  start: Vector,
  goal: number,
  hasArrived: (point: Vector, clearance: number) => boolean,
): boolean {
  for (const walk = new WallWalk(grid, start, goal); ;) {
    const clearance = geometry.nearest(walk.point);
    if (hasArrived(walk.point, clearance)) return true;
    if (!walk.leave(geometry.foot, clearance)) return false;
  }
}

/**
 * Gives each narrow leaf to the wide region that it leads to, so that a gap is closed at its neck and a corner is not.
 * Also finds the leaves that thick layers need gone, wherever there is room for them.
 */
export const assignNarrowLeaves: CompiledSystem<Scene> = {
  module: import.meta.url,
  name: 'climbLeaves',
  over: FloodLeaf,
  chunkSize: 2048,
  reads: [...GEOMETRY, ...LEAVES, FloodLeaf.passage, FloodLeaf.clearance],
  writes: [FloodLeaf.wideLeaf, FloodLeaf.isInTheWay],
  run(access, begin, end, scene) {
    const survey = new LeafSurvey(access, scene);
    for (let leaf = begin; leaf < end; leaf++) {
      const scratch = openScratch();
      survey.visit(leaf);
      closeScratch(scratch);
    }
  },
};

class LeafSurvey {
  private readonly geometry: Geometry;
  private readonly leaves: Leaves;
  private readonly passages: Uint8Array;
  private readonly clearances: Float64Array;
  private readonly wideLeaves: Int32Array;
  private readonly isInTheWay: Uint8Array;
  /** The layers on each solid need this clearance. */
  private readonly heights: number[];
  private readonly tallest: number;
  private readonly coarsest: number;

  constructor(
    access: Access,
    private readonly scene: Scene,
  ) {
    const { layers, sizes, isTanh } = scene;
    const heights: number[] = [];
    for (let solid = 0; solid < layers.length; solid++)
      heights.push(STACKS_CLEAR * Math.min(DEEPEST_DIVIDED * sizes[solid], depthNeeded(layers[solid], isTanh)));
    this.geometry = new Geometry(access, scene.entities);
    this.leaves = new Leaves(access, scene.grid);
    this.passages = access.read(FloodLeaf.passage);
    this.clearances = access.read(FloodLeaf.clearance);
    this.wideLeaves = access.write(FloodLeaf.wideLeaf);
    this.isInTheWay = access.write(FloodLeaf.isInTheWay);
    this.heights = heights;
    this.tallest = greatest(heights);
    this.coarsest = greatest(sizes);
  }

  visit(leaf: int): void {
    const { geometry, leaves, coarsest } = this;
    const passage = this.passages[leaf];
    this.wideLeaves[leaf] = passage === Passage.cut ? -1 : leaf;
    if (passage === Passage.cut) return;
    const size = leaves.sizeOf(leaf);
    const least = leastPart(size);
    const longest = greatestPart(size);
    const overhang = least < 0.6 * coarsest ? lesser(1.2 * coarsest, 4 * longest) : 0.0;
    if (passage === Passage.wide && this.clearances[leaf] >= greater(this.tallest + SIZES_CLEAR * least, overhang))
      return;
    const centre = leaves.centreOf(leaf);
    const own = geometry.nearest(centre);
    const { foot, solid } = geometry;
    const needed = this.heights[solid] + SIZES_CLEAR * least;
    if (overhang > 0 && this.isOverhung(leaf, centre, own, 0.7 * least, overhang)) this.isInTheWay[leaf] = 1;
    if (passage === Passage.narrow)
      this.wideLeaves[leaf] = this.wideLeafFrom(
        leaf,
        foot,
        own,
        widthFor(this.scene.gaps[solid], longest) + longest / 2,
      );
    const goal = needed + longest;
    if (own >= needed || this.isInTheWay[leaf] || this.meetsSide(foot, mix(foot, centre, goal / own), longest)) return;
    if (this.reachesClearance(centre, foot, own, goal)) this.isInTheWay[leaf] = 1;
  }

  /** Returns the first wide leaf on a narrow one's way from the wall, or -1. */
  private wideLeafFrom(leaf: int, foot: Vector, clearance: number, goal: number): int {
    const { geometry, leaves } = this;
    const walk = new WallWalk(this.scene.grid, leaves.centreOf(leaf), goal);
    for (; walk.leave(foot, clearance); foot = geometry.foot) {
      const other = leaves.at(walk.point, leaf);
      if (this.passages[other] === Passage.wide) return other;
      clearance = geometry.nearest(walk.point);
    }
    return -1;
  }

  private reachesClearance(start: Vector, foot: Vector, clearance: number, goal: number): boolean {
    const { geometry } = this;
    for (const walk = new WallWalk(this.scene.grid, start, goal); walk.leave(foot, clearance); foot = geometry.foot)
      if ((clearance = geometry.nearest(walk.point, goal)) >= goal) return true;
    return false;
  }

  /**
   * Returns whether a larger leaf that is cut lies on its way from the wall. The front would fold there, or have a
   * tunnel.
   */
  private isOverhung(leaf: int, centre: Vector, own: number, least: number, reach: number): boolean {
    const { geometry, leaves } = this;
    if (!this.meetsCutLeaf(leaf, geometry.foot, centre, least / own, reach / own)) return false;
    let point = centre;
    let clearance = own;
    let earlier = -Infinity;
    while (clearance < reach) {
      point = intoDomain(this.scene.grid, add(point, scale(subtract(point, geometry.foot), least / clearance)));
      const other = leaves.at(point, leaf);
      const next = geometry.nearest(point);
      if (!(next > earlier + least / 2)) return false;
      if (this.passages[other] === Passage.cut)
        return next > this.clearances[leaf] && leaves.volumeOf(other) > leaves.volumeOf(leaf);
      earlier = clearance;
      clearance = next;
    }
    return false;
  }

  /**
   * Looks along the line from a foot through a centre, in shares of that way. It asks nothing of the geometry, and so
   * is quick.
   */
  private meetsCutLeaf(leaf: int, foot: Vector, centre: Vector, step: number, end: number): boolean {
    for (let share = 1.0; share < end; share += step)
      if (this.passages[this.leaves.at(mix(foot, centre, share + step), leaf)] === Passage.cut) return true;
    return false;
  }

  /**
   * Returns whether a ray ends beyond a side of the domain that it does not start on. A front that touched the side
   * would join it to the wall.
   */
  private meetsSide(from: Vector, to: Vector, near: number): boolean {
    const { size } = this.scene.grid;
    for (let axis = 0; axis < 3; axis++)
      if (Math.abs(to[axis]) > size[axis] / 2 && Math.sign(to[axis]) * from[axis] < size[axis] / 2 - near) return true;
    return false;
  }
}
