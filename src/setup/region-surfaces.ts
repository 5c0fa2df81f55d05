// This file finds the surfaces that part the regions. Whatever holds no region's point stays a wall.
import { findRoot, unite } from '../../kernels/basic/union-find.js';
import { mean, vectorAt, type Vector } from '../../kernels/basic/vector.js';
import { boxHolds, boxSize, grownBox } from '../../kernels/geometry/box.js';
import { crowdedEdges, halfedgesOf, isAllPaired, OPEN, pairOrdinaryEdges } from '../../kernels/surface/edges.js';
import { piecesAround } from '../../kernels/surface/intersections.js';
import { withoutCopies } from '../../kernels/surface/loose.js';
import { keepTriangles } from '../../kernels/surface/select.js';
import { sideGroupsOf } from '../../kernels/surface/side-groups.js';
import { makeSolids } from '../../kernels/surface/solids.js';
import {
  cornersOf,
  countPieces,
  countVertices,
  nextHalfedge,
  queriesOf,
  type LooseSurface,
  type Triangles,
} from '../../kernels/surface/triangles.js';
import { indexSoup, paired, weld } from '../../kernels/surface/weld.js';
import { NOISE, WELD, type PlacedGeometry } from './plan.js';
import { closedSurfaceOf, indexedSolids, takeSolids, trianglesOfShape, weldedSolids } from './solid-surfaces.js';

export interface RegionSurfaces {
  readonly partitions: readonly LooseSurface[];
  /** This says whether each point is within a closed solid. It is undefined where sheets part the regions too. */
  readonly areEnclosed: readonly (boolean | undefined)[];
  readonly walls: PlacedGeometry;
  /** It is true if a wall is left that is no closed solid, and so may have the regions within it. */
  readonly hasOpenWall: boolean;
}

const partOf = (surface: Triangles, isKept: (triangle: number) => boolean): LooseSurface =>
  paired(
    keepTriangles(
      surface,
      Uint8Array.from(surface.solid, (_, triangle) => Number(isKept(triangle))),
    ),
  );

export function takeRegionSurfaces(placed: PlacedGeometry, points: readonly Vector[]): RegionSurfaces {
  if (points.length === 0) return { partitions: [], areEnclosed: [], walls: placed, hasOpenWall: false };
  const { soup } = placed;
  const ofShapes = soup.entities.filter(({ source }) => trianglesOfShape(placed, source)).map(({ solid }) => solid);
  const unusable = soup.entities.map(({ solid }) => solid).filter((solid) => !ofShapes.includes(solid));
  const solids = [...new Set([...soup.solidOfTriangle, ...ofShapes])].filter((solid) => !unusable.includes(solid));
  const alone = solids.map((solid) => weldedSolids(placed, [solid], 'region'));
  const areClosed = alone.map(hasEvenEdges);
  const joined = indexedSolids(
    placed,
    solids.filter((_, index) => !areClosed[index]),
    'region',
  );
  const enclosed = new Set<Vector>();
  const sorted = [
    ...alone.filter((_, index) => areClosed[index]).map((body) => sortClosed(placed, body, points, enclosed)),
    ...connectedParts(weld(withoutCopies(joined) ?? joined, WELD * placed.span)).map((body) =>
      isAllPaired(pairOrdinaryEdges(body)) ? sortClosed(placed, body, points, enclosed) : sortOpen(placed, body),
    ),
  ];
  const taken = new Set(sorted.flatMap(({ partitions }) => partitions.flatMap(({ solid }) => [...new Set(solid)])));
  const walls = takeSolids(placed, taken);
  for (const { wall } of sorted)
    wall?.solid.forEach((solid, triangle) => {
      if (!taken.has(solid)) return;
      soup.resumeSolid(solid);
      soup.add(cornersOf(wall, triangle).flat());
    });
  const hasSheets = sorted.some(({ partitions }) => partitions.some(({ twins }) => !isAllPaired(twins)));
  return {
    partitions: sorted.flatMap(({ partitions }) => partitions),
    areEnclosed: points.map((point) => enclosed.has(point) || (hasSheets ? undefined : false)),
    walls,
    hasOpenWall: sorted.some(({ isOpenWall }) => isOpenWall),
  };
}

/** Closed solids may share edges, but a sheet that ends on one leaves an odd number of triangles there. */
function hasEvenEdges(surface: LooseSurface): boolean {
  const twins = pairOrdinaryEdges(surface);
  return !twins.includes(OPEN) && crowdedEdges(surface, twins).every(({ length }) => length % 2 === 0);
}

/** Triangles that share a point are of one part. */
function connectedParts(surface: LooseSurface): LooseSurface[] {
  const { triangles } = surface;
  const forest = new Int32Array(countVertices(surface));
  triangles.forEach((vertex, corner) => unite(forest, vertex, triangles[nextHalfedge(corner)]));
  const members = new Map<number, number[]>();
  surface.solid.forEach((_, triangle) => {
    const root = findRoot(forest, triangles[3 * triangle]);
    if (!members.has(root)) members.set(root, []);
    members.get(root)!.push(triangle);
  });
  return Array.from(members.values(), (own) => {
    const xyz = Float64Array.from(own.flatMap((triangle) => cornersOf(surface, triangle).flat()));
    return indexSoup(
      xyz,
      Int32Array.from(own, (triangle) => surface.solid[triangle]),
    );
  });
}

interface Sorted {
  readonly partitions: readonly LooseSurface[];
  readonly wall?: Triangles;
  readonly isOpenWall?: boolean;
}

function areNested(parts: LooseSurface, pieces: readonly number[]): boolean {
  if (pieces.length < 2) return false;
  const queries = queriesOf(parts);
  const isWithinOther = (triangle: number): boolean =>
    piecesAround(queries, parts.piece, mean(cornersOf(parts, triangle))).some(
      (other) => other !== parts.piece[triangle] && pieces.includes(other),
    );
  return pieces.some((piece) => parts.piece.every((own, triangle) => own !== piece || isWithinOther(triangle)));
}

/** Pieces that overlap are one solid, unless a point is in one that lies wholly within another, as a cavity does. */
function sortClosed(
  placed: PlacedGeometry,
  body: LooseSurface,
  points: readonly Vector[],
  enclosed: Set<Vector>,
): Sorted {
  const holdersIn = (surface: LooseSurface): number[][] => {
    const queries = queriesOf(surface);
    return points.map((point) => piecesAround(queries, surface.piece, point));
  };
  const { parts } = makeSolids(body, WELD * placed.span);
  const holders = parts.solid.length > 0 ? holdersIn(parts) : [];
  if (holders.every((pieces) => pieces.length === 0)) return { partitions: [], wall: body };
  points.forEach((point, index) => holders[index].length > 0 && enclosed.add(point));
  const isWhole = countPieces(parts) === 1 || holders.some((pieces) => areNested(parts, pieces));
  const surface = isWhole ? parts : makeSolids(closedSurfaceOf(placed, body), WELD * placed.span).parts;
  const held = new Set(holdersIn(surface).flat());
  return {
    partitions: Array.from(held, (piece) => partOf(surface, (triangle) => surface.piece[triangle] === piece)),
    wall: partOf(surface, (triangle) => !held.has(surface.piece[triangle])),
  };
}

/** Sheets part the domain if all their open edges are on its sides or beyond them. */
function sortOpen({ settings, span }: PlacedGeometry, body: LooseSurface): Sorted {
  const half = boxSize(settings.domain ?? [0, 0, 0, Infinity, Infinity, Infinity]).map((side) => side / 2);
  const within = grownBox([...half.map((reach) => -reach), ...half], -10 * NOISE * span);
  const isBeyond = (point: Vector): boolean => !boxHolds(within, point);
  const hasFreeEdge = halfedgesOf(body.twins, OPEN).some(
    (halfedge) => !isBeyond(vectorAt(body.xyz, body.triangles[halfedge])),
  );
  return hasFreeEdge ? { partitions: [], wall: body, isOpenWall: true } : { partitions: sideGroupsOf(body, isBeyond) };
}
