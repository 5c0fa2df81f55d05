// This file finds the feature edges and corners that the mesh should follow.
import { closeScratch, openScratch, type int } from '../basic/subset.js';
import { cosDegrees, distance, dot, subtract, unit, vectorAt } from '../basic/vector.js';
import { facetEdges, walkFrom, type FacetSizes } from './facets.js';
import {
  cosineBetween,
  cosineOfEdges,
  directionOf,
  nextHalfedge,
  previousHalfedge,
  triangleOf,
  type ClosedSurface,
} from './triangles.js';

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

/** Marks the sharp edges and the borders of the triangles from `begin` to `end - 1`, and the vertices of tiny steps. */
export function markSharpEdges(
  surface: ClosedSurface,
  { normal, isCrease }: Features,
  model: Int32Array,
  onStep: Uint8Array,
  { angle, stepReach }: FeatureSettings,
  begin: int,
  end: int,
): void {
  const { triangles, twins, solid, piece } = surface;
  const smooth = smoothCosine(angle);
  for (let halfedge = 3 * begin; halfedge < 3 * end; halfedge++) {
    const twin = twins[halfedge];
    if (halfedge > twin) continue;
    const a = model[triangleOf(halfedge)];
    const b = model[triangleOf(twin)];
    const isSharp = cosineBetween(normal, a, b) < smooth;
    const isBorder = solid[a] !== solid[b] || piece[a] !== piece[b];
    if (isBorder || (isSharp && !isTinyStep(surface, normal, halfedge, stepReach, smooth)))
      isCrease[halfedge] = isCrease[twin] = FEATURE_EDGE;
    else if (isSharp) onStep[triangles[halfedge]] = onStep[triangles[twin]] = 1;
  }
}

/** A regular polygon whose sides turn by exactly the angle must not be sharp on some sides only. */
export const smoothCosine = (angle: number): number => cosDegrees(angle + 0.01);

/** Adds the soft edges and the corners to the sharp edges. `bent` has a halfedge of each edge that `isBent`. */
export function completeFeatures(
  surface: ClosedSurface,
  features: Features,
  onStep: Uint8Array,
  bent: Int32Array,
  { angle, softEdgeLength, facets }: FeatureSettings,
): void {
  const { triangles, twins } = surface;
  const { normal, isCrease } = features;
  for (const halfedge of apexes(surface, features, angle))
    if (!onStep[triangles[halfedge]]) addSoftEdges(surface, isCrease, halfedge, softEdgeLength);
  if (facets)
    for (const halfedge of facetEdges(surface, normal, isCrease, bent, facets))
      isCrease[halfedge] = isCrease[twins[halfedge]] = SOFT_EDGE;
  markCorners(surface, features, smoothCosine(angle));
}

/** Returns the halfedges that leave the same vertex as `first`, in order round it. */
function fan({ twins }: ClosedSurface, first: int): int[] {
  const halfedges: int[] = [first];
  for (let next = twins[previousHalfedge(first)]; next !== first; next = twins[previousHalfedge(next)])
    halfedges.push(next);
  return halfedges;
}

/**
 * Returns a halfedge from each tip that has no crease: its normals spread widely, and twice as widely as at any smooth
 * neighbour.
 */
function apexes(surface: ClosedSurface, { normal, area, isCrease, isCorner }: Features, angle: number): int[] {
  const { triangles } = surface;
  const sums = new Float64Array(4 * isCorner.length);
  const leaving = new Int32Array(isCorner.length);
  const onCrease = new Uint8Array(isCorner.length);
  for (let triangle = 0; triangle < area.length; triangle++)
    for (let halfedge = 3 * triangle; halfedge < 3 * triangle + 3; halfedge++) {
      const vertex = triangles[halfedge];
      sums[4 * vertex] += normal[3 * triangle];
      sums[4 * vertex + 1] += normal[3 * triangle + 1];
      sums[4 * vertex + 2] += normal[3 * triangle + 2];
      sums[4 * vertex + 3] += 1;
      leaving[vertex] = halfedge;
      onCrease[vertex] |= isCrease[halfedge];
    }
  const tips: int[] = [];
  const wideCosine = cosDegrees(angle / 2);
  for (let vertex = 0; vertex < leaving.length; vertex++) {
    if (onCrease[vertex] || !(spreadCosine(sums, vertex) < wideCosine)) continue;
    const spread = Math.acos(spreadCosine(sums, vertex));
    let standsOut = true;
    for (const halfedge of fan(surface, leaving[vertex])) {
      const other = triangles[nextHalfedge(halfedge)];
      if (!onCrease[other] && !(spread > 2 * Math.acos(spreadCosine(sums, other)))) standsOut = false;
    }
    if (standsOut) tips.push(leaving[vertex]);
  }
  return tips;
}

/** Returns the length of the mean normal at a vertex, which is the cosine of the angle by which its normals spread. */
function spreadCosine(sums: Float64Array, vertex: int): number {
  const at = 4 * vertex;
  return Math.min(1.0, Math.sqrt(sums[at] ** 2 + sums[at + 1] ** 2 + sums[at + 2] ** 2) / sums[at + 3]);
}

/** A line of soft edges ends where its straightest way on has a smaller cosine than this. */
const ONWARD_COSINE = 0.7;

/** Four lines of edges run back from an apex, so that it is cut like the tip of a pyramid. */
function addSoftEdges(surface: ClosedSurface, isCrease: Uint8Array, fromApex: int, softEdgeLength: number): void {
  const { xyz, triangles, twins } = surface;
  const scratch = openScratch();
  const outgoing = fan(surface, fromApex);
  const apex = vectorAt(xyz, triangles[fromApex]);
  for (let quarter = 0; quarter < 4; quarter++) {
    let halfedge = outgoing[(quarter * outgoing.length) >> 2];
    while (halfedge >= 0 && distance(vectorAt(xyz, triangles[halfedge]), apex) < softEdgeLength) {
      const onward = straightestOnward(surface, isCrease, halfedge);
      isCrease[halfedge] = isCrease[twins[halfedge]] = SOFT_EDGE;
      halfedge = onward;
    }
  }
  closeScratch(scratch);
}

/** Returns the halfedge that best continues this one. It returns -1 if none does, or if this one ends on a crease. */
function straightestOnward(surface: ClosedSurface, isCrease: Uint8Array, halfedge: int): int {
  const heading = directionOf(surface, halfedge);
  let straightest = -1;
  let best = ONWARD_COSINE;
  for (const next of fan(surface, surface.twins[halfedge])) {
    if (isCrease[next]) return -1;
    const cosine = dot(directionOf(surface, next), heading);
    if (!(cosine > best)) continue;
    best = cosine;
    straightest = next;
  }
  return straightest;
}

/** A corner is where three creases meet, or one turns sharply. */
function markCorners(surface: ClosedSurface, { isCrease, isCorner }: Features, smooth: number): void {
  const firstCrease = new Int32Array(isCorner.length);
  const creases = new Int32Array(isCorner.length);
  for (let halfedge = 0; halfedge < isCrease.length; halfedge++) {
    if (!isCrease[halfedge]) continue;
    const vertex = surface.triangles[halfedge];
    creases[vertex]++;
    if (creases[vertex] === 1) firstCrease[vertex] = halfedge;
    else if (creases[vertex] > 2 || -cosineOfEdges(surface, firstCrease[vertex], halfedge) < smooth)
      isCorner[vertex] = 1;
  }
}

/**
 * Returns whether a sharp edge belongs to a step or a fold that is over within `reach`, with the same smooth wall on
 * both sides. CAD exports have these along their seams. Following one makes slivers, and leaving it out moves the wall
 * by half its height.
 */
function isTinyStep(
  surface: ClosedSurface,
  normals: Float64Array,
  halfedge: int,
  reach: number,
  smooth: number,
): boolean {
  const scratch = openScratch();
  const left = walkFrom(surface, halfedge, reach);
  const right = walkFrom(surface, surface.twins[halfedge], reach);
  let isTiny = false;
  if (left && right && cosineBetween(normals, left.triangle, right.triangle) > smooth) {
    const chord = unit(subtract(left.place, right.place));
    const leftRise = dot(vectorAt(normals, left.triangle), chord);
    const rightRise = dot(vectorAt(normals, right.triangle), chord);
    isTiny = Math.max(leftRise ** 2, rightRise ** 2) < 1 - smooth ** 2;
  }
  closeScratch(scratch);
  return isTiny;
}
