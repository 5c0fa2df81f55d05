// This file finds the features of the wall, and the cell sizes that its triangles ask for.
import {
  BentEdge,
  BvhNode,
  CurvedEdge,
  Triangle,
  TriangleWork,
  Vertex,
  VertexWork,
} from '../../../components/surface.js';
import { columnsOf } from '../../../components/table.js';
import { EdgeBvhNode, RefinedEdge } from '../../../components/tree.js';
import { integersOf } from '../../../kernels/basic/lists.js';
import { compiled, lesser, type int } from '../../../kernels/basic/subset.js';
import type { Vector } from '../../../kernels/basic/vector.js';
import { buildBvh, type Bvh } from '../../../kernels/geometry/bvh.js';
import { completeFeatures, FEATURE_EDGE, SOFT_EDGE, type Features } from '../../../kernels/surface/features.js';
import { modelSlivers } from '../../../kernels/surface/slivers.js';
import {
  sizesForSmallParts,
  type SmallParts,
  type SmallPartSizes,
  type ThinTriangle,
} from '../../../kernels/surface/small-parts.js';
import { nextHalfedge, triangleOf, type LooseSurface } from '../../../kernels/surface/triangles.js';
import type { World } from '../../system.js';
import { discard } from '../../tables.js';
import {
  findSlivers,
  loadedFeatures,
  loadedWall,
  markWallEdges,
  sizeByCurvature,
  sumWallBends,
  type WallFeatures,
} from '../surface/mark-features.js';

export interface WallSizes {
  /** This is the surface size of each solid. */
  readonly bySolid: readonly number[];
  /** This is each side of a cell over its size. */
  readonly shape: Vector;
  /** If it is true, curvature asks for cells of that shape, and not for cells that are long where the wall is straight. */
  readonly keepsShape?: boolean;
  readonly minSize: number;
  /** A solid is an opening if its patch is no wall. The flow meets no edge at its rim, so that is not refined. */
  readonly isOpening: readonly boolean[];
  /** A cell may be at most this share of the radius of curvature. With 0 there is no limit. */
  readonly curvature: number;
  /** Curvature refines down to this, or else to `minSize`. */
  readonly curvatureSize?: number;
  /** A cell may reach at most this far along the wall's normal (Wang & Chen 2002, II.B: disN). */
  readonly normalSize?: number;
  /** If given, thin rods and small patches get the cells that they need. */
  readonly smallParts?: SmallParts;
}

/**
 * Completes a wall whose triangles have been loaded, with its features and the cell size that each triangle asks for.
 * Returns the rods' triangles that cannot have theirs.
 */
export async function loadSurface(
  world: World,
  surface: LooseSurface,
  features: WallFeatures,
  sizes: WallSizes,
): Promise<readonly ThinTriangle[]> {
  const { bySolid, curvature, curvatureSize: minSize = sizes.minSize, smallParts } = sizes;
  world.load(Triangle.twins, surface.twins);
  world.load(Triangle.isCap, surface.isCap);
  world.load(TriangleWork.piece, surface.piece);
  world.release(Triangle.isCrease, Vertex.isCorner);
  world.write(Vertex.isCorner);
  world.write(TriangleWork.model);
  if (features.ofClosedWall) {
    await world.run(findSlivers, features.ofClosedWall.noise);
    joinWallSlivers(world);
  }
  await world.run(markWallEdges, { features, rodSizes: smallParts && bySolid });
  const { tooThin, edges, edgeBvh } = describeWall(world, features, sizes);
  if (curvature > 0 && bySolid.some((size) => size > minSize)) {
    await world.run(sumWallBends);
    await world.run(sizeByCurvature, { curvature, minSize });
    if (sizes.keepsShape) restoreShape(world, sizes.shape);
  }
  world.release(...columnsOf(TriangleWork, VertexWork));
  discard(world, BentEdge, CurvedEdge);
  setLeastSizes(world);
  world.load(RefinedEdge.vertices, edges);
  world.load(RefinedEdge.treeOrder, edgeBvh.order);
  world.load(EdgeBvhNode.bounds, edgeBvh.bounds);
  world.load(EdgeBvhNode.range, edgeBvh.range);
  return tooThin;
}

const restoreShape = compiled('restoreShape', (world: World, shape: Vector): void => {
  const cellSize = world.write(Triangle.cellSize);
  for (let at = 0; at < cellSize.length; at += 3) {
    const size = Math.min(cellSize[at] / shape[0], cellSize[at + 1] / shape[1], cellSize[at + 2] / shape[2]);
    for (let axis = 0; axis < 3; axis++) cellSize[at + axis] = size * shape[axis];
  }
});

const joinWallSlivers = compiled('joinWallSlivers', (world: World): void =>
  modelSlivers(loadedWall(world), world.write(TriangleWork.model), world.write(Triangle.normal)),
);

interface DescribedWall {
  readonly tooThin: readonly ThinTriangle[];
  readonly edges: Int32Array;
  readonly edgeBvh: Bvh;
}

/** Completes the features, and sets the sizes that do not depend on curvature. */
const describeWall = compiled(
  'describeWall',
  (world: World, { ofClosedWall }: WallFeatures, sizes: WallSizes): DescribedWall => {
    const surface = loadedWall(world);
    const { normal, area, isCrease, isCorner } = loadedFeatures(world);
    // The soft edges depend on the creases so far, so they are found in a copy in case this must be run again.
    const features: Features = { normal, area, isCrease: isCrease.slice(), isCorner };
    if (ofClosedWall)
      completeFeatures(surface, features, world.read(VertexWork.isOnStep), world.read(BentEdge.halfedge), ofClosedWall);
    const { smallParts } = sizes;
    const small: SmallPartSizes = smallParts
      ? sizesForSmallParts(surface, features, world.read(CurvedEdge.halfedge), sizes.bySolid, smallParts)
      : { sizes: new Float64Array(area.length).fill(Infinity), tooThin: [] };
    setCellSizes(world.write(Triangle.cellSize), surface, features, sizes, small.sizes);
    const edges = refinedEdges(surface, features, sizes.isOpening);
    const described: DescribedWall = { tooThin: small.tooThin, edges, edgeBvh: buildBvh(surface.xyz, edges) };
    world.write(Triangle.isCrease).set(features.isCrease);
    return described;
  },
);

function setCellSizes(
  cellSize: Float64Array,
  surface: LooseSurface,
  features: Features,
  { bySolid, shape, normalSize = Infinity }: WallSizes,
  needed: Float64Array,
): void {
  const { normal } = features;
  for (let triangle = 0; triangle < needed.length; triangle++) {
    const size = lesser(needed[triangle], bySolid[surface.solid[triangle]]);
    for (let axis = 0, at = 3 * triangle; axis < 3; axis++, at++) {
      const side = size * shape[axis];
      cellSize[at] = normalSize < side ? Math.min(side, normalSize / Math.abs(normal[at])) : side;
    }
  }
}

const setLeastSizes = compiled('setLeastSizes', (world: World): void => {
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
});

/**
 * Returns the feature edges, apart from the perimeters of holes and openings. It adds the apexes, which are the corners that only
 * soft edges lead to.
 */
function refinedEdges(
  { triangles, twins, solid, isCap }: LooseSurface,
  { isCrease, isCorner }: Features,
  isOpening: readonly boolean[],
): Int32Array {
  const edges: int[] = [];
  const corners: int[] = [];
  const softEdges = new Int32Array(isCorner.length);
  for (let halfedge = 0; halfedge < twins.length; halfedge++) {
    if (!isCrease[halfedge] || isCap[triangleOf(halfedge)] || isCap[triangleOf(twins[halfedge])]) continue;
    if (isOpening[solid[triangleOf(halfedge)]] || isOpening[solid[triangleOf(twins[halfedge])]]) continue;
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
