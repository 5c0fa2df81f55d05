// CAD programs often tessellate each face on its own, so that two faces have different points on the edge that they
// share. This file closes such cracks, by giving each side the points of the other.
import { findRoot, unite } from '../basic/union-find.js';
import { distance, dot, mix, subtract, vectorAt, type Vector } from '../basic/vector.js';
import { buildBvh } from '../geometry/bvh.js';
import { TriangleFilter, TriangleQueries } from '../geometry/triangle-queries.js';
import { countTwins, halfedgesOf, OPEN } from './edges.js';
import type { Gap } from './gaps.js';
import { withTriangles } from './select.js';
import { countVertices, nextHalfedge, type LooseSurface } from './triangles.js';
import { paired, weld } from './weld.js';

/** A chord is within this share of its length of an arc of up to 45°. */
const SAGITTA = 0.1;
/** With more than this share of its halfedges open, a surface is loose triangles, and not faces. */
const MAX_OPEN = 0.6;
/** This many edges are tried first, so that a surface with real holes costs next to nothing. */
const SAMPLES = 24;
/** It is stitched only if this share of them are on cracks. */
const LEAST_CRACKED = 0.25;
/** A point is merged with the end of an edge if it is within this many times the crack's width of it, along the edge. */
const SAME_POINT = 2;

/** This class finds the open edge that lies across a crack from a point. */
class OpenEdges extends TriangleFilter {
  readonly ends: readonly (readonly [number, number])[];
  private readonly queries: TriangleQueries;
  private point: Vector = [0, 0, 0];
  private isOwn: (edge: number) => boolean = () => false;

  constructor(
    { xyz, triangles }: LooseSurface,
    halfedges: readonly number[],
    private readonly widest: number,
  ) {
    super();
    this.ends = halfedges.map((halfedge) => [triangles[halfedge], triangles[nextHalfedge(halfedge)]]);
    const segments = Int32Array.from(this.ends.flatMap(([from, to]) => [from, to, to]));
    this.queries = new TriangleQueries(xyz, segments, buildBvh(xyz, segments));
  }

  isOnCrack(edge: number): boolean {
    const [from, to] = this.pointsOf(edge);
    return this.across(mix(from, to, 0.5), this.lengthOf(edge), (other) => other === edge) !== undefined;
  }

  pointsOf(edge: number): Vector[] {
    return this.ends[edge].map((vertex) => vectorAt(this.queries.xyz, vertex));
  }

  /** Returns the share of the way along an edge at which the last point lies. */
  shareAlong(edge: number): number {
    const [from, to] = this.pointsOf(edge);
    return dot(subtract(this.point, from), subtract(to, from)) / distance(from, to) ** 2;
  }

  accepts(edge: number): boolean {
    return !this.isOwn(edge);
  }

  /** `length` is that of the edges of the point's own side. */
  across(point: Vector, length: number, isOwn: (edge: number) => boolean): { edge: number; gap: number } | undefined {
    [this.point, this.isOwn] = [point, isOwn];
    const hit = this.queries.nearest(point, this.widest, this);
    if (!hit || hit.distance > SAGITTA * Math.max(length, this.lengthOf(hit.triangle))) return undefined;
    return { edge: hit.triangle, gap: hit.distance };
  }

  lengthOf(edge: number): number {
    const [from, to] = this.pointsOf(edge);
    return distance(from, to);
  }
}

export interface Stitched {
  readonly surface: LooseSurface;
  /** This is the widest crack that was closed. */
  readonly widest: Gap;
}

/** Returns the open halfedges of the chains that have another across from them all the way. The rest are the rims of holes. */
function sidesOfCracks(welded: LooseSurface, open: readonly number[], mostWidth: number): number[] {
  const edges = new OpenEdges(welded, open, mostWidth);
  const step = Math.ceil(open.length / SAMPLES);
  const sampled = open.flatMap((_, edge) => (edge % step === 0 ? edges.isOnCrack(edge) : []));
  if (sampled.filter(Boolean).length < LEAST_CRACKED * sampled.length) return [];
  const forest = new Int32Array(countVertices(welded));
  for (const [from, to] of edges.ends) unite(forest, from, to);
  const chains = edges.ends.map(([from]) => findRoot(forest, from));
  const rims = new Set(chains.filter((_, edge) => !edges.isOnCrack(edge)));
  return open.filter((_, edge) => !rims.has(chains[edge]));
}

/** Closes the cracks of a welded surface that are up to `mostWidth` wide. It returns undefined if it has none, or any would stay partly open. */
export function stitchCracks(welded: LooseSurface, mostWidth: number, tolerance: number): Stitched | undefined {
  const { xyz, triangles } = welded;
  const all = [...halfedgesOf(welded.twins, OPEN)];
  const open = all.length > 0 && all.length <= MAX_OPEN * triangles.length ? sidesOfCracks(welded, all, mostWidth) : [];
  if (open.length === 0) return undefined;
  const edges = new OpenEdges(welded, open, mostWidth);
  const { forest, inserted, widest } = matchPoints(welded, edges, tolerance);
  const [corners, parents]: number[][] = [[], []];
  const pointsIn = new Map(inserted.map((points, edge) => [open[edge], points]));
  for (let triangle = 0; 3 * triangle < triangles.length; triangle++) {
    const own = [0, 1, 2].map((corner) => 3 * triangle + corner);
    const parts = divided(
      own.map((halfedge) => triangles[halfedge]),
      own.map((halfedge) => pointsIn.get(halfedge) ?? []),
    );
    for (const part of parts.map((vertices) => vertices.map((vertex) => findRoot(forest, vertex))))
      if (new Set(part).size === 3 && corners.push(...part)) parents.push(triangle);
  }
  const surface = weld(
    paired(withTriangles(welded, xyz, Int32Array.from(corners), Int32Array.from(parents))),
    tolerance,
  );
  return countTwins(surface.twins, OPEN) > all.length - open.length ? undefined : { surface, widest };
}

/** Each end of an open edge is merged with a point across the crack, or is inserted in the edge there. */
function matchPoints(
  welded: LooseSurface,
  edges: OpenEdges,
  tolerance: number,
): { forest: Int32Array; inserted: number[][]; widest: Gap } {
  const { ends } = edges;
  const edgesAt = new Map<number, number[]>();
  ends.forEach((pair, edge) => pair.forEach((vertex) => edgesAt.set(vertex, [...(edgesAt.get(vertex) ?? []), edge])));
  const forest = new Int32Array(countVertices(welded));
  const inserted = ends.map((): { vertex: number; share: number }[] => []);
  let widest: Gap = { width: 0, position: vectorAt(welded.xyz, ends[0][0]) };
  for (const [vertex, own] of edgesAt) {
    const position = vectorAt(welded.xyz, vertex);
    const neighbours = own.flatMap((edge) => ends[edge]);
    // The next edge but one of its own side has a neighbour for its nearest point.
    const isOwn = (edge: number): boolean =>
      own.includes(edge) ||
      (neighbours.includes(ends[edge][0]) && edges.shareAlong(edge) <= 0) ||
      (neighbours.includes(ends[edge][1]) && edges.shareAlong(edge) >= 1);
    const hit = edges.across(position, Math.min(...own.map((edge) => edges.lengthOf(edge))), isOwn);
    if (!hit) continue;
    const share = edges.shareAlong(hit.edge);
    if (Math.min(share, 1 - share) * edges.lengthOf(hit.edge) > SAME_POINT * hit.gap + tolerance)
      inserted[hit.edge].push({ vertex, share });
    else unite(forest, vertex, ends[hit.edge][share < 0.5 ? 0 : 1]);
    if (hit.gap > widest.width) widest = { width: hit.gap, position };
  }
  const inOrder = inserted.map((points) => points.toSorted((a, b) => a.share - b.share).map(({ vertex }) => vertex));
  return { forest, inserted: inOrder, widest };
}

/** Returns the parts of a triangle whose edges have these points on them. An edge runs from the corner of its index. */
function divided(corners: readonly number[], onEdges: readonly (readonly number[])[]): (readonly number[])[] {
  const edge = onEdges.findIndex(({ length }) => length > 0);
  if (edge < 0) return [corners];
  const [from, to, apex] = [0, 1, 2].map((step) => corners[(edge + step) % 3]);
  const [own, after, before] = [0, 1, 2].map((step) => onEdges[(edge + step) % 3]);
  return [from, ...own].flatMap((start, at) =>
    divided([start, own[at] ?? to, apex], [[], at === own.length ? after : [], at === 0 ? before : []]),
  );
}
