// This file measures the tetrahedra, the twist and the concavity of any face.
import { enlarged, lesser, type int } from '../basic/subset.js';
import { AREA, AREA_VECTOR, FAN_AREA, TINY } from './measured-faces.js';
import { AMPLE_TET_SHARE, depthOf, QuadShapes, REGULAR_TET } from './quad-shapes.js';

/** A fan whose area exceeds the face's by less than this share is flat to round-off. */
const FLAT = 1e-12;
/**
 * A corner that turns by less than this about the face's normal counts as concave, since round-off could make it so.
 */
const MIN_TURN = 1e-9;

/**
 * Measures the figures of meshQualityDict that look inside a face: its tetrahedra, its twist and its corners.
 * Results are left in fields, since returning several would allocate.
 *
 *     p───────q     Each edge pq makes a triangle with the face's centre f, and that makes a tetrahedron
 *      ╲  f  ╱      with each cell's centre. A solver that tracks particles also needs a base point: a corner
 *       ╲───╱       whose fan of triangles makes sound tetrahedra with both centres.
 */
export class FaceShapes extends QuadShapes {
  /** It holds the face's corners relative to its centre, each followed by the length of the edge that arrives there. */
  private corners = new Float64Array(4 * 16);
  /** It holds the owner's centre and then the neighbour's, relative to the face's centre. */
  private readonly apexes = new Float64Array(6);
  private sideCount = 0;
  /** A corner that is straight or concave is the likeliest base point, so the search starts at this offset into `corners`. */
  private firstBase = 0;
  /** For each apex, this is the inverse of six times the upright pyramid's volume for a unit of perimeter. */
  private ownScale = 0.5;
  private otherScale = 0.5;
  /** No tetrahedron on this face with six times its volume over this can be poor. */
  private safeVolume = 0.5;
  /** `loadCorners` sets it to the largest squared distance of a corner from the centre. */
  private squaredRadius = 0.5;

  /**
   * Measures the face's shape, and also what `measureLink` does. `own` and `other` are the offsets of the two cells in
   * `shapes`; `other` is negative on the boundary.
   */
  measureShape(face: int, shapes: Float64Array, own: int, other: int): int {
    const at = this.measureLinkOf(face, shapes, own, other);
    if (this.measurePlainFace(face, at, other >= 0)) return at;
    const { faces, apexes } = this;
    const size = this.mesh.faceSize[face];
    if (size === 4 && this.measureConvexQuad(face, at, shapes, own, other)) return at;
    if (size === 3 && this.measureTriangle(face, at, shapes, own, other)) return at;
    // Lengths are scaled to about 1, since the quality takes their twelfth power.
    const scale = 1 / (this.reach + Math.sqrt(faces[at + FAN_AREA]) + TINY);
    this.sideCount = other < 0 ? 1 : 2;
    for (let axis = 0; axis < 3; axis++) {
      apexes[axis] = scale * (shapes[own + axis] - faces[at + axis]);
      // A boundary face has its owner's opposite for a neighbour, which repeats the verdicts on its fan.
      apexes[3 + axis] = other < 0 ? -apexes[axis] : scale * (shapes[other + axis] - faces[at + axis]);
    }
    const perArea = this.loadCorners(face, at, scale) / (2 * scale * scale * faces[at + FAN_AREA] + TINY);
    const ownDepth = depthOf(shapes[own + 3], faces[at + AREA], this.reach);
    const otherDepth = other < 0 ? ownDepth : depthOf(shapes[other + 3], faces[at + AREA], this.otherReach);
    this.ownScale = perArea / ownDepth;
    this.otherScale = perArea / otherDepth;
    let ownHeight = 0.0;
    let otherHeight = 0.0;
    for (let axis = 0; axis < 3; axis++) {
      ownHeight -= apexes[axis] * faces[at + AREA_VECTOR + axis];
      otherHeight += apexes[3 + axis] * faces[at + AREA_VECTOR + axis];
    }
    this.pyramidShare = Math.min(ownHeight / ownDepth, otherHeight / otherDepth) / (scale * faces[at + AREA] + TINY);
    const longest =
      Math.sqrt(this.squaredRadius) +
      Math.max(Math.sqrt(this.squaredRadius), scale * this.reach, scale * this.otherReach);
    this.safeVolume = this.safeShare * longest * longest * longest;
    this.measureFan(at, size);
    if (size > 3) this.findBasePoint(size);
    // A triangle is its own fan from any base point.
    if (size === 3 && !this.hasPoorTet && this.isPoorTriangle(0, 4, 8)) this.hasPoorTet = true;
    return at;
  }

  /** Loads the face's corners, and returns its perimeter in metres. */
  private loadCorners(face: int, at: int, scale: number): number {
    const { position, facePoint, faceStart, faceSize } = this.mesh;
    const start = faceStart[face];
    const size = faceSize[face];
    if (4 * size > this.corners.length) this.corners = enlarged(this.corners, 8 * size);
    const { faces, corners } = this;
    let last = 3 * facePoint[start + size - 1];
    let perimeter = 0.0;
    let shortest = Infinity;
    let squaredRadius = 0.0;
    for (let index = 0; index < size; index++) {
      const point = 3 * facePoint[start + index];
      const x = position[point] - position[last];
      const y = position[point + 1] - position[last + 1];
      const z = position[point + 2] - position[last + 2];
      const length = Math.sqrt(x * x + y * y + z * z);
      const cx = (corners[4 * index] = scale * (position[point] - faces[at]));
      const cy = (corners[4 * index + 1] = scale * (position[point + 1] - faces[at + 1]));
      const cz = (corners[4 * index + 2] = scale * (position[point + 2] - faces[at + 2]));
      if (cx * cx + cy * cy + cz * cz > squaredRadius) squaredRadius = cx * cx + cy * cy + cz * cz;
      corners[4 * index + 3] = scale * length + TINY;
      perimeter += length;
      if (length < shortest) shortest = length;
      last = point;
    }
    this.shortestEdge = shortest;
    this.squaredRadius = squaredRadius;
    return perimeter;
  }

  /** Goes round the triangles about the face's centre, and the corners between them. */
  private measureFan(at: int, size: int): void {
    const { faces, corners, apexes } = this;
    const ox = apexes[0];
    const oy = apexes[1];
    const oz = apexes[2];
    const mx = apexes[3];
    const my = apexes[4];
    const mz = apexes[5];
    const { ownScale, otherScale } = this;
    const isFlat = faces[at + FAN_AREA] < (1 + FLAT) * faces[at + AREA];
    const leastTurn = MIN_TURN * faces[at + AREA];
    let p = 4 * (size - 1);
    const before = size > 1 ? p - 4 : p;
    let ex = corners[p] - corners[before];
    let ey = corners[p + 1] - corners[before + 1];
    let ez = corners[p + 2] - corners[before + 2];
    let lastX = corners[before + 1] * ez - corners[before + 2] * ey;
    let lastY = corners[before + 2] * ex - corners[before] * ez;
    let lastZ = corners[before] * ey - corners[before + 1] * ex;
    let lastSquared = lastX * lastX + lastY * lastY + lastZ * lastZ + TINY;
    // The two twists are kept as signed squares, which spares a root for each edge.
    let twist = Infinity;
    let triangleTwist = 1.0;
    let tetShare = Infinity;
    this.hasPoorTet = false;
    this.concaveSine = 0;
    this.concaveCosine = 1;
    this.firstBase = 0;
    for (let q = 0; q < 4 * size; p = q, q += 4) {
      const px = corners[p];
      const py = corners[p + 1];
      const pz = corners[p + 2];
      const ux = corners[q] - px;
      const uy = corners[q + 1] - py;
      const uz = corners[q + 2] - pz;
      const nx = py * uz - pz * uy;
      const ny = pz * ux - px * uz;
      const nz = px * uy - py * ux;
      const own = -(nx * ox + ny * oy + nz * oz);
      const other = nx * mx + ny * my + nz * mz;
      const share = own * ownScale < other * otherScale ? own * ownScale : other * otherScale;
      if (share < tetShare * corners[q + 3]) tetShare = share / corners[q + 3];
      this.hasPoorTet = this.hasPoorTet || this.isPoor(lesser(own, other), -1, p, q);
      if (size <= 3) continue;
      const squared = nx * nx + ny * ny + nz * nz + TINY;
      const along = (own + other) * Math.abs(own + other);
      if (along < twist * squared) twist = along / squared;
      if (!isFlat) {
        const alike = nx * lastX + ny * lastY + nz * lastZ;
        if (alike * Math.abs(alike) < triangleTwist * squared * lastSquared)
          triangleTwist = (alike * Math.abs(alike)) / (squared * lastSquared);
      }
      const tx = ey * uz - ez * uy;
      const ty = ez * ux - ex * uz;
      const tz = ex * uy - ey * ux;
      if (tx * faces[at + 3] + ty * faces[at + 4] + tz * faces[at + 5] <= leastTurn * corners[p + 3] * corners[q + 3]) {
        this.firstBase = p;
        const perLengths = 1 / (corners[p + 3] * corners[q + 3]);
        this.concaveSine = Math.max(this.concaveSine, Math.sqrt(tx * tx + ty * ty + tz * tz) * perLengths);
        this.concaveCosine = Math.min(this.concaveCosine, (ex * ux + ey * uy + ez * uz) * perLengths);
      }
      ex = ux;
      ey = uy;
      ez = uz;
      lastX = nx;
      lastY = ny;
      lastZ = nz;
      lastSquared = squared;
    }
    const span = (mx - ox) * (mx - ox) + (my - oy) * (my - oy) + (mz - oz) * (mz - oz);
    this.tetShare = tetShare;
    this.twist = size > 3 ? Math.sign(twist) * Math.sqrt(Math.abs(twist) / (span + TINY)) : 1;
    this.triangleTwist = isFlat ? 1 : Math.sign(triangleTwist) * Math.sqrt(Math.abs(triangleTwist));
  }

  /** Lowers `tetShare` to that of the best base point, and sets `hasPoorTet` if no base point will do. */
  private findBasePoint(size: int): void {
    const { corners, apexes, ownScale, otherScale } = this;
    const enough = Math.min(AMPLE_TET_SHARE, this.tetShare);
    const end = 4 * size;
    let best = -Infinity;
    let isFound = false;
    for (let tried = 0; tried < end && !(isFound && best >= enough); tried += 4) {
      const base = this.firstBase + tried - (this.firstBase + tried < end ? 0 : end);
      const x = corners[base];
      const y = corners[base + 1];
      const z = corners[base + 2];
      let least = Infinity;
      let isSound = !isFound;
      let p = base + 4 < end ? base + 4 : 0;
      for (let step = 2; step < size && (least > best || isSound); step++) {
        const q = p + 4 < end ? p + 4 : 0;
        const ax = corners[p] - x;
        const ay = corners[p + 1] - y;
        const az = corners[p + 2] - z;
        const bx = corners[q] - x;
        const by = corners[q + 1] - y;
        const bz = corners[q + 2] - z;
        const nx = ay * bz - az * by;
        const ny = az * bx - ax * bz;
        const nz = ax * by - ay * bx;
        const level = nx * x + ny * y + nz * z;
        const own = level - (nx * apexes[0] + ny * apexes[1] + nz * apexes[2]);
        const other = this.sideCount === 1 ? own : nx * apexes[3] + ny * apexes[4] + nz * apexes[5] - level;
        const share = own * ownScale < other * otherScale ? own * ownScale : other * otherScale;
        if (share < least * corners[q + 3]) least = share / corners[q + 3];
        isSound = isSound && !this.isPoor(lesser(own, other), base, p, q);
        p = q;
      }
      if (least > best) best = least;
      if (isSound) isFound = true;
    }
    if (best < enough) this.tetShare = best;
    if (!isFound) this.hasPoorTet = true;
  }

  /** Does the work of `isPoorTriangle`, given six times the lesser of the two volumes. That is mostly enough. */
  private isPoor(volume: number, base: int, p: int, q: int): boolean {
    if (volume > this.safeVolume) return false;
    return (volume < 0 && this.leastTetQuality > 0) || this.isPoorTriangle(base, p, q);
  }

  /** Judges the tetrahedra on the triangle from corner `base`, or from the centre if that is negative, to edge pq. */
  private isPoorTriangle(base: int, p: int, q: int): boolean {
    const { corners, apexes } = this;
    const x = base < 0 ? 0 : corners[base];
    const y = base < 0 ? 0 : corners[base + 1];
    const z = base < 0 ? 0 : corners[base + 2];
    const ax = corners[p] - x;
    const ay = corners[p + 1] - y;
    const az = corners[p + 2] - z;
    const bx = corners[q] - x;
    const by = corners[q + 1] - y;
    const bz = corners[q + 2] - z;
    const nx = ay * bz - az * by;
    const ny = az * bx - ax * bz;
    const nz = ax * by - ay * bx;
    const aa = ax * ax + ay * ay + az * az;
    const bb = bx * bx + by * by + bz * bz;
    for (let side = 0; side < this.sideCount; side++) {
      const cx = apexes[3 * side] - x;
      const cy = apexes[3 * side + 1] - y;
      const cz = apexes[3 * side + 2] - z;
      // Six times the volume is v, and the circumradius is |s| / (2 v).
      const v = (2 * side - 1) * (nx * cx + ny * cy + nz * cz);
      const cc = cx * cx + cy * cy + cz * cz;
      const sx = cc * nx + aa * (by * cz - bz * cy) + bb * (cy * az - cz * ay);
      const sy = cc * ny + aa * (bz * cx - bx * cz) + bb * (cz * ax - cx * az);
      const sz = cc * nz + aa * (bx * cy - by * cx) + bb * (cx * ay - cy * ax);
      const squared = sx * sx + sy * sy + sz * sz;
      const quality =
        squared > 0 ? (4 * v * v * v * Math.abs(v)) / (3 * REGULAR_TET * squared * Math.sqrt(squared)) : 0;
      if (!(quality >= this.leastTetQuality)) return true;
    }
    return false;
  }
}
