// This file judges the commonest face quickly: a rectangle with both its cells' centres on its axis.
import { greater, lesser, type int } from '../../../kernels/basic/subset.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import { safeTetShare } from '../../../kernels/geometry/quad-shapes.js';
import type { QualityRules } from '../../../kernels/geometry/quality-rules.js';

/** A centre is on the axis if it is off it by less than the root of this, as a share of its distance. That is round-off. */
const ON_AXIS = 1e-22;
/** Such a face has a twist of 1, and neither skewness nor non-orthogonality. Limits nearer to those than this are not trusted to it. */
const MARGIN = 1e-3;

/** No tetrahedron of a box with an aspect ratio of `MAX_PLAIN_ASPECT` is poorer than this. */
const PLAIN_BOX_TET_QUALITY = 1e-9;

export class SquareFaces {
  /** `passes` leaves the square of the face's area here. */
  squaredArea = 0.0;
  private readonly applies: boolean;
  private readonly appliesToBoxes: boolean;
  private readonly squaredTetShare: number;

  /** `shapes` holds each cell's centre and volume. */
  constructor(
    private readonly mesh: PolyhedralMesh,
    private readonly shapes: Float64Array,
    private readonly rules: QualityRules,
  ) {
    this.applies =
      Math.max(rules.minTwist, rules.minTriangleTwist) < 1 - MARGIN &&
      Math.min(rules.maxNonOrtho, Math.abs(rules.maxInternalSkewness)) > MARGIN &&
      Math.max(rules.minArea, rules.minEdgeLength) <= 0;
    this.squaredTetShare = safeTetShare(rules.minTetQuality) ** 2;
    this.appliesToBoxes = this.applies && rules.minTetQuality <= PLAIN_BOX_TET_QUALITY;
  }

  /** Does the work of `passes` for the face between two cells with the note `PLAIN_BOX`, which is a whole side of each. */
  passesBetweenBoxes(own: int, other: int): boolean {
    const { shapes, rules } = this;
    const least = lesser(shapes[4 * own + 3], shapes[4 * other + 3]);
    const most = greater(shapes[4 * own + 3], shapes[4 * other + 3]);
    const span =
      Math.abs(shapes[4 * other] - shapes[4 * own]) +
      Math.abs(shapes[4 * other + 1] - shapes[4 * own + 1]) +
      Math.abs(shapes[4 * other + 2] - shapes[4 * own + 2]);
    this.squaredArea = ((least + most) / (2 * span)) ** 2;
    // A pyramid is a sixth of its box, and the heights over the face are as the volumes.
    return (
      this.appliesToBoxes &&
      least > 6 * rules.minVol &&
      least > rules.minFaceWeight * (least + most) &&
      least > rules.minVolRatio * most
    );
  }

  /** Returns whether an internal face is such a rectangle, and keeps every rule. A false answer proves nothing. */
  passes(face: int): boolean {
    const { position, facePoint, faceStart, faceSize, owner, neighbour } = this.mesh;
    if (faceSize[face] !== 4 || !this.applies) return false;
    const start = faceStart[face];
    const a = 3 * facePoint[start];
    const b = 3 * facePoint[start + 1];
    const c = 3 * facePoint[start + 2];
    const d = 3 * facePoint[start + 3];
    const ux = position[b] - position[a];
    const uy = position[b + 1] - position[a + 1];
    const uz = position[b + 2] - position[a + 2];
    if (
      position[c] - position[d] !== ux ||
      position[c + 1] - position[d + 1] !== uy ||
      position[c + 2] - position[d + 2] !== uz
    )
      return false;
    const vx = position[d] - position[a];
    const vy = position[d + 1] - position[a + 1];
    const vz = position[d + 2] - position[a + 2];
    const { shapes, rules } = this;
    const own = 4 * owner[face];
    const other = 4 * neighbour[face];
    const x = position[a] + 0.5 * (ux + vx);
    const y = position[a + 1] + 0.5 * (uy + vy);
    const z = position[a + 2] + 0.5 * (uz + vz);
    // The lines o and m run from the owner's centre to the face's, and from there to the neighbour's.
    const ox = x - shapes[own];
    const oy = y - shapes[own + 1];
    const oz = z - shapes[own + 2];
    const mx = shapes[other] - x;
    const my = shapes[other + 1] - y;
    const mz = shapes[other + 2] - z;
    const uu = ux * ux + uy * uy + uz * uz;
    const vv = vx * vx + vy * vy + vz * vz;
    const oo = ox * ox + oy * oy + oz * oz;
    const mm = mx * mx + my * my + mz * mz;
    const offAlongU = (ox * ux + oy * uy + oz * uz) ** 2 + (mx * ux + my * uy + mz * uz) ** 2;
    const offAlongV = (ox * vx + oy * vy + oz * vz) ** 2 + (mx * vx + my * vy + mz * vz) ** 2;
    if (!(offAlongU * vv + offAlongV * uu < ON_AXIS * lesser(oo, mm) * uu * vv) || ux * vx + uy * vy + uz * vz !== 0)
      return false;
    const nx = uy * vz - uz * vy;
    const ny = uz * vx - ux * vz;
    const nz = ux * vy - uy * vx;
    this.squaredArea = uu * vv;
    // These are three times the volumes of its pyramids, and no tetrahedron has under a quarter of a pyramid.
    const ownPyramid = nx * ox + ny * oy + nz * oz;
    const otherPyramid = nx * mx + ny * my + nz * mz;
    const least = lesser(ownPyramid, otherPyramid);
    const longest = uu + vv + greater(oo, mm);
    return (
      least > greater(0, 3 * rules.minVol) &&
      least > rules.minFaceWeight * (ownPyramid + otherPyramid) &&
      least * least > 4 * this.squaredTetShare * longest * longest * longest &&
      lesser(shapes[own + 3], shapes[other + 3]) >
        greater(0, rules.minVolRatio * greater(shapes[own + 3], shapes[other + 3]))
    );
  }
}
