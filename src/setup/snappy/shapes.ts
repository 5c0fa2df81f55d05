// This file makes triangles of the shapes that a snappyHexMeshDict can describe.
import {
  add,
  byAxis,
  cross,
  distance,
  dominantAxis,
  dot,
  length,
  scale,
  setVector,
  subtract,
  sumOf,
  unit,
  unitAlong,
  type Vector,
} from '../../../kernels/basic/vector.js';
import { boxCentre, boxSize, type Box } from '../../../kernels/geometry/box.js';
import { revolved, tessellate, type SolidShape } from '../../../kernels/geometry/tessellate.js';
import type { Dictionary } from '../../formats/foam/dictionary.js';
import { turn } from '../place-geometry.js';

export interface ShapeSurface {
  /** It has nine numbers a triangle. */
  readonly xyz: Float64Array;
  /** This is the same, if a case of hexcut's own can name it. */
  readonly shape?: SolidShape;
}

function packed(triangles: readonly (readonly Vector[])[]): ShapeSurface {
  const xyz = new Float64Array(9 * triangles.length);
  triangles.forEach((corners, at) => corners.forEach((corner, place) => setVector(xyz, 3 * at + place, corner)));
  return { xyz };
}
const named = (shape: SolidShape): ShapeSurface => ({ ...packed(tessellate(shape)), shape });
const mapped = (shape: SolidShape, map: (point: Vector) => Vector): ShapeSurface =>
  packed(tessellate(shape).map((corners) => corners.map(map)));

function positive(entry: Dictionary, key: string): number {
  const value = entry.number(key);
  if (value > 0) return value;
  throw entry.wrong(key, 'above 0');
}

function direction(entry: Dictionary, key: string): Vector {
  const vector = entry.vector(key);
  if (length(vector) > 0) return unit(vector);
  throw entry.wrong(key, 'a direction');
}

function endsOf(entry: Dictionary): [Vector, Vector] {
  const [from, to] = [entry.vector('point1'), entry.vector('point2')];
  if (distance(from, to) > 0) return [from, to];
  throw entry.wrong('point2', 'another point than point1');
}

const parallelogram = (corner: Vector, first: Vector, second: Vector): ShapeSurface =>
  packed([
    [corner, add(corner, first), sumOf([corner, first, second])],
    [corner, sumOf([corner, first, second]), add(corner, second)],
  ]);

/** Returns the map from a coordinate system to space, in any of the forms that OpenFOAM has had. */
export function coordinateMap(system: Dictionary): (point: Vector) => Vector {
  const key = system.which('coordinateSystem');
  if (key) return coordinateMap(system.child(key));
  system.pass('type');
  const origin = system.vector('origin', [0, 0, 0]);
  const inner = system.which('rotation', 'coordinateRotation');
  if (inner && !system.isDictionary(inner)) system.choice(inner, ['none', 'axes', 'axesRotation']);
  const axes = axesOf(inner && system.isDictionary(inner) ? system.child(inner) : system);
  return (point) => sumOf([origin, ...axes.map((axis, index) => scale(axis, point[index]))]);
}

function axesOf(rotation: Dictionary): Vector[] {
  const type = rotation.word('type', 'axes');
  const units = [0, 1, 2].map(unitAlong);
  if (type === 'axisAngle') {
    const axis = direction(rotation, 'axis');
    const angle = rotation.number('angle') * (rotation.flag('degrees', true) ? Math.PI / 180 : 1);
    // This is Rodrigues' formula.
    return units.map((each) =>
      sumOf([
        scale(each, Math.cos(angle)),
        scale(cross(axis, each), Math.sin(angle)),
        scale(axis, dot(axis, each) * (1 - Math.cos(angle))),
      ]),
    );
  }
  if (type === 'euler' || type === 'EulerRotation') {
    const angles = scale(
      rotation.vector(rotation.which('rotation') ?? 'angles'),
      rotation.flag('degrees', true) ? 1 : 180 / Math.PI,
    );
    const order = rotation.word('order', 'zxz');
    if (!/^[xyz]{3}$/.test(order)) throw rotation.wrong('order', 'three axes, such as zxz');
    const columns = Float64Array.from(units.flat());
    for (const step of [2, 1, 0]) turn(columns, 'xyz'.indexOf(order[step]), angles[step]);
    return units.map((_, column) => byAxis((row) => columns[3 * column + row]));
  }
  if (!['axes', 'axesRotation', 'cartesian', 'none'].includes(type))
    throw rotation.wrong('type', 'axes, axisAngle, euler or none');
  const given = [['e1', 'direction'], ['e2'], ['e3', 'axis']].map((keys) => {
    const key = rotation.which(...keys);
    return key === undefined ? undefined : direction(rotation, key);
  });
  if (given.every((axis) => !axis)) return units;
  // Of two axes in cyclic order the first is kept, and the second is made square to it.
  const first = given.findIndex((axis, index) => axis && given[(index + 1) % 3]);
  const third = first < 0 ? undefined : cross(given[first]!, given[(first + 1) % 3]!);
  if (!third || length(third) < 1e-9)
    throw rotation.error('', 'needs two axes that are not parallel', 'Give e1 and e3.');
  const inOrder = [given[first]!, cross(unit(third), given[first]!), unit(third)];
  return units.map((_, axis) => inOrder[(axis + 3 - first) % 3]);
}

function planeOf(entry: Dictionary): [point: Vector, normal: Vector] {
  const type = entry.choice('planeType', ['pointAndNormal', 'embeddedPoints', 'planeEquation'], 'pointAndNormal');
  const own = entry.has(`${type}Dict`) ? entry.child(`${type}Dict`) : entry;
  if (type === 'pointAndNormal')
    return [own.vector(own.which('basePoint') ?? 'point'), direction(own, own.which('normalVector') ?? 'normal')];
  const [a, b, c] = type === 'embeddedPoints' ? ['point1', 'point2', 'point3'].map((key) => own.vector(key)) : [];
  const normal = a ? cross(subtract(b, a), subtract(c, a)) : byAxis((axis) => own.number('abc'[axis]));
  if (!(length(normal) > 0)) throw entry.error('', 'is no plane', 'Correct its points or its equation.');
  return [a ?? scale(normal, -own.number('d') / dot(normal, normal)), unit(normal)];
}

/** `domain` is the background's bounds, which a plane must reach beyond. */
const SHAPES: Record<string, (entry: Dictionary, domain: Box) => ShapeSurface> = {
  box(entry) {
    const bounds = [...entry.vector('min'), ...entry.vector('max')];
    if (boxSize(bounds).every((side) => side > 0)) return named({ type: 'box', bounds });
    throw entry.wrong('max', 'above min along each axis');
  },
  sphere(entry) {
    const centre = entry.vector(entry.which('centre') ?? 'origin');
    if (!Array.isArray(entry.item('radius')))
      return named({ type: 'sphere', centre, radius: positive(entry, 'radius') });
    const radii = entry.vector('radius');
    if (!radii.every((radius) => radius > 0)) throw entry.wrong('radius', 'above 0');
    return mapped({ type: 'sphere', centre: [0, 0, 0], radius: 1 }, (point) =>
      byAxis((axis) => centre[axis] + radii[axis] * point[axis]),
    );
  },
  cylinder(entry) {
    const [from, to] = endsOf(entry);
    return named({ type: 'cylinder', from, to, radius: positive(entry, 'radius') });
  },
  cone(entry) {
    const [from, to] = endsOf(entry);
    const [outer, inner] = [
      [entry.number('radius1'), entry.number('radius2')],
      [entry.number('innerRadius1', 0), entry.number('innerRadius2', 0)],
    ];
    const outline = [
      [inner[0], 0],
      [outer[0], 0],
      [outer[1], 1],
      [inner[1], 1],
      [inner[0], 0],
    ];
    return packed(revolved(from, subtract(to, from), outline));
  },
  disk: (entry) =>
    packed(
      revolved(entry.vector('origin'), direction(entry, 'normal'), [
        [positive(entry, 'radius'), 0],
        [entry.number('innerRadius', 0), 0],
      ]),
    ),
  rotatedBox(entry) {
    const span = entry.vector('span');
    if (!span.every((side) => side > 0)) throw entry.wrong('span', 'above 0 along each axis');
    return mapped({ type: 'box', bounds: [0, 0, 0, ...span] }, coordinateMap(entry));
  },
  plate(entry) {
    const span = entry.vector('span');
    if (span.filter((side) => side === 0).length !== 1) throw entry.wrong('span', '0 along just one axis');
    const [first, second] = [1, 2].map((step) => (span.indexOf(0) + step) % 3);
    return parallelogram(
      entry.vector('origin'),
      scale(unitAlong(first), span[first]),
      scale(unitAlong(second), span[second]),
    );
  },
  plane(entry, domain) {
    const [point, normal] = planeOf(entry);
    const middle = add(boxCentre(domain), scale(normal, dot(subtract(point, boxCentre(domain)), normal)));
    const first = scale(unit(cross(normal, unitAlong((dominantAxis(normal) + 1) % 3))), 1.5 * length(boxSize(domain)));
    const second = cross(normal, first);
    return parallelogram(subtract(middle, scale(add(first, second), 0.5)), first, second);
  },
};

export const SHAPE_TYPES = Object.keys(SHAPES);

export const shapeOf = (type: string, entry: Dictionary, domain: Box): ShapeSurface | undefined =>
  SHAPE_TYPES.includes(type) ? SHAPES[type](entry, domain) : undefined;
