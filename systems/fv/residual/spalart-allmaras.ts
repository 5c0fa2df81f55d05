// These systems find the eddy viscosity, the fluxes and the residual of the Spalart-Allmaras model.
import { Boundary, Flow, FlowFace, FlowFigures, Stencil, Turbulence } from '../../../components/flow.js';
import { Cell, Face } from '../../../components/mesh.js';
import type { Column } from '../../../components/table.js';
import {
  EddyFace,
  FACE_EDDY,
  FACE_SLOPE,
  FACE_VALUE,
  Forcing,
  FORCING_LENGTH,
  FRICTION_VELOCITY,
  NearWall,
  NU,
  OUTFLOW,
} from '../../../components/wall.js';
import { toInt, type int } from '../../../kernels/basic/subset.js';
import { roundedMagnitude } from '../../../kernels/physics/roe.js';
import { CB2, diffusionRatio, eddyRatio, netProduction, SIGMA } from '../../../kernels/physics/turbulence.js';
import { uPlusSlope } from '../../../kernels/physics/wall-laws.js';
import type { CompiledSystem, Reader } from '../../system.js';
import { FACE_CHUNK, firstBoundaryFace, FLOW_CHUNK, LINKS, linksOf } from '../physics.js';
import { RAISED_CHI, raisedChi } from '../wall/near-wall-profiles.js';
import { NO_FLUX, NO_SLIP, type Scheme } from '../scheme.js';

/** Makes the gradient of ν̃, and the cell's eddy viscosity. */
export const saCells: CompiledSystem<Scheme> = {
  module: import.meta.url,
  name: 'saCells',
  over: Cell,
  reads: [
    Flow.state,
    Turbulence.turbulence,
    NearWall.eddyFactor,
    Flow.stencilStart,
    Flow.stencilSize,
    Stencil.cell,
    Stencil.weight,
  ],
  writes: [NearWall.eddySlope, Flow.viscosity],
  run(access, begin, end, { unit, wallChi }) {
    const states = access.read(Flow.state);
    const values = access.read(Turbulence.turbulence);
    const eddyFactors = access.read(NearWall.eddyFactor);
    const starts = access.read(Flow.stencilStart);
    const sizes = access.read(Flow.stencilSize);
    const members = access.read(Stencil.cell);
    const weights = access.read(Stencil.weight);
    const slopes = access.write(NearWall.eddySlope);
    const viscosities = access.write(Flow.viscosity);
    for (let cell = begin; cell < end; cell++) {
      const own = values[2 * cell];
      let x = 0.0;
      let y = 0.0;
      let z = 0.0;
      for (let at = starts[cell], last = at + sizes[cell]; at < last; at++) {
        const rise = members[at] < 0 ? 0.0 : values[2 * members[at]] - own;
        x += rise * weights[3 * at];
        y += rise * weights[3 * at + 1];
        z += rise * weights[3 * at + 2];
      }
      slopes[3 * cell] = x;
      slopes[3 * cell + 1] = y;
      slopes[3 * cell + 2] = z;
      viscosities[2 * cell + 1] =
        viscosities[2 * cell] *
        eddyRatio((eddyFactors[cell] * unit * own * states[5 * cell]) / viscosities[2 * cell], wallChi);
    }
  },
};

function follow(
  shapes: Float64Array,
  frames: Float64Array,
  slopes: Float64Array,
  cell: int,
  face: int,
  rises: Float64Array,
  to: int,
): void {
  const at = 7 * face;
  const x = frames[at + 4] - shapes[4 * cell];
  const y = frames[at + 5] - shapes[4 * cell + 1];
  const z = frames[at + 6] - shapes[4 * cell + 2];
  rises[to] = slopes[3 * cell] * x + slopes[3 * cell + 1] * y + slopes[3 * cell + 2] * z;
  rises[to + 1] =
    (slopes[3 * cell] * frames[at] + slopes[3 * cell + 1] * frames[at + 1] + slopes[3 * cell + 2] * frames[at + 2]) *
    (x * frames[at] + y * frames[at + 1] + z * frames[at + 2]);
}

/** Makes ν̃'s fluxes: upwind convection of second order, and diffusion between recentred values. */
export const saFaces: CompiledSystem<{ readonly scheme: Scheme; readonly ceiling: number }> = {
  module: import.meta.url,
  name: 'saFaces',
  over: Face,
  chunkSize: FACE_CHUNK,
  reads: [
    Face.owner,
    FlowFace.farCell,
    Cell.shape,
    FlowFace.frame,
    FlowFace.conductance,
    FlowFace.flux,
    Flow.state,
    Flow.viscosity,
    Turbulence.turbulence,
    NearWall.eddySlope,
    EddyFace.eddyWeights,
    ...RAISED_CHI,
    Boundary.patch,
    Boundary.partner,
  ],
  writes: [EddyFace.eddyFlux],
  run(access, begin, end, { scheme, ceiling }) {
    const owner = access.read(Face.owner);
    const neighbour = access.read(FlowFace.farCell);
    const shapes = access.read(Cell.shape);
    const frames = access.read(FlowFace.frame);
    const conductances = access.read(FlowFace.conductance);
    const fluxes = access.read(FlowFace.flux);
    const states = access.read(Flow.state);
    const viscosities = access.read(Flow.viscosity);
    const values = access.read(Turbulence.turbulence);
    const slopes = access.read(NearWall.eddySlope);
    const weights = access.read(EddyFace.eddyWeights);
    const results = access.write(EddyFace.eddyFlux);
    const patches = access.read(Boundary.patch);
    const first = firstBoundaryFace(access);
    const partners = access.read(Boundary.partner);
    const { unit, wallChi, traits, ambient, leastFlow } = scheme;
    /**
     * This holds, for each side, the rise of ν̃ to the face's centre, and the part of that which is along its normal.
     */
    const rises = new Float64Array(4);

    for (let face = begin; face < end; face++)
      if (neighbour[face] >= 0) {
        const left = owner[face];
        const right = neighbour[face];
        const mass = fluxes[5 * face];
        follow(shapes, frames, slopes, left, face, rises, 0);
        follow(shapes, frames, slopes, right, face < first ? face : partners[face - first], rises, 2);
        const near = values[2 * left] + ceiling * rises[0];
        const far = values[2 * right] + ceiling * rises[2];
        const upwind = roundedMagnitude(mass, leastFlow * frames[7 * face + 3]);
        const value = weights[3 * face] * values[2 * left] + weights[3 * face + 1] * values[2 * right];
        const slope =
          conductances[face] * (values[2 * right] + rises[2] - rises[3] - values[2 * left] - rises[0] + rises[1]);
        const viscosity = 0.5 * (viscosities[2 * left] + viscosities[2 * right]);
        const chi = (0.5 * (states[5 * left] + states[5 * right]) * unit * value) / viscosity;
        results[4 * face + OUTFLOW] =
          0.5 * (mass * (near + far) - upwind * (far - near)) - viscosity * diffusionRatio(chi) * slope;
        results[4 * face + FACE_VALUE] = value;
        results[4 * face + FACE_SLOPE] = slope;
        results[4 * face + FACE_EDDY] =
          viscosity *
          eddyRatio(weights[3 * face + 2] > 1 ? raisedChi(access, left, chi, weights[3 * face + 2]) : chi, wallChi);
      } else if ((traits[patches[face - first]] & NO_FLUX) === 0) {
        const cell = owner[face];
        const mass = fluxes[5 * face];
        const slope = (traits[patches[face - first]] & NO_SLIP) !== 0 ? -conductances[face] * values[2 * cell] : 0.0;
        results[4 * face + OUTFLOW] =
          mass * (mass > 0 ? values[2 * cell] : ambient[0]) - (viscosities[2 * cell] / SIGMA) * slope;
        results[4 * face + FACE_SLOPE] = slope;
      }
  },
};

// The rest makes the residual of ν̃ (Kleb et al. 2024, eq. 16). Its cb2 term is taken from the faces' slopes, as the
// sum of (ν̃ on the face less ν̃ in the cell) times the slope: that is exact for a linear ν̃, and couples only
// neighbours.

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

function vorticityOf(world: Reader, { readsProfile }: Scheme, cell: int): number {
  const nearest = readsProfile ? world.read(NearWall.nearestWall)[cell] : -1;
  if (nearest >= 0 && world.read(Face.owner)[firstBoundaryFace(world) + nearest] === cell) {
    const forcings = world.read(Forcing.forcing);
    const friction = forcings[FORCING_LENGTH * nearest + FRICTION_VELOCITY];
    const perLength = friction / forcings[FORCING_LENGTH * nearest + NU];
    return friction * perLength * uPlusSlope(perLength * world.read(NearWall.wallDistance)[cell]);
  }
  const gradients = world.read(Flow.gradient);
  const at = 15 * cell + 3;
  return Math.sqrt(
    (gradients[at + 7] - gradients[at + 5]) ** 2 +
      (gradients[at + 2] - gradients[at + 6]) ** 2 +
      (gradients[at + 3] - gradients[at + 1]) ** 2,
  );
}

/** Returns the production less the destruction that a cell would have, if its scaled ν̃ were `value`. */
export function saSource(world: Reader, scheme: Scheme, cell: int, value: number): number {
  const { unit, wallChi } = scheme;
  const viscosity = world.read(Flow.viscosity)[2 * cell];
  const eddyFactor = world.read(NearWall.eddyFactor)[cell];
  const nu = viscosity / world.read(Flow.state)[5 * cell];
  const chi = (unit * value) / nu;
  const squared = world.read(NearWall.wallDistance)[cell] ** 2;
  // Where the eddy viscosity is raised, the true profile is steeper than the cells' in that proportion.
  const steepening =
    eddyFactor > 1
      ? (1 + eddyRatio(raisedChi(world, cell, chi, eddyFactor), wallChi)) / (1 + eddyRatio(chi, wallChi))
      : 1.0;
  const net = netProduction(chi, (steepening * vorticityOf(world, scheme, cell) * squared) / nu, wallChi);
  return (world.read(Cell.shape)[4 * cell + 3] * viscosity * nu * net) / (squared * unit);
}

export const saResiduals: CompiledSystem<Scheme> = {
  module: import.meta.url,
  name: 'saResiduals',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [...LINKS, ...SA_SOURCES, Flow.area, NearWall.eddySlope, EddyFace.eddyFlux],
  writes: [Turbulence.turbulenceResidual, FlowFigures.turbulenceNorm],
  run(access, begin, end, scheme) {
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
    const values = access.read(Turbulence.turbulence);
    const { unit } = scheme;
    let sum = 0.0;
    for (let cell = begin; cell < end; cell++) {
      const value = values[2 * cell];
      let outflow = 0.0;
      let squaredSlope = 0.0;
      let withDensity = 0.0;
      for (let link = starts[cell], last = link + sizes[cell]; link < last; link++) {
        const from = 4 * faces[link];
        const side = across[link] >= 0 && across[link] < cell ? -1.0 : 1.0;
        outflow += side * fluxes[from + OUTFLOW];
        squaredSlope += side * (fluxes[from + FACE_VALUE] - value) * fluxes[from + FACE_SLOPE];
      }
      for (let axis = 0; axis < 3; axis++) withDensity += gradients[15 * cell + axis] * slopes[3 * cell + axis];
      const density = states[5 * cell];
      const nu = viscosities[2 * cell] / density;
      const residual =
        outflow -
        (CB2 / SIGMA) * unit * density * squaredSlope +
        shapes[4 * cell + 3] * nu * diffusionRatio((unit * value) / nu) * withDensity -
        saSource(access, scheme, cell, value);
      residuals[2 * cell] = residual;
      sum += (residual * residual) / (areas[cell] * areas[cell]);
    }
    figures[toInt(begin / FLOW_CHUNK)] = sum;
  },
};
