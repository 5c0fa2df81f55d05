import type { RepairPlan } from '../repair/penalties.js';

/** What one patch asks for. `first` is the thickness of the layer on the wall, in metres. */
export interface LayerSpec {
  readonly layers: number;
  readonly first: number;
  readonly growth: number;
  /** If given, the outer layer is this share of the cell over it, and `first` is for a cell of the surface size. */
  readonly lastShare?: number;
}

export interface LayerPlan extends RepairPlan {
  readonly bySolid: readonly LayerSpec[];
}

/** A cell's layer is kept in a byte. */
export const MOST_LAYERS = 255;
/** Prisms of this growth bridge the jump to the core, until the last is this share of the cell over it. */
export const BRIDGE_GROWTH = 2;
export const LEAST_LAST_SHARE = 1 / 6;

/** The most of a gap that one stack may take. */
export const GAP_SHARE = +(process.env.GS ?? 0.36);

/** The layers of a stack that has been thinned to this height. A bridging prism is kept only if it is as thick as the layer under it. */
export function layersFitting(height: number, asked: number, first: number, growth: number, most: number): number {
  let count = asked;
  let last = first * growth ** (asked - 1);
  for (let room = height - stackHeight({ layers: asked, first, growth }); count < most && room >= last; count++) {
    last *= Math.max(growth, BRIDGE_GROWTH);
    room -= last;
  }
  return count;
}

export function stackHeight({ layers, first, growth }: LayerSpec): number {
  let height = 0;
  for (let layer = 0; layer < layers; layer++) height = first + growth * height;
  return height;
}

/** Fills `shares` with each level's share of a stack. A thinned stack gives up its growth before its first layer. */
export function levelShares(
  shares: Float64Array,
  layers: number,
  first: number,
  wanted: number,
  thickness: number,
): void {
  const sum = Math.max(thickness, Math.min(wanted, layers * first)) / first;
  // Newton's method on 1 + r + r² + ... = sum, from above.
  let growth = layers > 1 ? Math.max(1, sum ** (1 / (layers - 1))) : 1;
  for (let step = 1; layers > 1 && step > 1e-10; growth -= step) {
    let value = 0,
      slope = 0;
    for (let layer = 0; layer < layers; layer++) {
      slope = value + growth * slope;
      value = 1 + growth * value;
    }
    step = (value - sum) / slope;
  }
  shares[0] = 0;
  for (let level = 1; level <= layers; level++) shares[level] = 1 / sum + growth * shares[level - 1];
}

/** Fills `shares` with each level's share of a height, by a hyperbolic tangent that starts at the share `first` (Vinokur 1983). */
export function tanhShares(shares: Float64Array, layers: number, first: number): void {
  const shareAt = (level: number, stretch: number): number =>
    1 + Math.tanh(stretch * (level / layers - 1)) / Math.tanh(stretch);
  let [low, high] = [1e-3, 20];
  for (let step = 0; step < 24; step++) {
    const middle = (low + high) / 2;
    if (shareAt(1, middle) > first) low = middle;
    else high = middle;
  }
  for (let level = 0; level <= layers; level++) shares[level] = shareAt(level, low);
}
