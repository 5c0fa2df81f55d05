// This file plans the layers of a 2D mesh. A stack is the line of layer points over one point of the wall.
import { IdSet } from '../basic/id-set.js';
import { raised } from '../basic/power.js';
import type { int } from '../basic/subset.js';
import { BRIDGE_GROWTH, layersUnder, type LayerSpec } from '../geometry/layer-stack.js';
import { planeDistance, planeLength, type PlanePoint } from '../geometry/outline.js';
import { directionOf, inwardNormal, type Boundary, type BoundaryEdge } from './boundary.js';
import type { Polygons } from './polygons.js';

export type Shortfall = 'quality' | 'retreat' | 'narrow' | 'border' | 'sharp' | 'pinched';

export interface Stack {
  /** This point of the wall becomes its top. These edges of the boundary meet there. */
  readonly point: int;
  readonly edges: readonly BoundaryEdge[];
  readonly foot: PlanePoint;
  /** A step along this rises by 1 over the wall on either side. */
  readonly mitre: PlanePoint;
  /** Its top may drift along the wall, unless it is at a corner or slides along a boundary with no layers. */
  readonly mayDrift: boolean;
  /** These are the thicknesses of its layers from the wall up, with any that bridge to the core. */
  readonly wanted: number[];
  /** This is what there is room for. At 0 it has no layers. */
  height: number;
  shortfall: Shortfall;
  /** Once it is built, its points under the top have the ids from this one on. */
  firstPoint: int;
}

export class Stacks {
  readonly all: Stack[] = [];
  private readonly points = new IdSet();

  add(stack: Stack): void {
    this.points.add(stack.point);
    this.all.push(stack);
  }

  /** Returns the index in `all` of a point's stack, or -1. */
  placeOf(point: int): int {
    return this.points.placeOf(point);
  }

  at(point: int): Stack | undefined {
    const place = this.points.placeOf(point);
    return place < 0 ? undefined : this.all[place];
  }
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

function sumOfFirst(thicknesses: readonly number[], count: int): number {
  let total = 0.0;
  for (let layer = 0; layer < count; layer++) total += thicknesses[layer];
  return total;
}

const sumOf = (thicknesses: readonly number[]): number => sumOfFirst(thicknesses, thicknesses.length);

/** Returns the stack of each point that is on an edge with layers. */
export function planStacks(mesh: Polygons, boundary: Boundary, byPatch: readonly LayerSpec[]): Stacks {
  // A patch has one number of bridging layers throughout, so that all its cells are quadrilaterals.
  const counts: int[] = [];
  for (const { layers } of byPatch) counts.push(layers);
  for (const { patch, cell } of boundary.edges)
    if (!byPatch[patch].lastShare)
      counts[patch] = Math.max(counts[patch], layersUnder(byPatch[patch], mesh.leafSize(cell)));
  const stacks = new Stacks();
  for (const point of boundary.points.ids) {
    const edges = boundary.edgesAt(point);
    const layered: BoundaryEdge[] = [];
    for (const edge of edges) if (byPatch[edge.patch].layers > 0) layered.push(edge);
    if (layered.length === 0) continue;
    let depth = 0.0;
    for (const { cell } of layered) depth = Math.max(depth, mesh.leafSize(cell));
    // Where patches meet, the one with the fewest layers decides, and then the one with the thinnest.
    let wanted = thicknessesOf(byPatch[layered[0].patch], counts[layered[0].patch], depth);
    let isMixed = false;
    for (const { patch } of layered) {
      if (patch === layered[0].patch) continue;
      const other = thicknessesOf(byPatch[patch], counts[patch], depth);
      if (other.length !== wanted.length || other[0] !== wanted[0]) isMixed = true;
      if (other.length < wanted.length || (other.length === wanted.length && other[0] < wanted[0])) wanted = other;
    }
    const mitre = edges.length === 2 ? mitreAt(mesh, edges, layered) : undefined;
    const whole = sumOf(wanted);
    let gap = Infinity;
    for (const edge of layered) gap = Math.min(gap, gapOver(mesh, edge, whole / GAP_SHARE));
    const room = GAP_SHARE * gap;
    const ofEnding = edges.length > 2 ? 'pinched' : layered.length === 1 ? 'border' : 'sharp';
    stacks.add({
      point,
      edges,
      foot: mesh.at(point),
      mitre: mitre ?? [0, 0],
      mayDrift: layered.length === 2 && mitre !== undefined && planeLength(mitre!) < SMOOTH_MITRE,
      wanted,
      height: mitre ? Math.min(room, whole) : 0,
      shortfall: !mitre ? ofEnding : room < whole ? 'narrow' : isMixed ? 'border' : 'quality',
      firstPoint: -1,
    });
  }
  return stacks;
}

function thicknessesOf({ layers, first, growth, lastShare = 0 }: LayerSpec, count: int, depth: number): number[] {
  const onWall = lastShare > 0 ? (lastShare * depth) / raised(growth, layers - 1) : first;
  const last = onWall * raised(growth, layers - 1);
  const bridging = Math.min(
    Math.max(growth, BRIDGE_GROWTH),
    raised(Math.max(1, (LAST_SHARE * depth) / last), 1 / (count - layers)),
  );
  const thicknesses: number[] = [];
  for (let layer = 0; layer < count; layer++)
    thicknesses.push(layer < layers ? onWall * raised(growth, layer) : last * raised(bridging, layer + 1 - layers));
  return thicknesses;
}

/** Returns undefined if the layers must end at the point. */
function mitreAt(
  mesh: Polygons,
  [before, after]: readonly BoundaryEdge[],
  layered: readonly BoundaryEdge[],
): PlanePoint | undefined {
  const a = inwardNormal(mesh, before.from, before.to);
  const b = inwardNormal(mesh, after.from, after.to);
  if (layered.length === 2) {
    const isConcave = a[0] * b[1] - a[1] * b[0] > 0;
    const scale = 1 / (1 + dot(a, b));
    const mitre: PlanePoint = [scale * (a[0] + b[0]), scale * (a[1] + b[1])];
    return Math.sqrt(2 * scale) <= (isConcave ? LONGEST_MITRE : BLUNT_MITRE) ? mitre : undefined;
  }
  const isLeaving = layered[0] === before;
  const along = isLeaving ? directionOf(mesh, after.from, after.to) : directionOf(mesh, before.to, before.from);
  const rise = dot(along, isLeaving ? a : b);
  const slide: PlanePoint = [along[0] / rise, along[1] / rise];
  return rise * LONGEST_MITRE >= 1 ? slide : undefined;
}

/** A boundary that is met at less than this cosine makes a corner, and no gap. */
const GLANCING = 0.7;

/** Walks from cell to cell along an edge's normal, and returns the distance to the boundary, if that is under `ample`. */
function gapOver(mesh: Polygons, { from, to, cell: first }: BoundaryEdge, ample: number): number {
  const { xy } = mesh;
  const normal = inwardNormal(mesh, from, to);
  const [nx, ny] = normal;
  const x = (xy[2 * from] + xy[2 * to]) / 2;
  const y = (xy[2 * from + 1] + xy[2 * to + 1]) / 2;
  let distance = 0.0;
  for (let cell = first; distance < ample;) {
    let exit = -1;
    let nearest = Infinity;
    for (let at = 0; at < mesh.sizes[cell]; at++) {
      const a = 2 * mesh.pointOf(cell, at);
      const b = 2 * mesh.pointOf(cell, at + 1);
      const sideOfA = (xy[a + 1] - y) * nx - (xy[a] - x) * ny;
      const sideOfB = (xy[b + 1] - y) * nx - (xy[b] - x) * ny;
      if (!(sideOfA <= 0 && sideOfB > 0)) continue;
      const share = sideOfA / (sideOfA - sideOfB);
      const reach =
        (1 - share) * ((xy[a] - x) * nx + (xy[a + 1] - y) * ny) + share * ((xy[b] - x) * nx + (xy[b + 1] - y) * ny);
      if (!(reach > distance && reach < nearest)) continue;
      exit = at;
      nearest = reach;
    }
    if (exit < 0) break;
    const start = mesh.pointOf(cell, exit);
    const end = mesh.pointOf(cell, exit + 1);
    cell = mesh.across(start, end);
    distance = nearest;
    if (cell < 0) return -dot(inwardNormal(mesh, start, end), normal) > GLANCING ? distance : Infinity;
  }
  return Infinity;
}

/** Thins the stacks beside thinner ones, so that the height changes smoothly along the wall. */
export function limitSlopes(stacks: Stacks): void {
  const queue = stacks.all.slice();
  for (const stack of queue)
    for (const { from, to } of stack.edges) {
      const other = stacks.at(from + to - stack.point);
      if (!other) continue;
      const most = stack.height + STEEPEST * planeDistance(stack.foot, other.foot);
      if (other.height <= most + 0.001 * Math.abs(most)) continue;
      other.height = most;
      if (other.shortfall === 'quality') other.shortfall = stack.shortfall;
      queue.push(other);
    }
}

/** Fills `levels` with the heights of a stack's points, if its growth is raised to this power. Returns that of its top. */
function fillLevels(wanted: readonly number[], power: number, scale: number, levels: number[]): number {
  let level = 0.0;
  levels.length = 0;
  for (const each of wanted) {
    levels.push(level);
    level += scale * (wanted[0] * raised(each / wanted[0], power));
  }
  return level;
}

/**
 * Fills `levels` with the heights over the wall of a stack's points, from 0 to the one under its top. A thinned stack
 * keeps its first layer and grows less, until its layers are all equal.
 */
export function findLevels({ wanted, height }: Stack, levels: number[]): void {
  let power = 1.0;
  if (sumOf(wanted) > height)
    for (let step = 0.5; step > 1e-4; step /= 2) power += fillLevels(wanted, power, 1, levels) > height ? -step : step;
  fillLevels(wanted, power, height / fillLevels(wanted, power, 1, levels), levels);
}

/**
 * Ends the layers short of each convex corner, one after another. A flow leaves the wall at such a corner, and its lift
 * depends on the cells there, which are more regular with no layers.
 */
export function endBeforeCorners(mesh: Polygons, stacks: Stacks): void {
  const heights: number[] = [];
  for (const stack of stacks.all) heights.push(stack.height);
  for (const stack of stacks.all) {
    if (!mesh.isCorner[stack.point] || stack.mayDrift) continue;
    const [before, after] = stack.edges;
    const a = inwardNormal(mesh, before.from, before.to);
    const b = inwardNormal(mesh, after.from, after.to);
    if (a[0] * b[1] - a[1] * b[0] >= 0) continue;
    // The slope's limit carries a height under 0 along the wall, which leaves a gap.
    stack.height = -sumOf(stack.wanted);
    stack.shortfall = 'sharp';
  }
  limitSlopes(stacks);
  // The layers rise afresh from the ends of the gaps, so that no wedge there is a sliver.
  for (let at = 0; at < heights.length; at++) stacks.all[at].height = stacks.all[at].height > 0 ? heights[at] : 0.0;
  limitSlopes(stacks);
  dropOuterLayers(stacks);
}

/** Leaves each stack the fewest layers that fill its height, so that they keep nearly the thicknesses of their neighbours. */
export function dropOuterLayers(stacks: Stacks): void {
  for (const { wanted, height } of stacks.all)
    while (wanted.length > 1 && sumOfFirst(wanted, wanted.length - 1) >= height) wanted.pop();
}
