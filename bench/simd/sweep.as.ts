// AssemblyScript: the inviscid sweep of systems/fv/lu-sgs/sweeps.ts, two doubles at a time. Every sum keeps that one's order, so the results are the same.

const GAMMA_LESS_1: f64 = 1.4 - 1;

/** Where each column begins in the memory. */
export let starts: usize = 0;
export let sizes: usize = 0;
export let faces: usize = 0;
export let across: usize = 0;
export let waves: usize = 0;
export let residuals: usize = 0;
export let inverses: usize = 0;
export let steps: usize = 0;
export let lastSteps: usize = 0;
export let settled: usize = 0;

function pairAt(address: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(address));
}

function storePair(address: usize, pair: v128): void {
  v128.store64_lane(address, f32x4.demote_f64x2_zero(pair), 0);
}

function sumOf(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

function relax(cell: i32, begin: i32, end: i32, isForward: bool, sweep: i32): void {
  const own: usize = 20 * cell;
  const share: f64 = isForward ? -1 : 0;
  let mass = share * load<f64>(residuals + 2 * own);
  let xy = f64x2.mul(f64x2.splat(share), v128.load(residuals + 2 * own, 8));
  let zEnergy = f64x2.mul(f64x2.splat(share), v128.load(residuals + 2 * own, 24));
  for (let link = load<i32>(starts + 4 * cell), last = link + load<i32>(sizes + 4 * cell); link < last; link++) {
    const other = load<i32>(across + 4 * link);
    const isOwn = other >= begin && other < end;
    if (isOwn ? other < cell !== isForward : other < 0 || !isForward || sweep === 0) continue;
    const from = (isOwn ? steps : lastSteps) + 20 * other;
    const at = waves + 48 * load<i32>(faces + 4 * link);
    const dr: f64 = load<f32>(from);
    const dxy = pairAt(from + 4);
    const dzEnergy = pairAt(from + 12);
    const nxy = pairAt(at);
    const uv = pairAt(at + 12);
    const wEnthalpy = pairAt(at + 20);
    const nz: f64 = load<f32>(at, 8);
    const w = f64x2.extract_lane(wEnthalpy, 0);
    const normal = sumOf(f64x2.mul(uv, nxy)) + w * nz;
    const half: f64 = other > cell ? load<f32>(at, 32) : -load<f32>(at, 32);
    const carried = f64(load<f32>(at, 36)) - half * normal;
    const even: f64 = load<f32>(at, 40);
    const odd = f64(load<f32>(at, 44)) - half;
    const duv = f64x2.sub(dxy, f64x2.mul(uv, f64x2.splat(dr)));
    const dw = f64x2.extract_lane(dzEnergy, 0) - w * dr;
    const work = sumOf(f64x2.mul(uv, duv)) + w * dw;
    const dp = GAMMA_LESS_1 * (f64x2.extract_lane(dzEnergy, 1) - work - 0.5 * (sumOf(f64x2.mul(uv, uv)) + w * w) * dr);
    const push = sumOf(f64x2.mul(duv, nxy)) + dw * nz;
    const alongState = even * load<f32>(at, 28) * dp + odd * push;
    const byState = f64x2.splat(alongState);
    const byNormal = f64x2.splat(even * push + odd * dp);
    const byStep = f64x2.splat(carried);
    mass += carried * dr + alongState;
    xy = f64x2.add(xy, f64x2.add(f64x2.add(f64x2.mul(byStep, dxy), f64x2.mul(byState, uv)), f64x2.mul(byNormal, nxy)));
    zEnergy = f64x2.add(
      zEnergy,
      f64x2.add(
        f64x2.add(f64x2.mul(byStep, dzEnergy), f64x2.mul(byState, wEnthalpy)),
        f64x2.mul(byNormal, f64x2(nz, normal)),
      ),
    );
  }
  const isFirst = isForward && sweep === 0;
  const a = isFirst ? mass : mass + load<f32>(settled + own);
  const bc = isFirst ? xy : f64x2.add(xy, pairAt(settled + own + 4));
  const de = isFirst ? zEnergy : f64x2.add(zEnergy, pairAt(settled + own + 12));
  store<f32>(settled + own, f32(mass));
  storePair(settled + own + 4, xy);
  storePair(settled + own + 12, zEnergy);
  for (let row: usize = 0, at = inverses + 5 * own; row < 20; row += 4, at += 20) {
    const middle = f64x2.mul(pairAt(at + 4), bc);
    const rest = f64x2.mul(pairAt(at + 12), de);
    const first = a * load<f32>(at) + f64x2.extract_lane(middle, 0) + f64x2.extract_lane(middle, 1);
    store<f32>(steps + own + row, f32(first + f64x2.extract_lane(rest, 0) + f64x2.extract_lane(rest, 1)));
  }
}

export function sweepChunk(begin: i32, end: i32, sweep: i32): void {
  for (let step = begin; step < 2 * end - begin; step++)
    relax(step < end ? step : 2 * end - 1 - step, begin, end, step < end, sweep);
}
