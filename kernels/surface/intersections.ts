// This file finds where the pieces of a surface cross, and divides them there.
import { groupByKey, leastBy } from '../basic/lists.js';
import { mean, mix, vectorAt, type Vector } from '../basic/vector.js';
import { boundsOf, boxSize, grownBox } from '../geometry/box.js';
import { buildBvh, trianglesNear } from '../geometry/bvh.js';
import { encloses, signedArea, type FlatPoint } from '../geometry/flat-polygon.js';
import { flattener, triangulate, type Loop } from '../geometry/polygon.js';
import { heightOverTriangle } from '../geometry/predicates.js';
import { TriangleQueries, type RayCrossing } from '../geometry/triangle-queries.js';
import { floodTriangles, pairHalfedges } from './edges.js';
import { cornersOf, measureTriangles, nextHalfedge, normalOf, withTriangles, type Triangles } from './triangles.js';

/** This vertex divides an edge or a seam, `share` of the way along it. */
interface SplitPoint {
  readonly vertex: number;
  readonly share: number;
}

/** A seam is the segment along which two triangles cross. */
interface Seam {
  readonly triangles: readonly [number, number];
  readonly ends: readonly [number, number];
  readonly splits: SplitPoint[];
}

const edgeKey = (a: number, b: number): string => (a < b ? `${a} ${b}` : `${b} ${a}`);

function listIn<Key, Item>(lists: Map<Key, Item[]>, key: Key): Item[] {
  if (!lists.has(key)) lists.set(key, []);
  return lists.get(key)!;
}

/**
 * This class finds where the pieces of a surface cross. A new vertex is named by what meets there, so every triangle
 * that needs it gets the same one.
 */
class Intersections {
  readonly newPoints: Vector[] = [];
  /** These are listed by `edgeKey`, and measured from the lower vertex. */
  readonly edgeSplits = new Map<string, SplitPoint[]>();
  readonly seamsByTriangle = new Map<number, Seam[]>();
  private readonly named = new Map<string, number>();

  constructor(
    private readonly surface: Triangles,
    queries: TriangleQueries,
    mayCross: (piece: number) => boolean,
  ) {
    const margin = 1e-12 * Math.max(...boxSize(queries.bvh.bounds));
    surface.piece.forEach((piece, triangle) => {
      if (!mayCross(piece)) return;
      const corners = cornersOf(surface, triangle);
      const box = grownBox(boundsOf([...corners[0], ...corners[1], ...corners[2]]), margin);
      for (const other of trianglesNear(queries.bvh, box))
        if (
          surface.piece[other] > piece &&
          queries.meets(other, box) &&
          this.straddles(other, triangle) &&
          this.straddles(triangle, other)
        )
          this.addSeam(triangle, other);
    });
    for (const [triangle, seams] of this.seamsByTriangle) this.crossSeams(triangle, seams);
  }

  pointAt(vertex: number): Vector {
    const { xyz } = this.surface;
    return 3 * vertex < xyz.length ? vectorAt(xyz, vertex) : this.newPoints[vertex - xyz.length / 3];
  }

  private addVertex(name: string, point: Vector): number {
    const vertex = this.surface.xyz.length / 3 + this.newPoints.push(point) - 1;
    this.named.set(name, vertex);
    return vertex;
  }

  /** Returns whether a triangle has corners on both sides of another's plane. */
  private straddles(triangle: number, plane: number): boolean {
    const { xyz, triangles } = this.surface;
    let above = 0;
    for (let corner = 3 * triangle; corner < 3 * triangle + 3; corner++) {
      const at = 3 * triangles[corner];
      if (
        heightOverTriangle(
          xyz,
          3 * triangles[3 * plane],
          3 * triangles[3 * plane + 1],
          3 * triangles[3 * plane + 2],
          xyz[at],
          xyz[at + 1],
          xyz[at + 2],
        ) > 0
      )
        above++;
    }
    return above === 1 || above === 2;
  }

  private addSeam(first: number, second: number): void {
    const ends = [0, 1, 2].flatMap((corner) => [
      ...this.piercing(3 * first + corner, second),
      ...this.piercing(3 * second + corner, first),
    ]);
    if (ends.length !== 2) return;
    const seam: Seam = { triangles: [first, second], ends: [ends[0], ends[1]], splits: [] };
    for (const triangle of seam.triangles) listIn(this.seamsByTriangle, triangle).push(seam);
  }

  /** Returns the vertex where an edge passes through a triangle, if it does. */
  private piercing(halfedge: number, triangle: number): number[] {
    const { xyz, triangles } = this.surface;
    const low = Math.min(triangles[halfedge], triangles[nextHalfedge(halfedge)]);
    const high = Math.max(triangles[halfedge], triangles[nextHalfedge(halfedge)]);
    const height = (a: number, b: number, c: number, of: number): number =>
      heightOverTriangle(xyz, 3 * a, 3 * b, 3 * c, xyz[3 * of], xyz[3 * of + 1], xyz[3 * of + 2]);
    const a = triangles[3 * triangle];
    const b = triangles[3 * triangle + 1];
    const c = triangles[3 * triangle + 2];
    const lowHeight = height(a, b, c, low);
    const highHeight = height(a, b, c, high);
    if (lowHeight > 0 === highHeight > 0) return [];
    const passesLeft = (from: number, to: number): boolean => (height(low, high, from, to) || to - from) > 0;
    if (passesLeft(a, b) !== passesLeft(b, c) || passesLeft(b, c) !== passesLeft(c, a)) return [];
    const name = `${edgeKey(low, high)} through ${triangle}`;
    if (!this.named.has(name)) {
      const share = lowHeight / (lowHeight - highHeight);
      const vertex = this.addVertex(name, mix(vectorAt(xyz, low), vectorAt(xyz, high), share));
      listIn(this.edgeSplits, edgeKey(low, high)).push({ vertex, share });
    }
    return [this.named.get(name)!];
  }

  /** Seams from two other pieces cross where three triangles meet. */
  private crossSeams(triangle: number, seams: readonly Seam[]): void {
    const { piece } = this.surface;
    const flatten = flattener(normalOf(this.surface, triangle));
    const otherOf = (seam: Seam): number => seam.triangles[0] + seam.triangles[1] - triangle;
    const shareAcross = (seam: Seam, line: Seam): number => {
      const [p, q, a, b] = [...seam.ends, ...line.ends].map((vertex) => flatten(this.pointAt(vertex)));
      const [from, to] = [p, q].map((end) => signedArea([a, b, end]));
      return from / (from - to);
    };
    for (const first of seams) {
      for (const second of seams) {
        if (piece[otherOf(first)] >= piece[otherOf(second)]) continue;
        const shares = [shareAcross(first, second), shareAcross(second, first)];
        if (!shares.every((share) => share > 0 && share < 1)) continue;
        const name = [triangle, otherOf(first), otherOf(second)].toSorted((a, b) => a - b).join();
        const vertex =
          this.named.get(name) ??
          this.addVertex(name, mix(this.pointAt(first.ends[0]), this.pointAt(first.ends[1]), shares[0]));
        [first, second].forEach(({ splits }, index) => {
          if (!splits.some((split) => split.vertex === vertex)) splits.push({ vertex, share: shares[index] });
        });
      }
    }
  }
}

type Flat = (vertex: number) => FlatPoint;

const inOrder = (splits: readonly SplitPoint[]): number[] =>
  splits.toSorted((a, b) => a.share - b.share).map(({ vertex }) => vertex);

/** Divides the triangles so that every seam becomes an edge. */
function subdivideAtSeams(surface: Triangles, crossings: Intersections): Triangles {
  const triangles: number[] = [];
  const parents: number[] = [];
  for (let triangle = 0; triangle < surface.solid.length; triangle++) {
    const isWhole = !crossings.seamsByTriangle.has(triangle);
    const parts = isWhole
      ? surface.triangles.subarray(3 * triangle, 3 * triangle + 3)
      : subdivide(surface, crossings, triangle);
    for (const vertex of parts) if (triangles.push(vertex) % 3 === 0) parents.push(triangle);
  }
  const xyz = new Float64Array(surface.xyz.length + 3 * crossings.newPoints.length);
  xyz.set(surface.xyz);
  xyz.set(crossings.newPoints.flat(), surface.xyz.length);
  return { ...withTriangles(surface, triangles, parents), xyz };
}

function subdivide(surface: Triangles, crossings: Intersections, triangle: number): number[] {
  const outgoing = new Map<number, number[]>();
  const addPath = (path: readonly number[]): void => {
    for (let index = 1; index < path.length; index++)
      outgoing.set(path[index - 1], [...(outgoing.get(path[index - 1]) ?? []), path[index]]);
  };
  for (let halfedge = 3 * triangle; halfedge < 3 * triangle + 3; halfedge++) {
    const from = surface.triangles[halfedge];
    const to = surface.triangles[nextHalfedge(halfedge)];
    const splits = inOrder(crossings.edgeSplits.get(edgeKey(from, to)) ?? []);
    addPath([from, ...(from < to ? splits : splits.toReversed()), to]);
  }
  for (const { ends, splits } of crossings.seamsByTriangle.get(triangle) ?? []) {
    const path = [ends[0], ...inOrder(splits), ends[1]];
    addPath(path);
    addPath(path.toReversed());
  }
  const flatten = flattener(normalOf(surface, triangle));
  const flat: Flat = (vertex) => flatten(crossings.pointAt(vertex));
  const loops = traceRegions(outgoing, flat).map((loop) => ({
    loop,
    area: signedArea(loop.map(flat)),
    holes: [] as Loop[],
  }));
  const outlines = loops.filter(({ area }) => area >= 0);
  for (const region of loops.filter(({ area }) => area < 0)) {
    const [vertex] = region.loop;
    const around = outlines.filter(({ loop }) => !loop.includes(vertex) && encloses(loop.map(flat), flat(vertex)));
    const outline = leastBy(around, ({ area }) => area);
    if (outline) outline.holes.push(region.loop);
    else outlines.push(region);
  }
  return outlines.flatMap(({ loop, holes }) => triangulate(loop, holes, (vertex) => crossings.pointAt(vertex)));
}

/** Walks each region of a plane graph counter-clockwise, by always taking the sharpest left turn. */
function traceRegions(outgoing: Map<number, number[]>, flat: Flat): Loop[] {
  const unused = new Map(Array.from(outgoing, ([vertex, ends]) => [vertex, new Set(ends)]));
  const bearing = (from: number, to: number): number =>
    Math.atan2(flat(to).v - flat(from).v, flat(to).u - flat(from).u);
  const turnAt = (from: number, at: number): number => {
    const clockwise = (to: number): number =>
      to === from ? 7 : (bearing(at, from) - bearing(at, to) + 2 * Math.PI) % (2 * Math.PI);
    return leastBy(outgoing.get(at)!, clockwise)!;
  };
  const loops: Loop[] = [];
  for (const [first, ends] of unused) {
    for (const second of ends) {
      const loop: Loop = [];
      for (let from = first, to = second; unused.get(from)!.delete(to); [from, to] = [to, turnAt(from, to)])
        loop.push(from);
      if (loop.length >= 3) loops.push(loop);
    }
  }
  return loops;
}

// The code below divides closed pieces along the seams where they cross, so that each region of one is wholly inside
// or outside each other piece.

export interface Region {
  readonly piece: number;
  readonly triangles: Int32Array;
  /** It lies in these other pieces. */
  readonly within: readonly number[];
}

export interface DividedPieces {
  readonly divided: Triangles;
  readonly regions: readonly Region[];
}

/** This class answers questions about closed pieces that face outward. It must be made again if they move. */
export class PieceQueries {
  private readonly queries: TriangleQueries;

  constructor(readonly parts: Triangles) {
    this.queries = new TriangleQueries(parts.xyz, parts.triangles, buildBvh(parts.xyz, parts.triangles));
  }

  piecesAround(point: Vector): number[] {
    const { piece } = this.parts;
    const windings = new Map<number, number>();
    const crossings: RayCrossing[] = [];
    this.queries.winding(...point, crossings);
    for (const { triangle, sign } of crossings)
      windings.set(piece[triangle], (windings.get(piece[triangle]) ?? 0) + sign);
    return [...windings.keys()].filter((each) => windings.get(each)! > 0);
  }

  divide(mayCross: readonly boolean[]): DividedPieces {
    const divided = subdivideAtSeams(
      this.parts,
      new Intersections(this.parts, this.queries, (piece) => mayCross[piece]),
    );
    const { labels, count } = floodTriangles(pairHalfedges(divided, false));
    const { starts, order } = groupByKey(labels, count);
    const { area } = measureTriangles(divided);
    const regions = Array.from({ length: count }, (_, region) => {
      const triangles = order.subarray(starts[region], starts[region + 1]);
      const sample = leastBy(triangles, (triangle) => -area[triangle])!;
      const piece = divided.piece[sample];
      const within = this.piecesAround(mean(cornersOf(divided, sample))).filter((other) => other !== piece);
      return { piece, triangles, within };
    });
    return { divided, regions };
  }
}
