// This file presents groups of columns in the forms that the kernels take.
import { Cell, CellFace, Face, FacePoint, Point } from '../components/mesh.js';
import { BvhNode, Triangle, Vertex } from '../components/surface.js';
import type { Column } from '../components/table.js';
import { Node } from '../components/tree.js';
import { TreeSearch, type Grid } from '../kernels/geometry/grid.js';
import { AREA, MeasuredFaces } from '../kernels/geometry/measured-faces.js';
import type { Loop } from '../kernels/geometry/polygon.js';
import type { PolyhedralMesh } from '../kernels/geometry/polyhedra.js';
import { TriangleQueries } from '../kernels/geometry/triangle-queries.js';
import type { Access, Reader } from './system.js';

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
  const bvh = {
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

export function listAt(values: Int32Array, start: number, size: number): number[] {
  const list: number[] = [];
  for (let at = start; at < start + size; at++) list.push(values[at]);
  return list;
}

export const loopOf = (mesh: PolyhedralMesh, face: number): Loop =>
  listAt(mesh.facePoint, mesh.faceStart[face], mesh.faceSize[face]);
export const facesOf = (mesh: PolyhedralMesh, cell: number): number[] =>
  listAt(mesh.cellFace, mesh.cellStart[cell], mesh.cellSize[cell]);

/** Returns the face's points, counter-clockwise as seen from outside the cell. */
export function outwardLoop(mesh: PolyhedralMesh, face: number, cell: number): Loop {
  if (mesh.owner[face] === cell) return loopOf(mesh, face);
  const loop: Loop = [];
  for (let index = mesh.faceSize[face] - 1; index >= 0; index--)
    loop.push(mesh.facePoint[mesh.faceStart[face] + index]);
  return loop;
}

export const NEW_FACES: readonly Column[] = [
  Face.start,
  Face.size,
  Face.owner,
  Face.neighbour,
  Face.axis,
  FacePoint.point,
];

export type FaceAppender = (
  loop: ArrayLike<number>,
  owner: number,
  neighbour: number,
  axis: number,
  size?: number,
) => number;

/** Returns a function that appends a face, made of the first `size` points of `loop`, and gives its id. */
export function faceAppender(access: Access): FaceAppender {
  const [starts, sizes, owners, neighbours, axes, points] = NEW_FACES.map((column) => access.append(column));
  return (loop, owner, neighbour, axis, size = loop.length) => {
    const face = starts.nextId;
    const row = starts.extend(1);
    sizes.extend(1);
    owners.extend(1);
    neighbours.extend(1);
    axes.extend(1);
    starts.values[row] = points.nextId;
    sizes.values[row] = size;
    owners.values[row] = owner;
    neighbours.values[row] = neighbour;
    axes.values[row] = axis;
    const at = points.extend(size);
    for (let index = 0; index < size; index++) points.values[at + index] = loop[index];
    return face;
  };
}

export const NEW_POINTS: readonly Column[] = [Point.position, Point.sharpness, Point.halfedge];

/** Returns a function that appends a point and gives its id. */
export function pointAppender(
  access: Access,
): (position: ArrayLike<number>, sharpness: number, halfedge: number) => number {
  const [positions, sharpnesses, halfedges] = NEW_POINTS.map((column) => access.append(column));
  return (position, sharpness, halfedge) => {
    const row = halfedges.extend(1);
    sharpnesses.extend(1);
    positions.extend(3);
    for (let axis = 0; axis < 3; axis++) positions.values[3 * row + axis] = position[axis];
    sharpnesses.values[row] = sharpness;
    halfedges.values[row] = halfedge;
    return halfedges.nextId - 1;
  };
}

export function areaOfFaces(world: Reader, firstFace: number, endFace: number): number {
  const geometry = new MeasuredFaces(meshView(world));
  let area = 0;
  for (let face = firstFace; face < endFace; face++) area += geometry.faces[geometry.measureFace(face) + AREA];
  return area;
}
