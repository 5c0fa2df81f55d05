// This file measures each leaf's clearance from the geometry, and sorts the leaves into cut, narrow and wide.
import { FloodLeaf, Passage } from '../../../components/projection.js';
import { Leaf, Node } from '../../../components/tree.js';
import { add, byAxis, distance, length, mix, scale, subtract, type Vector } from '../../../kernels/basic/vector.js';
import { boxExtent, planeAt, type Grid, type TreeSearch } from '../../../kernels/geometry/grid.js';
import { DEEPEST_DIVIDED, depthNeeded, Geometry, GEOMETRY, ROUGH, type Scene } from '../../scene.js';
import type { Reader, System } from '../../system.js';
import { TREE, treeSearch } from '../../views.js';

export const LEAVES = [...TREE, Node.leaf, Leaf.node];

/** This class gives the leaves' positions, and finds the leaf at a point. */
export class Leaves {
  private readonly nodes: Int32Array;
  private readonly boxes: Int32Array;
  private readonly leafOf: Int32Array;
  private readonly tree: TreeSearch;

  constructor(
    world: Reader,
    private readonly grid: Grid,
  ) {
    this.nodes = world.read(Leaf.node);
    this.boxes = world.read(Node.box);
    this.leafOf = world.read(Node.leaf);
    this.tree = treeSearch(world, grid);
  }

  centreOf(leaf: number): Vector {
    const { grid, boxes } = this;
    const at = 6 * this.nodes[leaf];
    return [
      planeAt(grid, 0, (boxes[at] + boxes[at + 3]) / 2),
      planeAt(grid, 1, (boxes[at + 1] + boxes[at + 4]) / 2),
      planeAt(grid, 2, (boxes[at + 2] + boxes[at + 5]) / 2),
    ];
  }

  sizeOf(leaf: number): Vector {
    const { grid, boxes } = this;
    const at = 6 * this.nodes[leaf];
    return [boxExtent(grid, boxes, at, 0), boxExtent(grid, boxes, at, 1), boxExtent(grid, boxes, at, 2)];
  }

  volumeOf(leaf: number): number {
    const size = this.sizeOf(leaf);
    return size[0] * size[1] * size[2];
  }

  /** Returns the leaf that holds a point, or that is nearest to one outside the domain. */
  at(point: Vector, nearLeaf = 0): number {
    const { grid, tree } = this;
    for (let axis = 0; axis < 3; axis++) {
      const units = Math.floor((point[axis] / grid.size[axis] + 0.5) * grid.units[axis]);
      tree.region[axis] = Math.min(grid.units[axis] - 1, Math.max(0, units));
      tree.region[axis + 3] = tree.region[axis] + 1;
    }
    tree.search(this.nodes[nearLeaf]);
    return this.leafOf[tree.found[0]];
  }
}

export const intoDomain = ({ size }: Grid, point: Vector): Vector =>
  byAxis((axis) => Math.min(size[axis] / 2, Math.max(-size[axis] / 2, point[axis])));

/**
 * A leaf goes if the geometry is within this share of its size (Wang & Srinivasan 2002, step 6). The smoothing makes
 * more room.
 */
export const TOO_NEAR = 0.1;

/**
 * Returns the clearance that a leaf needs if no ball that fits in it and in the next is to slip through a gap between
 * them.
 */
const widthFor = (gap: number, longestSide: number): number => Math.hypot(gap, longestSide) / 2;

/** Finds the leaves that are cut or too near, and the clearance of the others. */
export const measureLeaves: System<Scene> = {
  module: import.meta.url,
  name: 'measureLeaves',
  over: FloodLeaf,
  chunkSize: 512,
  reads: [...GEOMETRY, ...LEAVES],
  writes: [FloodLeaf.passage, FloodLeaf.clearance],
  prepare(access, scene) {
    const geometry = new Geometry(access, scene.entities);
    const leaves = new Leaves(access, scene.grid);
    const box = new Float64Array(6);
    const passages = access.write(FloodLeaf.passage);
    const clearances = access.write(FloodLeaf.clearance);
    const { bounds, grid, gaps } = scene;
    const widestGap = Math.max(...gaps);

    function measure(leaf: number): number {
      const centre = leaves.centreOf(leaf);
      const size = leaves.sizeOf(leaf);
      let beyond = 0;
      for (let axis = 0; axis < 3; axis++) {
        const reach = (0.5 + TOO_NEAR) * size[axis];
        const side = (0.5 + 1e-7) * grid.size[axis];
        box[axis] = Math.max(-side, centre[axis] - reach);
        box[axis + 3] = Math.min(side, centre[axis] + reach);
        beyond += Math.max(0, bounds[axis] - centre[axis], centre[axis] - bounds[axis + 3]) ** 2;
      }
      clearances[leaf] = Math.sqrt(beyond);
      if (clearances[leaf] > widestGap + 2 * length(size)) return Passage.wide;
      if (geometry.meets(box)) return Passage.cut;
      clearances[leaf] = geometry.roughlyNearest(centre);
      if (ROUGH * clearances[leaf] >= widthFor(widestGap, Math.max(...size))) return Passage.wide;
      clearances[leaf] = geometry.nearest(centre, clearances[leaf]);
      return clearances[leaf] >= widthFor(gaps[geometry.solid], Math.max(...size)) ? Passage.wide : Passage.narrow;
    }

    return (begin, end) => {
      for (let leaf = begin; leaf < end; leaf++) passages[leaf] = measure(leaf);
    };
  },
};

const MAX_STEPS = 24;
/** A step is this share of the clearance sought. */
const STEP = 0.35;
/** The whole way is at most this many times that clearance. From the corner of a room it is √3. */
const FURTHEST = 2;
/** A leaf's centre should be this many stack heights from the wall. */
const STACKS_CLEAR = 1.15;
/** It should be further by this share of its own size. */
const SIZES_CLEAR = 0.3;

/** Moves away from the geometry until it arrives. It fails in a slot, which leads nowhere. */
export function walkFromWall(
  geometry: Geometry,
  { grid }: Scene,
  start: Vector,
  goal: number,
  hasArrived: (point: Vector, clearance: number) => boolean,
): boolean {
  let point = start;
  for (let step = 0; step < MAX_STEPS && distance(point, start) <= FURTHEST * goal; step++) {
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
export const assignNarrowLeaves: System<Scene> = {
  module: import.meta.url,
  name: 'climbLeaves',
  over: FloodLeaf,
  chunkSize: 2048,
  reads: [...GEOMETRY, ...LEAVES, FloodLeaf.passage, FloodLeaf.clearance],
  writes: [FloodLeaf.wideLeaf, FloodLeaf.isInTheWay],
  prepare(access, scene) {
    const geometry = new Geometry(access, scene.entities);
    const leaves = new Leaves(access, scene.grid);
    const passages = access.read(FloodLeaf.passage);
    const clearances = access.read(FloodLeaf.clearance);
    const wideLeaves = access.write(FloodLeaf.wideLeaf);
    const isInTheWay = access.write(FloodLeaf.isInTheWay);
    const heights = scene.layers.map(
      (spec, solid) => STACKS_CLEAR * Math.min(DEEPEST_DIVIDED * scene.sizes[solid], depthNeeded(spec, scene.isTanh)),
    );
    const tallest = Math.max(...heights);
    const coarsest = Math.max(...scene.sizes);

    /**
     * Looks along the line from a foot through a centre, in shares of that way. It asks nothing of the geometry, and so
     * is quick.
     */
    function meetsCutLeaf(leaf: number, foot: Vector, centre: Vector, step: number, end: number): boolean {
      for (let share = 1; share < end; share += step)
        if (passages[leaves.at(mix(foot, centre, share + step), leaf)] === Passage.cut) return true;
      return false;
    }

    /**
     * Returns whether a larger leaf that is cut lies on its way from the wall. The front would fold there, or have a
     * tunnel.
     */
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
        if (passages[other] === Passage.cut)
          return next > clearances[leaf] && leaves.volumeOf(other) > leaves.volumeOf(leaf);
        [earlier, clearance] = [clearance, next];
      }
      return false;
    }

    /**
     * Returns whether a ray ends beyond a side of the domain that it does not start on. A front that touched the side
     * would join it to the wall.
     */
    const meetsSide = (from: Vector, to: Vector, near: number): boolean =>
      scene.grid.size.some(
        (size, axis) => Math.abs(to[axis]) > size / 2 && Math.sign(to[axis]) * from[axis] < size / 2 - near,
      );

    function survey(leaf: number): void {
      const size = leaves.sizeOf(leaf);
      const least = Math.min(...size);
      const longest = Math.max(...size);
      if (
        passages[leaf] === Passage.wide &&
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
      const isWide = (point: Vector): boolean => passages[(wideLeaves[leaf] = leaves.at(point, leaf))] === Passage.wide;
      if (
        passages[leaf] === Passage.narrow &&
        !walkFromWall(geometry, scene, centre, widthFor(gap, longest) + longest / 2, isWide)
      )
        wideLeaves[leaf] = -1;
      const goal = needed + longest;
      if (own >= needed || meetsSide(foot, mix(foot, centre, goal / own), longest)) return;
      if (walkFromWall(geometry, scene, centre, goal, (_, clearance) => clearance >= goal)) isInTheWay[leaf] = 1;
    }

    return (begin, end) => {
      for (let leaf = begin; leaf < end; leaf++) {
        wideLeaves[leaf] = passages[leaf] === Passage.cut ? -1 : leaf;
        if (passages[leaf] !== Passage.cut) survey(leaf);
      }
    };
  },
};
