// A wall face's model reads the flow at a forcing point above it. These systems place and sample those points.
import { Boundary, Flow, FlowFace, Turbulence } from '../../../components/flow.js';
import { Cell, Face } from '../../../components/mesh.js';
import { columnsOf, type Column } from '../../../components/table.js';
import {
  CHI,
  DENSITY,
  Forcing,
  FORCING_LENGTH,
  FRICTION_VELOCITY,
  NearWall,
  NU,
  PRESSURE,
  Probe,
} from '../../../components/wall.js';
import { leastBy, sum } from '../../../kernels/basic/lists.js';
import { add, byAxis, distance, dot, mix, scale, subtract, type Vector } from '../../../kernels/basic/vector.js';
import { imageFinder } from '../../../kernels/geometry/periods.js';
import { yPlusAt } from '../../../kernels/physics/wall-laws.js';
import type { CompiledSystem, Reader, System } from '../../system.js';
import { listAt } from '../../views.js';
import { firstBoundaryFace, LINKS, linksOf, type Physics } from '../physics.js';
import type { Scheme } from '../scheme.js';

export const SURROUNDINGS: readonly Column[] = [...LINKS, Face.owner, Cell.shape, FlowFace.frame, Boundary.patch];

/** This finds what lies round a wall face. A face is known by its `Boundary` row. */
export interface Surroundings {
  isWall(this: void, row: number): boolean;
  wallsOf(this: void, cell: number): number[];
  /** Returns the face's cell and centre, its area, and its normal into the fluid. */
  wallAt(this: void, row: number): { cell: number; centre: Vector; area: number; inward: Vector };
  /** Returns the image of a point that is nearest to another, which with no periodic sides is the point itself. */
  imageOf(this: void, point: Vector, near: Vector): Vector;
  /** Returns a function that gives the cells' centres, as they are seen from a point. */
  centresNear(this: void, near: Vector): (cell: number) => Vector;
  /**
   * Returns the cells that can be reached from this one through those that are accepted, in the order of their steps
   * from it.
   */
  spread(this: void, cell: number, accept: (other: number, steps: number) => boolean): number[];
  /**
   * Returns a cell's thickness along a direction. A cube's is always its side, and a prism's along its axis is its
   * height.
   */
  thicknessOf(this: void, cell: number, along: Vector): number;
}

export function surroundingsOf(world: Reader, { conditions, periods = [] }: Physics): Surroundings {
  const imageOf = imageFinder(periods);
  const { starts, sizes, faces, across } = linksOf(world);
  const owner = world.read(Face.owner);
  const shapes = world.read(Cell.shape);
  const frames = world.read(FlowFace.frame);
  const patches = world.read(Boundary.patch);
  const first = firstBoundaryFace(world);
  const three = (values: Float64Array, at: number): Vector => [values[at], values[at + 1], values[at + 2]];
  const isWall = (row: number): boolean => row >= 0 && conditions[patches[row]].type === 'wall';
  return {
    isWall,
    wallsOf: (cell) =>
      listAt(faces, starts[cell], sizes[cell])
        .map((face) => face - first)
        .filter(isWall),
    wallAt(row) {
      const at = 7 * (first + row);
      return {
        cell: owner[first + row],
        centre: three(frames, at + 4),
        area: frames[at + 3],
        inward: scale(three(frames, at), -1),
      };
    },
    imageOf,
    centresNear: (near) => (cell) => imageOf(three(shapes, 4 * cell), near),
    spread(cell, accept) {
      const steps = new Map([[cell, 0]]);
      const seen = new Set([cell, -1]);
      for (const [from, taken] of steps)
        for (let link = starts[from]; link < starts[from] + sizes[from]; link++)
          if (seen.size < seen.add(across[link]).size && accept(across[link], taken + 1))
            steps.set(across[link], taken + 1);
      return [...steps.keys()];
    },
    thicknessOf(cell, [x, y, z]) {
      let facing = 0;
      for (const face of listAt(faces, starts[cell], sizes[cell]))
        facing +=
          frames[7 * face + 3] * (x * frames[7 * face] + y * frames[7 * face + 1] + z * frames[7 * face + 2]) ** 2;
      return (2 * shapes[4 * cell + 3]) / facing;
    },
  };
}

/** A forcing point is this many cells from the wall (Kleb et al. 2024, 3). */
const FORCING_HEIGHT = 1.5;
/** The cells round a forcing point are within this many steps of the wall's. */
const MAX_STEPS = 5;

/**
 * Places each wall face's forcing point, and weights the cells round it bilinearly. Each cell's gradient is followed
 * half way to the point, which cancels the profile's curvature. The paper follows that of the one cell that holds the
 * point, the whole way.
 */
export const placeProbes: System<Physics> = {
  module: import.meta.url,
  name: 'placeProbes',
  over: Boundary,
  reads: SURROUNDINGS,
  writes: [Forcing.forcingHeight, Forcing.probeSize],
  appends: columnsOf(Probe),
  prepare(access, physics) {
    const { isWall, wallsOf, wallAt, centresNear, spread, thicknessOf } = surroundingsOf(access, physics);
    const heights = access.write(Forcing.forcingHeight);
    const counts = access.write(Forcing.probeSize);
    const { isPaper } = physics.sa!;
    const cells = access.append(Probe.cell);
    const shares = access.append(Probe.share);
    const levers = access.append(Probe.lever);
    const blends = access.append(Probe.blend);

    function addProbe(cell: number, share: number, lever: Vector, blend: number): void {
      cells.push(cell);
      shares.push(share);
      blends.push(blend);
      for (const part of lever) levers.push(share * part);
    }

    function place(row: number): void {
      const { cell, centre, inward } = wallAt(row);
      const centreOf = centresNear(centre);
      const heightOf = (other: number): number => dot(subtract(centreOf(other), centre), inward);
      const nearestTo = (point: Vector, some: number[]): number =>
        leastBy(some, (other) => distance(centreOf(other), point)) ?? cell;
      const whole = spread(cell, (other, steps) => steps <= 2 && heightOf(other) > 0).filter(
        (other) => wallsOf(other).length === 0,
      );
      const size = thicknessOf(nearestTo(centre, whole), inward);
      heights[row] = FORCING_HEIGHT * size;
      const foot = isPaper ? subtract(centreOf(cell), scale(inward, heightOf(cell))) : centre;
      const point = add(foot, scale(inward, heights[row]));
      const near = spread(
        cell,
        (other, steps) =>
          steps <= MAX_STEPS && heightOf(other) > 0 && distance(centreOf(other), point) < 2 * heights[row],
      );
      const holder = nearestTo(point, near);
      const hatOf = (other: number): number =>
        subtract(centreOf(other), point).reduce(
          (product, offset) => product * Math.max(0, 1 - Math.abs(offset) / size),
          1,
        );
      const members = [holder, ...near.filter((other) => other !== holder && hatOf(other) > 0)];
      const total = sum(members.map(hatOf));
      if (total === 0) {
        // The point is in another wall, or among cells of another size.
        [heights[row], counts[row]] = [Math.max(heightOf(holder), 0.01 * size), 1];
        return addProbe(holder, 1, [0, 0, 0], 1);
      }
      const middle = byAxis((axis) => sum(members.map((other) => hatOf(other) * centreOf(other)[axis])) / total);
      counts[row] = members.length;
      for (const other of members) {
        const blend = hatOf(other) / total;
        const own = centreOf(other);
        if (isPaper) addProbe(other, Number(other === holder), subtract(point, own), blend);
        else addProbe(other, blend, subtract(point, mix(own, middle, 0.5)), blend);
      }
    }

    return (begin, end) => {
      for (let row = begin; row < end; row++) if (isWall(row)) place(row);
    };
  },
};

/**
 * Samples the flow at each forcing point, and finds the friction velocity that fits the wall law to it (Kleb et al.
 * 2024, 3.2).
 */
export const sampleForcing: CompiledSystem<Scheme> = {
  module: import.meta.url,
  name: 'sampleForcing',
  over: Boundary,
  reads: [
    FlowFace.frame,
    Flow.state,
    Flow.gradient,
    Flow.viscosity,
    Turbulence.turbulence,
    NearWall.eddySlope,
    Forcing.forcingHeight,
    Forcing.probeStart,
    Forcing.probeSize,
    Probe.cell,
    Probe.share,
    Probe.lever,
    Boundary.wallVelocity,
  ],
  writes: [Forcing.forcing],
  run(access, begin, end, { unit, wallChi }) {
    const frames = access.read(FlowFace.frame);
    const first = firstBoundaryFace(access);
    const heights = access.read(Forcing.forcingHeight);
    const states = access.read(Flow.state);
    const gradients = access.read(Flow.gradient);
    const viscosities = access.read(Flow.viscosity);
    const values = access.read(Turbulence.turbulence);
    const slopes = access.read(NearWall.eddySlope);
    const starts = access.read(Forcing.probeStart);
    const sizes = access.read(Forcing.probeSize);
    const cells = access.read(Probe.cell);
    const shares = access.read(Probe.share);
    const levers = access.read(Probe.lever);
    const wallVelocities = access.read(Boundary.wallVelocity);
    const forcings = access.write(Forcing.forcing);

    for (let row = begin; row < end; row++) {
      if (sizes[row] === 0) continue;
      const to = FORCING_LENGTH * row;
      const frame = 7 * (first + row);
      forcings.fill(0, to, to + FORCING_LENGTH);
      for (let probe = starts[row], last = probe + sizes[row]; probe < last; probe++) {
        const cell = cells[probe];
        const share = shares[probe];
        const x = levers[3 * probe];
        const y = levers[3 * probe + 1];
        const z = levers[3 * probe + 2];
        for (let variable = 1, at = 15 * cell + 3; variable < 5; variable++, at += 3)
          forcings[to + (variable < 4 ? variable - 1 : PRESSURE)] +=
            share * states[5 * cell + variable] + gradients[at] * x + gradients[at + 1] * y + gradients[at + 2] * z;
        forcings[to + DENSITY] += share * states[5 * cell];
        forcings[to + NU] += (share * viscosities[2 * cell]) / states[5 * cell];
        forcings[to + CHI] +=
          share * values[2 * cell] + slopes[3 * cell] * x + slopes[3 * cell + 1] * y + slopes[3 * cell + 2] * z;
      }
      for (let axis = 0; axis < 3; axis++) forcings[to + axis] -= wallVelocities[3 * row + axis];
      const normal =
        forcings[to] * frames[frame] + forcings[to + 1] * frames[frame + 1] + forcings[to + 2] * frames[frame + 2];
      let squared = 0.0;
      for (let axis = 0; axis < 3; axis++) {
        forcings[to + axis] -= normal * frames[frame + axis];
        squared += forcings[to + axis] ** 2;
      }
      const speedUnit = forcings[to + NU] / heights[row];
      forcings[to + CHI] *= unit / forcings[to + NU];
      forcings[to + FRICTION_VELOCITY] = speedUnit * yPlusAt(Math.sqrt(squared) / speedUnit, wallChi);
    }
  },
};
