// A 2D mesh is the top of a slab that has been cut. Its polygons are repaired there, and then given their depth again.
import { LayerPoint, MergedWedge, Shortfall } from '../../components/layers.js';
import { Cell, Face, FacePoint, Point, sideCode, SMOOTH, WALL } from '../../components/mesh.js';
import { Concession, Ghost, StepCount, STEPS } from '../../components/repair.js';
import { Triangle } from '../../components/surface.js';
import { columnsOf } from '../../components/table.js';
import { Leaf, Node } from '../../components/tree.js';
import { integersOf } from '../../kernels/basic/lists.js';
import { compiled, type int } from '../../kernels/basic/subset.js';
import type { Vector } from '../../kernels/basic/vector.js';
import { boxExtent, type Grid } from '../../kernels/geometry/grid.js';
import type { LayerSpec } from '../../kernels/geometry/layer-stack.js';
import type { PlanePoint } from '../../kernels/geometry/outline.js';
import type { TriangleQueries } from '../../kernels/geometry/triangle-queries.js';
import { Outline } from '../../kernels/planar/boundary.js';
import type { PolygonRepair } from '../../kernels/planar/edit-search.js';
import { addLayers, pointAtLevel, type Layers } from '../../kernels/planar/layers.js';
import { NO_CELL, Polygons } from '../../kernels/planar/polygons.js';
import { AREA, measure } from '../../kernels/planar/quality.js';
import { repairPolygons } from '../../kernels/planar/repair.js';
import { linkCells } from '../link-cells.js';
import type { Reader, World } from '../system.js';
import { discard } from '../tables.js';
import { surfaceQueries } from '../views.js';
import { OpposingTriangles, SIDES } from './order/assign-patches.js';
import { POOR } from './repair/penalties.js';

/**
 * Cells under this share of a leaf's area are merged. Each cell on a straight wall is then from a half to one and a
 * half leaves deep.
 */
export const MERGE_UNDER = 0.5;
const BOTTOM = sideCode(4);
const TOP = sideCode(5);

/** Returns the polygons on top of the slab, and lists in `cut` those that are not whole boxes. */
function readTop(world: Reader, grid: Grid, cut: int[]): Polygons {
  const starts = world.read(Face.start);
  const sizes = world.read(Face.size);
  const owners = world.read(Face.owner);
  const neighbours = world.read(Face.neighbour);
  const points = world.read(FacePoint.point);
  const positions = world.read(Point.position);
  const sharpness = world.read(Point.sharpness);
  const shaped = world.read(Cell.shaped);
  const boxes = world.read(Node.box);
  const nodes = world.read(Leaf.node);
  const leafSizes = new Float64Array(nodes.length);
  for (let leaf = 0; leaf < nodes.length; leaf++)
    leafSizes[leaf] = Math.sqrt(
      boxExtent(grid, boxes, 6 * nodes[leaf], 0) * boxExtent(grid, boxes, 6 * nodes[leaf], 1),
    );
  const mesh = new Polygons([grid.size[0] / 2, grid.size[1] / 2], leafSizes);
  const ids = new Int32Array(sharpness.length).fill(-1);
  const loop: int[] = [];
  for (let face = 0; face < starts.length; face++) {
    if (neighbours[face] !== TOP || sizes[face] === 0) continue;
    loop.length = 0;
    for (let at = starts[face]; at < starts[face] + sizes[face]; at++) {
      const point = points[at];
      if (ids[point] < 0)
        ids[point] = mesh.addPoint(positions[3 * point], positions[3 * point + 1], sharpness[point] !== SMOOTH);
      loop.push(ids[point]);
    }
    const cell = mesh.addCell(loop, owners[face]);
    if (shaped[owners[face]]) cut.push(cell);
  }
  return mesh;
}

class SurfaceOutline extends Outline {
  constructor(
    private readonly surface: TriangleQueries,
    private readonly solids: Int32Array,
    private readonly facing: OpposingTriangles,
  ) {
    super();
  }

  patchAt([x, y]: PlanePoint, normal: PlanePoint): int {
    const outward = new Float64Array(3);
    outward[0] = -normal[0];
    outward[1] = -normal[1];
    this.facing.aimAt(outward, 0, -1);
    const point: Vector = [x, y, 0];
    const hit = this.surface.nearest(point, Infinity, this.facing);
    return SIDES + this.solids[hit ? hit.triangle : this.surface.nearest(point)!.triangle];
  }

  nearestTo([x, y]: PlanePoint): PlanePoint {
    this.surface.nearest([x, y, 0]);
    return [this.surface.foot[0], this.surface.foot[1]];
  }
}

function outlineOf(world: Reader): Outline {
  const solids = world.read(Triangle.solid);
  return new SurfaceOutline(surfaceQueries(world), solids, new OpposingTriangles(world.read(Triangle.normal), solids));
}

/** Compiled code cannot resize a table, so the polygons wait in these arrays until the tables have room for them. */
interface PackedPolygons {
  readonly xy: Float64Array;
  /** Each cell has its leaf, its number of corners, and its shape as `measure` gives it. */
  readonly leaves: Int32Array;
  readonly sizes: Int32Array;
  readonly shapes: Float64Array;
  /** Each corner has its point, and the `Face.neighbour` of the edge that starts there. */
  readonly points: Int32Array;
  readonly beyond: Int32Array;
  readonly faceCount: int;
  readonly facePointCount: int;
}

/** An edge between two cells is a face of the first of them. */
const ownsEdge = (cell: int, beyond: int): boolean => beyond < 0 || beyond > cell;

function packPolygons(mesh: Polygons): PackedPolygons {
  const xy = new Float64Array(mesh.xy.length);
  for (let part = 0; part < xy.length; part++) xy[part] = mesh.xy[part];
  let corners = 0;
  for (const size of mesh.sizes) corners += size;
  const points = new Int32Array(corners);
  const beyond = new Int32Array(corners);
  const shapes = new Float64Array(3 * mesh.count);
  const shape = new Float64Array(3);
  let ends = 0;
  let sides = 0;
  for (let cell = 0, corner = 0; cell < mesh.count; cell++) {
    if (mesh.sizes[cell] === 0) continue;
    shapes.set(measure(mesh, cell, shape), 3 * cell);
    ends += 2;
    for (let at = 0; at < mesh.sizes[cell]; at++, corner++) {
      const other = mesh.beyond(cell, at);
      points[corner] = mesh.pointOf(cell, at);
      beyond[corner] = other >= 0 ? other : other === NO_CELL ? WALL : sideCode(-2 - other);
      if (ownsEdge(cell, other)) sides++;
    }
  }
  const leaves = integersOf(mesh.leaves);
  const sizes = integersOf(mesh.sizes);
  return {
    xy,
    leaves,
    sizes,
    shapes,
    points,
    beyond,
    faceCount: ends + sides,
    facePointCount: 2 * corners + 4 * sides,
  };
}

/** The survey of the layers reads this. */
interface PackedLayers {
  /** These are the layers of the last cells. */
  readonly layerOf: Int32Array;
  /** Each stack has its point on the wall, its `Shortfall`, and the first layer that it was meant to have. */
  readonly feet: Int32Array;
  readonly shortfalls: Int32Array;
  readonly firsts: Float64Array;
}

function packLayers({ layerOf, stacks }: Layers, shortfallNames: readonly string[]): PackedLayers {
  const feet = new Int32Array(stacks.length);
  const shortfalls = new Int32Array(stacks.length);
  const firsts = new Float64Array(stacks.length);
  for (let index = 0; index < stacks.length; index++) {
    feet[index] = pointAtLevel(stacks[index], 0);
    shortfalls[index] = shortfallNames.indexOf(stacks[index].shortfall);
    firsts[index] = stacks[index].wanted[0];
  }
  return { layerOf: integersOf(layerOf), feet, shortfalls, firsts };
}

interface PolygonPlan {
  readonly grid: Grid;
  readonly mergeUnder: number;
  readonly byPatch?: readonly LayerSpec[];
  readonly forSolver: boolean;
  /** These are the keys of `Shortfall`, in order. */
  readonly shortfallNames: readonly string[];
}

interface ShapedPolygons {
  readonly polygons: PackedPolygons;
  readonly repair: PolygonRepair;
  readonly layers?: PackedLayers;
}

const shapeTop = compiled('shapeTop', (world: Reader, plan: PolygonPlan): ShapedPolygons => {
  const { grid, mergeUnder, byPatch, forSolver, shortfallNames } = plan;
  const cut: int[] = [];
  const mesh = readTop(world, grid, cut);
  // The rules on weight and volume ratio would merge the small cells that a lower `mergeUnder` asks to keep.
  const repair = repairPolygons(mesh, cut, mergeUnder, mergeUnder >= MERGE_UNDER);
  const layers = byPatch
    ? packLayers(addLayers(mesh, byPatch, outlineOf(world), forSolver), shortfallNames)
    : undefined;
  return { polygons: packPolygons(mesh), repair, layers };
});

/** This class fills the rows of `Face` and `FacePoint` in order. */
class FaceWriter {
  private face = -1;
  private filled = 0;

  constructor(
    private readonly starts: Int32Array,
    private readonly sizes: Int32Array,
    private readonly owners: Int32Array,
    private readonly neighbours: Int32Array,
    private readonly points: Int32Array,
  ) {}

  begin(size: int, owner: int, neighbour: int): void {
    const face = ++this.face;
    this.starts[face] = this.filled;
    this.sizes[face] = size;
    this.owners[face] = owner;
    this.neighbours[face] = neighbour;
  }

  addPoint(point: int): void {
    this.points[this.filled++] = point;
  }
}

/** Point p of the plane becomes 2p below and 2p + 1 above. */
const fillExtrusion = compiled('fillExtrusion', (world: World, polygons: PackedPolygons, depth: number): void => {
  const { xy, sizes, shapes, points, beyond } = polygons;
  const positions = world.write(Point.position);
  for (let point = 0; point < xy.length; point++) {
    positions[3 * point] = xy[point & ~1];
    positions[3 * point + 1] = xy[point | 1];
    positions[3 * point + 2] = point & 1 ? depth / 2 : -depth / 2;
  }
  const faces = new FaceWriter(
    world.write(Face.start),
    world.write(Face.size),
    world.write(Face.owner),
    world.write(Face.neighbour),
    world.write(FacePoint.point),
  );
  const cellShapes = world.write(Cell.shape);
  const penalties = world.write(Cell.penalty);
  for (let cell = 0, first = 0; cell < sizes.length; first += sizes[cell++]) {
    const size = sizes[cell];
    if (size === 0) continue;
    cellShapes[4 * cell] = shapes[3 * cell];
    cellShapes[4 * cell + 1] = shapes[3 * cell + 1];
    cellShapes[4 * cell + 3] = shapes[3 * cell + AREA] * depth;
    faces.begin(size, cell, BOTTOM);
    for (let at = size - 1; at >= 0; at--) faces.addPoint(2 * points[first + at]);
    faces.begin(size, cell, TOP);
    for (let at = 0; at < size; at++) faces.addPoint(2 * points[first + at] + 1);
    for (let at = 0; at < size; at++) {
      const other = beyond[first + at];
      // `summariseRepair` looks at these cells.
      if (other === WALL) penalties[cell] = POOR;
      if (!ownsEdge(cell, other)) continue;
      const from = points[first + at];
      const to = points[first + ((at + 1) % size)];
      faces.begin(4, cell, other);
      faces.addPoint(2 * from);
      faces.addPoint(2 * to);
      faces.addPoint(2 * to + 1);
      faces.addPoint(2 * from + 1);
    }
  }
});

function extrude(world: World, polygons: PackedPolygons, depth: number): void {
  discard(world, Point, Face, FacePoint, Cell);
  world.resize(Point, polygons.xy.length);
  world.resize(Face, polygons.faceCount);
  world.resize(FacePoint, polygons.facePointCount);
  world.load(Cell.leaf, polygons.leaves);
  fillExtrusion(world, polygons, depth);
  for (const column of [Point.sharpness, Face.penalty, Cell.shaped, Cell.layer, Cell.zone, ...columnsOf(Ghost)])
    world.write(column);
}

function noteLayers(world: World, { layerOf, feet, shortfalls, firsts }: PackedLayers): void {
  world.write(Cell.layer).set(layerOf, world.rows(Cell) - layerOf.length);
  world.write(MergedWedge.isMergedWedge);
  const reasons = world.write(LayerPoint.shortfall);
  const firstLayers = world.write(LayerPoint.first);
  for (let stack = 0; stack < feet.length; stack++) {
    const below = 2 * feet[stack];
    reasons[below] = reasons[below + 1] = shortfalls[stack];
    firstLayers[below] = firstLayers[below + 1] = firsts[stack];
  }
}

/** Repairs the polygons, puts any layers under them, and extrudes them. It is serial, since only the cells along a line need any work. */
export async function shapePolygons(
  world: World,
  grid: Grid,
  mergeUnder: number,
  byPatch?: readonly LayerSpec[],
  forSolver = false,
): Promise<void> {
  const shortfallNames = Object.keys(Shortfall);
  const { polygons, repair, layers } = shapeTop(world, { grid, mergeUnder, byPatch, forSolver, shortfallNames });
  extrude(world, polygons, grid.size[2]);
  if (layers) noteLayers(world, layers);
  await linkCells(world);
  const { positions, distances, ...steps } = repair;
  const counts: Partial<Record<string, number>> = { ...steps, featuresDropped: distances.length };
  world.load(StepCount.work, [0]);
  world.load(
    StepCount.counts,
    STEPS.map((step) => counts[step] ?? 0),
  );
  world.load(Concession.position, positions);
  world.load(Concession.distance, distances);
}
