import { mix, vectorAt, type Vector } from '../basic/vector.js';
import { boundsOf, boxSize, grownBox } from '../geometry/box.js';
import { trianglesNear } from '../geometry/bvh.js';
import { signedArea } from '../geometry/flat-polygon.js';
import { flattener } from '../geometry/polygon.js';
import { heightOverTriangle } from '../geometry/predicates.js';
import type { TriangleQueries } from '../geometry/triangle-queries.js';
import { cornersOf, nextHalfedge, normalOf, type Triangles } from './triangles.js';

/** A vertex that divides an edge or a seam, `share` of the way along it. */
export interface Stop {
  readonly vertex: number;
  readonly share: number;
}

/** The segment along which two triangles cross. */
export interface Seam {
  readonly triangles: readonly [number, number];
  readonly ends: readonly [number, number];
  readonly stops: Stop[];
}

export const edgeKey = (a: number, b: number): string => (a < b ? `${a} ${b}` : `${b} ${a}`);

function listIn<Key, Item>(lists: Map<Key, Item[]>, key: Key): Item[] {
  if (!lists.has(key)) lists.set(key, []);
  return lists.get(key)!;
}

/** Where the pieces of a surface cross. A new vertex is named by what meets there, so every triangle that needs it gets the same one. */
export class Intersections {
  readonly newPoints: Vector[] = [];
  /** By `edgeKey`, measured from the lower vertex. */
  readonly edgeStops = new Map<string, Stop[]>();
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

  /** Whether a triangle has corners on both sides of another's plane. */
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
    const seam: Seam = { triangles: [first, second], ends: [ends[0], ends[1]], stops: [] };
    for (const triangle of seam.triangles) listIn(this.seamsByTriangle, triangle).push(seam);
  }

  /** The vertex where an edge passes through a triangle, if it does. */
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
      listIn(this.edgeStops, edgeKey(low, high)).push({ vertex, share });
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
        [first, second].forEach(({ stops }, index) => {
          if (!stops.some((stop) => stop.vertex === vertex)) stops.push({ vertex, share: shares[index] });
        });
      }
    }
  }
}
