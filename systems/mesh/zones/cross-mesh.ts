// This file finds where an interface crosses the edges of a mesh, and where its creases cross the faces.
import { Cell } from '../../../components/mesh.js';
import { Leaf, Node } from '../../../components/tree.js';
import { toInt, type int } from '../../../kernels/basic/subset.js';
import { includePoint } from '../../../kernels/geometry/box.js';
import { placeBox, type Grid } from '../../../kernels/geometry/grid.js';
import { AREA_VECTOR, MeasuredFaces } from '../../../kernels/geometry/measured-faces.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import { BoxSearch } from '../../../kernels/geometry/triangle-queries.js';
import type { Interface } from '../../../kernels/surface/interfaces.js';
import { cosineBetween, measureTriangles, nextHalfedge, squaredDistance } from '../../../kernels/surface/triangles.js';
import type { Reader } from '../../system.js';
import { meshView } from '../../views.js';
import { SideTest } from './side-test.js';

interface Crossings {
  /** These cells have a crossed edge. */
  readonly cells: int[];
  /** Each crossing has the two ends of its edge, the lower first. Those of one edge are together, and in order. */
  readonly ends: int[];
  readonly shares: number[];
  /** It is 1 if the edge goes into the interface there. */
  readonly enters: int[];
  readonly triangles: int[];
  /** Each crossing of a crease has its face, the halfedge that runs along that face's normal, and its position. */
  readonly creaseFaces: int[];
  readonly creaseHalfedges: int[];
  readonly creasePositions: number[];
}

/** A point this far outside a triangle, as a share of it, is still in it, so that no edge slips between two. */
const SLACK = 1e-9;
/** A crossing is put on the true surface if that is within this many times the growth. */
const NEAR_GROWN = 8;
/** An edge only grazes the surface if it goes in and out through triangles whose normals have this cosine. */
const GRAZING = 0.9;
const MAX_HITS = 64;

export class MeshCrosser {
  readonly found: Crossings = {
    cells: [],
    ends: [],
    shares: [],
    enters: [],
    triangles: [],
    creaseFaces: [],
    creaseHalfedges: [],
    creasePositions: [],
  };
  readonly mesh: PolyhedralMesh;
  readonly sides: SideTest;
  private readonly geometry: MeasuredFaces<PolyhedralMesh>;
  private readonly search: BoxSearch;
  private readonly normals: Float64Array;
  private readonly trueNormals: Float64Array;
  private readonly isFaceSeen: Uint8Array;
  /** The edges that have been tried are chained from their lower ends. Each has its higher end, the next, and its first crossing or -1. */
  private readonly firstEdge: Int32Array;
  private readonly edges: int[] = [0, 0, 0];
  private readonly box = new Float64Array(6);
  private readonly hitShares = new Float64Array(MAX_HITS);
  private readonly hitTriangles = new Int32Array(MAX_HITS);
  private readonly place = new Float64Array(3);
  private readonly shaped: Uint8Array;
  private readonly cellLeaf: Int32Array;
  private readonly leafNode: Int32Array;
  private readonly nodeBox: Int32Array;
  private nearCount = 0;

  constructor(
    world: Reader,
    private readonly grid: Grid,
    readonly surface: Interface,
  ) {
    const { xyz, triangles } = surface;
    const mesh = meshView(world);
    this.mesh = mesh;
    this.geometry = new MeasuredFaces<PolyhedralMesh>(mesh);
    const sides = new SideTest(surface);
    this.sides = sides;
    this.search = new BoxSearch(sides.queries);
    this.normals = sides.normals;
    this.trueNormals = measureTriangles({ xyz, triangles }).normal;
    this.isFaceSeen = new Uint8Array(mesh.faceSize.length);
    this.firstEdge = new Int32Array(toInt(mesh.position.length / 3));
    this.shaped = world.read(Cell.shaped);
    this.cellLeaf = world.read(Cell.leaf);
    this.leafNode = world.read(Leaf.node);
    this.nodeBox = world.read(Node.box);
  }

  /** Returns the bounds of a cell, grown as the interface is. */
  private boundsOf(cell: int): Float64Array {
    const { position, cellStart, cellSize, cellFace, faceStart, faceSize, facePoint } = this.mesh;
    const { box } = this;
    if (this.shaped[cell]) {
      box.fill(Infinity, 0, 3).fill(-Infinity, 3, 6);
      for (let link = cellStart[cell]; link < cellStart[cell] + cellSize[cell]; link++)
        for (let at = faceStart[cellFace[link]], end = at + faceSize[cellFace[link]]; at < end; at++)
          includePoint(box, position, 3 * facePoint[at]);
    } else {
      placeBox(this.grid, this.nodeBox, 6 * this.leafNode[this.cellLeaf[cell]], box);
    }
    for (let axis = 0; axis < 3; axis++) {
      box[axis] -= this.surface.growth;
      box[axis + 3] += this.surface.growth;
    }
    return box;
  }

  visit(cell: int): void {
    const { cellStart, cellSize, cellFace, faceStart, faceSize, facePoint } = this.mesh;
    const last = cellStart[cell] + cellSize[cell];
    this.nearCount = this.search.list(this.boundsOf(cell));
    let isCrossed = false;
    for (let link = cellStart[cell]; link < last && this.nearCount > 0; link++) {
      const face = cellFace[link];
      let hasCrossing = false;
      for (
        let at = faceStart[face], end = at + faceSize[face], from = facePoint[end - 1];
        at < end;
        from = facePoint[at++]
      )
        if (this.isCrossed(Math.min(from, facePoint[at]), Math.max(from, facePoint[at]))) hasCrossing = true;
      if (hasCrossing && !this.isFaceSeen[face]) this.crossCreases(face);
      this.isFaceSeen[face] = 1;
      if (hasCrossing) isCrossed = true;
    }
    if (isCrossed) this.found.cells.push(cell);
  }

  /** Returns the crossings of an edge of a cell that has been visited, in order. */
  crossingsAlong(from: int, to: int): int[] {
    const { ends } = this.found;
    const low = Math.min(from, to);
    const high = Math.max(from, to);
    const edge = this.findEdge(low, high);
    const own: int[] = [];
    if (edge === 0 || this.edges[edge + 2] < 0) return own;
    for (let at = this.edges[edge + 2]; 2 * at < ends.length && ends[2 * at] === low && ends[2 * at + 1] === high; at++)
      own.push(at);
    return from < to ? own : own.reverse();
  }

  /** It returns 0 for an edge that has not been tried. */
  private findEdge(low: int, high: int): int {
    const { edges } = this;
    let at = this.firstEdge[low];
    while (at > 0 && edges[at] !== high) at = edges[at + 1];
    return at;
  }

  private isCrossed(low: int, high: int): boolean {
    const { edges, firstEdge } = this;
    const known = this.findEdge(low, high);
    if (known > 0) return edges[known + 2] >= 0;
    const first = this.found.shares.length;
    const isCrossed = this.noteHits(low, high, this.findHits(3 * low, 3 * high));
    edges.push(high);
    edges.push(firstEdge[low]);
    edges.push(isCrossed ? first : -1);
    firstEdge[low] = edges.length - 3;
    return isCrossed;
  }

  private heightOver(xyz: Float64Array, normals: Float64Array, triangle: int, point: int): number {
    const { position } = this.mesh;
    const corner = 3 * this.surface.triangles[3 * triangle];
    let height = 0.0;
    for (let axis = 0; axis < 3; axis++)
      height += normals[3 * triangle + axis] * (position[point + axis] - xyz[corner + axis]);
    return height;
  }

  /** Lists the hits of an edge on the grown surface in order, and returns their number. */
  private findHits(from: int, to: int): int {
    const { hitShares, hitTriangles, place, normals } = this;
    const { position } = this.mesh;
    let count = 0;
    for (let index = 0; index < this.nearCount && count < MAX_HITS; index++) {
      const triangle = this.search.found[index];
      const start = this.heightOver(this.surface.grown, normals, triangle, from);
      const end = this.heightOver(this.surface.grown, normals, triangle, to);
      if (start > 0 === end > 0) continue;
      const share = start / (start - end);
      for (let axis = 0; axis < 3; axis++)
        place[axis] = position[from + axis] + share * (position[to + axis] - position[from + axis]);
      if (!this.holdsPlace(triangle)) continue;
      let at = count++;
      for (; at > 0 && hitShares[at - 1] > share; at--) {
        hitShares[at] = hitShares[at - 1];
        hitTriangles[at] = hitTriangles[at - 1];
      }
      hitShares[at] = share;
      hitTriangles[at] = triangle;
    }
    return count;
  }

  private holdsPlace(triangle: int): boolean {
    const { grown, triangles } = this.surface;
    const { place, normals } = this;
    let least = Infinity;
    let whole = 0.0;
    for (let halfedge = 3 * triangle; halfedge < 3 * triangle + 3; halfedge++) {
      const a = 3 * triangles[halfedge];
      const b = 3 * triangles[nextHalfedge(halfedge)];
      let area = 0.0;
      for (let axis = 0; axis < 3; axis++) {
        const i = (axis + 1) % 3;
        const j = (axis + 2) % 3;
        area +=
          normals[3 * triangle + axis] *
          ((grown[a + i] - place[i]) * (grown[b + j] - place[j]) -
            (grown[a + j] - place[j]) * (grown[b + i] - place[i]));
      }
      least = Math.min(least, area);
      whole += area;
    }
    return least >= -SLACK * whole;
  }

  /** Keeps the hits that go in and out by turns, less any pair that only grazes. It returns whether any is left. */
  private noteHits(low: int, high: int, count: int): boolean {
    const { found, normals, surface } = this;
    const { position } = this.mesh;
    const first = found.shares.length;
    for (let index = 0; index < count; index++) {
      const triangle = this.hitTriangles[index];
      const enters = this.heightOver(surface.grown, normals, triangle, 3 * low) > 0 ? 1 : 0;
      const last = found.shares.length - 1;
      if (last >= first && found.enters[last] === enters) continue;
      if (last >= first && cosineBetween(normals, triangle, found.triangles[last]) > GRAZING) {
        this.dropLast();
        continue;
      }
      const start = this.heightOver(surface.xyz, this.trueNormals, triangle, 3 * low);
      const onTrue = start / (start - this.heightOver(surface.xyz, this.trueNormals, triangle, 3 * high));
      const length = Math.sqrt(squaredDistance(position, low, high));
      const share =
        Math.abs(onTrue - this.hitShares[index]) * length < NEAR_GROWN * surface.growth
          ? onTrue
          : this.hitShares[index];
      found.ends.push(low);
      found.ends.push(high);
      found.shares.push(Math.min(1, Math.max(last >= first ? found.shares[last] : 0, share)));
      found.enters.push(enters);
      found.triangles.push(triangle);
    }
    return found.shares.length > first;
  }

  private dropLast(): void {
    const { found } = this;
    found.ends.pop();
    found.ends.pop();
    found.shares.pop();
    found.enters.pop();
    found.triangles.pop();
  }

  private crossCreases(face: int): void {
    const { xyz, grown, growth, triangles, twins, isCrease } = this.surface;
    const { found, place } = this;
    for (let index = 0; index < this.nearCount; index++)
      for (let halfedge = 3 * this.search.found[index], end = halfedge + 3; halfedge < end; halfedge++) {
        if (!isCrease[halfedge]) continue;
        const from = 3 * triangles[halfedge];
        const to = 3 * triangles[twins[halfedge]];
        const start = this.heightOverFace(face, grown, from);
        const finish = this.heightOverFace(face, grown, to);
        if (start > 0 || !(finish > 0)) continue;
        for (let axis = 0; axis < 3; axis++)
          place[axis] = grown[from + axis] + (start / (start - finish)) * (grown[to + axis] - grown[from + axis]);
        if (!this.faceHoldsPlace(face)) continue;
        const trueStart = this.heightOverFace(face, xyz, from);
        const share = trueStart / (trueStart - this.heightOverFace(face, xyz, to));
        let squared = 0.0;
        for (let axis = 0; axis < 3; axis++)
          squared += (xyz[from + axis] + share * (xyz[to + axis] - xyz[from + axis]) - place[axis]) ** 2;
        const isNear = squared < (NEAR_GROWN * growth) ** 2;
        for (let axis = 0; axis < 3; axis++)
          found.creasePositions.push(
            isNear ? xyz[from + axis] + share * (xyz[to + axis] - xyz[from + axis]) : place[axis],
          );
        found.creaseFaces.push(face);
        found.creaseHalfedges.push(halfedge);
      }
  }

  private heightOverFace(face: int, xyz: Float64Array, point: int): number {
    const at = this.geometry.measureFace(face);
    const { faces } = this.geometry;
    let height = 0.0;
    for (let axis = 0; axis < 3; axis++)
      height += faces[at + AREA_VECTOR + axis] * (xyz[point + axis] - faces[at + axis]);
    return height;
  }

  /** It counts the edges that a ray in the face's plane passes. */
  private faceHoldsPlace(face: int): boolean {
    const { position, faceStart, faceSize, facePoint } = this.mesh;
    const { place } = this;
    const normal = this.geometry.measureFace(face) + AREA_VECTOR;
    const { faces } = this.geometry;
    let axis = 0;
    for (let other = 1; other < 3; other++)
      if (Math.abs(faces[normal + other]) > Math.abs(faces[normal + axis])) axis = other;
    const i = (axis + 1) % 3;
    const j = (axis + 2) % 3;
    let isInside = false;
    for (
      let at = faceStart[face], end = at + faceSize[face], a = 3 * facePoint[end - 1];
      at < end;
      a = 3 * facePoint[at++]
    ) {
      const b = 3 * facePoint[at];
      if (position[a + j] > place[j] === position[b + j] > place[j]) continue;
      const share = (place[j] - position[a + j]) / (position[b + j] - position[a + j]);
      if (position[a + i] + share * (position[b + i] - position[a + i]) > place[i]) isInside = !isInside;
    }
    return isInside;
  }
}
