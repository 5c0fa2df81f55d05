// This file joins, measures and triangulates polygons.
import earcut from 'earcut';
import type { int } from '../basic/subset.js';
import { cross, dominantAxis, dot, subtract, type Vector } from '../basic/vector.js';

/** A loop lists point ids in order around a polygon. */
export type Loop = int[];

export const after = (loop: readonly int[], index: int): int => loop[index + 1 === loop.length ? 0 : index + 1];
export const before = (loop: readonly int[], index: int): int => loop[(index || loop.length) - 1];

/** Returns the points from index `from` round to index `to`, both included. */
export function arc<Item>(loop: readonly Item[], from: int, to: int): Item[] {
  return from <= to ? loop.slice(from, to + 1) : loop.slice(from).concat(loop.slice(0, to + 1));
}

export function hasEdge(loop: readonly int[], from: int, to: int): boolean {
  const index = loop.indexOf(from);
  return index >= 0 && after(loop, index) === to;
}

/** Returns the index of the first loop that has the directed edge, or -1. */
export function loopWithEdge(loops: readonly Loop[], from: int, to: int): int {
  for (let index = 0; index < loops.length; index++) if (hasEdge(loops[index], from, to)) return index;
  return -1;
}

/** Splits a walk wherever it comes back to a point, and drops the parts that enclose nothing. */
export function simpleLoops(walk: readonly int[]): Loop[] {
  const loops: Loop[] = [];
  const open: Loop = [];
  for (const point of walk) {
    if (open.length > 0 && open[open.length - 1] === point) continue;
    const earlier = open.indexOf(point);
    if (earlier < 0) {
      open.push(point);
      continue;
    }
    if (open.length - earlier >= 3) loops.push(open.slice(earlier));
    open.length = earlier + 1;
  }
  if (open.length >= 3) loops.push(open);
  return loops;
}

/** Returns the directed edges of the loops that no loop runs back along, as from, to, from, to, ... */
export function unmatchedEdges(loops: readonly Loop[]): int[] {
  const edges: int[] = [];
  for (const loop of loops) {
    for (let index = 0; index < loop.length; index++) {
      const from = loop[index];
      const to = after(loop, index);
      const last = edges.length - 2;
      let twin = last;
      while (twin >= 0 && (edges[twin] !== to || edges[twin + 1] !== from)) twin -= 2;
      if (twin < 0) {
        edges.push(from);
        edges.push(to);
      } else {
        edges[twin] = edges[last];
        edges[twin + 1] = edges[last + 1];
        edges.pop();
        edges.pop();
      }
    }
  }
  return edges;
}

/** Joins directed edges end to end. Every point must be left as often as it is reached. */
export function chainEdges(edges: readonly int[]): Loop[] {
  const used = edges.slice().fill(0);
  const loops: Loop[] = [];
  for (let first = 0; first < edges.length; first += 2) {
    const walk: Loop = [];
    for (let at = first; at < edges.length && !used[at];) {
      used[at] = 1;
      walk.push(edges[at]);
      const end = edges[at + 1];
      for (at = 0; at < edges.length && (used[at] || edges[at] !== end);) at += 2;
    }
    if (walk.length > 0) for (const loop of simpleLoops(walk)) loops.push(loop);
  }
  return loops;
}

/**
 * Returns the area vector, and the summed area of the fan about the mean point. They agree for a flat, star-shaped
 * polygon.
 */
export function polygonArea(points: readonly Vector[]): { vector: Vector; fan: number } {
  let mx = 0.0;
  let my = 0.0;
  let mz = 0.0;
  let x = 0.0;
  let y = 0.0;
  let z = 0.0;
  let fan = 0.0;
  for (let index = 0; index < points.length; index++) {
    mx += points[index][0] / points.length;
    my += points[index][1] / points.length;
    mz += points[index][2] / points.length;
  }
  for (let index = 0, p = points[points.length - 1]; index < points.length; p = points[index++]) {
    const px = p[0] - mx;
    const py = p[1] - my;
    const pz = p[2] - mz;
    const qx = points[index][0] - mx;
    const qy = points[index][1] - my;
    const qz = points[index][2] - mz;
    const nx = py * qz - pz * qy;
    const ny = pz * qx - px * qz;
    const nz = px * qy - py * qx;
    x += nx;
    y += ny;
    z += nz;
    fan += Math.sqrt(nx * nx + ny * ny + nz * nz);
  }
  return { vector: [x / 2, y / 2, z / 2], fan: fan / 2 };
}

/** Flattens along the normal's largest part, so that counter-clockwise about the normal stays counter-clockwise. */
export function flattener(normal: Vector): (point: Vector) => { u: number; v: number } {
  const axis = dominantAxis(normal);
  const [u, v] = normal[axis] > 0 ? [(axis + 1) % 3, (axis + 2) % 3] : [(axis + 2) % 3, (axis + 1) % 3];
  return (point) => ({ u: point[u], v: point[v] });
}

/**
 * Returns a fan from the first point, as the programs that write polygons intend. If that would fold, it uses
 * `triangulate`.
 */
export function triangulateFace(face: Loop, pointAt: (id: number) => Vector): number[] {
  if (face.length === 3) return face;
  const points = face.map(pointAt);
  const { vector }: { vector: Vector } = polygonArea(points);
  const fan: number[] = [];
  for (let index = 2; index < face.length; index++) {
    const area = cross(subtract(points[index - 1], points[0]), subtract(points[index], points[0]));
    if (dot(area, vector) < 0) return triangulate(face, [], pointAt);
    fan.push(face[0], face[index - 1], face[index]);
  }
  return fan;
}

/** Returns triangles that have exactly the given boundary, even where the polygon is folded or has points in a line. */
export function triangulate(outline: Loop, holes: readonly Loop[], pointAt: (id: number) => Vector): number[] {
  if (outline.length === 3 && holes.length === 0) return outline;
  const flatten = flattener(polygonArea(outline.map(pointAt)).vector);
  const ids = [...outline, ...holes.flat()];
  let holeStart = outline.length;
  const holeStarts = holes.map((hole) => (holeStart += hole.length) - hole.length);
  const triangles = earcut(
    ids.flatMap((id) => Object.values(flatten(pointAt(id)))),
    holeStarts,
  ).map((index) => ids[index]);
  if (triangles.length === 3 * (ids.length - 2 + 2 * holes.length)) return triangles;
  const backward: Loop[] = [];
  for (let at = 0; at < triangles.length; at += 3) backward.push(triangles.slice(at, at + 3).reverse());
  // earcut skips points that add no area; fans fill whatever it left.
  for (const gap of chainEdges(unmatchedEdges([outline, ...holes, ...backward]))) {
    for (let index = 2; index < gap.length; index++) triangles.push(gap[0], gap[index - 1], gap[index]);
  }
  return triangles;
}
