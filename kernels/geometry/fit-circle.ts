// This file fits a circle in space to some chords.
import {
  add,
  cross,
  dominantAxis,
  dot,
  length,
  mean,
  scale,
  subtract,
  unit,
  unitAlong,
  type Vector,
} from '../basic/vector.js';

export interface Circle {
  readonly centre: Vector;
  readonly axis: Vector;
  readonly radius: number;
}

/** Returns the part of a point's offset from the centre that is in the circle's plane. */
export function spokeOf({ centre, axis }: Circle, point: Vector): Vector {
  const offset = subtract(point, centre);
  return subtract(offset, scale(axis, dot(offset, axis)));
}

/** Moves a point toward the axis or away from it, until it is at the circle's radius. */
export function atRadius(circle: Circle, point: Vector): Vector {
  const spoke = spokeOf(circle, point);
  return add(point, scale(spoke, circle.radius / length(spoke) - 1));
}

export function distanceToCircle(circle: Circle, point: Vector): number {
  const height = dot(subtract(point, circle.centre), circle.axis);
  return Math.sqrt(height ** 2 + (length(spokeOf(circle, point)) - circle.radius) ** 2);
}

/** Takes the two ends of each chord. The fit is Kåsa's (1976). Its radius is not a number if the points are in a line. */
export function fitCircle(ends: readonly Vector[]): Circle {
  const middle = mean(ends);
  let normal: Vector = [0, 0, 0];
  for (let at = 0; at < ends.length; at += 2) {
    const area = cross(subtract(ends[at], middle), subtract(ends[at + 1], middle));
    normal = add(normal, scale(area, dot(area, normal) < 0 ? -1 : 1));
  }
  const axis = unit(normal);
  const first = unit(cross(axis, unitAlong((dominantAxis(axis) + 1) % 3)));
  const second = cross(axis, first);
  let uu = 0.0;
  let uv = 0.0;
  let vv = 0.0;
  let ur = 0.0;
  let vr = 0.0;
  for (const end of ends) {
    const u = dot(subtract(end, middle), first);
    const v = dot(subtract(end, middle), second);
    uu += u * u;
    uv += u * v;
    vv += v * v;
    ur += u * (u * u + v * v);
    vr += v * (u * u + v * v);
  }
  const twice = 2 * (uu * vv - uv * uv);
  const u = (ur * vv - vr * uv) / twice;
  const v = (vr * uu - ur * uv) / twice;
  const centre = add(middle, add(scale(first, u), scale(second, v)));
  return { centre, axis, radius: Math.sqrt(u * u + v * v + (uu + vv) / ends.length) };
}
