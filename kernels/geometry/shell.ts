// This file checks that a cell's faces make one closed shell.
import type { int } from '../basic/subset.js';
import type { Loop } from './polygon.js';
import type { PolyhedralMesh } from './polyhedra.js';
import { smallShell } from './small-shell.js';

const SLOT_BITS = 13;
const SLOTS = 1 << SLOT_BITS;

/**
 * This class finds how a cell's faces are connected. Feed it each face's edges, directed as seen from outside. It keeps
 * them in a hash table that is cleared by moving to a new stamp.
 */
class ShellCheck {
  private readonly slots = new Int32Array(4 * SLOTS);
  private readonly parents = new Int32Array(SLOTS);
  private faces = 0;
  private stamp = 0;
  private shift = 0;
  private edges = 0;
  private points = 0;
  private unmatched = 0;
  private repeated = false;

  /** Returns whether a cell's faces make one closed shell: a ball's, or if allowed a ring's. */
  isCell(mesh: PolyhedralMesh, cell: int, mayBeRing: boolean): boolean {
    const { cellStart, cellSize, cellFace, faceStart, faceSize, facePoint, owner } = mesh;
    if (smallShell.isBall(mesh, cell)) return true;
    this.reset(6 * cellSize[cell]);
    for (let index = 0; index < cellSize[cell]; index++) {
      const face = cellFace[cellStart[cell] + index];
      for (
        let at = faceStart[face], end = at + faceSize[face], from = facePoint[end - 1];
        at < end;
        from = facePoint[at++]
      ) {
        if (owner[face] === cell) this.addEdge(index, from, facePoint[at]);
        else this.addEdge(index, facePoint[at], from);
      }
    }
    return this.isClosed && this.isConnected && (this.eulerNumber === 2 || (this.eulerNumber === 0 && mayBeRing));
  }

  /** A small table stays in the nearest cache, so it is sized to the number of `edges` to come. */
  reset(edges: int): void {
    this.shift = Math.max(32 - SLOT_BITS, Math.clz32(4 * edges));
    if (++this.stamp === 1 << 30) {
      this.slots.fill(0);
      this.stamp = 1;
    }
    this.faces = this.edges = this.points = this.unmatched = 0;
    this.repeated = false;
  }

  /** Faces are numbered from 0, in the order fed. */
  addEdge(face: int, from: int, to: int): void {
    const { slots, parents } = this;
    if (face === this.faces && face < SLOTS) parents[face] = this.faces++;
    if (++this.edges > SLOTS / 3) this.repeated = true;
    if (this.repeated) return;
    const corner = this.find(from, from);
    if (slots[corner] !== this.stamp) {
      slots[corner] = this.stamp;
      this.points++;
    }
    const at = this.find(Math.min(from, to), Math.max(from, to));
    // The last word is the first user: its face, signed by direction; or 0 once the edge is matched.
    if (slots[at] !== this.stamp) {
      slots[at] = this.stamp;
      slots[at + 3] = from < to ? face + 1 : -face - 1;
      this.unmatched++;
    } else if (slots[at + 3] === 0 || slots[at + 3] > 0 === from < to) {
      this.repeated = true;
    } else {
      parents[this.pieceOf(face)] = this.pieceOf(Math.abs(slots[at + 3]) - 1);
      slots[at + 3] = 0;
      this.unmatched--;
    }
  }

  addLoops(loops: readonly Loop[]): ShellCheck {
    this.reset(6 * loops.length);
    for (let face = 0; face < loops.length; face++) {
      const loop = loops[face];
      for (let index = 0, from = loop[loop.length - 1]; index < loop.length; from = loop[index++])
        this.addEdge(face, from, loop[index]);
    }
    return this;
  }

  /** Returns whether every edge is used once in each direction. */
  get isClosed(): boolean {
    return this.unmatched === 0 && !this.repeated;
  }

  get isConnected(): boolean {
    let roots = 0;
    for (let face = 0; face < this.faces; face++) if (this.parents[face] === face) roots++;
    return roots === 1;
  }

  /**
   * Returns points − edges + faces, which is 2 for a ball, 0 for a ring, and odd if the shell touches itself at a
   * point.
   */
  get eulerNumber(): int {
    return this.points - (this.edges >> 1) + this.faces;
  }

  /** Returns the same number for all faces that are joined by edges. */
  pieceOf(face: int): int {
    while (face < this.faces && this.parents[face] !== face) face = this.parents[face];
    return face;
  }

  /** Returns the slot for a pair of points. The caller stamps it if it is new. */
  private find(low: int, high: int): int {
    const { slots } = this;
    let at = 4 * (Math.imul(Math.imul(low, 0x9e3779b1) + high, 0x85ebca6b) >>> this.shift);
    while (slots[at] === this.stamp && (slots[at + 1] !== low || slots[at + 2] !== high))
      at = (at + 4) & (4 * SLOTS - 1);
    slots[at + 1] = low;
    slots[at + 2] = high;
    return at;
  }
}

/** It holds nothing from one cell to the next, so a thread needs only one. */
export const shell: ShellCheck = new ShellCheck();
