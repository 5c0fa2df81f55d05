import { Point, SMOOTH } from '../../../components/mesh.js';
import { Triangle, Vertex } from '../../../components/surface.js';
import { HasCutCells } from '../../../components/tags.js';
import { Crossing, GridPoint, Leaf, LeafTriangle } from '../../../components/tree.js';
import { crossingCoordinate, lineMeetsTriangle, sideOfTriangle } from '../../../kernels/geometry/predicates.js';
import type { System } from '../../system.js';
import { NEW_POINTS, pointAppender } from '../../views.js';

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
    const addPoint = pointAppender(access);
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
        addPoint(crossing, SMOOTH, -1);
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
