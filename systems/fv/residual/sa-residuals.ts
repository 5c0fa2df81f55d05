// The rest makes the residual of ν̃ (Kleb et al. 2024, eq. 16). Its cb2 term is taken from the faces' slopes, as the
// sum of (ν̃ on the face less ν̃ in the cell) times the slope: that is exact for a linear ν̃, and couples only
// neighbours.
import { Flow, FlowFigures, Turbulence } from '../../../components/flow.js';
import { Cell, Face } from '../../../components/mesh.js';
import type { Column } from '../../../components/table.js';
import {
  EddyFace,
  FACE_SLOPE,
  FACE_VALUE,
  Forcing,
  FORCING_LENGTH,
  FRICTION_VELOCITY,
  NearWall,
  NU,
  OUTFLOW,
} from '../../../components/wall.js';
import { CB2, diffusionRatio, eddyRatio, netProduction, SIGMA } from '../../../kernels/physics/spalart-allmaras.js';
import { uPlusSlope } from '../../../kernels/physics/wall-laws.js';
import type { Reader, System } from '../../system.js';
import { readsCutCellProfile } from '../wall/cut-cell-profile.js';
import { RAISED_CHI, raisedChi } from '../wall/lifted-chi.js';
import { firstBoundaryFace, FLOW_CHUNK, LINKS, linksOf, type Physics } from './physics.js';

export const SA_SOURCES: readonly Column[] = [
  Cell.shape,
  Face.owner,
  Flow.state,
  Flow.gradient,
  Flow.viscosity,
  Turbulence.turbulence,
  NearWall.wallDistance,
  NearWall.eddyFactor,
  ...RAISED_CHI,
];

/** These three are offsets into a cell's terms: its scaled ν̃, its vorticity, and its production less destruction. */
export const VALUE = 0;
export const VORTICITY = 1;
export const PRODUCTION = 2;

/** Returns two functions. The first reads a cell's first two terms, and the second makes the third of them. */
export function saSources(
  world: Reader,
  physics: Physics,
  terms: Float64Array,
): Record<'read' | 'produce', (cell: number) => void> {
  const shapes = world.read(Cell.shape);
  const states = world.read(Flow.state);
  const gradients = world.read(Flow.gradient);
  const viscosities = world.read(Flow.viscosity);
  const values = world.read(Turbulence.turbulence);
  const eddyFactors = world.read(NearWall.eddyFactor);
  const distances = world.read(NearWall.wallDistance);
  const nearest = world.read(NearWall.nearestWall);
  const forcings = world.read(Forcing.forcing);
  const owner = world.read(Face.owner);
  const first = firstBoundaryFace(world);
  const { unit, wallChi } = physics.sa!;
  const readsProfile = readsCutCellProfile(physics);
  const raised = raisedChi(world);
  return {
    read(cell) {
      const at = 15 * cell + 3;
      terms[VALUE] = values[2 * cell];
      terms[VORTICITY] = Math.sqrt(
        (gradients[at + 7] - gradients[at + 5]) ** 2 +
          (gradients[at + 2] - gradients[at + 6]) ** 2 +
          (gradients[at + 3] - gradients[at + 1]) ** 2,
      );
      if (!readsProfile || nearest[cell] < 0 || owner[first + nearest[cell]] !== cell) return;
      const own = FORCING_LENGTH * nearest[cell];
      const perLength = forcings[own + FRICTION_VELOCITY] / forcings[own + NU];
      terms[VORTICITY] = forcings[own + FRICTION_VELOCITY] * perLength * uPlusSlope(perLength * distances[cell]);
    },
    produce(cell) {
      const nu = viscosities[2 * cell] / states[5 * cell];
      const chi = (unit * terms[VALUE]) / nu;
      const squared = distances[cell] * distances[cell];
      // Where the eddy viscosity is raised, the true profile is steeper than the cells' in that proportion.
      const steepening =
        eddyFactors[cell] > 1
          ? (1 + eddyRatio(raised(cell, chi, eddyFactors[cell]), wallChi)) / (1 + eddyRatio(chi, wallChi))
          : 1;
      terms[PRODUCTION] =
        (shapes[4 * cell + 3] *
          viscosities[2 * cell] *
          nu *
          netProduction(chi, (steepening * terms[VORTICITY] * squared) / nu, wallChi)) /
        (squared * unit);
    },
  };
}

export const saResiduals: System<Physics> = {
  module: import.meta.url,
  name: 'saResiduals',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [...LINKS, ...SA_SOURCES, Flow.area, NearWall.eddySlope, EddyFace.eddyFlux],
  writes: [Turbulence.turbulenceResidual, FlowFigures.turbulenceNorm],
  prepare(access, physics) {
    const { starts, sizes, faces, across } = linksOf(access);
    const shapes = access.read(Cell.shape);
    const states = access.read(Flow.state);
    const gradients = access.read(Flow.gradient);
    const viscosities = access.read(Flow.viscosity);
    const areas = access.read(Flow.area);
    const slopes = access.read(NearWall.eddySlope);
    const fluxes = access.read(EddyFace.eddyFlux);
    const residuals = access.write(Turbulence.turbulenceResidual);
    const figures = access.write(FlowFigures.turbulenceNorm);
    const terms = new Float64Array(3);
    const { unit } = physics.sa!;
    const { read, produce } = saSources(access, physics, terms);
    return (begin, end) => {
      let sum = 0;
      for (let cell = begin; cell < end; cell++) {
        read(cell);
        produce(cell);
        let outflow = 0;
        let squaredSlope = 0;
        let withDensity = 0;
        for (let link = starts[cell], last = link + sizes[cell]; link < last; link++) {
          const from = 4 * faces[link];
          const side = across[link] >= 0 && across[link] < cell ? -1 : 1;
          outflow += side * fluxes[from + OUTFLOW];
          squaredSlope += side * (fluxes[from + FACE_VALUE] - terms[VALUE]) * fluxes[from + FACE_SLOPE];
        }
        for (let axis = 0; axis < 3; axis++) withDensity += gradients[15 * cell + axis] * slopes[3 * cell + axis];
        const density = states[5 * cell];
        const nu = viscosities[2 * cell] / density;
        const residual =
          outflow -
          (CB2 / SIGMA) * unit * density * squaredSlope +
          shapes[4 * cell + 3] * nu * diffusionRatio((unit * terms[VALUE]) / nu) * withDensity -
          terms[PRODUCTION];
        residuals[2 * cell] = residual;
        sum += (residual * residual) / (areas[cell] * areas[cell]);
      }
      figures[begin / FLOW_CHUNK] = sum;
    };
  },
};
