import { SURFACE, Triangle } from '../../../components/surface.js';
import { HasCutCells } from '../../../components/tags.js';
import { Leaf, LeafTriangle, Node, Place, Touch } from '../../../components/tree.js';
import { cosDegrees } from '../../../kernels/basic/vector.js';
import { BoxSearch } from '../../../kernels/geometry/box-search.js';
import { placeBox } from '../../../kernels/geometry/grid.js';
import type { System } from '../../system.js';
import { surfaceQueries } from '../../views.js';
import { placeFinder } from '../refine/place-finder.js';
import type { Sizing } from '../refine/sizing.js';

/** A wall that turns by no more than this in a cell strays under 0.03 of the cell from its chord. */
const FLAT_COSINE = cosDegrees(12);

/** Lists the triangles that may meet each leaf, and finds which side the other leaves are on, so that the solid is never built. */
export const findTouches: System<Sizing> = {
  module: import.meta.url,
  name: 'findTouches',
  over: Leaf,
  sets: HasCutCells,
  reads: [...SURFACE, Node.box, Node.parent, Node.beside, Leaf.node],
  writes: [Node.place, Leaf.touched, Leaf.triangleCount],
  appends: [LeafTriangle.triangle],
  prepare(access, { grid, farWinding }) {
    const boxes = access.read(Node.box);
    const parents = access.read(Node.parent);
    const place = access.write(Node.place);
    const nodes = access.read(Leaf.node);
    const touched = access.write(Leaf.touched);
    const counts = access.write(Leaf.triangleCount);
    const listed = access.append(LeafTriangle.triangle);
    const isCrease = access.read(Triangle.isCrease);
    const normals = access.read(Triangle.normal);
    const box = new Float64Array(6);
    const near = new BoxSearch(surfaceQueries(access));
    const placeOf = placeFinder(access, near.surface, farWinding);
    const margin = 1e-12 * Math.max(...grid.size);
    let focus = -1;

    function grownBoxOf(node: number): Float64Array {
      placeBox(grid, boxes, 6 * node, box);
      for (let axis = 0; axis < 3; axis++) {
        box[axis] -= margin;
        box[axis + 3] += margin;
      }
      return box;
    }

    function touchOf(triangles: Int32Array, count: number): number {
      let touch: number = Touch.flat;
      for (let index = 0, first = 3 * triangles[0]; index < count; index++) {
        const at = 3 * triangles[index];
        if (isCrease[at] | isCrease[at + 1] | isCrease[at + 2]) return Touch.crease;
        const cosine =
          normals[at] * normals[first] + normals[at + 1] * normals[first + 1] + normals[at + 2] * normals[first + 2];
        if (cosine < FLAT_COSINE) touch = Touch.curved;
      }
      return touch;
    }

    function locate(leaf: number, node: number): void {
      if (parents[node] !== focus) near.focusOn(grownBoxOf((focus = parents[node])));
      const count = (counts[leaf] = near.list(grownBoxOf(node)));
      if (count === 0) {
        place[node] = placeOf(node, placeBox(grid, boxes, 6 * node, box));
        return;
      }
      touched[leaf] = touchOf(near.found, count);
      const at = listed.extend(count);
      for (let index = 0; index < count; index++) listed.values[at + index] = near.found[index];
    }

    return (begin, end) => {
      let hasCutCells = false;
      for (let leaf = begin; leaf < end; leaf++) {
        if (place[nodes[leaf]] === Place.unknown) locate(leaf, nodes[leaf]);
        if (counts[leaf] > 0) hasCutCells = true;
      }
      return hasCutCells;
    };
  },
};
