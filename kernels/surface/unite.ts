// This file unites overlapping solids into the one wall that the fluid sees.
import { groupByKey } from '../basic/lists.js';
import { closeScratch, compiled, openScratch, type int } from '../basic/subset.js';
import { add, dot, scale, setVector, unit, vectorAt, type Vector } from '../basic/vector.js';
import { dividePieces, piecesAroundOne, type DividedPieces } from './intersections.js';
import { piecesThatMayCross } from './near-pairs.js';
import { countConnected, judgeOverlaps, NESTED_SHARE, nestedPieces, type Overlap } from './overlaps.js';
import { flipPieces, keepGroups } from './select.js';
import { closeHoles } from './solids.js';
import { countVertices, measureTriangles, triangleOf, type ClosedSurface, type Triangles } from './triangles.js';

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
  if (!mayCross.includes(true)) return wallOfSeparate(parts, mayCross.length, fluid);
  parts.xyz.set(grownPieces(parts, mayCross, contact));
  const { divided, regions, labels, fluidPieces, overlaps } = findFluidPieces(
    parts,
    fluid,
    mayCross,
    contact,
    interior,
  );
  const isFluid = (around: readonly number[]): boolean =>
    around.length >= (fluid === 'inside' ? 1 : fluidPieces.size) && around.every((piece) => fluidPieces.has(piece));
  const isSeen = regions.map(({ piece, within }) => isFluid(within) !== isFluid([...within, piece]));
  const seen = flipPieces(
    keepGroups(divided, labels, isSeen),
    mayCross.map((_, piece) => fluidPieces.has(piece)),
  );
  return { surface: closeHoles(seen).closed, isInternal: fluidPieces.size > 0, overlaps };
}

/** Pieces whose bounds do not meet can neither cross nor hold one another. */
function wallOfSeparate(parts: ClosedSurface, pieces: number, fluid: Fluid): Wall {
  const around = typeof fluid === 'string' ? [] : piecesAroundOne(parts, fluid);
  const holdsFluid = Array.from({ length: pieces }, (_, piece) => fluid === 'inside' || around.includes(piece));
  if (!holdsFluid.includes(true)) return { surface: parts, isInternal: false, overlaps: [] };
  const seen = flipPieces(keepGroups(parts, parts.piece, holdsFluid), holdsFluid);
  return { surface: closeHoles(seen).closed, isInternal: true, overlaps: [] };
}

function findFluidPieces(
  parts: ClosedSurface,
  fluid: Fluid,
  mayCross: readonly boolean[],
  contact: number,
  { isPlanar = false, fluidSolids = [] }: Interior,
): FluidPieces {
  if (fluid === 'outside') return { ...dividePieces(parts, mayCross), fluidPieces: new Set(), overlaps: [] };
  function divideWith(obstacles: ReadonlySet<number>): DividedPieces {
    const grows = mayCross.map((may, piece) => may && obstacles.has(piece));
    if (grows.includes(true)) parts.xyz.set(grownPieces(parts, grows, OBSTACLE_GROWTH * contact));
    return dividePieces(parts, mayCross);
  }
  const allBut = (some: ReadonlySet<number>): Set<number> =>
    new Set([...mayCross.keys()].filter((piece) => !some.has(piece)));
  if (fluid !== 'inside') {
    const fluidPieces = new Set(piecesAroundOne(parts, fluid));
    return { ...divideWith(fluidPieces.size > 0 ? allBut(fluidPieces) : fluidPieces), fluidPieces, overlaps: [] };
  }

  const given = new Set(
    fluidSolids.length > 0 ? parts.piece.filter((_, triangle) => fluidSolids.includes(parts.solid[triangle])) : [],
  );
  const nested = new Set(nestedPieces(parts).filter((piece) => !given.has(piece)));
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

/** Returns the vertices once some pieces have grown. Each grows by its own amount, and leans its own way, so that coplanar faces of two pieces part. */
const grownPieces = compiled(
  'grownPieces',
  (surface: Triangles, grows: readonly boolean[], contact: number): Float64Array => {
    const { triangles, piece } = surface;
    const xyz = surface.xyz.slice();
    const { normal, area } = measureTriangles(surface);
    const { starts, order } = groupByKey(triangles, countVertices(surface));
    for (let vertex = 0; 3 * vertex < xyz.length; vertex++) {
      if (starts[vertex] === starts[vertex + 1]) continue;
      const own = piece[triangleOf(order[starts[vertex]])];
      if (!grows[own]) continue;
      const scratch = openScratch();
      const around: int[] = [];
      for (let at = starts[vertex]; at < starts[vertex + 1]; at++)
        if (area[triangleOf(order[at])] > contact * contact) around.push(triangleOf(order[at]));
      const lean = scale(
        [spread(own, 0.7548777) - 0.5, spread(own, 0.5698403) - 0.5, spread(own, 0.4142136) - 0.5],
        0.1,
      );
      const move = scale(add(scale(outwardStep(normal, around), 1 + spread(own, 0.618034)), lean), contact);
      setVector(xyz, vertex, add(vectorAt(xyz, vertex), move));
      closeScratch(scratch);
    }
    return xyz;
  },
);

/** Returns a number from 0 to 1 that differs from piece to piece. */
const spread = (piece: int, step: number): number => (piece + 1) * step - Math.floor((piece + 1) * step);

/** Returns a short step that moves every triangle around a vertex outward by about 1, by successive projection. */
function outwardStep(normal: Float64Array, around: readonly int[]): Vector {
  let x = 0.0;
  let y = 0.0;
  let z = 0.0;
  for (let sweep = 0; sweep < 4; sweep++)
    for (const triangle of around) {
      const at = 3 * triangle;
      const lack = 1 - (x * normal[at] + y * normal[at + 1] + z * normal[at + 2]);
      x += normal[at] * lack;
      y += normal[at + 1] * lack;
      z += normal[at + 2] * lack;
    }
  const step: Vector = [x, y, z];
  return dot(step, step) > 9 ? scale(unit(step), 3) : step;
}
