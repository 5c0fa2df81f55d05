// The walls cut each triangle into connected pieces of fluid (Fidkowski & Darmofal 2007, 3.2).
import type { PlanePoint } from '../geometry/outline.js';
import { nextEdge } from '../triangles/triangulation.js';
import { cornersOf, pointAt, type Contour } from './contour.js';
import type { Sides } from './rim.js';
import type { Passage, Trace } from './trace.js';

/** This marks a side on the far field, which has no twin. */
export const FAR = -1;
/** This marks a side on a wall, which has no twin either. */
export const WALL = -2;

export interface Pieces extends Sides {
  /** This gives each piece's triangle, in rising order. */
  readonly triangles: Int32Array;
  /** Piece k has the sides from `sideStarts[k]` up to `sideStarts[k + 1]`, in their order round it. */
  readonly sideStarts: Int32Array;
  readonly twins: Int32Array;
}

/** A joint is a node, or a crossing of a wall with an edge. */
type Joint = number | Passage;

/** A stretch is the part of a triangle's edge, or of a wall, from one joint to the next. */
interface Stretch {
  readonly to: Joint;
  /** The two sides of an edge's part have the same key. It is negative on the domain's boundary. */
  readonly key?: number;
  readonly arcs?: readonly (readonly [number, number])[];
}

/**
 * Returns, for each crossing, the wall up to the next. It is divided at corners, at changes of patch, and where its
 * loop starts.
 */
function wallStretches(contour: Contour, { byLoop }: Trace): Map<Joint, Stretch> {
  const { loopStarts, patches } = contour;
  const changes = [...patches.keys()].filter((cubic) => patches[cubic] !== patches[cubic - 1]);
  const breaks = [...new Set([...cornersOf(contour), ...changes])].toSorted((a, b) => a - b);
  function arcsBetween(from: number, to: number): [number, number][] {
    const stops = [from, ...breaks.filter((parameter) => parameter > from && parameter < to), to];
    return from < to ? stops.slice(1).map((stop, at) => [stops[at], stop]) : [];
  }
  return new Map(
    byLoop.flatMap((passages, loop) =>
      passages.map((from, at): [Joint, Stretch] => {
        const to = passages[(at + 1) % passages.length];
        const arcs =
          at + 1 < passages.length
            ? arcsBetween(from.parameter, to.parameter)
            : [...arcsBetween(from.parameter, loopStarts[loop + 1]), ...arcsBetween(loopStarts[loop], to.parameter)];
        return [from, { to, arcs }];
      }),
    ),
  );
}

/** Returns the parts of a triangle's edges that are in the fluid, keyed by the joints that they start from. */
function edgeStretches({ mesh: { corners }, twins, byEdge, isFluid }: Trace, triangle: number): Map<Joint, Stretch> {
  const stretches = new Map<Joint, Stretch>();
  for (let edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
    const lesser = Math.min(edge, twins[edge]);
    const passages = byEdge.get(lesser) ?? [];
    const joints = [corners[edge], ...(lesser === edge ? passages : passages.toReversed()), corners[nextEdge(edge)]];
    for (let at = 1 - isFluid[corners[edge]]; at <= passages.length; at += 2) {
      const key = lesser + twins.length * (lesser === edge ? at : passages.length - at);
      stretches.set(joints[at], { to: joints[at + 1], key });
    }
  }
  return stretches;
}

export function piecesOf(trace: Trace, contour: Contour): Pieces {
  const { xy, corners } = trace.mesh;
  const walls = wallStretches(contour, trace);
  const unpaired = new Map<number, number>();
  const triangles: number[] = [];
  const sideStarts: number[] = [0];
  const twins: number[] = [];
  const ends: number[] = [];
  const arcs: number[] = [];
  const positionOf = (joint: Joint): PlanePoint =>
    typeof joint === 'number' ? [xy[2 * joint], xy[2 * joint + 1]] : pointAt(contour, joint.parameter);

  function addSides(from: Joint, { to, key = -1, arcs: own }: Stretch): void {
    for (const [first, last] of own ?? []) {
      ends.push(...pointAt(contour, first), ...pointAt(contour, last, true));
      arcs.push(first, last);
      twins.push(WALL);
    }
    if (own) return;
    ends.push(...positionOf(from), ...positionOf(to));
    arcs.push(-1, -1);
    const twin = unpaired.get(key) ?? FAR;
    if (unpaired.delete(key)) twins[twin] = twins.length;
    else if (key >= 0) unpaired.set(key, twins.length);
    twins.push(twin);
  }

  for (let triangle = 0; triangle < corners.length / 3; triangle++) {
    const left = edgeStretches(trace, triangle);
    for (const [first] of left) {
      let joint = first;
      do {
        const stretch = left.get(joint) ?? walls.get(joint)!;
        left.delete(joint);
        addSides(joint, stretch);
        joint = stretch.to;
      } while (joint !== first);
      triangles.push(triangle);
      sideStarts.push(twins.length);
    }
  }
  return {
    triangles: Int32Array.from(triangles),
    sideStarts: Int32Array.from(sideStarts),
    twins: Int32Array.from(twins),
    ends: Float64Array.from(ends),
    arcs: Float64Array.from(arcs),
  };
}
