import { Stack } from '../../components/layers.js';
import { Point } from '../../components/mesh.js';
import type { Access } from '../system.js';
import { BRIDGE_GROWTH, MOST_LAYERS } from './plan.js';

const BEND = +(process.env.BEND ?? 0);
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
  private readonly offsets = new Float64Array(3 * MOST_LAYERS);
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

  /** Notes how far each point is from its place on the line, so that `place` can keep the stack's bend. */
  noteBend(stack: number): void {
    const { position, offsets } = this;
    const foot = 3 * this.feet[stack];
    this.space(stack);
    for (let level = 1; level < this.layers[stack]; level++)
      for (let axis = 0; axis < 3; axis++)
        offsets[3 * level + axis] = position[foot + 3 * level + axis] - this.onLine(stack, level, axis);
  }

  /** Bends the stack so that it leaves the wall along this step, which should be as high as the stack. */
  setBend(stack: number, x: number, y: number, z: number): void {
    const { position, offsets, heights } = this;
    const top = 3 * this.tops[stack];
    const foot = 3 * this.feet[stack];
    this.space(stack);
    for (let level = 1; level < this.layers[stack]; level++) {
      const share = heights[level] / heights[this.layers[stack]];
      const weight = share * (1 - share) * BEND;
      offsets[3 * level] = weight * (x - position[top] + position[foot]);
      offsets[3 * level + 1] = weight * (y - position[top + 1] + position[foot + 1]);
      offsets[3 * level + 2] = weight * (z - position[top + 2] + position[foot + 2]);
    }
  }

  /** How far one point is from its place on the line, over the thickness of the layer under it. */
  offsetOf(stack: number, level: number): number {
    const { position, heights } = this;
    const at = 3 * (this.feet[stack] + level);
    let squared = 0;
    for (let axis = 0; axis < 3; axis++) squared += (position[at + axis] - this.onLine(stack, level, axis)) ** 2;
    return Math.sqrt(squared) / (heights[level] - heights[level - 1]);
  }

  /** Follows a move of the foot or the top, with the bend that was last noted or set. */
  place(stack: number): void {
    const foot = 3 * this.feet[stack];
    this.space(stack);
    for (let level = 1; level < this.layers[stack]; level++)
      for (let axis = 0; axis < 3; axis++)
        this.position[foot + 3 * level + axis] = this.onLine(stack, level, axis) + this.offsets[3 * level + axis];
  }

  private onLine(stack: number, level: number, axis: number): number {
    const { position, heights } = this;
    const foot = position[3 * this.feet[stack] + axis];
    return foot + (heights[level] / heights[this.layers[stack]]) * (position[3 * this.tops[stack] + axis] - foot);
  }

  private space(stack: number): void {
    const count = this.layers[stack];
    this.height = this.heightOf(stack);
    if (this.stretch[stack] > 0) this.spaceByTanh(count, this.stretch[stack]);
    else this.spaceGeometrically(stack, count, Math.max(this.height, 1e-3 * this.first[stack]));
    this.firstHeight = (this.height * this.heights[1]) / this.heights[count];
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
