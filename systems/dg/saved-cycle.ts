// A finished cycle is saved as its triangles, and its state as polynomials that need no quadrature.
import { Coefficient, Element, ModeTerm, type CycleTables } from '../../components/dg.js';
import { columnsOf } from '../../components/table.js';
import { groupByKey } from '../../kernels/basic/lists.js';
import type { Contour } from '../../kernels/curved/contour.js';
import { sidesOfPiece } from '../../kernels/curved/cut-cells.js';
import { pathOfSide, termsUpTo } from '../../kernels/curved/quadrature.js';
import { traceWalls, type Trace } from '../../kernels/curved/trace.js';
import { inMonomials, monomialsIn } from '../../kernels/dg/modes.js';
import { outlineHolds, type PlanePoint } from '../../kernels/geometry/outline.js';
import { triangleFinder, type Triangulation } from '../../kernels/triangles/triangulation.js';
import type { Reader, World } from '../system.js';
import { gridOf, type Grid } from './discretise.js';
import { frameAt, type Scheme } from './problem.js';

const FACETS = 12;

export function saveState(
  world: World,
  { nodes, triangles, elements, terms }: CycleTables,
  { mesh }: Grid,
  { order, far }: Scheme,
): void {
  world.load(nodes.position, mesh.xy);
  world.load(triangles.corners, mesh.corners);
  world.load(elements.frame, world.read(Element.frame));
  world.load(
    terms.value,
    inMonomials(world.read(Coefficient.state), world.read(ModeTerm.value), termsUpTo(order), far.length),
  );
}

export function copySaved(world: World, from: CycleTables, to: CycleTables): void {
  const targets = columnsOf(...Object.values(to));
  columnsOf(...Object.values(from)).forEach((column, at) => world.load(targets[at], world.read(column).slice()));
}

export const savedMesh = (world: Reader, { nodes, triangles }: CycleTables): Triangulation => ({
  xy: world.read(nodes.position).slice(),
  corners: world.read(triangles.corners).slice(),
});

/** The mesh was traced once, so is cut as it was then. */
export const savedGrid = (world: Reader, tables: CycleTables, contour: Contour): Grid =>
  gridOf(traceWalls(savedMesh(world, tables), contour) as Trace, contour);

const outlineOfPiece = ({ pieces, contour }: Grid, piece: number): PlanePoint[] =>
  sidesOfPiece(pieces, piece).flatMap((side) => pathOfSide({ ...pieces, contour }, side, FACETS).slice(0, -1));

/** Puts an element's K values at a point in `out`. */
export type StateAt = (element: number, x: number, y: number, out: Float64Array) => void;

export function savedState(world: Reader, { elements, terms }: CycleTables, { order, far }: Scheme): StateAt {
  const frames = world.read(elements.frame);
  const values = world.read(terms.value);
  const width = far.length;
  let last = 0;
  let monomialsAt = monomialsIn(frameAt(frames, 0), order);
  return (element, x, y, out) => {
    if (element !== last) [last, monomialsAt] = [element, monomialsIn(frameAt(frames, element), order)];
    const monomials = monomialsAt(x, y);
    for (let k = 0; k < width; k++) {
      out[k] = 0;
      for (let term = 0; term < monomials.length; term++)
        out[k] += monomials[term] * values[(element * monomials.length + term) * width + k];
    }
  };
}

/**
 * Returns a function that gives the element at a point of the fluid. A point just within a wall may get that of the
 * point before.
 */
export function elementFinder(grid: Grid): (x: number, y: number) => number {
  const { mesh, pieces, cells } = grid;
  const find = triangleFinder(grid.mesh);
  const outlines = new Map<number, PlanePoint[]>();
  const { starts } = groupByKey(pieces.triangles, mesh.corners.length / 3);
  const outlineOf = (piece: number): PlanePoint[] =>
    outlines.get(piece) ?? outlines.set(piece, outlineOfPiece(grid, piece)).get(piece)!;
  let triangle = 0;
  let piece = 0;
  return (x, y) => {
    triangle = find(x, y, triangle);
    if (starts[triangle] < starts[triangle + 1]) piece = starts[triangle];
    while (piece >= starts[triangle] && piece + 1 < starts[triangle + 1] && !outlineHolds(outlineOf(piece), [x, y]))
      piece++;
    return cells.cellOfPiece[piece];
  };
}
