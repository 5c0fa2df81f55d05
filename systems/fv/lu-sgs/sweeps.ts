// These systems do the LU-SGS sweeps, and apply their updates to the flow and to k and ε.
import { FaceWaves, Flow, Implicit, Turbulence, TurbulenceLink } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import type { int } from '../../../kernels/basic/subset.js';
import { ENTHALPY, GAMMA } from '../../../kernels/physics/gas.js';
import { referenceSoundOf } from '../../../kernels/physics/low-mach.js';
import { WAVE_LENGTH } from '../../../kernels/physics/waves.js';
import type { Access, CompiledSystem } from '../../system.js';
import { LINKS, linksOf } from '../physics.js';
import { NO_SHORT_REALS } from '../scheme.js';

/**
 * The sweeps of a step are counted from 0. Each reads the other chunks' cells from the column that the last one wrote.
 */
export interface Sweeping {
  readonly sweep: int;
}

/** A sweep carries a change only within its chunk, so longer chunks converge in fewer steps. */
const SWEEP_CHUNK = 4096;

const isEven = (sweep: int): boolean => (sweep & 1) === 0;

/** Does one forward and one backward sweep of block LU-SGS (Wang & Chen 2002, eqs. 12 and 13), within each chunk. */
export const sweepFlow: CompiledSystem<Sweeping> = {
  module: import.meta.url,
  name: 'sweepFlow',
  over: Cell,
  chunkSize: SWEEP_CHUNK,
  reads: [...LINKS, FaceWaves.waves, Flow.residual, Implicit.inverseDiagonal],
  writes: [Implicit.step, Implicit.lastStep, Implicit.partialRhs],
  run(access, begin, end, { sweep }) {
    sweepBlocks(access, begin, end, sweep, NO_SHORT_REALS);
  },
};

export const sweepViscousFlow: CompiledSystem<Sweeping> = {
  ...sweepFlow,
  name: 'sweepViscousFlow',
  reads: [...sweepFlow.reads, FaceWaves.diffusion],
  over: Cell,
  run(access, begin, end, { sweep }) {
    sweepBlocks(access, begin, end, sweep, access.read(FaceWaves.diffusion));
  },
};

/** The products of kernels/physics/waves.ts are written out here, where much of a solve's time goes. */
function sweepBlocks(access: Access, begin: int, end: int, sweep: int, diffusion: Float32Array): void {
  const isViscous = diffusion.length > 0;
  const { starts, sizes, faces, across } = linksOf(access);
  const waves = access.read(FaceWaves.waves);
  const residuals = access.read(Flow.residual);
  const inverses = access.read(Implicit.inverseDiagonal);
  const steps = isEven(sweep) ? access.write(Implicit.step) : access.write(Implicit.lastStep);
  const lastSteps = isEven(sweep) ? access.write(Implicit.lastStep) : access.write(Implicit.step);

  const partialRhs = access.write(Implicit.partialRhs);

  for (let turn = begin; turn < 2 * end - begin; turn++) {
    const isForward = turn < end;
    const cell = isForward ? turn : 2 * end - 1 - turn;
    const own = 5 * cell;
    const share = isForward ? -1.0 : 0.0;
    let mass = share * residuals[own];
    let x = share * residuals[own + 1];
    let y = share * residuals[own + 2];
    let z = share * residuals[own + 3];
    let energy = share * residuals[own + 4];
    for (let link = starts[cell], last = link + sizes[cell]; link < last; link++) {
      const other = across[link];
      const isOwn = other >= begin && other < end;
      if (isOwn ? cell > other !== isForward : other < 0 || !isForward || sweep === 0) continue;
      const source = isOwn ? steps : lastSteps;
      const from = 5 * other;
      const face = faces[link];
      const at = WAVE_LENGTH * face;
      const dr = source[from];
      const dx = source[from + 1];
      const dy = source[from + 2];
      const dz = source[from + 3];
      const de = source[from + 4];
      const nx = waves[at];
      const ny = waves[at + 1];
      const nz = waves[at + 2];
      const u = waves[at + 3];
      const v = waves[at + 4];
      const w = waves[at + 5];
      const normal = u * nx + v * ny + w * nz;
      const half = other > cell ? waves[at + 8] : -waves[at + 8];
      const convective = waves[at + 9] - half * normal;
      const even = waves[at + 10];
      const odd = waves[at + 11] - half;
      const du = dx - u * dr;
      const dv = dy - v * dr;
      const dw = dz - w * dr;
      const work = u * du + v * dv + w * dw;
      const kinetic = 0.5 * (u * u + v * v + w * w);
      const dp = (GAMMA - 1) * (de - work - kinetic * dr);
      const push = du * nx + dv * ny + dw * nz;
      const alongState = waves[at + 7] * dp + odd * push;
      const alongNormal = even * push + odd * dp;
      mass += convective * dr + alongState;
      x += convective * dx + alongState * u + alongNormal * nx;
      y += convective * dy + alongState * v + alongNormal * ny;
      z += convective * dz + alongState * w + alongNormal * nz;
      energy += convective * de + alongState * waves[at + 6] + alongNormal * normal;
      if (!isViscous) continue;
      const shear = diffusion[2 * face];
      x += shear * du;
      y += shear * dv;
      z += shear * dw;
      energy += shear * work + diffusion[2 * face + 1] * (ENTHALPY * dp - dr * (waves[at + 6] - kinetic));
    }
    const isFirst = isForward && sweep === 0;
    const a = isFirst ? mass : mass + partialRhs[own];
    const b = isFirst ? x : x + partialRhs[own + 1];
    const c = isFirst ? y : y + partialRhs[own + 2];
    const d = isFirst ? z : z + partialRhs[own + 3];
    const e = isFirst ? energy : energy + partialRhs[own + 4];
    partialRhs[own] = mass;
    partialRhs[own + 1] = x;
    partialRhs[own + 2] = y;
    partialRhs[own + 3] = z;
    partialRhs[own + 4] = energy;
    for (let row = 0, at = 25 * cell; row < 5; row++, at += 5)
      steps[own + row] =
        inverses[at] * a + inverses[at + 1] * b + inverses[at + 2] * c + inverses[at + 3] * d + inverses[at + 4] * e;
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

/** Applies the update that the given sweep left. If a cell's update is clipped, its local CFL number is reduced. */
export const updateFlow: CompiledSystem<{ readonly sweep: int; readonly soundRatio: number }> = {
  module: import.meta.url,
  name: 'updateFlow',
  over: Cell,
  reads: [Implicit.step, Implicit.lastStep],
  writes: [Flow.state, Flow.cflScale],
  run(access, begin, end, { sweep, soundRatio }) {
    const steps = isEven(sweep) ? access.read(Implicit.step) : access.read(Implicit.lastStep);
    const states = access.write(Flow.state);
    const cflScales = access.write(Flow.cflScale);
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
      cflScales[cell] =
        share < RELAXATION
          ? Math.max(MIN_CFL_SCALE, CFL_SCALE_CUT * cflScales[cell])
          : Math.min(1, CFL_SCALE_GROWTH * cflScales[cell]);
    }
  },
};

/** Does the same sweeps as the flow's, for k and for ε, each on its own. */
export const sweepTurbulence: CompiledSystem<Sweeping> = {
  module: import.meta.url,
  name: 'sweepTurbulence',
  over: Cell,
  chunkSize: SWEEP_CHUNK,
  reads: [
    ...LINKS,
    Flow.state,
    Implicit.inertia,
    TurbulenceLink.pull,
    Turbulence.turbulenceResidual,
    Turbulence.turbulenceDiagonal,
  ],
  writes: [Turbulence.turbulenceStep, Turbulence.lastTurbulenceStep],
  run(access, begin, end, { sweep }) {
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
      steps[own] = k / (diagonals[own] + inertia);
      steps[own + 1] = diagonals[own + 1] === Infinity ? -residuals[own + 1] : epsilon / (diagonals[own + 1] + inertia);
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
