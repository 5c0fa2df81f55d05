// These systems find the cells' gradients, and limit them.
import { Flow, FlowFace, FlowFigures, Stencil } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { greater, lesser, toInt, type int } from '../../../kernels/basic/subset.js';
import { GAMMA } from '../../../kernels/physics/gas.js';
import { findLimits, reachFace, sumGradients } from '../../../kernels/physics/gradient-sums.js';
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

/** Makes the gradients, and Venkatakrishnan's limiter in Wang's form. */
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
    const sums = new Float64Array(42);
    const limits = new Float64Array(6);
    for (let cell = begin; cell < end; cell++) {
      sumGradients(states, cell, members, weights, firsts[cell], firsts[cell] + counts[cell], frames, gradients, sums);
      if (isHeld) continue;
      const x = shapes[4 * cell];
      const y = shapes[4 * cell + 1];
      const z = shapes[4 * cell + 2];
      for (let at = starts[cell], last = at + sizes[cell]; at < last; at++) {
        const centre = 7 * ownFaces[at] + 4;
        // A value at the boundary has no neighbour to stay within.
        if (across[at] >= 0) reachFace(sums, frames[centre] - x, frames[centre + 1] - y, frames[centre + 2] - z);
      }
      const density = states[5 * cell];
      const pressure = states[5 * cell + 4];
      findLimits(
        sums,
        lesser(local * density * density, tolerances[0]),
        lesser((local * GAMMA * pressure) / density, tolerances[1]),
        lesser(local * pressure * pressure, tolerances[4]),
        limits,
      );
      const most = ceiling * (1 - dampings[cell]) * lesser(1, lesser(density, GAMMA * pressure) / THIN_GAS);
      for (let variable = 0, at = 5 * cell; variable < 5; variable++, at++) {
        const limiter = lesser(most, limits[variable]);
        limiters[at] = isFalling ? lesser(limiter, limiters[at]) : limiter;
      }
    }
  },
};
