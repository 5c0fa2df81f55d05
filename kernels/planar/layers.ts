// This file puts layers under a valid 2D mesh, the core. Wherever they make a poor cell they are thinned, which leads
// back toward the core, so the rounds end.
import { sum } from '../basic/lists.js';
import type { LayerSpec } from '../geometry/layer-stack.js';
import { planeDistance, type PlanePoint } from '../geometry/outline.js';
import { Displacement } from './displacement.js';
import { collapse } from './edits.js';
import { edgesOf, NO_CELL, type Polygons } from './polygons.js';
import { breachesOf, INVALID, penaltyOf } from './quality.js';
import {
  edgesByPoint,
  endBeforeCorners,
  inwardNormal,
  levelsOf,
  limitSlopes,
  planStacks,
  type BoundaryEdge,
  type Stack,
} from './stacks.js';

/** The mesher asks this of the surface. */
export interface Outline {
  /** Returns the row of the patch that is nearest a point of the wall, and has the fluid on the side of `normal`. */
  patchAt(point: PlanePoint, normal: PlanePoint): number;
  nearestTo(point: PlanePoint): PlanePoint;
}

export interface LayeredPolygons {
  readonly mesh: Polygons;
  /** Each cell has its layer here, counted from 1 at the wall; or 0 if it is of the core. */
  readonly layerOf: readonly number[];
  /** These are the stacks, by their points on the wall. */
  readonly stacks: ReadonlyMap<number, Stack>;
}

/** checkMesh fails an aspect ratio over 1000. */
const MAX_LAYER_ASPECT = 950;
/** One round leaves this share of a stack. */
const THINNING = 0.75;
/** A stack is removed if its layers would be under this share of its first. */
const THINNEST = 0.2;
/** A stack is thinned to no less than this share of its plan for the sake of a cell that is poor but valid. */
const LEAST_FOR_RULES = 0.2;
/** After this many rounds, stacks at invalid cells are removed at once. */
const GENTLE_ROUNDS = 30;

/** Layers that are `forSolver` end before convex corners, and are not thinned for the sake of the quality rules. */
export function addLayers(
  core: Polygons,
  byPatch: readonly LayerSpec[],
  outline: Outline,
  forSolver = false,
): LayeredPolygons {
  evenOutWall(core, boundaryOf(core, outline), byPatch, outline);
  const edges = boundaryOf(core, outline);
  const byPoint = edgesByPoint(edges);
  const stacks = planStacks(core, edges, byPatch);
  if (forSolver) endBeforeCorners(core, stacks, byPoint);
  limitSlopes(stacks, byPoint);
  const planned = new Map(Array.from(stacks.values(), (stack) => [stack, stack.height]));
  const displacement = new Displacement(core, stacks, byPoint);
  const moved = [...new Set([...displacement.band.keys()].flatMap((point) => core.cellsAt(point)))];
  const wasPoor = new Set(moved.filter((cell) => !forSolver && breachesOf(core, cell) > 0));
  const layered = edges.filter(({ patch }) => byPatch[patch].layers > 0);
  for (let round = 0; ; round++) {
    displacement.relax();
    const { mesh, layerOf, baseOf, feet } = build(core, layered, stacks, displacement.moves);
    const stacksAt = (isFaulty: (cell: number) => boolean): Set<number> =>
      new Set([
        ...moved
          .filter(isFaulty)
          .flatMap((cell) => core.loopOf(cell).flatMap((point) => displacement.band.get(point)?.source ?? [])),
        ...[...baseOf].flatMap(([cell, { from, to }]) => (isFaulty(cell) ? [from, to] : [])),
      ]);
    const atInvalid = standingNear(
      stacksAt((cell) => penaltyOf(mesh, cell, MAX_LAYER_ASPECT) >= INVALID),
      stacks,
      byPoint,
    );
    // A thinner stack brings a wedge nearer the size of the cells beside it, but only adds to any other jump in size.
    const isWedge = (cell: number): boolean => baseOf.has(cell) && layerOf[cell] === 0;
    const atPoor = [
      ...stacksAt(
        (cell) =>
          !forSolver && round < GENTLE_ROUNDS && !wasPoor.has(cell) && breachesOf(mesh, cell, isWedge(cell)) > 0,
      ),
    ]
      .map((point) => stacks.get(point)!)
      .filter((stack) => THINNING * stack.height > LEAST_FOR_RULES * planned.get(stack)!);
    if (atInvalid.length + atPoor.length === 0) return { mesh, layerOf, stacks: feet };
    for (const stack of new Set([...atInvalid, ...atPoor])) {
      const height = THINNING * stack.height;
      stack.height = round < GENTLE_ROUNDS && height > THINNEST * stack.wanted[0] * stack.wanted.length ? height : 0;
      if (stack.shortfall === 'quality') stack.shortfall = 'retreat';
    }
    limitSlopes(stacks, byPoint);
  }
}

/** Returns the stacks of these points that have layers; or if none has, the nearest along the wall that do. */
function standingNear(
  points: ReadonlySet<number>,
  stacks: ReadonlyMap<number, Stack>,
  byPoint: ReadonlyMap<number, readonly BoundaryEdge[]>,
): Stack[] {
  const reached = new Set(points);
  for (let ring = [...points]; ring.length > 0;) {
    const standing = ring.flatMap((point) => stacks.get(point) ?? []).filter(({ height }) => height > 0);
    if (standing.length > 0) return standing;
    ring = ring
      .flatMap((point) => byPoint.get(point)!.map(({ from, to }) => from + to - point))
      .filter((point) => !reached.has(point) && reached.add(point));
  }
  return [];
}

function boundaryOf(mesh: Polygons, outline: Outline): BoundaryEdge[] {
  const edges: BoundaryEdge[] = [];
  for (let cell = 0; cell < mesh.count; cell++)
    for (const [from, to] of edgesOf(mesh.loopOf(cell))) {
      const other = mesh.across(from, to);
      if (other >= 0) continue;
      const patch =
        other === NO_CELL ? outline.patchAt(between(mesh, from, to, 0.5), inwardNormal(mesh, from, to)) : -2 - other;
      edges.push({ from, to, cell, patch });
    }
  return edges;
}

function between(mesh: Polygons, from: number, to: number, share: number): PlanePoint {
  const [a, b] = [mesh.at(from), mesh.at(to)];
  return [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])];
}

/** An edge of the wall under this share of the next one would carry cells that are too narrow beside their neighbours. */
const SHORT_EDGE = 0.4;
const EVENING_PASSES = 4;

/** Lengthens the short edges of the wall by sliding their ends along the surface, or else collapses them. */
function evenOutWall(
  mesh: Polygons,
  edges: readonly BoundaryEdge[],
  byPatch: readonly LayerSpec[],
  outline: Outline,
): void {
  const neighbours = new Map<number, number[]>();
  for (const [point, [before, after, ...more]] of edgesByPoint(edges))
    if (
      more.length === 0 &&
      before.patch === after.patch &&
      byPatch[before.patch].layers > 0 &&
      !mesh.isCorner[point] &&
      mesh.sidesAt(point) === 0
    )
      neighbours.set(point, [before.from, after.to]);
  const faultsOf = (cells: readonly number[]): number =>
    sum(cells.map((cell) => (penaltyOf(mesh, cell) >= INVALID ? INVALID : 0) + breachesOf(mesh, cell)));
  for (let pass = 0; pass < EVENING_PASSES; pass++)
    for (const [point, ends] of neighbours) {
      const lengthTo = (end: number): number => planeDistance(mesh.at(point), mesh.at(end));
      const [near, far] = ends.toSorted((a, b) => lengthTo(a) - lengthTo(b));
      const ratio = lengthTo(near) / lengthTo(far);
      if (ratio >= SHORT_EDGE) continue;
      const cells = mesh.cellsAt(point);
      const before = faultsOf(cells);
      const was = mesh.at(point);
      mesh.move(point, outline.nearestTo(between(mesh, point, far, (1 - ratio) / 4)));
      if (faultsOf(cells) <= before) continue;
      mesh.move(point, was);
      const isSound = mesh.trial(
        () => collapse(mesh, point, near),
        (changed, deviation) => deviation !== undefined && faultsOf(changed) <= before,
      );
      if (!isSound) continue;
      collapse(mesh, point, near);
      neighbours.delete(point);
      for (const end of ends) neighbours.get(end)?.splice(neighbours.get(end)!.indexOf(point), 1, near + far - end);
    }
}

/** Returns the moved core, with a column of cells on each edge that has layers. The old points of the wall become the tops. */
function build(
  core: Polygons,
  edges: readonly BoundaryEdge[],
  stacks: ReadonlyMap<number, Stack>,
  moves: Float64Array,
): Omit<LayeredPolygons, 'stacks'> & { baseOf: Map<number, BoundaryEdge>; feet: Map<number, Stack> } {
  const mesh = core.copy();
  moves.forEach((move, part) => (mesh.xy[part] += move));
  const lines = new Map<number, number[]>();
  for (const [top, stack] of stacks) {
    const { foot, height } = stack;
    const pointAt = (level: number): number =>
      mesh.addPoint([foot[0] + (level / height) * moves[2 * top], foot[1] + (level / height) * moves[2 * top + 1]]);
    lines.set(top, [...(height > 0 ? levelsOf(stack).slice(0, -1).map(pointAt) : []), top]);
  }
  const at = (line: readonly number[], level: number): number => line[Math.min(level, line.length - 1)];
  const layerOf = Array.from({ length: mesh.count }, () => 0);
  const baseOf = new Map<number, BoundaryEdge>();
  for (const edge of edges) {
    const [a, b] = [lines.get(edge.from)!, lines.get(edge.to)!];
    const count = Math.max(a.length, b.length) - 1;
    // Where the layers end they are one wedge, since thin triangles would break the rule on twist.
    const isWedge = count > 1 && Math.min(a.length, b.length) === 1;
    const loops = isWedge
      ? [[a[0], ...b, ...a.slice(1).toReversed()]]
      : Array.from({ length: count }, (_, level) => [at(a, level), at(b, level), at(b, level + 1), at(a, level + 1)]);
    loops.forEach((loop, level) => {
      baseOf.set(mesh.addCell([...new Set(loop)], core.leaves[edge.cell]), edge);
      layerOf.push(isWedge ? 0 : level + 1);
    });
  }
  return { mesh, layerOf, baseOf, feet: new Map(Array.from(stacks, ([top, stack]) => [lines.get(top)![0], stack])) };
}
