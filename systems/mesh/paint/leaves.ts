// This file measures each leaf's clearance from the geometry, and sorts the leaves into cut, narrow and wide.
import { FloodLeaf, Passage } from '../../../components/projection.js';
import { Leaf, Node } from '../../../components/tree.js';
import { greatest } from '../../../kernels/basic/lists.js';
import { greater, lesser, toInt, type int } from '../../../kernels/basic/subset.js';
import { distance, greatestPart, length, type Vector } from '../../../kernels/basic/vector.js';
import type { Box } from '../../../kernels/geometry/box.js';
import { boxExtent, planeAt, type Grid, type TreeSearch } from '../../../kernels/geometry/grid.js';
import { Geometry, GEOMETRY, ROUGH, type Scene } from '../../scene.js';
import type { CompiledSystem, Reader } from '../../system.js';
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

  centreOf(leaf: int): Vector {
    const { grid, boxes } = this;
    const at = 6 * this.nodes[leaf];
    return [
      planeAt(grid, 0, (boxes[at] + boxes[at + 3]) / 2),
      planeAt(grid, 1, (boxes[at + 1] + boxes[at + 4]) / 2),
      planeAt(grid, 2, (boxes[at + 2] + boxes[at + 5]) / 2),
    ];
  }

  sizeOf(leaf: int): Vector {
    const { grid, boxes } = this;
    const at = 6 * this.nodes[leaf];
    return [boxExtent(grid, boxes, at, 0), boxExtent(grid, boxes, at, 1), boxExtent(grid, boxes, at, 2)];
  }

  volumeOf(leaf: int): number {
    const { grid, boxes } = this;
    const at = 6 * this.nodes[leaf];
    return boxExtent(grid, boxes, at, 0) * boxExtent(grid, boxes, at, 1) * boxExtent(grid, boxes, at, 2);
  }

  hasCentreIn(leaf: int, box: Box): boolean {
    const { grid, boxes } = this;
    for (let axis = 0, at = 6 * this.nodes[leaf]; axis < 3; axis++) {
      const centre = planeAt(grid, axis, (boxes[at + axis] + boxes[at + axis + 3]) / 2);
      if (!(centre >= box[axis] && centre <= box[axis + 3])) return false;
    }
    return true;
  }

  /** Returns the sides of the domain that the leaf lies on, as bits. */
  sidesOf(leaf: int): int {
    const { grid, boxes } = this;
    let sides = 0;
    for (let axis = 0, at = 6 * this.nodes[leaf]; axis < 3; axis++)
      sides |= ((boxes[at + axis] === 0 ? 1 : 0) | (grid.units[axis] === boxes[at + axis + 3] ? 2 : 0)) << (2 * axis);
    return sides;
  }

  /** Returns the leaf that holds a point, or that is nearest to one outside the domain. */
  at(point: Vector, nearLeaf = 0): int {
    const { grid, tree } = this;
    for (let axis = 0; axis < 3; axis++) {
      const units = Math.floor((point[axis] / grid.size[axis] + 0.5) * grid.units[axis]);
      tree.region[axis] = toInt(Math.min(grid.units[axis] - 1, Math.max(units, 0)));
      tree.region[axis + 3] = tree.region[axis] + 1;
    }
    tree.search(this.nodes[nearLeaf]);
    return this.leafOf[tree.found[0]];
  }
}

/** Returns the nearest value in a span about zero. */
export const withinSpan = (value: number, span: number): number => lesser(span / 2, greater(-span / 2, value));

export const intoDomain = ({ size }: Grid, point: Vector): Vector => [
  withinSpan(point[0], size[0]),
  withinSpan(point[1], size[1]),
  withinSpan(point[2], size[2]),
];

/**
 * A leaf goes if the geometry is within this share of its size (Wang & Srinivasan 2002, step 6). The smoothing makes
 * more room.
 */
export const TOO_NEAR = 0.1;

/**
 * Returns the clearance that a leaf needs if no ball that fits in it and in the next is to slip through a gap between
 * them.
 */
export const widthFor = (gap: number, longestSide: number): number => Math.sqrt(gap ** 2 + longestSide ** 2) / 2;

/** Finds the leaves that are cut or too near, and the clearance of the others. */
export const measureLeaves: CompiledSystem<Scene> = {
  module: import.meta.url,
  name: 'measureLeaves',
  over: FloodLeaf,
  chunkSize: 512,
  reads: [...GEOMETRY, ...LEAVES],
  writes: [FloodLeaf.passage, FloodLeaf.clearance],
  run(access, begin, end, { bounds, grid, gaps, entities }) {
    const geometry = new Geometry(access, entities);
    const leaves = new Leaves(access, grid);
    const box = new Float64Array(6);
    const passages = access.write(FloodLeaf.passage);
    const clearances = access.write(FloodLeaf.clearance);
    const widestGap = greatest(gaps);
    // The geometry is at least this far from the centre of the last leaf that was measured.
    let lastClearance = 0.0;
    let lastCentre = leaves.centreOf(begin);
    for (let leaf = begin; leaf < end; leaf++) {
      const centre = leaves.centreOf(leaf);
      const size = leaves.sizeOf(leaf);
      let beyond = 0.0;
      for (let axis = 0; axis < 3; axis++) {
        const reach = (0.5 + TOO_NEAR) * size[axis];
        const side = (0.5 + 1e-7) * grid.size[axis];
        box[axis] = greater(-side, centre[axis] - reach);
        box[axis + 3] = lesser(side, centre[axis] + reach);
        beyond += greater(0, greater(bounds[axis] - centre[axis], centre[axis] - bounds[axis + 3])) ** 2;
      }
      clearances[leaf] = Math.sqrt(beyond);
      passages[leaf] = Passage.wide;
      if (clearances[leaf] > widestGap + 2 * length(size)) continue;
      if (lastClearance - distance(centre, lastCentre) <= (0.5 + TOO_NEAR) * length(size) && geometry.meets(box)) {
        passages[leaf] = Passage.cut;
        continue;
      }
      clearances[leaf] = geometry.roughlyNearest(centre);
      lastClearance = ROUGH * clearances[leaf];
      lastCentre = centre;
      if (lastClearance >= widthFor(widestGap, greatestPart(size))) continue;
      clearances[leaf] = geometry.nearest(centre, clearances[leaf]);
      if (clearances[leaf] < widthFor(gaps[geometry.solid], greatestPart(size))) passages[leaf] = Passage.narrow;
    }
  },
};
