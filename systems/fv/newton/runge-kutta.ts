// This is the explicit scheme that Newton's method is measured against (Kleb et al. 2024, figure 8).
import { Flow, FlowFace, Turbulence } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { Elimination, Unknown } from '../../../components/newton.js';
import type { System, World } from '../../system.js';
import { limitingOf, type SolverControls, type SolverStatus, type Step } from '../lu-sgs/iterate.js';
import { LINKS, linksOf } from '../physics.js';
import { findResidual } from '../residual/index.js';
import { checkConvergence } from './iterate.js';
import { fromConserved, inertiaOf, keepBase, moveState, readScaledResidual, readState, RESIDUALS } from './unknowns.js';
import { schemeOf, VARIABLES, type Scheme } from '../scheme.js';

/** These five stages best damp a second-order upwind scheme (van Leer, Tai & Powell 1989). */
const STAGES = [0.0695, 0.1602, 0.2898, 0.506, 1];
/** The fastest diffusion, that of ν̃ with its destruction at a wall, is this many times the viscosity's. */
const DIFFUSION = 4;
/** A residual this many times the free stream's has diverged. */
const DIVERGED = 1e3;

/** The direction is the change of each cell's variables in its own time step, at a CFL number of 1. */
export const findExplicitStep: System<Scheme> = {
  module: import.meta.url,
  name: 'aimExplicitly',
  over: Cell,
  reads: [
    Elimination.cellOfRank,
    ...LINKS,
    ...RESIDUALS,
    Flow.state,
    Turbulence.turbulence,
    Flow.viscosity,
    FlowFace.conductance,
  ],
  writes: [Unknown.direction],
  prepare(access, { unknowns, soundRatio }) {
    const { starts, sizes, faces } = linksOf(access);
    const areas = access.read(Flow.area);
    const viscosities = access.read(Flow.viscosity);
    const conductances = access.read(FlowFace.conductance);
    const state = new Float64Array(VARIABLES);
    const change = new Float64Array(VARIABLES);
    const directions = access.write(Unknown.direction);
    const cells = access.read(Elimination.cellOfRank);
    return (begin, end) => {
      for (let rank = begin, at = begin * unknowns.length; rank < end; rank++) {
        const cell = cells[rank];
        readState(access, cell, state);
        readScaledResidual(access, cell, change);
        fromConserved(state, change, soundRatio);
        let conductance = 0;
        for (let link = starts[cell], last = link + sizes[cell]; link < last; link++)
          conductance += conductances[faces[link]];
        const inertia =
          inertiaOf(state, soundRatio) +
          (DIFFUSION * conductance * (viscosities[2 * cell] + viscosities[2 * cell + 1])) / (state[0] * areas[cell]);
        for (let index = 0; index < unknowns.length; index++) directions[at++] = -change[unknowns[index]] / inertia;
      }
    };
  },
};

export async function advanceByRungeKutta(
  world: World,
  controls: SolverControls,
  before: SolverStatus,
  count: number,
  observe: (step: Step) => void,
): Promise<SolverStatus> {
  const status = structuredClone(before);
  const { physics } = controls;
  const scheme = schemeOf(physics);
  for (const last = status.iteration + count; status.iteration < last && !status.ending; status.iteration++) {
    if ((await checkConvergence(world, controls, status, observe)) > DIVERGED * status.scale)
      status.ending = 'diverged';
    if (status.ending) continue;
    await world.run(keepBase, scheme);
    for (const [stage, share] of STAGES.entries()) {
      if (stage > 0) await findResidual(world, physics, { ...limitingOf(controls, status), mode: 'held' });
      await world.run(findExplicitStep, scheme);
      await world.run(moveState, { unknowns: scheme.unknowns, share: share * status.cfl });
    }
    status.lowOrderSteps = Math.max(0, status.lowOrderSteps - 1);
  }
  return status;
}
