import { leastBy } from '../basic/lists.js';
import { encloses, signedArea, type FlatPoint } from '../geometry/flat-polygon.js';
import { flattener, triangulate, type Loop } from '../geometry/polygon.js';
import { edgeKey, type Intersections, type Stop } from './intersections.js';
import { nextHalfedge, normalOf, withTriangles, type Triangles } from './triangles.js';

type Flat = (vertex: number) => FlatPoint;

const inOrder = (stops: readonly Stop[]): number[] =>
  stops.toSorted((a, b) => a.share - b.share).map(({ vertex }) => vertex);

/** Divides the triangles so that every seam becomes an edge. */
export function subdivideAtSeams(surface: Triangles, crossings: Intersections): Triangles {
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
    const stops = inOrder(crossings.edgeStops.get(edgeKey(from, to)) ?? []);
    addPath([from, ...(from < to ? stops : stops.toReversed()), to]);
  }
  for (const { ends, stops } of crossings.seamsByTriangle.get(triangle) ?? []) {
    const path = [ends[0], ...inOrder(stops), ends[1]];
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
