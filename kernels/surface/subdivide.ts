// This file divides the triangles that seams cross, so that every seam becomes an edge.
import { leastBy } from '../basic/lists.js';
import { compiled, type int } from '../basic/subset.js';
import { vectorAt, type Vector } from '../basic/vector.js';
import { encloses, signedArea, type FlatPoint } from '../geometry/flat-polygon.js';
import { flattener, triangulate, type Loop } from '../geometry/polygon.js';
import type { Seams } from './seams.js';
import { withTriangles } from './select.js';
import { normalOf, triangleOf, type Triangles } from './triangles.js';

type Flat = (vertex: number) => FlatPoint;

export function subdivideAtSeams(surface: Triangles, { xyz, crossed }: Seams): Triangles {
  const parts = crossed.map(({ triangle, paths }) => subdivide(xyz, normalOf(surface, triangle), paths));
  return replaceTriangles(
    { ...surface, xyz },
    crossed.map(({ triangle }) => triangle),
    parts,
  );
}

/** The triangles that are `replaced` are in rising order, and each has the vertices of its `parts`. */
const replaceTriangles = compiled(
  'replaceTriangles',
  (surface: Triangles, replaced: readonly int[], parts: readonly int[][]): Triangles => {
    let corners = surface.triangles.length;
    for (const vertices of parts) corners += vertices.length - 3;
    const triangles = new Int32Array(corners);
    const parents = new Int32Array(triangleOf(corners));
    for (let triangle = 0, next = 0, to = 0; triangle < surface.solid.length; triangle++) {
      const begin = to;
      if (next < replaced.length && replaced[next] === triangle)
        for (const vertex of parts[next++]) triangles[to++] = vertex;
      else
        for (let corner = 3 * triangle; corner < 3 * triangle + 3; corner++)
          triangles[to++] = surface.triangles[corner];
      parents.fill(triangle, triangleOf(begin), triangleOf(to));
    }
    return withTriangles(surface, surface.xyz, triangles, parents);
  },
);

function subdivide(xyz: Float64Array, normal: Vector, paths: readonly (readonly number[])[]): number[] {
  const outgoing = new Map<number, number[]>();
  for (const path of paths)
    for (let index = 1; index < path.length; index++) {
      if (!outgoing.has(path[index - 1])) outgoing.set(path[index - 1], []);
      outgoing.get(path[index - 1])!.push(path[index]);
    }
  const pointAt = (vertex: number): Vector => vectorAt(xyz, vertex);
  const flatten = flattener(normal);
  const flat: Flat = (vertex) => flatten(pointAt(vertex));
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
  return outlines.flatMap(({ loop, holes }) => triangulate(loop, holes, pointAt));
}

/** Walks each region of a plane graph counter-clockwise, by always taking the sharpest left turn. */
function traceRegions(outgoing: Map<number, number[]>, flat: Flat): Loop[] {
  const unused = new Map(Array.from(outgoing, ([vertex, ends]) => [vertex, new Set(ends)]));
  const bearing = (from: number, to: number): number =>
    Math.atan2(flat(to).v - flat(from).v, flat(to).u - flat(from).u);
  const turnAt = (from: number, at: number): number => {
    const onward = outgoing.get(at)!.filter((to) => to !== from);
    if (onward.length < 2) return onward[0] ?? from;
    const back = bearing(at, from);
    const clockwise = (to: number): number => (back - bearing(at, to) + 2 * Math.PI) % (2 * Math.PI);
    return leastBy(onward, clockwise)!;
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
