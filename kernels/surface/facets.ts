// A wall face that straddles two facets of a tube leans across the flow, by as much on fine cells as on coarse ones.
import { cosDegrees, cross, dot, length as lengthOf, subtract, unit, vectorAt, type Vector } from '../basic/vector.js';
import type { ClosedSurface } from './holes.js';
import { walkFrom } from './steps.js';
import { directionOf, nextHalfedge, triangleOf } from './triangles.js';

/** A slighter bend disturbs the pressure coefficient by under 0.02. */
const LEAST_BEND = cosDegrees(2.3);
/** Edges in one line, and triangles in one plane, agree to within this. */
const STRAIGHT = cosDegrees(0.5);

/** A tube has at least this many lines whose directions differ by less than this sine. */
const LEAST_PARALLEL = 5;
const PARALLEL = 2e-4;
const SAME_BEND = 0.005;
/** Sorted along a direction that nothing is likely to have, parallel lines come within this many places of each other. */
const ANY_DIRECTION: Vector = [0.31, 0.57, 0.76];
const NEIGHBOURS = 16;

interface Line {
  readonly halfedges: readonly number[];
  readonly direction: Vector;
  /** The sine of the bend. It is negative where the fluid is inside the tube. */
  readonly bend: number;
}

export interface FacetSizes {
  /** The least width of the facets on both sides, and the least length of the line between them. */
  readonly width: number;
  readonly length: number;
}

/** The halfedges, one for each edge, of the long straight lines in which a tube's wide flat facets meet. */
export function facetEdges(
  surface: ClosedSurface,
  normal: Float64Array,
  isCrease: Uint8Array,
  { width, length }: FacetSizes,
): number[] {
  const { xyz, triangles, twins, isLid } = surface;
  const cosineOf = (a: number, b: number): number =>
    normal[3 * a] * normal[3 * b] + normal[3 * a + 1] * normal[3 * b + 1] + normal[3 * a + 2] * normal[3 * b + 2];
  const isBent = (halfedge: number): boolean =>
    !isCrease[halfedge] && cosineOf(triangleOf(halfedge), triangleOf(twins[halfedge])) < LEAST_BEND;
  const isSeen = new Uint8Array(twins.length);

  /** The next edge between the same two planes. */
  function onward(halfedge: number): number {
    let next = nextHalfedge(halfedge);
    while (next !== twins[halfedge] && cosineOf(triangleOf(halfedge), triangleOf(twins[next])) > STRAIGHT)
      next = nextHalfedge(twins[next]);
    const isSame =
      isBent(next) && !isSeen[next] && cosineOf(triangleOf(twins[halfedge]), triangleOf(twins[next])) > STRAIGHT;
    return isSame && dot(directionOf(surface, halfedge), directionOf(surface, next)) > STRAIGHT ? next : -1;
  }

  function hasWideFacet(halfedge: number): boolean {
    const end = walkFrom(surface, halfedge, width);
    return end !== undefined && !isLid[end.triangle] && cosineOf(triangleOf(halfedge), end.triangle) > STRAIGHT;
  }

  const lines: Line[] = [];
  const line: number[] = [];
  for (let first = 0; first < twins.length; first++) {
    if (isSeen[first] || first > twins[first] || !isBent(first)) continue;
    line.length = 0;
    for (let halfedge = first; halfedge >= 0; halfedge = onward(halfedge)) {
      isSeen[halfedge] = isSeen[twins[halfedge]] = 1;
      line.push(halfedge);
    }
    const head = 3 * triangles[nextHalfedge(line[line.length - 1])];
    let tail = 3 * triangles[first];
    for (let halfedge = onward(twins[first]); halfedge >= 0; halfedge = onward(halfedge)) {
      isSeen[halfedge] = isSeen[twins[halfedge]] = 1;
      line.push(halfedge);
      tail = 3 * triangles[nextHalfedge(halfedge)];
    }
    const squared =
      (xyz[head] - xyz[tail]) ** 2 + (xyz[head + 1] - xyz[tail + 1]) ** 2 + (xyz[head + 2] - xyz[tail + 2]) ** 2;
    if (squared < length * length || !hasWideFacet(first) || !hasWideFacet(twins[first])) continue;
    const direction = unit(subtract(vectorAt(xyz, head / 3), vectorAt(xyz, tail / 3)));
    const bend = dot(cross(vectorAt(normal, triangleOf(first)), vectorAt(normal, triangleOf(twins[first]))), direction);
    lines.push({ halfedges: [...line], direction, bend });
  }
  return ofTubes(lines).flatMap(({ halfedges }) => halfedges);
}

/**
 * The lines that have several parallel to them, which from outside must also bend alike, as a round tube's do.
 * The flow crosses those of a wing, where they would only add slivers.
 */
function ofTubes(lines: readonly Line[]): Line[] {
  const keyOf = ({ direction }: Line): number => Math.abs(dot(direction, ANY_DIRECTION));
  const sorted = lines.toSorted((a, b) => keyOf(a) - keyOf(b));
  return sorted.filter((line, index) => {
    const near = sorted.slice(Math.max(0, index - NEIGHBOURS), index + NEIGHBOURS);
    const isAlike = ({ direction, bend }: Line): boolean =>
      lengthOf(cross(direction, line.direction)) < PARALLEL &&
      (line.bend < 0 || Math.abs(bend / line.bend - 1) < SAME_BEND);
    return near.filter(isAlike).length >= LEAST_PARALLEL;
  });
}
