/** Finds leaves of a 2^N tree by integer box. A node's children are numbered with x varying fastest. */
export class TreeSearch {
  /** The leaves found by the last search. */
  found = new Int32Array(256);
  /** What to search for: low x, y, z, then high x, y, z, half-open. */
  readonly region = new Int32Array(6);
  private readonly stack = new Int32Array(8 * 96);

  constructor(
    private readonly box: Int32Array,
    private readonly parent: Int32Array,
    private readonly firstChild: Int32Array,
    private readonly split: Uint8Array,
    private readonly units: readonly number[],
  ) {}

  /** Searches the node's own box, grown by `below` units on its low sides and `above` on its high ones. */
  around(node: number, below: number, above: number): number {
    for (let axis = 0; axis < 3; axis++) {
      this.region[axis] = Math.max(0, this.box[6 * node + axis] - below);
      this.region[axis + 3] = Math.min(this.units[axis], this.box[6 * node + axis + 3] + above);
    }
    return this.search(node);
  }

  /** Finds the leaves across one side of a node; side 2a is the low side along axis a, and 2a + 1 the high. */
  across(node: number, side: number): number {
    const { region, box } = this;
    const axis = side >> 1;
    for (let index = 0; index < 6; index++) region[index] = box[6 * node + index];
    region[axis] = side & 1 ? region[axis + 3] : region[axis] - 1;
    region[axis + 3] = region[axis] + 1;
    return region[axis] < 0 || region[axis] >= this.units[axis] ? 0 : this.search(node);
  }

  /** Climbs from a nearby node until it holds `region`, then descends. Returns the number of leaves found. */
  search(near: number): number {
    const { box, split, region, stack } = this;
    const x0 = region[0], y0 = region[1], z0 = region[2], x1 = region[3], y1 = region[4], z1 = region[5];
    for (let at = 6 * near; near > 0; near = this.parent[near], at = 6 * near) {
      if (box[at] <= x0 && box[at + 1] <= y0 && box[at + 2] <= z0 && box[at + 3] >= x1 && box[at + 4] >= y1 && box[at + 5] >= z1) break;
    }
    let count = 0;
    stack[0] = near;
    for (let depth = 1; depth > 0; ) {
      const node = stack[--depth];
      const axes = split[node];
      if (axes === 0) {
        if (count === this.found.length) this.found = Int32Array.from([...this.found, ...this.found]);
        this.found[count++] = node;
        continue;
      }
      // The first child's high corner is the node's middle.
      const first = this.firstChild[node];
      const mx = box[6 * first + 3], my = box[6 * first + 4], mz = box[6 * first + 5];
      const strideY = 1 + (axes & 1);
      const strideZ = axes & 2 ? 2 * strideY : strideY;
      for (let k = axes & 4 && z1 > mz ? 1 : 0; k >= (axes & 4 && z0 >= mz ? 1 : 0); k--) {
        for (let j = axes & 2 && y1 > my ? 1 : 0; j >= (axes & 2 && y0 >= my ? 1 : 0); j--) {
          for (let i = axes & 1 && x1 > mx ? 1 : 0; i >= (axes & 1 && x0 >= mx ? 1 : 0); i--) {
            stack[depth++] = first + i + j * strideY + k * strideZ;
          }
        }
      }
    }
    return count;
  }
}

export function childCount(axes: number): number {
  return 1 << ((axes & 1) + ((axes >> 1) & 1) + (axes >> 2));
}
