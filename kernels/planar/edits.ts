// These are the edits of a 2D mesh. Each returns how far it moved the wall, or undefined if it cannot be made, and then
// it changes nothing.
import { leastBy } from '../basic/lists.js';
import { planeDistance, type PlanePoint } from '../geometry/outline.js';
import { edgesOf, NO_CELL, type Polygons } from './polygons.js';
import { shapeOf } from './quality.js';

export type Deviation = number | undefined;

/** Two wall edges become one in a merged cell if the wall moves by less than this share of a leaf's size. */
const STRAIGHT = 0.02;
/**
 * A dividing line goes to a point that is within this share of its length from its end. Otherwise it makes a new one.
 */
const NEAR_END = 0.3;

const startingAt = (loop: readonly number[], index: number): number[] => [
  ...loop.slice(index),
  ...loop.slice(0, index),
];

function distanceToEdge(point: PlanePoint, a: PlanePoint, b: PlanePoint): number {
  const x = b[0] - a[0];
  const y = b[1] - a[1];
  const share = Math.max(0, Math.min(1, ((point[0] - a[0]) * x + (point[1] - a[1]) * y) / (x * x + y * y) || 0));
  return planeDistance(point, [a[0] + share * x, a[1] + share * y]);
}

function neighboursOnWall(mesh: Polygons, point: number): number[] {
  return mesh
    .cellsAt(point)
    .flatMap((cell) => edgesOf(mesh.loopOf(cell)))
    .filter((edge) => edge.includes(point) && mesh.across(...edge) === NO_CELL)
    .map(([from, to]) => from + to - point);
}

/** Takes out repeats, and spikes that go out and back along one edge. */
function withoutSpikes(loop: readonly number[]): number[] {
  const spike = loop.findIndex(
    (point, at) => point === loop[(at + 1) % loop.length] || loop.at(at - 1) === loop[(at + 1) % loop.length],
  );
  return loop.length < 3 ? [] : spike < 0 ? [...loop] : withoutSpikes(loop.toSpliced(spike, 1));
}

/** Moves `from` to `to`. */
export function collapse(mesh: Polygons, from: number, to: number): Deviation {
  if (mesh.sidesAt(from) & ~mesh.sidesAt(to)) return undefined;
  const onWall = neighboursOnWall(mesh, from);
  const place = mesh.at(from);
  const target = mesh.at(to);
  const slides = onWall.length === 2 && onWall.includes(to) && !mesh.isCorner[from];
  for (const cell of mesh.cellsAt(from))
    mesh.setLoop(cell, withoutSpikes(mesh.loopOf(cell).map((point) => (point === from ? to : point))));
  if (onWall.length === 0) return 0;
  return slides ? distanceToEdge(place, target, mesh.at(onWall[0] + onWall[1] - to)) : planeDistance(place, target);
}

/**
 * Where the cell meets a neighbour along two edges in a row, makes them one, if the point between them is within
 * `mostOffset` of the new edge. No third cell and no wall can be at such a point.
 */
export function joinEdges(mesh: Polygons, cell: number, mostOffset: number): void {
  let loop = mesh.loopOf(cell);
  for (let at = loop.length - 1; at >= 0 && loop.length > 3; at--) {
    const before = loop[(at || loop.length) - 1];
    const point = loop[at];
    const after = loop[(at + 1) % loop.length];
    const other = mesh.across(point, after);
    if (other < 0 || other !== mesh.across(before, point)) continue;
    const otherLoop = mesh.loopOf(other).filter((each) => each !== point);
    if (otherLoop.length < 3 || distanceToEdge(mesh.at(point), mesh.at(before), mesh.at(after)) > mostOffset) continue;
    loop = loop.toSpliced(at, 1);
    mesh.setLoop(cell, loop);
    mesh.setLoop(other, otherLoop);
  }
}

/** Merges the smaller cell into the larger. They must meet along one run of edges, and nowhere else. */
export function merge(mesh: Polygons, first: number, second: number, keepsWall = false): Deviation {
  const pairs = [
    [first, second],
    [second, first],
  ];
  const edges = pairs.flatMap(([own, other]) =>
    edgesOf(mesh.loopOf(own)).filter((edge) => mesh.across(...edge) !== other),
  );
  const next = new Map(edges);
  if (edges.length < 3 || next.size < edges.length) return undefined;
  const loop = [edges[0][0]];
  while (loop.length <= edges.length && next.get(loop.at(-1)!) !== loop[0]) loop.push(next.get(loop.at(-1)!)!);
  if (loop.length !== edges.length) return undefined;
  const [kept, gone] = pairs[Number(shapeOf(mesh, first).area < shapeOf(mesh, second).area)];
  mesh.setLoop(gone, []);
  mesh.setLoop(kept, loop);
  if (keepsWall) return 0;
  for (const point of loop) {
    const [, after, ...rest] = startingAt(mesh.loopOf(kept), mesh.loopOf(kept).indexOf(point));
    const before = rest.at(-1)!;
    const beyond = mesh.across(point, after);
    if (beyond >= 0 || beyond !== mesh.across(before, point) || mesh.isCorner[point] || rest.length < 2) continue;
    if (distanceToEdge(mesh.at(point), mesh.at(before), mesh.at(after)) < STRAIGHT * mesh.leafSize(kept))
      mesh.setLoop(kept, [after, ...rest]);
  }
  return 0;
}

/** Divides the cell between two of its points. */
export function divide(mesh: Polygons, cell: number, from: number, to: number): Deviation {
  const loop = startingAt(mesh.loopOf(cell), mesh.loopOf(cell).indexOf(from));
  const end = loop.indexOf(to);
  if (end < 2 || end > loop.length - 2 || mesh.across(from, to) >= 0 || mesh.across(to, from) >= 0) return undefined;
  mesh.setLoop(cell, loop.slice(0, end + 1));
  mesh.addCell([...loop.slice(end), from], mesh.leaves[cell]);
  return 0;
}

/** Divides the cell along the line that halves its angle at a point which turns inward. */
export function bisect(mesh: Polygons, cell: number, point: number): Deviation {
  const loop = startingAt(mesh.loopOf(cell), mesh.loopOf(cell).indexOf(point));
  const [x, y] = mesh.at(point);
  const away = [loop[1], loop.at(-1)!].map((other) => mesh.at(other));
  const [dx, dy] = [0, 1].map((axis) =>
    away.reduce((total, other) => total + ([x, y][axis] - other[axis]) / planeDistance(other, [x, y]), 0),
  );
  const hits = edgesOf(loop)
    .slice(1, -1)
    .flatMap(([from, to]) => {
      const a = mesh.at(from);
      const b = mesh.at(to);
      const [right, left] = [a, b].map((end) => dx * (end[1] - y) - dy * (end[0] - x));
      if (right > 0 || left < 0 || right === left) return [];
      const along = (axis: number): number => a[axis] + ((b[axis] - a[axis]) * right) / (right - left);
      return { from, to, place: [along(0), along(1)] as const };
    });
  const hit = leastBy(hits, ({ place }) => planeDistance(place, [x, y]));
  if (!hit) return undefined;
  const { from, to, place } = hit;
  const nearest = leastBy([from, to], (end) => planeDistance(mesh.at(end), place))!;
  if (planeDistance(mesh.at(nearest), place) <= NEAR_END * planeDistance(place, [x, y]))
    return divide(mesh, cell, point, nearest);
  const middle = mesh.addPoint(place);
  const other = mesh.across(from, to);
  mesh.setLoop(cell, loop.toSpliced(loop.indexOf(to), 0, middle));
  if (other >= 0) mesh.setLoop(other, mesh.loopOf(other).toSpliced(mesh.loopOf(other).indexOf(from), 0, middle));
  return divide(mesh, cell, point, middle);
}

/** Gives the cell to the solid. */
export function remove(mesh: Polygons, cell: number): Deviation {
  const { area } = shapeOf(mesh, cell);
  mesh.setLoop(cell, []);
  return Math.sqrt(Math.abs(area));
}
