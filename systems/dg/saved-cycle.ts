// A finished cycle is saved as its triangles, and its state as polynomials that need no quadrature.
import { Coefficient, Element, ModeTerm, type CycleTables } from '../../components/dg.js';
import { columnsOf } from '../../components/table.js';
import type { Contour } from '../../kernels/curved/contour.js';
import { termsUpTo } from '../../kernels/curved/quadrature.js';
import { traceWalls, type Trace } from '../../kernels/curved/trace.js';
import { Polynomials, toMonomials } from '../../kernels/dg/modes.js';
import type { Triangulation } from '../../kernels/triangles/triangulation.js';
import type { Reader, World } from '../system.js';
import { gridOf, type Grid } from './discretise.js';
import type { Scheme } from './problem.js';

export function saveState(
  world: World,
  { nodes, triangles, elements, terms }: CycleTables,
  { mesh }: Grid,
  { order, far }: Scheme,
): void {
  world.load(nodes.position, mesh.xy);
  world.load(triangles.corners, mesh.corners);
  world.load(elements.frame, world.read(Element.frame));
  world.resize(terms, world.rows(Coefficient));
  const states = world.read(Coefficient.state);
  const modeTerms = world.read(ModeTerm.value);
  const saved = world.write(terms.value);
  const modes = termsUpTo(order);
  for (let element = 0, count = world.rows(Element); element < count; element++)
    toMonomials(states, modeTerms, modes, far.length, element, saved, element * modes * far.length);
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

/** Puts an element's K values at a point in `out`. */
export type StateAt = (element: number, x: number, y: number, out: Float64Array) => void;

export function savedState(world: Reader, { elements, terms }: CycleTables, { order, far }: Scheme): StateAt {
  const polynomials = new Polynomials(world.read(elements.frame), order);
  const values = world.read(terms.value);
  return (element, x, y, out) => {
    polynomials.turnTo(element);
    polynomials.fieldAt(values, far.length, x, y, out);
  };
}
