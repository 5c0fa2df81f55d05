/** The one mesh representation. A negative neighbour marks a boundary face. */
export interface PolyhedralMesh {
  readonly position: Float64Array;
  readonly faceStart: Int32Array;
  readonly faceSize: Int32Array;
  readonly facePoint: Int32Array;
  readonly owner: Int32Array;
  readonly neighbour: Int32Array;
  readonly cellStart: Int32Array;
  readonly cellSize: Int32Array;
  readonly cellFace: Int32Array;
}

/** Offsets into a measured face: centre, area vector, its length, and the summed area of its fan of triangles. */
export const CENTRE = 0;
export const AREA_VECTOR = 3;
export const AREA = 6;
export const FAN_AREA = 7;

const CACHED_FACES = 1 << 12;
const TINY = 1e-150;
const ROUND_OFF = 1e-11;

/**
 * Centres, volumes and quality figures, defined as checkMesh defines them; other definitions pass meshes that it fails.
 * Results are left in fields, and the loops are long, because returning several doubles would allocate.
 */
export class Polyhedra {
  /** Recently measured faces, eight numbers each. */
  readonly faces = new Float64Array(8 * CACHED_FACES);
  private readonly cachedFace = new Int32Array(CACHED_FACES).fill(-1);
  /** From `measureCell`: centre x, y, z and volume. */
  readonly shape = new Float64Array(4);
  aspectRatio = 0.5;
  /** The summed area vectors over the summed areas, in the worst direction: 0 for a closed cell. */
  openness = 0.5;
  /** From `measureLink`: the cosine between the face's normal and the line joining its cells. */
  orthogonality = 0.5;
  skewness = 0.5;
  /** The least cosine between the normal and the line from a cell's centre to the face's. Negative if a pyramid is inverted. */
  pyramidCosine = 0.5;
  /** From the owner's centre to the face's. */
  reach = 0.5;

  /** `flatAxis` is the direction in which a 2D mesh is one cell thick; it does not count toward aspect ratio. */
  constructor(
    private readonly mesh: PolyhedralMesh,
    private readonly flatAxis = -1,
  ) {}

  forget(face: number): void {
    this.cachedFace[face & (CACHED_FACES - 1)] = -1;
  }

  forgetAll(): void {
    this.cachedFace.fill(-1);
  }

  /** Returns the face's offset in `faces`, good until another face is measured. */
  measureFace(face: number): number {
    const slot = face & (CACHED_FACES - 1);
    if (this.cachedFace[slot] !== face) {
      this.cachedFace[slot] = face;
      if (!this.computeParallelogram(face, 8 * slot)) this.computeFace(face, 8 * slot);
    }
    return 8 * slot;
  }

  /** Most faces are parallelograms, for which `computeFace` comes to this. False for any other. */
  private computeParallelogram(face: number, at: number): boolean {
    const { position, facePoint, faceStart, faceSize } = this.mesh;
    if (faceSize[face] !== 4) return false;
    const start = faceStart[face];
    const a = 3 * facePoint[start],
      b = 3 * facePoint[start + 1],
      c = 3 * facePoint[start + 2],
      d = 3 * facePoint[start + 3];
    const ux = position[b] - position[a],
      uy = position[b + 1] - position[a + 1],
      uz = position[b + 2] - position[a + 2];
    if (
      ux !== position[c] - position[d] ||
      uy !== position[c + 1] - position[d + 1] ||
      uz !== position[c + 2] - position[d + 2]
    )
      return false;
    const vx = position[d] - position[a],
      vy = position[d + 1] - position[a + 1],
      vz = position[d + 2] - position[a + 2];
    const { faces } = this;
    faces[at] = position[a] + (ux + vx) / 2;
    faces[at + 1] = position[a + 1] + (uy + vy) / 2;
    faces[at + 2] = position[a + 2] + (uz + vz) / 2;
    const x = (faces[at + 3] = uy * vz - uz * vy),
      y = (faces[at + 4] = uz * vx - ux * vz),
      z = (faces[at + 5] = ux * vy - uy * vx);
    faces[at + AREA] = faces[at + FAN_AREA] = Math.sqrt(x * x + y * y + z * z);
    return true;
  }

  /** The centre is the area-weighted mean of a fan of triangles about the mean point. */
  private computeFace(face: number, at: number): void {
    const { position, facePoint, faceStart, faceSize } = this.mesh;
    const start = faceStart[face];
    const end = start + faceSize[face];
    let mx = 0,
      my = 0,
      mz = 0;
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
    let px = position[last] - mx,
      py = position[last + 1] - my,
      pz = position[last + 2] - mz;
    let ax = 0,
      ay = 0,
      az = 0,
      cx = 0,
      cy = 0,
      cz = 0,
      fan = 0;
    for (let index = start; index < end; index++) {
      const point = 3 * facePoint[index];
      const qx = position[point] - mx,
        qy = position[point + 1] - my,
        qz = position[point + 2] - mz;
      const nx = py * qz - pz * qy,
        ny = pz * qx - px * qz,
        nz = px * qy - py * qx;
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
  }

  /** Whether two of a face's edges cross, seen along its normal. */
  crossesItself(face: number): boolean {
    const [at, size] = [this.measureFace(face), this.mesh.faceSize[face]];
    for (let i = 0; i < size - 2; i++) {
      for (let j = i + 2; j < (i === 0 ? size - 1 : size); j++) {
        if (this.straddles(face, at, j, i) && this.straddles(face, at, i, j)) return true;
      }
    }
    return false;
  }

  /** Whether an edge of a face that is measured `at` has its ends on the two sides of another edge's line. */
  private straddles(face: number, at: number, edge: number, line: number): boolean {
    const { position, facePoint, faceStart, faceSize } = this.mesh;
    const { faces } = this;
    const start = faceStart[face],
      last = faceSize[face] - 1;
    const a = 3 * facePoint[start + line],
      b = 3 * facePoint[line === last ? start : start + line + 1],
      c = 3 * facePoint[start + edge],
      d = 3 * facePoint[edge === last ? start : start + edge + 1];
    const ux = position[b] - position[a],
      uy = position[b + 1] - position[a + 1],
      uz = position[b + 2] - position[a + 2];
    const x = faces[at + 4] * uz - faces[at + 5] * uy,
      y = faces[at + 5] * ux - faces[at + 3] * uz,
      z = faces[at + 3] * uy - faces[at + 4] * ux;
    const first =
        x * (position[c] - position[a]) +
        y * (position[c + 1] - position[a + 1]) +
        z * (position[c + 2] - position[a + 2]),
      second =
        x * (position[d] - position[a]) +
        y * (position[d + 1] - position[a + 1]) +
        z * (position[d + 2] - position[a + 2]);
    const slack = 1e-9 * faces[at + FAN_AREA] * faces[at + FAN_AREA];
    return (first > slack && second < -slack) || (first < -slack && second > slack);
  }

  /** The centre is the volume-weighted mean of pyramids whose apex is the mean of the face centres. */
  measureCell(cell: number): void {
    const { cellFace, cellStart, cellSize, owner } = this.mesh;
    const { faces, shape } = this;
    const start = cellStart[cell];
    const end = start + cellSize[cell];
    let mx = 0,
      my = 0,
      mz = 0;
    for (let index = start; index < end; index++) {
      const at = this.measureFace(cellFace[index]);
      mx += faces[at];
      my += faces[at + 1];
      mz += faces[at + 2];
    }
    mx /= end - start;
    my /= end - start;
    mz /= end - start;
    let cx = 0,
      cy = 0,
      cz = 0,
      volume = 0,
      netX = 0,
      netY = 0,
      netZ = 0,
      spanX = 0,
      spanY = 0,
      spanZ = 0;
    for (let index = start; index < end; index++) {
      const at = this.measureFace(cellFace[index]);
      const sign = owner[cellFace[index]] === cell ? 1 : -1;
      const ax = sign * faces[at + 3],
        ay = sign * faces[at + 4],
        az = sign * faces[at + 5];
      const dx = faces[at] - mx,
        dy = faces[at + 1] - my,
        dz = faces[at + 2] - mz;
      const pyramid = (ax * dx + ay * dy + az * dz) / 3;
      cx += pyramid * dx;
      cy += pyramid * dy;
      cz += pyramid * dz;
      volume += pyramid;
      netX += ax;
      netY += ay;
      netZ += az;
      spanX += Math.abs(ax);
      spanY += Math.abs(ay);
      spanZ += Math.abs(az);
    }
    const weight = Math.abs(volume) > 1e-300 ? 0.75 / volume : 0;
    shape[0] = mx + cx * weight;
    shape[1] = my + cy * weight;
    shape[2] = mz + cz * weight;
    shape[3] = volume;
    const stretch = Math.max(spanX, spanY, spanZ) / (Math.min(spanX, spanY, spanZ) + TINY);
    const meanSpan = (spanX + spanY + spanZ) / 6;
    // The same as the larger of the two, but most cells are spared the cube root.
    const side = (meanSpan / stretch) * (1 - 1e-14);
    this.aspectRatio =
      volume > 0 && side * side * side <= volume * volume
        ? stretch
        : Math.max(stretch, meanSpan / Math.cbrt(Math.max(volume, TINY) ** 2));
    if (this.flatAxis >= 0) {
      const spans = [spanX, spanY, spanZ].toSpliced(this.flatAxis, 1);
      this.aspectRatio = Math.max(...spans) / (Math.min(...spans) + TINY);
    }
    this.openness = Math.max(
      Math.abs(netX) / (spanX + TINY),
      Math.abs(netY) / (spanY + TINY),
      Math.abs(netZ) / (spanZ + TINY),
    );
  }

  /** The determinant of Σ n nᵀ over the cell's unit normals: 8 for a box, and 0 if they lie in one plane. */
  normalSpread(cell: number): number {
    const { cellFace, cellStart, cellSize } = this.mesh;
    const { faces } = this;
    let xx = 0,
      yy = 0,
      zz = 0,
      xy = 0,
      yz = 0,
      zx = 0;
    for (let index = cellStart[cell]; index < cellStart[cell] + cellSize[cell]; index++) {
      const at = this.measureFace(cellFace[index]);
      const perArea = 1 / (faces[at + AREA] + TINY);
      const x = faces[at + 3] * perArea,
        y = faces[at + 4] * perArea,
        z = faces[at + 5] * perArea;
      xx += x * x;
      yy += y * y;
      zz += z * z;
      xy += x * y;
      yz += y * z;
      zx += z * x;
    }
    return xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * zx) + zx * (xy * yz - yy * zx);
  }

  /** Judges a face against its cells' centres, which `shapes` holds four numbers a cell. Returns its offset in `faces`. */
  measureLink(face: number, shapes: Float64Array): number {
    const { position, facePoint, faceStart, faceSize, owner, neighbour } = this.mesh;
    const { faces } = this;
    const at = this.measureFace(face);
    const own = 4 * owner[face];
    const other = 4 * neighbour[face];
    const perArea = 1 / (faces[at + AREA] + TINY);
    const nx = faces[at + 3] * perArea,
      ny = faces[at + 4] * perArea,
      nz = faces[at + 5] * perArea;
    const x = faces[at],
      y = faces[at + 1],
      z = faces[at + 2];
    const ownX = shapes[own],
      ownY = shapes[own + 1],
      ownZ = shapes[own + 2];
    const px = x - ownX,
      py = y - ownY,
      pz = z - ownZ;
    const height = nx * px + ny * py + nz * pz;
    const reach = Math.sqrt(px * px + py * py + pz * pz);
    // A boundary face is judged against its owner's mirror image.
    let dx = 2 * height * nx,
      dy = 2 * height * ny,
      dz = 2 * height * nz;
    if (other >= 0) {
      dx = shapes[other] - ownX;
      dy = shapes[other + 1] - ownY;
      dz = shapes[other + 2] - ownZ;
    }
    const span = Math.sqrt(dx * dx + dy * dy + dz * dz);
    const normalSpan = nx * dx + ny * dy + nz * dz;
    const ownCosine = height / (reach + TINY);
    const otherCosine =
      other < 0 ? 1 : (normalSpan - height) / (Math.sqrt((dx - px) ** 2 + (dy - py) ** 2 + (dz - pz) ** 2) + TINY);
    this.reach = reach;
    this.orthogonality = other < 0 ? 1 : normalSpan / (span + TINY);
    this.pyramidCosine = otherCosine < ownCosine ? otherCosine : ownCosine;
    // Skewness: how far the line between the centres misses the face's centre, over the face's extent that way.
    const share = height / (normalSpan + TINY);
    const sx = px - share * dx,
      sy = py - share * dy,
      sz = pz - share * dz;
    const miss = Math.sqrt(sx * sx + sy * sy + sz * sz);
    let extent = 0.2 * span * miss;
    // Between equal boxes the miss is round-off, and the least extent will do.
    if (miss > ROUND_OFF * span)
      for (let index = faceStart[face], end = index + faceSize[face]; index < end; index++) {
        const point = 3 * facePoint[index];
        const along = Math.abs(
          sx * (position[point] - x) + sy * (position[point + 1] - y) + sz * (position[point + 2] - z),
        );
        if (along > extent) extent = along;
      }
    this.skewness = (miss * miss) / (extent + TINY);
    return at;
  }
}
