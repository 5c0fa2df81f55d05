import { Flow, FlowFace, FlowFigures, Stencil } from '../../components/flow.js';
import { Cell } from '../../components/mesh.js';
import { GAMMA } from '../../kernels/physics/gas.js';
import type { System } from '../system.js';
import { FLOW_CHUNK, LINKS, linksOf } from './physics.js';
import { rangesOf } from './ranges.js';

/** `free` limiters follow the state, `falling` ones may only fall, and `held` ones stay as they are. */
export type LimiterMode = 'free' | 'falling' | 'held';

export interface Limiting {
  readonly mode: LimiterMode;
  /** No limiter is above this: 0 for first order, 1 for second. */
  readonly ceiling: number;
}

/** A strong shock widens the ranges, so a tolerance is also held to this share of the cell's density, speed of sound or pressure. */
export const LOCAL_TOLERANCE = 0.15;
/** The scheme falls toward first order under this share of the free stream's density or pressure. */
export const THIN_GAS = 0.03;

/** Gradients, and Venkatakrishnan's limiter in Wang's form. The five variables are written out; loops over them are slower. */
export const reconstruct: System<Limiting & { readonly threshold: number }> = {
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
    FlowFigures.range,
  ],
  writes: [Flow.gradient, Flow.limiter],
  prepare(access, { mode, ceiling, threshold }) {
    const { starts, sizes, faces, across } = linksOf(access);
    const [shapes, frames, states] = [access.read(Cell.shape), access.read(FlowFace.frame), access.read(Flow.state)];
    const [firsts, counts] = [access.read(Flow.stencilStart), access.read(Flow.stencilSize)];
    const [members, weights, dampings] = [
      access.read(Stencil.cell),
      access.read(Stencil.weight),
      access.read(Flow.damping),
    ];
    const [gradients, limiters] = [access.write(Flow.gradient), access.write(Flow.limiter)];
    const tolerances = rangesOf(access).map((range) => Math.min(1e100, (threshold * (range + 1e-12)) ** 2));
    const local = threshold < Infinity ? LOCAL_TOLERANCE ** 2 : Infinity;
    const [isFalling, isHeld] = [mode === 'falling', mode === 'held'];
    /** For each variable: the most that it rises to a neighbour, and to a face; then the same for its falls. */
    const extremes = new Float64Array(20);

    function fitGradient(cell: number): void {
      const own = 5 * cell;
      let rx = 0,
        ry = 0,
        rz = 0,
        ux = 0,
        uy = 0,
        uz = 0,
        vx = 0,
        vy = 0,
        vz = 0,
        wx = 0,
        wy = 0,
        wz = 0,
        px = 0,
        py = 0,
        pz = 0;
      let rRise = 0,
        rFall = 0,
        uRise = 0,
        uFall = 0,
        vRise = 0,
        vFall = 0,
        wRise = 0,
        wFall = 0,
        pRise = 0,
        pFall = 0;
      for (let at = firsts[cell], end = at + counts[cell]; at < end; at++) {
        const other = 5 * members[at];
        let r = 0,
          u = 0,
          v = 0,
          w = 0,
          p = 0;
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
        const x = weights[3 * at],
          y = weights[3 * at + 1],
          z = weights[3 * at + 2];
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
        if (r > rRise) rRise = r;
        if (r < rFall) rFall = r;
        if (u > uRise) uRise = u;
        if (u < uFall) uFall = u;
        if (v > vRise) vRise = v;
        if (v < vFall) vFall = v;
        if (w > wRise) wRise = w;
        if (w < wFall) wFall = w;
        if (p > pRise) pRise = p;
        if (p < pFall) pFall = p;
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
      if (isHeld) return;

      // A value at the boundary has no neighbour to stay within.
      const cx = shapes[4 * cell],
        cy = shapes[4 * cell + 1],
        cz = shapes[4 * cell + 2];
      let rUp = 0,
        rDown = 0,
        uUp = 0,
        uDown = 0,
        vUp = 0,
        vDown = 0,
        wUp = 0,
        wDown = 0,
        pUp = 0,
        pDown = 0;
      for (let at = starts[cell], end = at + sizes[cell]; at < end; at++) {
        if (across[at] < 0) continue;
        const centre = 7 * faces[at] + 4;
        const x = frames[centre] - cx,
          y = frames[centre + 1] - cy,
          z = frames[centre + 2] - cz;
        const r = rx * x + ry * y + rz * z,
          u = ux * x + uy * y + uz * z,
          v = vx * x + vy * y + vz * z,
          w = wx * x + wy * y + wz * z,
          p = px * x + py * y + pz * z;
        if (r > rUp) rUp = r;
        if (r < rDown) rDown = r;
        if (u > uUp) uUp = u;
        if (u < uDown) uDown = u;
        if (v > vUp) vUp = v;
        if (v < vDown) vDown = v;
        if (w > wUp) wUp = w;
        if (w < wDown) wDown = w;
        if (p > pUp) pUp = p;
        if (p < pDown) pDown = p;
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
    }

    /** Wherever the function is under 1 it falls as the change grows, so only the two extreme faces matter. */
    function limit(cell: number): void {
      const density = states[5 * cell],
        pressure = states[5 * cell + 4];
      const most = ceiling * (1 - dampings[cell]) * Math.min(1, Math.min(density, GAMMA * pressure) / THIN_GAS);
      const ofVelocity = (local * GAMMA * pressure) / density;
      for (let variable = 0, at = 0; variable < 5; variable++, at += 4) {
        const cap =
          variable === 0 ? local * density * density : variable === 4 ? local * pressure * pressure : ofVelocity;
        const tolerance = cap < tolerances[variable] ? cap : tolerances[variable];
        const rise = extremes[at],
          up = extremes[at + 1],
          fall = extremes[at + 2],
          down = extremes[at + 3];
        const above = rise * (rise + up) + tolerance,
          below = fall * (fall + down) + tolerance;
        const limiter = Math.min(
          most,
          (above + rise * up) / (above + 2 * up * up),
          (below + fall * down) / (below + 2 * down * down),
        );
        if (!isFalling || limiter < limiters[5 * cell + variable]) limiters[5 * cell + variable] = limiter;
      }
    }

    return (begin, end) => {
      for (let cell = begin; cell < end; cell++) {
        fitGradient(cell);
        if (!isHeld) limit(cell);
      }
    };
  },
};
