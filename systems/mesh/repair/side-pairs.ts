// This file keeps the faces of the periodic sides paired while they are edited.
import { IdSet } from '../../../kernels/basic/id-set.js';
import type { int } from '../../../kernels/basic/subset.js';
import { periodicAxesOf, type Grid } from '../../../kernels/geometry/grid.js';
import type { PolyhedralMesh } from '../../../kernels/geometry/polyhedra.js';
import { isPeriodic, listSideFaces, pairFaces } from '../../pair-faces.js';

export class SidePairs {
  /** These are all the faces that have been on a side. Each has its partner or -1, and a 1 while it is watched. */
  private readonly known = new IdSet();
  private readonly partners: int[] = [];
  private readonly isWatched: int[] = [];
  /** These faces may have changed, or their partners may. Only they are paired again. */
  private readonly watched: int[] = [];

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
    const place = this.known.placeOf(face);
    return place < 0 ? -1 : this.partners[place];
  }

  watch(face: int): void {
    const place = this.placeOf(face);
    if (this.isWatched[place]) return;
    this.isWatched[place] = 1;
    this.watched.push(face);
    if (this.partners[place] >= 0) this.watch(this.partners[place]);
  }

  /** Watches the faces that have no partner, and those of cells that are no longer boxes. */
  watchShaped(shaped: Uint8Array): void {
    for (const face of this.known.ids) if (shaped[this.mesh.owner[face]] || this.partnerOf(face) < 0) this.watch(face);
  }

  watchNone(): void {
    this.pairAgain();
    for (const face of this.watched) this.isWatched[this.placeOf(face)] = 0;
    this.watched.length = 0;
  }

  /** Returns the watched faces that are on a side now. */
  faces(): int[] {
    const faces: int[] = [];
    for (const face of this.watched) if (this.isSideFace(face)) faces.push(face);
    return faces;
  }

  /** Returns the watched faces that have no partner. */
  pairAgain(): int[] {
    const unpaired: int[] = [];
    if (this.watched.length === 0) return unpaired;
    const { faces, partners } = pairFaces(this.mesh, this.grid, this.faces());
    for (const face of this.watched) this.partners[this.placeOf(face)] = -1;
    for (let row = 0; row < faces.length; row++) {
      this.partners[this.placeOf(faces[row])] = partners[row];
      if (partners[row] < 0) unpaired.push(faces[row]);
    }
    return unpaired;
  }

  private placeOf(face: int): int {
    if (this.known.add(face)) {
      this.partners.push(-1);
      this.isWatched.push(0);
    }
    return this.known.placeOf(face);
  }
}
