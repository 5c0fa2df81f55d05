// This file finds the heights of the layers in a stack, and the direction in which it rises.
import { raised } from '../basic/power.js';
import type { int } from '../basic/subset.js';
import { add, dot, length, scale, subtract, sumOf, unit, type Vector } from '../basic/vector.js';

/** These are the layers that one patch asks for. `first` is the thickness of the layer on the wall, in metres. */
export interface LayerSpec {
  readonly layers: int;
  readonly first: number;
  readonly growth: number;
  /** If given, the outer layer is this share of the cell over it, and `first` is for a cell of the surface size. */
  readonly lastShare?: number;
}

/** A cell's layer is kept in a byte. */
export const MAX_LAYERS = 255;
/** Prisms of this growth bridge the jump to the core. */
export const BRIDGE_GROWTH = 2;
/** They are added until the last is this share of the cell over it. */
const MIN_LAST_SHARE = 1 / 6;
/** To keep one such prism, the layers may be thinned to this share of the first that was asked for. */
const THINNEST_FIRST = 0.8;

/** Counts the layers asked for, and the prisms that bridge from them to a cell of this depth. */
export function layersUnder({ layers, first, growth }: LayerSpec, depth: number): int {
  let count = layers;
  for (
    let last = first * raised(growth, layers - 1);
    count > 0 && count < MAX_LAYERS && last < MIN_LAST_SHARE * depth;
    count++
  )
    last *= Math.max(growth, BRIDGE_GROWTH);
  return count;
}

/** Returns the height of so many prisms, of which those past the layers asked for bridge to the core. */
export function bridgedHeight(spec: LayerSpec, count: int): number {
  const growth = Math.max(spec.growth, BRIDGE_GROWTH);
  const first = growth * spec.first * raised(spec.growth, spec.layers - 1);
  return stackHeight(spec) + stackHeight({ layers: count - spec.layers, first, growth });
}

/**
 * Returns the layers of a stack that has been thinned to this height. A bridging prism is kept only if it is as thick
 * as the layer under it; but the first stays while there is room for it at all, so that the last layer remains a prism.
 */
export function layersFitting(height: number, asked: int, first: number, growth: number, most: int): int {
  let count = asked;
  let last = first * raised(growth, asked - 1);
  for (let room = height - stackHeight({ layers: asked, first, growth }); count < most && room >= last; count++) {
    last *= Math.max(growth, BRIDGE_GROWTH);
    room -= last;
  }
  return count === asked && most > asked && height >= (asked + 1) * THINNEST_FIRST * first ? asked + 1 : count;
}

export function stackHeight({ layers, first, growth }: LayerSpec): number {
  let height = 0.0;
  for (let layer = 0; layer < layers; layer++) height = first + growth * height;
  return height;
}

/** Returns one level's share of the height, with tanh spacing (Vinokur 1983). */
export const tanhShare = (level: int, layers: int, stretch: number): number =>
  1 + Math.tanh(stretch * (level / layers - 1)) / Math.tanh(stretch);

/** Returns the stretch that gives the first layer this share of the height, or as near to it as equal layers come. */
export function tanhStretch(layers: int, firstShare: number): number {
  let low = 1e-3;
  let high = 20.0;
  for (let step = 0; step < 24; step++) {
    const middle = (low + high) / 2;
    if (tanhShare(1, layers, middle) > firstShare) low = middle;
    else high = middle;
  }
  return low;
}

function withoutParts(vector: Vector, basis: readonly Vector[]): Vector {
  for (const direction of basis) vector = subtract(vector, scale(direction, dot(vector, direction)));
  return vector;
}

/** Adds to an orthonormal basis whatever part of a unit vector is new and longer than `least`. */
export function extendBasis(basis: Vector[], vector: Vector, least: number): void {
  const rest = withoutParts(vector, basis);
  if (length(rest) > least) basis.push(unit(rest));
}

/** Normals this close to their mean belong to one smooth wall. */
const SMOOTH_COSINE = 0.95;

/**
 * Returns the mitre, or extrusion vector. It is the shortest step that rises by at least 1 along every normal, and has
 * no part along `held`; on a smooth wall, by 1 on average. It returns undefined if there is none. Hildreth's method
 * ascends on one constraint's multiplier at a time.
 */
export function mitreOf(normals: readonly Vector[], held: readonly Vector[]): Vector | undefined {
  const free: Vector[] = [];
  for (const normal of normals) free.push(withoutParts(normal, held));
  const sum = sumOf(free);
  const heading = unit(sum);
  if (risesAlongAll(heading, free, SMOOTH_COSINE)) return scale(heading, free.length / length(sum));
  const multipliers = new Float64Array(free.length);
  let step: Vector = [0, 0, 0];
  for (let sweep = 0, change = 1.0; sweep < 400 && change > 1e-3; sweep++) {
    change = 0;
    for (let index = 0; index < free.length; index++) {
      const more = Math.max(-multipliers[index], (1 - dot(step, free[index])) / (dot(free[index], free[index]) + 1e-9));
      multipliers[index] += more;
      step = add(step, scale(free[index], more));
      change = Math.max(change, Math.abs(more));
    }
  }
  if (!risesAlongAll(step, free, 0.7)) return undefined;
  return step;
}

function risesAlongAll(step: Vector, normals: readonly Vector[], least: number): boolean {
  for (const normal of normals) if (!(dot(step, normal) > least)) return false;
  return true;
}
