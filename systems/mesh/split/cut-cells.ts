// This file closes the cells that the surface cuts.
import { Cell, CellFace, Face, MESH, Point, WALL } from '../../../components/mesh.js';
import { SURFACE, Triangle } from '../../../components/surface.js';
import { HasCutCells } from '../../../components/tags.js';
import { GridPoint, Leaf, Node, Touch } from '../../../components/tree.js';
import { addOnce } from '../../../kernels/basic/lists.js';
import { closeScratch, openScratch, type int } from '../../../kernels/basic/subset.js';
import { placeBox, type Grid } from '../../../kernels/geometry/grid.js';
import { chainEdges, unmatchedEdges, type Loop } from '../../../kernels/geometry/polygon.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import { shell } from '../../../kernels/geometry/shell.js';
import { TriangleQueries } from '../../../kernels/geometry/triangle-queries.js';
import type { Access, Appender, CompiledSystem } from '../../system.js';
import { FaceAppender, facesOf, meshView, NEW_FACES, NEW_POINTS, outwardLoop, surfaceQueries } from '../../views.js';
import { unfoldedWalls } from './unfold-walls.js';
import { FlatWall, SmallMap, WallTracer } from './wall-faces.js';

/** Returns the faces that close `loops`, whatever is left open. */
function closure(loops: readonly Loop[]): Loop[] {
  const closing = chainEdges(unmatchedEdges(loops));
  for (const loop of closing) loop.reverse();
  return closing;
}

/**
 * Closes each cut cell with wall faces. Unless the wall is flat, each connected piece of fluid in it becomes a new
 * cell.
 */
export const cutCells: CompiledSystem<Grid> = {
  module: import.meta.url,
  name: 'cutCells',
  over: Leaf,
  where: HasCutCells,
  reads: [...MESH, ...SURFACE, Point.halfedge, Cell.shaped, Leaf.node, Leaf.touched, Node.box],
  writes: [Cell.size],
  appends: [...NEW_POINTS, ...NEW_FACES, Cell.start, Cell.size, Cell.leaf, Cell.shaped, CellFace.face],
  run(access, begin, end, grid) {
    const shaped = access.read(Cell.shaped);
    const touched = access.read(Leaf.touched);
    const newFaces = new FaceAppender(access);
    const flatWall = new FlatWall(meshView(access), access.rows(GridPoint));
    const cutter = new CellCutter(access, grid);
    for (let leaf = begin; leaf < end; leaf++) {
      if (!shaped[leaf] || touched[leaf] === Touch.none) continue;
      const points = touched[leaf] === Touch.flat ? flatWall.trace(leaf) : -1;
      if (points > 0) newFaces.add(flatWall.loop, leaf, WALL, 0, points);
      if (points >= 0) continue;
      const scratch = openScratch();
      cutter.cut(leaf);
      closeScratch(scratch);
    }
  },
};

class CellCutter {
  private readonly mesh: PolyhedralMesh;
  private readonly surface: TriangleQueries;
  private readonly tracer: WallTracer;
  private readonly rising: Int32Array;
  private readonly twins: Int32Array;
  private readonly nodes: Int32Array;
  private readonly boxes: Int32Array;
  private readonly newFaces: FaceAppender;
  private readonly starts: Appender<Int32Array>;
  private readonly sizes: Appender<Int32Array>;
  private readonly leaves: Appender<Int32Array>;
  private readonly shaped: Appender<Uint8Array>;
  private readonly cellFaces: Appender<Int32Array>;
  private readonly box = new Float64Array(6);

  constructor(
    access: Access,
    private readonly grid: Grid,
  ) {
    this.mesh = meshView(access);
    this.surface = surfaceQueries(access);
    this.tracer = new WallTracer(access);
    this.rising = access.read(Point.halfedge);
    this.twins = access.read(Triangle.twins);
    this.nodes = access.read(Leaf.node);
    this.boxes = access.read(Node.box);
    this.newFaces = new FaceAppender(access);
    this.starts = access.append(Cell.start);
    this.sizes = access.append(Cell.size);
    this.leaves = access.append(Cell.leaf);
    this.shaped = access.append(Cell.shaped);
    this.cellFaces = access.append(CellFace.face);
  }

  cut(leaf: int): void {
    const { mesh, starts, cellFaces } = this;
    const faces = facesOf(mesh, leaf);
    const loops: Loop[] = [];
    for (const face of faces) loops.push(outwardLoop(mesh, face, leaf));
    const creased = this.wallsAlongCreases(leaf, faces, loops);
    const walls = unfoldedWalls(creased ?? closure(loops), loops, this.tracer, this.surface);
    shell.addLoops(loops.concat(walls));
    const pieces: int[] = [];
    for (let index = 0; index < faces.length; index++) addOnce(pieces, shell.pieceOf(index));
    for (const piece of pieces) {
      const cell = starts.nextId;
      const start = cellFaces.nextId;
      for (let index = 0; index < faces.length; index++)
        if (shell.pieceOf(index) === piece) cellFaces.push(faces[index]);
      for (let index = 0; index < walls.length; index++)
        if (shell.pieceOf(faces.length + index) === piece)
          cellFaces.push(this.newFaces.add(walls[index], cell, WALL, 0));
      starts.push(start);
      this.sizes.push(cellFaces.nextId - start);
      this.leaves.push(leaf);
      this.shaped.push(1);
    }
    mesh.cellSize[leaf] = 0;
  }

  private wallsAlongCreases(leaf: int, faces: readonly int[], loops: readonly Loop[]): Loop[] | undefined {
    const { rising, twins, box } = this;
    const inbound = new SmallMap();
    for (let index = 0; index < faces.length; index++) {
      const neighbour = this.mesh.neighbour[faces[index]];
      const isLowSide = neighbour < 0 ? (neighbour & 1) === 1 : neighbour === leaf;
      for (const point of loops[index])
        if (rising[point] >= 0) inbound.set(point, isLowSide ? rising[point] : twins[rising[point]]);
    }
    if (inbound.keys.length === 0) return undefined;
    placeBox(this.grid, this.boxes, 6 * this.nodes[leaf], box);
    const walls = this.tracer.trace(box, unmatchedEdges(loops), inbound);
    for (const wall of walls) wall.reverse();
    for (const wall of closure(loops.concat(walls))) walls.push(wall);
    return shell.addLoops(loops.concat(walls)).isClosed ? walls : undefined;
  }
}

/** Puts each flat wall in the slot that its leaf's cell kept free. */
export const attachWalls: CompiledSystem = {
  module: import.meta.url,
  name: 'attachWalls',
  over: Face,
  chunkSize: 65536,
  reads: [Face.owner, Cell.start],
  writes: [Cell.size, CellFace.face],
  run(access, begin, end) {
    const owner = access.read(Face.owner);
    const start = access.read(Cell.start);
    const leaves = access.rows(Leaf);
    const size = access.write(Cell.size);
    const faces = access.write(CellFace.face);
    for (let face = begin; face < end; face++)
      if (owner[face] < leaves) faces[start[owner[face]] + size[owner[face]]++] = face;
  },
};

/** Points each face of a new cut cell at that cell, in place of its leaf. */
export const claimFaces: CompiledSystem = {
  module: import.meta.url,
  name: 'claimFaces',
  over: Cell,
  reads: [Cell.start, Cell.size, Cell.leaf, CellFace.face],
  writes: [Face.owner, Face.neighbour],
  run(access, begin, end) {
    const start = access.read(Cell.start);
    const size = access.read(Cell.size);
    const leaf = access.read(Cell.leaf);
    const faces = access.read(CellFace.face);
    const owner = access.write(Face.owner);
    const neighbour = access.write(Face.neighbour);
    for (let cell = begin; cell < end; cell++) {
      for (let at = start[cell]; at < start[cell] + size[cell]; at++) {
        // The other side may change meanwhile, but never to or from this leaf.
        if (owner[faces[at]] === leaf[cell]) owner[faces[at]] = cell;
        else if (neighbour[faces[at]] === leaf[cell]) neighbour[faces[at]] = cell;
      }
    }
  },
};
