// The remesher splits, collapses, swaps and smooths until the edges have about unit length in a metric. No edit is made
// that would leave a triangle without area, by an exact test, so the mesh is valid whatever the metric.
import { MetricField } from './metric.js';
import { EditableTriangulation, isHeldAlong, lastEdge, nextEdge, type Triangulation } from './triangulation.js';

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

class Remesher {
  readonly mesh: EditableTriangulation;
  private readonly metric: MetricField;

  constructor(first: Triangulation, metrics: Float64Array) {
    this.mesh = new EditableTriangulation(first);
    this.metric = new MetricField(first, metrics, this.mesh.xy, this.mesh.nodeEdges);
  }

  /** Changes the edges that are too long, or too short, the worst first. Returns how many. */
  resize(isSplitting: boolean, heedsArea: boolean): number {
    const { corners, twins } = this.mesh;
    const listed: { edge: number; a: number; b: number; length: number }[] = [];
    for (let edge = 0; edge < corners.length; edge++) {
      const a = corners[edge];
      const b = corners[nextEdge(edge)];
      const length = a >= 0 && twins[edge] < edge ? this.metric.length(a, b) : 1;
      if (isSplitting ? length > 1.1 : length < 0.95) listed.push({ edge, a, b, length });
    }
    listed.sort((one, other) => (isSplitting ? other.length - one.length : one.length - other.length));
    return listed.filter(({ a, b, length }) => {
      const edge = this.edgeBetween(a, b);
      if (edge === undefined) return false;
      if (isSplitting) return (length > LONG || (heedsArea && this.areaRound(a, b) > AREA_SLACK)) && this.split(edge);
      return (length < SHORT || (heedsArea && this.areaRound(a, b) < 1 / AREA_SLACK)) && this.collapse(a, b);
    }).length;
  }

  swapAll(): void {
    for (let pass = 0, swaps = 1; pass < 5 && swaps > 0; pass++) {
      swaps = 0;
      for (let edge = 0; edge < this.mesh.corners.length; edge++) if (this.swap(edge)) swaps++;
    }
  }

  smoothAll(): void {
    this.mesh.nodeEdges.forEach((nodeEdge, node) => nodeEdge >= 0 && this.smooth(node));
  }

  private edgeBetween(a: number, b: number): number | undefined {
    const { mesh } = this;
    return mesh.nodeEdges[a] < 0 ? undefined : mesh.fanOf(a).find((edge) => mesh.corners[nextEdge(edge)] === b);
  }

  /**
   * Returns the corners of the triangles of a fan, with `node` at its middle. Any that it would flatten to an edge are
   * left out.
   */
  private around(fan: readonly number[], node: number): number[] {
    const { corners } = this.mesh;
    const listed = [] as number[];
    for (const edge of fan) {
      const b = corners[nextEdge(edge)];
      const c = corners[lastEdge(edge)];
      if (b !== node && c !== node) listed.push(node, b, c);
    }
    return listed;
  }

  private poorest(corners: readonly number[]): number {
    let least = Infinity;
    for (let at = 0; at < corners.length; at += 3)
      least = Math.min(least, this.metric.quality(corners[at], corners[at + 1], corners[at + 2]));
    return least;
  }

  private areaRound(a: number, b: number): number {
    const corners = [...this.around(this.mesh.fanOf(a), a), ...this.around(this.mesh.fanOf(b), b)];
    let total = 0;
    for (let at = 0; at < corners.length; at += 3)
      total += this.metric.area(corners[at], corners[at + 1], corners[at + 2]);
    return (3 * total) / corners.length;
  }

  private split(edge: number): boolean {
    const { mesh, metric } = this;
    const { xy, corners, twins } = this.mesh;
    const a = corners[edge];
    const b = corners[nextEdge(edge)];
    const share = 1 / (1 + Math.sqrt(metric.lengthFrom(a, b) / metric.lengthFrom(b, a)));
    const between = (axis: number): number => xy[2 * a + axis] + share * (xy[2 * b + axis] - xy[2 * a + axis]);
    const node = mesh.addNode(between(0), between(1));
    metric.interpolateAt(node, a);
    const edges = twins[edge] < 0 ? [edge] : [edge, twins[edge]];
    const made = edges.flatMap((each) => {
      const apex = corners[lastEdge(each)];
      return [corners[each], node, apex, node, corners[nextEdge(each)], apex];
    });
    if (!(this.poorest(made) > 0)) return false;
    mesh.replace(edges, made);
    return true;
  }

  /** Removes whichever end leaves the better triangles. */
  private collapse(a: number, b: number): boolean {
    const { mesh, metric } = this;
    const [one, other] = [
      [a, b],
      [b, a],
    ].map(([gone, kept]) => {
      const fan = mesh.fanOf(gone);
      const made = this.around(fan, kept);
      const isAllowed =
        [0, 1].every(
          (axis) => !isHeldAlong(mesh.xy, gone, axis) || mesh.xy[2 * gone + axis] === mesh.xy[2 * kept + axis],
        ) &&
        made.every(
          (node) => node === kept || metric.length(kept, node) < Math.max(LONGEST_MADE, metric.length(gone, node)),
        );
      const quality = isAllowed ? this.poorest(made) : 0;
      const least = quality > POOREST_MADE ? 0 : Math.min(POOREST_MADE, this.poorest(this.around(fan, gone)));
      return { fan, made, quality: quality > least ? quality : 0 };
    });
    const best = one.quality > other.quality ? one : other;
    if (best.quality > 0) mesh.replace(best.fan, best.made);
    return best.quality > 0;
  }

  private swap(edge: number): boolean {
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
    this.mesh.replace([edge, twin], [a, d, c, d, b, c]);
    return true;
  }

  /** Each edge pulls or pushes toward the edges' mean length. */
  private smooth(node: number): void {
    const { metric } = this;
    const { xy } = this.mesh;
    const corners = this.around(this.mesh.fanOf(node), node);
    const others = corners.filter((other) => other !== node);
    const lengths = others.map((other) => metric.length(node, other));
    const mean = lengths.reduce((total, length) => total + length) / lengths.length;
    const before = this.poorest(corners);
    const start = [xy[2 * node], xy[2 * node + 1]];
    const pull = start.map((own, axis) =>
      isHeldAlong(xy, node, axis)
        ? 0
        : others.reduce((total, other, at) => total + (xy[2 * other + axis] - own) * (1 - mean / lengths[at]), 0),
    );
    for (const share of [1.5, 0.5, 0]) {
      for (const axis of [0, 1]) xy[2 * node + axis] = start[axis] + (share * pull[axis]) / others.length;
      // The metric is known only within the box.
      if (!(this.poorest(corners) > 0)) continue;
      metric.interpolateAt(node, node);
      if (this.poorest(corners) > before) return;
    }
  }
}

/** `metrics` has a `LogMetric` for each node. */
export function remesh(first: Triangulation, metrics: Float64Array): Triangulation {
  const remesher = new Remesher(first, metrics);
  for (let round = 0, polishes = 0; round < MAX_ROUNDS && polishes < POLISHES; round++) {
    const splits = polishes > 0 ? 0 : remesher.resize(true, true);
    remesher.swapAll();
    const collapses = polishes > 0 ? 0 : remesher.resize(false, true);
    remesher.swapAll();
    remesher.smoothAll();
    const nodes = remesher.mesh.nodeEdges.filter((nodeEdge) => nodeEdge >= 0).length;
    if ((round < FREE_ROUNDS ? splits + collapses : Math.abs(splits - collapses)) <= CONVERGED_SHARE * nodes)
      polishes++;
  }
  return remesher.mesh.packed();
}
