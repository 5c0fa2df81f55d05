import { Boundary, FaceWaves, Flow, Implicit } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { invert } from '../../../kernels/linear/invert.js';
import { GAMMA } from '../../../kernels/physics/gas.js';
import { addDiffusionBlock, addWaveBlock, WAVE_LENGTH } from '../../../kernels/physics/waves.js';
import type { Access, Kernel, System } from '../../system.js';
import { firstBoundaryFace, FLOW_CHUNK, LINKS, linksOf, type Physics } from '../residual/physics.js';
import { BOUNDARY_BLOCK, boundaryBlocks } from './boundary-block.js';

export interface Stepping {
  readonly physics: Physics;
  readonly cfl: number;
}

/** Inverts the matrix D of Wang & Chen 2002, eq. 12, with a local time step. */
export const invertDiagonals: System<Stepping> = {
  module: import.meta.url,
  name: 'invertDiagonals',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [...LINKS, ...BOUNDARY_BLOCK, FaceWaves.waves, Flow.area, Flow.cflScale],
  writes: [Implicit.inverseDiagonal, Implicit.inertia],
  prepare: (access, stepping) => inverter(access, stepping),
};

export const invertViscousDiagonals: System<Stepping> = {
  ...invertDiagonals,
  name: 'invertViscousDiagonals',
  reads: [...invertDiagonals.reads, FaceWaves.diffusion],
  prepare: (access, stepping) => inverter(access, stepping, access.read(FaceWaves.diffusion)),
};

function inverter(access: Access, { physics, cfl }: Stepping, diffusion?: Float32Array): Kernel {
  const { starts, sizes, faces, across } = linksOf(access);
  const waves = access.read(FaceWaves.waves);
  const states = access.read(Flow.state);
  const areas = access.read(Flow.area);
  const cflScales = access.read(Flow.cflScale);
  const inverses = access.write(Implicit.inverseDiagonal);
  const inertias = access.write(Implicit.inertia);
  const patches = access.read(Boundary.patch);
  const first = firstBoundaryFace(access);
  const block = new Float64Array(25);
  const pivots = new Int32Array(5);
  const addBoundary = boundaryBlocks(access, physics, block);

  function assemble(cell: number): void {
    const own = 5 * cell;
    const speed =
      Math.sqrt(states[own + 1] ** 2 + states[own + 2] ** 2 + states[own + 3] ** 2) +
      Math.sqrt((GAMMA * states[own + 4]) / states[own]);
    const inertia = (inertias[cell] = (0.5 * speed * areas[cell]) / (cfl * cflScales[cell]));
    for (let at = 0; at < 25; at++) block[at] = 0;
    for (let at = 0; at < 25; at += 6) block[at] = inertia;
    for (let link = starts[cell], end = link + sizes[cell]; link < end; link++) {
      const face = faces[link];
      if (face < first) {
        addWaveBlock(waves, WAVE_LENGTH * face, across[link] > cell ? 1 : -1, block);
        if (diffusion) addDiffusionBlock(waves, diffusion, face, block);
        continue;
      }
      addBoundary(cell, face);
      if (diffusion && physics.conditions[patches[face - first]].type === 'fixed')
        addDiffusionBlock(waves, diffusion, face, block);
    }
  }

  return (begin, end) => {
    for (let cell = begin; cell < end; cell++) {
      assemble(cell);
      invert(block, pivots);
      for (let at = 0; at < 25; at++) inverses[25 * cell + at] = block[at];
    }
  };
}
