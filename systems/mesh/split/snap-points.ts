// This file snaps grid points to a flat wall nearby, so that the cut leaves no short edges there.
import { Face, FacePoint, Point } from '../../../components/mesh.js';
import { Triangle } from '../../../components/surface.js';
import { GridPoint, Leaf, Touch } from '../../../components/tree.js';
import { lesser, type int } from '../../../kernels/basic/subset.js';
import { cosDegrees } from '../../../kernels/basic/vector.js';
import type { Access, CompiledSystem } from '../../system.js';
import { crossedGrid, PERIMETER_COLUMNS, type CrossedGrid } from './perimeter.js';

/** Marks the grid points that may not be snapped. Edges there are collapsed later, one by one and with checks. */
export const pinPoints: CompiledSystem = {
  module: import.meta.url,
  name: 'pinPoints',
  over: Face,
  chunkSize: 65536,
  reads: [Face.start, Face.size, Face.owner, Face.neighbour, FacePoint.point, Leaf.touched],
  writes: [GridPoint.isPinned],
  run(access, begin, end) {
    const start = access.read(Face.start);
    const size = access.read(Face.size);
    const owner = access.read(Face.owner);
    const neighbour = access.read(Face.neighbour);
    const points = access.read(FacePoint.point);
    const touched = access.read(Leaf.touched);
    const isPinned = access.write(GridPoint.isPinned);
    for (let face = begin; face < end; face++) {
      if (neighbour[face] >= 0 && touched[owner[face]] <= Touch.flat && touched[neighbour[face]] <= Touch.flat)
        continue;
      for (let at = start[face]; at < start[face] + size[face]; at++) isPinned[points[at]] = 1;
    }
  },
};

/** At a third of a cell no shorter edge is left: neither beside a grid point, nor between two crossings. */
const SNAP_SHARE: number = 1 / 3;
/** Crossings whose normals differ by more are on different walls, such as the two sides of a plate. */
const SAME_WALL_COSINE: number = cosDegrees(25);

/**
 * Where the wall is flat, makes one point of a grid point and the crossings close to it: the nearest crossing.
 * This is the edge collapse of Jeong & Seo 2020, V.2, done before the short edges are built.
 */
export const snapPoints: CompiledSystem = {
  module: import.meta.url,
  name: 'snapPoints',
  over: GridPoint,
  chunkSize: 16384,
  reads: [...PERIMETER_COLUMNS, Triangle.normal, GridPoint.next, GridPoint.previous, GridPoint.isPinned],
  writes: [Point.standIn],
  run(access, begin, end) {
    const previous = access.read(GridPoint.previous);
    const crossingCount = access.read(GridPoint.crossingCount);
    const isPinned = access.read(GridPoint.isPinned);
    const snapper = new Snapper(access);
    for (let point = begin; point < end; point++) {
      let crossed = 0;
      for (let edge = 3 * point, axis = 0; axis < 3; axis++)
        crossed |=
          crossingCount[edge + axis] | (previous[edge + axis] && crossingCount[3 * previous[edge + axis] - 3 + axis]);
      if (crossed !== 0 && !isPinned[point]) snapper.snap(point);
    }
  },
};

class Snapper {
  private readonly grid: CrossedGrid;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private readonly normals: Float64Array;
  private readonly standIn: Int32Array;
  private readonly crossings = new Int32Array(6);
  private readonly distances = new Float64Array(6);

  constructor(access: Access) {
    this.grid = crossedGrid(access);
    this.next = access.read(GridPoint.next);
    this.previous = access.read(GridPoint.previous);
    this.normals = access.read(Triangle.normal);
    this.standIn = access.write(Point.standIn);
  }

  snap(point: int): void {
    const { next, previous, standIn, crossings, distances } = this;
    const { position, winding, firstCrossing, crossingCount, gridPoints } = this.grid;
    let count = 0;
    let nearest = 0;
    let shortestEdge = Infinity;
    for (let side = 0; side < 6; side++) {
      const axis = side >> 1;
      const other = side & 1 ? next[3 * point + axis] || -1 : previous[3 * point + axis] - 1;
      if (other < 0) continue;
      const edge = 3 * (side & 1 ? point : other) + axis;
      shortestEdge = lesser(shortestEdge, Math.abs(position[3 * other + axis] - position[3 * point + axis]));
      if (crossingCount[edge] === 0) continue;
      crossings[count] = firstCrossing[edge];
      if (
        crossingCount[edge] > 1 ||
        winding[point] > 0 === winding[other] > 0 ||
        !this.isSameWall(crossings[0], crossings[count])
      )
        return;
      distances[count] = Math.abs(position[3 * (gridPoints + crossings[count]) + axis] - position[3 * point + axis]);
      if (distances[count] < distances[nearest]) nearest = count;
      count++;
    }
    for (let index = 0; index < count; index++) {
      if (distances[index] >= SNAP_SHARE * shortestEdge) continue;
      // No other grid point is this close to the crossing, so none writes here.
      standIn[point] = standIn[gridPoints + crossings[index]] = gridPoints + crossings[nearest];
    }
  }

  private isSameWall(first: int, second: int): boolean {
    const { normals } = this;
    const a = 3 * this.grid.crossedTriangle[first];
    const b = 3 * this.grid.crossedTriangle[second];
    return (
      normals[a] * normals[b] + normals[a + 1] * normals[b + 1] + normals[a + 2] * normals[b + 2] > SAME_WALL_COSINE
    );
  }
}
