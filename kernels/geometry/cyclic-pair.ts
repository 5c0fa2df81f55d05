// This file maps positions between the two patches of a cyclic pair.
import { add, cross, dot, length, scale, subtract, unit, vectorAt, type Vector } from '../basic/vector.js';
import { AREA_VECTOR, MeasuredFaces, type FaceMesh } from './measured-faces.js';

/** This is the transform as a boundary file gives it. With `unknown`, the faces' normals decide. */
export type CyclicTransform =
  | { readonly type: 'unknown' }
  | { readonly type: 'translational'; readonly separation: Vector }
  | { readonly type: 'rotational'; readonly axis: Vector; readonly centre: Vector };

/** The faces of a cyclic patch are coupled, in order, to those from `neighbourStart`. */
export interface Cyclic {
  readonly startFace: number;
  readonly faces: number;
  readonly neighbourStart: number;
  readonly matchTolerance: number;
  readonly transform: CyclicTransform;
}

type Motion = (point: Vector) => Vector;

/** Rotates by Rodrigues' formula. The axis is a unit vector through the origin. */
function rotate(point: Vector, axis: Vector, angle: number): Vector {
  const along = scale(axis, dot(axis, point));
  return add(along, add(scale(subtract(point, along), Math.cos(angle)), scale(cross(axis, point), Math.sin(angle))));
}

/** This class carries positions from the neighbour of a cyclic patch to the patch itself. */
export class CyclicPair {
  private readonly geometry: MeasuredFaces;
  private readonly wholeMotion?: Motion;

  constructor(
    mesh: FaceMesh,
    readonly cyclic: Cyclic,
  ) {
    this.geometry = new MeasuredFaces(mesh);
    const { transform } = cyclic;
    if (transform.type === 'translational') this.wholeMotion = (point) => subtract(point, transform.separation);
    if (transform.type === 'rotational') this.wholeMotion = this.rotationAbout(unit(transform.axis), transform.centre);
  }

  partnerOf(face: number): number {
    return face - this.cyclic.startFace + this.cyclic.neighbourStart;
  }

  /** Returns where a point near the face's partner lies, as the face sees it. */
  carry(face: number, point: Vector): Vector {
    if (this.wholeMotion) return this.wholeMotion(point);
    const partner = this.partnerOf(face);
    const to = unit(this.areaOf(face));
    const from = unit(scale(this.areaOf(partner), -1));
    if (Math.abs(dot(from, to)) > 1 - this.cyclic.matchTolerance)
      return add(point, subtract(this.centreOf(face), this.centreOf(partner)));
    const axis = cross(from, to);
    return rotate(point, unit(axis), Math.atan2(length(axis), dot(from, to)));
  }

  centreOf(face: number): Vector {
    return vectorAt(this.geometry.faces.subarray(this.geometry.measureFace(face)), 0);
  }

  areaOf(face: number): Vector {
    return vectorAt(this.geometry.faces.subarray(this.geometry.measureFace(face) + AREA_VECTOR), 0);
  }

  /** The angle is taken at the face furthest from the axis, where rounding matters least. */
  private rotationAbout(axis: Vector, centre: Vector): Motion {
    const { startFace, faces } = this.cyclic;
    const radiusOf = (face: number): Vector => cross(axis, subtract(this.centreOf(face), centre));
    let furthest = startFace;
    for (let face = startFace; face < startFace + faces; face++)
      if (length(radiusOf(face)) > length(radiusOf(furthest))) furthest = face;
    const to = radiusOf(furthest);
    const from = radiusOf(this.partnerOf(furthest));
    const angle = Math.atan2(dot(axis, cross(from, to)), dot(from, to));
    return (point) => add(centre, rotate(subtract(point, centre), axis, angle));
  }
}
