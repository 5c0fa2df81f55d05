// This file finds where the surface meets the leaves and the grid edges.
import { Point, SMOOTH } from '../../components/mesh.js';
import { SURFACE, Triangle, Vertex } from '../../components/surface.js';
import { columnsOf } from '../../components/table.js';
import { HasCutCells } from '../../components/tags.js';
import { Crossing, GridPoint, Leaf, LeafTriangle, Node, Place, Touch } from '../../components/tree.js';
import { sparsePrefixSum } from '../../kernels/basic/lists.js';
import { compiled, type int } from '../../kernels/basic/subset.js';
import { cosDegrees, greatestPart } from '../../kernels/basic/vector.js';
import { placeBox, type Grid } from '../../kernels/geometry/grid.js';
import {
  crossingCoordinate,
  isAbovePlane,
  lineMeetsTriangle,
  sideOfTriangle,
} from '../../kernels/geometry/predicates.js';
import { BoxSearch } from '../../kernels/geometry/triangle-queries.js';
import type { Access, Appender, CompiledSystem, World } from '../system.js';
import { NEW_POINTS, PointAppender, surfaceQueries } from '../views.js';
import { PlaceFinder } from './refine/place-finder.js';
import type { Sizing } from './refine/sizing.js';

export async function locateSurface(world: World, sizing: Sizing): Promise<void> {
  await world.run(findTouches, sizing);
  startTriangleRuns(world);
}

const startTriangleRuns = compiled('startTriangleRuns', (world: World): void =>
  sparsePrefixSum(world.read(Leaf.triangleCount), world.write(Leaf.firstTriangle)),
);

export async function intersect(world: World): Promise<void> {
  await world.run(crossEdges);
  world.release(...columnsOf(LeafTriangle), Leaf.firstTriangle, Leaf.triangleCount);
  startCrossingRuns(world);
}

const startCrossingRuns = compiled('startCrossingRuns', (world: World): void =>
  sparsePrefixSum(world.read(GridPoint.crossingCount), world.write(GridPoint.firstCrossing)),
);

/** A wall that turns by no more than this in a cell deviates by under 0.03 of the cell from its chord. */
const FLAT_COSINE: number = cosDegrees(12);

/**
 * Lists the triangles that may meet each leaf, and finds which side the other leaves are on, so that the solid is never
 * built.
 */
export const findTouches: CompiledSystem<Sizing> = {
  module: import.meta.url,
  name: 'findTouches',
  over: Leaf,
  sets: HasCutCells,
  reads: [...SURFACE, Node.box, Node.parent, Node.beside, Leaf.node],
  writes: [Node.place, Leaf.touched, Leaf.triangleCount],
  appends: [LeafTriangle.triangle],
  run(access, begin, end, sizing): boolean {
    const { grid } = sizing;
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
    const finder = new PlaceFinder(access, near.surface, sizing);
    let focus = -1;
    let hasCutCells = false;
    for (let leaf = begin; leaf < end; leaf++) {
      const node = nodes[leaf];
      if (place[node] !== Place.unknown) continue;
      if (parents[node] !== focus) near.focusOn(placeWithMargin(grid, boxes, (focus = parents[node]), box));
      const count = near.list(placeWithMargin(grid, boxes, node, box));
      if (count === 0) {
        place[node] = finder.placeOf(node, placeBox(grid, boxes, 6 * node, box));
        continue;
      }
      hasCutCells = true;
      counts[leaf] = count;
      touched[leaf] = touchOf(near.found, count, isCrease, normals);
      const at = listed.extend(count);
      for (let index = 0; index < count; index++) listed.values[at + index] = near.found[index];
    }
    return hasCutCells;
  },
};

/** Fills `box` with the node's, grown by more than round-off. */
function placeWithMargin(grid: Grid, boxes: Int32Array, node: int, box: Float64Array): Float64Array {
  const margin = 1e-12 * greatestPart(grid.size);
  placeBox(grid, boxes, 6 * node, box);
  for (let axis = 0; axis < 3; axis++) {
    box[axis] -= margin;
    box[axis + 3] += margin;
  }
  return box;
}

function touchOf(triangles: Int32Array, count: int, isCrease: Uint8Array, normals: Float64Array): int {
  let touch: int = Touch.flat;
  for (let index = 0, first = 3 * triangles[0]; index < count; index++) {
    const at = 3 * triangles[index];
    if (isCrease[at] | isCrease[at + 1] | isCrease[at + 2]) return Touch.crease;
    const cosine =
      normals[at] * normals[first] + normals[at + 1] * normals[first + 1] + normals[at + 2] * normals[first + 2];
    if (cosine < FLAT_COSINE) touch = Touch.curved;
  }
  return touch;
}

interface Hit {
  readonly coordinate: number;
  readonly triangle: int;
  readonly step: int;
}

const downward = (p: Hit, q: Hit): number => q.coordinate - p.coordinate || q.triangle - p.triangle;

/** Finds, once for each grid edge, where it passes through the surface (Jeong & Seo 2020, IV.1). */
export const crossEdges: CompiledSystem = {
  module: import.meta.url,
  name: 'crossEdges',
  over: Leaf,
  where: HasCutCells,
  reads: [
    Vertex.position,
    Triangle.vertices,
    Leaf.firstPoint,
    Leaf.pointCount,
    Leaf.firstTriangle,
    Leaf.triangleCount,
    LeafTriangle.triangle,
    GridPoint.next,
    Point.position,
  ],
  writes: [GridPoint.crossingCount, GridPoint.previous],
  appends: [Crossing.triangle, Crossing.step, ...NEW_POINTS],
  run(access, begin, end) {
    const firstPoint = access.read(Leaf.firstPoint);
    const pointCount = access.read(Leaf.pointCount);
    const next = access.read(GridPoint.next);
    const firstTriangle = access.read(Leaf.firstTriangle);
    const triangleCount = access.read(Leaf.triangleCount);
    const previous = access.write(GridPoint.previous);
    const crosser = new EdgeCrosser(access);
    for (let leaf = begin; leaf < end; leaf++) {
      if (triangleCount[leaf] === 0) continue;
      for (let point = firstPoint[leaf]; point < firstPoint[leaf] + pointCount[leaf]; point++) {
        for (let axis = 0; axis < 3; axis++) {
          const above = next[3 * point + axis];
          if (above === 0) continue;
          previous[3 * above + axis] = 1 + point;
          crosser.cross(3 * point, 3 * above, axis, firstTriangle[leaf], firstTriangle[leaf] + triangleCount[leaf]);
        }
      }
    }
  },
};

class EdgeCrosser {
  private readonly xyz: Float64Array;
  private readonly triangles: Int32Array;
  private readonly position: Float64Array;
  private readonly near: Int32Array;
  private readonly crossingCount: Int32Array;
  private readonly crossedTriangles: Appender<Int32Array>;
  private readonly steps: Appender<Int32Array>;
  private readonly newPoints: PointAppender;
  private readonly hits: Hit[] = [];
  private readonly crossing = new Float64Array(3);

  constructor(access: Access) {
    this.xyz = access.read(Vertex.position);
    this.triangles = access.read(Triangle.vertices);
    this.position = access.read(Point.position);
    this.near = access.read(LeafTriangle.triangle);
    this.crossingCount = access.write(GridPoint.crossingCount);
    this.crossedTriangles = access.append(Crossing.triangle);
    this.steps = access.append(Crossing.step);
    this.newPoints = new PointAppender(access);
  }

  /** Crosses an edge, whose ends are offsets into the positions, with a run of `LeafTriangle`. */
  cross(from: int, to: int, axis: int, begin: int, end: int): void {
    const { xyz, triangles, position, near, hits, crossing } = this;
    const i = axis === 2 ? 0 : axis + 1;
    const j = 3 - axis - i;
    const u = position[from + i];
    const v = position[from + j];
    for (let at = begin; at < end; at++) {
      const triangle = near[at];
      const a = 3 * triangles[3 * triangle];
      const b = 3 * triangles[3 * triangle + 1];
      const c = 3 * triangles[3 * triangle + 2];
      if (!(straddles(xyz, a + i, b + i, c + i, u) & straddles(xyz, a + j, b + j, c + j, v))) continue;
      const facing = lineMeetsTriangle(xyz, a, b, c, axis, u, v);
      if (
        facing === 0 ||
        sideOfTriangle(xyz, a, b, c, position[from], position[from + 1], position[from + 2]) === facing
      )
        continue;
      if (sideOfTriangle(xyz, a, b, c, position[to], position[to + 1], position[to + 2]) !== facing) continue;
      const coordinate = crossingCoordinate(xyz, a, b, c, axis, u, v);
      hits.push({
        coordinate:
          coordinate > position[from + axis] ? Math.min(coordinate, position[to + axis]) : position[from + axis],
        triangle,
        step: -facing,
      });
    }
    if (hits.length === 0) return;
    if (hits.length > 1) hits.sort(downward);
    this.crossingCount[from + axis] = hits.length;
    crossing[i] = u;
    crossing[j] = v;
    while (hits.length > 0) {
      const { coordinate, triangle, step } = hits.pop()!;
      crossing[axis] = coordinate;
      this.newPoints.add(crossing, SMOOTH, -1);
      this.crossedTriangles.push(triangle);
      this.steps.push(step);
    }
  }
}

/** Returns 1 if a grid plane has some of three coordinates on each side of it, and otherwise 0. */
function straddles(xyz: Float64Array, a: int, b: int, c: int, plane: number): int {
  const above =
    (isAbovePlane(xyz[a], plane) ? 1 : 0) +
    (isAbovePlane(xyz[b], plane) ? 1 : 0) +
    (isAbovePlane(xyz[c], plane) ? 1 : 0);
  return (above ^ (above >> 1)) & 1;
}
