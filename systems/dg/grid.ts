// A grid is the background triangles, cut by the walls, as the job's main thread holds them.
import { Element, ElementSide } from '../../components/dg.js';
import { cellsOf, frameOfTriangle, type Cells } from '../../kernels/curved/cells.js';
import type { Contour } from '../../kernels/curved/contour.js';
import { piecesOf, type Pieces } from '../../kernels/curved/pieces.js';
import { equivalentTriangleOf } from '../../kernels/curved/rim.js';
import type { Trace } from '../../kernels/curved/trace.js';
import type { Triangulation } from '../../kernels/triangles/triangulation.js';
import type { World } from '../system.js';

export interface Grid {
  readonly contour: Contour;
  readonly mesh: Triangulation;
  readonly pieces: Pieces;
  readonly cells: Cells;
}

export function gridOf(trace: Trace, contour: Contour): Grid {
  const pieces = piecesOf(trace, contour);
  return { contour, mesh: trace.mesh, pieces, cells: cellsOf(trace.mesh, contour, pieces) };
}

/** Makes an element of each cell, with its sides and its equivalent triangle. */
export function loadGrid(world: World, { contour, mesh, pieces, cells }: Grid): void {
  const { starts, sides, mainPieces, across } = cells;
  const rowOfSide = new Int32Array(across.length);
  sides.forEach((side, row) => (rowOfSide[side] = row));
  const bySide = (values: Float64Array, width: number): Float64Array =>
    new Float64Array(width * sides.length).map((_, at) => values[width * sides[Math.floor(at / width)] + (at % width)]);
  world.load(ElementSide.ends, bySide(pieces.ends, 4));
  world.load(ElementSide.arc, bySide(pieces.arcs, 2));
  world.load(
    ElementSide.across,
    sides.map((side) => across[side]),
  );
  world.load(
    ElementSide.twin,
    sides.map((side) => rowOfSide[pieces.twins[side]] ?? -1),
  );
  world.load(Element.firstSide, starts.subarray(0, -1));
  world.load(
    Element.sides,
    mainPieces.map((_, cell) => starts[cell + 1] - starts[cell]),
  );
  const frames = world.write(Element.frame);
  const isWhole = world.write(Element.isWhole);
  mainPieces.forEach((piece, cell) => {
    const own = [...sides.subarray(starts[cell], starts[cell + 1])];
    const near = frameOfTriangle(mesh, pieces.triangles[piece]);
    isWhole[cell] = Number(
      own.length === 3 && own.every((side, at) => side === pieces.sideStarts[piece] + at && pieces.arcs[2 * side] < 0),
    );
    const { centre, shape } = isWhole[cell] ? near : equivalentTriangleOf({ ...pieces, contour, sides: own }, near);
    frames.set([...centre, ...shape], 6 * cell);
  });
}
