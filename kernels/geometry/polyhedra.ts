// This file measures cells, and the faces between them, as checkMesh does.
import { enlarged, greater, lesser, type int } from '../basic/subset.js';
import type { Vector } from '../basic/vector.js';
import { AREA, FAN_AREA, MeasuredFaces, TINY, type FaceMesh } from './measured-faces.js';
import { copyFigures } from './quad-measures.js';

/** This is the one representation of a mesh. A negative neighbour marks a boundary face. */
export interface PolyhedralMesh extends FaceMesh {
  readonly owner: Int32Array;
  readonly neighbour: Int32Array;
  readonly cellStart: Int32Array;
  readonly cellSize: Int32Array;
  readonly cellFace: Int32Array;
}

const ROUND_OFF = 1e-11;
/** A measured face has this many figures. */
const SIDE = 8;

/**
 * This class measures centres, volumes and quality figures, defined as checkMesh defines them; other definitions pass
 * meshes that it fails. Results are left in fields, since returning several would allocate.
 */
export class Polyhedra extends MeasuredFaces<PolyhedralMesh> {
  /** `measureCell` leaves the centre's x, y and z and the volume here. */
  readonly shape = new Float64Array(4);
  aspectRatio = 0.5;
  /** It is the largest share by which the area of a face's fan exceeds the face's own, over the cell's faces. */
  warp = 0.5;
  /** It is the summed area vectors over the summed areas, in the worst direction: 0 for a closed cell. */
  openness = 0.5;
  /** It is the summed area of the cell's faces. */
  surfaceArea = 0.5;
  /** `measureLink` sets it to the cosine between the face's normal and the line joining its cells. */
  orthogonality = 0.5;
  skewness = 0.5;
  /**
   * It is the least cosine between the normal and the line from a cell's centre to the face's. It is negative if a
   * pyramid is inverted.
   */
  pyramidCosine = 0.5;
  /** It is the distance from the owner's centre to the face's. */
  reach = 0.5;
  /** It is the distance from the neighbour's centre to the face's. */
  otherReach = 0.5;
  /**
   * It is the lesser of the two cells' weights in a linear interpolation to the face. It is negative if a pyramid is
   * inverted.
   */
  weight = 0.5;
  /** It is the smaller cell's volume over the larger's. */
  volumeRatio = 0.5;
  /** It is the volume of the smaller of the face's pyramids. */
  pyramidVolume = 0.5;
  private boxDeterminant = -1.0;
  /** It holds the figures of each face of the cell being measured, with the area vector turned outward. */
  private sides = new Float64Array(SIDE * 32);

  /**
   * `flatAxes` are the directions in which a 1D, 2D or wedge mesh is one cell thick; they do not count toward aspect
   * ratio.
   */
  constructor(
    mesh: PolyhedralMesh,
    private readonly flatAxes: readonly int[] = [],
    isSigned = false,
  ) {
    super(mesh, isSigned);
  }

  measureCell(cell: int): void {
    this.measureCentre(cell);
    this.measureSpans(cell);
  }

  /** Sets `shape` and `warp`. The centre is the volume-weighted mean of pyramids whose apex is the mean of the face centres. */
  measureCentre(cell: int): void {
    const { cellFace, cellStart, cellSize, owner } = this.mesh;
    const start = cellStart[cell];
    const count = cellSize[cell];
    if (SIDE * count > this.sides.length) this.sides = enlarged(this.sides, 2 * SIDE * count);
    const { shape, sides } = this;
    if (this.measureFaces(cellFace, start, start + count))
      for (let index = 0; index < count; index++) {
        const face = cellFace[start + index];
        this.copySide(index, this.offsetOf(face), owner[face] === cell);
      }
    else
      for (let index = 0; index < count; index++) {
        const face = cellFace[start + index];
        this.copySide(index, this.measureFace(face), owner[face] === cell);
      }
    let mx = 0.0;
    let my = 0.0;
    let mz = 0.0;
    let warp = 1.0;
    let area = 0.0;
    for (let at = 0; at < SIDE * count; at += SIDE) {
      mx += sides[at];
      my += sides[at + 1];
      mz += sides[at + 2];
      area += sides[at + AREA];
      warp = greater(sides[at + FAN_AREA] / sides[at + AREA], warp);
    }
    this.warp = warp - 1;
    this.surfaceArea = area;
    this.boxDeterminant = -1;
    mx /= count;
    my /= count;
    mz /= count;
    let cx = 0.0;
    let cy = 0.0;
    let cz = 0.0;
    let volume = 0.0;
    for (let at = 0; at < SIDE * count; at += SIDE) {
      const ax = sides[at + 3];
      const ay = sides[at + 4];
      const az = sides[at + 5];
      const dx = sides[at] - mx;
      const dy = sides[at + 1] - my;
      const dz = sides[at + 2] - mz;
      const pyramid = ax * dx + ay * dy + az * dz;
      cx += pyramid * dx;
      cy += pyramid * dy;
      cz += pyramid * dz;
      volume += pyramid;
    }
    const weight = Math.abs(volume) > 1e-300 ? 0.75 / volume : 0;
    shape[0] = mx + cx * weight;
    shape[1] = my + cy * weight;
    shape[2] = mz + cz * weight;
    shape[3] = volume / 3;
  }

  // @inline
  private copySide(index: int, at: int, isOwned: boolean): void {
    copyFigures(this.sides, SIDE * index, this.faces, at, !isOwned);
  }

  /** Sets the aspect ratio and the openness of the cell last measured. */
  measureSpans(cell: int): void {
    const { sides } = this;
    const volume = this.shape[3];
    let netX = 0.0;
    let netY = 0.0;
    let netZ = 0.0;
    let spanX = 0.0;
    let spanY = 0.0;
    let spanZ = 0.0;
    for (let at = 3, end = SIDE * this.mesh.cellSize[cell]; at < end; at += SIDE) {
      netX += sides[at];
      netY += sides[at + 1];
      netZ += sides[at + 2];
      spanX += Math.abs(sides[at]);
      spanY += Math.abs(sides[at + 1]);
      spanZ += Math.abs(sides[at + 2]);
    }
    const stretch = greater(spanX, greater(spanY, spanZ)) / (lesser(spanX, lesser(spanY, spanZ)) + TINY);
    const spanSum = spanX + spanY + spanZ;
    const meanSpan = spanSum / 6;
    // The spans add up to the surface only if every face is normal to an axis, and they then give the determinant.
    if (spanSum < (1 + 1e-14) * this.surfaceArea)
      this.boxDeterminant = (spanX * spanY * spanZ) / (spanSum * spanSum * spanSum);
    // This is the same as the larger of the two, but most cells are spared the cube root.
    const side = (meanSpan / stretch) * (1 - 1e-14);
    this.aspectRatio =
      volume > 0 && side * side * side <= volume * volume
        ? stretch
        : Math.max(stretch, meanSpan / Math.cbrt(Math.max(volume, TINY) ** 2));
    if (this.flatAxes.length > 0) {
      const spans: Vector = [spanX, spanY, spanZ];
      let least = Infinity;
      let most = 0.0;
      for (let axis = 0; axis < 3; axis++) {
        if (this.flatAxes.includes(axis)) continue;
        least = Math.min(least, spans[axis]);
        most = Math.max(most, spans[axis]);
      }
      this.aspectRatio = this.flatAxes.length < 2 ? most / (least + TINY) : 1;
    }
    this.openness = Math.max(
      Math.abs(netX) / (spanX + TINY),
      Math.abs(netY) / (spanY + TINY),
      Math.abs(netZ) / (spanZ + TINY),
    );
  }

  /** It is true if `measureSpans` has found every face of the cell normal to an axis. */
  get isAlongAxes(): boolean {
    return this.boxDeterminant >= 0;
  }

  hasOnlyParallelograms(cell: int): boolean {
    const { cellStart, cellSize, cellFace } = this.mesh;
    for (let at = cellStart[cell], end = at + cellSize[cell]; at < end; at++)
      if (!this.isParallelogram(this.measureFace(cellFace[at]))) return false;
    return true;
  }

  /** Returns the determinant of Σ |A| n nᵀ / Σ |A| for the cell last measured, scaled to be 1 for a cube. */
  determinant(cell: int): number {
    return (
      27 * (this.boxDeterminant >= 0 ? this.boxDeterminant : this.normalDeterminant(this.mesh.cellSize[cell], true))
    );
  }

  /**
   * Returns the determinant of Σ n nᵀ over the unit normals of the cell last measured. It is 8 for a box, and 0 if they
   * lie in one plane.
   */
  normalSpread(cell: int): number {
    return this.normalDeterminant(this.mesh.cellSize[cell], false);
  }

  /** Returns how far the centre of the second face of the cell last measured is from the plane of its first. */
  heightOverFirstFace(): number {
    const { sides } = this;
    const height =
      (sides[0] - sides[SIDE]) * sides[3] +
      (sides[1] - sides[SIDE + 1]) * sides[4] +
      (sides[2] - sides[SIDE + 2]) * sides[5];
    return height / Math.sqrt(sides[3] * sides[3] + sides[4] * sides[4] + sides[5] * sides[5]);
  }

  private normalDeterminant(count: int, isByArea: boolean): number {
    const { sides } = this;
    let total = 0.0;
    let xx = 0.0;
    let yy = 0.0;
    let zz = 0.0;
    let xy = 0.0;
    let yz = 0.0;
    let zx = 0.0;
    for (let at = 0; at < SIDE * count; at += SIDE) {
      const x = sides[at + 3];
      const y = sides[at + 4];
      const z = sides[at + 5];
      const squared = x * x + y * y + z * z + TINY;
      const weight = 1 / (isByArea ? Math.sqrt(squared) : squared);
      total += weight * squared;
      xx += weight * x * x;
      yy += weight * y * y;
      zz += weight * z * z;
      xy += weight * x * y;
      yz += weight * y * z;
      zx += weight * z * x;
    }
    const determinant = xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * zx) + zx * (xy * yz - yy * zx);
    return isByArea ? determinant / (total * total * total) : determinant;
  }

  /**
   * Judges a face against its cells' centres, which `shapes` holds four numbers a cell. Returns its offset in `faces`.
   */
  measureLink(face: int, shapes: Float64Array): int {
    return this.measureLinkOf(face, shapes, 4 * this.mesh.owner[face], 4 * this.mesh.neighbour[face]);
  }

  /**
   * Does the work of `measureLink`, given the offsets of the two cells in `shapes`. `other` is negative on the
   * boundary.
   */
  protected measureLinkOf(face: int, shapes: Float64Array, own: int, other: int): int {
    const { position, facePoint, faceStart, faceSize } = this.mesh;
    const { faces } = this;
    const at = this.measureFace(face);
    const perArea = 1 / (faces[at + AREA] + TINY);
    const nx = faces[at + 3] * perArea;
    const ny = faces[at + 4] * perArea;
    const nz = faces[at + 5] * perArea;
    const x = faces[at];
    const y = faces[at + 1];
    const z = faces[at + 2];
    const ownX = shapes[own];
    const ownY = shapes[own + 1];
    const ownZ = shapes[own + 2];
    const px = x - ownX;
    const py = y - ownY;
    const pz = z - ownZ;
    const height = nx * px + ny * py + nz * pz;
    const reach = Math.sqrt(px * px + py * py + pz * pz);
    // A boundary face is judged against its owner's mirror image.
    let dx = 2 * height * nx;
    let dy = 2 * height * ny;
    let dz = 2 * height * nz;
    if (other >= 0) {
      dx = shapes[other] - ownX;
      dy = shapes[other + 1] - ownY;
      dz = shapes[other + 2] - ownZ;
    }
    const span = Math.sqrt(dx * dx + dy * dy + dz * dz);
    const normalSpan = nx * dx + ny * dy + nz * dz;
    const ownCosine = height / (reach + TINY);
    const otherHeight = normalSpan - height;
    const otherReach = Math.sqrt((dx - px) * (dx - px) + (dy - py) * (dy - py) + (dz - pz) * (dz - pz));
    const otherCosine = other < 0 ? 1 : otherHeight / (otherReach + TINY);
    const ownVolume = Math.abs(shapes[own + 3]);
    const otherVolume = other < 0 ? ownVolume : Math.abs(shapes[other + 3]);
    this.reach = reach;
    this.otherReach = otherReach;
    const leastHeight = lesser(Math.abs(height), Math.abs(otherHeight));
    this.weight =
      (height < 0 || otherHeight < 0 ? -leastHeight : leastHeight) / (Math.abs(height) + Math.abs(otherHeight) + TINY);
    this.volumeRatio = lesser(ownVolume, otherVolume) / (greater(ownVolume, otherVolume) + TINY);
    this.pyramidVolume = (faces[at + AREA] * lesser(height, otherHeight)) / 3;
    this.orthogonality = other < 0 ? 1 : normalSpan / (span + TINY);
    this.pyramidCosine = lesser(otherCosine, ownCosine);
    // Skewness is how far the line between the centres misses the face's centre, over the face's extent that way.
    const share = height / (normalSpan + TINY);
    const sx = px - share * dx;
    const sy = py - share * dy;
    const sz = pz - share * dz;
    const miss = Math.sqrt(sx * sx + sy * sy + sz * sz);
    let extent = 0.2 * span * miss;
    // Between equal boxes the miss is round-off, and the least extent will do.
    if (miss > ROUND_OFF * span)
      for (let index = faceStart[face], end = index + faceSize[face]; index < end; index++) {
        const point = 3 * facePoint[index];
        const along = Math.abs(
          sx * (position[point] - x) + sy * (position[point + 1] - y) + sz * (position[point + 2] - z),
        );
        extent = greater(along, extent);
      }
    this.skewness = (miss * miss) / (extent + TINY);
    return at;
  }
}

/** Returns whether two of the cell's faces have the same cell beyond them. */
export function hasDoubleFace(mesh: PolyhedralMesh, cell: int): boolean {
  const { cellFace, owner, neighbour } = mesh;
  // Each neighbour sets a bit, so the search is needed only where two bits are the same.
  let seen = 0;
  for (let start = mesh.cellStart[cell], at = start, end = start + mesh.cellSize[cell]; at < end; at++) {
    const bit = 1 << (Math.imul(owner[cellFace[at]] + neighbour[cellFace[at]], 0x9e3779b1) >>> 27);
    if (seen & bit && repeatsNeighbour(mesh, start, at)) return true;
    seen |= bit;
  }
  return false;
}

/**
 * Returns whether the face listed `at` joins the same two cells as an earlier face in the list that begins at `start`.
 */
export function repeatsNeighbour(mesh: PolyhedralMesh, start: int, at: int): boolean {
  const { cellFace, owner, neighbour } = mesh;
  if (neighbour[cellFace[at]] < 0) return false;
  const ends = owner[cellFace[at]] + neighbour[cellFace[at]];
  for (let earlier = start; earlier < at; earlier++)
    if (owner[cellFace[earlier]] + neighbour[cellFace[earlier]] === ends) return true;
  return false;
}
