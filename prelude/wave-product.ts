// This is the product of kernels/physics/wave-product.ts for compiled code. The four lanes are the momenta and the energy.

// @inline
export function addWaveProduct(
  waves: Singles,
  at: i32,
  side: f64,
  diffusion: Singles,
  pair: i32,
  steps: Singles,
  from: i32,
  sums: Singles,
): void {
  const face = singlesAt(waves, at, 14);
  const step = singlesAt(steps, from, 5);
  const sum = singlesAt(sums, 0, 5);
  const normal = v128.load(face);
  const state = v128.load(face, 16);
  const change = v128.load(step, 4);
  const dr = load<f32>(step);
  const relative = f32x4.sub(change, f32x4.mul(state, v128.load32_splat(step)));
  const pushes = f32x4.mul(normal, relative);
  const works = f32x4.mul(state, relative);
  const low = v128.shuffle<f32>(pushes, works, 0, 4, 1, 5);
  const high = v128.shuffle<f32>(pushes, works, 2, 6, 3, 7);
  const both = f32x4.add(f32x4.add(low, high), v128.shuffle<f32>(low, low, 2, 3, 2, 3));
  const push = f32x4.extract_lane(both, 0);
  const work = f32x4.extract_lane(both, 1);
  const half = (side as f32) * load<f32>(face, 36);
  const convective = load<f32>(face, 40) - half * load<f32>(face, 12);
  const odd = load<f32>(face, 48) - half;
  const dp = (0.4 as f32) * (load<f32>(step, 16) - load<f32>(face, 52) * dr - work);
  const alongState = load<f32>(face, 32) * dp + odd * push;
  const alongNormal = load<f32>(face, 44) * push + odd * dp;
  store<f32>(sum, load<f32>(sum) + (convective * dr + alongState));
  const carried = f32x4.add(f32x4.mul(f32x4.splat(convective), change), f32x4.mul(f32x4.splat(alongState), state));
  let total = f32x4.add(v128.load(sum, 4), f32x4.add(carried, f32x4.mul(f32x4.splat(alongNormal), normal)));
  if (pair >= 0) {
    const conductances = singlesAt(diffusion, pair, 2);
    const warming = (3.5 as f32) * dp - dr * (load<f32>(face, 28) - load<f32>(face, 52));
    const heat = load<f32>(conductances) * work + load<f32>(conductances, 4) * warming;
    total = f32x4.add(total, f32x4.replace_lane(f32x4.mul(v128.load32_splat(conductances), relative), 3, heat));
  }
  v128.store(sum, total, 4);
}

// @inline
export function setScaledFive(factor: f64, values: TypedValues<f64, f64>, at: i32, sums: Singles): void {
  const from = addressOfRun(values, at, 5);
  const factors = f64x2.splat(factor);
  const low = f32x4.demote_f64x2_zero(f64x2.mul(factors, v128.load(from, 8)));
  const high = f32x4.demote_f64x2_zero(f64x2.mul(factors, v128.load(from, 24)));
  sums[0] = factor * load<f64>(from);
  v128.store(singlesAt(sums, 0, 5), v128.shuffle<f64>(low, high, 0, 2), 4);
}

// @inline
export function swapAndAddFive(sums: Singles, kept: Singles, at: i32): void {
  const sum = singlesAt(sums, 0, 5);
  const old = singlesAt(kept, at, 5);
  const first = load<f32>(sum);
  const rest = v128.load(sum, 4);
  store<f32>(sum, first + load<f32>(old));
  v128.store(sum, f32x4.add(rest, v128.load(old, 4)), 4);
  store<f32>(old, first);
  v128.store(old, rest, 4);
}
