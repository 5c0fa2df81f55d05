// This file places the points of each layer stack, from its foot on the wall to its top.
import { LayerPoint, MovablePoint, Stack } from '../../../components/layers.js';
import { Point, SMOOTH } from '../../../components/mesh.js';
import type { int } from '../../../kernels/basic/subset.js';
import { BRIDGE_GROWTH, MAX_LAYERS, tanhShare } from '../../../kernels/geometry/layer-stack.js';
import type { CompiledSystem, Writer } from '../../system.js';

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

/** This class spaces the points of a stack along the line from its foot on the wall to its top. */
export class StackLevels {
  /** It is the height over the wall of the stack last placed. */
  height = 0.5;
  readonly tops: Int32Array;
  readonly feet: Int32Array;
  readonly layers: Int32Array;
  readonly first: Float64Array;
  private readonly position: Float64Array;
  private readonly asked: Uint8Array;
  readonly growth: Float64Array;
  private readonly stretch: Float32Array;
  private readonly normals: Float64Array;
  private readonly offsets = new Float64Array(3 * MAX_LAYERS);
  private readonly heights = new Float64Array(MAX_LAYERS + 1);

  constructor(access: Writer) {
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

  heightOf(stack: int): number {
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
  noteBend(stack: int): void {
    const { position, offsets } = this;
    const foot = 3 * this.feet[stack];
    this.space(stack);
    for (let level = 1; level < this.layers[stack]; level++)
      for (let axis = 0; axis < 3; axis++)
        offsets[3 * level + axis] = position[foot + 3 * level + axis] - this.onLine(stack, level, axis);
  }

  straighten(stack: int): void {
    this.offsets.fill(0, 0, 3 * this.layers[stack]);
    this.place(stack);
  }

  /** Returns how far one point is from its place on the line, over the thickness of the layer under it. */
  offsetOf(stack: int, level: int): number {
    const { position, heights } = this;
    const at = 3 * (this.feet[stack] + level);
    let squared = 0.0;
    for (let axis = 0; axis < 3; axis++) squared += (position[at + axis] - this.onLine(stack, level, axis)) ** 2;
    return Math.sqrt(squared) / (heights[level] - heights[level - 1]);
  }

  /** Follows a move of the foot or the top, with the bend that was last noted. */
  place(stack: int): void {
    const foot = 3 * this.feet[stack];
    this.space(stack);
    for (let level = 1; level < this.layers[stack]; level++)
      for (let axis = 0; axis < 3; axis++)
        this.position[foot + 3 * level + axis] = this.onLine(stack, level, axis) + this.offsets[3 * level + axis];
  }

  private onLine(stack: int, level: int, axis: int): number {
    const { position, heights } = this;
    const foot = position[3 * this.feet[stack] + axis];
    return foot + (heights[level] / heights[this.layers[stack]]) * (position[3 * this.tops[stack] + axis] - foot);
  }

  private space(stack: int): void {
    const count = this.layers[stack];
    this.height = this.heightOf(stack);
    const height = Math.max(this.height, 1e-3 * this.first[stack]);
    if (this.stretch[stack] > 0) this.spaceByTanh(count, this.stretch[stack], height);
    else this.spaceGeometrically(stack, count, height);
  }

  /**
   * A low stack gives up its growth from the top down, and its first layer last. A tall one stretches its last layer.
   */
  private spaceGeometrically(stack: int, count: int, height: number): void {
    const { heights } = this;
    let thickness = this.first[stack];
    for (let level = 1; level < count; level++) {
      heights[level] = heights[level - 1] + Math.min(thickness, (height - heights[level - 1]) / (count + 1 - level));
      thickness *= level < this.asked[stack] ? this.growth[stack] : Math.max(this.growth[stack], BRIDGE_GROWTH);
    }
    heights[count] = height;
  }

  /** The core's cell over the stack is the last layer, so the spacing has one level more. */
  private spaceByTanh(count: int, stretch: number, height: number): void {
    const scale = height / tanhShare(count, count + 1, stretch);
    for (let level = 1; level <= count; level++) this.heights[level] = scale * tanhShare(level, count + 1, stretch);
  }
}

/**
 * Moves every movable point, and notes where it was. A stack leaves a new point on the wall, and one at each level
 * between.
 */
export const raiseStacks: CompiledSystem = {
  module: import.meta.url,
  name: 'raiseStacks',
  over: MovablePoint,
  reads: [...LEVEL_READS, MovablePoint.point, MovablePoint.move],
  writes: [Point.position, Point.sharpness, MovablePoint.origin, LayerPoint.movable],
  run(access, begin, end) {
    const points = access.read(MovablePoint.point);
    const moves = access.read(MovablePoint.move);
    const origins = access.write(MovablePoint.origin);
    const position = access.write(Point.position);
    const sharpness = access.write(Point.sharpness);
    const movableOf = access.write(LayerPoint.movable);
    const levels = new StackLevels(access);
    const { layers, feet } = levels;
    for (let movable = begin; movable < end; movable++) {
      const point = points[movable];
      for (let axis = 0; axis < 3; axis++) {
        origins[3 * movable + axis] = position[3 * point + axis];
        position[3 * point + axis] += moves[3 * movable + axis];
      }
      if (movable >= layers.length || layers[movable] === 0) continue;
      for (let axis = 0; axis < 3; axis++) position[3 * feet[movable] + axis] = origins[3 * movable + axis];
      for (let level = 0; level < layers[movable]; level++) movableOf[feet[movable] + level] = movable + 1;
      sharpness[feet[movable]] = sharpness[point];
      sharpness[point] = SMOOTH;
      levels.straighten(movable);
    }
  },
};
