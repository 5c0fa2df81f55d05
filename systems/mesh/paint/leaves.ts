import { Leaf, Node } from '../../../components/tree.js';
import { byAxis, type Vector } from '../../../kernels/basic/vector.js';
import { boxExtent, planeAt, type Grid } from '../../../kernels/geometry/grid.js';
import type { TreeSearch } from '../../../kernels/geometry/tree-search.js';
import type { Reader } from '../../system.js';
import { TREE, treeSearch } from '../../views.js';

export const LEAVES = [...TREE, Node.leaf, Leaf.node];

/** Where the leaves are. */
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

  /** The leaf that holds a point, or that is nearest to one outside the domain. */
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
