// This integrates the wall fluxes that the last residual found, for the output and the forces.
import { AtPoint, ElementSide, QuadraturePoint, type CycleTables } from '../../components/dg.js';
import { sum } from '../../kernels/basic/lists.js';
import { WALL } from '../../kernels/curved/cut-cells.js';
import { GAMMA } from '../../kernels/physics/gas.js';
import { totalLoads, type Loads } from '../fv/loads.js';
import type { Reader, World } from '../system.js';
import { outputWeightAt, type OutputFunctional, type Problem } from './problem.js';

export function eachWallPoint(world: Reader, visit: (point: number, side: number) => void): void {
  const firsts = world.read(ElementSide.firstPoint);
  const counts = world.read(ElementSide.points);
  const across = world.read(ElementSide.across);
  for (let side = 0; side < across.length; side++)
    for (let at = 0; across[side] === WALL && at < counts[side]; at++) visit(firsts[side] + at, side);
}

export function outputOf(world: Reader, functional: OutputFunctional): number {
  const positions = world.read(QuadraturePoint.position);
  const weights = world.read(QuadraturePoint.weight);
  const inviscidFlux = world.read(AtPoint.inviscidFlux);
  const viscousFlux = world.read(AtPoint.viscousFlux);
  let output = 0;
  eachWallPoint(world, (point) => {
    for (let k = 0; k < functional.weights.length; k++)
      output +=
        weights[point] *
        outputWeightAt(functional, k, positions[2 * point], positions[2 * point + 1]) *
        (inviscidFlux[4 * point + k] + viscousFlux[4 * point + k]);
  });
  return output;
}

/**
 * Returns a gas's loads on each of the contour's patches: the forces from the pressure above the free stream's and from
 * the shear, and their moment.
 */
export function loadsOf(world: Reader, { contour, functional: { pivot } }: Problem, patches: number): Loads[] {
  const positions = world.read(QuadraturePoint.position);
  const normals = world.read(QuadraturePoint.normal);
  const weights = world.read(QuadraturePoint.weight);
  const inviscidFlux = world.read(AtPoint.inviscidFlux);
  const viscousFlux = world.read(AtPoint.viscousFlux);
  const arcs = world.read(ElementSide.arc);
  const sums = Array.from({ length: patches }, () => new Float64Array(5));
  eachWallPoint(world, (point, side) => {
    const own = sums[contour.patches[Math.floor(arcs[2 * side])]];
    for (let axis = 0; axis < 2; axis++) {
      const pressure = weights[point] * (inviscidFlux[4 * point + 1 + axis] - normals[2 * point + axis] / GAMMA);
      const friction = weights[point] * viscousFlux[4 * point + 1 + axis];
      own[axis] += pressure;
      own[2 + axis] += friction;
      own[4] += (2 * axis - 1) * (positions[2 * point + 1 - axis] - pivot[1 - axis]) * (pressure + friction);
    }
  });
  return sums.map(([px, py, fx, fy, moment]) => ({
    ...totalLoads([]),
    pressure: [px, py, 0],
    friction: [fx, fy, 0],
    moment: [0, 0, moment],
  }));
}

/** A wall side has as many points on each of its cubics, and each such run is a facet. */
export function saveFacets(world: World, { facets }: CycleTables): void {
  const arcs = world.read(ElementSide.arc);
  const firsts = world.read(ElementSide.firstPoint);
  const counts = world.read(ElementSide.points);
  const weights = world.read(QuadraturePoint.weight);
  const runs = [] as number[][];
  world.read(ElementSide.across).forEach((across, side) => {
    const parts = across === WALL ? Math.ceil(arcs[2 * side + 1]) - Math.floor(arcs[2 * side]) : 0;
    for (let part = 0, length = counts[side] / parts; part < parts; part++)
      runs.push(Array.from({ length }, (_, at) => firsts[side] + part * length + at));
  });
  const sources = {
    position: QuadraturePoint.position,
    normal: QuadraturePoint.normal,
    inviscidFlux: AtPoint.inviscidFlux,
    viscousFlux: AtPoint.viscousFlux,
  };
  const lengths = runs.map((run) => sum(run.map((point) => weights[point])));
  for (const [key, source] of Object.entries(sources)) {
    const values = world.read(source);
    const { width } = source;
    const means = new Float64Array(width * runs.length).map((_, at) => {
      const facet = Math.floor(at / width);
      const part = at % width;
      return sum(runs[facet].map((point) => weights[point] * values[width * point + part])) / lengths[facet];
    });
    world.load(facets[key as keyof typeof sources], means);
  }
}
