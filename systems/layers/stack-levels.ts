import { Stack } from '../../components/layers.js';
import { Point } from '../../components/mesh.js';
import type { Access } from '../system.js';
import { BRIDGE_GROWTH, MOST_LAYERS } from './plan.js';

export const LEVEL_READS = [
  Stack.point,
  Stack.firstPoint,
  Stack.layers,
  Stack.asked,
  Stack.first,
  Stack.growth,
  Stack.stretch,
  Stack.normal,
];

/** Spaces the points of a stack along the line from its foot on the wall to its top. */
export class StackLevels {
  /** Of the stack last placed: its height over the wall, and its first layer's. */
  height = 0.5;
  firstHeight = 0.5;
  readonly tops: Int32Array;
  readonly feet: Int32Array;
  readonly layers: Int32Array;
  readonly first: Float64Array;
  private readonly position: Float64Array;
  private readonly asked: Uint8Array;
  private readonly growth: Float64Array;
  private readonly stretch: Float32Array;
  private readonly normals: Float64Array;
  private readonly heights = new Float64Array(MOST_LAYERS + 1);

  constructor(access: Pick<Access, 'read' | 'write'>) {
    this.position = access.write(Point.position);
    this.tops = access.read(Stack.point);
    this.feet = access.read(Stack.firstPoint);
    this.layers = access.read(Stack.layers);
    this.asked = access.read(Stack.asked);
    this.first = access.read(Stack.first);
    this.growth = access.read(Stack.growth);
    this.stretch = access.read(Stack.stretch);
    this.normals = access.read(Stack.normal);
  }

  heightOf(stack: number): number {
    const { position, normals } = this;
    const top = 3 * this.tops[stack];
    const foot = 3 * this.feet[stack];
    return (
      (position[top] - position[foot]) * normals[3 * stack] +
      (position[top + 1] - position[foot + 1]) * normals[3 * stack + 1] +
      (position[top + 2] - position[foot + 2]) * normals[3 * stack + 2]
    );
  }

  place(stack: number): void {
    const { position, heights } = this;
    const count = this.layers[stack];
    const top = 3 * this.tops[stack];
    const foot = 3 * this.feet[stack];
    this.height = this.heightOf(stack);
    if (this.stretch[stack] > 0) this.spaceByTanh(count, this.stretch[stack]);
    else this.spaceGeometrically(stack, count, Math.max(this.height, 1e-3 * this.first[stack]));
    this.firstHeight = (this.height * heights[1]) / heights[count];
    for (let level = 1; level < count; level++) {
      const share = heights[level] / heights[count];
      for (let axis = 0; axis < 3; axis++)
        position[foot + 3 * level + axis] =
          position[foot + axis] + share * (position[top + axis] - position[foot + axis]);
    }
  }

  /** A low stack gives up its growth from the top down, and its first layer last. A tall one stretches its last layer. */
  private spaceGeometrically(stack: number, count: number, height: number): void {
    const { heights } = this;
    let thickness = this.first[stack];
    for (let level = 1; level < count; level++) {
      heights[level] = heights[level - 1] + Math.min(thickness, (height - heights[level - 1]) / (count + 1 - level));
      thickness *= level < this.asked[stack] ? this.growth[stack] : Math.max(this.growth[stack], BRIDGE_GROWTH);
    }
    heights[count] = height;
  }

  /** Vinokur 1983, doi:10.1016/0021-9991(83)90065-7. The core's cell over the stack is the last layer, so there is one level more. */
  private spaceByTanh(count: number, stretch: number): void {
    for (let level = 1; level <= count; level++)
      this.heights[level] = Math.tanh(stretch) + Math.tanh(stretch * (level / (count + 1) - 1));
  }
}
