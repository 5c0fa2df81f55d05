// This is kernels/geometry/quad-measures.ts for compiled code. Each lane has one quadrilateral, and rounds as that does.

// @inline
function plus(a: v128, b: v128): v128 {
  return f64x2.add(a, b);
}

// @inline
function minus(a: v128, b: v128): v128 {
  return f64x2.sub(a, b);
}

// @inline
function times(a: v128, b: v128): v128 {
  return f64x2.mul(a, b);
}

/** Returns a b - c d. */
// @inline
function crossed(a: v128, b: v128, c: v128, d: v128): v128 {
  return minus(times(a, b), times(c, d));
}

// @inline
function dotted(ax: v128, ay: v128, az: v128, bx: v128, by: v128, bz: v128): v128 {
  return plus(plus(times(ax, bx), times(ay, by)), times(az, bz));
}

// @inline
function lengthOf(x: v128, y: v128, z: v128): v128 {
  return f64x2.sqrt(dotted(x, y, z, x, y, z));
}

// @inline
function lanesAt(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

/** Stores two figures of each lane side by side. */
// @inline
function storeFigures(first: usize, second: usize, a: v128, b: v128): void {
  v128.store(first, v128.shuffle<f64>(a, b, 0, 2));
  v128.store(second, v128.shuffle<f64>(a, b, 1, 3));
}

export function measureQuads(
  position: TypedValues<f64, f64>,
  facePoint: TypedValues<i32, i32>,
  quads: TypedValues<i32, i32>,
  count: i32,
  isSigned: bool,
  faces: TypedValues<f64, f64>,
  isPlain: TypedValues<u8, i32>,
): void {
  const half = f64x2.splat(0.5);
  const quarter = f64x2.splat(0.25);
  for (let quad = 0; quad < 2 * count; quad += 4) {
    // The last of an odd number fills both lanes.
    const other = min(quad + 2, 2 * count - 2);
    const start = quads[quad];
    const otherStart = quads[other];
    const a0 = addressOfRun(position, 3 * facePoint[start], 3);
    const a1 = addressOfRun(position, 3 * facePoint[otherStart], 3);
    const b0 = addressOfRun(position, 3 * facePoint[start + 1], 3);
    const b1 = addressOfRun(position, 3 * facePoint[otherStart + 1], 3);
    const c0 = addressOfRun(position, 3 * facePoint[start + 2], 3);
    const c1 = addressOfRun(position, 3 * facePoint[otherStart + 2], 3);
    const d0 = addressOfRun(position, 3 * facePoint[start + 3], 3);
    const d1 = addressOfRun(position, 3 * facePoint[otherStart + 3], 3);
    const ax = lanesAt(a0, a1);
    const dx = lanesAt(d0, d1);
    const ux = minus(lanesAt(b0, b1), ax);
    const vx = minus(dx, ax);
    const wx = minus(minus(lanesAt(c0, c1), dx), ux);
    let centreX = plus(ax, plus(times(plus(ux, vx), half), times(wx, quarter)));
    const sx = plus(ux, times(wx, half));
    const tx = plus(vx, times(wx, half));
    const ay = lanesAt(a0 + 8, a1 + 8);
    const dy = lanesAt(d0 + 8, d1 + 8);
    const uy = minus(lanesAt(b0 + 8, b1 + 8), ay);
    const vy = minus(dy, ay);
    const wy = minus(minus(lanesAt(c0 + 8, c1 + 8), dy), uy);
    let centreY = plus(ay, plus(times(plus(uy, vy), half), times(wy, quarter)));
    const sy = plus(uy, times(wy, half));
    const ty = plus(vy, times(wy, half));
    const az = lanesAt(a0 + 16, a1 + 16);
    const dz = lanesAt(d0 + 16, d1 + 16);
    const uz = minus(lanesAt(b0 + 16, b1 + 16), az);
    const vz = minus(dz, az);
    const wz = minus(minus(lanesAt(c0 + 16, c1 + 16), dz), uz);
    let centreZ = plus(az, plus(times(plus(uz, vz), half), times(wz, quarter)));
    const sz = plus(uz, times(wz, half));
    const tz = plus(vz, times(wz, half));
    const x = crossed(sy, tz, sz, ty);
    const y = crossed(sz, tx, sx, tz);
    const z = crossed(sx, ty, sy, tx);
    const whole = dotted(x, y, z, x, y, z);
    const area = f64x2.sqrt(whole);
    let fanArea = area;
    const plain = f64x2.eq(v128.or(wx, v128.or(wy, wz)), f64x2.splat(0));
    const plainBits = i64x2.bitmask(plain);
    if (plainBits !== 3) {
      const px = times(crossed(wy, tz, wz, ty), half);
      const py = times(crossed(wz, tx, wx, tz), half);
      const pz = times(crossed(wx, ty, wy, tx), half);
      const qx = times(crossed(sy, wz, sz, wy), half);
      const qy = times(crossed(sz, wx, sx, wz), half);
      const qz = times(crossed(sx, wy, sy, wx), half);
      let ab = lengthOf(minus(x, px), minus(y, py), minus(z, pz));
      let cd = lengthOf(plus(x, px), plus(y, py), plus(z, pz));
      let da = lengthOf(minus(x, qx), minus(y, qy), minus(z, qz));
      let bc = lengthOf(plus(x, qx), plus(y, qy), plus(z, qz));
      fanArea = v128.bitselect(area, times(plus(plus(plus(ab, bc), cd), da), quarter), plain);
      if (isSigned) {
        ab = minus(whole, dotted(px, py, pz, x, y, z));
        cd = minus(plus(whole, whole), ab);
        da = minus(whole, dotted(qx, qy, qz, x, y, z));
        bc = minus(plus(whole, whole), da);
      }
      const total = plus(times(f64x2.splat(3), plus(plus(plus(ab, bc), cd), da)), f64x2.splat(1e-150));
      const weight = f64x2.div(f64x2.splat(1), total);
      const alongS = minus(bc, da);
      const alongT = minus(cd, ab);
      centreX = v128.bitselect(
        centreX,
        plus(centreX, times(plus(times(alongS, sx), times(alongT, tx)), weight)),
        plain,
      );
      centreY = v128.bitselect(
        centreY,
        plus(centreY, times(plus(times(alongS, sy), times(alongT, ty)), weight)),
        plain,
      );
      centreZ = v128.bitselect(
        centreZ,
        plus(centreZ, times(plus(times(alongS, sz), times(alongT, tz)), weight)),
        plain,
      );
    }
    const slot = quads[quad + 1];
    const otherSlot = quads[other + 1];
    const first = addressOfRun(faces, 8 * slot, 8);
    const second = addressOfRun(faces, 8 * otherSlot, 8);
    storeFigures(first, second, centreX, centreY);
    storeFigures(first + 16, second + 16, centreZ, x);
    storeFigures(first + 32, second + 32, y, z);
    storeFigures(first + 48, second + 48, area, fanArea);
    isPlain[slot] = plainBits & 1;
    isPlain[otherSlot] = plainBits >> 1;
  }
}

// @inline
export function copyFigures(
  target: TypedValues<f64, f64>,
  to: i32,
  faces: TypedValues<f64, f64>,
  at: i32,
  isTurned: bool,
): void {
  const into = addressOfRun(target, to, 8);
  const from = addressOfRun(faces, at, 8);
  const sign = (isTurned as i64) << 63;
  v128.store(into, v128.load(from));
  v128.store(into, v128.xor(v128.load(from, 16), i64x2.replace_lane(i64x2.splat(0), 1, sign)), 16);
  v128.store(into, v128.xor(v128.load(from, 32), i64x2.splat(sign)), 32);
  v128.store(into, v128.load(from, 48), 48);
}
