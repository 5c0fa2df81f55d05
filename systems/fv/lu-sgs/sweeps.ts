// These systems do the LU-SGS sweeps, and apply their updates to the flow and to k and ε.
import { Change, FaceWaves, Flow, Implicit, SweepPart, Turbulence, TurbulenceLink } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { toInt, type int } from '../../../kernels/basic/subset.js';
import { setNegativeApplied } from '../../../kernels/linear/single-precision.js';
import { GAMMA } from '../../../kernels/physics/gas.js';
import { referenceSoundOf } from '../../../kernels/physics/low-mach.js';
import { addWaveProduct, setScaledFive, swapAndAddFive } from '../../../kernels/physics/wave-product.js';
import { WAVE_LENGTH } from '../../../kernels/physics/waves.js';
import type { Access, CompiledSystem, Reader } from '../../system.js';
import { FLOW_CHUNK, LINKS, linksOf } from '../physics.js';
import { NO_SHORT_REALS } from '../scheme.js';

/**
 * The sweeps of a step are counted from 0. Each reads the other parts' cells from the column that the last one wrote.
 */
export interface Sweeping {
  readonly sweep: int;
}

/** A sweep carries a change only within its part of the mesh, so larger parts converge in fewer steps. */
const PART_CELLS = { least: 1024, most: 16384 };
/** The parts are a multiple of this many, so that threads get equal shares. */
const PART_MULTIPLE = 8;

export function countSweepParts(cells: number): number {
  let parts = PART_MULTIPLE * Math.ceil(cells / (PART_MULTIPLE * PART_CELLS.most));
  while (parts > 1 && cells < parts * PART_CELLS.least) parts /= 2;
  return parts;
}

const firstCellOf = (world: Reader, part: int): int => toInt((world.rows(Cell) / world.rows(SweepPart)) * part + 0.5);

const isEven = (sweep: int): boolean => (sweep & 1) === 0;

/** Does one forward and one backward sweep of block LU-SGS (Wang & Chen 2002, eqs. 12 and 13), within each part. */
export const sweepFlow: CompiledSystem<Sweeping> = {
  module: import.meta.url,
  name: 'sweepFlow',
  over: SweepPart,
  chunkSize: 1,
  reads: [...LINKS, FaceWaves.waves, Flow.residual, Implicit.inverseDiagonal],
  writes: [Implicit.step, Implicit.lastStep, Implicit.partialRhs],
  run(access, part, _end, { sweep }) {
    sweepBlocks(access, part, sweep, NO_SHORT_REALS);
  },
};

export const sweepViscousFlow: CompiledSystem<Sweeping> = {
  ...sweepFlow,
  name: 'sweepViscousFlow',
  reads: [...sweepFlow.reads, FaceWaves.diffusion],
  over: SweepPart,
  run(access, part, _end, { sweep }) {
    sweepBlocks(access, part, sweep, access.read(FaceWaves.diffusion));
  },
};

function sweepBlocks(access: Access, part: int, sweep: int, diffusion: Float32Array): void {
  const begin = firstCellOf(access, part);
  const end = firstCellOf(access, part + 1);
  const isViscous = diffusion.length > 0;
  const { starts, sizes, faces, across } = linksOf(access);
  const waves = access.read(FaceWaves.waves);
  const residuals = access.read(Flow.residual);
  const inverses = access.read(Implicit.inverseDiagonal);
  const steps = isEven(sweep) ? access.write(Implicit.step) : access.write(Implicit.lastStep);
  const lastSteps = isEven(sweep) ? access.write(Implicit.lastStep) : access.write(Implicit.step);

  const partialRhs = access.write(Implicit.partialRhs);
  const sums = new Float32Array(5);
  if (sweep === 0) partialRhs.fill(0, 5 * begin, 5 * end);

  for (let turn = begin; turn < 2 * end - begin; turn++) {
    const isForward = turn < end;
    const cell = isForward ? turn : 2 * end - 1 - turn;
    const own = 5 * cell;
    setScaledFive(isForward ? -1.0 : 0.0, residuals, own, sums);
    for (let link = starts[cell], last = link + sizes[cell]; link < last; link++) {
      const other = across[link];
      const isOwn = other >= begin && other < end;
      if (isOwn ? cell > other !== isForward : other < 0 || !isForward || sweep === 0) continue;
      const face = faces[link];
      const side = other > cell ? 1.0 : -1.0;
      addWaveProduct(
        waves,
        WAVE_LENGTH * face,
        side,
        diffusion,
        isViscous ? 2 * face : -1,
        isOwn ? steps : lastSteps,
        5 * other,
        sums,
      );
    }
    // Each half of a sweep keeps its own sums for the next, and adds those that the last one kept.
    swapAndAddFive(sums, partialRhs, own);
    setNegativeApplied(5, inverses, 25 * cell, sums, steps, own);
  }
}

/**
 * In a step, density and pressure change by at most this fraction, and velocity by this fraction of the fastest wave's.
 */
const MAX_CHANGE = 0.25;
/**
 * Near walls the residual can answer a step over twice as strongly as the first-order operator expects, and whole steps
 * then grow.
 */
const RELAXATION = 0.7;
/** Density and pressure stay over this. Nearer a vacuum, the operator's single precision fails. */
export const MIN_STATE = 1e-5;
const CFL_SCALE_CUT = 0.3;
const CFL_SCALE_GROWTH = 1.3;
const MIN_CFL_SCALE = 1e-6;
/** A cell that does not converge even at first order is overshooting, so its steps are kept this much shorter. */
const DAMPED_CFL_SCALE = 0.02;

interface Updating {
  readonly sweep: int;
  readonly soundRatio: number;
  /** The step's change is added to that of this span of steps. */
  readonly span: int;
  readonly startsSpan: boolean;
}

/** Applies the update that the given sweep left. If a cell's update is clipped, its local CFL number is reduced. */
export const updateFlow: CompiledSystem<Updating> = {
  module: import.meta.url,
  name: 'updateFlow',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [Implicit.step, Implicit.lastStep, Flow.damping],
  writes: [Flow.state, Flow.cflScale, Change.value],
  run(access, begin, end, { sweep, soundRatio, span, startsSpan }) {
    const steps = isEven(sweep) ? access.read(Implicit.step) : access.read(Implicit.lastStep);
    const states = access.write(Flow.state);
    const cflScales = access.write(Flow.cflScale);
    const dampings = access.read(Flow.damping);
    const changes = access.write(Change.value);
    const kept = span * states.length;
    if (startsSpan) changes.fill(0, kept + 5 * begin, kept + 5 * end);
    for (let cell = begin, at = 5 * begin; cell < end; cell++, at += 5) {
      const density = states[at];
      const u = states[at + 1];
      const v = states[at + 2];
      const w = states[at + 3];
      const pressure = states[at + 4];
      const dr = steps[at];
      const squared = u * u + v * v + w * w;
      const du = (steps[at + 1] - u * dr) / density;
      const dv = (steps[at + 2] - v * dr) / density;
      const dw = (steps[at + 3] - w * dr) / density;
      const dp = (GAMMA - 1) * (steps[at + 4] - density * (u * du + v * dv + w * dw) - 0.5 * squared * dr);
      const sound = referenceSoundOf(soundRatio, states, at);
      const change = Math.max(
        Math.abs(dr) / density,
        (GAMMA * Math.abs(dp)) / (density * sound),
        Math.sqrt((du * du + dv * dv + dw * dw) / (squared + sound)),
      );
      const share = change > MAX_CHANGE / RELAXATION ? MAX_CHANGE / change : RELAXATION;
      states[at] = Math.max(MIN_STATE, density + share * dr);
      states[at + 1] += share * du;
      states[at + 2] += share * dv;
      states[at + 3] += share * dw;
      states[at + 4] = Math.max(MIN_STATE, pressure + share * dp);
      changes[kept + at] += states[at] - density;
      changes[kept + at + 1] += share * du;
      changes[kept + at + 2] += share * dv;
      changes[kept + at + 3] += share * dw;
      changes[kept + at + 4] += states[at + 4] - pressure;
      cflScales[cell] =
        share < RELAXATION
          ? Math.max(MIN_CFL_SCALE, CFL_SCALE_CUT * cflScales[cell])
          : Math.min(dampings[cell] < 1 ? 1.0 : DAMPED_CFL_SCALE, CFL_SCALE_GROWTH * cflScales[cell]);
    }
  },
};

/** Does the same sweeps as the flow's, for k and for ε, each on its own. */
export const sweepTurbulence: CompiledSystem<Sweeping> = {
  module: import.meta.url,
  name: 'sweepTurbulence',
  over: SweepPart,
  chunkSize: 1,
  reads: [
    ...LINKS,
    Flow.state,
    Implicit.inertia,
    TurbulenceLink.pull,
    Turbulence.turbulenceResidual,
    Turbulence.turbulenceDiagonal,
  ],
  writes: [Turbulence.turbulenceStep, Turbulence.lastTurbulenceStep],
  run(access, part, _end, { sweep }) {
    const begin = firstCellOf(access, part);
    const end = firstCellOf(access, part + 1);
    const { starts, sizes, across } = linksOf(access);
    const states = access.read(Flow.state);
    const inertias = access.read(Implicit.inertia);
    const pulls = access.read(TurbulenceLink.pull);
    const residuals = access.read(Turbulence.turbulenceResidual);
    const diagonals = access.read(Turbulence.turbulenceDiagonal);
    const steps = isEven(sweep) ? access.write(Turbulence.turbulenceStep) : access.write(Turbulence.lastTurbulenceStep);
    const lastSteps = isEven(sweep)
      ? access.write(Turbulence.lastTurbulenceStep)
      : access.write(Turbulence.turbulenceStep);

    for (let turn = begin; turn < 2 * end - begin; turn++) {
      const isForward = turn < end;
      const cell = isForward ? turn : 2 * end - 1 - turn;
      const own = 2 * cell;
      const inertia = states[5 * cell] * inertias[cell];
      let k = -residuals[own];
      let epsilon = -residuals[own + 1];
      for (let link = starts[cell], last = link + sizes[cell]; link < last; link++) {
        const other = across[link];
        const freshEnd = isForward ? cell : end;
        const isFresh = other >= begin && other < freshEnd;
        if (other < 0 || (sweep === 0 && !isFresh)) continue;
        const source = isFresh ? steps : lastSteps;
        k += pulls[2 * link] * source[2 * other];
        epsilon += pulls[2 * link + 1] * source[2 * other + 1];
      }
      // A product with the inverse leaves the division out of what the next cell waits for.
      steps[own] = k * (1 / (diagonals[own] + inertia));
      steps[own + 1] =
        diagonals[own + 1] === Infinity ? -residuals[own + 1] : epsilon * (1 / (diagonals[own + 1] + inertia));
    }
  },
};

/** In a step, a value falls to no less than this fraction of itself. */
const MIN_LEFT = 0.3;
/** k and ε stay over this fraction of the free stream's. */
const MIN_SHARE = 1e-8;
/** The eddy viscosity and the shear that feeds it are solved apart, and whole steps make them chase each other. */
const TURBULENCE_RELAXATION = 0.7;

export const updateTurbulence: CompiledSystem<{ readonly sweep: int; readonly ambient: Float64Array }> = {
  module: import.meta.url,
  name: 'updateTurbulence',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [Turbulence.turbulenceStep, Turbulence.lastTurbulenceStep],
  writes: [Turbulence.turbulence],
  run(access, begin, end, { sweep, ambient }) {
    const steps = isEven(sweep) ? access.read(Turbulence.turbulenceStep) : access.read(Turbulence.lastTurbulenceStep);
    const values = access.write(Turbulence.turbulence);
    for (let at = 2 * begin; at < 2 * end; at++)
      values[at] = Math.max(
        values[at] + TURBULENCE_RELAXATION * steps[at],
        MIN_LEFT * values[at],
        MIN_SHARE * ambient[at & 1],
      );
  },
};
