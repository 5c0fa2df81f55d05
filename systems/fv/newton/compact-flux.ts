import { Boundary, Flow, FlowFace } from '../../../components/flow.js';
import { Face } from '../../../components/mesh.js';
import type { Column } from '../../../components/table.js';
import { EddyFace, FACE_EDDY } from '../../../components/wall.js';
import { boundaryFlux } from '../../../kernels/physics/boundary-flux.js';
import { ENTHALPY, PRANDTL, TURBULENT_PRANDTL } from '../../../kernels/physics/gas.js';
import { LEAST_MACH, RIGHT, roeFlux, roundedMagnitude } from '../../../kernels/physics/roe.js';
import { CB2, diffusionRatio, eddyRatio, SIGMA } from '../../../kernels/physics/spalart-allmaras.js';
import type { Reader } from '../../system.js';
import { floorSetter } from '../residual/inviscid-fluxes.js';
import { firstBoundaryFace, sidesFor, type Physics } from '../residual/physics.js';
import { EDDY, kindOf } from './unknowns.js';

export const COMPACT_FLUX: readonly Column[] = [
  Face.owner,
  Face.neighbour,
  FlowFace.frame,
  FlowFace.conductance,
  Flow.limiter,
  Flow.viscosity,
  Boundary.patch,
  Boundary.outerState,
  Boundary.friction,
];

/** The low-Mach correction weakens the diagonal, and factors with no fill then blow up. So it goes no lower than this. */
const LOWEST_CORRECTION = { planar: 0.4, solid: 1 };

/**
 * The compact flux keeps at least this fraction of a face's true eddy viscosity, which beneath a forcing point need not
 * come from its ν̃.
 */
const LEAST_EDDY = 0.8;

/**
 * Returns a function that puts in `flux` what leaves a cell by a face, in a scheme that knows only the face's two states: first order, with
 * thin-layer viscous terms. Its Jacobian is the preconditioner.
 */
export function compactFlux(
  world: Reader,
  physics: Physics,
  own: Float64Array,
  other: Float64Array,
  flux: Float64Array,
): (cell: number, face: number) => void {
  const owner = world.read(Face.owner);
  const neighbour = world.read(Face.neighbour);
  const frames = world.read(FlowFace.frame);
  const conductances = world.read(FlowFace.conductance);
  const viscosities = world.read(Flow.viscosity);
  const frictions = world.read(Boundary.friction);
  const patches = world.read(Boundary.patch);
  const outerStates = world.read(Boundary.outerState);
  const first = firstBoundaryFace(world);
  const { sa, model, conditions, ambient } = physics;
  const sides = sidesFor(physics);
  const frame = new Float64Array(4);
  const weights = sa && world.read(EddyFace.eddyWeights);
  const setFloor = floorSetter(world, physics, sides);
  const leastFlow = physics.waveFloor * Math.hypot(...physics.freeStream.slice(1, 4));
  sides[LEAST_MACH] = Math.max(sides[LEAST_MACH], LOWEST_CORRECTION[kindOf(physics)]);

  const eddies = sa && world.read(EddyFace.eddyFlux);

  function addViscous(face: number, side: number): void {
    const conductance = conductances[face];
    const molecular = 0.5 * (viscosities[2 * owner[face]] + viscosities[2 * neighbour[face]]);
    let eddy = 0;
    if (sa) {
      const value = weights![3 * face + side] * own[EDDY] + weights![3 * face + 1 - side] * other[EDDY];
      const density = 0.5 * (own[0] + other[0]);
      const chi = (density * sa.unit * value) / molecular;
      const upwind = roundedMagnitude(flux[0], leastFlow * frame[3]);
      const diffusion = molecular * diffusionRatio(chi) + (CB2 / SIGMA) * density * sa.unit * (value - own[EDDY]);
      flux[EDDY] =
        0.5 * flux[0] * (own[EDDY] + other[EDDY]) -
        (0.5 * upwind + conductance * diffusion) * (other[EDDY] - own[EDDY]);
      eddy = Math.max(
        molecular * eddyRatio(weights![3 * face + 2] * chi, sa.wallChi),
        LEAST_EDDY * eddies![4 * face + FACE_EDDY],
      );
    }
    const normal = (other[1] - own[1]) * frame[0] + (other[2] - own[2]) * frame[1] + (other[3] - own[3]) * frame[2];
    for (let at = 1; at < 4; at++) {
      const force = conductance * (molecular + eddy) * (other[at] - own[at] + (normal * frame[at - 1]) / 3);
      flux[at] -= force;
      flux[4] -= 0.5 * force * (own[at] + other[at]);
    }
    flux[4] -=
      conductance *
      ENTHALPY *
      (molecular / PRANDTL + eddy / TURBULENT_PRANDTL) *
      (other[4] / other[0] - own[4] / own[0]);
  }

  function crossBoundary(cell: number, face: number): void {
    const row = face - first;
    const condition = conditions[patches[row]];
    for (let variable = 0; variable < 5; variable++) sides[RIGHT + variable] = outerStates[5 * row + variable];
    boundaryFlux(condition, sides, frame, 0, flux, 0);
    flux[EDDY] = flux[0] * (flux[0] > 0 ? own[EDDY] : ambient[0]);
    if (condition.type === 'fixed')
      for (let at = 1; at < 4; at++) flux[at] += viscosities[2 * cell] * conductances[face] * own[at];
    if (condition.type !== 'wall') return;
    const normal = own[1] * frame[0] + own[2] * frame[1] + own[3] * frame[2];
    for (let at = 1; at < 4; at++) flux[at] += frictions[row] * frame[3] * (own[at] - normal * frame[at - 1]);
    if (sa)
      flux[EDDY] =
        (conductances[face] * own[EDDY] * (viscosities[2 * cell] - CB2 * own[0] * sa.unit * own[EDDY])) / SIGMA;
  }

  return (cell, face) => {
    const side = owner[face] === cell ? 0 : 1;
    for (let at = 0; at < 4; at++) frame[at] = side === 1 && at < 3 ? -frames[7 * face + at] : frames[7 * face + at];
    for (let variable = 0; variable < 5; variable++) {
      sides[variable] = own[variable];
      sides[RIGHT + variable] = other[variable];
    }
    if (face >= first) return crossBoundary(cell, face);
    setFloor(owner[face], neighbour[face]);
    roeFlux(sides, frame, 0, flux, 0);
    if (model !== 'euler') addViscous(face, side);
  };
}
