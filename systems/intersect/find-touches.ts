import { SURFACE, Triangle } from '../../components/surface.js';
import { HasCutCells } from '../../components/tags.js';
import { Leaf, LeafTriangle, Node, Place, Touch } from '../../components/tree.js';
import { trianglesNear } from '../../kernels/geometry/bvh.js';
import { placeBox } from '../../kernels/geometry/grid.js';
import type { Sizing } from '../refine/sizing.js';
import type { System } from '../system.js';
import { surfaceQueries } from '../views.js';

/** Lists the triangles that may meet each leaf, and finds which side the other leaves are on, so that the solid is never built. */
export const findTouches: System<Sizing> = {
  module: import.meta.url,
  name: 'findTouches',
  over: Leaf,
  sets: HasCutCells,
  reads: [...SURFACE, Node.box, Node.parent, Leaf.node],
  writes: [Node.place, Leaf.touched, Leaf.triangleCount],
  appends: [LeafTriangle.triangle],
  prepare(access, { grid, farWinding }) {
    const [boxes, parents, place, nodes] = [
      access.read(Node.box),
      access.read(Node.parent),
      access.write(Node.place),
      access.read(Leaf.node),
    ];
    const [touched, counts, listed] = [
      access.write(Leaf.touched),
      access.write(Leaf.triangleCount),
      access.append(LeafTriangle.triangle),
    ];
    const [surface, isCrease, box] = [surfaceQueries(access), access.read(Triangle.isCrease), new Float64Array(6)];
    const margin = 1e-12 * Math.max(...grid.size);
    // Siblings follow each other, and share their parent's search and ray.
    let parent = -1;
    let near: number[] = [];
    let placeOfCentre: number = Place.unknown;

    function grownBoxOf(node: number): Float64Array {
      placeBox(grid, boxes, 6 * node, box);
      for (let index = 0; index < 6; index++) box[index] += index < 3 ? -margin : margin;
      return box;
    }

    function touch(leaf: number): void {
      const node = nodes[leaf];
      if (parents[node] !== parent) {
        parent = parents[node];
        near = trianglesNear(surface.bvh, grownBoxOf(parent));
        placeOfCentre = Place.unknown;
      }
      grownBoxOf(node);
      for (let index = 0; index < near.length; index++) {
        if (!surface.meets(near[index], box)) continue;
        const creases = isCrease[3 * near[index]] | isCrease[3 * near[index] + 1] | isCrease[3 * near[index] + 2];
        touched[leaf] = Math.max(touched[leaf], creases ? Touch.crease : Touch.surface);
        listed.push(near[index]);
        counts[leaf]++;
      }
      if (counts[leaf] > 0) return;
      // Every child reaches its parent's centre, so all that are clear of the surface are on the same side.
      if (placeOfCentre === Place.unknown)
        placeOfCentre =
          surface.winding(box[0] + margin, box[1] + margin, box[2] + margin) + farWinding > 0
            ? Place.solid
            : Place.fluid;
      place[node] = placeOfCentre;
    }

    return (begin, end) => {
      let hasCutCells = false;
      for (let leaf = begin; leaf < end; leaf++) {
        if (place[nodes[leaf]] === Place.unknown) touch(leaf);
        if (counts[leaf] > 0) hasCutCells = true;
      }
      return hasCutCells;
    };
  },
};
