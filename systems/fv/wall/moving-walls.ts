// A wall may slide or turn along itself. Its stress then comes from the velocity relative to it, and it does work.
import { Boundary, Flow, FlowFace } from '../../../components/flow.js';
import { Cell, Face } from '../../../components/mesh.js';
import { add, cross, setVector, subtract, vectorFrom } from '../../../kernels/basic/vector.js';
import { isMovingWall } from '../../../kernels/physics/boundary-flux.js';
import { ENTHALPY, GAMMA, PRANDTL } from '../../../kernels/physics/gas.js';
import type { System, World } from '../../system.js';
import { firstBoundaryFace, type Physics } from '../physics.js';

const movingPatches = ({ conditions }: Physics): Uint8Array =>
  Uint8Array.from(conditions, (condition) => Number(isMovingWall(condition)));

/** A turning wall's velocity is taken at its cell's centre, so that fluid which turns with it bears no stress. */
export function setWallVelocities(world: World, { conditions }: Physics): void {
  const owner = world.read(Face.owner);
  const shapes = world.read(Cell.shape);
  const velocities = world.write(Boundary.wallVelocity).fill(0);
  const first = firstBoundaryFace(world);
  world.read(Boundary.patch).forEach((patch, row) => {
    const condition = conditions[patch];
    if (condition.type !== 'wall' || !condition.motion) return;
    const { velocity, spin, centre } = condition.motion;
    const arm = subtract(vectorFrom(shapes, 4 * owner[first + row]), centre);
    setVector(velocities, row, add(velocity, cross(spin, arm)));
  });
}

/**
 * Returns the heat that leaves by a unit of a moving wall's area, by Reynolds's analogy. Such a wall is held at the free
 * stream's temperature, since in a closed vessel its work would else heat the fluid without end.
 */
export const heatToMovingWall = (friction: number, density: number, pressure: number): number =>
  (friction * ENTHALPY * (pressure / density - 1 / GAMMA)) / PRANDTL;

export const movingWallEnergy: System<Physics> = {
  module: import.meta.url,
  name: 'movingWallEnergy',
  over: Boundary,
  reads: [
    Face.owner,
    FlowFace.frame,
    Flow.state,
    Boundary.patch,
    Boundary.wallVelocity,
    Boundary.shear,
    Boundary.friction,
  ],
  writes: [FlowFace.flux],
  prepare(access, physics) {
    const owner = access.read(Face.owner);
    const frames = access.read(FlowFace.frame);
    const states = access.read(Flow.state);
    const patches = access.read(Boundary.patch);
    const velocities = access.read(Boundary.wallVelocity);
    const shears = access.read(Boundary.shear);
    const frictions = access.read(Boundary.friction);
    const fluxes = access.write(FlowFace.flux);
    const first = firstBoundaryFace(access);
    const isMoving = movingPatches(physics);
    return (begin, end) => {
      for (let row = begin; row < end; row++) {
        if (!isMoving[patches[row]]) continue;
        const own = 5 * owner[first + row];
        let energy = heatToMovingWall(frictions[row], states[own], states[own + 4]);
        for (let at = 3 * row; at < 3 * row + 3; at++) energy += shears[at] * velocities[at];
        fluxes[5 * (first + row) + 4] += frames[7 * (first + row) + 3] * energy;
      }
    };
  },
};
