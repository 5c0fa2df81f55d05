import { groupByKey } from '../basic/lists.js';
import { add, dot, scale, unit, vectorAt, type Vector } from '../basic/vector.js';
import { boxesMeet, emptyBox, grownBox, includePoint } from '../geometry/box.js';
import { buildBvh, trianglesNear } from '../geometry/bvh.js';
import { closeHoles, type ClosedSurface } from './holes.js';
import { countConnected, judgeOverlaps, NESTED_SHARE, nestedPieces, type Overlap } from './obstacles.js';
import { PieceQueries, type DividedPieces } from './regions.js';
import { countPieces, flipTriangle, keepTriangles, measureTriangles, triangleOf, type Triangles } from './triangles.js';

/** Where the fluid is: around the parts, inside them, or wherever a given point is. */
export type Fluid = 'outside' | 'inside' | Vector;

export interface Wall {
  /** The boundary of the fluid, with normals into it. */
  readonly surface: ClosedSurface;
  /** True if the fluid is enclosed, so that far away is solid. */
  readonly isInternal: boolean;
  /** With the fluid inside: the pieces that are only partly in a larger one. */
  readonly overlaps: readonly Overlap[];
}

/** How overlapping pieces are judged when the fluid is inside. */
export interface Interior {
  readonly isPlanar?: boolean;
  /** The solids whose pieces hold fluid, however they lie. */
  readonly fluidSolids?: readonly number[];
}

/** In contacts: an obstacle grows by this much more than the piece round it, so that a flush face of it ends in the wall. */
const OBSTACLE_GROWTH = 2.5;

/** The pieces that hold fluid, and all the pieces divided at their seams. */
interface Rooms extends DividedPieces {
  readonly rooms: ReadonlySet<number>;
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

  const { divided, regions, rooms, overlaps } = findRooms(parts, fluid, mayCross, contact, interior);
  const isFluid = (around: readonly number[]): boolean =>
    around.length >= (fluid === 'inside' ? 1 : rooms.size) && around.every((piece) => rooms.has(piece));
  const isSeen = new Uint8Array(divided.solid.length);
  for (const { piece, triangles, within } of regions)
    if (isFluid(within) !== isFluid([...within, piece])) for (const triangle of triangles) isSeen[triangle] = 1;
  const seen = keepTriangles(divided, (triangle) => isSeen[triangle] === 1);
  seen.piece.forEach((piece, triangle) => rooms.has(piece) && flipTriangle(seen, triangle));
  return { surface: closeHoles(seen).closed, isInternal: rooms.size > 0, overlaps };
}

function findRooms(
  parts: ClosedSurface,
  fluid: Fluid,
  mayCross: readonly boolean[],
  contact: number,
  { isPlanar = false, fluidSolids = [] }: Interior,
): Rooms {
  let pieces = new PieceQueries(parts);
  if (fluid === 'outside') return { ...pieces.divide(mayCross), rooms: new Set(), overlaps: [] };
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
    const rooms = new Set(pieces.piecesAround(fluid));
    return { ...divideWith(rooms.size > 0 ? allBut(rooms) : rooms), rooms, overlaps: [] };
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
  return { ...last, rooms: allBut(nested), overlaps };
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

/** A short step that moves every face around a vertex outward by about 1, by successive projection. */
function outwardStep(normals: readonly Vector[]): Vector {
  let step: Vector = [0, 0, 0];
  for (let sweep = 0; sweep < 4; sweep++)
    for (const normal of normals) step = add(step, scale(normal, 1 - dot(step, normal)));
  return dot(step, step) > 9 ? scale(unit(step), 3) : step;
}
