// This editor may change the faces of the periodic sides. It works on one thread, with the whole mesh as its block.
import { IdSet } from '../../../kernels/basic/id-set.js';
import type { int } from '../../../kernels/basic/subset.js';
import type { Vector } from '../../../kernels/basic/vector.js';
import { periodicAxesOf, type Grid } from '../../../kernels/geometry/grid.js';
import { axisOfSide, isHighSide } from '../../pair-faces.js';
import { Geometry } from '../../scene.js';
import type { Writer } from '../../system.js';
import { facesOf, hasPoint, loopOf, meshView } from '../../views.js';
import { fanOf, type Fan } from './edit-points.js';
import { MeshEditor } from './editor.js';
import type { RepairPlan } from './face-penalties.js';
import { Penalties } from './penalties.js';
import { SidePairs } from './side-pairs.js';

/** This is a point of a face on a periodic side, as it was when the side was last looked at. */
export interface SidePoint {
  readonly point: int;
  readonly cell: int;
  readonly position: Vector;
}

/** These penalties read the cell at the opposite side as it now is, which is safe on one thread. */
export class CoupledPenalties extends Penalties {
  readonly pairs: SidePairs;

  constructor(access: Writer, plan: RepairPlan) {
    super(access, plan);
    this.pairs = new SidePairs(meshView(access), plan.grid);
  }

  protected override loadGhost(face: int, shapes: Float64Array): boolean {
    const { owner, neighbour } = this.mesh;
    const partner = this.pairs.isSideFace(face) ? this.pairs.partnerOf(face) : -1;
    if (partner < 0) return false;
    for (let part = 0; part < 4; part++) {
      this.coupled[part] = shapes[4 * owner[face] + part];
      this.coupled[4 + part] = shapes[4 * owner[partner] + part];
    }
    const axis = axisOfSide(neighbour[face]);
    this.coupled[4 + axis] += (isHighSide(neighbour[face]) ? 1 : -1) * this.grid.size[axis];
    return true;
  }
}

export class SideEditor extends MeshEditor {
  readonly pairs: SidePairs;
  readonly surface: Geometry;
  readonly grid: Grid;
  /** Each edit that `keep` has found to move the wall has its position and its distance here. */
  readonly concessions: number[] = [];

  constructor(access: Writer, grid: Grid, penalties: CoupledPenalties) {
    super(access, 0, penalties);
    this.pairs = penalties.pairs;
    this.surface = new Geometry(access, []);
    this.grid = grid;
  }

  protected override isHeld(face: int): boolean {
    this.pairs.watch(face, this.journal);
    return false;
  }

  /** Commits an edit of this cell. */
  keep(cell: int): void {
    if (this.hasLeftSurface(cell)) {
      const { distance, position } = this.largestMove;
      for (const part of position) this.concessions.push(part);
      this.concessions.push(distance);
    }
    this.commit();
  }

  watchShaped(shaped: Uint8Array): void {
    this.pairs.watchShaped(shaped, this.journal);
    this.commit();
  }

  /** Returns those of the faces that are on the side with this code. */
  onSide(faces: readonly int[], code: int): int[] {
    const own: int[] = [];
    for (const face of faces) if (this.mesh.neighbour[face] === code && this.mesh.faceSize[face] > 0) own.push(face);
    return own;
  }

  pointsOf(faces: readonly int[]): SidePoint[] {
    const seen = new IdSet();
    const points: SidePoint[] = [];
    for (const face of faces)
      for (const point of loopOf(this.mesh, face))
        if (seen.add(point)) points.push({ point, cell: this.mesh.owner[face], position: this.pointAt(point) });
    return points;
  }

  /** Returns undefined if an edit has taken the point from the cell. */
  fanAt(point: int, cell: int): Fan | undefined {
    for (const face of facesOf(this.mesh, cell)) if (hasPoint(this.mesh, face, point)) return fanOf(this, point, cell);
    return undefined;
  }

  sizeAt({ cells }: Fan): number {
    let least = Infinity;
    for (const cell of cells) least = Math.min(least, this.penalties.sizeOf(cell));
    return least;
  }
}

/** The codes of the domain's sides run from -1 to this. */
export const LAST_SIDE = -6;

/** Returns a bit for each axis on whose periodic sides the position is. */
export function sidesAt(position: Vector, grid: Grid): int {
  let axes = 0;
  for (let axis = 0; axis < 3; axis++) if (2 * Math.abs(position[axis]) === grid.size[axis]) axes |= 1 << axis;
  return axes & periodicAxesOf(grid);
}

/** The domain's centre is the origin, so a point's image across the sides of these axes has the other sign on each. */
export const flipped = (position: Vector, axes: int): Vector => [
  axes & 1 ? -position[0] : position[0],
  axes & 2 ? -position[1] : position[1],
  axes & 4 ? -position[2] : position[2],
];

export const imageOf = (position: Vector, code: int): Vector => flipped(position, 1 << axisOfSide(code));

/** Takes the code of a side. */
export const oppositeOf = (code: int): int => -1 - ((-1 - code) ^ 1);

/** Returns the one of a position's images that is on the high sides. */
export function highImageOf(position: Vector, grid: Grid): Vector {
  const negative = (position[0] < 0 ? 1 : 0) | (position[1] < 0 ? 2 : 0) | (position[2] < 0 ? 4 : 0);
  return flipped(position, sidesAt(position, grid) & negative);
}
