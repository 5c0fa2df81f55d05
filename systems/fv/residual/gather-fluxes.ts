import { Flow, FlowFace, FlowFigures } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import type { Access, Kernel, System } from '../../system.js';
import { FLOW_CHUNK, LINKS, linksOf } from './physics.js';

/**
 * Sums each cell's fluxes (Wang & Chen 2002, eq. 5). Its scaled residual is that sum over its area, so cells of all
 * sizes count alike.
 */
export const gatherFluxes: System = {
  module: import.meta.url,
  name: 'gatherFluxes',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [...LINKS, FlowFace.flux, Flow.area],
  writes: [Flow.residual, FlowFigures.residualNorm],
  prepare: (access) => gatherer(access),
};

export const gatherFluxesAndSources: System = {
  ...gatherFluxes,
  name: 'gatherFluxesAndSources',
  reads: [...gatherFluxes.reads, Flow.source],
  prepare: (access) => gatherer(access, access.read(Flow.source)),
};

function gatherer(access: Access, sources?: Float64Array): Kernel {
  const { starts, sizes, faces, across } = linksOf(access);
  const fluxes = access.read(FlowFace.flux);
  const areas = access.read(Flow.area);
  const residuals = access.write(Flow.residual);
  const figures = access.write(FlowFigures.residualNorm);
  return (begin, end) => {
    let sum = 0;
    let most = -1;
    let worst = begin;
    for (let cell = begin; cell < end; cell++) {
      const own = 5 * cell;
      let mass = 0;
      let x = 0;
      let y = 0;
      let z = 0;
      let energy = 0;
      for (let at = starts[cell], last = at + sizes[cell]; at < last; at++) {
        const from = 5 * faces[at];
        const side = across[at] >= 0 && across[at] < cell ? -1 : 1;
        mass += side * fluxes[from];
        x += side * fluxes[from + 1];
        y += side * fluxes[from + 2];
        z += side * fluxes[from + 3];
        energy += side * fluxes[from + 4];
      }
      residuals[own] = mass;
      residuals[own + 1] = x;
      residuals[own + 2] = y;
      residuals[own + 3] = z;
      residuals[own + 4] = energy;
      if (sources) for (let at = own; at < own + 5; at++) residuals[at] -= sources[at];
      let squared = 0;
      for (let at = own; at < own + 5; at++) squared += residuals[at] * residuals[at];
      squared /= areas[cell] * areas[cell];
      sum += squared;
      if (!(squared <= most)) {
        most = squared >= 0 ? squared : Infinity;
        worst = cell;
      }
    }
    const to = (3 * begin) / FLOW_CHUNK;
    figures[to] = sum;
    figures[to + 1] = most;
    figures[to + 2] = worst;
  };
}
