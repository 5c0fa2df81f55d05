// This file divides a finished core mesh at an interface, and gives the cells inside it a zone of their own.
import { Cell, CROSSED, Face, FacePoint, Point } from '../../../components/mesh.js';
import { integersOf } from '../../../kernels/basic/lists.js';
import { closeScratch, compiled, openScratch, type int } from '../../../kernels/basic/subset.js';
import type { Grid } from '../../../kernels/geometry/grid.js';
import type { Interface } from '../../../kernels/surface/interfaces.js';
import { linkCells } from '../../link-cells.js';
import type { Reader, World } from '../../system.js';
import { centreOf } from '../../views.js';
import { spotAt } from '../spots.js';
import { MeshCrosser } from './cross-mesh.js';
import { CellDivider } from './divide-cells.js';
import { FaceDivider } from './divide-faces.js';
import { UNKNOWN } from './face-parts.js';
import { renameInside } from './spread-sides.js';

/** This is all that an interface changes in a mesh. Typed arrays leave compiled code far more quickly than lists do. */
interface Division {
  readonly positions: Float64Array;
  readonly sharpness: Int32Array;
  /** These faces give way to the parts, whose columns follow. */
  readonly faces: Int32Array;
  readonly ids: Int32Array;
  readonly starts: Int32Array;
  readonly points: Int32Array;
  readonly owners: Int32Array;
  readonly neighbours: Int32Array;
  readonly parents: Int32Array;
  /** The sides of these cells are known. The first `divided` of them lie at the interface. */
  readonly cells: Int32Array;
  readonly sides: Int32Array;
  readonly divided: int;
}

/**
 * `Cell.zone` has `zones` values so far. Returns, for each new value, the one that its cells had before. If that would
 * make more than `MAX_ZONES`, the mesh must not be used. The cells in the spots stay whole.
 */
export async function divideAtInterface(
  world: World,
  grid: Grid,
  surface: Interface,
  zones: number,
  spots: number[],
): Promise<number[]> {
  const division = planDivision(world, grid, surface, spots);
  const { cells, sides, divided } = division;
  addPoints(world, division);
  addCells(world, division);
  replaceFaces(world, division);
  await linkCells(world);
  return renameInside(world, surface, { cells, sides, divided }, zones);
}

const planDivision = compiled(
  'planDivision',
  (world: Reader, grid: Grid, surface: Interface, spots: number[]): Division => {
    const crosser = new MeshCrosser(world, grid, surface);
    const sizes = world.read(Cell.size);
    for (let cell = 0; cell < sizes.length; cell++) if (sizes[cell] > 0) crosser.visit(cell);
    const faces = new FaceDivider(world, crosser);
    const divider = new CellDivider(faces);
    const isKnown = new Uint8Array(sizes.length);
    for (const cell of crosser.found.cells) {
      const scratch = openScratch();
      divider.divide(cell, spotAt(spots, world.read(Cell.shape), 4 * cell) >= 0);
      closeScratch(scratch);
      isKnown[cell] = 1;
    }
    const { positions, sharpness, parts } = faces;
    const { cells, sides, parents } = divider;
    const divided = cells.length;
    const { owner, neighbour } = crosser.mesh;
    for (let at = 0; at < 2 * parts.ids.length; at++) {
      const part = at >> 1;
      const face = parts.ids[part];
      if (face < 0 || parts.sides[part] === UNKNOWN) continue;
      const cell = at & 1 ? neighbour[face] : owner[face];
      if (cell < 0 || isKnown[cell]) continue;
      isKnown[cell] = 1;
      cells.push(cell);
      sides.push(parts.sides[part]);
    }
    for (let cell = 0; cells.length === 0; cell++) {
      if (sizes[cell] === 0) continue;
      cells.push(cell);
      sides.push(crosser.sides.sideOf(centreOf(world.read(Cell.shape), cell)));
    }
    const xyz = new Float64Array(positions.length);
    for (let at = 0; at < xyz.length; at++) xyz[at] = positions[at];
    return {
      positions: xyz,
      sharpness: integersOf(sharpness),
      faces: integersOf(faces.faces.ids),
      ids: integersOf(parts.ids),
      starts: integersOf(parts.starts),
      points: integersOf(parts.points),
      owners: integersOf(parts.owners),
      neighbours: integersOf(parts.neighbours),
      parents: integersOf(parents),
      cells: integersOf(cells),
      sides: integersOf(sides),
      divided,
    };
  },
);

function addPoints(world: World, { positions, sharpness }: Division): void {
  const first = world.rows(Point);
  world.resize(Point, first + sharpness.length);
  world.write(Point.position).set(positions, 3 * first);
  world.write(Point.sharpness).set(sharpness, first);
}

function addCells(world: World, { parents, cells, divided }: Division): void {
  const first = world.rows(Cell);
  world.resize(Cell, first + parents.length);
  const shaped = world.write(Cell.shaped);
  for (let index = 0; index < divided; index++) shaped[cells[index]] = CROSSED;
  for (const values of [world.write(Cell.leaf), world.write(Cell.zone)])
    parents.forEach((parent, index) => (values[first + index] = values[parent]));
  // The next interface asks where each cell is, and its parent's centre is near enough.
  const shape = world.write(Cell.shape);
  parents.forEach((parent, index) => shape.copyWithin(4 * (first + index), 4 * parent, 4 * parent + 4));
}

function replaceFaces(world: World, parts: Division): void {
  const firstFace = world.rows(Face);
  const firstPoint = world.rows(FacePoint);
  world.resize(
    Face,
    parts.ids.reduce((count, id) => (id < 0 ? count + 1 : count), firstFace),
  );
  world.resize(FacePoint, firstPoint + parts.points.length);
  world.write(FacePoint.point).set(parts.points, firstPoint);
  writeParts(world, parts, firstFace, firstPoint);
}

const writeParts = compiled('writeParts', (world: World, parts: Division, firstFace: int, firstPoint: int): void => {
  const starts = world.write(Face.start);
  const sizes = world.write(Face.size);
  const owners = world.write(Face.owner);
  const neighbours = world.write(Face.neighbour);
  for (const face of parts.faces) sizes[face] = 0;
  for (let part = 0, added = firstFace; part < parts.ids.length; part++) {
    const face = parts.ids[part] < 0 ? added++ : parts.ids[part];
    starts[face] = firstPoint + parts.starts[part];
    sizes[face] = parts.starts[part + 1] - parts.starts[part];
    owners[face] = parts.owners[part];
    neighbours[face] = parts.neighbours[part];
  }
});
