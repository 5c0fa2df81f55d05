import { add, cross, dot, length, mix, scale, subtract, type Vector } from '../linear/vector.js';

/** The part of a polygon about the origin that is behind a plane through the origin. */
function clipped(polygon: readonly Vector[], normal: Vector): readonly Vector[] {
  if (polygon.every((point) => dot(point, normal) <= 0)) return polygon;
  return polygon.flatMap((point, index) => {
    const next = polygon[(index + 1) % polygon.length];
    const [here, there] = [dot(point, normal), dot(next, normal)];
    return [
      ...(here <= 0 ? [point] : []),
      ...(here <= 0 !== there <= 0 ? [mix(point, next, here / (here - there))] : []),
    ];
  });
}

/** Sums the part of a hull that is behind some planes. They all pass through `origin`, so the cuts add no volume. */
export class Hydrostatics {
  volume = 0;
  area = 0;
  /** The area that the first plane cuts out of the hull. */
  waterplane = 0;
  private moment: Vector = [0, 0, 0];

  constructor(
    private readonly origin: Vector,
    private readonly normals: readonly Vector[],
  ) {}

  get centre(): Vector {
    return add(this.origin, scale(this.moment, 1 / this.volume));
  }

  /** The polygon's normal must point into the water. */
  add(polygon: readonly Vector[]): void {
    const wet = this.normals.reduce(
      clipped,
      polygon.map((point) => subtract(point, this.origin)),
    );
    let area: Vector = [0, 0, 0];
    for (let index = 2; index < wet.length; index++) {
      const [a, b, c] = [wet[0], wet[index - 1], wet[index]];
      const volume = dot(a, cross(b, c)) / 6;
      this.volume += volume;
      this.moment = add(this.moment, scale(add(a, add(b, c)), volume / 4));
      area = add(area, cross(subtract(b, a), subtract(c, a)));
    }
    this.area += length(area) / 2;
    this.waterplane -= dot(area, this.normals[0]) / 2;
  }
}
