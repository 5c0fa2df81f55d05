// An interface is a surface that divides cells, and has cells on both of its sides. This file makes one ready for that.
import { groupByKey } from '../basic/lists.js';
import {
  add,
  cosDegrees,
  dot,
  mean,
  scale,
  setVector,
  subtract,
  unit,
  unitAlong,
  vectorAt,
  type Vector,
} from '../basic/vector.js';
import type { Box } from '../geometry/box.js';
import { extendBasis, mitreOf } from '../geometry/layer-stack.js';
import type { TriangleQueries } from '../geometry/triangle-queries.js';
import { halfedgesOf, OPEN, pairHalfedges } from './edges.js';
import { bandOver } from './open-ends.js';
import { labelSmoothPieces } from './smooth-pieces.js';
import {
  cornersOf,
  cosineBetween,
  countVertices,
  directionOf,
  measureTriangles,
  nextHalfedge,
  normalOf,
  triangleOf,
  type LooseSurface,
} from './triangles.js';
import { indexSoup, withTwins } from './weld.js';

/** Its normals point out of what it encloses. Any edge that is open lies beyond the domain. */
export interface Interface {
  readonly xyz: Float64Array;
  /**
   * These are its vertices moved out by `growth`. They decide what is inside, so that a face of the mesh that lies in
   * the surface is wholly on one side of it.
   */
  readonly grown: Float64Array;
  readonly growth: number;
  readonly triangles: Int32Array;
  readonly twins: Int32Array;
  /** Each triangle has its smooth piece here, each halfedge a 1 if it is sharp, and each vertex a 1 if it is a corner. */
  readonly pieces: Int32Array;
  readonly isCrease: Uint8Array;
  readonly isCorner: Uint8Array;
  /** It is true if it has been sunk into another solid, or another into it. */
  readonly hasSunkContact?: boolean;
}

/** The surface is grown by this share of a cell. A round number would put some grown faces exactly in a grid plane. */
const GROWTH = 0.0020739;
/** A vertex within this many cells of the boundary is meant to be on it. */
const ON_BOUNDARY = 0.1;
/** It is moved this many cells beyond, since a curved wall of the mesh is only near its surface. */
const BEYOND = 0.2;
/** A solid is sunk this many cells into one that it touches. */
const SUNK = 0.4;
/** A triangle lies along the boundary if their normals have this cosine. */
const ALONG = 0.85;
/** Normals that differ by more than this sine are of different planes. */
const SAME_PLANE = 0.2;
/** No vertex moves by more than this many times what its faces do. */
const LONGEST_MITRE = 4;

/** This is the boundary of the mesh that an interface is to divide. */
export interface Surroundings {
  readonly domain: Box;
  readonly wall?: TriangleQueries;
  readonly cellSize: number;
  readonly featureAngle: number;
}

/** Returns a function that gives the unit normals of the triangles at a vertex. */
function normalsByVertex(surface: LooseSurface): (vertex: number) => Vector[] {
  const { normal, area } = measureTriangles(surface);
  const { starts, order } = groupByKey(surface.triangles, countVertices(surface));
  return (vertex) => {
    const normals: Vector[] = [];
    for (let at = starts[vertex]; at < starts[vertex + 1]; at++)
      if (area[triangleOf(order[at])] > 0) normals.push(vectorAt(normal, triangleOf(order[at])));
    return normals;
  };
}

function stepOut(normals: readonly Vector[], held: readonly Vector[] = []): Vector {
  const mitre = normals.length > 0 ? mitreOf(normals, held) : undefined;
  return mitre ? scale(mitre, Math.min(1, LONGEST_MITRE / Math.hypot(...mitre))) : [0, 0, 0];
}

export function makeInterface(surface: LooseSurface, surroundings: Surroundings): Interface {
  const growth = GROWTH * surroundings.cellSize;
  const xyz = surface.xyz.slice();
  const grown = xyz.slice();
  const normalsAt = normalsByVertex(surface);
  for (let vertex = 0; 3 * vertex < xyz.length; vertex++) {
    const normals = normalsAt(vertex);
    const point = beyondBoundary(vectorAt(xyz, vertex), normals, surroundings);
    setVector(xyz, vertex, point);
    setVector(grown, vertex, add(point, scale(stepOut(normals), growth)));
  }
  const cosine = cosDegrees(surroundings.featureAngle);
  const { labels } = labelSmoothPieces({ ...surface, solid: new Int32Array(surface.solid.length) }, cosine);
  const { triangles, twins } = surface;
  return { xyz, grown, growth, triangles, twins, pieces: labels, ...findCreases(surface, cosine) };
}

/**
 * Two solids that touch along a curved face are seldom tessellated alike, and the slivers between them are slow to mend.
 * This sinks the triangles that lie on the other solid into it, well clear of its surface. It returns undefined if there
 * are none, or they lie on it exactly.
 */
export function sunkInto(surface: LooseSurface, other: TriangleQueries, cellSize: number): LooseSurface | undefined {
  const { xyz, triangles } = surface;
  const reach = ON_BOUNDARY * cellSize;
  const { normal } = measureTriangles(surface);
  const gaps = Float64Array.from(
    { length: countVertices(surface) },
    (_, vertex) => other.nearest(vectorAt(xyz, vertex), reach)?.distance ?? Infinity,
  );
  let widest = 0;
  const isInContact = Uint8Array.from(surface.solid, (_, triangle) => {
    const ofCorners = [0, 1, 2].map((corner) => gaps[triangles[3 * triangle + corner]]);
    const hit = !ofCorners.includes(Infinity) && other.nearest(mean(cornersOf(surface, triangle)), reach);
    if (!hit || dot(vectorAt(normal, triangle), unit(normalOf(other, hit.triangle))) > -ALONG) return 0;
    widest = Math.max(widest, hit.distance, ...ofCorners);
    return 1;
  });
  if (!(widest > (GROWTH * cellSize) / 2)) return undefined;
  const { starts, order } = groupByKey(triangles, gaps.length);
  const sunk = xyz.slice();
  for (let vertex = 0; vertex < gaps.length; vertex++) {
    if (gaps[vertex] === Infinity) continue;
    const around = Array.from(order.subarray(starts[vertex], starts[vertex + 1]), triangleOf);
    const [touching, free] = [1, 0].map((kind) =>
      around.filter((each) => isInContact[each] === kind).map((each) => vectorAt(normal, each)),
    );
    // A triangle that is only partly in contact would be tilted.
    if (free.some((each) => touching.some((direction) => Math.abs(dot(each, direction)) > ALONG))) continue;
    const held: Vector[] = [];
    for (const each of free) extendBasis(held, each, SAME_PLANE);
    setVector(sunk, vertex, add(vectorAt(xyz, vertex), scale(stepOut(touching, held), SUNK * cellSize)));
  }
  return { ...surface, xyz: sunk };
}

/** A vertex on a wall or a side goes through it, within the planes of those of its triangles that stand on it. */
function beyondBoundary(point: Vector, normals: readonly Vector[], { domain, wall, cellSize }: Surroundings): Vector {
  const reach = ON_BOUNDARY * cellSize;
  const outward = [0, 1, 2, 3, 4, 5]
    .filter((bound) => Math.abs(point[bound % 3] - domain[bound]) < reach)
    .map((bound) => scale(unitAlong(bound % 3), bound < 3 ? -1 : 1));
  const hit = wall?.nearest(point, reach);
  if (wall && hit) {
    const ofWall = unit(normalOf(wall, hit.triangle));
    outward.push(...normals.filter((normal) => Math.abs(dot(normal, ofWall)) > ALONG));
  }
  if (outward.length === 0) return point;
  const held: Vector[] = [];
  for (const normal of normals)
    if (outward.every((direction) => Math.abs(dot(direction, normal)) <= ALONG)) extendBasis(held, normal, SAME_PLANE);
  return add(point, scale(stepOut(outward, held), BEYOND * cellSize));
}

function findCreases(surface: LooseSurface, cosine: number): Pick<Interface, 'isCrease' | 'isCorner'> {
  const { triangles, twins } = surface;
  const { normal, area } = measureTriangles(surface);
  const isCrease = new Uint8Array(twins.length);
  const leaving = new Map<number, Vector[]>();
  twins.forEach((twin, halfedge) => {
    const [a, b] = [triangleOf(halfedge), triangleOf(twin)];
    if (twin < 0 || area[a] === 0 || area[b] === 0 || cosineBetween(normal, a, b) >= cosine) return;
    isCrease[halfedge] = 1;
    leaving.set(triangles[halfedge], [...(leaving.get(triangles[halfedge]) ?? []), directionOf(surface, halfedge)]);
  });
  const isCorner = new Uint8Array(countVertices(surface));
  for (const [vertex, ways] of leaving)
    isCorner[vertex] = Number(ways.length > 2 || (ways.length === 2 && -dot(ways[0], ways[1]) < cosine));
  return { isCrease, isCorner };
}

/** This is the solid of the triangles that only close a sheet. */
export const NO_SOLID = -1;

/** Returns a closed slab that has an oriented sheet for its front, and is this deep behind it. */
export function slabBehind(sheet: LooseSurface, depth: number): LooseSurface {
  const normalsAt = normalsByVertex(sheet);
  const steps = Array.from({ length: countVertices(sheet) }, (_, vertex) => scale(stepOut(normalsAt(vertex)), depth));
  const backs = new Map(steps.map((step, vertex) => [vectorAt(sheet.xyz, vertex).join(), step]));
  const behind = (point: Vector): Vector => subtract(point, backs.get(point.join())!);
  const front = Array.from(sheet.solid, (_, triangle) => cornersOf(sheet, triangle));
  const rim = halfedgesOf(sheet.twins, OPEN).flatMap((halfedge) => {
    const [from, to] = [halfedge, nextHalfedge(halfedge)].map((corner) => vectorAt(sheet.xyz, sheet.triangles[corner]));
    return bandOver(to, from, behind);
  });
  const all = [...front, ...front.map((corners) => corners.map(behind).toReversed()), ...rim];
  const solid = new Int32Array(all.length).fill(NO_SOLID);
  solid.set(sheet.solid);
  const slab = indexSoup(Float64Array.from(all.flat(2)), solid);
  return withTwins(slab, pairHalfedges(slab));
}
