// This runs the systems that make the finite-volume residual, in their order.
import { Across, Boundary, Flow, FlowFace, FlowFigures, Stencil, Turbulence } from '../../../components/flow.js';
import { Cell } from '../../../components/mesh.js';
import { columnsOf } from '../../../components/table.js';
import { toInt, type int } from '../../../kernels/basic/subset.js';
import { prefixSum, sum } from '../../../kernels/basic/lists.js';
import { AXES } from '../../../kernels/basic/vector.js';
import { isMovingWall } from '../../../kernels/physics/boundary-flux.js';
import { machOf } from '../../../kernels/physics/gas.js';
import type { Access, CompiledSystem, World } from '../../system.js';
import { firstBoundaryFace, FLOW_CHUNK, isTurbulent, LINKS, linksOf, type Physics } from '../physics.js';
import { sampleForcing } from '../wall/forcing-points.js';
import { measureWalls } from '../wall/index.js';
import { movingWallEnergy, setWallVelocities } from '../wall/moving-walls.js';
import { slipStress, wallFunctionStress } from '../wall/wall-stress.js';
import { findRanges, HELD, rangesOf, reconstruct, reconstructionOf, type Limiting } from './gradients.js';
import { inviscidFluxes, inviscidFluxesByAxis } from './inviscid-fluxes.js';
import { eddyViscosities, kEpsilonResiduals } from './k-epsilon.js';
import { limitByAxis } from './lp-limiter.js';
import { frameFaces, linkAcross } from './mesh-metrics.js';
import { driveFlow, joinPeriodicFaces } from './periodic.js';
import { saCells, saFaces, saResiduals } from './spalart-allmaras.js';
import { fitStencils } from './stencils.js';
import { molecularViscosities, saViscousFluxes, viscousFluxes, wallShear } from './viscous-fluxes.js';
import { NO_REALS, schemeOf, type Scheme } from '../scheme.js';

/**
 * Sums each cell's fluxes (Wang & Chen 2002, eq. 5). Its scaled residual is that sum over its area, so cells of all
 * sizes count alike. Momentum is also over the given `soundRatio`, so that it counts alike at any Mach number.
 */
export const gatherFluxes: CompiledSystem<number> = {
  module: import.meta.url,
  name: 'gatherFluxes',
  over: Cell,
  chunkSize: FLOW_CHUNK,
  reads: [...LINKS, FlowFace.flux, Flow.area],
  writes: [Flow.residual, FlowFigures.residualNorm],
  run(access, begin, end, soundRatio) {
    gather(access, begin, end, soundRatio, NO_REALS);
  },
};

export const gatherFluxesAndSources: CompiledSystem<number> = {
  ...gatherFluxes,
  name: 'gatherFluxesAndSources',
  reads: [...gatherFluxes.reads, Flow.source],
  over: Cell,
  run(access, begin, end, soundRatio) {
    gather(access, begin, end, soundRatio, access.read(Flow.source));
  },
};

function gather(access: Access, begin: int, end: int, soundRatio: number, sources: Float64Array): void {
  const { starts, sizes, faces, across } = linksOf(access);
  const fluxes = access.read(FlowFace.flux);
  const areas = access.read(Flow.area);
  const residuals = access.write(Flow.residual);
  const figures = access.write(FlowFigures.residualNorm);
  const perMomentum = 1 / (soundRatio * soundRatio);
  let sum = 0.0;
  let most = -1.0;
  let worst = begin;
  for (let cell = begin; cell < end; cell++) {
    const own = 5 * cell;
    let mass = 0.0;
    let x = 0.0;
    let y = 0.0;
    let z = 0.0;
    let energy = 0.0;
    for (let at = starts[cell], last = at + sizes[cell]; at < last; at++) {
      const from = 5 * faces[at];
      const side = across[at] >= 0 && across[at] < cell ? -1.0 : 1.0;
      mass += side * fluxes[from];
      x += side * fluxes[from + 1];
      y += side * fluxes[from + 2];
      z += side * fluxes[from + 3];
      energy += side * fluxes[from + 4];
    }
    residuals[own] = mass;
    residuals[own + 1] = x;
    residuals[own + 2] = y;
    residuals[own + 3] = z;
    residuals[own + 4] = energy;
    if (sources.length > 0) for (let at = own; at < own + 5; at++) residuals[at] -= sources[at];
    let squared = (residuals[own + 1] ** 2 + residuals[own + 2] ** 2 + residuals[own + 3] ** 2) * perMomentum;
    squared += residuals[own] ** 2 + residuals[own + 4] ** 2;
    squared /= areas[cell] * areas[cell];
    sum += squared;
    if (!(squared <= most)) {
      most = squared >= 0 ? squared : Infinity;
      worst = cell;
    }
  }
  const to = 3 * toInt(begin / FLOW_CHUNK);
  figures[to] = sum;
  figures[to + 1] = most;
  figures[to + 2] = worst;
}

/** These norms of the scaled residual tell how far a state is from steady. */
export interface ResidualNorms {
  /** This is the root mean square over the cells. */
  readonly flow: number;
  /**
   * This is the same for the relative change that each cell's k asks for, or for ν̃'s scaled residual. It is 0 with no
   * turbulence.
   */
  readonly turbulence: number;
  readonly worstCell: number;
}

/** Returns the norm of the flow and ν̃ together, since they are solved as one. */
export const normOf = ({ flow, turbulence }: ResidualNorms): number => Math.hypot(flow, turbulence);

/** Fills a validated mesh with the free stream. `patchSizes` counts the faces of each condition's patch. */
export function startFlow(world: World, { freeStream, ambient, model }: Physics, patchSizes: readonly number[]): void {
  world.resize(Boundary, sum(patchSizes));
  let row = 0;
  patchSizes.forEach((size, patch) => world.write(Boundary.patch).fill(patch, row, (row += size)));
  repeat(world.write(Boundary.outerState), freeStream);
  repeat(world.write(Flow.state), freeStream);
  if (model !== 'euler') repeat(world.write(Turbulence.turbulence), ambient);
  world.write(Flow.cflScale).fill(1);
  world.write(Flow.damping).fill(0);
}

function repeat(values: Float64Array, row: readonly number[]): void {
  for (let at = 0; at < values.length; at++) values[at] = row[at % row.length];
}

function setInflowVelocities(world: World, { conditions }: Physics): void {
  const frames = world.read(FlowFace.frame);
  const outerStates = world.write(Boundary.outerState);
  const first = firstBoundaryFace(world);
  world.read(Boundary.patch).forEach((patch, row) => {
    const condition = conditions[patch];
    if (condition.type !== 'velocity') return;
    for (const axis of AXES)
      outerStates[5 * row + 1 + axis] =
        condition.speed * (condition.direction?.[axis] ?? -frames[7 * (first + row) + axis]);
  });
}

/** Makes the columns that depend on the mesh alone. A checkpoint does not hold them. */
export async function measureMesh(world: World, physics: Physics): Promise<void> {
  joinPeriodicFaces(world, physics);
  setWallVelocities(world, physics);
  await world.run(frameFaces);
  setInflowVelocities(world, physics);
  await world.run(linkAcross, schemeOf(physics));
  world.resize(Stencil, 0);
  await world.run(fitStencils, schemeOf(physics));
  prefixSum(world.read(Flow.stencilSize), world.write(Flow.stencilStart));
  world.resize(FlowFigures, Math.ceil(world.rows(Cell) / FLOW_CHUNK));
  for (const column of [Boundary.shear, Boundary.friction, FlowFigures.turbulenceNorm]) world.write(column);
  world.write(FlowFigures.range);
  if (physics.sa) await measureWalls(world, physics);
}

/** Tells whether what `measureMesh` made for one stream serves another. Inflows and the wall ODEs keep more than the mesh's measures. */
export const sharesMeasures = (old: Physics, { conditions, sa }: Physics): boolean =>
  sa?.wall !== 'ode' &&
  conditions.every(({ type }, patch) => type === old.conditions[patch].type && type !== 'velocity');

/** Frees the residual's work arrays before the output is written. */
export const releaseResidual = (world: World): void =>
  world.release(Flow.gradient, Flow.residual, Flow.limiter, Flow.axisLimiter, ...columnsOf(FlowFace, Stencil, Across));

async function findGradients(world: World, physics: Physics, limiting: Limiting): Promise<void> {
  const { limiterThreshold: threshold, limitsByAxis } = physics;
  const { mode, ceiling } = limiting;
  if (mode === 'held') return world.run(reconstruct, HELD);
  await world.run(findRanges);
  await world.run(reconstruct, limitsByAxis ? HELD : reconstructionOf(world, limiting, threshold));
  if (!limitsByAxis) return;
  const { lattice } = schemeOf(physics);
  await world.run(limitByAxis, { isFalling: mode === 'falling', ceiling, threshold, ranges: rangesOf(world), lattice });
}

async function addSaFluxes(world: World, physics: Physics, scheme: Scheme, { ceiling }: Limiting): Promise<void> {
  const hasForcing = physics.sa!.wall !== 'stress' || !physics.sa!.isPaper;
  await world.run(saCells, scheme);
  if (hasForcing) await world.run(sampleForcing, scheme);
  await world.run(saFaces, { scheme, ceiling });
  await world.run(saViscousFluxes, scheme);
  await (hasForcing ? world.run(wallFunctionStress, scheme) : world.run(slipStress, physics));
}

/** Leaves the residual of `Flow.state` in the world, with the gradients, fluxes and wall loads that it came from. */
export async function findResidual(world: World, physics: Physics, limiting: Limiting): Promise<ResidualNorms> {
  const scheme = schemeOf(physics);
  await findGradients(world, physics, limiting);
  await world.run(physics.limitsByAxis ? inviscidFluxesByAxis : inviscidFluxes, scheme);
  if (physics.model !== 'euler') await world.run(molecularViscosities, scheme);
  if (physics.sa) await addSaFluxes(world, physics, scheme, limiting);
  else if (physics.model !== 'euler') {
    if (physics.model === 'k-epsilon') await world.run(eddyViscosities);
    await world.run(viscousFluxes, scheme);
    await world.run(wallShear, scheme);
  }
  if (physics.conditions.some(isMovingWall)) await world.run(movingWallEnergy, physics);
  if (physics.isDriven) driveFlow(world, physics);
  await world.run(physics.hasSource || physics.isDriven ? gatherFluxesAndSources : gatherFluxes, scheme.soundRatio);
  if (isTurbulent(physics)) await world.run(physics.sa ? saResiduals : kEpsilonResiduals, scheme);

  const figures = world.read(FlowFigures.residualNorm);
  let total = 0;
  let worst = 0;
  for (let at = 0; at < figures.length; at += 3) {
    total += figures[at];
    if (figures[at + 1] > figures[worst + 1]) worst = at;
  }
  const mean = (squares: number): number => Math.sqrt(squares / world.rows(Cell));
  return {
    flow: mean(total),
    turbulence: mean(sum(world.read(FlowFigures.turbulenceNorm))),
    worstCell: figures[worst + 2],
  };
}

/**
 * Returns the free stream's scaled residual on this mesh, which residuals are measured by. For a duct it is the mean
 * over three directions, so that it is the same however the duct is turned, and the gas is then left at rest.
 */
export async function freeStreamResidual(world: World, physics: Physics): Promise<number> {
  const find = async (): Promise<number> => (await findResidual(world, physics, { mode: 'free', ceiling: 0 })).flow;
  if (!physics.startsAtRest) return find();
  const atRest = [physics.freeStream[0], 0, 0, 0, physics.freeStream[4]];
  const squares = [] as number[];
  for (const axis of AXES) {
    repeat(world.write(Flow.state), atRest.with(1 + axis, machOf(physics.freeStream, 0)));
    squares.push((await find()) ** 2);
  }
  repeat(world.write(Flow.state), atRest);
  return Math.sqrt(sum(squares) / 3);
}
