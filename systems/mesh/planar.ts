// A 2D mesh is the top of a slab that has been cut. Its polygons are repaired there, and then given their depth again.
import { LayerPoint, MergedWedge, Shortfall } from '../../components/layers.js';
import { Cell, Face, FacePoint, Point, sideCode, SMOOTH, WALL } from '../../components/mesh.js';
import { Concession, Ghost, StepCount, STEPS } from '../../components/repair.js';
import { Triangle } from '../../components/surface.js';
import { columnsOf } from '../../components/table.js';
import { Leaf, Node } from '../../components/tree.js';
import { boxExtent, type Grid } from '../../kernels/geometry/grid.js';
import type { LayerSpec } from '../../kernels/geometry/layer-stack.js';
import { addLayers, type LayeredPolygons, type Outline } from '../../kernels/planar/layers.js';
import { edgesOf, NO_CELL, Polygons } from '../../kernels/planar/polygons.js';
import { shapeOf } from '../../kernels/planar/quality.js';
import { repairPolygons } from '../../kernels/planar/repair.js';
import { linkCells } from '../link-cells.js';
import type { Reader, World } from '../system.js';
import { discard } from '../tables.js';
import { listAt, surfaceQueries } from '../views.js';
import { OpposingTriangles, SIDES } from './order/assign-patches.js';
import { POOR } from './repair/penalties.js';

/**
 * Cells under this share of a leaf's area are merged. Each cell on a straight wall is then from a half to one and a
 * half leaves deep.
 */
export const MERGE_UNDER = 0.5;
const BOTTOM = sideCode(4);
const TOP = sideCode(5);
const FACES = [Face.start, Face.size, Face.owner, Face.neighbour, FacePoint.point];

function readTop(world: Reader, grid: Grid): { mesh: Polygons; cut: number[] } {
  const [starts, sizes, owners, neighbours, points] = FACES.map((column) => world.read(column));
  const positions = world.read(Point.position);
  const sharpness = world.read(Point.sharpness);
  const shaped = world.read(Cell.shaped);
  const boxes = world.read(Node.box);
  const leafSizes = Float64Array.from(world.read(Leaf.node), (node) =>
    Math.sqrt(boxExtent(grid, boxes, 6 * node, 0) * boxExtent(grid, boxes, 6 * node, 1)),
  );
  const mesh = new Polygons([grid.size[0] / 2, grid.size[1] / 2], leafSizes);
  const cut = [] as number[];
  const ids = new Int32Array(sharpness.length).fill(-1);
  const idOf = (point: number): number =>
    ids[point] < 0
      ? (ids[point] = mesh.addPoint([positions[3 * point], positions[3 * point + 1]], sharpness[point] !== SMOOTH))
      : ids[point];
  for (let face = 0; face < starts.length; face++) {
    if (neighbours[face] !== TOP || sizes[face] === 0) continue;
    const cell = mesh.addCell(listAt(points, starts[face], sizes[face]).map(idOf), owners[face]);
    if (shaped[owners[face]]) cut.push(cell);
  }
  return { mesh, cut };
}

/** Point p of the plane becomes 2p below and 2p + 1 above. */
function extrude(world: World, mesh: Polygons, depth: number): void {
  let corners = 0;
  let faces = 0;
  let filled = 0;
  for (let cell = 0; cell < mesh.count; cell++) corners += mesh.loopOf(cell).length;
  discard(world, Point, Face, FacePoint, Cell);
  // There is room for every edge to be on the boundary.
  world.resize(Face, 2 * mesh.count + corners);
  world.resize(FacePoint, 6 * corners);
  const [starts, sizes, owners, neighbours, points] = FACES.map((column) => world.write(column));
  function addFace(loop: readonly number[], owner: number, neighbour: number): void {
    starts[faces] = filled;
    sizes[faces] = loop.length;
    owners[faces] = owner;
    neighbours[faces++] = neighbour;
    for (let at = 0; at < loop.length; at++) points[filled++] = loop[at];
  }
  world.load(Cell.leaf, mesh.leaves);
  const shapes = world.write(Cell.shape);
  const penalties = world.write(Cell.penalty);
  for (let cell = 0; cell < mesh.count; cell++) {
    const loop = mesh.loopOf(cell);
    if (loop.length === 0) continue;
    const { area, centre } = shapeOf(mesh, cell);
    shapes.set([...centre, 0, area * depth], 4 * cell);
    addFace(loop.map((point) => 2 * point).toReversed(), cell, BOTTOM);
    addFace(
      loop.map((point) => 2 * point + 1),
      cell,
      TOP,
    );
    for (const [from, to] of edgesOf(loop)) {
      const other = mesh.across(from, to);
      // `summariseRepair` looks at these cells.
      if (other === NO_CELL) penalties[cell] = POOR;
      if (other < 0 || other > cell)
        addFace(
          [2 * from, 2 * to, 2 * to + 1, 2 * from + 1],
          cell,
          other >= 0 ? other : other === NO_CELL ? WALL : sideCode(-2 - other),
        );
    }
  }
  world.resize(Point, mesh.xy.length);
  const positions = world.write(Point.position);
  for (let point = 0; point < mesh.xy.length; point++) {
    positions[3 * point] = mesh.xy[point & ~1];
    positions[3 * point + 1] = mesh.xy[point | 1];
    positions[3 * point + 2] = point & 1 ? depth / 2 : -depth / 2;
  }
  world.resize(Face, faces);
  world.resize(FacePoint, filled);
  for (const column of [Point.sharpness, Face.penalty, Cell.shaped, Cell.layer, Cell.zone, ...columnsOf(Ghost)])
    world.write(column);
}

function outlineOf(world: Reader): Outline {
  const surface = surfaceQueries(world);
  const solids = world.read(Triangle.solid);
  const facing = new OpposingTriangles(world.read(Triangle.normal), solids);
  return {
    patchAt([x, y], normal) {
      facing.aimAt(Float64Array.of(-normal[0], -normal[1], 0), 0, -1);
      return SIDES + solids[(surface.nearest([x, y, 0], Infinity, facing) ?? surface.nearest([x, y, 0])!).triangle];
    },
    nearestTo: ([x, y]) => (surface.nearest([x, y, 0]), [surface.foot[0], surface.foot[1]]),
  };
}

/** Leaves in the world what the survey of the layers reads. */
function noteLayers(world: World, { layerOf, stacks }: LayeredPolygons): void {
  world.write(Cell.layer).set(layerOf);
  world.write(MergedWedge.isMergedWedge);
  const reasons = world.write(LayerPoint.shortfall);
  const firsts = world.write(LayerPoint.first);
  for (const [point, { shortfall, wanted }] of stacks) {
    reasons.fill(Shortfall[shortfall], 2 * point, 2 * point + 2);
    firsts.fill(wanted[0], 2 * point, 2 * point + 2);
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
  const { mesh, cut } = readTop(world, grid);
  // The rules on weight and volume ratio would merge the small cells that a lower `mergeUnder` asks to keep.
  const { steps, concessions } = repairPolygons(mesh, cut, mergeUnder, mergeUnder >= MERGE_UNDER);
  const layered = byPatch && addLayers(mesh, byPatch, outlineOf(world), forSolver);
  extrude(world, layered?.mesh ?? mesh, grid.size[2]);
  if (layered) noteLayers(world, layered);
  await linkCells(world);
  const counts: Partial<Record<string, number>> = { ...steps, featuresDropped: concessions.length };
  world.load(StepCount.work, [0]);
  world.load(
    StepCount.counts,
    STEPS.map((step) => counts[step] ?? 0),
  );
  world.load(
    Concession.position,
    concessions.flatMap(({ position }) => [...position, 0]),
  );
  world.load(
    Concession.distance,
    concessions.map(({ distance }) => distance),
  );
}
