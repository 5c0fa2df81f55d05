// This file weighs the edges by which the core mesh is displaced, to make room for the layers.
import { Link, MovablePoint, Shortfall, Stack } from '../../../components/layers.js';
import { Point } from '../../../components/mesh.js';
import type { int } from '../../../kernels/basic/subset.js';
import { subtract, unit, vectorAt } from '../../../kernels/basic/vector.js';
import type { Access, CompiledSystem } from '../../system.js';
import { leaving, TRAPPED } from './thin-stacks.js';

/** An edge strained by this much is twice as stiff, which spreads out the strain that gathers at convex edges. */
const STIFFENING_STRAIN = 0.3;
/** An edge may lose at most this share of its length. */
const MAX_SQUEEZE = 0.6;
/** Thinning brings what it loses down to this share. */
const TARGET_SQUEEZE = 0.5;
/**
 * Where the ends of an edge part by this many times the movable point's longest edge, the core tangles beyond
 * repairing.
 */
const TANGLING_STRAIN = 2;
/** In a round where it does, at most this share of a stack is left. */
const UNTANGLING_SHARE = 0.85;
/** Stacks close on each other if their mitres do by this much. */
const MIN_CLOSING = 0.1;
/** A stack's lean dies out along the wall over this many times its height. */
const LEAN_DEPTH = 2;

/** This class weighs the links of one movable point after another. */
class LinkWeights {
  private readonly points: Int32Array;
  private readonly sources: Int32Array;
  private readonly firstLink: Int32Array;
  private readonly linkCount: Int32Array;
  private readonly ends: Int32Array;
  private readonly position: Float64Array;
  private readonly wanted: Float64Array;
  private readonly thickness: Float64Array;
  private readonly moves: Float32Array;
  private readonly weights: Float32Array;
  private readonly squeeze: Int32Array;
  private readonly mitres: Float64Array;
  private readonly fixedCounts: Uint8Array;
  private readonly fixedDirections: Float32Array;
  private readonly stacks: int;

  constructor(
    access: Access,
    private readonly stiffens: boolean,
    private readonly untangles: boolean,
  ) {
    this.points = access.read(MovablePoint.point);
    this.sources = access.read(MovablePoint.nearStack);
    this.firstLink = access.read(MovablePoint.firstLink);
    this.linkCount = access.read(MovablePoint.linkCount);
    this.ends = access.read(Link.end);
    this.position = access.read(Point.position);
    this.wanted = access.read(Stack.wanted);
    this.thickness = access.read(Stack.thickness);
    this.moves = access.read(MovablePoint.move);
    this.weights = access.write(Link.weight);
    this.squeeze = access.write(Stack.squeeze);
    this.mitres = access.read(Stack.mitre);
    this.fixedCounts = access.read(MovablePoint.fixedCount);
    this.fixedDirections = access.read(MovablePoint.fixedDirections);
    this.stacks = access.rows(Stack);
  }

  /** Returns whether it has asked for a thinner stack. */
  setWeights(movable: int): boolean {
    const {
      points,
      sources,
      firstLink,
      linkCount,
      ends,
      position,
      wanted,
      thickness,
      moves,
      weights,
      squeeze,
      stacks,
      stiffens,
      untangles,
    } = this;
    const isTop = movable < stacks && thickness[movable] > 0;
    const a = 3 * points[movable];
    const first = firstLink[movable];
    const last = first + linkCount[movable];
    const x = position[a];
    const y = position[a + 1];
    const z = position[a + 2];
    const moveX = moves[3 * movable];
    const moveY = moves[3 * movable + 1];
    const moveZ = moves[3 * movable + 2];
    let sum = isTop ? 1 / (LEAN_DEPTH * thickness[movable]) ** 2 : 0;
    // It keeps the weights within single precision at any scale.
    const scale = wanted[sources[movable]] ** 2;
    const stiffening = stiffens && !isTop ? 3 / STIFFENING_STRAIN ** 2 : 0;
    let worst = 0.0;
    let mostStrain = 0.0;
    let longest = 0.0;
    for (let link = first; link < last; link++) {
      const other = ends[link];
      const b = 3 * (other < 0 ? ~other : points[other]);
      const edgeX = position[b] - x;
      const edgeY = position[b + 1] - y;
      const edgeZ = position[b + 2] - z;
      let changeX = -moveX;
      let changeY = -moveY;
      let changeZ = -moveZ;
      if (other >= 0) {
        changeX += moves[3 * other];
        changeY += moves[3 * other + 1];
        changeZ += moves[3 * other + 2];
      }
      const squared = 1e-300 + edgeX * edgeX + edgeY * edgeY + edgeZ * edgeZ;
      const strain = changeX * changeX + changeY * changeY + changeZ * changeZ;
      const stretch = edgeX * changeX + edgeY * changeY + edgeZ * changeZ;
      if (untangles) {
        longest = Math.max(longest, squared);
        mostStrain = Math.max(mostStrain, strain);
      }
      if (-stretch > MAX_SQUEEZE * squared) {
        worst = Math.max(worst, -stretch / squared);
        if (this.isTrapped(movable, other)) Atomics.or(squeeze, sources[movable], TRAPPED);
      }
      const perSquared = 1 / squared;
      // A top follows only the other tops.
      const weight =
        isTop && (other < 0 || other >= stacks || wanted[other] === 0)
          ? 0
          : perSquared * Math.sqrt(1 + stiffening * strain * perSquared);
      weights[link] = weight * scale;
      sum += weight;
    }
    for (let link = first, share = 1 / (sum * scale); link < last; link++) weights[link] *= share;
    const isTangled = untangles && !isTop && mostStrain > TANGLING_STRAIN ** 2 * longest;
    if (isTangled) Atomics.or(squeeze, sources[movable], TRAPPED | leaving(UNTANGLING_SHARE));
    if (worst > 0) Atomics.or(squeeze, sources[movable], leaving(TARGET_SQUEEZE / worst));
    return isTangled || worst > 0;
  }

  private isBare(movable: int): boolean {
    const { wanted, stacks } = this;
    return movable >= 0 && movable < stacks && wanted[movable] === 0;
  }

  /**
   * Returns whether the edge to `free` leaves the planes that a movable point on a wall with no layers slides in.
   * Along them, it can give way.
   */
  private isAcross(bare: int, free: int): boolean {
    const { points, position, fixedCounts, fixedDirections } = this;
    if (fixedCounts[bare] === 3 || free < 0) return true;
    const edge = unit(subtract(vectorAt(position, points[free]), vectorAt(position, points[bare])));
    for (let at = 6 * bare; at < 6 * bare + 3 * fixedCounts[bare]; at += 3)
      if (
        Math.abs(
          edge[0] * fixedDirections[at] + edge[1] * fixedDirections[at + 1] + edge[2] * fixedDirections[at + 2],
        ) > MIN_CLOSING
      )
        return true;
    return false;
  }

  /** Returns whether an edge lies between stacks that close on each other, or against a boundary with no layers. */
  private isTrapped(movable: int, other: int): boolean {
    const { points, sources, position, mitres } = this;
    if (this.isBare(movable)) return !this.isBare(other) && this.isAcross(movable, other);
    if (this.isBare(other)) return this.isAcross(other, movable);
    if (other < 0 || sources[other] < 0) return false;
    const own = sources[movable];
    const far = sources[other];
    let closing = 0.0;
    let squared = 0.0;
    for (let axis = 0; axis < 3; axis++) {
      const span = position[3 * points[far] + axis] - position[3 * points[own] + axis];
      closing += span * (mitres[3 * own + axis] - mitres[3 * far + axis]);
      squared += span * span;
    }
    return closing > MIN_CLOSING * Math.sqrt(squared);
  }
}

/**
 * Gives each link its share in its movable point's move, and asks for thinner stacks where an edge is squeezed or the
 * core tangles.
 */
export const setLinkWeights: CompiledSystem<{ readonly stiffens: boolean; readonly untangles: boolean }> = {
  module: import.meta.url,
  name: 'weighLinks',
  over: MovablePoint,
  reads: [
    Point.position,
    MovablePoint.point,
    MovablePoint.nearStack,
    MovablePoint.move,
    MovablePoint.fixedCount,
    MovablePoint.fixedDirections,
    MovablePoint.firstLink,
    MovablePoint.linkCount,
    Link.end,
    Stack.wanted,
    Stack.thickness,
    Stack.mitre,
    Stack.shortfall,
  ],
  writes: [Link.weight, Stack.squeeze, MovablePoint.isDue, MovablePoint.hasWeights],
  run(access, begin, end, { stiffens, untangles }) {
    const weights = new LinkWeights(access, stiffens, untangles);
    const linkCount = access.read(MovablePoint.linkCount);
    const shortfall = access.read(Stack.shortfall);
    const isDue = access.write(MovablePoint.isDue);
    const hasWeights = access.write(MovablePoint.hasWeights);
    for (let movable = begin; movable < end; movable++) {
      const mayBeThinned = movable < shortfall.length && shortfall[movable] !== Shortfall.quality;
      if (linkCount[movable] === 0 || (hasWeights[movable] && !mayBeThinned)) continue;
      hasWeights[movable] = weights.setWeights(movable) ? 0 : 1;
      isDue[movable] = 1;
    }
  },
};
