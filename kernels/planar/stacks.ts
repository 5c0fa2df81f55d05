// This file plans the layers of a 2D mesh. A stack is the line of layer points over one point of the wall.
import { raised } from '../basic/power.js';
import { BRIDGE_GROWTH, layersUnder, type LayerSpec } from '../geometry/layer-stack.js';
import { planeDistance, type PlanePoint } from '../geometry/outline.js';
import { edgesOf, type Polygons } from './polygons.js';

/** The fluid is to the left of an edge of the boundary. */
export interface BoundaryEdge {
  readonly from: number;
  readonly to: number;
  readonly cell: number;
  /** This is its row among the sides and the solids. */
  readonly patch: number;
}

export type Shortfall = 'quality' | 'retreat' | 'narrow' | 'border' | 'sharp' | 'pinched';

export interface Stack {
  readonly foot: PlanePoint;
  /** A step along this rises by 1 over the wall on either side. */
  readonly mitre: PlanePoint;
  /** Its top may drift along the wall, unless it is at a corner or slides along a boundary with no layers. */
  readonly mayDrift: boolean;
  /** These are the thicknesses of its layers from the wall up, with any that bridge to the core. */
  wanted: readonly number[];
  /** This is what there is room for. At 0 it has no layers. */
  height: number;
  shortfall: Shortfall;
}

/** Round a convex corner with a longer mitre, thin layers would be too skewed. They taper to nothing there. */
const BLUNT_MITRE = 1.8;
/** In a concave corner with a longer one, the layers would meet at over 65°. */
const LONGEST_MITRE = 2.6;
/** A point with a shorter mitre than this is on a smooth wall. */
const SMOOTH_MITRE = 1.04;
/** One stack may take at most this share of the gap to the wall opposite. */
const GAP_SHARE = 0.36;
/** Bridging layers grow until the last is this share of the cell over it. */
const LAST_SHARE = 0.25;
/** Height may change along the wall by at most this slope. */
const STEEPEST = 0.6;

const dot = (a: PlanePoint, b: PlanePoint): number => a[0] * b[0] + a[1] * b[1];

export function directionOf(mesh: Polygons, from: number, to: number): PlanePoint {
  const [a, b] = [mesh.at(from), mesh.at(to)];
  const length = planeDistance(a, b);
  return [(b[0] - a[0]) / length, (b[1] - a[1]) / length];
}

export function inwardNormal(mesh: Polygons, from: number, to: number): PlanePoint {
  const [x, y] = directionOf(mesh, from, to);
  return [-y, x];
}

/** Returns the edges that arrive at each point of the boundary and leave it, in pairs. */
export function edgesByPoint(edges: readonly BoundaryEdge[]): Map<number, BoundaryEdge[]> {
  const byPoint = new Map(edges.map(({ to }) => [to, [] as BoundaryEdge[]]));
  for (const edge of edges) byPoint.get(edge.to)!.push(edge);
  for (const edge of edges) byPoint.get(edge.from)!.push(edge);
  return byPoint;
}

/** Returns the stack of each point that is on an edge with layers. */
export function planStacks(
  mesh: Polygons,
  edges: readonly BoundaryEdge[],
  byPatch: readonly LayerSpec[],
): Map<number, Stack> {
  // A patch has one number of bridging layers throughout, so that all its cells are quadrilaterals.
  const counts = byPatch.map(({ layers }) => layers);
  for (const { patch, cell } of edges)
    if (!byPatch[patch].lastShare)
      counts[patch] = Math.max(counts[patch], layersUnder(byPatch[patch], mesh.leafSize(cell)));
  const stacks = new Map<number, Stack>();
  for (const [point, around] of edgesByPoint(edges)) {
    const layered = around.filter(({ patch }) => byPatch[patch].layers > 0);
    if (layered.length === 0) continue;
    const depth = Math.max(...layered.map(({ cell }) => mesh.leafSize(cell)));
    const choices = layered.map(({ patch }) => thicknessesOf(byPatch[patch], counts[patch], depth));
    const wanted = choices.reduce((a, b) => (b.length < a.length || (b.length === a.length && b[0] < a[0]) ? b : a));
    const mitre = around.length === 2 ? mitreAt(mesh, around, layered) : undefined;
    const room = GAP_SHARE * Math.min(...layered.map((edge) => gapOver(mesh, edge, sumOf(wanted) / GAP_SHARE)));
    const ofEnding = around.length > 2 ? 'pinched' : layered.length === 1 ? 'border' : 'sharp';
    const isMixed = choices.some((each) => each.length !== wanted.length || each[0] !== wanted[0]);
    stacks.set(point, {
      foot: mesh.at(point),
      mitre: mitre ?? [0, 0],
      mayDrift: layered.length === 2 && mitre !== undefined && Math.hypot(...mitre) < SMOOTH_MITRE,
      wanted,
      height: mitre ? Math.min(room, sumOf(wanted)) : 0,
      shortfall: !mitre ? ofEnding : room < sumOf(wanted) ? 'narrow' : isMixed ? 'border' : 'quality',
    });
  }
  return stacks;
}

const sumOf = (thicknesses: readonly number[]): number => thicknesses.reduce((total, each) => total + each, 0);

function thicknessesOf({ layers, first, growth, lastShare }: LayerSpec, count: number, depth: number): number[] {
  const onWall = lastShare ? (lastShare * depth) / raised(growth, layers - 1) : first;
  const last = onWall * raised(growth, layers - 1);
  const bridging = Math.min(
    Math.max(growth, BRIDGE_GROWTH),
    raised(Math.max(1, (LAST_SHARE * depth) / last), 1 / (count - layers)),
  );
  return Array.from({ length: count }, (_, layer) =>
    layer < layers ? onWall * raised(growth, layer) : last * raised(bridging, layer + 1 - layers),
  );
}

/** Returns undefined if the layers must end at the point. */
function mitreAt(
  mesh: Polygons,
  [before, after]: readonly BoundaryEdge[],
  layered: readonly BoundaryEdge[],
): PlanePoint | undefined {
  const [a, b] = [before, after].map(({ from, to }) => inwardNormal(mesh, from, to));
  const isConcave = a[0] * b[1] - a[1] * b[0] > 0;
  if (layered.length === 2) {
    const scale = 1 / (1 + dot(a, b));
    return Math.sqrt(2 * scale) <= (isConcave ? LONGEST_MITRE : BLUNT_MITRE)
      ? [scale * (a[0] + b[0]), scale * (a[1] + b[1])]
      : undefined;
  }
  const [along, normal] =
    layered[0] === before
      ? [directionOf(mesh, after.from, after.to), a]
      : [directionOf(mesh, before.to, before.from), b];
  const rise = dot(along, normal);
  return rise * LONGEST_MITRE >= 1 ? [along[0] / rise, along[1] / rise] : undefined;
}

/** A boundary that is met at less than this cosine makes a corner, and no gap. */
const GLANCING = 0.7;

/** Walks from cell to cell along an edge's normal, and returns the distance to the boundary, if that is under `ample`. */
function gapOver(mesh: Polygons, { from, to, cell: first }: BoundaryEdge, ample: number): number {
  const normal = inwardNormal(mesh, from, to);
  const middle = mesh.at(from).map((part, axis) => (part + mesh.at(to)[axis]) / 2);
  const offsetOf = (point: number): PlanePoint => [mesh.xy[2 * point] - middle[0], mesh.xy[2 * point + 1] - middle[1]];
  const sideOf = (point: number): number => dot(offsetOf(point), [-normal[1], normal[0]]);
  for (let cell = first, distance = 0; distance < ample;) {
    const exits = edgesOf(mesh.loopOf(cell)).flatMap(([a, b]) => {
      if (!(sideOf(a) <= 0 && sideOf(b) > 0)) return [];
      const share = sideOf(a) / (sideOf(a) - sideOf(b));
      const reach = (1 - share) * dot(offsetOf(a), normal) + share * dot(offsetOf(b), normal);
      return reach > distance ? { a, b, reach } : [];
    });
    if (exits.length === 0) break;
    const { a, b, reach } = exits.reduce((nearest, exit) => (exit.reach < nearest.reach ? exit : nearest));
    cell = mesh.across(a, b);
    distance = reach;
    if (cell < 0) return -dot(inwardNormal(mesh, a, b), normal) > GLANCING ? reach : Infinity;
  }
  return Infinity;
}

/** Thins the stacks beside thinner ones, so that the height changes smoothly along the wall. */
export function limitSlopes(
  stacks: ReadonlyMap<number, Stack>,
  byPoint: ReadonlyMap<number, readonly BoundaryEdge[]>,
): void {
  const queue = [...stacks.keys()];
  for (const point of queue) {
    const stack = stacks.get(point)!;
    for (const { from, to } of byPoint.get(point)!) {
      const other = stacks.get(from + to - point);
      const most = other ? stack.height + STEEPEST * planeDistance(stack.foot, other.foot) : Infinity;
      if (!other || other.height <= most + 0.001 * Math.abs(most)) continue;
      other.height = most;
      if (other.shortfall === 'quality') other.shortfall = stack.shortfall;
      queue.push(from + to - point);
    }
  }
}

/**
 * Returns the heights of a stack's points over the wall, from 0 to its top. A thinned stack keeps its first layer and
 * grows less, until its layers are all equal.
 */
export function levelsOf({ wanted, height }: Stack): number[] {
  const withPower = (power: number): number[] => wanted.map((each) => wanted[0] * raised(each / wanted[0], power));
  let power = 1;
  for (let step = 0.5, isOver = sumOf(wanted) > height; isOver && step > 1e-4; step /= 2)
    power += sumOf(withPower(power)) > height ? -step : step;
  const thicknesses = withPower(power);
  const scale = height / sumOf(thicknesses);
  let level = 0;
  return [0, ...thicknesses.map((each) => (level += scale * each))];
}

/**
 * Ends the layers short of each convex corner, one after another. A flow leaves the wall at such a corner, and its lift
 * depends on the cells there, which are more regular with no layers.
 */
export function endBeforeCorners(
  mesh: Polygons,
  stacks: ReadonlyMap<number, Stack>,
  byPoint: ReadonlyMap<number, readonly BoundaryEdge[]>,
): void {
  for (const [point, stack] of stacks) {
    const [a, b] = byPoint.get(point)!.map(({ from, to }) => inwardNormal(mesh, from, to));
    if (!mesh.isCorner[point] || stack.mayDrift || a[0] * b[1] - a[1] * b[0] >= 0) continue;
    // The slope's limit carries a height under 0 along the wall, which leaves a gap.
    stack.height = -sumOf(stack.wanted);
    stack.shortfall = 'sharp';
  }
  limitSlopes(stacks, byPoint);
  for (const stack of stacks.values()) {
    const { wanted, height } = stack;
    let count = wanted.length;
    while (count > 1 && sumOf(wanted.slice(0, count - 1)) >= height) count--;
    stack.wanted = wanted.slice(0, count);
    if (height < wanted[0] / 2) stack.height = 0;
  }
}
