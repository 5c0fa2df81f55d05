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
  chunkSize: FLOW_CHUNK,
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

const PER_SIGMA_K = 1 / SIGMA_K;
const PER_SIGMA_EPSILON = 1 / SIGMA_EPSILON;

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

    let sum = 0.0;
    for (let cell = begin; cell < end; cell++) {
      const k = values[2 * cell];
      const ownEpsilon = values[2 * cell + 1];
      let kOutflow = 0.0;
      let epsilonOutflow = 0.0;
      let kDiagonal = 0.0;
      let epsilonDiagonal = 0.0;
      // These sum over the cell's walls: the area, and the area times the production and times ε.
      let wallArea = 0.0;
      let wallProduction = 0.0;
      let wallEpsilon = 0.0;
      for (let link = starts[cell], last = link + sizes[cell]; link < last; link++) {
        const face = faces[link];
        const other = across[link];
        if (other >= 0) {
          const at = 7 * ownFaces[link];
          const own = 4 * cell;
          const inflow = greater(0, (other < cell ? 1 : -1) * fluxes[5 * face]);
          const depth =
            (frames[at + 4] - shapes[own]) * frames[at] +
            (frames[at + 5] - shapes[own + 1]) * frames[at + 1] +
            (frames[at + 6] - shapes[own + 2]) * frames[at + 2];
          const share = lesser(1, (Math.abs(depth) * conductances[face]) / frames[at + 3]);
          const molecular = 0.5 * (viscosities[2 * cell] + viscosities[2 * other]);
          const eddy = viscosities[2 * cell + 1] + share * (viscosities[2 * other + 1] - viscosities[2 * cell + 1]);
          const kPull = inflow + conductances[face] * (molecular + eddy * PER_SIGMA_K);
          const epsilonPull = inflow + conductances[face] * (molecular + eddy * PER_SIGMA_EPSILON);
          pulls[2 * link] = kPull;
          pulls[2 * link + 1] = epsilonPull;
          kOutflow += kPull * (k - values[2 * other]);
          epsilonOutflow += epsilonPull * (ownEpsilon - values[2 * other + 1]);
          kDiagonal += kPull;
          epsilonDiagonal += epsilonPull;
          continue;
        }
        const row = face - first;
        const trait = traits[patches[row]];
        if ((trait & NO_SLIP) !== 0) {
          const velocity = FRICTION_PER_K * Math.sqrt(k);
          // This is the log law's du/dy, times the face's area.
          const slope = (velocity * conductances[face]) / KAPPA;
          wallArea += frames[7 * face + 3];
          wallProduction +=
            slope * Math.sqrt(shears[3 * row] ** 2 + shears[3 * row + 1] ** 2 + shears[3 * row + 2] ** 2);
          wallEpsilon += slope * velocity * velocity;
        } else if ((trait & CLOSED) === 0 && fluxes[5 * face] < 0) {
          kOutflow -= fluxes[5 * face] * (k - ambient[0]);
          epsilonOutflow -= fluxes[5 * face] * (ownEpsilon - ambient[1]);
          kDiagonal -= fluxes[5 * face];
          epsilonDiagonal -= fluxes[5 * face];
        }
      }
      const own = 2 * cell;
      const volume = shapes[4 * cell + 3];
      const density = states[5 * cell];
      const isAtWall = wallArea > 0;
      const epsilon = isAtWall ? wallEpsilon / wallArea : ownEpsilon;
      const dissipation = volume * density * epsilon;
      const rate = epsilon / k;
      const production = isAtWall
        ? (volume * wallProduction) / wallArea
        : Math.min(volume * viscosities[own + 1] * strainOf(gradients, cell), MAX_PRODUCTION * dissipation);
      residuals[own] = kOutflow + dissipation - production;
      diagonals[own] = kDiagonal + 2 * volume * density * rate;
      residuals[own + 1] = isAtWall
        ? ownEpsilon - epsilon
        : epsilonOutflow + rate * (C_2 * dissipation - C_1 * production);
      diagonals[own + 1] = isAtWall ? Infinity : epsilonDiagonal + 2 * C_2 * volume * density * rate;
      sum += (residuals[2 * cell] / (diagonals[2 * cell] * (k + ambient[0]))) ** 2;
    }
    figures[toInt(begin / FLOW_CHUNK)] = sum;
  },
};
