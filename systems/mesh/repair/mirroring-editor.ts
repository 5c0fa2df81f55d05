// This file lets the repair edit a cell at a periodic side, by making the same change to the opposite side.
import type { int } from '../../../kernels/basic/subset.js';
import { distance, type Vector } from '../../../kernels/basic/vector.js';
import { facesOf, loopOf } from '../../views.js';
import { closeOnSurface } from './close-sides.js';
import { collapse, fanOf, neighboursIn, replacePoint, type Fan } from './edit-points.js';
import { imprintSides } from './imprint-sides.js';
import { flipped, SideEditor, sidesAt } from './side-editor.js';

const MAX_IMPRINTS = 3;

export class MirroringEditor extends SideEditor {
  /** A face that has lost its partner becomes wall, if that leaves the surface by no more than this many cells. */
  mostDeviation = 0.5;
  private isMirroring = false;

  override begin(_cell: int): void {
    this.pairs.watchNone();
    this.isMirroring = false;
  }

  override mirror(from: int, to: int): void {
    const start = this.pointAt(from);
    const end = this.pointAt(to);
    const axes = sidesAt(start, this.grid);
    if (this.isMirroring || axes === 0 || distance(start, end) === 0) return;
    // A point on an edge of the domain may have faces in only one of its sides, while its images have them in both.
    for (let axis = 0; axis < 3; axis++) if (axes & (1 << axis) && end[axis] !== start[axis]) return this.bar();
    this.isMirroring = true;
    // An image is found through the partners of the faces that have changed, so that across an edge may have to wait.
    for (let done = 1, before = 0; done !== before;) {
      before = done;
      for (let flips = 1; flips <= axes; flips++)
        if (
          (flips & ~axes) === 0 &&
          !(done & (1 << flips)) &&
          this.follow(flipped(start, flips), flipped(end, flips), this.sharpness[to])
        )
          done |= 1 << flips;
    }
    this.isMirroring = false;
  }

  /** It never stops early, since the partners' penalties may fall too. */
  override rescoreWithin(_most: number, _mostIfPoor: number): boolean {
    const { pairs, mesh } = this;
    if (pairs.pairAgain().length > 0 && !this.isBarred) {
      for (let round = 0; round < MAX_IMPRINTS && !this.isBarred && imprintSides(this); round++);
      for (const face of pairs.pairAgain())
        if (!this.isBarred && !closeOnSurface(this, face, this.mostDeviation)) this.bar();
    }
    const changed = this.changedCells();
    super.rescoreWithin(Infinity, Infinity);
    for (const cell of changed)
      for (const face of facesOf(mesh, cell)) {
        const partner = pairs.isSideFace(face) ? pairs.partnerOf(face) : -1;
        if (partner >= 0 && !changed.includes(mesh.owner[partner]))
          this.setPenalty(this.facePenalty, partner, this.facePenalty[face]);
      }
    return true;
  }

  /** Returns false if it finds no point at `start`. */
  private follow(start: Vector, end: Vector, sharpness: int): boolean {
    const from = this.fanAtPosition(start);
    if (!from) return false;
    let to = this.fanAtPosition(end);
    for (const face of from.faces)
      for (const point of neighboursIn(this, [face], from.point))
        if (!to && this.isAt(point, end)) to = fanOf(this, point, this.mesh.owner[face]);
    const mark = this.mark();
    if (!to) replacePoint(this, from, end, sharpness);
    else if (!collapse(this, from, to, 0, this.penalties.sizeOf(from.cells[0]))) this.undo(mark);
    return true;
  }

  private isAt(point: int, place: Vector): boolean {
    const { position } = this.mesh;
    return (
      position[3 * point] === place[0] && position[3 * point + 1] === place[1] && position[3 * point + 2] === place[2]
    );
  }

  private fanAtPosition(place: Vector): Fan | undefined {
    for (const face of this.pairs.faces())
      for (const point of loopOf(this.mesh, face))
        if (this.isAt(point, place)) return fanOf(this, point, this.mesh.owner[face]);
    return undefined;
  }
}
