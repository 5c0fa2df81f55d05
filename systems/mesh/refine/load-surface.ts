// This file loads the wall's triangles, and finds the cell sizes that they ask for.
import { BvhNode, Triangle, Vertex } from '../../../components/surface.js';
import { EdgeBvhNode, RefinedEdge } from '../../../components/tree.js';
import { buildBvh, type Bvh } from '../../../kernels/geometry/bvh.js';
import { curvatureByAxis } from '../../../kernels/surface/curvature.js';
import { FEATURE_EDGE, SOFT_EDGE, type Features } from '../../../kernels/surface/features.js';
import { sizesForSmallParts, type SmallParts, type SmallPartSizes } from '../../../kernels/surface/small-parts.js';
import type { ClosedSurface } from '../../../kernels/surface/solids.js';
import { nextHalfedge, triangleOf } from '../../../kernels/surface/triangles.js';
import type { World } from '../../system.js';

export interface WallSizes {
  /** This is the surface size of each solid. */
  readonly bySolid: readonly number[];
  readonly minSize: number;
  /** A cell may be at most this share of the radius of curvature. With 0 there is no limit. */
  readonly curvature: number;
  /** A cell may reach at most this far along the wall's normal (Wang & Chen 2002, II.B: disN). */
  readonly normalSize?: number;
  /** If given, thin rods and small patches get the cells that they need. */
  readonly smallParts?: SmallParts;
}

/**
 * Puts the wall into the world, with the cell size that each triangle asks for. Returns the rods' triangles that cannot
 * have theirs.
 */
export function loadSurface(
  world: World,
  surface: ClosedSurface,
  features: Features,
  sizes: WallSizes,
  bvh: Bvh = buildBvh(surface.xyz, surface.triangles),
): SmallPartSizes['tooThin'] {
  const small = sizes.smallParts && sizesForSmallParts(surface, features, sizes.bySolid, sizes.smallParts);
  const cellSize = cellSizes(surface, features, sizes, small?.sizes);
  world.load(Vertex.position, surface.xyz);
  world.load(Vertex.isCorner, features.isCorner);
  world.load(Triangle.vertices, surface.triangles);
  world.load(Triangle.twins, surface.twins);
  world.load(Triangle.solid, surface.solid);
  world.load(Triangle.isCap, surface.isCap);
  world.load(Triangle.normal, features.normal);
  world.load(Triangle.isCrease, features.isCrease);
  world.load(Triangle.cellSize, cellSize);
  world.load(Triangle.treeOrder, bvh.order);
  world.load(BvhNode.bounds, bvh.bounds);
  world.load(BvhNode.range, bvh.range);
  world.load(BvhNode.cellSize, leastSizes(bvh, cellSize));

  const edges = refinedEdges(surface, features);
  const edgeBvh = buildBvh(surface.xyz, edges);
  world.load(RefinedEdge.vertices, edges);
  world.load(RefinedEdge.treeOrder, edgeBvh.order);
  world.load(EdgeBvhNode.bounds, edgeBvh.bounds);
  world.load(EdgeBvhNode.range, edgeBvh.range);
  return small?.tooThin ?? [];
}

function cellSizes(
  surface: ClosedSurface,
  features: Features,
  { bySolid, minSize, curvature, normalSize = Infinity }: WallSizes,
  needed?: Float64Array,
): Float64Array {
  const mayRefine = curvature > 0 && bySolid.some((size) => size > minSize);
  const sizes = mayRefine ? curvatureByAxis(surface, features) : new Float64Array(surface.triangles.length);
  for (let at = 0; at < sizes.length; at++) {
    sizes[at] = Math.min(
      needed ? needed[triangleOf(at)] : Infinity,
      bySolid[surface.solid[triangleOf(at)]],
      normalSize / Math.abs(features.normal[at]),
      sizes[at] > 0 ? Math.max(minSize, curvature / sizes[at]) : Infinity,
    );
  }
  return sizes;
}

function leastSizes({ range, order }: Bvh, cellSize: Float64Array): Float64Array {
  const least = new Float64Array((3 * range.length) / 2);
  for (let node = range.length / 2 - 1; node >= 0; node--) {
    const first = range[2 * node];
    const end = range[2 * node + 1];
    for (let axis = 0; axis < 3; axis++) {
      let size = end === 0 && first > 0 ? Math.min(least[3 * first + axis], least[3 * first + 3 + axis]) : Infinity;
      for (let at = first; at < end; at++) size = Math.min(size, cellSize[3 * order[at] + axis]);
      least[3 * node + axis] = size;
    }
  }
  return least;
}

/**
 * Returns the feature edges, apart from the perimeters of holes. It adds the apexes, which are the corners that only
 * soft edges lead to.
 */
function refinedEdges({ triangles, twins, isCap }: ClosedSurface, { isCrease, isCorner }: Features): Int32Array {
  const edges: number[] = [];
  const softEdges = new Map<number, number>();
  for (let halfedge = 0; halfedge < twins.length; halfedge++) {
    if (!isCrease[halfedge] || isCap[triangleOf(halfedge)] || isCap[triangleOf(twins[halfedge])]) continue;
    const from = triangles[halfedge];
    const to = triangles[nextHalfedge(halfedge)];
    if (isCrease[halfedge] === FEATURE_EDGE && halfedge < twins[halfedge]) edges.push(from, to, to);
    if (isCrease[halfedge] === SOFT_EDGE && isCorner[from]) softEdges.set(from, (softEdges.get(from) ?? 0) + 1);
  }
  for (const [vertex, count] of softEdges) if (count >= 3) edges.push(vertex, vertex, vertex);
  return Int32Array.from(edges);
}
