// This carries the last cycle's flow to the new mesh (Fidkowski & Darmofal 2007, 5.3).
import { Coefficient, Element, LATEST } from '../../components/dg.js';
import { groupByKey } from '../../kernels/basic/lists.js';
import type { int } from '../../kernels/basic/subset.js';
import { sidesOfPiece } from '../../kernels/curved/cut-cells.js';
import { pathOfSide } from '../../kernels/curved/quadrature.js';
import { Polynomials } from '../../kernels/dg/modes.js';
import { triangleAt, twinsOf, type Triangulation } from '../../kernels/triangles/triangulation.js';
import type { CompiledSystem, World } from '../system.js';
import type { Grid } from './discretise.js';
import { ELEMENT_CHUNK, Elements, ELEMENTS, weakFormOf, type Scheme, type WeakForm } from './problem.js';

/** A piece's curved side is taken as at least this many straight segments. */
const FACETS = 12;

interface LastFlow {
  readonly form: WeakForm;
  readonly mesh: Triangulation;
  readonly twins: Int32Array;
  /** Triangle t has the pieces from `pieceStarts[t]` up to `pieceStarts[t + 1]`. */
  readonly pieceStarts: Int32Array;
  readonly cellOfPiece: Int32Array;
  /** Each piece but a triangle's last has the x and y of its outline's corners, from its place in `outlineStarts`. */
  readonly outlines: Float64Array;
  readonly outlineStarts: Int32Array;
  readonly frames: Float64Array;
  readonly terms: Float64Array;
}

/** Counts the sides of a piece's outline that cross the ray from a point along x. */
function pieceHolds({ outlines, outlineStarts }: LastFlow, piece: int, x: number, y: number): boolean {
  let isWithin = false;
  for (let at = outlineStarts[piece], end = outlineStarts[piece + 1], last = end - 2; at < end; last = at, at += 2) {
    if (outlines[at + 1] > y === outlines[last + 1] > y) continue;
    const share = (y - outlines[at + 1]) / (outlines[last + 1] - outlines[at + 1]);
    if (x < outlines[at] + share * (outlines[last] - outlines[at])) isWithin = !isWithin;
  }
  return isWithin;
}

/** Puts the L2 projection of the last flow on the modes in `Coefficient.fitted`. */
export const projectLastFlow: CompiledSystem<LastFlow> = {
  module: import.meta.url,
  name: 'projectLastFlow',
  over: Element,
  chunkSize: ELEMENT_CHUNK,
  reads: ELEMENTS,
  writes: [Coefficient.fitted],
  run(access, begin, end, last) {
    const elements = new Elements(access, last.form);
    const polynomials = new Polynomials(last.frames, last.form.order);
    const { width, size, positions } = elements;
    const { pieceStarts } = last;
    const projection = access.write(Coefficient.fitted).fill(0, begin * size, end * size);
    const values = new Float64Array(width);
    for (let element = begin, triangle = 0, piece = 0; element < end; element++)
      for (let point = elements.firstPoints[element]; point < elements.endOfInterior(element); point++) {
        const x = positions[2 * point];
        const y = positions[2 * point + 1];
        triangle = triangleAt(last.mesh, last.twins, x, y, triangle);
        // A point just within a wall may keep the piece of the point before.
        if (pieceStarts[triangle] < pieceStarts[triangle + 1]) {
          piece = pieceStarts[triangle];
          while (piece + 1 < pieceStarts[triangle + 1] && !pieceHolds(last, piece, x, y)) piece++;
        }
        polynomials.turnTo(last.cellOfPiece[piece]);
        polynomials.fieldAt(last.terms, width, x, y, values);
        for (let k = 0; k < width; k++) values[k] /= elements.areas[element];
        elements.test(projection, element, point, 0, values);
      }
  },
};

/** Returns the coefficients of the flow that was saved last, which was on that grid. */
export async function carriedFlow(world: World, scheme: Scheme, grid: Grid): Promise<Float64Array> {
  const { mesh, contour, pieces, cells } = grid;
  const { triangles } = pieces;
  const outlines = [] as number[];
  const outlineStarts = new Int32Array(triangles.length + 1);
  for (let piece = 0; piece < triangles.length; piece++) {
    if (triangles[piece + 1] === triangles[piece])
      for (const side of sidesOfPiece(pieces, piece))
        outlines.push(
          ...pathOfSide({ ...pieces, contour }, side, FACETS)
            .slice(0, -1)
            .flat(),
        );
    outlineStarts[piece + 1] = outlines.length;
  }
  await world.run(projectLastFlow, {
    form: weakFormOf(scheme),
    mesh,
    twins: twinsOf(mesh),
    pieceStarts: groupByKey(triangles, mesh.corners.length / 3).starts,
    cellOfPiece: cells.cellOfPiece,
    outlines: Float64Array.from(outlines),
    outlineStarts,
    // Node cannot send a worker a view of the compiled kernels' memory, so these are copies.
    frames: world.read(LATEST.elements.frame).slice(),
    terms: world.read(LATEST.terms.value).slice(),
  });
  return world.read(Coefficient.fitted);
}
