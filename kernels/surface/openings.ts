// This file finds, measures and caps the openings in a surface.
import { groupByKey, identity, leastBy, sum } from '../basic/lists.js';
import { compiled, type int } from '../basic/subset.js';
import { add, cross, dot, scale, subtract, unit, vectorAt, type Vector } from '../basic/vector.js';
import { buildBvh } from '../geometry/bvh.js';
import { segmentQueries } from '../geometry/entity.js';
import { polygonArea, triangulate, type Loop } from '../geometry/polygon.js';
import { TriangleQueries } from '../geometry/triangle-queries.js';
import { withCaps } from './select.js';
import { traceBoundaryLoops } from './solids.js';
import { areasOf, cornersOf, countPieces, samplesOf, type LooseSurface, type Triangles } from './triangles.js';
import { paired } from './weld.js';

/** An opening is a hole in a piece that would otherwise be a body. */
export interface Opening {
  /** These are the centre and diameter of the largest circle in it. */
  readonly middle: Vector;
  readonly width: number;
  /** This unit vector points into the body. */
  readonly inward: Vector;
  /** These are the vertices of its cap, three to a triangle. */
  readonly cap: readonly number[];
  /** This triangle is on its boundary loop. */
  readonly triangle: number;
  /** These triangles are spread over the piece. */
  readonly shell: readonly number[];
}

/** A piece is a body if its holes are under this share of its area. A hemisphere's is a half. */
const MAX_OPEN = 0.65;
const CAP_SAMPLES = 60;
const SHELL_SAMPLES = 24;
/** Another part covers a hole if this share of the hole is near a triangle. */
const COVERED = 0.7;
/** A point is near a triangle if it is within this share of the hole's width. */
export const ON_COVER = 0.05;

/** Returns the point with the most clearance in a plane, within about `reach` of a start. */
export function maximiseClearance(
  nearest: (point: Vector) => Vector,
  start: Vector,
  normal: Vector,
  reach: number,
): Vector {
  let point = start;
  for (let step = 0.3 * reach; step > 0.01 * reach; step *= 0.75) {
    const away = unit(subtract(point, nearest(point)));
    point = add(point, scale(subtract(away, scale(normal, dot(away, normal))), step));
  }
  return point;
}

function capSamples(xyz: Float64Array, cap: readonly number[]): Vector[] {
  const corners = Float64Array.from(cap.flatMap((vertex) => vectorAt(xyz, vertex)));
  return samplesOf({ xyz: corners, triangles: identity(cap.length) }, 0, CAP_SAMPLES);
}

function measureHole(
  xyz: Float64Array,
  boundaryLoop: readonly number[],
  area: number,
): Pick<Opening, 'middle' | 'width' | 'cap'> | undefined {
  const pointAt = (vertex: number): Vector => vectorAt(xyz, vertex);
  const cap = triangulate(boundaryLoop.toReversed(), [], pointAt);
  const edges = segmentQueries([[...boundaryLoop, boundaryLoop[0]].map(pointAt)]);
  const start = leastBy(capSamples(xyz, cap), (point) => -edges.nearest(point)!.distance);
  if (!start) return undefined;
  const nearest = (point: Vector): Vector => (edges.nearest(point), vectorAt(edges.foot, 0));
  const middle = maximiseClearance(
    nearest,
    start,
    loopNormal(boundaryLoop.map(pointAt)),
    Math.min(Math.sqrt(area) / 4, edges.nearest(start)!.distance),
  );
  return { cap, middle, width: 2 * edges.nearest(middle)!.distance };
}

const loopNormal = (loop: readonly Vector[]): Vector =>
  unit(
    loop
      .map((point, index) => cross(subtract(point, loop[0]), subtract(loop[(index + 1) % loop.length], loop[0])))
      .reduce(add),
  );

/** Returns triangles at even steps of area, from `order[begin]` to `order[end - 1]`. */
function spreadOver(order: Int32Array, begin: int, end: int, areas: Float64Array, whole: number): int[] {
  const spread: int[] = [];
  let owed = 0.5;
  for (let at = begin; at < end; at++)
    for (owed += (SHELL_SAMPLES * areas[order[at]]) / whole; owed >= 1; owed--) spread.push(order[at]);
  return spread;
}

interface LargeHole {
  readonly boundaryLoop: Loop;
  readonly triangle: int;
  readonly area: number;
}

/** This piece would be a body but for its holes. The triangles of `shell` are spread over it, and have these areas. */
interface HoledPiece {
  readonly holes: LargeHole[];
  readonly shell: int[];
  readonly shellAreas: number[];
}

/** Returns the pieces that are bodies with holes of over `leastArea`. */
const findHoledPieces = compiled('findHoledPieces', (surface: LooseSurface, leastArea: number): HoledPiece[] => {
  const { xyz, piece } = surface;
  const { starts, order } = groupByKey(piece, countPieces(surface));
  const holeAreas = new Float64Array(starts.length);
  const placeOf = new Int32Array(starts.length).fill(-1);
  const ids: int[] = [];
  const holesOf: LargeHole[][] = [];
  for (const { boundaryLoop, triangle } of traceBoundaryLoops(surface.triangles, surface.twins.slice())) {
    const id = piece[triangle];
    if (starts[id + 1] - starts[id] < 3) continue;
    if (placeOf[id] < 0) {
      placeOf[id] = ids.push(id) - 1;
      holesOf.push([]);
    }
    const points: Vector[] = [];
    for (const vertex of boundaryLoop) points.push(vectorAt(xyz, vertex));
    const { fan: area } = polygonArea(points);
    holeAreas[id] += area;
    if (area > leastArea) holesOf[placeOf[id]].push({ boundaryLoop, triangle, area });
  }
  const holed: HoledPiece[] = [];
  const areas = areasOf(surface);
  for (const id of ids) {
    const holes = holesOf[placeOf[id]];
    let whole = 0.0;
    for (let at = starts[id]; at < starts[id + 1]; at++) whole += areas[order[at]];
    if (holes.length === 0 || !(holeAreas[id] < MAX_OPEN * whole)) continue;
    const shell = spreadOver(order, starts[id], starts[id + 1], areas, whole);
    const shellAreas: number[] = [];
    for (const triangle of shell) shellAreas.push(areas[triangle]);
    holed.push({ holes, shell, shellAreas });
  }
  return holed;
});

/** Returns the openings that are wider than `least`. A surface whose triangles share no corners has none. */
export function findOpenings(surface: LooseSurface, least: number): Opening[] {
  const { xyz } = surface;
  return findHoledPieces(surface, least ** 2 / 2).flatMap(({ holes, shell, shellAreas }) => {
    return holes.flatMap(({ boundaryLoop, triangle, area }) => {
      const hole = measureHole(xyz, boundaryLoop, area);
      if (!hole || hole.width <= least) return [];
      const normal = loopNormal(boundaryLoop.map((vertex) => vectorAt(xyz, vertex)));
      // By the divergence theorem, a body lies on the side of its boundary loop that this gives, whichever way its
      // triangles face.
      const volume = sum(shell.map((each, index) => coneOver(surface, each, hole.middle) / shellAreas[index]));
      return [{ ...hole, inward: scale(normal, volume < 0 ? -1 : 1), triangle, shell }];
    });
  });
}

function coneOver(surface: Triangles, triangle: number, apex: Vector): number {
  const [a, b, c] = cornersOf(surface, triangle).map((corner) => subtract(corner, apex));
  return dot(a, cross(b, c));
}

/** Puts caps on the openings that no other part covers, and returns those openings too. */
export function closeOpenings(
  surface: LooseSurface,
  openings: readonly Opening[],
): { capped: LooseSurface; closed: Opening[] } {
  if (openings.length === 0) return { capped: surface, closed: [] };
  const { xyz, triangles } = surface;
  const queries = new TriangleQueries(xyz, triangles, buildBvh(xyz, triangles));
  const closed = openings.filter(
    ({ cap, width }) =>
      capSamples(xyz, cap).filter((point) => queries.nearest(point, ON_COVER * width)).length < COVERED * CAP_SAMPLES,
  );
  const parents = closed.flatMap(({ cap, triangle }) => Array.from({ length: cap.length / 3 }, () => triangle));
  return {
    capped: paired(
      withCaps(
        surface,
        closed.flatMap(({ cap }) => cap),
        parents,
      ),
    ),
    closed,
  };
}
