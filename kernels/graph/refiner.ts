// This file improves a partition by moving one vertex at a time, as Fiduccia and Mattheyses (1982) do. A pass takes the
// best move even if it is a loss, and then goes back to the best partition that it has seen.
import { toInt, type int } from '../basic/subset.js';
import type { Graph } from './graph.js';
import { PriorityQueue } from './priority-queue.js';

const MAX_PASSES = 8;
/** Passes end when one saves less than this share of the cut. */
const LEAST_SAVING = 0.003;
/** A pass ends after this many moves that save nothing, and one more for every few vertices on the borders. */
const PATIENCE = 40;
const BORDER_PER_MOVE = 8;
/** A move that mends the balance has this added to its gain, so that it comes before any other. */
const URGENT = 1e10;

export class Refiner {
  /** This is the weight of the edges between parts. */
  cut: number = 0;
  /** This is the sum of the squares by which the parts' weights are out of bounds. Whole numbers keep it exact. */
  imbalance: number = 0;
  private readonly loads: Int32Array;
  private readonly lowest: Int32Array;
  private readonly highest: Int32Array;
  private readonly queue: PriorityQueue;
  /** These are the moves of this pass: each vertex, and the part that it left. */
  private readonly moved: Int32Array;
  private readonly sources: Int32Array;
  private readonly isLocked: Uint8Array;
  /** It holds the weight of a vertex's edges to each part, and is zero between calls of `bestMove`. */
  private readonly ties: Int32Array;
  private target: int = 0;
  private gain: int = 0;

  /** It changes `partOf` in place. Each part may differ from its target by `tolerance` of that, or by about one vertex. */
  constructor(
    private readonly graph: Graph,
    private readonly partOf: Int32Array,
    targets: Float64Array,
    tolerance: number,
  ) {
    const { starts, links, edgeWeights, weights } = graph;
    this.loads = new Int32Array(targets.length);
    this.lowest = new Int32Array(targets.length);
    this.highest = new Int32Array(targets.length);
    this.ties = new Int32Array(targets.length);
    this.queue = new PriorityQueue(weights.length);
    this.moved = new Int32Array(weights.length);
    this.sources = new Int32Array(weights.length);
    this.isLocked = new Uint8Array(weights.length);
    let heaviest = 0;
    for (let vertex = 0; vertex < weights.length; vertex++) {
      this.loads[partOf[vertex]] += weights[vertex];
      heaviest = Math.max(heaviest, weights[vertex]);
      for (let edge = starts[vertex]; edge < starts[vertex + 1]; edge++)
        if (partOf[links[edge]] > partOf[vertex]) this.cut += edgeWeights[edge];
    }
    for (let part = 0; part < targets.length; part++) {
      const slack = Math.max(tolerance * targets[part], heaviest - 0.001);
      this.lowest[part] = toInt(Math.max(1.0, Math.ceil(targets[part] - slack)));
      this.highest[part] = toInt(targets[part] + slack);
      this.imbalance += this.excess(part, 0);
    }
  }

  /** With `mayJump`, a balance that the borders cannot mend is mended by moves to parts that a vertex does not touch. */
  refine(mayJump: boolean): void {
    for (let pass = 0; pass < MAX_PASSES || (mayJump && this.imbalance > 0); pass++) {
      const { cut, imbalance } = this;
      this.runPass(-1);
      if (mayJump && this.imbalance > 0 && this.imbalance === imbalance) this.runPass(this.lightestPart());
      if (this.imbalance === imbalance && cut - this.cut <= LEAST_SAVING * cut) return;
    }
  }

  /** Any vertex may move to the part `refuge`, unless that is -1. */
  private runPass(refuge: int): void {
    const { graph, partOf, queue } = this;
    const { starts, links } = graph;
    for (let vertex = 0; vertex < partOf.length; vertex++)
      if (refuge >= 0 || this.isOnBorder(vertex)) this.enqueue(vertex, refuge);
    const patience = PATIENCE + toInt(queue.size / BORDER_PER_MOVE);
    let { cut, imbalance } = this;
    let moves = 0;
    let kept = 0;
    while (queue.size > 0 && moves - kept < patience) {
      const promised = queue.topKey();
      const vertex = queue.pop();
      // Other moves may have changed the parts' weights since the key was set.
      const key = this.bestMove(vertex, refuge);
      if (key < promised) {
        if (key > -Infinity) queue.set(vertex, key);
        continue;
      }
      this.moved[moves] = vertex;
      this.sources[moves++] = partOf[vertex];
      this.isLocked[vertex] = 1;
      this.cut -= this.gain;
      this.move(vertex, this.target);
      if (this.imbalance < imbalance || this.cut < cut) {
        cut = this.cut;
        imbalance = this.imbalance;
        kept = moves;
      }
      for (let edge = starts[vertex]; edge < starts[vertex + 1]; edge++)
        if (this.isLocked[links[edge]] === 0) this.enqueue(links[edge], refuge);
    }
    for (let at = moves - 1; at >= 0; at--) {
      this.isLocked[this.moved[at]] = 0;
      if (at >= kept) this.move(this.moved[at], this.sources[at]);
    }
    this.cut = cut;
    queue.clear();
  }

  private isOnBorder(vertex: int): boolean {
    const { starts, links } = this.graph;
    for (let edge = starts[vertex]; edge < starts[vertex + 1]; edge++)
      if (this.partOf[links[edge]] !== this.partOf[vertex]) return true;
    return false;
  }

  private enqueue(vertex: int, refuge: int): void {
    const key = this.bestMove(vertex, refuge);
    if (key > -Infinity) this.queue.set(vertex, key);
  }

  /** Sets `target` and `gain`, and returns the move's key. No move may make the balance worse. */
  private bestMove(vertex: int, refuge: int): number {
    const { graph, partOf, ties } = this;
    const { starts, links, edgeWeights } = graph;
    const end = starts[vertex + 1];
    const own = partOf[vertex];
    const weight = graph.weights[vertex];
    for (let edge = starts[vertex]; edge < end; edge++) ties[partOf[links[edge]]] += edgeWeights[edge];
    let best = -Infinity;
    for (let edge = starts[vertex]; edge <= end; edge++) {
      const part = edge < end ? partOf[links[edge]] : refuge;
      if (part === own || part < 0) continue;
      const change = this.changeOfImbalance(own, part, weight);
      const key = ties[part] - ties[own] + (change < 0 ? URGENT : 0.0);
      if (change > 0 || key <= best || (edge === end && change === 0)) continue;
      best = key;
      this.target = part;
      this.gain = ties[part] - ties[own];
    }
    for (let edge = starts[vertex]; edge < end; edge++) ties[partOf[links[edge]]] = 0;
    return best;
  }

  private move(vertex: int, part: int): void {
    const own = this.partOf[vertex];
    const weight = this.graph.weights[vertex];
    this.imbalance += this.changeOfImbalance(own, part, weight);
    this.loads[own] -= weight;
    this.loads[part] += weight;
    this.partOf[vertex] = part;
  }

  private changeOfImbalance(from: int, to: int, weight: int): number {
    return this.excess(from, -weight) - this.excess(from, 0) + this.excess(to, weight) - this.excess(to, 0);
  }

  private excess(part: int, added: int): number {
    const load = this.loads[part] + added;
    const over: number = Math.max(0, Math.max(load - this.highest[part], this.lowest[part] - load));
    return over * over;
  }

  private lightestPart(): int {
    const { loads, highest } = this;
    let lightest = 0;
    for (let part = 1; part < loads.length; part++)
      if (loads[part] - highest[part] < loads[lightest] - highest[lightest]) lightest = part;
    return lightest;
  }
}
