export function childCount(axes: number): number {
  return 1 << ((axes & 1) + ((axes >> 1) & 1) + (axes >> 2));
}

/** For each way of splitting and each axis, the children (as bits) in the low or the high half. Along an unsplit axis all are low. */
const [LOW, HIGH] = [0, 1].map((half) =>
  Int32Array.from({ length: 24 }, (_, index) => {
    const axes = Math.floor(index / 3);
    const axis = index % 3;
    const stride = childCount(axes & ((1 << axis) - 1));
    let children = 0;
    for (let child = 0; child < childCount(axes); child++)
      if ((axes & (1 << axis) && child & stride ? 1 : 0) === half) children |= 1 << child;
    return children;
  }),
);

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

  /** Finds the leaves across an inner side of a node; side 2a is the low side along axis a, and 2a + 1 the high. */
  across(node: number, side: number, near: number): number {
    const { region, box } = this;
    const axis = side >> 1;
    for (let index = 0; index < 6; index++) region[index] = box[6 * node + index];
    region[axis] = side & 1 ? region[axis + 3] : region[axis] - 1;
    region[axis + 3] = region[axis] + 1;
    return this.search(near);
  }

  /** Climbs from a nearby node until it holds `region`, then descends. Returns the number of leaves found. */
  search(near: number): number {
    const { box, split, firstChild, region, stack } = this;
    const x0 = region[0];
    const y0 = region[1];
    const z0 = region[2];
    const x1 = region[3];
    const y1 = region[4];
    const z1 = region[5];
    for (let at = 6 * near; near > 0; near = this.parent[near], at = 6 * near) {
      if (
        box[at] <= x0 &&
        box[at + 1] <= y0 &&
        box[at + 2] <= z0 &&
        box[at + 3] >= x1 &&
        box[at + 4] >= y1 &&
        box[at + 5] >= z1
      )
        break;
    }
    if (split[near] === 0) {
      this.found[0] = near;
      return 1;
    }
    let count = 0;
    stack[0] = near;
    for (let depth = 1; depth > 0;) {
      const node = stack[--depth];
      const axes = split[node];
      const first = firstChild[node];
      if (count + 8 > this.found.length) this.found = Int32Array.from([...this.found, ...this.found]);
      // The first child's high corner is the node's middle. Each axis keeps the children on the sides that the region reaches.
      const x = box[6 * first + 3];
      const y = box[6 * first + 4];
      const z = box[6 * first + 5];
      let children = (x0 < x ? LOW[3 * axes] : 0) | (x1 > x ? HIGH[3 * axes] : 0);
      children &= (y0 < y ? LOW[3 * axes + 1] : 0) | (y1 > y ? HIGH[3 * axes + 1] : 0);
      children &= (z0 < z ? LOW[3 * axes + 2] : 0) | (z1 > z ? HIGH[3 * axes + 2] : 0);
      for (; children !== 0; children &= children - 1) {
        const child = first + 31 - Math.clz32(children & -children);
        if (split[child] === 0) this.found[count++] = child;
        else stack[depth++] = child;
      }
    }
    return count;
  }
}
