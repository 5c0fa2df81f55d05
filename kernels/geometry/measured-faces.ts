// This file measures and caches the centres and areas of faces.
import type { int } from '../basic/subset.js';
import { measureQuads } from './quad-measures.js';

/** Each face is a polygon, stored as a run of `facePoint`. */
export interface FaceMesh {
  readonly position: Float64Array;
  readonly faceStart: Int32Array;
  readonly faceSize: Int32Array;
  readonly facePoint: Int32Array;
}

/** This is the offset of a measured face's centre. */
export const CENTRE = 0;
/** This is the offset of its area vector. */
export const AREA_VECTOR = 3;
/** This is the offset of that vector's length. */
export const AREA = 6;
/** This is the offset of the summed area of its fan of triangles. */
export const FAN_AREA = 7;

const CACHED_FACES = 1 << 12;
export const TINY = 1e-150;
const THIRD = 1 / 3;

/**
 * This cache holds recently measured faces, eight numbers each, with a half for each definition of the centre. A
 * thread's instances share it, since each chunk makes its own instances.
 */
const FACES = new Float64Array(16 * CACHED_FACES);
/** For each cached face, this holds its id and the instance that measured it. */
const SLOTS = new Int32Array(4 * CACHED_FACES);
/** For each cached face, this holds its kind, as far as that is known. `measureQuads` sets the first two. */
const KINDS = new Uint8Array(2 * CACHED_FACES);
const UNKNOWN = 0;
const PARALLELOGRAM = 1;
const SIMPLE = 2;
const CROSSED = 3;
/** At most this many faces are measured together. */
export const FACES_IN_BATCH = 64;
/** These are the quadrilaterals that wait for `measureQuads`. */
const QUADS = new Int32Array(2 * FACES_IN_BATCH);
const OTHERS = new Int32Array(FACES_IN_BATCH);
let instances = 0;
/** This counts the changes to the mesh that this thread has been told of. */
let changes = 0;

/**
 * This class measures faces' centres and areas, as checkMesh defines them. Results are left in an array, since returning
 * several would allocate.
 */
export class MeasuredFaces<Mesh extends FaceMesh = FaceMesh> {
  readonly faces: Float64Array = FACES;
  private readonly id: int = (instances = (instances + 1) | 0);
  private readonly firstSlot: int;

  /** `isSigned` chooses the face centre of the OpenFOAM Foundation's releases, in place of that of openfoam.com's. */
  constructor(
    protected readonly mesh: Mesh,
    isSigned = false,
  ) {
    this.firstSlot = isSigned ? CACHED_FACES : 0;
    this.forgetCells();
  }

  /** Drops the face from the cache, for every instance. */
  forget(face: int): void {
    this.forgetCells();
    SLOTS[2 * (face & (CACHED_FACES - 1))] = -1;
    SLOTS[2 * (CACHED_FACES + (face & (CACHED_FACES - 1)))] = -1;
  }

  /** Drops all that has been kept of cells, for every instance. */
  forgetCells(): void {
    changes = (changes + 1) | 0;
  }

  /** Whatever was worked out from the faces holds for as long as this stays the same. */
  protected get revision(): int {
    return changes;
  }

  /** Returns the face's offset in `faces`, good until this thread measures another face. */
  // @inline
  measureFace(face: int): int {
    const slot = this.firstSlot + (face & (CACHED_FACES - 1));
    if (SLOTS[2 * slot] !== face || SLOTS[2 * slot + 1] !== this.id) this.measureInto(face, slot);
    return 8 * slot;
  }

  /**
   * Measures those of the faces in `list[begin..end)` that are not in the cache, which is quicker than one at a time. It
   * returns false if they are too many, or some share a slot, and `measureFace` must then be asked for each.
   */
  measureFaces(list: Int32Array, begin: int, end: int): boolean {
    if (end - begin > FACES_IN_BATCH) return false;
    const { position, facePoint, faceStart, faceSize } = this.mesh;
    const { id, firstSlot } = this;
    let quads = 0;
    let others = 0;
    // Which faces are in the cache cannot be predicted, so this loop has no branch.
    for (let at = begin; at < end; at++) {
      const face = list[at];
      const slot = firstSlot + (face & (CACHED_FACES - 1));
      const isNew = ((SLOTS[2 * slot] ^ face) | (SLOTS[2 * slot + 1] ^ id)) !== 0 ? 1 : 0;
      const isQuad = faceSize[face] === 4 ? 1 : 0;
      SLOTS[2 * slot] = face;
      SLOTS[2 * slot + 1] = id;
      QUADS[2 * quads] = faceStart[face];
      QUADS[2 * quads + 1] = slot;
      OTHERS[others] = face;
      quads += isNew & isQuad;
      others += isNew & ~isQuad;
    }
    let shared = 0;
    for (let at = begin; at < end; at++) shared |= SLOTS[2 * (firstSlot + (list[at] & (CACHED_FACES - 1)))] ^ list[at];
    if (shared !== 0) {
      for (let at = begin; at < end; at++) this.forget(list[at]);
      return false;
    }
    measureQuads(position, facePoint, QUADS, quads, firstSlot > 0, FACES, KINDS);
    for (let at = 0; at < others; at++) this.measureInto(OTHERS[at], firstSlot + (OTHERS[at] & (CACHED_FACES - 1)));
    return true;
  }

  /** Returns the offset of a face that `measureFaces` has just measured. */
  protected offsetOf(face: int): int {
    return 8 * (this.firstSlot + (face & (CACHED_FACES - 1)));
  }

  private measureInto(face: int, slot: int): void {
    const { position, facePoint, faceStart, faceSize } = this.mesh;
    SLOTS[2 * slot] = face;
    SLOTS[2 * slot + 1] = this.id;
    KINDS[slot] = UNKNOWN;
    if (faceSize[face] === 4) {
      QUADS[0] = faceStart[face];
      QUADS[1] = slot;
      measureQuads(position, facePoint, QUADS, 1, this.firstSlot > 0, FACES, KINDS);
    } else if (faceSize[face] === 3) this.computeTriangle(face, 8 * slot);
    else this.computeFace(face, 8 * slot);
  }

  /** Returns whether the face that is measured `at` is a parallelogram. */
  protected isParallelogram(at: int): boolean {
    return KINDS[at >> 3] === PARALLELOGRAM;
  }

  private computeTriangle(face: int, at: int): void {
    const { position, facePoint, faceStart } = this.mesh;
    const { faces } = this;
    const a = 3 * facePoint[faceStart[face]];
    const b = 3 * facePoint[faceStart[face] + 1];
    const c = 3 * facePoint[faceStart[face] + 2];
    const ux = position[b] - position[a];
    const uy = position[b + 1] - position[a + 1];
    const uz = position[b + 2] - position[a + 2];
    const vx = position[c] - position[a];
    const vy = position[c + 1] - position[a + 1];
    const vz = position[c + 2] - position[a + 2];
    faces[at] = position[a] + (ux + vx) * THIRD;
    faces[at + 1] = position[a + 1] + (uy + vy) * THIRD;
    faces[at + 2] = position[a + 2] + (uz + vz) * THIRD;
    const x = (faces[at + 3] = (uy * vz - uz * vy) / 2);
    const y = (faces[at + 4] = (uz * vx - ux * vz) / 2);
    const z = (faces[at + 5] = (ux * vy - uy * vx) / 2);
    faces[at + AREA] = faces[at + FAN_AREA] = Math.sqrt(x * x + y * y + z * z);
  }

  /** The centre is the area-weighted mean of a fan of triangles about the mean point. */
  private computeFace(face: int, at: int): void {
    const { position, facePoint, faceStart, faceSize } = this.mesh;
    const start = faceStart[face];
    const end = start + faceSize[face];
    let mx = 0.0;
    let my = 0.0;
    let mz = 0.0;
    for (let index = start; index < end; index++) {
      const point = 3 * facePoint[index];
      mx += position[point];
      my += position[point + 1];
      mz += position[point + 2];
    }
    mx /= end - start;
    my /= end - start;
    mz /= end - start;
    const last = 3 * facePoint[end - 1];
    let px = position[last] - mx;
    let py = position[last + 1] - my;
    let pz = position[last + 2] - mz;
    let ax = 0.0;
    let ay = 0.0;
    let az = 0.0;
    let cx = 0.0;
    let cy = 0.0;
    let cz = 0.0;
    let fan = 0.0;
    for (let index = start; index < end; index++) {
      const point = 3 * facePoint[index];
      const qx = position[point] - mx;
      const qy = position[point + 1] - my;
      const qz = position[point + 2] - mz;
      const nx = py * qz - pz * qy;
      const ny = pz * qx - px * qz;
      const nz = px * qy - py * qx;
      const area = Math.sqrt(nx * nx + ny * ny + nz * nz);
      ax += nx;
      ay += ny;
      az += nz;
      cx += area * (px + qx);
      cy += area * (py + qy);
      cz += area * (pz + qz);
      fan += area;
      px = qx;
      py = qy;
      pz = qz;
    }
    const { faces } = this;
    const weight = 1 / (3 * fan + TINY);
    faces[at] = mx + cx * weight;
    faces[at + 1] = my + cy * weight;
    faces[at + 2] = mz + cz * weight;
    faces[at + 3] = ax / 2;
    faces[at + 4] = ay / 2;
    faces[at + 5] = az / 2;
    faces[at + AREA] = Math.sqrt(ax * ax + ay * ay + az * az) / 2;
    faces[at + FAN_AREA] = fan / 2;
    if (this.firstSlot > 0) this.centreBySignedAreas(face, at, mx, my, mz);
  }

  /** The OpenFOAM Foundation weights each triangle by its area as seen along the face's normal, with its sign. */
  private centreBySignedAreas(face: int, at: int, mx: number, my: number, mz: number): void {
    const { position, facePoint, faceStart, faceSize } = this.mesh;
    const { faces } = this;
    const start = faceStart[face];
    const end = start + faceSize[face];
    let cx = 0.0;
    let cy = 0.0;
    let cz = 0.0;
    for (let index = start, p = 3 * facePoint[end - 1]; index < end; p = 3 * facePoint[index++]) {
      const q = 3 * facePoint[index];
      const px = position[p] - mx;
      const py = position[p + 1] - my;
      const pz = position[p + 2] - mz;
      const qx = position[q] - mx;
      const qy = position[q + 1] - my;
      const qz = position[q + 2] - mz;
      const area =
        faces[at + 3] * (py * qz - pz * qy) + faces[at + 4] * (pz * qx - px * qz) + faces[at + 5] * (px * qy - py * qx);
      cx += area * (px + qx);
      cy += area * (py + qy);
      cz += area * (pz + qz);
    }
    const weight = 1 / (6 * faces[at + AREA] * faces[at + AREA] + TINY);
    faces[at] = mx + cx * weight;
    faces[at + 1] = my + cy * weight;
    faces[at + 2] = mz + cz * weight;
  }

  /** Returns whether two of a face's edges cross, seen along its normal. */
  crossesItself(face: int): boolean {
    const at = this.measureFace(face);
    if (KINDS[at >> 3] === UNKNOWN)
      KINDS[at >> 3] = !this.isSimpleQuad(face, at) && this.hasCrossedEdges(face, at) ? CROSSED : SIMPLE;
    return KINDS[at >> 3] === CROSSED;
  }

  private hasCrossedEdges(face: int, at: int): boolean {
    const size = this.mesh.faceSize[face];
    for (let i = 0; i < size - 2; i++) {
      for (let j = i + 2; j < (i === 0 ? size - 1 : size); j++) {
        if (this.straddles(face, at, j, i) && this.straddles(face, at, i, j)) return true;
      }
    }
    return false;
  }

  /** Proves quickly that no edges cross, for a quadrilateral whose first diagonal lies within it. */
  private isSimpleQuad(face: int, at: int): boolean {
    const { position, facePoint, faceStart, faceSize } = this.mesh;
    if (faceSize[face] !== 4) return false;
    const { faces } = this;
    const start = faceStart[face];
    const a = 3 * facePoint[start];
    const b = 3 * facePoint[start + 1];
    const c = 3 * facePoint[start + 2];
    const ux = position[b] - position[a];
    const uy = position[b + 1] - position[a + 1];
    const uz = position[b + 2] - position[a + 2];
    const vx = position[c] - position[a];
    const vy = position[c + 1] - position[a + 1];
    const vz = position[c + 2] - position[a + 2];
    // The triangle abc takes some but not all of the area, so acd has the rest: neither is turned over.
    const part =
      faces[at + 3] * (uy * vz - uz * vy) + faces[at + 4] * (uz * vx - ux * vz) + faces[at + 5] * (ux * vy - uy * vx);
    return part > 0 && part < 2 * faces[at + AREA] * faces[at + AREA];
  }

  /** Returns whether an edge of a face that is measured `at` has its ends on the two sides of another edge's line. */
  private straddles(face: int, at: int, edge: int, line: int): boolean {
    const { position, facePoint, faceStart, faceSize } = this.mesh;
    const { faces } = this;
    const start = faceStart[face];
    const last = faceSize[face] - 1;
    const a = 3 * facePoint[start + line];
    const b = 3 * facePoint[line === last ? start : start + line + 1];
    const c = 3 * facePoint[start + edge];
    const d = 3 * facePoint[edge === last ? start : start + edge + 1];
    const ux = position[b] - position[a];
    const uy = position[b + 1] - position[a + 1];
    const uz = position[b + 2] - position[a + 2];
    const x = faces[at + 4] * uz - faces[at + 5] * uy;
    const y = faces[at + 5] * ux - faces[at + 3] * uz;
    const z = faces[at + 3] * uy - faces[at + 4] * ux;
    const first =
      x * (position[c] - position[a]) +
      y * (position[c + 1] - position[a + 1]) +
      z * (position[c + 2] - position[a + 2]);
    const second =
      x * (position[d] - position[a]) +
      y * (position[d + 1] - position[a + 1]) +
      z * (position[d + 2] - position[a + 2]);
    const slack = 1e-9 * faces[at + FAN_AREA] * faces[at + FAN_AREA];
    return (first > slack && second < -slack) || (first < -slack && second > slack);
  }
}
