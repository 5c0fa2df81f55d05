// These systems find the cells' gradients, and limit them.
import { Flow, FlowFace, FlowFigures, Stencil } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { greater, lesser, toInt, type int } from '../../../kernels/basic/subset.js';
import { GAMMA } from '../../../kernels/physics/gas.js';
import type { CompiledSystem, Reader } from '../../system.js';
import { FLOW_CHUNK, LINKS, linksOf } from '../physics.js';

/** Returns the product of the gradient at `gradients[at]` with an offset. */
export const rise = (gradients: Float64Array, at: int, x: number, y: number, z: number): number =>
  gradients[at] * x + gradients[at + 1] * y + gradients[at + 2] * z;

export const findRanges: CompiledSystem = {
  module: import.meta.url,
  name: 'findRanges',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [Flow.state],
  writes: [FlowFigures.range],
  run(access, begin, end) {
    const states = access.read(Flow.state);
    const ranges = access.write(FlowFigures.range);
    for (let variable = 0, to = 10 * toInt(begin / FLOW_CHUNK); variable < 5; variable++, to++) {
      let least = Infinity;
      let most = -Infinity;
      for (let at = 5 * begin + variable; at < 5 * end; at += 5) {
        least = lesser(states[at], least);
        most = greater(states[at], most);
      }
      ranges[to] = least;
      ranges[to + 5] = most;
    }
  },
};

/**
 * Returns each variable's range over the mesh. The velocity's components share the widest, so that one which is zero is
 * not limited.
 */
export function rangesOf(world: Reader): Float64Array {
  const figures = world.read(FlowFigures.range);
  const ranges = new Float64Array(5).map((_, variable) => {
    let least = Infinity;
    let most = -Infinity;
    for (let at = variable; at < figures.length; at += 10) {
      least = Math.min(least, figures[at]);
      most = Math.max(most, figures[at + 5]);
    }
    return most - least;
  });
  return ranges.fill(Math.max(ranges[1], ranges[2], ranges[3]), 1, 4);
}

/** `free` limiters follow the state, `falling` ones may only fall, and `held` ones stay as they are. */
export type LimiterMode = 'free' | 'falling' | 'held';

export interface Limiting {
  readonly mode: LimiterMode;
  /** No limiter is above this: 0 for first order, 1 for second. */
  readonly ceiling: number;
}

/**
 * A strong shock widens the ranges, so a tolerance is also held to this fraction of the cell's density, speed of sound
 * or pressure.
 */
export const LOCAL_TOLERANCE = 0.15;
/** The scheme falls toward first order under this fraction of the free stream's density or pressure. */
export const THIN_GAS = 0.03;

export interface Reconstruction {
  readonly isHeld: boolean;
  readonly isFalling: boolean;
  readonly ceiling: number;
  /** These are squares: of each variable's tolerance, and of the share of the cell's own state that bounds it. */
  readonly tolerances: Float64Array;
  readonly local: number;
}

/** This makes the gradients, and leaves the limiters as they are. */
export const HELD: Reconstruction = {
  isHeld: true,
  isFalling: false,
  ceiling: 1,
  tolerances: new Float64Array(5),
  local: 0,
};

export const reconstructionOf = (world: Reader, { mode, ceiling }: Limiting, threshold: number): Reconstruction => ({
  isHeld: false,
  isFalling: mode === 'falling',
  ceiling,
  tolerances: rangesOf(world).map((range) => Math.min(1e100, (threshold * (range + 1e-12)) ** 2)),
  local: threshold < Infinity ? LOCAL_TOLERANCE ** 2 : Infinity,
});

/**
 * Makes the gradients, and Venkatakrishnan's limiter in Wang's form. The five variables are written out, since loops
 * over them are slower. So are calls, which is why the loop is long.
 */
export const reconstruct: CompiledSystem<Reconstruction> = {
  module: import.meta.url,
  name: 'reconstruct',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [
    ...LINKS,
    Cell.shape,
    FlowFace.frame,
    Flow.state,
    Flow.damping,
    Flow.stencilStart,
    Flow.stencilSize,
    Stencil.cell,
    Stencil.weight,
  ],
  writes: [Flow.gradient, Flow.limiter],
  run(access, begin, end, { isHeld, isFalling, ceiling, local, tolerances }) {
    const { starts, sizes, ownFaces, across } = linksOf(access);
    const shapes = access.read(Cell.shape);
    const frames = access.read(FlowFace.frame);
    const states = access.read(Flow.state);
    const firsts = access.read(Flow.stencilStart);
    const counts = access.read(Flow.stencilSize);
    const members = access.read(Stencil.cell);
    const weights = access.read(Stencil.weight);
    const dampings = access.read(Flow.damping);
    const gradients = access.write(Flow.gradient);
    const limiters = access.write(Flow.limiter);
    /**
     * This holds, for each variable, the most that it rises to a neighbour and to a face, and then the same for its
     * falls.
     */
    const extremes = new Float64Array(20);

    for (let cell = begin; cell < end; cell++) {
      const own = 5 * cell;
      let rx = 0.0;
      let ry = 0.0;
      let rz = 0.0;
      let ux = 0.0;
      let uy = 0.0;
      let uz = 0.0;
      let vx = 0.0;
      let vy = 0.0;
      let vz = 0.0;
      let wx = 0.0;
      let wy = 0.0;
      let wz = 0.0;
      let px = 0.0;
      let py = 0.0;
      let pz = 0.0;
      let rRise = 0.0;
      let rFall = 0.0;
      let uRise = 0.0;
      let uFall = 0.0;
      let vRise = 0.0;
      let vFall = 0.0;
      let wRise = 0.0;
      let wFall = 0.0;
      let pRise = 0.0;
      let pFall = 0.0;
      for (let at = firsts[cell], last = at + counts[cell]; at < last; at++) {
        const other = 5 * members[at];
        let r = 0.0;
        let u = 0.0;
        let v = 0.0;
        let w = 0.0;
        let p = 0.0;
        if (other >= 0) {
          r = states[other] - states[own];
          u = states[other + 1] - states[own + 1];
          v = states[other + 2] - states[own + 2];
          w = states[other + 3] - states[own + 3];
          p = states[other + 4] - states[own + 4];
        } else {
          const frame = 7 * ~members[at];
          const turned =
            -2 *
            (states[own + 1] * frames[frame] +
              states[own + 2] * frames[frame + 1] +
              states[own + 3] * frames[frame + 2]);
          u = turned * frames[frame];
          v = turned * frames[frame + 1];
          w = turned * frames[frame + 2];
        }
        const x = weights[3 * at];
        const y = weights[3 * at + 1];
        const z = weights[3 * at + 2];
        rx += r * x;
        ry += r * y;
        rz += r * z;
        ux += u * x;
        uy += u * y;
        uz += u * z;
        vx += v * x;
        vy += v * y;
        vz += v * z;
        wx += w * x;
        wy += w * y;
        wz += w * z;
        px += p * x;
        py += p * y;
        pz += p * z;
        if (isHeld) continue;
        rRise = greater(r, rRise);
        rFall = lesser(r, rFall);
        uRise = greater(u, uRise);
        uFall = lesser(u, uFall);
        vRise = greater(v, vRise);
        vFall = lesser(v, vFall);
        wRise = greater(w, wRise);
        wFall = lesser(w, wFall);
        pRise = greater(p, pRise);
        pFall = lesser(p, pFall);
      }
      const to = 15 * cell;
      gradients[to] = rx;
      gradients[to + 1] = ry;
      gradients[to + 2] = rz;
      gradients[to + 3] = ux;
      gradients[to + 4] = uy;
      gradients[to + 5] = uz;
      gradients[to + 6] = vx;
      gradients[to + 7] = vy;
      gradients[to + 8] = vz;
      gradients[to + 9] = wx;
      gradients[to + 10] = wy;
      gradients[to + 11] = wz;
      gradients[to + 12] = px;
      gradients[to + 13] = py;
      gradients[to + 14] = pz;
      if (isHeld) continue;

      // A value at the boundary has no neighbour to stay within.
      const cx = shapes[4 * cell];
      const cy = shapes[4 * cell + 1];
      const cz = shapes[4 * cell + 2];
      let rUp = 0.0;
      let rDown = 0.0;
      let uUp = 0.0;
      let uDown = 0.0;
      let vUp = 0.0;
      let vDown = 0.0;
      let wUp = 0.0;
      let wDown = 0.0;
      let pUp = 0.0;
      let pDown = 0.0;
      for (let at = starts[cell], last = at + sizes[cell]; at < last; at++) {
        if (across[at] < 0) continue;
        const centre = 7 * ownFaces[at] + 4;
        const x = frames[centre] - cx;
        const y = frames[centre + 1] - cy;
        const z = frames[centre + 2] - cz;
        const r = rx * x + ry * y + rz * z;
        const u = ux * x + uy * y + uz * z;
        const v = vx * x + vy * y + vz * z;
        const w = wx * x + wy * y + wz * z;
        const p = px * x + py * y + pz * z;
        rUp = greater(r, rUp);
        rDown = lesser(r, rDown);
        uUp = greater(u, uUp);
        uDown = lesser(u, uDown);
        vUp = greater(v, vUp);
        vDown = lesser(v, vDown);
        wUp = greater(w, wUp);
        wDown = lesser(w, wDown);
        pUp = greater(p, pUp);
        pDown = lesser(p, pDown);
      }
      extremes[0] = rRise;
      extremes[1] = rUp;
      extremes[2] = rFall;
      extremes[3] = rDown;
      extremes[4] = uRise;
      extremes[5] = uUp;
      extremes[6] = uFall;
      extremes[7] = uDown;
      extremes[8] = vRise;
      extremes[9] = vUp;
      extremes[10] = vFall;
      extremes[11] = vDown;
      extremes[12] = wRise;
      extremes[13] = wUp;
      extremes[14] = wFall;
      extremes[15] = wDown;
      extremes[16] = pRise;
      extremes[17] = pUp;
      extremes[18] = pFall;
      extremes[19] = pDown;

      // Wherever the function is under 1 it falls as the change grows, so only the two extreme faces matter.
      const density = states[5 * cell];
      const pressure = states[5 * cell + 4];
      const most = ceiling * (1 - dampings[cell]) * lesser(1, lesser(density, GAMMA * pressure) / THIN_GAS);
      const ofVelocity = (local * GAMMA * pressure) / density;
      for (let variable = 0, at = 0; variable < 5; variable++, at += 4) {
        const cap =
          variable === 0 ? local * density * density : variable === 4 ? local * pressure * pressure : ofVelocity;
        const tolerance = cap < tolerances[variable] ? cap : tolerances[variable];
        const climb = extremes[at];
        const up = extremes[at + 1];
        const fall = extremes[at + 2];
        const down = extremes[at + 3];
        const above = climb * (climb + up) + tolerance;
        const below = fall * (fall + down) + tolerance;
        const limiter = lesser(
          most,
          lesser((above + climb * up) / (above + 2 * up * up), (below + fall * down) / (below + 2 * down * down)),
        );
        if (!isFalling || limiter < limiters[5 * cell + variable]) limiters[5 * cell + variable] = limiter;
      }
    }
  },
};
