import { Boundary, Flow, FlowFace, Stencil, Turbulence } from '../../../components/flow.js';
import { Cell, Face } from '../../../components/mesh.js';
import { EddyFace, FACE_EDDY, FACE_SLOPE, FACE_VALUE, NearWall, OUTFLOW } from '../../../components/wall.js';
import { roundedMagnitude } from '../../../kernels/physics/roe.js';
import { diffusionRatio, eddyRatio, SIGMA } from '../../../kernels/physics/spalart-allmaras.js';
import type { System } from '../../system.js';
import { RAISED_CHI, raisedChi } from '../wall/lifted-chi.js';
import { FACE_CHUNK, firstBoundaryFace, patchesOfType, type Physics } from './physics.js';

/** Makes the gradient of ν̃, and the cell's eddy viscosity. */
export const saCells: System<Physics> = {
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
  prepare(access, { sa }) {
    const states = access.read(Flow.state);
    const values = access.read(Turbulence.turbulence);
    const eddyFactors = access.read(NearWall.eddyFactor);
    const starts = access.read(Flow.stencilStart);
    const sizes = access.read(Flow.stencilSize);
    const members = access.read(Stencil.cell);
    const weights = access.read(Stencil.weight);
    const { unit, wallChi } = sa!;
    const slopes = access.write(NearWall.eddySlope);
    const viscosities = access.write(Flow.viscosity);
    return (begin, end) => {
      for (let cell = begin; cell < end; cell++) {
        const own = values[2 * cell];
        let x = 0;
        let y = 0;
        let z = 0;
        for (let at = starts[cell], last = at + sizes[cell]; at < last; at++) {
          const rise = members[at] < 0 ? 0 : values[2 * members[at]] - own;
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
    };
  },
};

/** Makes ν̃'s fluxes: upwind convection of second order, and diffusion between recentred values. */
export const saFaces: System<{ readonly physics: Physics; readonly ceiling: number }> = {
  module: import.meta.url,
  name: 'saFaces',
  over: Face,
  chunkSize: FACE_CHUNK,
  reads: [
    Face.owner,
    Face.neighbour,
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
  ],
  writes: [EddyFace.eddyFlux],
  prepare(access, { physics, ceiling }) {
    const owner = access.read(Face.owner);
    const neighbour = access.read(Face.neighbour);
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
    const { unit, wallChi } = physics.sa!;
    const isWall = patchesOfType(physics, 'wall');
    const isEmpty = patchesOfType(physics, 'empty');
    const ambient = physics.ambient[0];
    const leastFlow = physics.waveFloor * Math.hypot(...physics.freeStream.slice(1, 4));
    /**
     * This holds, for each side, the rise of ν̃ to the face's centre, and the part of that which is along its normal.
     */
    const rises = new Float64Array(4);
    const raised = raisedChi(access);

    function follow(cell: number, face: number, to: number): void {
      const at = 7 * face;
      const x = frames[at + 4] - shapes[4 * cell];
      const y = frames[at + 5] - shapes[4 * cell + 1];
      const z = frames[at + 6] - shapes[4 * cell + 2];
      rises[to] = slopes[3 * cell] * x + slopes[3 * cell + 1] * y + slopes[3 * cell + 2] * z;
      rises[to + 1] =
        (slopes[3 * cell] * frames[at] +
          slopes[3 * cell + 1] * frames[at + 1] +
          slopes[3 * cell + 2] * frames[at + 2]) *
        (x * frames[at] + y * frames[at + 1] + z * frames[at + 2]);
    }

    function cross(face: number): void {
      const left = owner[face];
      const right = neighbour[face];
      const mass = fluxes[5 * face];
      follow(left, face, 0);
      follow(right, face, 2);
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
        viscosity * eddyRatio(weights[3 * face + 2] > 1 ? raised(left, chi, weights[3 * face + 2]) : chi, wallChi);
    }

    function crossBoundary(face: number): void {
      const cell = owner[face];
      const mass = fluxes[5 * face];
      const slope = isWall[patches[face - first]] ? -conductances[face] * values[2 * cell] : 0;
      results[4 * face + OUTFLOW] =
        mass * (mass > 0 ? values[2 * cell] : ambient) - (viscosities[2 * cell] / SIGMA) * slope;
      results[4 * face + FACE_SLOPE] = slope;
    }

    return (begin, end) => {
      for (let face = begin; face < end; face++)
        if (face < first) cross(face);
        else if (!isEmpty[patches[face - first]]) crossBoundary(face);
    };
  },
};
