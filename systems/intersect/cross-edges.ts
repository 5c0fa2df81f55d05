import { Point, SMOOTH } from '../../components/mesh.js';
import { SURFACE, Triangle } from '../../components/surface.js';
import { Crossing, GridPoint, Leaf, Node, Place, Touch } from '../../components/tree.js';
import { trianglesNear } from '../../kernels/geometry/bvh.js';
import { placeBox, type Grid } from '../../kernels/geometry/grid.js';
import { crossingCoordinate, lineMeetsTriangle, sideOfTriangle } from '../../kernels/geometry/predicates.js';
import type { System } from '../system.js';
import { NEW_POINTS, pointAppender, surfaceQueries } from '../views.js';

interface Hit {
  readonly coordinate: number;
  readonly triangle: number;
  readonly step: number;
}

/** Finds, once for each grid edge, where it passes through the surface (Jeong & Seo 2020, IV.1). */
export const crossEdges: System<Grid> = {
  module: import.meta.url,
  name: 'crossEdges',
  over: Leaf,
  reads: [...SURFACE, Node.box, Node.place, Leaf.node, Leaf.firstPoint, Leaf.pointCount, GridPoint.next, Point.position],
  writes: [Leaf.touched, GridPoint.crossingCount],
  appends: [Crossing.triangle, Crossing.step, ...NEW_POINTS],
  prepare(access, grid) {
    const [boxes, place, nodes] = [access.read(Node.box), access.read(Node.place), access.read(Leaf.node)];
    const [firstPoint, pointCount, next] = [access.read(Leaf.firstPoint), access.read(Leaf.pointCount), access.read(GridPoint.next)];
    const [position, touched, crossingCount] = [access.read(Point.position), access.write(Leaf.touched), access.write(GridPoint.crossingCount)];
    const [crossedTriangles, steps, addPoint] = [access.append(Crossing.triangle), access.append(Crossing.step), pointAppender(access)];
    const surface = surfaceQueries(access);
    const { xyz, triangles } = surface;
    const [box, crossing] = [new Float64Array(6), new Float64Array(3)];
    const margin = 1e-12 * Math.max(...grid.size);
    const near: number[] = [];
    const isCrease = access.read(Triangle.isCrease);
    const hasCrease = (triangle: number): boolean => isCrease[3 * triangle] + isCrease[3 * triangle + 1] + isCrease[3 * triangle + 2] > 0;

    function hitsOn(from: number, to: number, axis: number): Hit[] {
      const u = position[from + ((axis + 1) % 3)], v = position[from + ((axis + 2) % 3)];
      const hits: Hit[] = [];
      for (const triangle of near) {
        const a = 3 * triangles[3 * triangle], b = 3 * triangles[3 * triangle + 1], c = 3 * triangles[3 * triangle + 2];
        const facing = lineMeetsTriangle(xyz, a, b, c, axis, u, v);
        if (facing === 0 || sideOfTriangle(xyz, a, b, c, position[from], position[from + 1], position[from + 2]) === facing) continue;
        if (sideOfTriangle(xyz, a, b, c, position[to], position[to + 1], position[to + 2]) !== facing) continue;
        const coordinate = crossingCoordinate(xyz, a, b, c, axis, u, v);
        hits.push({ coordinate: coordinate > position[from + axis] ? Math.min(coordinate, position[to + axis]) : position[from + axis], triangle, step: -facing });
      }
      return hits.length > 1 ? hits.toSorted((p, q) => p.coordinate - q.coordinate || p.triangle - q.triangle) : hits;
    }

    function crossEdgesOf(leaf: number): void {
      for (let edge = 3 * firstPoint[leaf]; edge < 3 * (firstPoint[leaf] + pointCount[leaf]); edge++) {
        if (next[edge] === 0) continue;
        const axis = edge % 3;
        for (const { coordinate, triangle, step } of hitsOn(edge - axis, 3 * next[edge], axis)) {
          for (let part = 0; part < 3; part++) crossing[part] = part === axis ? coordinate : position[edge - axis + part];
          addPoint(crossing, SMOOTH, -1);
          crossedTriangles.push(triangle);
          steps.push(step);
          crossingCount[edge]++;
        }
      }
    }

    return (begin, end) => {
      for (let leaf = begin; leaf < end; leaf++) {
        if (place[nodes[leaf]] !== Place.unknown) continue;
        placeBox(grid, boxes, 6 * nodes[leaf], box);
        for (let index = 0; index < 6; index++) box[index] += index < 3 ? -margin : margin;
        let kept = 0;
        for (const triangle of trianglesNear(surface.bvh, box, near)) if (surface.meets(triangle, box)) near[kept++] = triangle;
        if (kept === 0) continue;
        near.length = kept;
        touched[leaf] = near.some(hasCrease) ? Touch.crease : Touch.surface;
        crossEdgesOf(leaf);
      }
    };
  },
};
