// This file joins the faces of periodic sides, and drives a flow that has no way in or out.
import { Boundary, Flow, FlowFace } from '../../../components/flow.js';
import { Cell, Face } from '../../../components/mesh.js';
import { add, scale, subtract, vectorAt, vectorFrom, type Vector } from '../../../kernels/basic/vector.js';
import { acrossPeriods } from '../../../kernels/geometry/periods.js';
import { GAMMA } from '../../../kernels/physics/gas.js';
import { precondition } from '../../../kernels/physics/low-mach.js';
import type { Reader, World } from '../../system.js';
import { firstBoundaryFace, type Physics } from '../physics.js';

/**
 * A pair of periodic faces acts as one internal face: that of the lower cell, which gets the other cell as its
 * `farCell`. If both are of one cell their fluxes cancel, and neither gets one.
 */
export function joinPeriodicFaces(world: World, { conditions }: Physics): void {
  const owner = world.read(Face.owner);
  const patches = world.read(Boundary.patch);
  const first = firstBoundaryFace(world);
  const farCells = world.write(FlowFace.farCell).fill(-1);
  const partners = world.write(Boundary.partner).fill(-1);
  farCells.set(world.read(Face.neighbour).subarray(0, first));
  patches.forEach((patch, row) => {
    const condition = conditions[patch];
    if (condition.type !== 'periodic') return;
    const partner = (partners[row] = first + row + condition.facesToPartner);
    if (owner[first + row] < owner[partner]) farCells[first + row] = owner[partner];
  });
}

/** Returns the force of the gas on the boundaries that are not periodic. */
function forceOnBoundaries(world: Reader): Vector {
  const fluxes = world.read(FlowFace.flux);
  const partners = world.read(Boundary.partner);
  const first = firstBoundaryFace(world);
  const force = new Float64Array(3);
  for (let row = 0; row < partners.length; row++)
    for (let axis = 0; axis < 3 && partners[row] < 0; axis++) force[axis] += fluxes[5 * (first + row) + 1 + axis];
  return vectorAt(force, 0);
}

function addConserved(states: ArrayLike<number>, at: number, weight: number, sums: Float64Array): void {
  const mass = weight * states[at];
  sums[0] += mass;
  for (let axis = 1; axis < 4; axis++) sums[axis] += mass * states[at + axis];
  sums[4] +=
    (weight * states[at + 4]) / (GAMMA - 1) +
    0.5 * mass * (states[at + 1] ** 2 + states[at + 2] ** 2 + states[at + 3] ** 2);
}

/**
 * The means relax at this rate, over the mean of the cells' volume over their area. The term is explicit, so the rate
 * must be slow beside the step that LU-SGS achieves.
 */
const RELAXATION = 0.005;

/**
 * Writes the uniform source that drives the flow. A mean pressure gradient along the periods balances the force on the
 * walls. A second term draws the mean density, momentum and energy to the free stream's, and is nil in a steady flow,
 * since the fluxes then sum to the first. The gradient adds no energy, as total enthalpy is constant along an
 * adiabatic duct.
 */
export function driveFlow(world: World, { freeStream, periods = [], soundRatio = 1 }: Physics): void {
  const shapes = world.read(Cell.shape);
  const states = world.read(Flow.state);
  const areas = world.read(Flow.area);
  const lacking = new Float64Array(5);
  let volume = 0;
  let depth = 0;
  for (let cell = 0; cell < areas.length; cell++) {
    const own = shapes[4 * cell + 3];
    volume += own;
    depth += (own * own) / areas[cell];
    addConserved(states, 5 * cell, -own, lacking);
  }
  addConserved(freeStream, 0, volume, lacking);
  precondition(soundRatio, Float64Array.from(freeStream), 0, lacking);
  const rate = (RELAXATION * soundRatio * volume) / depth;
  const force = add(forceOnBoundaries(world), scale(vectorFrom(lacking, 1), rate));
  const total = [rate * lacking[0], ...subtract(force, acrossPeriods(force, periods)), rate * lacking[4]];
  const sources = world.write(Flow.source);
  for (let cell = 0; cell < areas.length; cell++)
    for (let at = 0; at < 5; at++) sources[5 * cell + at] = (total[at] * shapes[4 * cell + 3]) / volume;
}

/** Returns the mean pressure gradient that drives the flow, whose residual has been found. */
export const drivingGradient = (world: Reader): Vector =>
  scale(vectorFrom(world.read(Flow.source), 1), -1 / world.read(Cell.shape)[3]);
