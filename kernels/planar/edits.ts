// These are the edits of a 2D mesh. Each returns how far it moved the wall, or `IMPOSSIBLE` if it cannot be made, and
// then it changes no cell.
import type { int } from '../basic/subset.js';
import { planeDistance, type PlanePoint } from '../geometry/outline.js';
import { NO_CELL, type Polygons } from './polygons.js';
import { areaOf } from './quality.js';

/** It is over every limit on how far the wall may move. */
export const IMPOSSIBLE = Infinity;

/** Two wall edges become one in a merged cell if the wall moves by less than this share of a leaf's size. */
const STRAIGHT = 0.02;
/**
 * A dividing line goes to a point that is within this share of its length from its end. Otherwise it makes a new one.
 */
const NEAR_END = 0.3;

/** Returns the cell's loop, starting at one of its points. */
function loopFrom(mesh: Polygons, cell: int, point: int): int[] {
  const loop = mesh.loopOf(cell);
  const first = loop.indexOf(point);
  for (let at = 0; at < loop.length; at++) loop[at] = mesh.pointOf(cell, first + at);
  return loop;
}

const without = (loop: readonly int[], index: int): int[] => loop.slice(0, index).concat(loop.slice(index + 1));

function withPointBefore(loop: readonly int[], next: int, point: int): int[] {
  const index = loop.indexOf(next);
  const start = loop.slice(0, index);
  start.push(point);
  return start.concat(loop.slice(index));
}

function distanceToEdge(mesh: Polygons, point: int, from: int, to: int): number {
  const { xy } = mesh;
  const x = xy[2 * point];
  const y = xy[2 * point + 1];
  const ax = xy[2 * from];
  const ay = xy[2 * from + 1];
  const dx = xy[2 * to] - ax;
  const dy = xy[2 * to + 1] - ay;
  const share = Math.max(0, Math.min(1, ((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy) || 0));
  return Math.sqrt((x - (ax + share * dx)) ** 2 + (y - (ay + share * dy)) ** 2);
}

function neighboursOnWall(mesh: Polygons, point: int): int[] {
  const ends: int[] = [];
  for (const cell of mesh.cellsAt(point))
    for (let at = 0; at < mesh.sizes[cell]; at++) {
      const from = mesh.pointOf(cell, at);
      const to = mesh.pointOf(cell, at + 1);
      if ((from === point || to === point) && mesh.across(from, to) === NO_CELL) ends.push(from + to - point);
    }
  return ends;
}

/** Takes out repeats, and spikes that go out and back along one edge. */
function withoutSpikes(loop: readonly int[]): readonly int[] {
  const { length } = loop;
  if (length < 3) return [];
  for (let at = 0; at < length; at++) {
    const next = loop[(at + 1) % length];
    if (loop[at] === next || loop[(at + length - 1) % length] === next) return withoutSpikes(without(loop, at));
  }
  return loop;
}

/** Moves `from` to `to`. */
export function collapse(mesh: Polygons, from: int, to: int): number {
  if (mesh.sidesAt(from) & ~mesh.sidesAt(to)) return IMPOSSIBLE;
  const onWall = neighboursOnWall(mesh, from);
  for (const cell of mesh.cellsAt(from)) {
    const loop = mesh.loopOf(cell);
    for (let at = 0; at < loop.length; at++) if (loop[at] === from) loop[at] = to;
    mesh.setLoop(cell, withoutSpikes(loop));
  }
  if (onWall.length === 0) return 0;
  const slides = onWall.length === 2 && onWall.includes(to) && !mesh.isCorner[from];
  return slides ? distanceToEdge(mesh, from, to, onWall[0] + onWall[1] - to) : mesh.distance(from, to);
}

/**
 * Where the cell meets a neighbour along two edges in a row, makes them one, if the point between them is within
 * `mostOffset` of the new edge. No third cell and no wall can be at such a point.
 */
export function joinEdges(mesh: Polygons, cell: int, mostOffset: number): void {
  let loop = mesh.loopOf(cell);
  for (let at = loop.length - 1; at >= 0 && loop.length > 3; at--) {
    const before = loop[(at || loop.length) - 1];
    const point = loop[at];
    const after = loop[(at + 1) % loop.length];
    const other = mesh.across(point, after);
    if (other < 0 || other !== mesh.across(before, point)) continue;
    const otherLoop: int[] = [];
    for (const each of mesh.loopOf(other)) if (each !== point) otherLoop.push(each);
    if (otherLoop.length < 3 || distanceToEdge(mesh, point, before, after) > mostOffset) continue;
    loop = without(loop, at);
    mesh.setLoop(cell, loop);
    mesh.setLoop(other, otherLoop);
  }
}

/** Returns the loop round two cells, or none if their outer edges do not make one simple loop. */
function loopRound(mesh: Polygons, first: int, second: int): int[] {
  const froms: int[] = [];
  const tos: int[] = [];
  for (let turn = 0; turn < 2; turn++) {
    const own = turn === 0 ? first : second;
    for (let at = 0; at < mesh.sizes[own]; at++) {
      if (mesh.beyond(own, at) === first + second - own) continue;
      if (froms.includes(mesh.pointOf(own, at))) return [];
      froms.push(mesh.pointOf(own, at));
      tos.push(mesh.pointOf(own, at + 1));
    }
  }
  if (froms.length < 3) return [];
  const loop: int[] = [];
  for (let edge = 0; edge >= 0 && loop.length < froms.length;) {
    loop.push(froms[edge]);
    edge = froms.indexOf(tos[edge]);
    if (edge === 0) return loop.length === froms.length ? loop : [];
  }
  return [];
}

/** Merges the smaller cell into the larger. They must meet along one run of edges, and nowhere else. */
export function merge(mesh: Polygons, first: int, second: int, keepsWall: boolean): number {
  const loop = loopRound(mesh, first, second);
  if (loop.length === 0) return IMPOSSIBLE;
  const kept = areaOf(mesh, first) < areaOf(mesh, second) ? second : first;
  mesh.setLoop(first + second - kept, []);
  mesh.setLoop(kept, loop);
  if (keepsWall) return 0;
  for (const point of loop) {
    if (mesh.isCorner[point] || mesh.sizes[kept] < 4) continue;
    const rest = loopFrom(mesh, kept, point).slice(1);
    const before = rest[rest.length - 1];
    const beyond = mesh.across(point, rest[0]);
    if (beyond >= 0 || beyond !== mesh.across(before, point)) continue;
    if (distanceToEdge(mesh, point, before, rest[0]) < STRAIGHT * mesh.leafSize(kept)) mesh.setLoop(kept, rest);
  }
  return 0;
}

/** Divides the cell between two of its points. */
export function divide(mesh: Polygons, cell: int, from: int, to: int): number {
  const loop = loopFrom(mesh, cell, from);
  const end = loop.indexOf(to);
  if (end < 2 || end > loop.length - 2 || mesh.across(from, to) >= 0 || mesh.across(to, from) >= 0) return IMPOSSIBLE;
  mesh.setLoop(cell, loop.slice(0, end + 1));
  loop.push(from);
  mesh.addCell(loop.slice(end), mesh.leaves[cell]);
  return 0;
}

/** A line meets the edge between these two points at this place. */
interface EdgeCrossing {
  readonly from: int;
  readonly to: int;
  readonly place: PlanePoint;
}

/** Returns where the line that halves the angle at the loop's first point leaves the loop. */
function bisectorCrossing(mesh: Polygons, loop: readonly int[]): EdgeCrossing | undefined {
  const start = mesh.at(loop[0]);
  const next = mesh.at(loop[1]);
  const last = mesh.at(loop[loop.length - 1]);
  const [x, y] = start;
  const dx = (x - next[0]) / planeDistance(next, start) + (x - last[0]) / planeDistance(last, start);
  const dy = (y - next[1]) / planeDistance(next, start) + (y - last[1]) / planeDistance(last, start);
  let nearest: EdgeCrossing | undefined = undefined;
  let least = Infinity;
  for (let at = 1; at < loop.length - 1; at++) {
    const [ax, ay] = mesh.at(loop[at]);
    const [bx, by] = mesh.at(loop[at + 1]);
    const right = dx * (ay - y) - dy * (ax - x);
    const left = dx * (by - y) - dy * (bx - x);
    if (right > 0 || left < 0 || right === left) continue;
    const place: PlanePoint = [ax + ((bx - ax) * right) / (right - left), ay + ((by - ay) * right) / (right - left)];
    if (!(planeDistance(place, start) < least)) continue;
    least = planeDistance(place, start);
    nearest = { from: loop[at], to: loop[at + 1], place };
  }
  return nearest;
}

/** Divides the cell along the line that halves its angle at a point which turns inward. */
export function bisect(mesh: Polygons, cell: int, point: int): number {
  const loop = loopFrom(mesh, cell, point);
  const crossing = bisectorCrossing(mesh, loop);
  if (!crossing) return IMPOSSIBLE;
  const { from, to, place } = crossing;
  const nearest = planeDistance(mesh.at(to), place) < planeDistance(mesh.at(from), place) ? to : from;
  if (planeDistance(mesh.at(nearest), place) <= NEAR_END * planeDistance(place, mesh.at(point)))
    return divide(mesh, cell, point, nearest);
  const middle = mesh.addPoint(place[0], place[1]);
  const other = mesh.across(from, to);
  mesh.setLoop(cell, withPointBefore(loop, to, middle));
  if (other >= 0) mesh.setLoop(other, withPointBefore(mesh.loopOf(other), from, middle));
  return divide(mesh, cell, point, middle);
}

/** Gives the cell to the solid. */
export function remove(mesh: Polygons, cell: int): number {
  const area = areaOf(mesh, cell);
  mesh.setLoop(cell, []);
  return Math.sqrt(Math.abs(area));
}
