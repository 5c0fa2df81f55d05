// This file displaces the core mesh to make room for the layers, and thins the stacks that would squeeze it.
import { FaceCorner, Link, MovablePoint, Shortfall, Stack } from '../../../components/layers.js';
import { Point } from '../../../components/mesh.js';
import { dot, subtract, unit, vectorAt } from '../../../kernels/basic/vector.js';
import { layersFitting } from '../../../kernels/geometry/layer-stack.js';
import type { System, World } from '../../system.js';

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

/**
 * Gives each link its share in its movable point's move, and asks for thinner stacks where an edge is squeezed or the
 * core tangles.
 */
export const setLinkWeights: System<{ readonly stiffens: boolean; readonly untangles: boolean }> = {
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
  ],
  writes: [Link.weight, Stack.squeeze],
  prepare(access, { stiffens, untangles }) {
    const points = access.read(MovablePoint.point);
    const sources = access.read(MovablePoint.nearStack);
    const firstLink = access.read(MovablePoint.firstLink);
    const linkCount = access.read(MovablePoint.linkCount);
    const ends = access.read(Link.end);
    const position = access.read(Point.position);
    const wanted = access.read(Stack.wanted);
    const thickness = access.read(Stack.thickness);
    const moves = access.read(MovablePoint.move);
    const weights = access.write(Link.weight);
    const squeeze = access.write(Stack.squeeze);
    const stacks = access.rows(Stack);

    const mitres = access.read(Stack.mitre);
    const isBare = (movable: number): boolean => movable >= 0 && movable < stacks && wanted[movable] === 0;

    const fixedCounts = access.read(MovablePoint.fixedCount);
    const fixedDirections = access.read(MovablePoint.fixedDirections);

    /**
     * Returns whether the edge to `free` leaves the planes that a movable point on a wall with no layers slides in.
     * Along them, it can give way.
     */
    function isAcross(bare: number, free: number): boolean {
      if (fixedCounts[bare] === 3 || free < 0) return true;
      const edge = unit(subtract(vectorAt(position, points[free]), vectorAt(position, points[bare])));
      for (let plane = 0; plane < fixedCounts[bare]; plane++)
        if (Math.abs(dot(edge, vectorAt(fixedDirections, 2 * bare + plane))) > MIN_CLOSING) return true;
      return false;
    }

    /** Returns whether an edge lies between stacks that close on each other, or against a boundary with no layers. */
    function isTrapped(movable: number, other: number): boolean {
      if (isBare(movable)) return !isBare(other) && isAcross(movable, other);
      if (isBare(other)) return isAcross(other, movable);
      if (other < 0 || sources[other] < 0) return false;
      const own = sources[movable];
      const far = sources[other];
      let closing = 0;
      let squared = 0;
      for (let axis = 0; axis < 3; axis++) {
        const span = position[3 * points[far] + axis] - position[3 * points[own] + axis];
        closing += span * (mitres[3 * own + axis] - mitres[3 * far + axis]);
        squared += span * span;
      }
      return closing > MIN_CLOSING * Math.sqrt(squared);
    }

    /** This is one long loop, since helpers that take doubles would allocate. */
    function setWeights(movable: number): void {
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
      let worst = 0;
      let mostStrain = 0;
      let longest = 0;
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
          if (isTrapped(movable, other)) Atomics.or(squeeze, sources[movable], TRAPPED);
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
      if (untangles && !isTop && mostStrain > TANGLING_STRAIN ** 2 * longest)
        Atomics.or(squeeze, sources[movable], TRAPPED | leaving(UNTANGLING_SHARE));
      if (worst > 0) Atomics.or(squeeze, sources[movable], leaving(TARGET_SQUEEZE / worst));
    }

    return (begin, end) => {
      for (let movable = begin; movable < end; movable++) if (linkCount[movable] > 0) setWeights(movable);
    };
  },
};

const MAX_SWEEPS = 5;

/**
 * Relaxes Laplace's equation for the displacement (Jeong & Seo 2020, eq. 5), on the points and their edges. It uses
 * Gauss-Seidel inside the chunk, and other chunks are read as the last pass left them. A link between chunks also holds
 * the movable point back, or else the two ends of a stiff one would swap their moves in every pass.
 */
export const relaxDisplacement: System<{ readonly tolerance: number }> = {
  module: import.meta.url,
  name: 'relaxKnots',
  over: MovablePoint,
  reads: [
    MovablePoint.fixedCount,
    MovablePoint.fixedDirections,
    MovablePoint.move,
    MovablePoint.firstLink,
    MovablePoint.linkCount,
    Link.end,
    Link.weight,
    Stack.thickness,
    Stack.mitre,
  ],
  writes: [MovablePoint.nextMove],
  prepare(access, { tolerance }) {
    const firstLink = access.read(MovablePoint.firstLink);
    const linkCount = access.read(MovablePoint.linkCount);
    const ends = access.read(Link.end);
    const fixedDirections = access.read(MovablePoint.fixedDirections);
    const moves = access.read(MovablePoint.move);
    const weights = access.read(Link.weight);
    const fixedCounts = access.read(MovablePoint.fixedCount);
    const thickness = access.read(Stack.thickness);
    const mitres = access.read(Stack.mitre);
    const next = access.write(MovablePoint.nextMove);

    const stacks = thickness.length;

    /** Takes back whatever the stack's top has drifted in its held directions. */
    function restrain(stack: number): void {
      const at = 3 * stack;
      const x = next[at] - thickness[stack] * mitres[at];
      const y = next[at + 1] - thickness[stack] * mitres[at + 1];
      const z = next[at + 2] - thickness[stack] * mitres[at + 2];
      if (fixedCounts[stack] === 3) {
        for (let axis = 0; axis < 3; axis++) next[at + axis] = thickness[stack] * mitres[at + axis];
        return;
      }
      for (let from = 6 * stack; from < 6 * stack + 3 * fixedCounts[stack]; from += 3) {
        const drift = x * fixedDirections[from] + y * fixedDirections[from + 1] + z * fixedDirections[from + 2];
        for (let axis = 0; axis < 3; axis++) next[at + axis] -= drift * fixedDirections[from + axis];
      }
    }

    /** Returns whether the chunk has converged. */
    function sweep(begin: number, end: number): boolean {
      let largest = 0;
      for (let movable = begin; movable < end; movable++) {
        let x = 0;
        let y = 0;
        let z = 0;
        let lagged = 0;
        for (let link = firstLink[movable], last = link + linkCount[movable]; link < last; link++) {
          const other = ends[link];
          if (other < 0) continue;
          const weight = weights[link];
          const at = 3 * other;
          if (other >= begin && other < end) {
            x += weight * next[at];
            y += weight * next[at + 1];
            z += weight * next[at + 2];
          } else {
            if (other < stacks === movable < stacks) lagged += weight;
            x += weight * moves[at];
            y += weight * moves[at + 1];
            z += weight * moves[at + 2];
          }
        }
        if (lagged > 0) {
          x = (x + lagged * moves[3 * movable]) / (1 + lagged);
          y = (y + lagged * moves[3 * movable + 1]) / (1 + lagged);
          z = (z + lagged * moves[3 * movable + 2]) / (1 + lagged);
        }
        const oldX = next[3 * movable];
        const oldY = next[3 * movable + 1];
        const oldZ = next[3 * movable + 2];
        next[3 * movable] = x;
        next[3 * movable + 1] = y;
        next[3 * movable + 2] = z;
        if (movable < stacks) restrain(movable);
        const change =
          Math.abs(next[3 * movable] - oldX) +
          Math.abs(next[3 * movable + 1] - oldY) +
          Math.abs(next[3 * movable + 2] - oldZ);
        if (change > largest) largest = change;
      }
      return largest < tolerance;
    }

    return (begin, end) => {
      next.set(moves.subarray(3 * begin, 3 * end), 3 * begin);
      for (let pass = 0; pass < MAX_SWEEPS; pass++) if (sweep(begin, end)) return;
    };
  },
};

/** One thinning leaves this share of a stack. */
const THINNING = 0.9;
/** This bit of `Stack.squeeze` is set if the squeezed edge has nowhere to go. */
const TRAPPED = 1;
/** Returns the bit of `Stack.squeeze` that asks for no more than this share of a stack to be left. */
const leaving = (share: number): number => 1 << Math.min(12, Math.ceil(Math.log(share) / Math.log(THINNING)));
const shareLeft = (squeeze: number): number => THINNING ** (31 - Math.clz32(squeeze));
/** Thickness may change along the wall by at most this slope. */
const STEEPEST = 0.7;
/** A squeezed stack's neighbour may exceed it by at most this factor. */
const SMOOTHEST_RISE = 2;

/** Thins the squeezed stacks, and then their neighbours, so that thickness changes smoothly. */
export function thinStacks(world: World): { wasSqueezed: boolean; wasThinned: boolean } {
  const points = world.read(Stack.point);
  const layers = world.read(Stack.layers);
  const firstFaceCorner = world.read(Stack.firstFaceCorner);
  const faceCornerCount = world.read(Stack.faceCornerCount);
  const tos = world.read(FaceCorner.to);
  const position = world.read(Point.position);
  const wanted = world.read(Stack.wanted);
  const thickness = world.write(Stack.thickness);
  const squeeze = world.write(Stack.squeeze);
  const shortfall = world.write(Stack.shortfall);
  const first = world.read(Stack.first);
  const asked = world.read(Stack.asked);
  const queue: number[] = [];
  let wasSqueezed = false;
  let wasThinned = false;
  for (let stack = 0; stack < layers.length; stack++) {
    if (squeeze[stack] > 0) wasSqueezed = true;
    if (squeeze[stack] > TRAPPED && layers[stack] > 0) {
      // Round a convex edge there is room enough, so only the growth is given up there.
      const least = squeeze[stack] & TRAPPED ? 0 : asked[stack] * first[stack];
      const thinned = Math.max(least, thickness[stack] * shareLeft(squeeze[stack]));
      if (thinned < thickness[stack]) {
        thickness[stack] = thinned;
        shortfall[stack] = Math.max(shortfall[stack], least > 0 ? Shortfall.tall : Shortfall.narrow);
        wasThinned = true;
      }
    }
    if (shortfall[stack] !== Shortfall.quality) queue.push(stack);
  }
  for (let index = 0; index < queue.length; index++) {
    const stack = queue[index];
    for (
      let faceCorner = firstFaceCorner[stack];
      faceCorner < firstFaceCorner[stack] + faceCornerCount[stack];
      faceCorner++
    ) {
      const other = tos[faceCorner];
      const a = 3 * points[stack];
      const b = 3 * points[other];
      const span = Math.sqrt(
        (position[a] - position[b]) ** 2 +
          (position[a + 1] - position[b + 1]) ** 2 +
          (position[a + 2] - position[b + 2]) ** 2,
      );
      const bySlope = thickness[stack] + STEEPEST * span;
      const most =
        shortfall[stack] <= Shortfall.narrow
          ? Math.min(bySlope, SMOOTHEST_RISE * thickness[stack] + 0.02 * wanted[other])
          : bySlope;
      if (thickness[other] <= 1.001 * most) continue;
      thickness[other] = most;
      shortfall[other] ||= shortfall[stack];
      queue.push(other);
    }
  }
  return { wasSqueezed, wasThinned };
}

/** Takes from each thinned stack the bridging prisms that it has no room for. */
export function dropBridges(world: World): void {
  const layers = world.write(Stack.layers);
  const asked = world.read(Stack.asked);
  const first = world.read(Stack.first);
  const growth = world.read(Stack.growth);
  const thickness = world.read(Stack.thickness);
  for (let stack = 0; stack < layers.length; stack++)
    if (layers[stack] > asked[stack])
      layers[stack] = layersFitting(thickness[stack], asked[stack], first[stack], growth[stack], layers[stack]);
}
