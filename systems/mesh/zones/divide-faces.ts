// This file divides the faces that an interface crosses, once for both their cells.
import { Cell, CORNER, CREASE, Point, SMOOTH } from '../../../components/mesh.js';
import { IdSet } from '../../../kernels/basic/id-set.js';
import { toInt, type int } from '../../../kernels/basic/subset.js';
import { distance, mean, mix, vectorAt, type Vector } from '../../../kernels/basic/vector.js';
import { after, arc, type Loop } from '../../../kernels/geometry/polygon.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import type { Interface } from '../../../kernels/surface/interfaces.js';
import { triangleOf } from '../../../kernels/surface/triangles.js';
import { axisOfSide } from '../../pair-faces.js';
import type { Reader } from '../../system.js';
import { loopOf } from '../../views.js';
import { isOnInterface, isOnSurface } from '../repair/surface-faces.js';
import type { MeshCrosser } from './cross-mesh.js';
import { addPart, INSIDE, noParts, otherSide, OUTSIDE, UNKNOWN, type FaceParts } from './face-parts.js';

/** The way round a face passes the interface at this place in its loop, onto this side. */
interface Passage {
  readonly index: int;
  readonly side: int;
  readonly piece: int;
}

const vectorIn = (list: readonly number[], index: int): Vector => [
  list[3 * index],
  list[3 * index + 1],
  list[3 * index + 2],
];

export class FaceDivider {
  readonly mesh: PolyhedralMesh;
  readonly surface: Interface;
  readonly parts: FaceParts = noParts();
  /** The new points follow the mesh's own, and the crossings of edges come first among them. */
  readonly positions: number[] = [];
  readonly sharpness: int[] = [];
  /** These faces have been looked at. The parts of each run from its first to its end. */
  readonly faces = new IdSet();
  private readonly firstParts: int[] = [];
  private readonly endParts: int[] = [];
  /** A new point where a crease passes through a face has the halfedge that leaves the face's owner, and that owner. Any other has -1. */
  private readonly halfedges: int[] = [];
  private readonly halfedgeOwners: int[] = [];
  /** These faces are crossed by creases, and each has the first of its crossings in the list. */
  private readonly creased = new IdSet();
  private readonly firstCreases: int[] = [];
  private readonly firstNew: int;
  private readonly oldSharpness: Uint8Array;
  private readonly zones: Uint8Array;

  constructor(
    world: Reader,
    private readonly crosser: MeshCrosser,
  ) {
    const { ends, shares, creaseFaces } = crosser.found;
    const { position } = crosser.mesh;
    this.mesh = crosser.mesh;
    this.surface = crosser.surface;
    this.firstNew = toInt(position.length / 3);
    this.oldSharpness = world.read(Point.sharpness);
    this.zones = world.read(Cell.zone);
    for (let at = 0; at < shares.length; at++)
      this.addPoint(mix(vectorAt(position, ends[2 * at]), vectorAt(position, ends[2 * at + 1]), shares[at]), SMOOTH);
    for (let at = 0; at < creaseFaces.length; at++) if (this.creased.add(creaseFaces[at])) this.firstCreases.push(at);
  }

  pointAt(point: int): Vector {
    return point < this.firstNew
      ? vectorAt(this.mesh.position, point)
      : vectorIn(this.positions, point - this.firstNew);
  }

  isBetweenZones(face: int): boolean {
    return isOnInterface(this.mesh, this.zones, face);
  }

  pointsAt(loop: Loop): Vector[] {
    const points: Vector[] = [];
    for (const point of loop) points.push(this.pointAt(point));
    return points;
  }

  addPoint(position: Vector, sharpness: int): int {
    for (let axis = 0; axis < 3; axis++) this.positions.push(position[axis]);
    this.halfedges.push(-1);
    this.halfedgeOwners.push(-1);
    return this.firstNew + this.sharpness.push(sharpness) - 1;
  }

  /** Returns the halfedge of the crease that enters a cell at a point, or -1. */
  creaseInto(cell: int, point: int): int {
    const at = point - this.firstNew;
    if (at < 0 || this.halfedges[at] < 0) return -1;
    return this.halfedgeOwners[at] === cell ? this.surface.twins[this.halfedges[at]] : this.halfedges[at];
  }

  partsOf(face: int): int[] {
    if (this.faces.add(face)) {
      this.firstParts.push(this.parts.ids.length);
      this.divide(face);
      this.endParts.push(this.parts.ids.length);
    }
    const place = this.faces.placeOf(face);
    const own: int[] = [];
    for (let part = this.firstParts[place]; part < this.endParts[place]; part++) own.push(part);
    return own;
  }

  private addPartOf(face: int, loop: Loop, side: int): void {
    const { owner, neighbour } = this.mesh;
    if (loop.length >= 3) addPart(this.parts, side === UNKNOWN ? face : -1, loop, owner[face], neighbour[face], side);
  }

  private divide(face: int): void {
    const passages: Passage[] = [];
    const loop = this.walkRound(face, passages);
    const count = passages.length;
    if (count === 0) return this.addPartOf(face, loop, UNKNOWN);
    const crossings: Loop = [];
    for (let at = 0; at < count; at++) {
      // Where the surface passes through itself, the face keeps its new points and stays whole.
      if (passages[at].side === passages[(at + 1) % count].side)
        return this.addPartOf(face, loop, otherSide(passages[0].side));
      crossings.push(loop[passages[at].index]);
    }
    const sideCut = count === 2 ? INSIDE : otherSide(this.crosser.sides.sideOf(mean(this.pointsAt(crossings))));
    const first = passages[0].side === sideCut ? 0 : 1;
    const creases = this.creasesOf(face);
    let rest: Loop = [];
    for (let at = first; at < first + count; at += 2) {
      const start = passages[at % count];
      const end = passages[(at + 1) % count];
      const between = this.creasesBetween(face, creases, this.pointAt(loop[start.index]), start.piece, end.piece);
      this.addPartOf(face, arc(loop, start.index, end.index).concat(between.toReversed()), sideCut);
      rest = rest.concat(between).concat(arc(loop, end.index, passages[(at + 2) % count].index));
    }
    this.addPartOf(face, rest, otherSide(sideCut));
  }

  /** Returns the face's points with the crossings among them. One on a wall or an earlier interface is on a crease. */
  private walkRound(face: int, passages: Passage[]): Loop {
    const { enters, triangles } = this.crosser.found;
    const corners = loopOf(this.mesh, face);
    const loop: Loop = [];
    for (let corner = 0; corner < corners.length; corner++) {
      const from = corners[corner];
      const to = after(corners, corner);
      loop.push(from);
      for (const at of this.crosser.crossingsAlong(from, to)) {
        const side = (enters[at] === 1) === from < to ? INSIDE : OUTSIDE;
        passages.push({ index: loop.length, side, piece: this.surface.pieces[triangles[at]] });
        loop.push(this.firstNew + at);
        if (isOnSurface(this.mesh, this.zones, face))
          this.sharpness[at] = Math.min(this.oldSharpness[from], this.oldSharpness[to]) >= CREASE ? CORNER : CREASE;
      }
    }
    return loop;
  }

  private creasesOf(face: int): int[] {
    const { creaseFaces } = this.crosser.found;
    const creases: int[] = [];
    if (!this.creased.has(face)) return creases;
    for (
      let at = this.firstCreases[this.creased.placeOf(face)];
      at < creaseFaces.length && creaseFaces[at] === face;
      at++
    )
      creases.push(at);
    return creases;
  }

  /** Returns the smooth piece beyond a crease, or -1 if that does not border on this one. */
  private pieceBeyond(crease: int, piece: int): int {
    const { pieces, twins } = this.surface;
    const halfedge = this.crosser.found.creaseHalfedges[crease];
    const left = pieces[triangleOf(halfedge)];
    const right = pieces[triangleOf(twins[halfedge])];
    return left === piece ? right : right === piece ? left : -1;
  }

  /** Goes from one smooth piece to another by the nearest creases, and returns their new points. Those become -1 in `creases`. */
  private creasesBetween(face: int, creases: int[], start: Vector, firstPiece: int, lastPiece: int): Loop {
    const { creaseHalfedges, creasePositions } = this.crosser.found;
    const passed: int[] = [];
    let kept = 0;
    for (let piece = firstPiece, from = start; kept === 0 || piece !== lastPiece;) {
      let next = -1;
      let least = Infinity;
      for (const crease of creases) {
        if (crease < 0 || passed.includes(crease) || this.pieceBeyond(crease, piece) < 0) continue;
        const gap = distance(vectorIn(creasePositions, crease), from);
        if (gap < least) next = crease;
        least = Math.min(least, gap);
      }
      if (next < 0) break;
      passed.push(next);
      from = vectorIn(creasePositions, next);
      piece = this.pieceBeyond(next, piece);
      if (piece === lastPiece) kept = passed.length;
    }
    const points: Loop = [];
    const sharpness = isOnSurface(this.mesh, this.zones, face) ? CORNER : CREASE;
    for (const crease of passed.slice(0, kept)) {
      creases[creases.indexOf(crease)] = -1;
      const point = this.addPoint(this.onSideOf(face, vectorIn(creasePositions, crease)), sharpness);
      this.halfedges[point - this.firstNew] = creaseHalfedges[crease];
      this.halfedgeOwners[point - this.firstNew] = this.mesh.owner[face];
      points.push(point);
    }
    return points;
  }

  /** A point of a face in a side of the domain must be in that side exactly. */
  private onSideOf(face: int, position: Vector): Vector {
    const { neighbour, facePoint, faceStart } = this.mesh;
    const axis = axisOfSide(neighbour[face]);
    const corner = this.pointAt(facePoint[faceStart[face]]);
    return [
      axis === 0 ? corner[0] : position[0],
      axis === 1 ? corner[1] : position[1],
      axis === 2 ? corner[2] : position[2],
    ];
  }
}
