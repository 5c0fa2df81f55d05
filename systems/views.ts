// This file presents groups of columns in the forms that the kernels take.
import { Cell, CellFace, Face, FacePoint, Point } from '../components/mesh.js';
import { BvhNode, Triangle, Vertex } from '../components/surface.js';
import type { Column } from '../components/table.js';
import { Node } from '../components/tree.js';
import { compiled, placeOfId, type int } from '../kernels/basic/subset.js';
import type { Vector } from '../kernels/basic/vector.js';
import type { Bvh } from '../kernels/geometry/bvh.js';
import { TreeSearch, type Grid } from '../kernels/geometry/grid.js';
import { AREA, MeasuredFaces } from '../kernels/geometry/measured-faces.js';
import type { Loop } from '../kernels/geometry/polygon.js';
import type { PolyhedralMesh } from '../kernels/geometry/polyhedra.js';
import { TriangleQueries } from '../kernels/geometry/triangle-queries.js';
import type { Access, Appender, Reader } from './system.js';

export const TREE: readonly Column[] = [Node.box, Node.parent, Node.firstChild, Node.split];

export function treeSearch(world: Reader, grid: Grid): TreeSearch {
  return new TreeSearch(
    world.read(Node.box),
    world.read(Node.parent),
    world.read(Node.firstChild),
    world.read(Node.split),
    grid.units,
  );
}

export function surfaceQueries(world: Reader): TriangleQueries {
  const bvh: Bvh = {
    bounds: world.read(BvhNode.bounds),
    range: world.read(BvhNode.range),
    order: world.read(Triangle.treeOrder),
  };
  return new TriangleQueries(world.read(Vertex.position), world.read(Triangle.vertices), bvh);
}

export function meshView(world: Reader): PolyhedralMesh {
  return {
    position: world.read(Point.position),
    faceStart: world.read(Face.start),
    faceSize: world.read(Face.size),
    facePoint: world.read(FacePoint.point),
    owner: world.read(Face.owner),
    neighbour: world.read(Face.neighbour),
    cellStart: world.read(Cell.start),
    cellSize: world.read(Cell.size),
    cellFace: world.read(CellFace.face),
  };
}

export function listAt(values: Int32Array, start: int, size: int): int[] {
  const list: int[] = [];
  for (let at = start; at < start + size; at++) list.push(values[at]);
  return list;
}

export const loopOf = (mesh: PolyhedralMesh, face: int): Loop =>
  listAt(mesh.facePoint, mesh.faceStart[face], mesh.faceSize[face]);
export const facesOf = (mesh: PolyhedralMesh, cell: int): int[] =>
  listAt(mesh.cellFace, mesh.cellStart[cell], mesh.cellSize[cell]);

export function hasPoint({ faceStart, faceSize, facePoint }: PolyhedralMesh, face: int, point: int): boolean {
  const end = faceStart[face] + faceSize[face];
  return placeOfId(facePoint, faceStart[face], end, point) < end;
}

/** Returns the face's points, counter-clockwise as seen from outside the cell. */
export function outwardLoop(mesh: PolyhedralMesh, face: int, cell: int): Loop {
  if (mesh.owner[face] === cell) return loopOf(mesh, face);
  const loop: Loop = [];
  for (let index = mesh.faceSize[face] - 1; index >= 0; index--)
    loop.push(mesh.facePoint[mesh.faceStart[face] + index]);
  return loop;
}

export function outwardLoops(mesh: PolyhedralMesh, cell: int): Loop[] {
  const loops: Loop[] = [];
  for (const face of facesOf(mesh, cell)) loops.push(outwardLoop(mesh, face, cell));
  return loops;
}

/** Returns a cell's centre, from `Cell.shape`. */
export const centreOf = (shape: Float64Array, cell: int): Vector => [
  shape[4 * cell],
  shape[4 * cell + 1],
  shape[4 * cell + 2],
];

export const NEW_FACES: readonly Column[] = [
  Face.start,
  Face.size,
  Face.owner,
  Face.neighbour,
  Face.axis,
  FacePoint.point,
];

/** It appends faces, for a system that declares `NEW_FACES`. */
export class FaceAppender {
  private readonly starts: Appender<Int32Array>;
  private readonly sizes: Appender<Int32Array>;
  private readonly owners: Appender<Int32Array>;
  private readonly neighbours: Appender<Int32Array>;
  private readonly axes: Appender<Uint8Array>;
  private readonly points: Appender<Int32Array>;

  constructor(access: Access) {
    this.starts = access.append(Face.start);
    this.sizes = access.append(Face.size);
    this.owners = access.append(Face.owner);
    this.neighbours = access.append(Face.neighbour);
    this.axes = access.append(Face.axis);
    this.points = access.append(FacePoint.point);
  }

  /** Appends a face, made of the first `size` points of `loop`, and returns its id. */
  add<Points extends ArrayLike<int>>(
    loop: Points,
    owner: int,
    neighbour: int,
    axis: int,
    size: int = loop.length,
  ): int {
    const { starts, points } = this;
    const face = starts.nextId;
    starts.push(points.nextId);
    this.sizes.push(size);
    this.owners.push(owner);
    this.neighbours.push(neighbour);
    this.axes.push(axis);
    const at = points.extend(size);
    for (let index = 0; index < size; index++) points.values[at + index] = loop[index];
    return face;
  }
}

export const NEW_POINTS: readonly Column[] = [Point.position, Point.sharpness, Point.halfedge];

/** It appends points, for a system that declares `NEW_POINTS`. */
export class PointAppender {
  private readonly positions: Appender<Float64Array>;
  private readonly sharpnesses: Appender<Uint8Array>;
  private readonly halfedges: Appender<Int32Array>;

  constructor(access: Access) {
    this.positions = access.append(Point.position);
    this.sharpnesses = access.append(Point.sharpness);
    this.halfedges = access.append(Point.halfedge);
  }

  /** Returns the new point's id. */
  add<Position extends ArrayLike<number>>(position: Position, sharpness: int, halfedge: int): int {
    const { positions, halfedges } = this;
    const at = positions.extend(3);
    for (let axis = 0; axis < 3; axis++) positions.values[at + axis] = position[axis];
    this.sharpnesses.push(sharpness);
    halfedges.push(halfedge);
    return halfedges.nextId - 1;
  }
}

export const areasOfFaces = compiled('areasOfFaces', (world: Reader, firstFace: int, endFace: int): Float64Array => {
  const geometry = new MeasuredFaces<PolyhedralMesh>(meshView(world));
  const areas = new Float64Array(endFace - firstFace);
  for (let face = firstFace; face < endFace; face++)
    areas[face - firstFace] = geometry.faces[geometry.measureFace(face) + AREA];
  return areas;
});

export const areaOfFaces = compiled('areaOfFaces', (world: Reader, firstFace: int, endFace: int): number => {
  let whole = 0.0;
  for (const area of areasOfFaces(world, firstFace, endFace)) whole += area;
  return whole;
});
