import { boundsOf, boxCentre } from '../../kernels/geometry/box.js';
import { subtract, vectorAt, type Vector } from '../../kernels/linear/vector.js';
import type { MeshCase } from '../case/schema.js';

/** Scales, turns and moves the points in place, and leaves them relative to the domain's centre, which it returns. */
export function placeGeometry(xyz: Float64Array, { scale, rotate, translate, domain }: MeshCase): Vector {
  if (scale !== 1) for (let at = 0; at < xyz.length; at++) xyz[at] *= scale;
  for (const { axis, degrees } of rotate) turn(xyz, 'xyz'.indexOf(axis), degrees);
  // The move and the centre are combined first, so that a distant position costs no digits.
  const centre = domain ? subtract(boxCentre(domain), vectorAt(translate, 0)) : boxCentre(boundsOf(xyz));
  for (let at = 0; at < xyz.length; at += 3) for (let axis = 0; axis < 3; axis++) xyz[at + axis] -= centre[axis];
  return domain ? boxCentre(domain) : [centre[0] + translate[0], centre[1] + translate[1], centre[2] + translate[2]];
}

export function turn(xyz: Float64Array, axis: number, degrees: number): void {
  // Quarter turns are exact, so that flat faces stay on their planes.
  const exact = (value: number): number => (degrees % 90 === 0 ? Math.round(value) : value);
  const [cosine, sine] = [exact(Math.cos((degrees * Math.PI) / 180)), exact(Math.sin((degrees * Math.PI) / 180))];
  const [i, j] = [(axis + 1) % 3, (axis + 2) % 3];
  for (let at = 0; at < xyz.length; at += 3) {
    const u = xyz[at + i],
      v = xyz[at + j];
    xyz[at + i] = cosine * u - sine * v;
    xyz[at + j] = sine * u + cosine * v;
  }
}
