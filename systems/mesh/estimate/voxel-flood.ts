import { AXES, byAxis, type Vector } from '../../../kernels/basic/vector.js';
import { boxSize } from '../../../kernels/geometry/box.js';
import type { Geometry } from '../paint/scene.js';

export const Voxel = { unseen: 0, clear: 1, blocked: 2, flooded: 3 } as const;
const MOST_VOXELS = 30_000;

/** A coarse stand-in for the paint: even boxes over a region, tested when they are first reached. */
export class VoxelFlood {
  readonly size: number;
  private readonly counts: Vector;
  private readonly steps: Vector;
  private readonly states: Uint8Array;
  private readonly box = new Float64Array(6);

  /** The flood passes no hole narrower than `gap`. */
  constructor(
    private readonly geometry: Geometry,
    private readonly region: readonly number[],
    gap: number,
  ) {
    const extent = boxSize(region);
    const countsAt = (size: number): Vector => byAxis((axis) => Math.max(1, Math.floor(extent[axis] / size)));
    this.size = gap;
    while (countsAt(this.size).reduce((product, count) => product * count) > MOST_VOXELS) this.size *= 1.1;
    this.counts = countsAt(this.size);
    this.steps = byAxis((axis) => extent[axis] / this.counts[axis]);
    this.states = new Uint8Array(this.counts[0] * this.counts[1] * this.counts[2]);
  }

  /** A `Voxel`. A point beyond the region has the nearest. */
  stateAt(point: Vector): number {
    return this.state(this.voxelAt(point));
  }

  /** Returns false if the point's own voxel is blocked. */
  floodFrom(point: Vector): boolean {
    const { counts, states } = this;
    const queue = [] as number[];
    const strides = [1, counts[0], counts[0] * counts[1]];
    const reach = (voxel: number): void => {
      if (this.state(voxel) !== Voxel.clear) return;
      states[voxel] = Voxel.flooded;
      queue.push(voxel);
    };
    for (reach(this.voxelAt(point)); queue.length > 0;) {
      const voxel = queue.pop()!;
      for (const axis of AXES) {
        const index = Math.floor(voxel / strides[axis]) % counts[axis];
        if (index > 0) reach(voxel - strides[axis]);
        if (index < counts[axis] - 1) reach(voxel + strides[axis]);
      }
    }
    return this.stateAt(point) === Voxel.flooded;
  }

  private voxelAt(point: Vector): number {
    const { counts, region, steps } = this;
    const [i, j, k] = byAxis((axis) =>
      Math.max(0, Math.min(counts[axis] - 1, Math.floor((point[axis] - region[axis]) / steps[axis]))),
    );
    return i + counts[0] * (j + counts[1] * k);
  }

  private state(voxel: number): number {
    const { counts, region, steps, states, box } = this;
    if (states[voxel] !== Voxel.unseen) return states[voxel];
    for (let axis = 0, rest = voxel; axis < 3; rest = Math.floor(rest / counts[axis++])) {
      box[axis] = region[axis] + ((rest % counts[axis]) - 1e-6) * steps[axis];
      box[axis + 3] = box[axis] + (1 + 2e-6) * steps[axis];
    }
    return (states[voxel] = this.geometry.meets(box) ? Voxel.blocked : Voxel.clear);
  }
}
