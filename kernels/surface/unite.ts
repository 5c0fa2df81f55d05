// This file unites overlapping solids into the one wall that the fluid sees.
import { groupByKey, sum } from '../basic/lists.js';
import { findRoot, unite } from '../basic/union-find.js';
import { add, cross, dot, mean, scale, unit, vectorAt, type Vector } from '../basic/vector.js';
import { boxesMeet, emptyBox, grownBox, includePoint } from '../geometry/box.js';
import { buildBvh, trianglesNear } from '../geometry/bvh.js';
import { PieceQueries, type DividedPieces, type Region } from './intersections.js';
import { closeHoles, type ClosedSurface } from './solids.js';
import {
  cornersOf,
  countPieces,
  flipTriangle,
  keepTriangles,
  measurePieces,
  measureTriangles,
  triangleOf,
  type Triangles,
} from './triangles.js';

/** The fluid is around the parts, inside them, or wherever a given point is. */
export type Fluid = 'outside' | 'inside' | Vector;

export interface Wall {
  /** It is the boundary of the fluid, with normals into it. */
  readonly surface: ClosedSurface;
  /** It is true if the fluid is enclosed, so that far away is solid. */
  readonly isInternal: boolean;
  /** With the fluid inside, these pieces are only partly in a larger one. */
  readonly overlaps: readonly Overlap[];
}

/** These settings decide how overlapping pieces are judged when the fluid is inside. */
export interface Interior {
  readonly isPlanar?: boolean;
  /** The pieces of these solids hold fluid, however they lie. */
  readonly fluidSolids?: readonly number[];
}

/**
 * An obstacle grows by this many contact tolerances more than the piece round it, so that a flush face of it ends in
 * the wall.
 */
const OBSTACLE_GROWTH = 2.5;

/** This holds the pieces that contain fluid, and all the pieces divided at their seams. */
interface FluidPieces extends DividedPieces {
  readonly fluidPieces: ReadonlySet<number>;
  readonly overlaps: readonly Overlap[];
}

/**
 * Unites closed, outward-facing pieces into the one surface that the fluid sees.
 * Pieces that may touch are first grown by about `contact`, so that faces in contact overlap.
 */
export function uniteParts(parts: ClosedSurface, fluid: Fluid, contact: number, interior: Interior = {}): Wall {
  const mayCross = piecesThatMayCross(parts, contact);
  if (mayCross.includes(true)) growPieces(parts, mayCross, contact);
  if (countPieces(parts) === 1 && fluid === 'outside') return { surface: parts, isInternal: false, overlaps: [] };

  const { divided, regions, fluidPieces, overlaps } = findFluidPieces(parts, fluid, mayCross, contact, interior);
  const isFluid = (around: readonly number[]): boolean =>
    around.length >= (fluid === 'inside' ? 1 : fluidPieces.size) && around.every((piece) => fluidPieces.has(piece));
  const isSeen = new Uint8Array(divided.solid.length);
  for (const { piece, triangles, within } of regions)
    if (isFluid(within) !== isFluid([...within, piece])) for (const triangle of triangles) isSeen[triangle] = 1;
  const seen = keepTriangles(divided, (triangle) => isSeen[triangle] === 1);
  seen.piece.forEach((piece, triangle) => fluidPieces.has(piece) && flipTriangle(seen, triangle));
  return { surface: closeHoles(seen).closed, isInternal: fluidPieces.size > 0, overlaps };
}

function findFluidPieces(
  parts: ClosedSurface,
  fluid: Fluid,
  mayCross: readonly boolean[],
  contact: number,
  { isPlanar = false, fluidSolids = [] }: Interior,
): FluidPieces {
  let pieces = new PieceQueries(parts);
  if (fluid === 'outside') return { ...pieces.divide(mayCross), fluidPieces: new Set(), overlaps: [] };
  function divideWith(obstacles: ReadonlySet<number>): DividedPieces {
    const grows = mayCross.map((may, piece) => may && obstacles.has(piece));
    if (grows.includes(true)) {
      growPieces(parts, grows, OBSTACLE_GROWTH * contact);
      pieces = new PieceQueries(parts);
    }
    return pieces.divide(mayCross);
  }
  const allBut = (some: ReadonlySet<number>): Set<number> =>
    new Set([...mayCross.keys()].filter((piece) => !some.has(piece)));
  if (fluid !== 'inside') {
    const fluidPieces = new Set(pieces.piecesAround(fluid));
    return { ...divideWith(fluidPieces.size > 0 ? allBut(fluidPieces) : fluidPieces), fluidPieces, overlaps: [] };
  }

  const given = new Set(parts.piece.filter((_, triangle) => fluidSolids.includes(parts.solid[triangle])));
  const nested = new Set(nestedPieces(pieces).filter((piece) => !given.has(piece)));
  const first = divideWith(nested);
  const judged = judgeOverlaps(first, allBut(nested), given, isPlanar);
  const obstacles = new Set(judged.filter(({ isObstacle }) => isObstacle).map(({ piece }) => piece));
  const last = obstacles.size > 0 ? divideWith(obstacles) : first;
  // What would part its host in two is a crossing duct after all.
  const partsHost = ({ piece, host }: Overlap): boolean =>
    countConnected(
      last.divided,
      last.regions.filter((region) => region.piece === host && !region.within.includes(piece)),
    ) > 1;
  const overlaps = judged.map((overlap) =>
    overlap.isObstacle && overlap.share < NESTED_SHARE && partsHost(overlap)
      ? { ...overlap, isObstacle: false }
      : overlap,
  );
  for (const { piece, isObstacle } of overlaps) if (isObstacle) nested.add(piece);
  return { ...last, fluidPieces: allBut(nested), overlaps };
}

function piecesThatMayCross(surface: Triangles, contact: number): boolean[] {
  const count = countPieces(surface);
  if (count === 1) return [false];
  const boxes = Array.from({ length: count }, emptyBox);
  surface.triangles.forEach((vertex, corner) =>
    includePoint(boxes[surface.piece[triangleOf(corner)]], surface.xyz, 3 * vertex),
  );
  // A box is searched for as the diagonal from its low corner to its high one.
  const diagonals = Int32Array.from({ length: 3 * count }, (_, at) => 2 * triangleOf(at) + Math.min(1, at % 3));
  const bvh = buildBvh(Float64Array.from(boxes.flatMap((box) => [...box])), diagonals);
  return boxes
    .map((box) => grownBox(box, 4 * contact))
    .map((box, piece) => trianglesNear(bvh, box).some((other) => other !== piece && boxesMeet(boxes[other], 0, box)));
}

/** Each piece grows by its own amount, and leans its own way, so that coplanar faces of two pieces part. */
function growPieces(surface: Triangles, grows: readonly boolean[], contact: number): void {
  const { xyz, triangles, piece } = surface;
  const { normal, area } = measureTriangles(surface);
  const { starts, order } = groupByKey(triangles, xyz.length / 3);
  for (let vertex = 0; 3 * vertex < xyz.length; vertex++) {
    const around = Array.from(order.subarray(starts[vertex], starts[vertex + 1]), triangleOf);
    if (around.length === 0 || !grows[piece[around[0]]]) continue;
    const normals = around
      .filter((triangle) => area[triangle] > contact * contact)
      .map((triangle) => vectorAt(normal, triangle));
    const spread = (step: number): number => ((piece[around[0]] + 1) * step) % 1;
    const lean = scale([spread(0.7548777) - 0.5, spread(0.5698403) - 0.5, spread(0.4142136) - 0.5], 0.1);
    const move = scale(add(scale(outwardStep(normals), 1 + spread(0.618034)), lean), contact);
    xyz.set(add(vectorAt(xyz, vertex), move), 3 * vertex);
  }
}

/** Returns a short step that moves every face around a vertex outward by about 1, by successive projection. */
function outwardStep(normals: readonly Vector[]): Vector {
  let step: Vector = [0, 0, 0];
  for (let sweep = 0; sweep < 4; sweep++)
    for (const normal of normals) step = add(step, scale(normal, 1 - dot(step, normal)));
  return dot(step, step) > 9 ? scale(unit(step), 3) : step;
}

// When the inside is meshed, a piece that overlaps a larger one is either an obstacle in it or more of the fluid.

/** An overlap is a piece that is only partly in the fluid's pieces. */
export interface Overlap {
  readonly piece: number;
  /** This piece holds most of it. */
  readonly host: number;
  readonly solids: readonly number[];
  /** This share of its volume is in them. */
  readonly share: number;
  readonly position: Vector;
  readonly isObstacle: boolean;
}

/** A piece that is this far inside a larger one is an obstacle beyond doubt. */
export const NESTED_SHARE = 0.9;
/** A piece that fills this share of another is a copy of it. */
const COPY_SHARE = 0.9999;
/** From this share on, a piece is taken for an obstacle, as a half-sunk bump is. */
const SUNK_SHARE = 0.4;
/** A piece is no obstacle if it would fill more than this share of its host. */
const MAX_FILLED = 0.3;
/**
 * A piece that passes right through its host is taken for an obstacle if it has at most this share of the host's
 * volume.
 */
const MAX_THROUGH_VOLUME = 0.5;

/** Returns the pieces that a sample of their area shows to be nested. It spares most assemblies the exact measure. */
function nestedPieces(pieces: PieceQueries): number[] {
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

/** Returns a region's part of the volume that a closed surface holds, by the divergence theorem. */
function volumeUnder(surface: Triangles, { triangles }: Region): number {
  let volume = 0;
  for (const triangle of triangles) {
    const [a, b, c] = cornersOf(surface, triangle);
    volume += dot(a, cross(b, c)) / 6;
  }
  return volume;
}

/** Returns the number of groups that these regions make, where those that share a vertex are one. */
function countConnected({ triangles }: Triangles, regions: readonly Region[]): number {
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

/**
 * Judges each candidate against the larger ones that hold fluid, unless it is `given` as fluid. In 2D nothing can pass
 * through the fluid without parting it.
 */
function judgeOverlaps(
  { divided, regions }: DividedPieces,
  candidates: ReadonlySet<number>,
  given: ReadonlySet<number>,
  isPlanar: boolean,
): Overlap[] {
  const { volume } = measurePieces(divided);
  const regionsOf = new Map<number, Region[]>(Array.from(candidates, (piece) => [piece, []]));
  /** For each piece, this holds the volume that it shares with each other. */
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
  const fluidPieces = new Set<number>();
  const overlaps: Overlap[] = [];
  for (const piece of [...candidates].toSorted((a, b) => volume[b] - volume[a])) {
    const hosts = [...common.get(piece)!].filter(([other]) => fluidPieces.has(other)).toSorted((a, b) => b[1] - a[1]);
    fluidPieces.add(piece);
    if (hosts.length === 0) continue;
    const [[host, filled]] = hosts;
    const share = Math.min(1, sum(hosts.map(([, shared]) => shared)) / volume[piece]);
    const own = regionsOf.get(piece)!;
    const isIn = ({ within }: Region): boolean => within.some((other) => fluidPieces.has(other));
    const inner = own.filter(isIn);
    const solids = solidsIn(own);
    const passesThrough =
      countConnected(
        divided,
        own.filter((region) => !isIn(region)),
      ) > 1;
    // A named end that lies wholly outside, such as an inlet, would be lost if the piece were an obstacle. So would a
    // duct that joins two others.
    const mayBeObstacle =
      solidsIn(inner).length === solids.length &&
      countConnected(divided, inner) === 1 &&
      filled <= MAX_FILLED * volume[host];
    const isLikely = passesThrough
      ? !isPlanar && volume[piece] <= MAX_THROUGH_VOLUME * volume[host]
      : share >= SUNK_SHARE;
    const isObstacle =
      !given.has(piece) && filled < COPY_SHARE * volume[host] && (share >= NESTED_SHARE || (mayBeObstacle && isLikely));
    if (isObstacle) fluidPieces.delete(piece);
    const position = mean(cornersOf(divided, (inner[0] ?? own[0]).triangles[0]));
    overlaps.push({ piece, host, solids, share, position, isObstacle });
  }
  return overlaps;
}
