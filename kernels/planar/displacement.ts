// This file makes room for the layers of a 2D mesh. It spreads the stacks' moves into the core by Laplace's equation
// (Jeong & Seo 2020, eq. 5), on the points and their edges.
import { addOnce } from '../basic/lists.js';
import { raised } from '../basic/power.js';
import type { int } from '../basic/subset.js';
import { planeLength, type PlanePoint } from '../geometry/outline.js';
import { PriorityQueue } from '../graph/priority-queue.js';
import { directionOf, type Boundary } from './boundary.js';
import type { Polygons } from './polygons.js';
import type { Stack, Stacks } from './stacks.js';

/** The core absorbs a stack's height within a band this many times as deep. */
const BAND_DEPTH = 8;
/** Two edges with more than this cosine are in line, so that the point between them may slide. */
const IN_LINE = 1 - 1e-9;
/** A stack's top drifts by at most this many of its heights, and so not at all once it has no layers. */
const MAX_LEAN = 1.5;
const OVER_RELAXATION = 1.7;
/** A point has converged when a sweep moves it by less than this share of its shortest edge. */
const CONVERGED_SHARE = 1e-3;
const MAX_SWEEPS = 400;

/** This is a point of the band. */
interface MovablePoint {
  readonly point: int;
  /** This is its run of links. */
  readonly firstLink: int;
  readonly endLink: int;
  readonly shortestEdge: number;
  /** A point of the boundary moves along this alone, from where its stack puts it. It is zero for one that is held. */
  readonly track?: PlanePoint;
  readonly stack?: Stack;
}

export class Displacement {
  /** This holds the x and y of each point's move. */
  readonly moves: Float64Array;
  readonly band: MovablePoint[] = [];
  /** Each point of the band has the point of the nearest stack here, and any other has -1. */
  readonly sources: Int32Array;
  /** A link is an edge from a point of the band. It has the point at its other end, and a weight. */
  private readonly ends: int[] = [];
  private readonly weights: number[] = [];
  private readonly isDue: Uint8Array;

  constructor(
    private readonly mesh: Polygons,
    private readonly stacks: Stacks,
    private readonly boundary: Boundary,
  ) {
    this.moves = new Float64Array(2 * mesh.pointCount);
    this.sources = new Int32Array(mesh.pointCount).fill(-1);
    this.isDue = new Uint8Array(mesh.pointCount);
    this.findBand();
  }

  /** Spreads from the stacks by Dijkstra's method, and guesses that each one's move fades linearly over its band. */
  private findBand(): void {
    const { mesh, stacks, moves, sources } = this;
    // An entry of the queue is a point and the stack that has reached it. Each edge makes at most one.
    const queue = new PriorityQueue(stacks.all.length + mesh.corners.length);
    const points: int[] = [];
    const origins = stacks.all.slice();
    for (const { point } of stacks.all) queue.set(points.push(point) - 1, 0);
    const cells: int[] = [];
    const ends: int[] = [];
    while (queue.size > 0) {
      const share = -queue.topKey();
      const entry = queue.pop();
      const point = points[entry];
      if (sources[point] >= 0) continue;
      const { height, mitre, point: source } = origins[entry];
      sources[point] = source;
      listEnds(mesh, point, mesh.cellsAt(point, cells), ends);
      this.addToBand(point, ends);
      if (!this.boundary.points.has(point))
        for (let axis = 0; axis < 2; axis++) moves[2 * point + axis] = (1 - share) * height * mitre[axis];
      const depth = BAND_DEPTH * height * planeLength(mitre);
      for (const end of ends) {
        const further = share + mesh.distance(point, end) / depth;
        if (!(further < 1) || sources[end] >= 0) continue;
        origins.push(origins[entry]);
        queue.set(points.push(end) - 1, -further);
      }
    }
  }

  private addToBand(point: int, ends: readonly int[]): void {
    const { mesh } = this;
    // Short edges are stiffer, so that small cells move as a whole.
    let stiffness = 0.0;
    let shortestEdge = Infinity;
    for (const end of ends) {
      stiffness += raised(mesh.distance(point, end), -2);
      shortestEdge = Math.min(shortestEdge, mesh.distance(point, end));
    }
    const firstLink = this.ends.length;
    for (const end of ends) {
      this.ends.push(end);
      this.weights.push(raised(mesh.distance(point, end), -2) / stiffness);
    }
    const stack = this.stacks.at(point);
    const track = this.boundary.points.has(point) ? this.trackOf(point, stack) : undefined;
    this.band.push({ point, firstLink, endLink: this.ends.length, shortestEdge, track, stack });
  }

  private trackOf(point: int, stack: Stack | undefined): PlanePoint {
    if (stack) {
      const { mitre, mayDrift } = stack;
      return mayDrift ? [mitre[1] / planeLength(mitre), -mitre[0] / planeLength(mitre)] : [0, 0];
    }
    const edges = this.boundary.edgesAt(point);
    const [before, after] = edges;
    const a = directionOf(this.mesh, before.from, before.to);
    const b = directionOf(this.mesh, after.from, after.to);
    const isStraight = edges.length === 2 && before.patch === after.patch && a[0] * b[0] + a[1] * b[1] > IN_LINE;
    return isStraight ? a : [0, 0];
  }

  /** Solves for the stacks as they now are, from the last solution. */
  relax(): void {
    const { isDue, ends } = this;
    isDue.fill(1);
    for (let sweep = 0, hasMoved = true; hasMoved && sweep < MAX_SWEEPS; sweep++) {
      hasMoved = false;
      for (const movable of this.band) {
        if (!isDue[movable.point]) continue;
        isDue[movable.point] = 0;
        if (this.update(movable) <= CONVERGED_SHARE * movable.shortestEdge) continue;
        hasMoved = true;
        isDue[movable.point] = 1;
        for (let link = movable.firstLink; link < movable.endLink; link++) isDue[ends[link]] = 1;
      }
    }
  }

  /** Returns how far the point has moved. */
  private update({ point, firstLink, endLink, track, stack }: MovablePoint): number {
    const { moves, ends, weights } = this;
    const at = 2 * point;
    let x = (1 - OVER_RELAXATION) * moves[at];
    let y = (1 - OVER_RELAXATION) * moves[at + 1];
    for (let link = firstLink; link < endLink; link++) {
      x += OVER_RELAXATION * weights[link] * moves[2 * ends[link]];
      y += OVER_RELAXATION * weights[link] * moves[2 * ends[link] + 1];
    }
    if (track) {
      const most = stack ? MAX_LEAN * stack.height : Infinity;
      const drift = Math.max(-most, Math.min(most, x * track[0] + y * track[1]));
      x = drift * track[0] + (stack ? stack.height * stack.mitre[0] : 0);
      y = drift * track[1] + (stack ? stack.height * stack.mitre[1] : 0);
    }
    const change = Math.abs(x - moves[at]) + Math.abs(y - moves[at + 1]);
    moves[at] = x;
    moves[at + 1] = y;
    return change;
  }
}

/** Fills `ends` with the other ends of the edges that these cells have at the point. */
function listEnds(mesh: Polygons, point: int, cells: readonly int[], ends: int[]): void {
  ends.length = 0;
  for (const cell of cells)
    for (let at = 0; at < mesh.sizes[cell]; at++) {
      const from = mesh.pointOf(cell, at);
      const to = mesh.pointOf(cell, at + 1);
      if (from === point || to === point) addOnce(ends, from + to - point);
    }
}
