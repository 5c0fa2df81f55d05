import { boxesMeet, emptyBox, grownBox, includePoint } from '../geometry/box.js';
import { buildBvh, trianglesNear } from '../geometry/bvh.js';
import { TriangleQueries } from '../geometry/triangle-queries.js';
import { groupByKey, leastBy } from '../linear/lists.js';
import { add, dot, mean, scale, unit, vectorAt, type Vector } from '../linear/vector.js';
import { floodTriangles, pairHalfedges } from './edges.js';
import { closeHoles, type ClosedSurface } from './holes.js';
import { Intersections } from './intersections.js';
import { subdivideAtSeams } from './subdivide.js';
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

/** Where the fluid is: around the parts, inside them, or wherever a given point is. */
export type Fluid = 'outside' | 'inside' | Vector;

export interface Wall {
  /** The boundary of the fluid, with normals into it. */
  readonly surface: ClosedSurface;
  /** True if the fluid is enclosed, so that far away is solid. */
  readonly isInternal: boolean;
}

/** A part this far inside a larger one is an obstacle in it, not an extension of it. */
const NESTED_SHARE = 0.9;

/**
 * Unites closed, outward-facing pieces into the one surface that the fluid sees.
 * Pieces that may touch are first grown by about `contact`, so that faces in contact overlap.
 */
export function uniteParts(parts: ClosedSurface, fluid: Fluid, contact: number): Wall {
  const mayCross = piecesThatMayCross(parts, contact);
  if (mayCross.includes(true)) growPieces(parts, mayCross, contact);
  if (countPieces(parts) === 1 && fluid === 'outside') return { surface: parts, isInternal: false };

  const queries = new TriangleQueries(parts.xyz, parts.triangles, buildBvh(parts.xyz, parts.triangles));
  const piecesAround = (point: Vector): number[] => {
    const windings = new Map<number, number>();
    queries.winding(...point, (triangle, sign) =>
      windings.set(parts.piece[triangle], (windings.get(parts.piece[triangle]) ?? 0) + sign),
    );
    return [...windings.keys()].filter((piece) => windings.get(piece)! > 0);
  };
  const rooms = new Set(
    fluid === 'outside' ? [] : fluid === 'inside' ? outermostPieces(parts, piecesAround) : piecesAround(fluid),
  );
  const isFluid = (around: number[]): boolean =>
    around.length >= (fluid === 'inside' ? 1 : rooms.size) && around.every((piece) => rooms.has(piece));

  const divided = subdivideAtSeams(parts, new Intersections(parts, queries, (piece) => mayCross[piece]));
  const { labels, count } = floodTriangles(pairHalfedges(divided, false));
  const { starts, order } = groupByKey(labels, count);
  const { area } = measureTriangles(divided);
  const isSeen = Array.from({ length: count }, (_, region) => {
    const sample = leastBy(order.subarray(starts[region], starts[region + 1]), (triangle) => -area[triangle])!;
    const others = piecesAround(mean(cornersOf(divided, sample))).filter((piece) => piece !== divided.piece[sample]);
    return isFluid(others) !== isFluid([...others, divided.piece[sample]]);
  });
  const seen = keepTriangles(divided, (triangle) => isSeen[labels[triangle]]);
  seen.piece.forEach((piece, triangle) => rooms.has(piece) && flipTriangle(seen, triangle));
  return { surface: closeHoles(seen).closed, isInternal: rooms.size > 0 };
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

function outermostPieces(surface: Triangles, piecesAround: (point: Vector) => number[]): number[] {
  const { volume } = measurePieces(surface);
  const { area } = measureTriangles(surface);
  const { starts, order } = groupByKey(surface.piece, volume.length);
  return [...volume.keys()].filter((piece) => {
    let [nested, sampled] = [0, 0];
    for (let at = starts[piece]; at < starts[piece + 1]; at += 1 + ((starts[piece + 1] - starts[piece]) >> 8)) {
      const corners = cornersOf(surface, order[at]);
      for (const point of corners.map((corner) => mean([corner, corner, corner, ...corners]))) {
        sampled += area[order[at]];
        if (piecesAround(point).some((other) => volume[other] > volume[piece])) nested += area[order[at]];
      }
    }
    return nested < NESTED_SHARE * sampled;
  });
}
