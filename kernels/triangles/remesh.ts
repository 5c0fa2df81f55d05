// The remesher splits, collapses, swaps and smooths until the edges have about unit length in a metric. No edit is made
// that would leave a triangle without area, by an exact test, so the mesh is valid whatever the metric.
import { risingOrder } from '../basic/lists.js';
import { closeScratch, compiled, openScratch, type int } from '../basic/subset.js';
import { MetricField, qualityOf } from './metric.js';
import {
  areaBetween,
  EditableTriangulation,
  isHeldAlong,
  lastEdge,
  nextEdge,
  type Triangulation,
} from './triangulation.js';

const LONG = Math.SQRT2;
const SHORT = Math.SQRT1_2;
/**
 * Those bounds alone leave the count of triangles free by a factor of four. So edges are also changed where the mean
 * area is out by this.
 */
const AREA_SLACK = 1.15;
/** A collapse may make an edge this long, which the swaps and the smoothing then mend. */
const LONGEST_MADE = 1.75;
/** For the same reason, a collapse may make a triangle of this quality. */
const POOREST_MADE = 0.25;
const MAX_ROUNDS = 40;
/** The rounds end when less than this fraction of the nodes is made or removed. */
const CONVERGED_SHARE = 0.02;
const FREE_ROUNDS = 6;
const POLISHES = 3;
/** A node is moved by the first of these multiples of its pull that improves its poorest triangle. */
const PULL_SHARES: readonly number[] = [1.5, 0.5, 0];

/** This marks an edge that is not worth swapping. */
const UNSWAPPABLE = 1;

/** These triangles would take the place of a node's fan. Their quality is 0 if they may not. */
interface Collapse {
  readonly fan: int[];
  readonly made: int[];
  readonly quality: number;
}

class Remesher {
  readonly mesh: EditableTriangulation;
  private readonly metric: MetricField;

  constructor(first: Triangulation, metrics: Float64Array) {
    const mesh = new EditableTriangulation(first);
    this.mesh = mesh;
    this.metric = new MetricField(first, metrics, mesh.xy, mesh.nodeEdges);
  }

  /** Changes the edges that are too long, or too short, the worst first. Returns how many. */
  resize(isSplitting: boolean): int {
    const { corners, twins } = this.mesh;
    const scratch = openScratch();
    const ends: int[] = [];
    const keys = new Float64Array(corners.length);
    for (let edge = 0; edge < corners.length; edge++) {
      if (corners[edge] < 0 || twins[edge] > edge) continue;
      const length = this.metric.length(corners[edge], corners[nextEdge(edge)]);
      if (!(isSplitting ? length > 1.1 : length < 0.95)) continue;
      keys[ends.length >> 1] = isSplitting ? -length : length;
      ends.push(corners[edge]);
      ends.push(corners[nextEdge(edge)]);
    }
    const order = risingOrder(keys.slice(0, ends.length >> 1));
    let changes = 0;
    for (let at = 0; at < order.length; at++) {
      const inner = openScratch();
      if (this.resizeEdge(ends[2 * order[at]], ends[2 * order[at] + 1], Math.abs(keys[order[at]]), isSplitting))
        changes++;
      closeScratch(inner);
    }
    closeScratch(scratch);
    return changes;
  }

  swapAll(): void {
    const { corners, marks } = this.mesh;
    for (let pass = 0, swaps = 1; pass < 5 && swaps > 0; pass++) {
      swaps = 0;
      for (let edge = 0; edge < corners.length; edge++) {
        if (marks[edge] === UNSWAPPABLE) continue;
        marks[edge] = UNSWAPPABLE;
        if (this.swap(edge)) swaps++;
      }
    }
  }

  /** Returns how many nodes there are. */
  smoothAll(): int {
    const { nodeEdges, marks } = this.mesh;
    let nodes = 0;
    for (let node = 0; node < nodeEdges.length; node++) {
      if (nodeEdges[node] < 0) continue;
      const scratch = openScratch();
      this.smooth(node);
      closeScratch(scratch);
      nodes++;
    }
    marks.fill(0);
    return nodes;
  }

  private resizeEdge(a: int, b: int, length: number, isSplitting: boolean): boolean {
    const edge = this.edgeBetween(a, b);
    if (edge < 0) return false;
    if (isSplitting) return (length > LONG || this.areaRound(a, b) > AREA_SLACK) && this.split(edge);
    return (length < SHORT || this.areaRound(a, b) < 1 / AREA_SLACK) && this.collapse(a, b);
  }

  /** Returns -1 if there is no such edge any more. */
  private edgeBetween(a: int, b: int): int {
    const { mesh } = this;
    if (mesh.nodeEdges[a] < 0) return -1;
    for (const edge of mesh.fanOf(a)) if (mesh.corners[nextEdge(edge)] === b) return edge;
    return -1;
  }

  /**
   * Returns the corners of the triangles of a fan, with `node` at its middle. Any that it would flatten to an edge are
   * left out.
   */
  private around(fan: readonly int[], node: int): int[] {
    const { corners } = this.mesh;
    const listed: int[] = [];
    for (const edge of fan) {
      const b = corners[nextEdge(edge)];
      const c = corners[lastEdge(edge)];
      if (b !== node && c !== node) addTriangle(listed, node, b, c);
    }
    return listed;
  }

  private poorest(corners: readonly int[]): number {
    let least = Infinity;
    for (let at = 0; at < corners.length; at += 3)
      least = Math.min(least, this.metric.quality(corners[at], corners[at + 1], corners[at + 2]));
    return least;
  }

  private areaRound(a: int, b: int): number {
    const { corners } = this.mesh;
    let total = 0.0;
    let count = 0;
    for (let end = 0; end < 2; end++)
      for (const edge of this.mesh.fanOf(end === 0 ? a : b)) {
        total += this.metric.area(corners[edge], corners[nextEdge(edge)], corners[lastEdge(edge)]);
        count++;
      }
    return total / count;
  }

  private split(edge: int): boolean {
    const { mesh, metric } = this;
    const { xy, corners, twins } = mesh;
    const a = corners[edge];
    const b = corners[nextEdge(edge)];
    const share = 1 / (1 + Math.sqrt(metric.lengthFrom(a, b) / metric.lengthFrom(b, a)));
    const node = mesh.addNode(
      xy[2 * a] + share * (xy[2 * b] - xy[2 * a]),
      xy[2 * a + 1] + share * (xy[2 * b + 1] - xy[2 * a + 1]),
    );
    metric.addNode(metric.homeOf(a));
    const edges: int[] = [edge];
    if (twins[edge] >= 0) edges.push(twins[edge]);
    const made: int[] = [];
    for (const each of edges) {
      addTriangle(made, corners[each], node, corners[lastEdge(each)]);
      addTriangle(made, node, corners[nextEdge(each)], corners[lastEdge(each)]);
    }
    if (!(this.poorest(made) > 0)) return false;
    mesh.replace(edges, made);
    return true;
  }

  /** Removes whichever end leaves the better triangles. */
  private collapse(a: int, b: int): boolean {
    const one = this.collapseOf(a, b);
    const other = this.collapseOf(b, a);
    const best = one.quality > other.quality ? one : other;
    if (best.quality > 0) this.mesh.replace(best.fan, best.made);
    return best.quality > 0;
  }

  private collapseOf(gone: int, kept: int): Collapse {
    const { metric } = this;
    const { xy } = this.mesh;
    const fan = this.mesh.fanOf(gone);
    const made = this.around(fan, kept);
    const refused: Collapse = { fan, made, quality: 0 };
    for (let axis = 0; axis < 2; axis++)
      if (isHeldAlong(xy, gone, axis) && xy[2 * gone + axis] !== xy[2 * kept + axis]) return refused;
    for (const node of made) {
      const length = node === kept ? 0.0 : metric.length(kept, node);
      if (!(length < LONGEST_MADE || length < metric.length(gone, node))) return refused;
    }
    const quality = this.poorest(made);
    if (!(quality > POOREST_MADE || quality > this.poorest(this.around(fan, gone)))) return refused;
    return { fan, made, quality };
  }

  private swap(edge: int): boolean {
    const { metric } = this;
    const { corners, twins } = this.mesh;
    const a = corners[edge];
    const twin = twins[edge];
    if (a < 0 || twin < edge) return false;
    const b = corners[twin];
    const c = corners[lastEdge(edge)];
    const d = corners[lastEdge(twin)];
    const before = Math.min(metric.quality(a, b, c), metric.quality(b, a, d));
    if (!(metric.quality(a, d, c) > 1.001 * before && metric.quality(d, b, c) > 1.001 * before)) return false;
    const scratch = openScratch();
    this.mesh.replace([edge, twin], [a, d, c, d, b, c]);
    closeScratch(scratch);
    return true;
  }

  /** Each edge pulls or pushes toward the edges' mean length. This is the remesher's hot loop, so no edge is measured twice. */
  private smooth(node: int): void {
    const { metric } = this;
    const { xy, corners } = this.mesh;
    const fan = this.mesh.fanOf(node);
    const x = xy[2 * node];
    const y = xy[2 * node + 1];
    const others: int[] = [];
    const rims: number[] = [];
    for (const edge of fan) {
      others.push(corners[nextEdge(edge)]);
      others.push(corners[lastEdge(edge)]);
      rims.push(metric.length(corners[nextEdge(edge)], corners[lastEdge(edge)]));
    }
    const spokes = new Float64Array(others.length);
    const before = this.poorestRound(node, others, rims, spokes);
    let mean = 0.0;
    for (let at = 0; at < spokes.length; at++) mean += spokes[at] / spokes.length;
    let pullX = 0.0;
    let pullY = 0.0;
    for (let at = 0; at < others.length; at++) {
      const excess = (1 - mean / spokes[at]) / others.length;
      pullX += (xy[2 * others[at]] - x) * excess;
      pullY += (xy[2 * others[at] + 1] - y) * excess;
    }
    if (isHeldAlong(xy, node, 0)) pullX = 0;
    if (isHeldAlong(xy, node, 1)) pullY = 0;
    for (const share of PULL_SHARES) {
      xy[2 * node] = x + share * pullX;
      xy[2 * node + 1] = y + share * pullY;
      // The metric is known only within the box.
      if (!this.haveArea(node, others)) continue;
      metric.interpolateAt(node);
      if (share > 0 && this.poorestRound(node, others, rims, spokes) > before) return;
    }
  }

  /**
   * Returns the least quality of a node's triangles. Each has two of the `others`, and the length of the edge between them
   * in `rims`. The lengths from the node to the others are left in `spokes`.
   */
  private poorestRound(node: int, others: readonly int[], rims: readonly number[], spokes: Float64Array): number {
    const { metric } = this;
    let least = Infinity;
    for (let at = 0; at < others.length; at += 2) {
      spokes[at] = at > 0 && others[at] === others[at - 1] ? spokes[at - 1] : metric.length(node, others[at]);
      spokes[at + 1] = others[at + 1] === others[0] ? spokes[0] : metric.length(node, others[at + 1]);
      const area = metric.area(node, others[at], others[at + 1]);
      least = Math.min(least, qualityOf(area, spokes[at], rims[at >> 1], spokes[at + 1]));
    }
    return least;
  }

  private haveArea(node: int, others: readonly int[]): boolean {
    for (let at = 0; at < others.length; at += 2)
      if (!(areaBetween(this.mesh.xy, node, others[at], others[at + 1]) > 0)) return false;
    return true;
  }
}

function addTriangle(corners: int[], a: int, b: int, c: int): void {
  corners.push(a);
  corners.push(b);
  corners.push(c);
}

/** `metrics` has a `LogMetric` for each node. */
export const remesh = compiled('remesh', (first: Triangulation, metrics: Float64Array): Triangulation => {
  const remesher = new Remesher(first, metrics);
  for (let round = 0, polishes = 0; round < MAX_ROUNDS && polishes < POLISHES; round++) {
    const splits = polishes > 0 ? 0 : remesher.resize(true);
    remesher.swapAll();
    const collapses = polishes > 0 ? 0 : remesher.resize(false);
    remesher.swapAll();
    const nodes = remesher.smoothAll();
    if ((round < FREE_ROUNDS ? splits + collapses : Math.abs(splits - collapses)) <= CONVERGED_SHARE * nodes)
      polishes++;
  }
  return remesher.mesh.packed();
});
