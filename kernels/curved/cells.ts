// Cut cells are the pieces of the triangles, with the small ones merged into their neighbours.
import { groupByKey, identity, leastBy } from '../basic/lists.js';
import { determinantOf, inverseOf, shapeOfTriangle } from '../triangles/metric.js';
import { triangleArea, type Triangulation } from '../triangles/triangulation.js';
import type { Contour } from './contour.js';
import { WALL, type Pieces } from './pieces.js';
import { momentsOf, type Frame } from './rim.js';

export interface Cells {
  readonly cellOfPiece: Int32Array;
  /** This gives, for each cell, the piece that its others were merged into. */
  readonly mainPieces: Int32Array;
  /** This gives the cell beyond each side, or `FAR` or `WALL`. */
  readonly across: Int32Array;
  /** Cell k has the sides `sides[starts[k]]` up to `sides[starts[k + 1]]`. Those between its own pieces are left out. */
  readonly starts: Int32Array;
  readonly sides: Int32Array;
}

/** A piece under this fraction of its triangle is merged if that barely swells the neighbour. */
const SMALL = 0.3;
/** A piece under this fraction of its triangle is merged in any case. */
const TINY = 0.01;

export function frameOfTriangle(mesh: Triangulation, triangle: number): Frame {
  const [a, b, c] = mesh.corners.subarray(3 * triangle, 3 * triangle + 3);
  const mean = (axis: number): number => (mesh.xy[2 * a + axis] + mesh.xy[2 * b + axis] + mesh.xy[2 * c + axis]) / 3;
  return { centre: [mean(0), mean(1)], shape: shapeOfTriangle(mesh, triangle) };
}

export function sidesOfPiece({ sideStarts }: Pieces, piece: number): number[] {
  return Array.from({ length: sideStarts[piece + 1] - sideStarts[piece] }, (_, at) => sideStarts[piece] + at);
}

/** Returns, for each piece, the piece that it is merged into, or itself. */
function mergeSmall(mesh: Triangulation, contour: Contour, pieces: Pieces, pieceOfSide: Int32Array): Int32Array {
  const { triangles, twins, ends } = pieces;
  const hosts = identity(pieces.triangles.length);
  const hostOf = (piece: number): number => (hosts[piece] === piece ? piece : hostOf(hosts[piece]));
  const wholes = Float64Array.from(triangles, (triangle) => triangleArea(mesh, triangle));
  const cut = [...new Set(pieceOfSide.filter((_, side) => twins[side] === WALL))];
  const areas = wholes.slice();
  const boundaries = new Map(cut.map((piece) => [piece, sidesOfPiece(pieces, piece)]));
  for (const [piece, sides] of boundaries) {
    const frame = frameOfTriangle(mesh, triangles[piece]);
    areas[piece] = momentsOf({ ...pieces, contour, sides }, frame, 0)[0] * determinantOf(frame.shape);
  }
  for (const piece of cut.toSorted((a, b) => areas[a] / wholes[a] - areas[b] / wholes[b])) {
    if (areas[piece] >= SMALL * wholes[piece]) continue;
    const [a, b, c, d] = inverseOf(shapeOfTriangle(mesh, triangles[piece]));
    const beyond = (side: number): number => hostOf(pieceOfSide[twins[side]]);
    const shared = boundaries.get(piece)!.filter((side) => twins[side] >= 0 && beyond(side) !== piece);
    const longest = leastBy(shared, (side) => {
      const [dx, dy] = [0, 1].map((axis) => ends[4 * side + 2 + axis] - ends[4 * side + axis]);
      return -Math.hypot(a * dx + b * dy, c * dx + d * dy);
    });
    if (longest === undefined) continue;
    const host = beyond(longest);
    if (areas[piece] >= Math.max(TINY * wholes[piece], SMALL * wholes[host])) continue;
    hosts[piece] = host;
    areas[host] += areas[piece];
    boundaries.get(host)?.push(...boundaries.get(piece)!);
  }
  return hosts.map((_, piece) => hostOf(piece));
}

export function cellsOf(mesh: Triangulation, contour: Contour, pieces: Pieces): Cells {
  const { sideStarts, twins } = pieces;
  const pieceOfSide = new Int32Array(twins.length);
  pieces.triangles.forEach((_, piece) => pieceOfSide.fill(piece, sideStarts[piece], sideStarts[piece + 1]));
  const hosts = mergeSmall(mesh, contour, pieces, pieceOfSide);
  const mainPieces = hosts.filter((host, piece) => host === piece);
  const numbers = new Int32Array(hosts.length);
  mainPieces.forEach((piece, cell) => (numbers[piece] = cell));
  const cellOfPiece = hosts.map((host) => numbers[host]);
  const across = twins.map((twin) => (twin < 0 ? twin : cellOfPiece[pieceOfSide[twin]]));
  const owners = pieceOfSide.map((piece, side) => (cellOfPiece[piece] === across[side] ? -1 : cellOfPiece[piece]));
  const { starts, order } = groupByKey(owners, mainPieces.length);
  return { cellOfPiece, mainPieces, across, starts, sides: order };
}
