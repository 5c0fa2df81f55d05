// This file finds the lines between the wide flat facets of a tube. A wall face that straddles two facets leans across
// the flow, by as much on fine cells as on coarse ones.
import { risingOrder } from '../basic/lists.js';
import { closeScratch, openScratch, type int } from '../basic/subset.js';
import {
  cosDegrees,
  cross,
  distance,
  dot,
  length,
  mix,
  subtract,
  unit,
  vectorAt,
  type Vector,
} from '../basic/vector.js';
import { ANY_DIRECTION } from './edges.js';
import {
  cosineBetween,
  cosineOfEdges,
  nextHalfedge,
  previousHalfedge,
  squaredDistance,
  triangleOf,
  type ClosedSurface,
} from './triangles.js';

const MAX_TRIANGLES_CROSSED = 12;

export interface PlaceOnSurface {
  readonly place: Vector;
  readonly triangle: int;
}

/** Walks straight away from the middle of an edge, over its triangle, for `reach`. Returns where it ends. */
export function walkFrom(
  { xyz, triangles, twins }: ClosedSurface,
  halfedge: int,
  reach: number,
): PlaceOnSurface | undefined {
  const tail = vectorAt(xyz, triangles[halfedge]);
  const head = vectorAt(xyz, triangles[nextHalfedge(halfedge)]);
  const start = mix(tail, head, 0.5);
  const along = subtract(head, tail);
  let entry = start;
  for (let crossed = 0; crossed < MAX_TRIANGLES_CROSSED; crossed++) {
    const wing = vectorAt(xyz, triangles[previousHalfedge(halfedge)]);
    const exit = dot(subtract(wing, start), along) < 0 ? nextHalfedge(halfedge) : previousHalfedge(halfedge);
    const from = vectorAt(xyz, triangles[exit]);
    const to = vectorAt(xyz, triangles[nextHalfedge(exit)]);
    const height = dot(subtract(from, start), along);
    const place = mix(from, to, height / (height - dot(subtract(to, start), along)));
    const span = distance(entry, place);
    if (span >= reach) return { place: mix(entry, place, reach / span), triangle: triangleOf(halfedge) };
    entry = place;
    halfedge = twins[exit];
    reach -= span;
  }
  return undefined;
}

/** A slighter bend disturbs the pressure coefficient by under 0.02. */
const MIN_BEND = cosDegrees(2.3);
/** Edges in one line, and triangles in one plane, agree to within this. */
const STRAIGHT = cosDegrees(0.5);

/** A tube has at least this many parallel lines. */
const MIN_PARALLEL = 5;
/** Lines are parallel if their directions differ by less than this sine. */
const PARALLEL = 2e-4;
const SAME_BEND = 0.005;
/** Once lines are sorted by direction, parallel ones come within this many places of each other. */
const NEIGHBOURS = 16;

interface Line {
  readonly halfedges: readonly int[];
  readonly direction: Vector;
  /** It is the sine of the bend. It is negative where the fluid is inside the tube. */
  readonly bend: number;
}

export interface FacetSizes {
  /** These are the least width of the facets on both sides, and the least length of the line between them. */
  readonly width: number;
  readonly length: number;
}

export const isBent = ({ twins }: ClosedSurface, normal: Float64Array, halfedge: int): boolean =>
  cosineBetween(normal, triangleOf(halfedge), triangleOf(twins[halfedge])) < MIN_BEND;

/** This class follows the straight lines in which two planes of the surface meet, each line once. */
class LineTracer {
  private readonly isSeen: Uint8Array;
  private readonly line: int[] = [];

  constructor(
    private readonly surface: ClosedSurface,
    private readonly normal: Float64Array,
    private readonly isCrease: Uint8Array,
    private readonly least: FacetSizes,
  ) {
    this.isSeen = new Uint8Array(surface.twins.length);
  }

  isNewBend(halfedge: int): boolean {
    return !this.isSeen[halfedge] && !this.isCrease[halfedge] && isBent(this.surface, this.normal, halfedge);
  }

  /** Returns the line through a bent edge, if it is long and its facets are wide. */
  trace(first: int): Line | undefined {
    const { surface, normal, line, least } = this;
    const { xyz, triangles, twins } = surface;
    line.length = 0;
    const head = this.follow(first, -1);
    const tail = this.follow(this.onward(twins[first]), triangles[first]);
    if (squaredDistance(xyz, tail, head) < least.length ** 2) return undefined;
    if (!this.hasWideFacet(first) || !this.hasWideFacet(twins[first])) return undefined;
    const direction = unit(subtract(vectorAt(xyz, head), vectorAt(xyz, tail)));
    const bend = dot(cross(vectorAt(normal, triangleOf(first)), vectorAt(normal, triangleOf(twins[first]))), direction);
    return { halfedges: line.slice(), direction, bend };
  }

  /** Adds the edges from this one on to the line. Returns the vertex where they end, which is `end` if there are none. */
  private follow(from: int, end: int): int {
    const { triangles, twins } = this.surface;
    for (let halfedge = from; halfedge >= 0; halfedge = this.onward(halfedge)) {
      this.isSeen[halfedge] = this.isSeen[twins[halfedge]] = 1;
      this.line.push(halfedge);
      end = triangles[nextHalfedge(halfedge)];
    }
    return end;
  }

  /** Returns the next edge between the same two planes. */
  private onward(halfedge: int): int {
    const { twins } = this.surface;
    let next = nextHalfedge(halfedge);
    while (next !== twins[halfedge] && this.cosineOf(halfedge, twins[next]) > STRAIGHT)
      next = nextHalfedge(twins[next]);
    const isSame = this.isNewBend(next) && this.cosineOf(twins[halfedge], twins[next]) > STRAIGHT;
    return isSame && cosineOfEdges(this.surface, halfedge, next) > STRAIGHT ? next : -1;
  }

  private hasWideFacet(halfedge: int): boolean {
    const scratch = openScratch();
    const end = walkFrom(this.surface, halfedge, this.least.width);
    const triangle = end ? end.triangle : -1;
    closeScratch(scratch);
    return triangle >= 0 && !this.surface.isCap[triangle] && this.cosineOf(halfedge, 3 * triangle) > STRAIGHT;
  }

  /** Returns the cosine between the triangles of two halfedges. */
  private cosineOf(first: int, second: int): number {
    return cosineBetween(this.normal, triangleOf(first), triangleOf(second));
  }
}

/** Returns the halfedges, one for each edge, of the long straight lines in which a tube's wide flat facets meet. */
export function facetEdges(
  surface: ClosedSurface,
  normal: Float64Array,
  isCrease: Uint8Array,
  bent: Int32Array,
  least: FacetSizes,
): int[] {
  const tracer = new LineTracer(surface, normal, isCrease, least);
  const lines: Line[] = [];
  for (const first of bent) {
    if (!tracer.isNewBend(first)) continue;
    const line = tracer.trace(first);
    if (line) lines.push(line);
  }
  return edgesOfTubes(lines);
}

/**
 * Returns the edges of the lines that have several parallel to them, which from outside must also bend alike, as a
 * round tube's do. The flow crosses those of a wing, where they would only add slivers.
 */
function edgesOfTubes(lines: readonly Line[]): int[] {
  const keys = new Float64Array(lines.length);
  for (let index = 0; index < lines.length; index++) keys[index] = Math.abs(dot(lines[index].direction, ANY_DIRECTION));
  const order = risingOrder(keys);
  const edges: int[] = [];
  for (let at = 0; at < order.length; at++) {
    const line = lines[order[at]];
    const scratch = openScratch();
    let alike = 0;
    for (let near = Math.max(0, at - NEIGHBOURS); near < Math.min(order.length, at + NEIGHBOURS); near++)
      if (isAlike(line, lines[order[near]])) alike++;
    closeScratch(scratch);
    if (alike >= MIN_PARALLEL) for (const halfedge of line.halfedges) edges.push(halfedge);
  }
  return edges;
}

const isAlike = (line: Line, { direction, bend }: Line): boolean =>
  length(cross(direction, line.direction)) < PARALLEL && (line.bend < 0 || Math.abs(bend / line.bend - 1) < SAME_BEND);
