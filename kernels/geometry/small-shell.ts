// This file proves quickly that a cell of few faces is one closed shell. Most cells are.
import type { int } from '../basic/subset.js';
import type { PolyhedralMesh } from './polyhedra.js';

/** A small shell has at most this many faces and this many points, so that a set of either is the bits of an integer. */
const SMALL = 31;
const MAX_SMALL_EDGES = 256;
const HASH_BITS = 12;

const hashOf = (point: int): int => Math.imul(point, 0x9e3779b1) >>> (32 - HASH_BITS);

/** This class proves that a small cell is a ball, several times as fast as `ShellCheck`, since it has few branches. */
class SmallShell {
  /** For each hash of a point, this holds its place in `points`. That is stale unless the point there has the hash. */
  private readonly places = new Uint8Array(1 << HASH_BITS);
  private readonly points = new Int32Array(SMALL + 1);
  /** Each directed edge is 32 times the place of its start, plus that of its end. */
  private readonly edges = new Int32Array(MAX_SMALL_EDGES);
  /** Each directed edge that has been met has the cell's stamp here, plus its face. */
  private readonly faces = new Int32Array(32 * 32);
  /** Each face has the set of those beside it. */
  private readonly beside = new Int32Array(32);
  private stamp = 0;

  /** A false answer proves nothing. It is given if two points have the same hash. */
  isBall(mesh: PolyhedralMesh, cell: int): boolean {
    const { cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner } = mesh;
    const { places, points, edges, faces, beside } = this;
    const faceCount = cellSize[cell];
    if (faceCount > SMALL) return false;
    if (this.stamp === 1 << 30) this.restart();
    const stamp = (this.stamp += 32);
    let pointCount = 0;
    let edgeCount = 0;
    let faults = 0;
    for (let index = 0; index < faceCount; index++) {
      const face = cellFace[cellStart[cell] + index];
      const start = faceStart[face];
      const end = start + faceSize[face];
      if (end - start < 3 || edgeCount + end - start > MAX_SMALL_EDGES) return false;
      const fromShift = owner[face] === cell ? 5 : 0;
      beside[index] = 0;
      for (let at = start - 1, from = 0; at < end; at++) {
        const point = facePoint[at < start ? end - 1 : at];
        const hash = hashOf(point);
        points[pointCount] = point;
        const known = Math.min(places[hash], pointCount);
        const to = hashOf(points[known]) === hash ? known : pointCount;
        faults |= points[to] ^ point;
        places[hash] = to;
        pointCount += to === pointCount ? 1 : 0;
        if (pointCount > SMALL) return false;
        if (at >= start) {
          const edge = (from << fromShift) | (to << (5 - fromShift));
          faults |= (faces[edge] >= stamp ? 1 : 0) | (from === to ? 1 : 0);
          faces[edge] = stamp + index;
          edges[edgeCount++] = edge;
        }
        from = to;
      }
    }
    for (let at = 0; at < edgeCount; at++) {
      const edge = edges[at];
      const twin = faces[((edge & 31) << 5) | (edge >> 5)];
      faults |= twin < stamp ? 1 : 0;
      beside[faces[edge] & 31] |= 1 << (twin & 31);
    }
    return faults === 0 && pointCount - (edgeCount >> 1) + faceCount === 2 && this.isConnected(faceCount);
  }

  private restart(): void {
    this.faces.fill(0);
    this.stamp = 0;
  }

  private isConnected(faceCount: int): boolean {
    let reached = 1;
    for (let visited = 0; visited !== reached;) {
      const face = 31 - Math.clz32(reached & ~visited);
      visited |= 1 << face;
      reached |= this.beside[face];
    }
    return reached === ~(-1 << faceCount);
  }
}

export const smallShell: SmallShell = new SmallShell();
