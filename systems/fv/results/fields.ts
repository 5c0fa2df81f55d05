// This gives the flow as users see it, scaled by the free stream's values.
import { FieldValue } from '../../../components/export.js';
import { Boundary, Flow, FlowFace, Turbulence } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { dot, length, vectorAt } from '../../../kernels/basic/vector.js';
import { isSolid } from '../../../kernels/physics/boundary-flux.js';
import { GAMMA, machOf, totalPressureOf } from '../../../kernels/physics/gas.js';
import type { Reader, World } from '../../system.js';
import { yPlusOf } from '../loads.js';
import { firstBoundaryFace, isTurbulent, type Physics } from '../physics.js';

/**
 * Each field has one value per cell, and the velocity three. Each is over the free stream's; k is over its speed
 * squared, and ε over its speed cubed.
 */
export interface FlowFields {
  readonly density: Float64Array;
  readonly velocity: Float64Array;
  readonly pressure: Float64Array;
  readonly cp: Float64Array;
  readonly mach: Float64Array;
  readonly totalPressure: Float64Array;
  readonly k?: Float64Array;
  readonly epsilon?: Float64Array;
  /** This is the Spalart-Allmaras ν̃, over the molecular ν. */
  readonly chi?: Float64Array;
  /** The eddy viscosity is over the molecular viscosity. */
  readonly eddyViscosity?: Float64Array;
  /** With `flow.peclet`, the temperature is 1 at the wall and 0 far away. */
  readonly temperature?: Float64Array;
  /** Under DG, this is the cell's part in `errorSum`. */
  readonly error?: Float64Array;
}

/** Each field has one value per wall face, and the centre and the shear have three. */
export interface SurfaceFields {
  /** This is the face's id in the mesh. */
  readonly face: Int32Array;
  readonly centre: Float64Array;
  readonly cp: Float64Array;
  /** The friction coefficient is negative where the shear points upstream. */
  readonly cf: Float64Array;
  readonly shear: Float64Array;
  /** The y+ is zero under DG. */
  readonly yPlus: Float64Array;
  /** With `flow.peclet`, this is the heat flux from the wall, over the stream's speed. */
  readonly heat?: Float64Array;
}

const MAX_VALUES_A_CELL = 11;

/** `mach` is the free stream's true Mach number. If it was solved at a greater one, the compressibility is scaled back. */
export function flowFields(world: World, { freeStream, model, sa }: Physics, mach = machOf(freeStream, 0)): FlowFields {
  const states = world.read(Flow.state);
  const cells = world.rows(Cell);
  const speed = machOf(freeStream, 0);
  world.resize(FieldValue, MAX_VALUES_A_CELL * cells);
  let room = world.write(FieldValue.value);
  function byCell(value: (at: number) => number, width = 1): Float64Array {
    const field = room.subarray(0, width * cells);
    room = room.subarray(field.length);
    for (let at = 0; at < field.length; at++) field[at] = value(at);
    return field;
  }
  const total = totalPressureOf(freeStream, 0);
  const scaledBack = (ratio: number): number => 1 + (ratio - 1) * (mach / speed) ** 2;
  const fields = {
    density: byCell((cell) => scaledBack(states[5 * cell])),
    velocity: byCell((at) => states[5 * Math.floor(at / 3) + 1 + (at % 3)] / speed, 3),
    pressure: byCell((cell) => scaledBack(GAMMA * states[5 * cell + 4])),
    cp: byCell((cell) => (2 * (states[5 * cell + 4] - freeStream[4])) / speed ** 2),
    mach: byCell((cell) => machOf(states, 5 * cell) * (mach / speed)),
    totalPressure: byCell((cell) => scaledBack(totalPressureOf(states, 5 * cell) / total)),
  };
  if (!isTurbulent({ model })) return fields;
  const turbulence = world.read(Turbulence.turbulence);
  const viscosities = world.read(Flow.viscosity);
  return {
    ...fields,
    ...(sa
      ? { chi: byCell((cell) => (sa.unit * turbulence[2 * cell] * states[5 * cell]) / viscosities[2 * cell]) }
      : {
          k: byCell((cell) => turbulence[2 * cell] / speed ** 2),
          epsilon: byCell((cell) => turbulence[2 * cell + 1] / speed ** 3),
        }),
    eddyViscosity: byCell((cell) => viscosities[2 * cell + 1] / viscosities[2 * cell]),
  };
}

export function surfaceFields(world: Reader, physics: Physics): SurfaceFields {
  const patches = world.read(Boundary.patch);
  const pressures = world.read(Boundary.pressure);
  const shears = world.read(Boundary.shear);
  const frames = world.read(FlowFace.frame);
  const first = firstBoundaryFace(world);
  const stream = vectorAt(physics.freeStream.slice(1), 0);
  const rows = patches.map((_, row) => row).filter((row) => isSolid(physics.conditions[patches[row]]));
  const dynamic = 0.5 * dot(stream, stream);
  const byPart = (part: (row: number, axis: number) => number): Float64Array =>
    new Float64Array(3 * rows.length).map((_, at) => part(rows[Math.floor(at / 3)], at % 3));
  return {
    face: rows.map((row) => first + row),
    centre: byPart((row, axis) => frames[7 * (first + row) + 4 + axis]),
    cp: Float64Array.from(rows, (row) => (pressures[row] - physics.freeStream[4]) / dynamic),
    cf: Float64Array.from(
      rows,
      (row) => ((dot(vectorAt(shears, row), stream) < 0 ? -1 : 1) * length(vectorAt(shears, row))) / dynamic,
    ),
    shear: byPart((row, axis) => shears[3 * row + axis] / dynamic),
    yPlus: Float64Array.from(rows, (row) => (physics.model === 'euler' ? 0 : yPlusOf(world, row))),
  };
}
