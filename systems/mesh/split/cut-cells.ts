// This file closes the cells that the surface cuts.
import { Cell, CellFace, CORNER, Face, MESH, Point, WALL } from '../../../components/mesh.js';
import { SURFACE, Triangle, Vertex } from '../../../components/surface.js';
import { HasCutCells } from '../../../components/tags.js';
import { GridPoint, Leaf, Node, Touch } from '../../../components/tree.js';
import { vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { placeBox, type Grid } from '../../../kernels/geometry/grid.js';
import { chainEdges, unmatchedEdges, type Loop } from '../../../kernels/geometry/polygon.js';
import { shell } from '../../../kernels/geometry/shell.js';
import type { System } from '../../system.js';
import {
  FaceAppender,
  facesOf,
  meshView,
  NEW_FACES,
  NEW_POINTS,
  outwardLoop,
  PointAppender,
  surfaceQueries,
} from '../../views.js';
import { FlatWall, unfoldWalls, wallTracer } from './wall-faces.js';

/** Returns the faces that close `loops`, whatever is left open. */
const closure = (loops: readonly Loop[]): Loop[] => chainEdges(unmatchedEdges(loops)).map((loop) => loop.toReversed());

/**
 * Closes each cut cell with wall faces. Unless the wall is flat, each connected piece of fluid in it becomes a new
 * cell.
 */
export const cutCells: System<Grid> = {
  module: import.meta.url,
  name: 'cutCells',
  over: Leaf,
  where: HasCutCells,
  reads: [...MESH, ...SURFACE, Point.halfedge, Cell.shaped, Leaf.node, Leaf.touched, Node.box],
  writes: [Cell.size],
  appends: [...NEW_POINTS, ...NEW_FACES, Cell.start, Cell.size, Cell.leaf, Cell.shaped, CellFace.face],
  prepare(access, grid) {
    const mesh = meshView(access);
    const surface = surfaceQueries(access);
    const traceWalls = wallTracer(access);
    const rising = access.read(Point.halfedge);
    const shaped = access.read(Cell.shaped);
    const twins = access.read(Triangle.twins);
    const nodes = access.read(Leaf.node);
    const boxes = access.read(Node.box);
    const vertexPosition = access.read(Vertex.position);
    const newPoints = new PointAppender(access);
    const newFaces = new FaceAppender(access);
    const box = new Float64Array(6);
    const starts = access.append(Cell.start);
    const sizes = access.append(Cell.size);
    const leaves = access.append(Cell.leaf);
    const shapes = access.append(Cell.shaped);
    const cellFaces = access.append(CellFace.face);
    const touched = access.read(Leaf.touched);
    const flatWall = new FlatWall(mesh, access.rows(GridPoint));
    let corners: { vertex: number; point: number }[] = [];

    function cornerPoint(vertex: number): number {
      if (!corners.some((corner) => corner.vertex === vertex))
        corners.push({ vertex, point: newPoints.add(vectorAt(vertexPosition, vertex), CORNER, -1) });
      return corners.find((corner) => corner.vertex === vertex)!.point;
    }

    function pointAt(id: number): Vector {
      return id < rising.length
        ? vectorAt(mesh.position, id)
        : vectorAt(vertexPosition, corners.find(({ point }) => point === id)!.vertex);
    }

    function wallsAlongCreases(leaf: number, faces: readonly number[], loops: readonly Loop[]): Loop[] | undefined {
      if (!loops.some((loop) => loop.some((point) => rising[point] >= 0))) return undefined;
      const inbound = new Map<number, number>();
      faces.forEach((face, index) => {
        const isLowSide = mesh.neighbour[face] < 0 ? (mesh.neighbour[face] & 1) === 1 : mesh.neighbour[face] === leaf;
        for (const point of loops[index])
          if (rising[point] >= 0) inbound.set(point, isLowSide ? rising[point] : twins[rising[point]]);
      });
      placeBox(grid, boxes, 6 * nodes[leaf], box);
      const walls = traceWalls({ box, edges: unmatchedEdges(loops), inbound, cornerPoint }).map((loop) =>
        loop.toReversed(),
      );
      walls.push(...closure([...loops, ...walls]));
      return shell.addLoops([...loops, ...walls]).isClosed ? walls : undefined;
    }

    function cut(leaf: number): void {
      const faces = facesOf(mesh, leaf);
      const loops = faces.map((face) => outwardLoop(mesh, face, leaf));
      corners = [];
      const walls = wallsAlongCreases(leaf, faces, loops) ?? closure(loops);
      unfoldWalls(walls, loops, pointAt, surface);
      shell.addLoops([...loops, ...walls]);
      const pieces = faces.map((_, index) => shell.pieceOf(index));
      pieces.forEach((piece, first) => {
        if (pieces.indexOf(piece) !== first) return;
        const cell = starts.nextId;
        const start = cellFaces.nextId;
        faces.forEach((face, index) => pieces[index] === piece && cellFaces.push(face));
        walls.forEach(
          (wall, index) =>
            shell.pieceOf(faces.length + index) === piece && cellFaces.push(newFaces.add(wall, cell, WALL, 0)),
        );
        starts.push(start);
        sizes.push(cellFaces.nextId - start);
        leaves.push(leaf);
        shapes.push(1);
      });
      mesh.cellSize[leaf] = 0;
    }

    return (begin, end) => {
      for (let leaf = begin; leaf < end; leaf++) {
        if (!shaped[leaf] || touched[leaf] === Touch.none) continue;
        const points = touched[leaf] === Touch.flat ? flatWall.trace(leaf) : -1;
        if (points < 0) cut(leaf);
        else if (points > 0) newFaces.add(flatWall.loop, leaf, WALL, 0, points);
      }
    };
  },
};

/** Puts each flat wall in the slot that its leaf's cell kept free. */
export const attachWalls: System = {
  module: import.meta.url,
  name: 'attachWalls',
  over: Face,
  chunkSize: 65536,
  reads: [Face.owner, Cell.start],
  writes: [Cell.size, CellFace.face],
  prepare(access) {
    const owner = access.read(Face.owner);
    const start = access.read(Cell.start);
    const leaves = access.rows(Leaf);
    const size = access.write(Cell.size);
    const faces = access.write(CellFace.face);
    return (begin, end) => {
      for (let face = begin; face < end; face++)
        if (owner[face] < leaves) faces[start[owner[face]] + size[owner[face]]++] = face;
    };
  },
};

/** Points each face of a new cut cell at that cell, in place of its leaf. */
export const claimFaces: System = {
  module: import.meta.url,
  name: 'claimFaces',
  over: Cell,
  reads: [Cell.start, Cell.size, Cell.leaf, CellFace.face],
  writes: [Face.owner, Face.neighbour],
  prepare(access) {
    const start = access.read(Cell.start);
    const size = access.read(Cell.size);
    const leaf = access.read(Cell.leaf);
    const faces = access.read(CellFace.face);
    const owner = access.write(Face.owner);
    const neighbour = access.write(Face.neighbour);
    return (begin, end) => {
      for (let cell = begin; cell < end; cell++) {
        for (let at = start[cell]; at < start[cell] + size[cell]; at++) {
          // The other side may change meanwhile, but never to or from this leaf.
          if (owner[faces[at]] === leaf[cell]) owner[faces[at]] = cell;
          else if (neighbour[faces[at]] === leaf[cell]) neighbour[faces[at]] = cell;
        }
      }
    };
  },
};
