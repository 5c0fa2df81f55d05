import { Boundary, Flow, FlowFace } from '../../../components/flow.js';
import { Face } from '../../../components/mesh.js';
import { boundaryFlux } from '../../../kernels/physics/boundary-flux.js';
import { FLOOR, LEFT, RIGHT, roeFlux } from '../../../kernels/physics/roe.js';
import type { Reader, System } from '../../system.js';
import { faceStates, faceStatesByAxis, RECONSTRUCTION } from './face-states.js';
import { FACE_CHUNK, firstBoundaryFace, patchesOfType, sidesFor, type Physics } from './physics.js';

/** Returns a function that sets the floor in `sides` for the face between two cells. The pressure's limiter shows a shock. */
export function floorSetter(
  world: Reader,
  { waveFloor, shockFloor }: Physics,
  sides: Float64Array,
): (left: number, right: number) => void {
  const limiters = world.read(Flow.limiter);
  return (left, right) => {
    sides[FLOOR] = waveFloor + shockFloor * (1 - limiters[5 * left + 4] * limiters[5 * right + 4]);
  };
}

export const inviscidFluxes: System<Physics> = {
  module: import.meta.url,
  name: 'inviscidFluxes',
  over: Face,
  chunkSize: FACE_CHUNK,
  reads: [...RECONSTRUCTION, Face.owner, Face.neighbour, Boundary.patch, Boundary.outerState],
  writes: [FlowFace.flux, Boundary.pressure],
  prepare(access, physics) {
    const owner = access.read(Face.owner);
    const neighbour = access.read(Face.neighbour);
    const frames = access.read(FlowFace.frame);
    const patches = access.read(Boundary.patch);
    const outerStates = access.read(Boundary.outerState);
    const first = firstBoundaryFace(access);
    const fluxes = access.write(FlowFace.flux);
    const pressures = access.write(Boundary.pressure);
    const sides = sidesFor(physics);
    const isEmpty = patchesOfType(physics, 'empty');
    const stateAt = (physics.limitsByAxis ? faceStatesByAxis : faceStates)(access, sides);
    const setFloor = floorSetter(access, physics, sides);

    function crossBoundary(face: number): void {
      const row = face - first;
      const at = 7 * face;
      const to = 5 * face;
      for (let variable = 0; variable < 5; variable++) sides[RIGHT + variable] = outerStates[5 * row + variable];
      boundaryFlux(physics.conditions[patches[row]], sides, frames, at, fluxes, to);
      pressures[row] =
        (fluxes[to + 1] * frames[at] + fluxes[to + 2] * frames[at + 1] + fluxes[to + 3] * frames[at + 2]) /
        frames[at + 3];
    }

    return (begin, end) => {
      for (let face = begin; face < end; face++) {
        if (face >= first && isEmpty[patches[face - first]]) continue;
        stateAt(owner[face], face, LEFT);
        if (face >= first) {
          crossBoundary(face);
          continue;
        }
        stateAt(neighbour[face], face, RIGHT);
        setFloor(owner[face], neighbour[face]);
        roeFlux(sides, frames, 7 * face, fluxes, 5 * face);
      }
    };
  },
};

export const inviscidFluxesByAxis: System<Physics> = {
  ...inviscidFluxes,
  name: 'inviscidFluxesByAxis',
  reads: [...inviscidFluxes.reads, Flow.axisLimiter],
};
