// This file lists the edges of a 2D mesh's boundary, and evens out those that are to carry layers.
import { IdSet } from '../basic/id-set.js';
import { closeScratch, openScratch, type int } from '../basic/subset.js';
import type { LayerSpec } from '../geometry/layer-stack.js';
import type { PlanePoint } from '../geometry/outline.js';
import { collapse, IMPOSSIBLE } from './edits.js';
import { NO_CELL, type Polygons } from './polygons.js';
import { breachesOf, INVALID, penaltyOf } from './quality.js';

/** The mesher asks this of the surface. */
export abstract class Outline {
  /** Returns the row of the patch that is nearest a point of the wall, and has the fluid on the side of `normal`. */
  abstract patchAt(point: PlanePoint, normal: PlanePoint): int;
  abstract nearestTo(point: PlanePoint): PlanePoint;
}

/** The fluid is to the left of an edge of the boundary. */
export interface BoundaryEdge {
  readonly from: int;
  readonly to: int;
  readonly cell: int;
  /** This is its row among the sides and the solids. */
  readonly patch: int;
}

export function directionOf(mesh: Polygons, from: int, to: int): PlanePoint {
  const { xy } = mesh;
  const length = mesh.distance(from, to);
  return [(xy[2 * to] - xy[2 * from]) / length, (xy[2 * to + 1] - xy[2 * from + 1]) / length];
}

export function inwardNormal(mesh: Polygons, from: int, to: int): PlanePoint {
  const [x, y] = directionOf(mesh, from, to);
  return [-y, x];
}

function between({ xy }: Polygons, from: int, to: int, share: number): PlanePoint {
  const x = xy[2 * from];
  const y = xy[2 * from + 1];
  return [x + share * (xy[2 * to] - x), y + share * (xy[2 * to + 1] - y)];
}

export class Boundary {
  readonly edges: BoundaryEdge[] = [];
  readonly points = new IdSet();
  private readonly edgesByPoint: BoundaryEdge[][] = [];

  constructor(mesh: Polygons, outline: Outline) {
    for (let cell = 0; cell < mesh.count; cell++)
      for (let at = 0; at < mesh.sizes[cell]; at++) {
        const from = mesh.pointOf(cell, at);
        const to = mesh.pointOf(cell, at + 1);
        const other = mesh.across(from, to);
        if (other >= 0) continue;
        const patch =
          other === NO_CELL ? outline.patchAt(between(mesh, from, to, 0.5), inwardNormal(mesh, from, to)) : -2 - other;
        this.edges.push({ from, to, cell, patch });
        if (this.points.add(to)) this.edgesByPoint.push([]);
      }
    for (const edge of this.edges) this.edgesAt(edge.to).push(edge);
    for (const edge of this.edges) this.edgesAt(edge.from).push(edge);
  }

  /** Returns the edges that arrive at a point of the boundary, and then those that leave it. */
  edgesAt(point: int): BoundaryEdge[] {
    return this.edgesByPoint[this.points.placeOf(point)];
  }
}

/** An edge of the wall under this share of the next one would carry cells that are too narrow beside their neighbours. */
const SHORT_EDGE = 0.4;
const EVENING_PASSES = 4;

function faultsOf(mesh: Polygons, cells: readonly int[]): number {
  let faults = 0.0;
  for (const cell of cells) faults += breachesOf(mesh, cell) + (penaltyOf(mesh, cell) >= INVALID ? INVALID : 0);
  return faults;
}

/** Slides the point toward `far`, or else collapses it onto `near`, if no cell is the worse. Returns whether it has gone. */
function lengthenEdge(mesh: Polygons, outline: Outline, point: int, near: int, far: int, ratio: number): boolean {
  const cells = mesh.cellsAt(point);
  const before = faultsOf(mesh, cells);
  const was = mesh.at(point);
  mesh.move(point, outline.nearestTo(between(mesh, point, far, (1 - ratio) / 4)));
  if (faultsOf(mesh, cells) <= before) return false;
  mesh.move(point, was);
  mesh.beginTrial();
  const isSound = collapse(mesh, point, near) !== IMPOSSIBLE && faultsOf(mesh, mesh.changedCells()) <= before;
  if (isSound) mesh.keepTrial();
  else mesh.undoTrial();
  return isSound;
}

/** Lengthens the short edges of the wall by sliding their ends along the surface, or else collapses them. */
export function evenOutWall(mesh: Polygons, byPatch: readonly LayerSpec[], outline: Outline): void {
  const boundary = new Boundary(mesh, outline);
  const points = new IdSet();
  // Each point that may move has its two neighbours along the wall here, or -1 once it has gone.
  const ends: int[] = [];
  for (const point of boundary.points.ids) {
    const edges = boundary.edgesAt(point);
    const [before, after] = edges;
    if (edges.length > 2 || before.patch !== after.patch || byPatch[before.patch].layers === 0) continue;
    if (mesh.isCorner[point] || mesh.sidesAt(point) !== 0) continue;
    points.add(point);
    ends.push(before.from);
    ends.push(after.to);
  }
  for (let pass = 0; pass < EVENING_PASSES; pass++)
    for (let place = 0; place < points.ids.length; place++) {
      const point = points.ids[place];
      const first = ends[2 * place];
      const second = ends[2 * place + 1];
      if (first < 0) continue;
      const near = mesh.distance(point, second) < mesh.distance(point, first) ? second : first;
      const far = first + second - near;
      const ratio = mesh.distance(point, near) / mesh.distance(point, far);
      if (ratio >= SHORT_EDGE) continue;
      const scratch = openScratch();
      const hasGone = lengthenEdge(mesh, outline, point, near, far, ratio);
      closeScratch(scratch);
      if (!hasGone) continue;
      ends[2 * place] = -1;
      replaceEnd(ends, points.placeOf(near), point, far);
      replaceEnd(ends, points.placeOf(far), point, near);
    }
}

function replaceEnd(ends: int[], place: int, old: int, next: int): void {
  if (place >= 0) ends[2 * place + (ends[2 * place] === old ? 0 : 1)] = next;
}
