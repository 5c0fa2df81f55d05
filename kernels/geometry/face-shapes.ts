import { AREA, AREA_VECTOR, FAN_AREA, TINY } from './measured-faces.js';
import { Polyhedra } from './polyhedra.js';

/** A regular tetrahedron's volume over the cube of its circumradius. */
const REGULAR_TET = 8 / (9 * Math.sqrt(3));
/** A base point whose tetrahedra all have this share of their due volume is good enough to end the search. */
const AMPLE_TET_SHARE = 0.2;
/** A fan whose area exceeds the face's by less than this share is flat to round-off. */
const FLAT = 1e-12;
/** If a parallelogram's squared lengths are within this ratio, its tetrahedra have at least that quality. */
const PLAIN_SPREAD = 200;
const PLAIN_TET_QUALITY = 1e-10;

/** A cell's depth is at least this share of the distance from its centre to the face's. */
const LEAST_DEPTH = 0.02;

/** How far from a face a cell's centre is expected to be. A thin wedge has its centre far to the side, which is no fault. */
const depthOf = (volume: number, area: number, reach: number): number =>
  Math.min(reach, Math.max(LEAST_DEPTH * reach, (4 * volume) / (area + TINY))) + TINY;

/**
 * The figures of meshQualityDict that look inside a face: its tetrahedra, its twist and its corners.
 * Results are left in fields, and the loops are long, because returning several doubles would allocate.
 *
 *     p───────q     Each edge pq makes a triangle with the face's centre f, and that makes a tetrahedron
 *      ╲  f  ╱      with each cell's centre. A solver that tracks particles also needs a base point: a corner
 *       ╲───╱       whose fan of triangles makes sound tetrahedra with both centres.
 */
export class FaceShapes extends Polyhedra {
  /** The quality that `hasPoorTet` asks for: a tetrahedron's volume over that of the regular one in the same sphere. */
  private leastTetQuality = 1e-15;
  private safeShare = 1;
  hasPoorTet = false;
  /** The least volume of a tetrahedron, over its edge's share of an upright pyramid. Unlike the quality, it is linear near 0. */
  tetShare = 0.5;
  /** The least height of a cell's centre over the face, as a share of that cell's depth. */
  pyramidShare = 0.5;
  /** The least cosine between a triangle of the fan and the line through the cells' centres. */
  twist = 0.5;
  /** The least cosine between one triangle of the fan and the next. */
  triangleTwist = 0.5;
  /** Over the concave corners: the largest sine of the turn, and the least cosine. */
  concaveSine = 0.5;
  concaveCosine = 0.5;
  shortestEdge = 0.5;
  /** The face's corners relative to its centre, each followed by the length of the edge that arrives there. */
  private corners = new Float64Array(4 * 16);
  /** Relative to the face's centre: the owner's centre, then the neighbour's. */
  private readonly apexes = new Float64Array(6);
  private sideCount = 0;
  /** For each apex: the inverse of six times the upright pyramid's volume for a unit of perimeter. */
  private ownScale = 0.5;
  private otherScale = 0.5;
  /** No tetrahedron on this face with six times its volume over this can be poor. */
  private safeVolume = 0.5;
  /** From `loadCorners`: the largest squared distance of a corner from the centre. */
  private squaredRadius = 0.5;

  /** The quality is 4 v⁴ / (3 · REGULAR_TET · |s|³) as in `isPoorTriangle`, and |s| is at most 3 times the fourth power of the longest edge. */
  askTetQuality(quality: number): void {
    this.leastTetQuality = quality;
    this.safeShare = quality > 0 ? Math.sqrt(Math.sqrt((81 * REGULAR_TET * quality) / 4)) : 0;
  }

  /** Measures the link too. `own` and `other` are the offsets of the two cells in `shapes`; `other` is negative on the boundary. */
  measureShape(face: number, shapes: Float64Array, own: number, other: number): number {
    const at = this.measureLinkOf(face, shapes, own, other);
    if (this.measurePlainFace(face, at, other >= 0)) return at;
    const { faces, apexes } = this;
    const size = this.mesh.faceSize[face];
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
    let ownHeight = 0,
      otherHeight = 0;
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
    if (size === 3 && this.isPoorTriangle(0, 4, 8)) this.hasPoorTet = true;
    return at;
  }

  /** Most faces are parallelograms between upright cells of like proportions, whose tetrahedra are all sound. False for any other. */
  private measurePlainFace(face: number, at: number, isInternal: boolean): boolean {
    if (!this.isParallelogram(face) || this.pyramidCosine < 0.3 || this.leastTetQuality > PLAIN_TET_QUALITY)
      return false;
    const { position, facePoint, faceStart } = this.mesh;
    const a = 3 * facePoint[faceStart[face]],
      b = 3 * facePoint[faceStart[face] + 1],
      d = 3 * facePoint[faceStart[face] + 3];
    let first = 0,
      second = 0;
    for (let axis = 0; axis < 3; axis++) {
      first += (position[b + axis] - position[a + axis]) * (position[b + axis] - position[a + axis]);
      second += (position[d + axis] - position[a + axis]) * (position[d + axis] - position[a + axis]);
    }
    const near = Math.min(this.reach, this.otherReach);
    const far = Math.max(this.reach, this.otherReach);
    if (Math.max(first, second, far * far) > PLAIN_SPREAD * Math.min(this.faces[at + AREA], near * near)) return false;
    this.hasPoorTet = false;
    this.tetShare = this.pyramidShare = this.pyramidCosine;
    this.twist = isInternal ? this.orthogonality : this.pyramidCosine;
    this.triangleTwist = 1;
    this.concaveSine = 0;
    this.concaveCosine = 1;
    this.shortestEdge = Math.sqrt(Math.min(first, second));
    return true;
  }

  /** Returns the perimeter, in metres. */
  private loadCorners(face: number, at: number, scale: number): number {
    const { position, facePoint, faceStart, faceSize } = this.mesh;
    const start = faceStart[face];
    const size = faceSize[face];
    if (4 * size > this.corners.length) this.corners = new Float64Array(8 * size);
    const { faces, corners } = this;
    let last = 3 * facePoint[start + size - 1];
    let perimeter = 0;
    let shortest = Infinity;
    let squaredRadius = 0;
    for (let index = 0; index < size; index++) {
      const point = 3 * facePoint[start + index];
      const x = position[point] - position[last],
        y = position[point + 1] - position[last + 1],
        z = position[point + 2] - position[last + 2];
      const length = Math.sqrt(x * x + y * y + z * z);
      const cx = (corners[4 * index] = scale * (position[point] - faces[at])),
        cy = (corners[4 * index + 1] = scale * (position[point + 1] - faces[at + 1])),
        cz = (corners[4 * index + 2] = scale * (position[point + 2] - faces[at + 2]));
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
  private measureFan(at: number, size: number): void {
    const { faces, corners, apexes } = this;
    const ox = apexes[0],
      oy = apexes[1],
      oz = apexes[2];
    const mx = apexes[3],
      my = apexes[4],
      mz = apexes[5];
    const { ownScale, otherScale, safeVolume } = this;
    const isFlat = faces[at + FAN_AREA] < (1 + FLAT) * faces[at + AREA];
    let p = 4 * (size - 1);
    const before = size > 1 ? p - 4 : p;
    let ex = corners[p] - corners[before],
      ey = corners[p + 1] - corners[before + 1],
      ez = corners[p + 2] - corners[before + 2];
    let lastX = corners[before + 1] * ez - corners[before + 2] * ey,
      lastY = corners[before + 2] * ex - corners[before] * ez,
      lastZ = corners[before] * ey - corners[before + 1] * ex;
    let lastSquared = lastX * lastX + lastY * lastY + lastZ * lastZ + TINY;
    // The two twists are kept as signed squares, which spares a root for each edge.
    let twist = Infinity,
      triangleTwist = 1,
      tetShare = Infinity;
    this.hasPoorTet = false;
    this.concaveSine = 0;
    this.concaveCosine = 1;
    for (let q = 0; q < 4 * size; p = q, q += 4) {
      const px = corners[p],
        py = corners[p + 1],
        pz = corners[p + 2];
      const ux = corners[q] - px,
        uy = corners[q + 1] - py,
        uz = corners[q + 2] - pz;
      const nx = py * uz - pz * uy,
        ny = pz * ux - px * uz,
        nz = px * uy - py * ux;
      const own = -(nx * ox + ny * oy + nz * oz);
      const other = nx * mx + ny * my + nz * mz;
      const share = own * ownScale < other * otherScale ? own * ownScale : other * otherScale;
      if (share < tetShare * corners[q + 3]) tetShare = share / corners[q + 3];
      if (!(own > safeVolume && other > safeVolume) && this.isPoorTriangle(-1, p, q)) this.hasPoorTet = true;
      if (size <= 3) continue;
      const squared = nx * nx + ny * ny + nz * nz + TINY;
      const along = (own + other) * Math.abs(own + other);
      if (along < twist * squared) twist = along / squared;
      if (!isFlat) {
        const alike = nx * lastX + ny * lastY + nz * lastZ;
        if (alike * Math.abs(alike) < triangleTwist * squared * lastSquared)
          triangleTwist = (alike * Math.abs(alike)) / (squared * lastSquared);
      }
      const tx = ey * uz - ez * uy,
        ty = ez * ux - ex * uz,
        tz = ex * uy - ey * ux;
      if (tx * faces[at + 3] + ty * faces[at + 4] + tz * faces[at + 5] <= 0) {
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
  private findBasePoint(size: number): void {
    const { corners, apexes, ownScale, otherScale, safeVolume } = this;
    const enough = Math.min(AMPLE_TET_SHARE, this.tetShare);
    const end = 4 * size;
    let best = -Infinity;
    let isFound = false;
    for (let base = 0; base < end && !(isFound && best >= enough); base += 4) {
      const x = corners[base],
        y = corners[base + 1],
        z = corners[base + 2];
      let least = Infinity;
      let isSound = !isFound;
      let p = base + 4 < end ? base + 4 : 0;
      for (let step = 2; step < size && (least > best || isSound); step++) {
        const q = p + 4 < end ? p + 4 : 0;
        const ax = corners[p] - x,
          ay = corners[p + 1] - y,
          az = corners[p + 2] - z;
        const bx = corners[q] - x,
          by = corners[q + 1] - y,
          bz = corners[q + 2] - z;
        const nx = ay * bz - az * by,
          ny = az * bx - ax * bz,
          nz = ax * by - ay * bx;
        const level = nx * x + ny * y + nz * z;
        const own = level - (nx * apexes[0] + ny * apexes[1] + nz * apexes[2]);
        const other = this.sideCount === 1 ? own : nx * apexes[3] + ny * apexes[4] + nz * apexes[5] - level;
        const share = own * ownScale < other * otherScale ? own * ownScale : other * otherScale;
        if (share < least * corners[q + 3]) least = share / corners[q + 3];
        if (isSound && !(own > safeVolume && other > safeVolume) && this.isPoorTriangle(base, p, q)) isSound = false;
        p = q;
      }
      if (least > best) best = least;
      if (isSound) isFound = true;
    }
    if (best < enough) this.tetShare = best;
    if (!isFound) this.hasPoorTet = true;
  }

  /** Judges the tetrahedra on the triangle from corner `base`, or from the centre if that is negative, to edge pq. */
  private isPoorTriangle(base: number, p: number, q: number): boolean {
    const { corners, apexes } = this;
    const x = base < 0 ? 0 : corners[base],
      y = base < 0 ? 0 : corners[base + 1],
      z = base < 0 ? 0 : corners[base + 2];
    const ax = corners[p] - x,
      ay = corners[p + 1] - y,
      az = corners[p + 2] - z;
    const bx = corners[q] - x,
      by = corners[q + 1] - y,
      bz = corners[q + 2] - z;
    const nx = ay * bz - az * by,
      ny = az * bx - ax * bz,
      nz = ax * by - ay * bx;
    const aa = ax * ax + ay * ay + az * az,
      bb = bx * bx + by * by + bz * bz;
    for (let side = 0; side < this.sideCount; side++) {
      const cx = apexes[3 * side] - x,
        cy = apexes[3 * side + 1] - y,
        cz = apexes[3 * side + 2] - z;
      // Six times the volume is v, and the circumradius is |s| / (2 v).
      const v = (2 * side - 1) * (nx * cx + ny * cy + nz * cz);
      const cc = cx * cx + cy * cy + cz * cz;
      const sx = cc * nx + aa * (by * cz - bz * cy) + bb * (cy * az - cz * ay),
        sy = cc * ny + aa * (bz * cx - bx * cz) + bb * (cz * ax - cx * az),
        sz = cc * nz + aa * (bx * cy - by * cx) + bb * (cx * ay - cy * ax);
      const squared = sx * sx + sy * sy + sz * sz;
      const quality =
        squared > 0 ? (4 * v * v * v * Math.abs(v)) / (3 * REGULAR_TET * squared * Math.sqrt(squared)) : 0;
      if (!(quality >= this.leastTetQuality)) return true;
    }
    return false;
  }
}
