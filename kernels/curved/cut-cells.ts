// The walls cut each triangle into connected pieces of fluid (Fidkowski & Darmofal 2007, 3.2).
import { groupByKey, identity, leastBy } from '../basic/lists.js';
import { compiled, type int } from '../basic/subset.js';
import type { PlanePoint } from '../geometry/outline.js';
import { determinantOf, inverseOf, shapeOfTriangle } from '../triangles/metric.js';
import { nextEdge, triangleArea, type Triangulation } from '../triangles/triangulation.js';
import { cornersOf, pointAt, type Contour } from './contour.js';
import { momentsOf, type CellBoundary, type Frame, type Sides } from './quadrature.js';
import type { Passage, Trace } from './trace.js';

/** This marks a side on the far field, which has no twin. */
export const FAR = -1;
/** This marks a side on a wall, which has no twin either. */
export const WALL = -2;

export interface Pieces extends Sides {
  /** This gives each piece's triangle, in rising order. */
  readonly triangles: Int32Array;
  /** Piece k has the sides from `sideStarts[k]` up to `sideStarts[k + 1]`, in their order round it. */
  readonly sideStarts: Int32Array;
  readonly twins: Int32Array;
}

/** A joint is a node, or a crossing of a wall with an edge. */
type Joint = number | Passage;

/** A stretch is the part of a triangle's edge, or of a wall, from one joint to the next. */
interface Stretch {
  readonly to: Joint;
  /** The two sides of an edge's part have the same key. It is negative on the domain's boundary. */
  readonly key?: number;
  readonly arcs?: readonly (readonly [number, number])[];
}

/**
 * Returns, for each crossing, the wall up to the next. It is divided at corners, at changes of patch, and where its
 * loop starts.
 */
function wallStretches(contour: Contour, { byLoop }: Trace): Map<Joint, Stretch> {
  const { loopStarts, patches } = contour;
  const changes = [...patches.keys()].filter((cubic) => patches[cubic] !== patches[cubic - 1]);
  const breaks = [...new Set([...cornersOf(contour), ...changes])].toSorted((a, b) => a - b);
  function arcsBetween(from: number, to: number): [number, number][] {
    const stops = [from, ...breaks.filter((parameter) => parameter > from && parameter < to), to];
    return from < to ? stops.slice(1).map((stop, at) => [stops[at], stop]) : [];
  }
  return new Map(
    byLoop.flatMap((passages, loop) =>
      passages.map((from, at): [Joint, Stretch] => {
        const to = passages[(at + 1) % passages.length];
        const arcs =
          at + 1 < passages.length
            ? arcsBetween(from.parameter, to.parameter)
            : [...arcsBetween(from.parameter, loopStarts[loop + 1]), ...arcsBetween(loopStarts[loop], to.parameter)];
        return [from, { to, arcs }];
      }),
    ),
  );
}

/** Returns the parts of a triangle's edges that are in the fluid, keyed by the joints that they start from. */
function edgeStretches({ mesh: { corners }, twins, byEdge, isFluid }: Trace, triangle: number): Map<Joint, Stretch> {
  const stretches = new Map<Joint, Stretch>();
  for (let edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
    const lesser = Math.min(edge, twins[edge]);
    const passages = byEdge.get(lesser) ?? [];
    const joints = [corners[edge], ...(lesser === edge ? passages : passages.toReversed()), corners[nextEdge(edge)]];
    for (let at = 1 - isFluid[corners[edge]]; at <= passages.length; at += 2) {
      const key = lesser + twins.length * (lesser === edge ? at : passages.length - at);
      stretches.set(joints[at], { to: joints[at + 1], key });
    }
  }
  return stretches;
}

export function piecesOf(trace: Trace, contour: Contour): Pieces {
  const { xy, corners } = trace.mesh;
  const walls = wallStretches(contour, trace);
  const unpaired = new Map<number, number>();
  const triangles: number[] = [];
  const sideStarts: number[] = [0];
  const twins: number[] = [];
  const ends: number[] = [];
  const arcs: number[] = [];
  const positionOf = (joint: Joint): PlanePoint =>
    typeof joint === 'number' ? [xy[2 * joint], xy[2 * joint + 1]] : pointAt(contour, joint.parameter);

  function addSides(from: Joint, { to, key = -1, arcs: own }: Stretch): void {
    for (const [first, last] of own ?? []) {
      ends.push(...pointAt(contour, first), ...pointAt(contour, last, true));
      arcs.push(first, last);
      twins.push(WALL);
    }
    if (own) return;
    ends.push(...positionOf(from), ...positionOf(to));
    pairUp(key);
  }

  /** Finishes a straight side, whose ends have been added. */
  function pairUp(key: number): void {
    arcs.push(-1, -1);
    const twin = unpaired.get(key) ?? FAR;
    if (unpaired.delete(key)) twins[twin] = twins.length;
    else if (key >= 0) unpaired.set(key, twins.length);
    twins.push(twin);
  }

  function endPiece(triangle: number): void {
    triangles.push(triangle);
    sideStarts.push(twins.length);
  }

  function addWhole(triangle: number): void {
    for (let edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
      const from = 2 * corners[edge];
      const to = 2 * corners[nextEdge(edge)];
      ends.push(xy[from], xy[from + 1], xy[to], xy[to + 1]);
      pairUp(Math.min(edge, trace.twins[edge]));
    }
    endPiece(triangle);
  }

  function addCut(triangle: number): void {
    const left = edgeStretches(trace, triangle);
    for (const [first] of left) {
      let joint = first;
      do {
        const stretch = left.get(joint) ?? walls.get(joint)!;
        left.delete(joint);
        addSides(joint, stretch);
        joint = stretch.to;
      } while (joint !== first);
      endPiece(triangle);
    }
  }

  const cut = new Set(trace.byLoop.flat().map(({ entered }) => entered));
  for (let triangle = 0; triangle < corners.length / 3; triangle++)
    if (cut.has(triangle)) addCut(triangle);
    else if (trace.isFluid[corners[3 * triangle]]) addWhole(triangle);
  return {
    triangles: Int32Array.from(triangles),
    sideStarts: Int32Array.from(sideStarts),
    twins: Int32Array.from(twins),
    ends: Float64Array.from(ends),
    arcs: Float64Array.from(arcs),
  };
}

// Cut cells are the pieces of the triangles, with the small ones merged into their neighbours.

export interface Cells {
  readonly cellOfPiece: Int32Array;
  /** This gives, for each cell, the piece that its others were merged into. */
  readonly mainPieces: Int32Array;
  /** This gives the cell beyond each side, or `FAR` or `WALL`. */
  readonly across: Int32Array;
  /**
   * Cell k has the sides `sides[starts[k]]` up to `sides[starts[k + 1]]`. Those between its own pieces are left out.
   */
  readonly starts: Int32Array;
  readonly sides: Int32Array;
}

/** A piece under this fraction of its triangle is merged if that barely swells the neighbour. */
const SMALL = 0.3;
/** A piece under this fraction of its triangle is merged in any case. */
const TINY = 0.01;

export function frameOfTriangle(mesh: Triangulation, triangle: int): Frame {
  const { xy, corners } = mesh;
  const a = 2 * corners[3 * triangle];
  const b = 2 * corners[3 * triangle + 1];
  const c = 2 * corners[3 * triangle + 2];
  const centre: PlanePoint = [(xy[a] + xy[b] + xy[c]) / 3, (xy[a + 1] + xy[b + 1] + xy[c + 1]) / 3];
  return { centre, shape: shapeOfTriangle(mesh, triangle) };
}

export function sidesOfPiece({ sideStarts }: Pieces, piece: number): number[] {
  return Array.from({ length: sideStarts[piece + 1] - sideStarts[piece] }, (_, at) => sideStarts[piece] + at);
}

interface PieceAreas {
  /** This is the area of each piece's triangle. */
  readonly wholes: Float64Array;
  readonly areas: Float64Array;
}

/** `cut` lists the pieces that have a wall. */
const areasOf = compiled(
  'areasOfPieces',
  (mesh: Triangulation, contour: Contour, pieces: Pieces, cut: Int32Array): PieceAreas => {
    const { triangles, sideStarts, ends, arcs } = pieces;
    const wholes = new Float64Array(triangles.length);
    for (let piece = 0; piece < wholes.length; piece++) wholes[piece] = triangleArea(mesh, triangles[piece]);
    const areas = wholes.slice();
    for (let at = 0; at < cut.length; at++) {
      const piece = cut[at];
      const sides: int[] = [];
      for (let side = sideStarts[piece]; side < sideStarts[piece + 1]; side++) sides.push(side);
      const boundary: CellBoundary = { contour, ends, arcs, sides };
      const frame = frameOfTriangle(mesh, triangles[piece]);
      areas[piece] = momentsOf(boundary, frame, 0)[0] * determinantOf(frame.shape);
    }
    return { wholes, areas };
  },
);

/** Returns, for each piece, the piece that it is merged into, or itself. */
function mergeSmall(mesh: Triangulation, contour: Contour, pieces: Pieces, pieceOfSide: Int32Array): Int32Array {
  const { triangles, twins, ends } = pieces;
  const hosts = identity(pieces.triangles.length);
  const hostOf = (piece: number): number => (hosts[piece] === piece ? piece : hostOf(hosts[piece]));
  const cut = [...new Set(pieceOfSide.filter((_, side) => twins[side] === WALL))];
  const { wholes, areas } = areasOf(mesh, contour, pieces, Int32Array.from(cut));
  const boundaries = new Map(cut.map((piece) => [piece, sidesOfPiece(pieces, piece)]));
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
