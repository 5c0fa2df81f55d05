// This file has the analytic shapes that can be meshed without triangles.
import { leastBy } from '../basic/lists.js';
import {
  add,
  byAxis,
  cross,
  distance,
  dot,
  length,
  scale,
  subtract,
  unit,
  vectorAt,
  type Vector,
} from '../basic/vector.js';
import { boundsOf, boxCentre, boxHolds, boxSize, grownBox, type Box } from './box.js';
import { buildBvh } from './bvh.js';
import { BoxSearch, TriangleQueries } from './triangle-queries.js';

/**
 * An entity is an analytic shape that can be meshed by projection. It has no inside and no normal (Wang & Srinivasan
 * 2002).
 */
export interface Entity {
  /** Returns whether any of it is in the box (low x, y, z, then high x, y, z). If in doubt, it returns true. */
  meets(box: Box): boolean;
  /** Returns its nearest point. */
  nearest(point: Vector): Vector;
  /** This box holds it. With none, it is taken to have no end. */
  readonly bounds?: Box;
}

/** A similarity takes x to `scale` · `rows` x + `shift`. The rows are those of a rotation. */
export interface Similarity {
  readonly scale: number;
  readonly rows: readonly Vector[];
  readonly shift: Vector;
}

export const applySimilarity = (map: Similarity, point: Vector): Vector =>
  byAxis((axis) => map.scale * dot(map.rows[axis], point) + map.shift[axis]);

function undoSimilarity({ scale: factor, rows, shift }: Similarity, point: Vector): Vector {
  const parts = subtract(point, shift);
  return rows.map((row, axis) => scale(row, parts[axis] / factor)).reduce(add);
}

const boundsOfImage = (box: Box, map: (corner: Vector) => Vector): Float64Array =>
  boundsOf([0, 1, 2, 3, 4, 5, 6, 7].flatMap((corner) => map(byAxis((axis) => box[axis + 3 * ((corner >> axis) & 1)]))));

/**
 * After this many halvings of a box, a near miss counts as a meeting. It is then under a tenth of the box's diagonal.
 */
const MAX_HALVINGS = 9;

/** Returns whether a shape meets a box, from its nearest points alone. */
function meetsByDistance(nearest: Entity['nearest'], box: Box, halvings = MAX_HALVINGS): boolean {
  const centre = boxCentre(box);
  const size = boxSize(box);
  const foot = nearest(centre);
  if (distance(foot, centre) > length(size) / 2) return false;
  if (halvings === 0 || boxHolds(box, foot)) return true;
  const axis = size.indexOf(Math.max(...size));
  return [axis, axis + 3].some((side) =>
    meetsByDistance(nearest, Array.from(box).with(side, centre[axis]), halvings - 1),
  );
}

export function transformed(entity: Entity, map: Similarity): Entity {
  const back = (point: Vector): Vector => undoSimilarity(map, point);
  const nearest = (point: Vector): Vector => applySimilarity(map, entity.nearest(back(point)));
  const keepsBoxes = map.rows.flat().every((part) => Number.isInteger(part));
  return {
    nearest,
    meets: (box) => entity.meets(boundsOfImage(box, back)) && (keepsBoxes || meetsByDistance(nearest, box)),
    bounds: entity.bounds && boundsOfImage(entity.bounds, (corner) => applySimilarity(map, corner)),
  };
}

/** These entities are built in. A box, a sphere and a cylinder are their surfaces. */
export type Shape =
  | { readonly type: 'point'; readonly at: Vector }
  | { readonly type: 'segment'; readonly from: Vector; readonly to: Vector }
  | { readonly type: 'polyline'; readonly points: readonly Vector[] }
  | { readonly type: 'plane'; readonly point: Vector; readonly normal: Vector }
  | { readonly type: 'box'; readonly bounds: readonly number[] }
  | { readonly type: 'sphere'; readonly centre: Vector; readonly radius: number }
  | { readonly type: 'cylinder'; readonly from: Vector; readonly to: Vector; readonly radius: number };

/**
 * Returns the segments of some polylines, as triangles with a repeated corner. A line of one point is a segment of no
 * length.
 */
export function segmentQueries(lines: readonly (readonly Vector[])[]): TriangleQueries {
  const segments: number[] = [];
  let first = 0;
  for (const { length: points } of lines) {
    for (let index = Math.min(1, points - 1); index < points; index++)
      segments.push(first + Math.max(0, index - 1), first + index, first + index);
    first += points;
  }
  const xyz = Float64Array.from(lines.flat(2));
  const triangles = Int32Array.from(segments);
  return new TriangleQueries(xyz, triangles, buildBvh(xyz, triangles));
}

function polyline(points: readonly Vector[]): Entity {
  const segments = segmentQueries([points]);
  const search = new BoxSearch(segments);
  return {
    meets: (box) => search.any(Float64Array.from(box)),
    nearest: (point) => (segments.nearest(point), vectorAt(segments.foot, 0)),
    bounds: boundsOf(segments.xyz),
  };
}

const directionOf = (vector: Vector, otherwise: Vector): Vector => unit(length(vector) > 0 ? vector : otherwise);
const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));

function nearestOnBox(bounds: Box, point: Vector): Vector {
  if (!boxHolds(bounds, point)) return byAxis((axis) => clamp(point[axis], bounds[axis], bounds[axis + 3]));
  const side = leastBy([0, 1, 2, 3, 4, 5], (index) => Math.abs(bounds[index] - point[index % 3]))!;
  return byAxis((axis) => (axis === side % 3 ? bounds[side] : point[axis]));
}

function nearestOnCylinder(from: Vector, to: Vector, radius: number, point: Vector): Vector {
  const axis = unit(subtract(to, from));
  const height = distance(from, to);
  const along = dot(subtract(point, from), axis);
  const across = subtract(subtract(point, from), scale(axis, along));
  const outward = directionOf(across, cross(axis, Math.abs(axis[0]) < 0.5 ? [1, 0, 0] : [0, 1, 0]));
  const at = (up: number, out: number): Vector => add(from, add(scale(axis, up), scale(outward, out)));
  const onCap = Math.min(radius, length(across));
  return leastBy([at(clamp(along, 0, height), radius), at(0, onCap), at(height, onCap)], (foot) =>
    distance(foot, point),
  )!;
}

const analytic = (nearest: Entity['nearest'], bounds?: Box): Entity => ({
  nearest,
  meets: (box) => meetsByDistance(nearest, box),
  bounds,
});

export function entityOf(shape: Shape): Entity {
  switch (shape.type) {
    case 'point':
      return polyline([shape.at]);
    case 'segment':
      return polyline([shape.from, shape.to]);
    case 'polyline':
      return polyline(shape.points);
    case 'plane': {
      const normal = unit(shape.normal);
      return analytic((point) => subtract(point, scale(normal, dot(subtract(point, shape.point), normal))));
    }
    case 'box':
      return analytic((point) => nearestOnBox(shape.bounds, point), shape.bounds);
    case 'sphere': {
      const { centre, radius } = shape;
      return analytic(
        (point) => add(centre, scale(directionOf(subtract(point, centre), [1, 0, 0]), radius)),
        grownBox([...centre, ...centre], radius),
      );
    }
    case 'cylinder': {
      const { from, to, radius } = shape;
      const axis = unit(subtract(to, from));
      const halfExtent = byAxis((part) => radius * Math.sqrt(Math.max(0, 1 - axis[part] ** 2)));
      return analytic(
        (point) => nearestOnCylinder(from, to, radius, point),
        boundsOf([from, to].flatMap((end) => [...add(end, halfExtent), ...subtract(end, halfExtent)])),
      );
    }
  }
}
