// These systems find the wall's sharp edges and its curvature, on all threads.
import { BentEdge, CurvedEdge, Triangle, TriangleWork, Vertex, VertexWork } from '../../../components/surface.js';
import { greater, lesser } from '../../../kernels/basic/subset.js';
import { findCurvatures, sumBends } from '../../../kernels/surface/curvature.js';
import { isBent } from '../../../kernels/surface/facets.js';
import { markSharpEdges, type Features, type FeatureSettings } from '../../../kernels/surface/features.js';
import { markLooseEdges } from '../../../kernels/surface/loose.js';
import { mayBeOnRod } from '../../../kernels/surface/rods.js';
import { isSliver } from '../../../kernels/surface/slivers.js';
import { triangleOf, type LooseSurface } from '../../../kernels/surface/triangles.js';
import type { CompiledSystem, Reader } from '../../system.js';
import { indexedWall } from './load-triangles.js';

/** A closed wall has all its features found. A loose one has only its edges that are sharper than `angle`. */
export interface WallFeatures {
  readonly angle: number;
  readonly ofClosedWall?: FeatureSettings;
}

const WALL = [Vertex.position, Triangle.vertices, Triangle.solid, TriangleWork.piece, Triangle.isCap, Triangle.twins];
const MEASURES = [Triangle.normal, TriangleWork.area, Vertex.isCorner];

export const loadedWall = (world: Reader): LooseSurface => ({
  xyz: world.read(Vertex.position),
  triangles: world.read(Triangle.vertices),
  solid: world.read(Triangle.solid),
  piece: world.read(TriangleWork.piece),
  isCap: world.read(Triangle.isCap),
  twins: world.read(Triangle.twins),
});

export const loadedFeatures = (world: Reader): Features => ({
  normal: world.read(Triangle.normal),
  area: world.read(TriangleWork.area),
  isCrease: world.read(Triangle.isCrease),
  isCorner: world.read(Vertex.isCorner),
});

/** The system's setting is the height under which a triangle is a sliver. */
export const findSlivers: CompiledSystem<number> = {
  module: import.meta.url,
  name: 'findSlivers',
  over: Triangle,
  reads: [Vertex.position, Triangle.vertices, TriangleWork.area],
  writes: [TriangleWork.model],
  fills: [TriangleWork.model],
  run(access, begin, end, noise) {
    const wall = indexedWall(access);
    const area = access.read(TriangleWork.area);
    const model = access.write(TriangleWork.model);
    for (let triangle = begin; triangle < end; triangle++)
      model[triangle] = isSliver(wall, triangle, area[triangle], noise) ? -1 : triangle;
  },
};

interface EdgeSearch {
  readonly features: WallFeatures;
  /** If given, rods are sought that are thinner than these sizes of their solids. */
  readonly rodSizes?: readonly number[];
}

/** Marks the sharp edges, and lists those that the serial searches for facets and rods start from. */
export const markWallEdges: CompiledSystem<EdgeSearch> = {
  module: import.meta.url,
  name: 'markWallEdges',
  over: Triangle,
  chunkSize: 8192,
  reads: [...WALL, ...MEASURES, TriangleWork.model],
  writes: [Triangle.isCrease, VertexWork.isOnStep],
  appends: [BentEdge.halfedge, CurvedEdge.halfedge],
  run(access, begin, end, { features: { angle, ofClosedWall }, rodSizes }) {
    const wall = loadedWall(access);
    const features = loadedFeatures(access);
    if (ofClosedWall)
      markSharpEdges(
        wall,
        features,
        access.read(TriangleWork.model),
        access.write(VertexWork.isOnStep),
        ofClosedWall,
        begin,
        end,
      );
    else markLooseEdges(wall, features, angle, begin, end);
    const bent = access.append(BentEdge.halfedge);
    const curved = access.append(CurvedEdge.halfedge);
    for (let halfedge = 3 * begin; ofClosedWall && halfedge < 3 * end; halfedge++) {
      if (halfedge > wall.twins[halfedge]) continue;
      if (isBent(wall, features.normal, halfedge)) bent.push(halfedge);
      if (rodSizes && mayBeOnRod(wall, features, halfedge, rodSizes[wall.solid[triangleOf(halfedge)]]))
        curved.push(halfedge);
    }
  },
};

export const sumWallBends: CompiledSystem = {
  module: import.meta.url,
  name: 'sumWallBends',
  over: Triangle,
  reads: [...WALL, ...MEASURES, Triangle.isCrease],
  writes: [TriangleWork.bending],
  fills: [TriangleWork.bending],
  run(access, begin, end) {
    sumBends(loadedWall(access), loadedFeatures(access), access.write(TriangleWork.bending), begin, end);
  },
};

/** Lowers the cell sizes to `curvature` times the radius of curvature, but not below `minSize`. */
export const sizeByCurvature: CompiledSystem<{ readonly curvature: number; readonly minSize: number }> = {
  module: import.meta.url,
  name: 'sizeByCurvature',
  over: Triangle,
  reads: [...WALL, Triangle.isCrease, TriangleWork.bending],
  writes: [Triangle.cellSize],
  run(access, begin, end, { curvature, minSize }) {
    const wall = loadedWall(access);
    const isCrease = access.read(Triangle.isCrease);
    const sums = access.read(TriangleWork.bending);
    const cellSize = access.write(Triangle.cellSize);
    const curvatures = new Float64Array(3);
    for (let triangle = begin; triangle < end; triangle++) {
      findCurvatures(wall, isCrease, sums, triangle, curvatures);
      for (let axis = 0, at = 3 * triangle; axis < 3; axis++, at++)
        if (curvatures[axis] > 0) cellSize[at] = lesser(greater(minSize, curvature / curvatures[axis]), cellSize[at]);
    }
  },
};
