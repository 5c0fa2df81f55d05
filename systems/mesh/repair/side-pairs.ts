// This file keeps the faces of the periodic sides paired while they are edited.
import { IdSet } from '../../../kernels/basic/id-set.js';
import type { int } from '../../../kernels/basic/subset.js';
import { periodicAxesOf, type Grid } from '../../../kernels/geometry/grid.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import { isPeriodic, listSideFaces, pairFaces } from '../../pair-faces.js';
import type { Journal } from './journal.js';

/** A face is watched from when it or its partner changes until that is undone. Only those are paired again. */
export class SidePairs {
  /** These are all the faces that have been on a side. Each has the partner that it had unwatched, or -1, and its last row. */
  private readonly known = new IdSet();
  private readonly partners: int[] = [];
  private readonly rows: int[] = [];
  /** The first `count` rows hold the watched faces, and their partners now. */
  private readonly watched: int[] = [];
  private readonly watchedPartners: int[] = [];
  private readonly count = new Int32Array(1);

  constructor(
    private readonly mesh: PolyhedralMesh,
    private readonly grid: Grid,
  ) {
    const { faces, partners } = pairFaces(mesh, grid, listSideFaces(mesh, grid));
    for (let row = 0; row < faces.length; row++) this.partners[this.placeOf(faces[row])] = partners[row];
  }

  isSideFace(face: int): boolean {
    return this.mesh.faceSize[face] > 0 && isPeriodic(this.mesh.neighbour[face], periodicAxesOf(this.grid));
  }

  /** This is as of the last `pairAgain`. */
  partnerOf(face: int): int {
    const place = this.placeOf(face);
    return this.isWatched(place) ? this.watchedPartners[this.rows[place]] : this.partners[place];
  }

  watch(face: int, journal: Journal): void {
    const place = this.placeOf(face);
    if (this.isWatched(place)) return;
    const row = this.count[0];
    if (row === this.watched.length) this.watchedPartners.push(this.watched.push(-1));
    this.rows[place] = row;
    this.watched[row] = face;
    this.watchedPartners[row] = this.partners[place];
    journal.setInteger(this.count, 0, row + 1);
    if (this.partners[place] >= 0) this.watch(this.partners[place], journal);
  }

  /** Watches the faces that have no partner, and those of cells that are no longer boxes. */
  watchShaped(shaped: Uint8Array, journal: Journal): void {
    for (const face of this.known.ids)
      if (shaped[this.mesh.owner[face]] || this.partnerOf(face) < 0) this.watch(face, journal);
  }

  /** The changes so far must have been committed. */
  watchNone(): void {
    this.pairAgain();
    for (let row = 0; row < this.count[0]; row++)
      this.partners[this.placeOf(this.watched[row])] = this.watchedPartners[row];
    this.count[0] = 0;
  }

  /** Returns the watched faces that are on a side now. */
  faces(): int[] {
    const faces: int[] = [];
    for (let row = 0; row < this.count[0]; row++) if (this.isSideFace(this.watched[row])) faces.push(this.watched[row]);
    return faces;
  }

  /** Returns the watched faces that have no partner. */
  pairAgain(): int[] {
    const unpaired: int[] = [];
    if (this.count[0] === 0) return unpaired;
    const { faces, partners } = pairFaces(this.mesh, this.grid, this.faces());
    for (let row = 0, next = 0; row < this.count[0]; row++) {
      const isThere = next < faces.length && faces[next] === this.watched[row];
      this.watchedPartners[row] = isThere ? partners[next++] : -1;
      if (isThere && this.watchedPartners[row] < 0) unpaired.push(this.watched[row]);
    }
    return unpaired;
  }

  private isWatched(place: int): boolean {
    return this.rows[place] < this.count[0] && this.watched[this.rows[place]] === this.known.ids[place];
  }

  private placeOf(face: int): int {
    if (this.known.add(face)) {
      this.partners.push(-1);
      this.rows.push(0);
    }
    return this.known.placeOf(face);
  }
}
