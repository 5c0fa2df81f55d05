// This file proves quickly, with no root and no division, that a face is well inside every limit. Most faces are.
import { greater, lesser, type int } from '../basic/subset.js';
import type { PolyhedralMesh } from './polyhedra.js';
import { safeTetShare } from './quad-shapes.js';
import type { QualityRules } from './quality-rules.js';

/** The corners' triangles of a sound quadrilateral differ from half its area by at most this share. */
const MAX_TAPER = 0.6;
/** This bounds the squared tilts of its fan's triangles, which keeps its flatness over 0.97. */
const MAX_TILT = 0.06;
/** Each of its tetrahedra differs by at most this share from what it would be on a parallelogram. */
const MAX_TET_SPREAD = 0.65;
/** The height of a cell's centre over it is at least this share of the cell's depth, as `depthOf` gives that. */
const MIN_UPRIGHT = 0.45;
const MIN_COSINE = 0.05;
/** With these bounds, and a non-orthogonality of up to 60°, its twist is over this. */
const SURE_TWIST = 0.1;

/** A sound face has at least this cosine of non-orthogonality, and at most this skewness. */
export interface SoundLimits {
  readonly cosine: number;
  readonly skewness: number;
  /** It has this multiple of each rule that is a ratio or a volume. */
  readonly multiple: number;
}

/**
 * This class tests triangles and quadrilaterals. The corners of a quadrilateral are its mean point plus
 * ±s/2 ± t/2 ± w/4, so its area vector is n = s × t. Four times the area vectors of its fan are n ± p and n ± q, and
 * twice those at its corners are n ± p ± q, where p = w × t / 2 and q = s × w / 2. A false answer proves nothing.
 */
export class SoundFaces {
  /** Other rules need figures that it does not bound. */
  private readonly applies: boolean;
  private readonly squaredCosine: number;
  private readonly skewness: number;
  private readonly weight: number;
  private readonly volumeRatio: number;
  private readonly pyramid: number;
  private readonly squaredTetShare: number;

  constructor(
    private readonly mesh: PolyhedralMesh,
    rules: QualityRules,
    { cosine, skewness, multiple }: SoundLimits,
  ) {
    this.applies =
      rules.minTwist <= SURE_TWIST && rules.minTriangleTwist <= -1 && rules.minArea <= 0 && rules.minEdgeLength <= 0;
    this.squaredCosine = greater(0.5, cosine) ** 2;
    this.skewness = skewness;
    this.weight = multiple * rules.minFaceWeight;
    this.volumeRatio = multiple * rules.minVolRatio;
    this.pyramid = 3 * multiple * rules.minVol;
    this.squaredTetShare = safeTetShare(multiple * rules.minTetQuality) ** 2;
  }

  /** `shapes` holds each cell's centre and volume. */
  isSound(face: int, shapes: Float64Array): boolean {
    const { position, facePoint, faceStart, faceSize, owner, neighbour } = this.mesh;
    const size = faceSize[face];
    if (size > 4 || size < 3 || !this.applies) return false;
    const start = faceStart[face];
    const a = 3 * facePoint[start];
    const b = 3 * facePoint[start + 1];
    const c = 3 * facePoint[start + 2];
    const ax = position[a];
    const ay = position[a + 1];
    const az = position[a + 2];
    let sx = position[b] - ax;
    let sy = position[b + 1] - ay;
    let sz = position[b + 2] - az;
    let tx = position[c] - ax;
    let ty = position[c + 1] - ay;
    let tz = position[c + 2] - az;
    let wx = 0.0;
    let wy = 0.0;
    let wz = 0.0;
    let x = 0.0;
    let y = 0.0;
    let z = 0.0;
    if (size === 4) {
      const d = 3 * facePoint[start + 3];
      const vx = position[d] - ax;
      const vy = position[d + 1] - ay;
      const vz = position[d + 2] - az;
      x = ax + 0.25 * (sx + tx + vx);
      y = ay + 0.25 * (sy + ty + vy);
      z = az + 0.25 * (sz + tz + vz);
      wx = tx - sx - vx;
      wy = ty - sy - vy;
      wz = tz - sz - vz;
      sx += 0.5 * wx;
      sy += 0.5 * wy;
      sz += 0.5 * wz;
      tx = vx + 0.5 * wx;
      ty = vy + 0.5 * wy;
      tz = vz + 0.5 * wz;
    } else {
      // A triangle is tested as the parallelogram with its centre and its area.
      x = ax + (1 / 3) * (sx + tx);
      y = ay + (1 / 3) * (sy + ty);
      z = az + (1 / 3) * (sz + tz);
      tx = 0.5 * (tx - 0.5 * sx);
      ty = 0.5 * (ty - 0.5 * sy);
      tz = 0.5 * (tz - 0.5 * sz);
    }
    const nx = sy * tz - sz * ty;
    const ny = sz * tx - sx * tz;
    const nz = sx * ty - sy * tx;
    const nn = nx * nx + ny * ny + nz * nz;
    // The lines o and m run from the owner's centre to the face, and from there to the neighbour's.
    const own = 4 * owner[face];
    const other = 4 * neighbour[face];
    const ox = x - shapes[own];
    const oy = y - shapes[own + 1];
    const oz = z - shapes[own + 2];
    const ownVolume = shapes[own + 3];
    const ownHeight = nx * ox + ny * oy + nz * oz;
    // A boundary face has its owner's mirror image beyond it.
    const mirror = other < 0 ? (2 * ownHeight) / nn : 0.0;
    const mx = other < 0 ? mirror * nx - ox : shapes[other] - x;
    const my = other < 0 ? mirror * ny - oy : shapes[other + 1] - y;
    const mz = other < 0 ? mirror * nz - oz : shapes[other + 2] - z;
    const otherVolume = other < 0 ? ownVolume : shapes[other + 3];
    const otherHeight = nx * mx + ny * my + nz * mz;
    const span = ownHeight + otherHeight;
    const least = lesser(ownHeight, otherHeight);
    const oo = ox * ox + oy * oy + oz * oz;
    const mm = mx * mx + my * my + mz * mz;
    const dd = (ox + mx) ** 2 + (oy + my) ** 2 + (oz + mz) ** 2;
    if (!(
      least > 0 &&
      least > this.pyramid &&
      least > this.weight * span &&
      span * span > this.squaredCosine * nn * dd
    ))
      return false;
    if (!(lesser(ownVolume, otherVolume) > this.volumeRatio * greater(ownVolume, otherVolume))) return false;
    if (!isUpright(ownHeight, nn * oo, ownVolume) || !isUpright(otherHeight, nn * mm, otherVolume)) return false;

    // The line between the centres misses the mean point by e / span.
    const ex = otherHeight * ox - ownHeight * mx;
    const ey = otherHeight * oy - ownHeight * my;
    const ez = otherHeight * oz - ownHeight * mz;
    const ee = ex * ex + ey * ey + ez * ez;
    const extent = Math.abs(ex * sx + ey * sy + ez * sz) + Math.abs(ex * tx + ey * ty + ez * tz);
    if (!(ee <= greater(0.3 * this.skewness * span * extent, 1e-4 * span * span * dd))) return false;

    // No edge of a tetrahedron is longer than twice the root of this, and six times its volume is over `least` / 16.
    const longest = greater(sx * sx + sy * sy + sz * sz + tx * tx + ty * ty + tz * tz, greater(oo, mm));
    if (!(least * least > 16384 * this.squaredTetShare * longest * longest * longest && nn > 1e-10 * longest * longest))
      return false;
    if (wx === 0 && wy === 0 && wz === 0) return true;

    const px = wy * tz - wz * ty;
    const py = wz * tx - wx * tz;
    const pz = wx * ty - wy * tx;
    const qx = sy * wz - sz * wy;
    const qy = sz * wx - sx * wz;
    const qz = sx * wy - sy * wx;
    // These are twice the p and q above.
    const pn = px * nx + py * ny + pz * nz;
    const qn = qx * nx + qy * ny + qz * nz;
    const tilt = (px * px + py * py + pz * pz + qx * qx + qy * qy + qz * qz) * nn - pn * pn - qn * qn;
    const warp = 0.5 * Math.abs(nx * wx + ny * wy + nz * wz);
    const ownSpread = Math.abs(px * ox + py * oy + pz * oz) + Math.abs(qx * ox + qy * oy + qz * oz) + warp;
    const otherSpread =
      other < 0 ? 0.0 : Math.abs(px * mx + py * my + pz * mz) + Math.abs(qx * mx + qy * my + qz * mz) + warp;
    return (
      Math.abs(pn) + Math.abs(qn) < 2 * MAX_TAPER * nn &&
      tilt < 4 * MAX_TILT * nn * nn &&
      ownSpread < 2 * MAX_TET_SPREAD * ownHeight &&
      otherSpread < 2 * MAX_TET_SPREAD * otherHeight
    );
  }
}

/** The height and the squared reach of a cell's centre are given times the face's area and its square. */
const isUpright = (height: number, squaredReach: number, volume: number): boolean =>
  height * height > (height > 4 * MIN_UPRIGHT * volume ? MIN_COSINE ** 2 : MIN_UPRIGHT ** 2) * squaredReach;
