// These are the functions of kernels/physics/gradient-sums.ts for compiled code. The variables go in three pairs: density
// and u, v and w, and pressure with a spare lane. Each part of `sums` has 48 bytes.

/** Widens the greatest values at `high`, and the least in the part after them. */
// @inline
function includeInRange(high: usize, values: v128): void {
  v128.store(high, f64x2.pmax(v128.load(high), values));
  v128.store(high, f64x2.pmin(v128.load(high, 48), values), 48);
}

/** Stores the gradients of a pair in `sums`, and in the cell's own order too. */
// @inline
function storeGradients(sum: usize, gradient: usize, isPair: bool, x: v128, y: v128, z: v128): void {
  v128.store(sum, x);
  v128.store(sum, y, 48);
  v128.store(sum, z, 96);
  v128.store(gradient, v128.shuffle<f64>(x, y, 0, 2));
  if (isPair) {
    v128.store(gradient, v128.shuffle<f64>(z, x, 0, 3), 16);
    v128.store(gradient, v128.shuffle<f64>(y, z, 1, 3), 32);
  } else v128.store64_lane(gradient, z, 0, 16);
}

// @inline
export function sumGradients(
  states: TypedValues<f64, f64>,
  cell: i32,
  members: TypedValues<i32, i32>,
  weights: Singles,
  first: i32,
  end: i32,
  frames: TypedValues<f64, f64>,
  gradients: TypedValues<f64, f64>,
  sums: TypedValues<f64, f64>,
): void {
  const own = addressOfRun(states, 5 * cell, 5);
  const sum = addressOfRun(sums, 0, 42);
  const zero = f64x2.splat(0);
  for (let part: usize = 144; part < 336; part += 48) {
    v128.store(sum + part, zero);
    v128.store(sum + part, zero, 16);
    v128.store(sum + part, zero, 32);
  }
  let ax = zero;
  let ay = zero;
  let az = zero;
  let bx = zero;
  let by = zero;
  let bz = zero;
  let cx = zero;
  let cy = zero;
  let cz = zero;
  for (let at = first; at < end; at++) {
    const member = members[at];
    let a: v128;
    let b: v128;
    let c = zero;
    if (member >= 0) {
      const other = addressOfRun(states, 5 * member, 5);
      a = f64x2.sub(v128.load(other), v128.load(own));
      b = f64x2.sub(v128.load(other, 16), v128.load(own, 16));
      c = f64x2.sub(v128.load64_zero(other, 32), v128.load64_zero(own, 32));
    } else {
      const normal = addressOfRun(frames, 7 * ~member, 3);
      const along = load<f64>(own, 8) * load<f64>(normal) + load<f64>(own, 16) * load<f64>(normal, 8);
      const turned = -2 * (along + load<f64>(own, 24) * load<f64>(normal, 16));
      a = f64x2.replace_lane(zero, 1, turned * load<f64>(normal));
      b = f64x2.mul(f64x2.splat(turned), v128.load(normal, 8));
    }
    const x = f64x2.splat(weights[3 * at]);
    ax = f64x2.add(ax, f64x2.mul(a, x));
    bx = f64x2.add(bx, f64x2.mul(b, x));
    cx = f64x2.add(cx, f64x2.mul(c, x));
    const y = f64x2.splat(weights[3 * at + 1]);
    ay = f64x2.add(ay, f64x2.mul(a, y));
    by = f64x2.add(by, f64x2.mul(b, y));
    cy = f64x2.add(cy, f64x2.mul(c, y));
    const z = f64x2.splat(weights[3 * at + 2]);
    az = f64x2.add(az, f64x2.mul(a, z));
    bz = f64x2.add(bz, f64x2.mul(b, z));
    cz = f64x2.add(cz, f64x2.mul(c, z));
    includeInRange(sum + 144, a);
    includeInRange(sum + 160, b);
    includeInRange(sum + 176, c);
  }
  const gradient = addressOfRun(gradients, 15 * cell, 15);
  storeGradients(sum, gradient, true, ax, ay, az);
  storeGradients(sum + 16, gradient + 48, true, bx, by, bz);
  storeGradients(sum + 32, gradient + 96, false, cx, cy, cz);
}

// @inline
function reachWithPair(pair: usize, x: v128, y: v128, z: v128): void {
  const inPlane = f64x2.add(f64x2.mul(v128.load(pair), x), f64x2.mul(v128.load(pair, 48), y));
  includeInRange(pair + 240, f64x2.add(inPlane, f64x2.mul(v128.load(pair, 96), z)));
}

// @inline
export function reachFace(sums: TypedValues<f64, f64>, x: f64, y: f64, z: f64): void {
  const sum = addressOfRun(sums, 0, 42);
  const xs = f64x2.splat(x);
  const ys = f64x2.splat(y);
  const zs = f64x2.splat(z);
  reachWithPair(sum, xs, ys, zs);
  reachWithPair(sum + 16, xs, ys, zs);
  reachWithPair(sum + 32, xs, ys, zs);
}

// @inline
function limitsOf(room: v128, change: v128, tolerance: v128): v128 {
  const shared = f64x2.add(f64x2.mul(room, f64x2.add(room, change)), tolerance);
  return f64x2.div(
    f64x2.add(shared, f64x2.mul(room, change)),
    f64x2.add(shared, f64x2.mul(f64x2.add(change, change), change)),
  );
}

// @inline
function limitsOfPair(pair: usize, tolerance: v128): v128 {
  return f64x2.pmin(
    limitsOf(v128.load(pair, 192), v128.load(pair, 288), tolerance),
    limitsOf(v128.load(pair, 144), v128.load(pair, 240), tolerance),
  );
}

// @inline
export function findLimits(
  sums: TypedValues<f64, f64>,
  ofDensity: f64,
  ofVelocity: f64,
  ofPressure: f64,
  limits: TypedValues<f64, f64>,
): void {
  const sum = addressOfRun(sums, 0, 42);
  const limit = addressOfRun(limits, 0, 6);
  v128.store(limit, limitsOfPair(sum, f64x2(ofDensity, ofVelocity)));
  v128.store(limit, limitsOfPair(sum + 16, f64x2.splat(ofVelocity)), 16);
  v128.store(limit, limitsOfPair(sum + 32, f64x2.splat(ofPressure)), 32);
}
