// When the inside is meshed, a piece that overlaps a larger one is either an obstacle in it or more of the fluid.
import { groupByKey, sum } from '../basic/lists.js';
import { findRoot, unite } from '../basic/union-find.js';
import { cross, dot, mean, type Vector } from '../basic/vector.js';
import type { DividedPieces, PieceQueries, Region } from './regions.js';
import { cornersOf, measurePieces, measureTriangles, type Triangles } from './triangles.js';

/** A piece that is only partly in the fluid's pieces. */
export interface Overlap {
  readonly piece: number;
  /** The piece that holds most of it. */
  readonly host: number;
  readonly solids: readonly number[];
  /** The share of its volume that is in them. */
  readonly share: number;
  readonly position: Vector;
  readonly isObstacle: boolean;
}

/** A piece that is this far inside a larger one is an obstacle beyond doubt. */
export const NESTED_SHARE = 0.9;
/** A piece that fills this share of another is a copy of it. */
const COPY_SHARE = 0.9999;
/** From this share on it is taken for one, as a half-sunk bump is, unless it would fill more than the next share of its host. */
const SUNK_SHARE = 0.4;
const MOST_FILLED = 0.3;
/** A piece that passes right through its host is taken for one if it has at most this share of the host's volume. */
const MOST_THROUGH_VOLUME = 0.5;

/** The pieces that a sample of their area shows to be nested. It spares most assemblies the exact measure. */
export function nestedPieces(pieces: PieceQueries): number[] {
  const surface = pieces.parts;
  const { volume } = measurePieces(surface);
  const { area } = measureTriangles(surface);
  const { starts, order } = groupByKey(surface.piece, volume.length);
  return [...volume.keys()].filter((piece) => {
    let nested = 0;
    let sampled = 0;
    for (let at = starts[piece]; at < starts[piece + 1]; at += 1 + ((starts[piece + 1] - starts[piece]) >> 8)) {
      const corners = cornersOf(surface, order[at]);
      for (const point of corners.map((corner) => mean([corner, corner, corner, ...corners]))) {
        sampled += area[order[at]];
        if (pieces.piecesAround(point).some((other) => COPY_SHARE * volume[other] > volume[piece]))
          nested += area[order[at]];
      }
    }
    return nested >= NESTED_SHARE * sampled;
  });
}

/** Its part of the volume that a closed surface holds, by the divergence theorem. */
function volumeUnder(surface: Triangles, { triangles }: Region): number {
  let volume = 0;
  for (const triangle of triangles) {
    const [a, b, c] = cornersOf(surface, triangle);
    volume += dot(a, cross(b, c)) / 6;
  }
  return volume;
}

/** The number of groups that these regions make, where those that share a vertex are one. */
export function countConnected({ triangles }: Triangles, regions: readonly Region[]): number {
  const forest = new Int32Array(regions.length);
  const regionAt = new Map<number, number>();
  for (const [index, region] of regions.entries()) {
    for (const triangle of region.triangles) {
      for (const vertex of triangles.subarray(3 * triangle, 3 * triangle + 3)) {
        unite(forest, index, regionAt.get(vertex) ?? index);
        regionAt.set(vertex, index);
      }
    }
  }
  return regions.filter((_, index) => findRoot(forest, index) === index).length;
}

/** Judges each candidate against the larger ones that hold fluid, unless it is `given` as fluid. In 2D nothing can pass through the fluid without parting it. */
export function judgeOverlaps(
  { divided, regions }: DividedPieces,
  candidates: ReadonlySet<number>,
  given: ReadonlySet<number>,
  isPlanar: boolean,
): Overlap[] {
  const { volume } = measurePieces(divided);
  const regionsOf = new Map<number, Region[]>(Array.from(candidates, (piece) => [piece, []]));
  /** For each piece: the volume that it shares with each other. */
  const common = new Map(Array.from(candidates, (piece) => [piece, new Map<number, number>()]));
  for (const region of regions.filter(({ piece }) => candidates.has(piece))) {
    regionsOf.get(region.piece)!.push(region);
    for (const other of region.within.filter((piece) => candidates.has(piece))) {
      const shared = (common.get(other)!.get(region.piece) ?? 0) + volumeUnder(divided, region);
      common.get(other)!.set(region.piece, shared);
      common.get(region.piece)!.set(other, shared);
    }
  }
  const solidsIn = (some: readonly Region[]): number[] => [
    ...new Set(some.flatMap(({ triangles }) => Array.from(triangles, (triangle) => divided.solid[triangle]))),
  ];
  const rooms = new Set<number>();
  const overlaps: Overlap[] = [];
  for (const piece of [...candidates].toSorted((a, b) => volume[b] - volume[a])) {
    const hosts = [...common.get(piece)!].filter(([other]) => rooms.has(other)).toSorted((a, b) => b[1] - a[1]);
    rooms.add(piece);
    if (hosts.length === 0) continue;
    const [[host, filled]] = hosts;
    const share = Math.min(1, sum(hosts.map(([, shared]) => shared)) / volume[piece]);
    const own = regionsOf.get(piece)!;
    const isIn = ({ within }: Region): boolean => within.some((other) => rooms.has(other));
    const inner = own.filter(isIn);
    const solids = solidsIn(own);
    const passesThrough =
      countConnected(
        divided,
        own.filter((region) => !isIn(region)),
      ) > 1;
    // A named end that lies wholly outside, such as an inlet, would be lost if the piece were an obstacle. So would a duct that joins two others.
    const mayBeObstacle =
      solidsIn(inner).length === solids.length &&
      countConnected(divided, inner) === 1 &&
      filled <= MOST_FILLED * volume[host];
    const isLikely = passesThrough
      ? !isPlanar && volume[piece] <= MOST_THROUGH_VOLUME * volume[host]
      : share >= SUNK_SHARE;
    const isObstacle =
      !given.has(piece) && filled < COPY_SHARE * volume[host] && (share >= NESTED_SHARE || (mayBeObstacle && isLikely));
    if (isObstacle) rooms.delete(piece);
    const position = mean(cornersOf(divided, (inner[0] ?? own[0]).triangles[0]));
    overlaps.push({ piece, host, solids, share, position, isObstacle });
  }
  return overlaps;
}
