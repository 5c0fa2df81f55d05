// This file finds the feature edges and corners that the mesh should follow.
import { leastBy } from '../basic/lists.js';
import {
  cosDegrees,
  cross,
  distance,
  dot,
  length as lengthOf,
  mix,
  subtract,
  unit,
  vectorAt,
  type Vector,
} from '../basic/vector.js';
import type { ClosedSurface } from './solids.js';
import { directionOf, measureTriangles, nextHalfedge, previousHalfedge, triangleOf } from './triangles.js';

/** In `isCrease`, this marks a sharp edge, a patch border or a seam. */
export const FEATURE_EDGE = 1;
/** This marks an edge that the mesh follows but does not refine at: toward an apex, or between wide facets. */
export const SOFT_EDGE = 2;

export interface Features {
  /** These are unit normals. A triangle too thin to have a reliable one borrows its neighbour's. */
  readonly normal: Float64Array;
  readonly area: Float64Array;
  readonly isCrease: Uint8Array;
  readonly isCorner: Uint8Array;
}

export interface FeatureSettings {
  /** An edge is sharp if its normals differ by more than this many degrees. */
  readonly angle: number;
  /** Triangles thinner than this are rounding noise. */
  readonly noise: number;
  readonly softEdgeLength: number;
  /** A step or a fold that is over within this length is too small to follow. */
  readonly stepReach: number;
  /** If given, the lines between facets this large are followed, however blunt. */
  readonly facets?: FacetSizes;
}

export function findFeatures(
  surface: ClosedSurface,
  { angle, noise, softEdgeLength, stepReach, facets }: FeatureSettings,
): Features {
  const { xyz, twins, solid, piece } = surface;
  const { normal, area } = measureTriangles(surface);
  const model = modelTriangles(surface, area, noise);
  model.forEach((from, triangle) => from !== triangle && normal.copyWithin(3 * triangle, 3 * from, 3 * from + 3));
  const features = { normal, area, isCrease: new Uint8Array(twins.length), isCorner: new Uint8Array(xyz.length / 3) };
  const onStep = new Uint8Array(xyz.length / 3);
  // A regular polygon whose sides turn by exactly the angle must not be sharp on some sides only.
  const smooth = cosDegrees(angle + 0.01);
  for (let halfedge = 0; halfedge < twins.length; halfedge++) {
    const a = model[triangleOf(halfedge)];
    const b = model[triangleOf(twins[halfedge])];
    const cosine =
      normal[3 * a] * normal[3 * b] + normal[3 * a + 1] * normal[3 * b + 1] + normal[3 * a + 2] * normal[3 * b + 2];
    if (halfedge > twins[halfedge]) continue;
    const isBorder = solid[a] !== solid[b] || piece[a] !== piece[b];
    if (isBorder || (cosine < smooth && !isTinyStep(surface, normal, halfedge, stepReach, smooth)))
      features.isCrease[halfedge] = features.isCrease[twins[halfedge]] = FEATURE_EDGE;
    else if (cosine < smooth) onStep[surface.triangles[halfedge]] = onStep[surface.triangles[twins[halfedge]]] = 1;
  }
  for (const halfedge of apexes(surface, features, angle))
    if (!onStep[surface.triangles[halfedge]]) addSoftEdges(surface, features.isCrease, halfedge, softEdgeLength);
  for (const halfedge of facets ? facetEdges(surface, normal, features.isCrease, facets) : [])
    features.isCrease[halfedge] = features.isCrease[twins[halfedge]] = SOFT_EDGE;
  markCorners(surface, features, smooth);
  return features;
}

export function edgeLength({ xyz, triangles }: ClosedSurface, halfedge: number): number {
  const a = 3 * triangles[halfedge];
  const b = 3 * triangles[nextHalfedge(halfedge)];
  const x = xyz[b] - xyz[a];
  const y = xyz[b + 1] - xyz[a + 1];
  const z = xyz[b + 2] - xyz[a + 2];
  return Math.sqrt(x * x + y * y + z * z);
}

/** Returns the halfedges that leave the same vertex as `first`, in order round it. */
function fan({ twins }: ClosedSurface, first: number): number[] {
  const halfedges = [first];
  for (let next = twins[previousHalfedge(first)]; next !== first; next = twins[previousHalfedge(next)])
    halfedges.push(next);
  return halfedges;
}

/**
 * Returns each triangle itself, or for a sliver the sound triangle that it counts as part of: by choice, the one across
 * its longest edge.
 */
function modelTriangles(surface: ClosedSurface, area: Float64Array, noise: number): Int32Array {
  const model = new Int32Array(area.length);
  let slivers: number[] = [];
  for (let triangle = 0; triangle < area.length; triangle++) {
    const longest = Math.max(
      edgeLength(surface, 3 * triangle),
      edgeLength(surface, 3 * triangle + 1),
      edgeLength(surface, 3 * triangle + 2),
    );
    model[triangle] = 2 * area[triangle] > noise * longest ? triangle : (slivers.push(triangle), -1);
  }
  const modelAcross = (halfedge: number): number => model[triangleOf(surface.twins[halfedge])];
  for (const anyEdge of [false, true]) {
    for (let left = Infinity; slivers.length < left;) {
      left = slivers.length;
      slivers = slivers.filter((triangle) => {
        const halfedges = [0, 1, 2]
          .map((corner) => 3 * triangle + corner)
          .filter((halfedge) => !anyEdge || modelAcross(halfedge) >= 0);
        const longest = leastBy(halfedges, (halfedge) => -edgeLength(surface, halfedge));
        return longest === undefined || (model[triangle] = modelAcross(longest)) < 0;
      });
    }
  }
  for (const triangle of slivers) model[triangle] = triangle;
  return model;
}

/**
 * Returns a halfedge from each tip that has no crease: its normals spread widely, and twice as widely as at any smooth
 * neighbour.
 */
function apexes(surface: ClosedSurface, { normal, isCrease, isCorner }: Features, angle: number): number[] {
  const { triangles } = surface;
  const sums = new Float64Array(4 * isCorner.length);
  const leaving = new Int32Array(isCorner.length);
  const onCrease = new Uint8Array(isCorner.length);
  for (let halfedge = 0; halfedge < triangles.length; halfedge++) {
    const vertex = triangles[halfedge];
    for (let axis = 0; axis < 3; axis++) sums[4 * vertex + axis] += normal[3 * triangleOf(halfedge) + axis];
    sums[4 * vertex + 3]++;
    leaving[vertex] = halfedge;
    onCrease[vertex] |= isCrease[halfedge];
  }
  const spreadAt = (vertex: number): number => {
    const x = sums[4 * vertex];
    const y = sums[4 * vertex + 1];
    const z = sums[4 * vertex + 2];
    return onCrease[vertex] ? 0 : Math.acos(Math.min(1, Math.sqrt(x * x + y * y + z * z) / sums[4 * vertex + 3]));
  };
  const standsOut = (halfedge: number): boolean =>
    spreadAt(triangles[halfedge]) > 2 * spreadAt(triangles[nextHalfedge(halfedge)]);
  return Array.from(
    leaving.filter(
      (halfedge, vertex) => spreadAt(vertex) > (angle * Math.PI) / 360 && fan(surface, halfedge).every(standsOut),
    ),
  );
}

/** Four lines of edges run back from an apex, so that it is cut like the tip of a pyramid. */
function addSoftEdges(surface: ClosedSurface, isCrease: Uint8Array, fromApex: number, softEdgeLength: number): void {
  const { xyz, triangles, twins } = surface;
  const outgoing = fan(surface, fromApex);
  const apex = vectorAt(xyz, triangles[fromApex]);
  for (let quarter = 0; quarter < 4; quarter++) {
    let halfedge: number | undefined = outgoing[Math.floor((quarter * outgoing.length) / 4)];
    while (halfedge !== undefined && distance(vectorAt(xyz, triangles[halfedge]), apex) < softEdgeLength) {
      const heading = directionOf(surface, halfedge);
      const onward: number[] = fan(surface, twins[halfedge]);
      const meetsCrease = onward.some((next) => isCrease[next]);
      isCrease[halfedge] = isCrease[twins[halfedge]] = SOFT_EDGE;
      halfedge = meetsCrease ? undefined : leastBy(onward, (next) => -dot(directionOf(surface, next), heading), -0.7);
    }
  }
}

/** A corner is where three creases meet, or one turns sharply. */
function markCorners(surface: ClosedSurface, { isCrease, isCorner }: Features, smooth: number): void {
  const firstCrease = new Int32Array(isCorner.length).fill(-1);
  const creases = new Int32Array(isCorner.length);
  for (let halfedge = 0; halfedge < isCrease.length; halfedge++) {
    if (!isCrease[halfedge]) continue;
    const vertex = surface.triangles[halfedge];
    if (++creases[vertex] === 1) firstCrease[vertex] = halfedge;
    else if (
      creases[vertex] > 2 ||
      -dot(directionOf(surface, firstCrease[vertex]), directionOf(surface, halfedge)) < smooth
    )
      isCorner[vertex] = 1;
  }
}

const MAX_TRIANGLES_CROSSED = 12;

/**
 * Walks straight away from the middle of an edge, over its triangle, for `reach`. Returns the place and triangle where
 * it ends.
 */
function walkFrom(
  { xyz, triangles, twins }: ClosedSurface,
  halfedge: number,
  reach: number,
): { place: Vector; triangle: number } | undefined {
  const tail = (edge: number): Vector => vectorAt(xyz, triangles[edge]);
  const start = mix(tail(halfedge), tail(nextHalfedge(halfedge)), 0.5);
  const along = subtract(tail(nextHalfedge(halfedge)), tail(halfedge));
  const heightOf = (edge: number): number => dot(subtract(tail(edge), start), along);
  for (let crossed = 0, entry = start; crossed < MAX_TRIANGLES_CROSSED; crossed++) {
    const exit = heightOf(previousHalfedge(halfedge)) < 0 ? nextHalfedge(halfedge) : previousHalfedge(halfedge);
    const place = mix(
      tail(exit),
      tail(nextHalfedge(exit)),
      heightOf(exit) / (heightOf(exit) - heightOf(nextHalfedge(exit))),
    );
    const span = distance(entry, place);
    if (span >= reach) return { place: mix(entry, place, reach / span), triangle: triangleOf(halfedge) };
    [entry, halfedge, reach] = [place, twins[exit], reach - span];
  }
  return undefined;
}

/**
 * Returns whether a sharp edge belongs to a step or a fold that is over within `reach`, with the same smooth wall on
 * both sides. CAD exports have these along their seams. Following one makes slivers, and leaving it out moves the wall
 * by half its height.
 */
function isTinyStep(
  surface: ClosedSurface,
  normals: Float64Array,
  halfedge: number,
  reach: number,
  smooth: number,
): boolean {
  const [left, right] = [halfedge, surface.twins[halfedge]].map((side) => walkFrom(surface, side, reach));
  if (!left || !right) return false;
  const a = vectorAt(normals, left.triangle);
  const b = vectorAt(normals, right.triangle);
  const chord = unit(subtract(left.place, right.place));
  return dot(a, b) > smooth && Math.max(dot(a, chord) ** 2, dot(b, chord) ** 2) < 1 - smooth ** 2;
}

// A wall face that straddles two facets of a tube leans across the flow, by as much on fine cells as on coarse ones.

/** A slighter bend disturbs the pressure coefficient by under 0.02. */
const MIN_BEND = cosDegrees(2.3);
/** Edges in one line, and triangles in one plane, agree to within this. */
const STRAIGHT = cosDegrees(0.5);

/** A tube has at least this many parallel lines. */
const MIN_PARALLEL = 5;
/** Lines are parallel if their directions differ by less than this sine. */
const PARALLEL = 2e-4;
const SAME_BEND = 0.005;
/** Lines are sorted along this direction, which nothing is likely to have. */
const ANY_DIRECTION: Vector = [0.31, 0.57, 0.76];
/** Parallel lines then come within this many places of each other. */
const NEIGHBOURS = 16;

interface Line {
  readonly halfedges: readonly number[];
  readonly direction: Vector;
  /** It is the sine of the bend. It is negative where the fluid is inside the tube. */
  readonly bend: number;
}

interface FacetSizes {
  /** These are the least width of the facets on both sides, and the least length of the line between them. */
  readonly width: number;
  readonly length: number;
}

/** Returns the halfedges, one for each edge, of the long straight lines in which a tube's wide flat facets meet. */
function facetEdges(
  surface: ClosedSurface,
  normal: Float64Array,
  isCrease: Uint8Array,
  { width, length }: FacetSizes,
): number[] {
  const { xyz, triangles, twins, isCap } = surface;
  const cosineOf = (a: number, b: number): number =>
    normal[3 * a] * normal[3 * b] + normal[3 * a + 1] * normal[3 * b + 1] + normal[3 * a + 2] * normal[3 * b + 2];
  const isBent = (halfedge: number): boolean =>
    !isCrease[halfedge] && cosineOf(triangleOf(halfedge), triangleOf(twins[halfedge])) < MIN_BEND;
  const isSeen = new Uint8Array(twins.length);

  /** Returns the next edge between the same two planes. */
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
    return end !== undefined && !isCap[end.triangle] && cosineOf(triangleOf(halfedge), end.triangle) > STRAIGHT;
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
 * Returns the lines that have several parallel to them, which from outside must also bend alike, as a round tube's do.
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
    return near.filter(isAlike).length >= MIN_PARALLEL;
  });
}
