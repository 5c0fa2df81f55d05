import { Knot, Link, Stack } from '../../../components/layers.js';
import { Point } from '../../../components/mesh.js';
import { dot, subtract, unit, vectorAt } from '../../../kernels/basic/vector.js';
import type { System } from '../../system.js';
import { leaving, TRAPPED } from './thin-stacks.js';

/** An edge strained by this much is twice as stiff, which spreads out the strain that gathers at convex edges. */
const STIFFENING_STRAIN = 0.3;
/** The most of its length that an edge may lose, and what thinning aims for. */
const MOST_SQUEEZE = 0.6;
const AIMED_SQUEEZE = 0.5;
/** Where the ends of an edge part by this many times the knot's longest edge, the core tangles beyond mending. */
const TANGLING_STRAIN = 2;
/** The most of a stack that is left in a round where it does. */
const UNTANGLING_SHARE = 0.85;
/** Stacks close on each other if their mitres do by this much. */
const LEAST_CLOSING = 0.1;
/** A stack's lean dies out along the wall over this many times its height. */
const LEAN_DEPTH = 2;

/** Gives each link its share in its knot's move, and asks for thinner stacks where an edge is squeezed or the core tangles. */
export const weighLinks: System<{ readonly stiffens: boolean; readonly untangles: boolean }> = {
  module: import.meta.url,
  name: 'weighLinks',
  over: Knot,
  reads: [
    Point.position,
    Knot.point,
    Knot.source,
    Knot.move,
    Knot.holds,
    Knot.held,
    Knot.firstLink,
    Knot.linkCount,
    Link.end,
    Stack.wanted,
    Stack.thickness,
    Stack.mitre,
  ],
  writes: [Link.weight, Stack.squeeze],
  prepare(access, { stiffens, untangles }) {
    const points = access.read(Knot.point);
    const sources = access.read(Knot.source);
    const firstLink = access.read(Knot.firstLink);
    const linkCount = access.read(Knot.linkCount);
    const ends = access.read(Link.end);
    const position = access.read(Point.position);
    const wanted = access.read(Stack.wanted);
    const thickness = access.read(Stack.thickness);
    const moves = access.read(Knot.move);
    const weights = access.write(Link.weight);
    const squeeze = access.write(Stack.squeeze);
    const stacks = access.rows(Stack);

    const mitres = access.read(Stack.mitre);
    const isBare = (knot: number): boolean => knot >= 0 && knot < stacks && wanted[knot] === 0;

    const holds = access.read(Knot.holds);
    const held = access.read(Knot.held);

    /** Whether the edge to `free` leaves the planes that a bare knot slides in. Along them, it can give way. */
    function isAcross(bare: number, free: number): boolean {
      if (holds[bare] === 3 || free < 0) return true;
      const edge = unit(subtract(vectorAt(position, points[free]), vectorAt(position, points[bare])));
      for (let plane = 0; plane < holds[bare]; plane++)
        if (Math.abs(dot(edge, vectorAt(held, 2 * bare + plane))) > LEAST_CLOSING) return true;
      return false;
    }

    /** Whether an edge lies between stacks that close on each other, or against a bare boundary. */
    function isTrapped(knot: number, other: number): boolean {
      if (isBare(knot)) return !isBare(other) && isAcross(knot, other);
      if (isBare(other)) return isAcross(other, knot);
      if (other < 0 || sources[other] < 0) return false;
      const own = sources[knot];
      const far = sources[other];
      let closing = 0;
      let squared = 0;
      for (let axis = 0; axis < 3; axis++) {
        const span = position[3 * points[far] + axis] - position[3 * points[own] + axis];
        closing += span * (mitres[3 * own + axis] - mitres[3 * far + axis]);
        squared += span * span;
      }
      return closing > LEAST_CLOSING * Math.sqrt(squared);
    }

    /** One long loop: helpers that take doubles would allocate. */
    function weigh(knot: number): void {
      const isTop = knot < stacks && thickness[knot] > 0;
      const a = 3 * points[knot];
      const first = firstLink[knot];
      const last = first + linkCount[knot];
      const x = position[a];
      const y = position[a + 1];
      const z = position[a + 2];
      const moveX = moves[3 * knot];
      const moveY = moves[3 * knot + 1];
      const moveZ = moves[3 * knot + 2];
      let sum = isTop ? 1 / (LEAN_DEPTH * thickness[knot]) ** 2 : 0;
      // It keeps the weights within single precision at any scale.
      const scale = wanted[sources[knot]] ** 2;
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
        if (-stretch > MOST_SQUEEZE * squared) {
          worst = Math.max(worst, -stretch / squared);
          if (isTrapped(knot, other)) Atomics.or(squeeze, sources[knot], TRAPPED);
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
        Atomics.or(squeeze, sources[knot], TRAPPED | leaving(UNTANGLING_SHARE));
      if (worst > 0) Atomics.or(squeeze, sources[knot], leaving(AIMED_SQUEEZE / worst));
    }

    return (begin, end) => {
      for (let knot = begin; knot < end; knot++) if (linkCount[knot] > 0) weigh(knot);
    };
  },
};
