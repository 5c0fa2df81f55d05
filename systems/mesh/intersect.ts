// This file finds where the surface meets the leaves and the grid edges.
import { Point, SMOOTH } from '../../components/mesh.js';
import { SURFACE, Triangle, Vertex } from '../../components/surface.js';
import { columnsOf } from '../../components/table.js';
import { HasCutCells } from '../../components/tags.js';
import { Crossing, GridPoint, Leaf, LeafTriangle, Node, Place, Touch } from '../../components/tree.js';
import { sparsePrefixSum } from '../../kernels/basic/lists.js';
import { cosDegrees } from '../../kernels/basic/vector.js';
import { placeBox } from '../../kernels/geometry/grid.js';
import { crossingCoordinate, lineMeetsTriangle, sideOfTriangle } from '../../kernels/geometry/predicates.js';
import { BoxSearch } from '../../kernels/geometry/triangle-queries.js';
import type { System, World } from '../system.js';
import { NEW_POINTS, PointAppender, surfaceQueries } from '../views.js';
import { placeFinder } from './refine/mark-sizes.js';
import type { Sizing } from './refine/sizing.js';

export async function locateSurface(world: World, sizing: Sizing): Promise<void> {
  await world.run(findTouches, sizing);
  sparsePrefixSum(world.read(Leaf.triangleCount), world.write(Leaf.firstTriangle));
}

export async function intersect(world: World): Promise<void> {
  await world.run(crossEdges);
  world.release(...columnsOf(LeafTriangle), Leaf.firstTriangle, Leaf.triangleCount);
  sparsePrefixSum(world.read(GridPoint.crossingCount), world.write(GridPoint.firstCrossing));
}

/** A wall that turns by no more than this in a cell deviates by under 0.03 of the cell from its chord. */
const FLAT_COSINE = cosDegrees(12);

/**
 * Lists the triangles that may meet each leaf, and finds which side the other leaves are on, so that the solid is never
 * built.
 */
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

interface Hit {
  readonly coordinate: number;
  readonly triangle: number;
  readonly step: number;
}

const upward = (p: Hit, q: Hit): number => p.coordinate - q.coordinate || p.triangle - q.triangle;

/** Finds, once for each grid edge, where it passes through the surface (Jeong & Seo 2020, IV.1). */
export const crossEdges: System = {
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
  prepare(access) {
    const xyz = access.read(Vertex.position);
    const triangles = access.read(Triangle.vertices);
    const position = access.read(Point.position);
    const firstPoint = access.read(Leaf.firstPoint);
    const pointCount = access.read(Leaf.pointCount);
    const next = access.read(GridPoint.next);
    const firstTriangle = access.read(Leaf.firstTriangle);
    const triangleCount = access.read(Leaf.triangleCount);
    const near = access.read(LeafTriangle.triangle);
    const crossingCount = access.write(GridPoint.crossingCount);
    const crossedTriangles = access.append(Crossing.triangle);
    const steps = access.append(Crossing.step);
    const previous = access.write(GridPoint.previous);
    const newPoints = new PointAppender(access);
    const crossing = new Float64Array(3);

    function cross(leaf: number, edge: number): void {
      const axis = edge % 3;
      const from = edge - axis;
      const to = 3 * next[edge];
      const u = position[from + ((axis + 1) % 3)];
      const v = position[from + ((axis + 2) % 3)];
      previous[to + axis] = 1 + from / 3;
      const hits: Hit[] = [];
      for (let at = firstTriangle[leaf]; at < firstTriangle[leaf] + triangleCount[leaf]; at++) {
        const triangle = near[at];
        const a = 3 * triangles[3 * triangle];
        const b = 3 * triangles[3 * triangle + 1];
        const c = 3 * triangles[3 * triangle + 2];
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
      if (hits.length > 1) hits.sort(upward);
      crossingCount[edge] = hits.length;
      for (let index = 0; index < hits.length; index++) {
        for (let part = 0; part < 3; part++)
          crossing[part] = part === axis ? hits[index].coordinate : position[from + part];
        newPoints.add(crossing, SMOOTH, -1);
        crossedTriangles.push(hits[index].triangle);
        steps.push(hits[index].step);
      }
    }

    return (begin, end) => {
      for (let leaf = begin; leaf < end; leaf++) {
        if (triangleCount[leaf] === 0) continue;
        for (let edge = 3 * firstPoint[leaf]; edge < 3 * (firstPoint[leaf] + pointCount[leaf]); edge++)
          if (next[edge] !== 0) cross(leaf, edge);
      }
    };
  },
};
