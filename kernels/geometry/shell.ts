const SLOTS = 1 << 12;

/**
 * Finds how a cell's faces hang together. Feed it each face's edges, directed as seen from outside.
 * It keeps them in a hash table that is cleared by moving to a new stamp.
 */
export class ShellCheck {
  private readonly slots = new Int32Array(4 * SLOTS);
  private readonly parents: number[] = [];
  private stamp = 0;
  private edges = 0;
  private unmatched = 0;
  private repeated = false;

  reset(): void {
    if (++this.stamp === 1 << 30) {
      this.slots.fill(0);
      this.stamp = 1;
    }
    this.parents.length = this.edges = this.unmatched = 0;
    this.repeated = false;
  }

  /** Faces are numbered from 0, in the order fed. */
  addEdge(face: number, from: number, to: number): void {
    const { slots, parents } = this;
    if (face === parents.length) parents.push(face);
    if (++this.edges > SLOTS) this.repeated = true;
    if (this.repeated) return;
    const low = Math.min(from, to);
    const high = Math.max(from, to);
    let at = 4 * (Math.imul(Math.imul(low, 0x9e3779b1) + high, 0x85ebca6b) >>> 20);
    while (slots[at] === this.stamp && (slots[at + 1] !== low || slots[at + 2] !== high)) at = (at + 4) % (4 * SLOTS);
    // The last word is the first user: its face, signed by direction; or 0 once the edge is matched.
    if (slots[at] !== this.stamp) {
      slots[at] = this.stamp;
      slots[at + 1] = low;
      slots[at + 2] = high;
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

  addLoops(loops: readonly (readonly number[])[]): this {
    this.reset();
    loops.forEach((loop, face) => loop.forEach((point, index) => this.addEdge(face, point, loop[(index + 1) % loop.length])));
    return this;
  }

  /** Every edge is used once in each direction. */
  get isClosed(): boolean {
    return this.unmatched === 0 && !this.repeated;
  }

  get isConnected(): boolean {
    let roots = 0;
    for (let face = 0; face < this.parents.length; face++) if (this.parents[face] === face) roots++;
    return roots === 1;
  }

  /** The same number for all faces that are joined by edges. */
  pieceOf(face: number): number {
    while (this.parents[face] !== face) face = this.parents[face];
    return face;
  }
}
