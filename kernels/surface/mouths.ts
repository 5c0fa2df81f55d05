import { groupByKey, leastBy, sum } from '../basic/lists.js';
import { add, cross, dot, scale, subtract, unit, vectorAt, type Vector } from '../basic/vector.js';
import { buildBvh } from '../geometry/bvh.js';
import { polygonArea, triangulate } from '../geometry/polygon.js';
import { segmentQueries } from '../geometry/shapes.js';
import { TriangleQueries } from '../geometry/triangle-queries.js';
import { rimsOf, withLids } from './holes.js';
import { samplesOf } from './samples.js';
import { cornersOf, countPieces, measureTriangles, type Triangles } from './triangles.js';
import { paired, type LooseSurface } from './weld.js';

/** A hole in a piece that would otherwise be a body. */
export interface Mouth {
  /** The centre and diameter of the largest circle in it. */
  readonly middle: Vector;
  readonly width: number;
  /** A unit vector, into the body. */
  readonly inward: Vector;
  /** Vertices, three to a triangle. */
  readonly lid: readonly number[];
  /** A triangle on its rim. */
  readonly triangle: number;
  /** Triangles spread over the piece. */
  readonly shell: readonly number[];
}

/** A piece is a body if its holes are under this share of its area. A hemisphere's is a half. */
const MOST_OPEN = 0.65;
const LID_SAMPLES = 60;
const SHELL_SAMPLES = 24;
/** Another part covers a hole if this share of it is within the second share of its width of a triangle. */
const COVERED = 0.7;
export const ON_COVER = 0.05;

/** The roomiest point in a plane, within about `reach` of a start. */
export function roomiestNear(nearest: (point: Vector) => Vector, start: Vector, normal: Vector, reach: number): Vector {
  let point = start;
  for (let step = 0.3 * reach; step > 0.01 * reach; step *= 0.75) {
    const away = unit(subtract(point, nearest(point)));
    point = add(point, scale(subtract(away, scale(normal, dot(away, normal))), step));
  }
  return point;
}

const lidSamples = (xyz: Float64Array, lid: readonly number[]): Vector[] => [
  ...samplesOf({ xyz, triangles: Int32Array.from(lid) }, 0, LID_SAMPLES),
];

function measureHole(
  xyz: Float64Array,
  rim: readonly number[],
  area: number,
): Pick<Mouth, 'middle' | 'width' | 'lid'> | undefined {
  const pointAt = (vertex: number): Vector => vectorAt(xyz, vertex);
  const lid = triangulate(rim.toReversed(), [], pointAt);
  const edges = segmentQueries([[...rim, rim[0]].map(pointAt)]);
  const start = leastBy(lidSamples(xyz, lid), (point) => -edges.nearest(point)!.distance);
  if (!start) return undefined;
  const nearest = (point: Vector): Vector => (edges.nearest(point), vectorAt(edges.foot, 0));
  const middle = roomiestNear(
    nearest,
    start,
    normalOf(rim.map(pointAt)),
    Math.min(Math.sqrt(area) / 4, edges.nearest(start)!.distance),
  );
  return { lid, middle, width: 2 * edges.nearest(middle)!.distance };
}

const normalOf = (loop: readonly Vector[]): Vector =>
  unit(
    loop
      .map((point, index) => cross(subtract(point, loop[0]), subtract(loop[(index + 1) % loop.length], loop[0])))
      .reduce(add),
  );

/** Triangles at even steps of area. */
function spreadOver(triangles: Int32Array, areas: Float64Array, whole: number): number[] {
  const spread: number[] = [];
  let owed = 0.5;
  for (const triangle of triangles)
    for (owed += (SHELL_SAMPLES * areas[triangle]) / whole; owed >= 1; owed--) spread.push(triangle);
  return spread;
}

/** The mouths that are wider than `least`. A surface whose triangles share no corners has none. */
export function findMouths(surface: LooseSurface, least: number): Mouth[] {
  const { xyz, piece } = surface;
  const { starts, order } = groupByKey(piece, countPieces(surface));
  const holesOf = new Map<number, { rim: number[]; triangle: number; area: number }[]>();
  for (const { rim, triangle } of rimsOf(surface.triangles, surface.twins.slice())) {
    if (starts[piece[triangle] + 1] - starts[piece[triangle]] < 3) continue;
    const { fan: area } = polygonArea(rim.map((vertex) => vectorAt(xyz, vertex)));
    if (!holesOf.has(piece[triangle])) holesOf.set(piece[triangle], []);
    holesOf.get(piece[triangle])!.push({ rim, triangle, area });
  }
  if (holesOf.size === 0) return [];
  const areas = measureTriangles(surface).area;
  return [...holesOf].flatMap(([id, holes]) => {
    const triangles = order.subarray(starts[id], starts[id + 1]);
    const whole = triangles.reduce((total, triangle) => total + areas[triangle], 0);
    if (!(sum(holes.map(({ area }) => area)) < MOST_OPEN * whole)) return [];
    const shell = spreadOver(triangles, areas, whole);
    return holes.flatMap(({ rim, triangle, area }) => {
      const hole = area > least ** 2 / 2 ? measureHole(xyz, rim, area) : undefined;
      if (!hole || hole.width <= least) return [];
      const normal = normalOf(rim.map((vertex) => vectorAt(xyz, vertex)));
      // By the divergence theorem, a body lies on the side of its rim that this gives, whichever way its triangles face.
      const volume = sum(shell.map((each) => coneOver(surface, each, hole.middle) / areas[each]));
      return [{ ...hole, inward: scale(normal, volume < 0 ? -1 : 1), triangle, shell }];
    });
  });
}

function coneOver(surface: Triangles, triangle: number, apex: Vector): number {
  const [a, b, c] = cornersOf(surface, triangle).map((corner) => subtract(corner, apex));
  return dot(a, cross(b, c));
}

/** Puts lids on the mouths that no other part covers, and returns those mouths too. */
export function closeMouths(
  surface: LooseSurface,
  mouths: readonly Mouth[],
): { lidded: LooseSurface; closed: Mouth[] } {
  if (mouths.length === 0) return { lidded: surface, closed: [] };
  const { xyz, triangles } = surface;
  const queries = new TriangleQueries(xyz, triangles, buildBvh(xyz, triangles));
  const closed = mouths.filter(
    ({ lid, width }) =>
      lidSamples(xyz, lid).filter((point) => queries.nearest(point, ON_COVER * width)).length < COVERED * LID_SAMPLES,
  );
  const parents = closed.flatMap(({ lid, triangle }) => Array.from({ length: lid.length / 3 }, () => triangle));
  return {
    lidded: paired(
      withLids(
        surface,
        closed.flatMap(({ lid }) => lid),
        parents,
      ),
    ),
    closed,
  };
}
