import { FaceWaves, Flow, Implicit } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { GAMMA } from '../../../kernels/physics/gas.js';
import { WAVE_LENGTH } from '../../../kernels/physics/waves.js';
import type { Access, Kernel, System } from '../../system.js';
import { FLOW_CHUNK, LINKS, linksOf } from '../residual/physics.js';

/** The sweeps of a step are counted from 0. Each reads the other chunks' cells from the column that the last one wrote. */
export interface Sweeping {
  readonly sweep: number;
}

/** Returns the column that this sweep writes, and the other. */
export const alternate = <Values>(sweep: number, even: Values, odd: Values): [Values, Values] =>
  sweep % 2 === 0 ? [even, odd] : [odd, even];

/**
 * Sweeps forward and back in one loop, since V8 would compile the first of two while the second had never run, and
 * discard that code on every call.
 */
export function forwardAndBackward(
  relax: (cell: number, begin: number, end: number, isForward: boolean) => void,
  begin: number,
  end: number,
): void {
  for (let step = begin; step < 2 * end - begin; step++)
    relax(step < end ? step : 2 * end - 1 - step, begin, end, step < end);
}

/** Does one forward and one backward sweep of block LU-SGS (Wang & Chen 2002, eqs. 12 and 13), within each chunk. */
export const sweepFlow: System<Sweeping> = {
  module: import.meta.url,
  name: 'sweepFlow',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [...LINKS, FaceWaves.waves, Flow.residual, Implicit.inverseDiagonal],
  writes: [Implicit.step, Implicit.lastStep, Implicit.partialRhs],
  prepare: (access, sweeping) => sweeper(access, sweeping),
};

export const sweepViscousFlow: System<Sweeping> = {
  ...sweepFlow,
  name: 'sweepViscousFlow',
  reads: [...sweepFlow.reads, FaceWaves.diffusion],
  prepare: (access, sweeping) => sweeper(access, sweeping, access.read(FaceWaves.diffusion)),
};

function sweeper(access: Access, { sweep }: Sweeping, diffusion?: Float32Array): Kernel {
  const { starts, sizes, faces, across } = linksOf(access);
  const waves = access.read(FaceWaves.waves);
  const residuals = access.read(Flow.residual);
  const inverses = access.read(Implicit.inverseDiagonal);
  const [steps, lastSteps] = alternate(sweep, access.write(Implicit.step), access.write(Implicit.lastStep));

  const partialRhs = access.write(Implicit.partialRhs);

  /** The products of kernels/physics/waves.ts are written out here, where much of a solve's time goes. */
  function relax(cell: number, begin: number, end: number, isForward: boolean): void {
    const own = 5 * cell;
    const share = isForward ? -1 : 0;
    let mass = share * residuals[own];
    let x = share * residuals[own + 1];
    let y = share * residuals[own + 2];
    let z = share * residuals[own + 3];
    let energy = share * residuals[own + 4];
    for (let link = starts[cell], last = link + sizes[cell]; link < last; link++) {
      const other = across[link];
      const isOwn = other >= begin && other < end;
      if (isOwn ? other < cell !== isForward : other < 0 || !isForward || sweep === 0) continue;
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
      const carried = waves[at + 9] - half * normal;
      const even = waves[at + 10];
      const odd = waves[at + 11] - half;
      const du = dx - u * dr;
      const dv = dy - v * dr;
      const dw = dz - w * dr;
      const work = u * du + v * dv + w * dw;
      const dp = (GAMMA - 1) * (de - work - 0.5 * (u * u + v * v + w * w) * dr);
      const push = du * nx + dv * ny + dw * nz;
      const alongState = even * waves[at + 7] * dp + odd * push;
      const alongNormal = even * push + odd * dp;
      mass += carried * dr + alongState;
      x += carried * dx + alongState * u + alongNormal * nx;
      y += carried * dy + alongState * v + alongNormal * ny;
      z += carried * dz + alongState * w + alongNormal * nz;
      energy += carried * de + alongState * waves[at + 6] + alongNormal * normal;
      if (diffusion === undefined) continue;
      const shear = diffusion[2 * face];
      x += shear * du;
      y += shear * dv;
      z += shear * dw;
      energy += shear * work + (diffusion[2 * face + 1] * (GAMMA * dp - dr / waves[at + 7])) / (GAMMA - 1);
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

  return (begin, end) => forwardAndBackward(relax, begin, end);
}
