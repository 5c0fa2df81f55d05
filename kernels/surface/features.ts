import { leastBy } from '../basic/lists.js';
import { cosDegrees, distance, dot, vectorAt } from '../basic/vector.js';
import { facetEdges, type FacetSizes } from './facets.js';
import type { ClosedSurface } from './holes.js';
import { isTinyStep } from './steps.js';
import { directionOf, measureTriangles, nextHalfedge, previousHalfedge, triangleOf } from './triangles.js';

/** Values of `isCrease`: a sharp edge, patch border or seam; and an edge that is followed but refines nothing: toward an apex, or between wide facets. */
export const FEATURE_EDGE = 1;
export const GUIDE_EDGE = 2;

export interface Features {
  /** Unit normals. A triangle too thin to have a reliable one borrows its neighbour's. */
  readonly normal: Float64Array;
  readonly area: Float64Array;
  readonly isCrease: Uint8Array;
  readonly isCorner: Uint8Array;
}

export interface FeatureSettings {
  /** Degrees between normals beyond which an edge is sharp. */
  readonly angle: number;
  /** Triangles thinner than this are rounding noise. */
  readonly noise: number;
  readonly guideLength: number;
  /** A step or a fold that is over within this length is too small to follow. */
  readonly stepReach: number;
  /** If given, the lines between facets this large are followed, however blunt. */
  readonly facets?: FacetSizes;
}

export function findFeatures(
  surface: ClosedSurface,
  { angle, noise, guideLength, stepReach, facets }: FeatureSettings,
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
    if (!onStep[surface.triangles[halfedge]]) addGuides(surface, features.isCrease, halfedge, guideLength);
  for (const halfedge of facets ? facetEdges(surface, normal, features.isCrease, facets) : [])
    features.isCrease[halfedge] = features.isCrease[twins[halfedge]] = GUIDE_EDGE;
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

/** The halfedges that leave the same vertex as `first`, in order round it. */
function fan({ twins }: ClosedSurface, first: number): number[] {
  const halfedges = [first];
  for (let next = twins[previousHalfedge(first)]; next !== first; next = twins[previousHalfedge(next)])
    halfedges.push(next);
  return halfedges;
}

/** Each triangle itself, or for a sliver the sound triangle that it counts as part of: by choice, across its longest edge. */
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

/** A halfedge from each tip that has no crease: its normals spread widely, and twice as widely as at any smooth neighbour. */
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
function addGuides(surface: ClosedSurface, isCrease: Uint8Array, fromApex: number, guideLength: number): void {
  const { xyz, triangles, twins } = surface;
  const spokes = fan(surface, fromApex);
  const apex = vectorAt(xyz, triangles[fromApex]);
  for (let quarter = 0; quarter < 4; quarter++) {
    let halfedge: number | undefined = spokes[Math.floor((quarter * spokes.length) / 4)];
    while (halfedge !== undefined && distance(vectorAt(xyz, triangles[halfedge]), apex) < guideLength) {
      const heading = directionOf(surface, halfedge);
      const onward: number[] = fan(surface, twins[halfedge]);
      const meetsCrease = onward.some((next) => isCrease[next]);
      isCrease[halfedge] = isCrease[twins[halfedge]] = GUIDE_EDGE;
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
