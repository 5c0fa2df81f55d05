// This file loads the wall's triangles, and finds the cell sizes that they ask for.
import { BvhNode, Triangle, Vertex } from '../../../components/surface.js';
import { EdgeBvhNode, RefinedEdge } from '../../../components/tree.js';
import { integersOf } from '../../../kernels/basic/lists.js';
import { compiled, greater, lesser, type int } from '../../../kernels/basic/subset.js';
import { buildBvh, type Bvh } from '../../../kernels/geometry/bvh.js';
import { curvatureByAxis } from '../../../kernels/surface/curvature.js';
import {
  FEATURE_EDGE,
  findFeatures,
  SOFT_EDGE,
  type Features,
  type FeatureSettings,
} from '../../../kernels/surface/features.js';
import { looseFeatures } from '../../../kernels/surface/loose.js';
import {
  sizesForSmallParts,
  type SmallParts,
  type SmallPartSizes,
  type ThinTriangle,
} from '../../../kernels/surface/small-parts.js';
import { nextHalfedge, triangleOf, type LooseSurface, type Triangles } from '../../../kernels/surface/triangles.js';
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

/** Puts into the world what a search of the triangles needs, apart from their normals. */
export function loadTriangles(world: World, surface: Triangles, bvh: Bvh): void {
  world.load(Vertex.position, surface.xyz);
  world.load(Triangle.vertices, surface.triangles);
  world.load(Triangle.solid, surface.solid);
  world.load(Triangle.treeOrder, bvh.order);
  world.load(BvhNode.bounds, bvh.bounds);
  world.load(BvhNode.range, bvh.range);
}

/** A closed wall has all its features found. A loose one has only its edges that are sharper than `angle`. */
export interface WallFeatures {
  readonly angle: number;
  readonly ofClosedWall?: FeatureSettings;
}

/**
 * Puts the wall into the world, with its features and the cell size that each triangle asks for. Returns the rods'
 * triangles that cannot have theirs.
 */
export function loadSurface(
  world: World,
  surface: LooseSurface,
  features: WallFeatures,
  sizes: WallSizes,
  bvh: Bvh = buildBvh(surface.xyz, surface.triangles),
): readonly ThinTriangle[] {
  loadTriangles(world, surface, bvh);
  world.load(Triangle.twins, surface.twins);
  world.load(Triangle.isCap, surface.isCap);
  const { tooThin, edges, edgeBvh } = describeWall(world, surface.piece, features, sizes);
  world.load(RefinedEdge.vertices, edges);
  world.load(RefinedEdge.treeOrder, edgeBvh.order);
  world.load(EdgeBvhNode.bounds, edgeBvh.bounds);
  world.load(EdgeBvhNode.range, edgeBvh.range);
  return tooThin;
}

interface DescribedWall {
  readonly tooThin: readonly ThinTriangle[];
  readonly edges: Int32Array;
  readonly edgeBvh: Bvh;
}

/** Writes the columns of the features and the sizes. */
const describeWall = compiled(
  'describeWall',
  (world: World, piece: Int32Array, { angle, ofClosedWall }: WallFeatures, sizes: WallSizes): DescribedWall => {
    const surface: LooseSurface = {
      xyz: world.read(Vertex.position),
      triangles: world.read(Triangle.vertices),
      solid: world.read(Triangle.solid),
      piece,
      isCap: world.read(Triangle.isCap),
      twins: world.read(Triangle.twins),
    };
    const features = ofClosedWall ? findFeatures(surface, ofClosedWall) : looseFeatures(surface, angle);
    world.write(Vertex.isCorner).set(features.isCorner);
    world.write(Triangle.normal).set(features.normal);
    world.write(Triangle.isCrease).set(features.isCrease);
    const { smallParts } = sizes;
    const small: SmallPartSizes = smallParts
      ? sizesForSmallParts(surface, features, sizes.bySolid, smallParts)
      : { sizes: new Float64Array(piece.length).fill(Infinity), tooThin: [] };
    setCellSizes(world.write(Triangle.cellSize), surface, features, sizes, small.sizes);
    setLeastSizes(world);
    const edges = refinedEdges(surface, features);
    return { tooThin: small.tooThin, edges, edgeBvh: buildBvh(surface.xyz, edges) };
  },
);

function setCellSizes(
  cellSize: Float64Array,
  surface: LooseSurface,
  features: Features,
  { bySolid, minSize, curvature, normalSize = Infinity }: WallSizes,
  needed: Float64Array,
): void {
  const { normal } = features;
  for (let triangle = 0; triangle < needed.length; triangle++) {
    const size = lesser(needed[triangle], bySolid[surface.solid[triangle]]);
    for (let at = 3 * triangle; at < 3 * triangle + 3; at++)
      cellSize[at] = normalSize < size ? Math.min(size, normalSize / Math.abs(normal[at])) : size;
  }
  let mayRefine = false;
  for (const size of bySolid) if (curvature > 0 && size > minSize) mayRefine = true;
  if (!mayRefine) return;
  const curvatures = curvatureByAxis(surface, features);
  for (let at = 0; at < cellSize.length; at++)
    if (curvatures[at] > 0) cellSize[at] = lesser(greater(minSize, curvature / curvatures[at]), cellSize[at]);
}

function setLeastSizes(world: World): void {
  const range = world.read(BvhNode.range);
  const order = world.read(Triangle.treeOrder);
  const cellSize = world.read(Triangle.cellSize);
  const least = world.write(BvhNode.cellSize);
  for (let node = (range.length >> 1) - 1; node >= 0; node--) {
    const first = range[2 * node];
    const end = range[2 * node + 1];
    for (let axis = 0; axis < 3; axis++) {
      let size = end === 0 && first > 0 ? lesser(least[3 * first + axis], least[3 * first + 3 + axis]) : Infinity;
      for (let at = first; at < end; at++) size = lesser(size, cellSize[3 * order[at] + axis]);
      least[3 * node + axis] = size;
    }
  }
}

/**
 * Returns the feature edges, apart from the perimeters of holes. It adds the apexes, which are the corners that only
 * soft edges lead to.
 */
function refinedEdges({ triangles, twins, isCap }: LooseSurface, { isCrease, isCorner }: Features): Int32Array {
  const edges: int[] = [];
  const corners: int[] = [];
  const softEdges = new Int32Array(isCorner.length);
  for (let halfedge = 0; halfedge < twins.length; halfedge++) {
    if (!isCrease[halfedge] || isCap[triangleOf(halfedge)] || isCap[triangleOf(twins[halfedge])]) continue;
    const from = triangles[halfedge];
    if (isCrease[halfedge] === FEATURE_EDGE && halfedge < twins[halfedge])
      addSegment(edges, from, triangles[nextHalfedge(halfedge)]);
    if (isCrease[halfedge] !== SOFT_EDGE || !isCorner[from]) continue;
    if (softEdges[from] === 0) corners.push(from);
    softEdges[from]++;
  }
  for (const vertex of corners) if (softEdges[vertex] >= 3) addSegment(edges, vertex, vertex);
  return integersOf(edges);
}

/** A segment is a triangle with a repeated corner. */
function addSegment(edges: int[], from: int, to: int): void {
  edges.push(from);
  edges.push(to);
  edges.push(to);
}
