// These systems find the eddy viscosity and the residuals of the k-ε model.
import { Boundary, Flow, FlowFace, FlowFigures, Turbulence, TurbulenceLink } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { greater, lesser, toInt, type int } from '../../../kernels/basic/subset.js';
import { C_1, C_2, C_MU, FRICTION_PER_K, KAPPA, SIGMA_EPSILON, SIGMA_K } from '../../../kernels/physics/turbulence.js';
import type { CompiledSystem } from '../../system.js';
import { firstBoundaryFace, FLOW_CHUNK, LINKS, linksOf } from '../physics.js';
import { CLOSED, NO_SLIP, type Scheme } from '../scheme.js';

/**
 * This is Durbin's bound on the eddy viscosity, over ρk/S. It stops the false growth of k at stagnation points and
 * shocks.
 */
const REALISABLE = 0.6 / Math.sqrt(3);
const MAX_VISCOSITY_RATIO = 1e5;

/** Returns the square of the strain rate, 2 Sij Sij, with the dilatation taken out. */
function strainOf(gradients: Float64Array, cell: int): number {
  const at = 15 * cell + 3;
  const xx = gradients[at];
  const yy = gradients[at + 4];
  const zz = gradients[at + 8];
  const xy = gradients[at + 1] + gradients[at + 3];
  const xz = gradients[at + 2] + gradients[at + 6];
  const yz = gradients[at + 5] + gradients[at + 7];
  return (2 / 3) * ((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) + xy * xy + xz * xz + yz * yz;
}

export const eddyViscosities: CompiledSystem = {
  module: import.meta.url,
  name: 'eddyViscosities',
  over: Cell,
  reads: [Flow.state, Flow.gradient, Turbulence.turbulence],
  writes: [Flow.viscosity],
  run(access, begin, end) {
    const states = access.read(Flow.state);
    const gradients = access.read(Flow.gradient);
    const turbulence = access.read(Turbulence.turbulence);
    const viscosities = access.write(Flow.viscosity);
    for (let cell = begin; cell < end; cell++) {
      const k = turbulence[2 * cell];
      const time = Math.min((C_MU * k) / turbulence[2 * cell + 1], REALISABLE / Math.sqrt(strainOf(gradients, cell)));
      viscosities[2 * cell + 1] = Math.min(states[5 * cell] * k * time, MAX_VISCOSITY_RATIO * viscosities[2 * cell]);
    }
  },
};

/** Production is at most this many times the dissipation. */
const MAX_PRODUCTION = 10;

/** These are offsets into a cell's sums. The residual and the diagonal have two slots each. */
const RESIDUAL = 0;
const DIAGONAL = 2;
/** These sum over the cell's walls: the area, and the area times the production and times ε. */
const WALL_AREA = 4;
const WALL_PRODUCTION = 5;
const WALL_EPSILON = 6;

/**
 * Makes the residuals of k and ε, and their linearisation. Convection is upwind and diffusion is by differences alone,
 * so every neighbour pulls a cell toward its own value, and neither can turn negative. In a wall's cell the residual of
 * ε is its excess.
 */
export const kEpsilonResiduals: CompiledSystem<Scheme> = {
  module: import.meta.url,
  name: 'kEpsilonResiduals',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [
    ...LINKS,
    Cell.shape,
    FlowFace.frame,
    FlowFace.flux,
    FlowFace.conductance,
    Flow.state,
    Flow.gradient,
    Flow.viscosity,
    Turbulence.turbulence,
    Boundary.patch,
    Boundary.shear,
  ],
  writes: [
    Turbulence.turbulenceResidual,
    Turbulence.turbulenceDiagonal,
    TurbulenceLink.pull,
    FlowFigures.turbulenceNorm,
  ],
  run(access, begin, end, { traits, ambient }) {
    const { starts, sizes, faces, ownFaces, across } = linksOf(access);
    const shapes = access.read(Cell.shape);
    const frames = access.read(FlowFace.frame);
    const fluxes = access.read(FlowFace.flux);
    const states = access.read(Flow.state);
    const gradients = access.read(Flow.gradient);
    const viscosities = access.read(Flow.viscosity);
    const conductances = access.read(FlowFace.conductance);
    const values = access.read(Turbulence.turbulence);
    const patches = access.read(Boundary.patch);
    const shears = access.read(Boundary.shear);
    const first = firstBoundaryFace(access);
    const residuals = access.write(Turbulence.turbulenceResidual);
    const diagonals = access.write(Turbulence.turbulenceDiagonal);
    const pulls = access.write(TurbulenceLink.pull);
    const figures = access.write(FlowFigures.turbulenceNorm);
    const sums = new Float64Array(7);

    let sum = 0.0;
    for (let cell = begin; cell < end; cell++) {
      for (let at = 0; at < sums.length; at++) sums[at] = 0;
      for (let link = starts[cell], last = link + sizes[cell]; link < last; link++) {
        const face = faces[link];
        const other = across[link];
        if (other >= 0) {
          const at = 7 * ownFaces[link];
          const own = 4 * cell;
          const inflow = greater(0, other < cell ? fluxes[5 * face] : -fluxes[5 * face]);
          const depth =
            (frames[at + 4] - shapes[own]) * frames[at] +
            (frames[at + 5] - shapes[own + 1]) * frames[at + 1] +
            (frames[at + 6] - shapes[own + 2]) * frames[at + 2];
          const share = lesser(1, (Math.abs(depth) * conductances[face]) / frames[at + 3]);
          const molecular = 0.5 * (viscosities[2 * cell] + viscosities[2 * other]);
          const eddy = viscosities[2 * cell + 1] + share * (viscosities[2 * other + 1] - viscosities[2 * cell + 1]);
          for (let variable = 0; variable < 2; variable++) {
            const pull = inflow + conductances[face] * (molecular + eddy / (variable === 0 ? SIGMA_K : SIGMA_EPSILON));
            pulls[2 * link + variable] = pull;
            sums[RESIDUAL + variable] += pull * (values[2 * cell + variable] - values[2 * other + variable]);
            sums[DIAGONAL + variable] += pull;
          }
          continue;
        }
        const row = face - first;
        const trait = traits[patches[row]];
        if ((trait & NO_SLIP) !== 0) {
          const velocity = FRICTION_PER_K * Math.sqrt(values[2 * cell]);
          // This is the log law's du/dy, times the face's area.
          const slope = (velocity * conductances[face]) / KAPPA;
          sums[WALL_AREA] += frames[7 * face + 3];
          sums[WALL_PRODUCTION] +=
            slope * Math.sqrt(shears[3 * row] ** 2 + shears[3 * row + 1] ** 2 + shears[3 * row + 2] ** 2);
          sums[WALL_EPSILON] += slope * velocity * velocity;
        } else if ((trait & CLOSED) === 0 && fluxes[5 * face] < 0) {
          for (let variable = 0; variable < 2; variable++) {
            sums[RESIDUAL + variable] -= fluxes[5 * face] * (values[2 * cell + variable] - ambient[variable]);
            sums[DIAGONAL + variable] -= fluxes[5 * face];
          }
        }
      }
      const own = 2 * cell;
      const volume = shapes[4 * cell + 3];
      const density = states[5 * cell];
      const isAtWall = sums[WALL_AREA] > 0;
      const epsilon = isAtWall ? sums[WALL_EPSILON] / sums[WALL_AREA] : values[own + 1];
      const dissipation = volume * density * epsilon;
      const rate = epsilon / values[own];
      const production = isAtWall
        ? (volume * sums[WALL_PRODUCTION]) / sums[WALL_AREA]
        : Math.min(volume * viscosities[own + 1] * strainOf(gradients, cell), MAX_PRODUCTION * dissipation);
      residuals[own] = sums[RESIDUAL] + dissipation - production;
      diagonals[own] = sums[DIAGONAL] + 2 * volume * density * rate;
      residuals[own + 1] = isAtWall
        ? values[own + 1] - epsilon
        : sums[RESIDUAL + 1] + rate * (C_2 * dissipation - C_1 * production);
      diagonals[own + 1] = isAtWall ? Infinity : sums[DIAGONAL + 1] + 2 * C_2 * volume * density * rate;
      sum += (residuals[2 * cell] / (diagonals[2 * cell] * (values[2 * cell] + ambient[0]))) ** 2;
    }
    figures[toInt(begin / FLOW_CHUNK)] = sum;
  },
};
