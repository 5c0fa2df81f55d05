// These functions find where a 2D section's curved walls cross a background triangulation.
import { seededRandom } from '../basic/random.js';
import type { PlanePoint } from '../geometry/outline.js';
import { bulgeOf, pointOn, slopeOn, type Cubic } from '../geometry/spline.js';
import {
  areaBetween,
  EditableTriangulation,
  isHeldAlong,
  lastEdge,
  nextEdge,
  triangleAt,
  triangleOf,
  twinsOf,
  type Triangulation,
} from '../triangles/triangulation.js';
import { pointAt, type Contour } from './contour.js';

// The first part of this file finds where the walls cross a straight edge.

export interface Crossing {
  /** This is the parameter on the contour. `share` runs along the edge from 0 to 1. */
  readonly parameter: number;
  readonly share: number;
  /** This is true if the wall goes to the edge's left. The fluid is then on the part of the edge before it. */
  readonly isLeftward: boolean;
}

/**
 * Builds a binary tree of boxes over the cubics, in their order. Node 1 is the root, and each node has its least x and
 * y and then its greatest.
 */
function boxTree(cubics: readonly Cubic[]): Float64Array {
  const leaves = 2 ** Math.ceil(Math.log2(cubics.length));
  const boxes = new Float64Array(8 * leaves).map((_, at) => (at % 4 < 2 ? Infinity : -Infinity));
  cubics.forEach((cubic, index) => {
    const margin = bulgeOf(cubic) + 1e-14 * Math.hypot(...cubic.from, ...cubic.to);
    for (let node = leaves + index; node > 0; node >>= 1)
      for (const axis of [0, 1]) {
        const at = 4 * node + axis;
        const from = cubic.from[axis];
        const to = cubic.to[axis];
        boxes[at] = Math.min(boxes[at], from - margin, to - margin);
        boxes[at + 2] = Math.max(boxes[at + 2], from + margin, to + margin);
      }
  });
  return boxes;
}

/**
 * Returns the parameters at which a cubic changes sides of a line. A spline knot's side is found one way for both its
 * cubics, and a point on the line counts as on its right, so a touch gives two crossings or none.
 */
function changesOfSide(cubic: Cubic, [x, y]: PlanePoint, [dx, dy]: PlanePoint): [number, boolean][] {
  const [first, last] = [cubic.from, cubic.to].map((knot) => dx * (knot[1] - y) - dy * (knot[0] - x));
  const [early, late] = cubic.bends.map((bend) => dx * bend[1] - dy * bend[0]);
  const isLeft = (t: number): boolean =>
    (1 - t) * first + t * last - (t * (1 - t) * ((2 - t) * early + (1 + t) * late)) / 6 > 0;
  // The height's slope is a t² + b t + c.
  const a = (late - early) / 2;
  const b = early;
  const c = last - first - (2 * early + late) / 6;
  const q = -(b + (b < 0 ? -1 : 1) * Math.sqrt(b * b - 4 * a * c)) / 2;
  const stops = [0, ...[q / a, c / q].filter((t) => t > 0 && t < 1).toSorted((s, t) => s - t), 1];
  return stops.slice(1).flatMap((end, index): [number, boolean][] => {
    let low = stops[index];
    let high = end;
    const endsLeft = isLeft(high);
    if (isLeft(low) === endsLeft) return [];
    while (high - low > Number.EPSILON)
      if (isLeft((low + high) / 2) === endsLeft) high = (low + high) / 2;
      else low = (low + high) / 2;
    // Added to the cubic's index, it must not round to the next.
    return [[Math.min(low, 1 - 1e-10), endsLeft]];
  });
}

/** Tells whether the box at `boxes[at]` is clear of an edge: of its bounds, or by more than round-off of its line. */
function isClear(boxes: Float64Array, at: number, from: PlanePoint, to: PlanePoint): boolean {
  for (let axis = 0; axis < 2; axis++)
    if (boxes[at + axis] > Math.max(from[axis], to[axis]) || boxes[at + 2 + axis] < Math.min(from[axis], to[axis]))
      return true;
  const dx = to[0] - from[0];
  const dy = to[1] - from[1];
  const rise = dx * (boxes[at + 1] + boxes[at + 3] - 2 * from[1]);
  const run = dy * (boxes[at] + boxes[at + 2] - 2 * from[0]);
  const reach = Math.abs(dx) * (boxes[at + 3] - boxes[at + 1]) + Math.abs(dy) * (boxes[at + 2] - boxes[at]);
  return Math.abs(rise - run) > reach + 1e-12 * (reach + Math.abs(rise) + Math.abs(run));
}

/** Returns a function that gives an edge's crossings, in order along it. */
function crossingFinder({ cubics }: Contour): (from: PlanePoint, to: PlanePoint) => Crossing[] {
  const boxes = boxTree(cubics);
  const leaves = boxes.length / 8;
  return (from, to) => {
    const found = [] as Crossing[];
    const dx = to[0] - from[0];
    const dy = to[1] - from[1];
    for (const waiting = [1]; waiting.length > 0;) {
      const node = waiting.pop()!;
      if (isClear(boxes, 4 * node, from, to)) continue;
      if (node < leaves) waiting.push(2 * node, 2 * node + 1);
      else
        for (const [t, isLeftward] of changesOfSide(cubics[node - leaves], from, [dx, dy])) {
          const [x, y] = pointOn(cubics[node - leaves], t);
          const share = (dx * (x - from[0]) + dy * (y - from[1])) / (dx * dx + dy * dy);
          if (share > 0 && share < 1) found.push({ parameter: node - leaves + t, share, isLeftward });
        }
    }
    return found.sort((a, b) => a.share - b.share);
  };
}

// The rest follows the walls through a triangulation. Round-off can make the crossings disagree where a wall passes
// through a node, or a corner lies on an edge. They are checked against each other, and the triangulation, which is
// ours to choose, is changed until they agree.

/** A passage is a crossing of the lesser of an edge's two half-edges. */
export interface Passage extends Crossing {
  readonly edge: number;
  /** The wall leaves this triangle, and goes into `entered`. */
  readonly left: number;
  readonly entered: number;
}

export interface Trace {
  readonly mesh: Triangulation;
  readonly twins: Int32Array;
  /** The passages are listed in order along each edge that has any, and along each loop. */
  readonly byEdge: ReadonlyMap<number, readonly Passage[]>;
  readonly byLoop: readonly (readonly Passage[])[];
  /** This is 1 for each node in the fluid. */
  readonly isFluid: Uint8Array;
}

/**
 * A crossing is in doubt if it is within this fraction of an edge from a node, or of a cubic from the next crossing.
 */
const MIN_GAP = 1e-9;
/** A node that is in doubt is first moved by this fraction of the way to its neighbours. */
const FIRST_NUDGE = 1e-5;
const MAX_TRIES = 40;

function traceOnce(mesh: Triangulation, contour: Contour): Trace {
  const { xy, corners } = mesh;
  const twins = twinsOf(mesh);
  const crossingsOf = crossingFinder(contour);
  const nodeAt = (edge: number): PlanePoint => [xy[2 * corners[edge]], xy[2 * corners[edge] + 1]];
  const byEdge = new Map<number, Passage[]>();
  twins.forEach((twin, edge) => {
    const passages = (twin > edge ? crossingsOf(nodeAt(edge), nodeAt(twin)) : []).map((crossing) => {
      const [left, entered] = (crossing.isLeftward ? [twin, edge] : [edge, twin]).map(triangleOf);
      return { ...crossing, edge, left, entered };
    });
    if (passages.length > 0) byEdge.set(edge, passages);
  });
  const all = [...byEdge.values()].flat().sort((a, b) => a.parameter - b.parameter);
  const byLoop = contour.loopStarts
    .slice(1)
    .map((end, loop) => all.filter(({ parameter }) => parameter >= contour.loopStarts[loop] && parameter < end));
  return { mesh, twins, byEdge, byLoop, isFluid: floodFill(mesh, twins, byEdge) };
}

/** Flood-fills from the domain's boundary inward, by the parity of each edge's crossings. */
function floodFill({ xy, corners }: Triangulation, twins: Int32Array, byEdge: Trace['byEdge']): Uint8Array {
  const isFluid = new Uint8Array(xy.length / 2);
  const isSeen = new Uint8Array(twins.length / 3);
  const waiting = [twins.indexOf(-1)];
  isFluid[corners[waiting[0]]] = 1;
  for (const entry of waiting) {
    if (isSeen[triangleOf(entry)]) continue;
    isSeen[triangleOf(entry)] = 1;
    for (let turn = 0, edge = entry; turn < 2; turn++, edge = nextEdge(edge)) {
      const crossings = byEdge.get(Math.min(edge, twins[edge]))?.length ?? 0;
      isFluid[corners[nextEdge(edge)]] = isFluid[corners[edge]] ^ (crossings & 1);
      if (twins[nextEdge(edge)] >= 0) waiting.push(twins[nextEdge(edge)]);
    }
  }
  return isFluid;
}

function passagesInDoubt({ mesh: { corners }, byEdge, byLoop, isFluid }: Trace): Passage[] {
  const alongWalls = byLoop.flatMap((loop) =>
    loop.flatMap((passage, at) => {
      const next = loop[(at + 1) % loop.length];
      const isNear = Math.abs(next.parameter - passage.parameter) < MIN_GAP;
      return passage.entered !== next.left || isNear ? [passage, next] : [];
    }),
  );
  // The flood fill is not reliable until the walls can be followed.
  if (alongWalls.length > 0) return alongWalls;
  return [...byEdge].flatMap(([edge, passages]) =>
    passages.filter(
      ({ share, isLeftward }, at) =>
        Math.min(share, 1 - share) < MIN_GAP || Number(isLeftward) !== (isFluid[corners[edge]] ^ (at & 1)),
    ),
  );
}

/** Moves the corners of the passages' triangles a little, toward a random mixture of their neighbours. */
function nudged(mesh: Triangulation, passages: readonly Passage[], tries: number): Triangulation {
  const editable = new EditableTriangulation(mesh);
  const random = seededRandom(tries);
  const { xy, corners } = editable;
  const reach = Math.min(0.1, FIRST_NUDGE * 3 ** tries);
  // A wall that goes just through a node may cross none of its edges.
  const triangles = passages.flatMap(({ left, entered }) => [left, entered]);
  for (const node of new Set(
    triangles.flatMap((triangle) => [...mesh.corners.subarray(3 * triangle, 3 * triangle + 3)]),
  )) {
    const fan = editable.fanOf(node);
    const start = xy.slice(2 * node, 2 * node + 2);
    for (const edge of fan) {
      const other = corners[nextEdge(edge)];
      const share = (reach * random()) / fan.length;
      for (const axis of [0, 1])
        if (!isHeldAlong(xy, node, axis)) xy[2 * node + axis] += share * (xy[2 * other + axis] - start[axis]);
    }
    if (fan.some((edge) => areaBetween(xy, node, corners[nextEdge(edge)], corners[lastEdge(edge)]) <= 0))
      xy.splice(2 * node, 2, ...start);
  }
  return editable.packed();
}

/** Puts a node just within a body that no edge crosses, so that no cell has a hole. */
function pierced(mesh: Triangulation, contour: Contour, loop: number, tries: number): Triangulation {
  const cubic = contour.loopStarts[loop];
  const share = seededRandom(tries)();
  const [x, y] = pointAt(contour, cubic + share);
  const [dx, dy] = slopeOn(contour.cubics[cubic], share);
  const editable = new EditableTriangulation(mesh);
  const node = editable.addNode(x + 1e-3 * dy, y - 1e-3 * dx);
  const edge = 3 * triangleAt(mesh, twinsOf(mesh), editable.xy[2 * node], editable.xy[2 * node + 1], 0);
  const [a, b, c] = mesh.corners.subarray(edge);
  editable.replace([edge], [a, b, node, b, c, node, c, a, node]);
  return editable.packed();
}

/**
 * The trace's own mesh may differ from the one given. A position is returned if the walls cannot be followed there:
 * they cross.
 */
export function traceWalls(mesh: Triangulation, contour: Contour): Trace | { readonly stuckAt: PlanePoint } {
  for (let tries = 0; ; tries++) {
    const trace = traceOnce(mesh, contour);
    const doubts = passagesInDoubt(trace);
    const hidden = trace.byLoop.findIndex((loop) => loop.length === 0);
    if (doubts.length === 0 && hidden < 0) return trace;
    if (tries >= MAX_TRIES + contour.loopStarts.length)
      return { stuckAt: pointAt(contour, doubts[0]?.parameter ?? contour.loopStarts[hidden]) };
    mesh = doubts.length > 0 ? nudged(mesh, doubts, tries) : pierced(mesh, contour, hidden, tries);
  }
}
