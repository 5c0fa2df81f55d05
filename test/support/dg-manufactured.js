// Smooth flows round a circle, made steady by a source. The fluxes are written here a second time, and differenced.
import { AtPoint, Coefficient, Element, ElementSide, QuadraturePoint } from '../../dist/components/dg.js';
import { FAR } from '../../dist/kernels/curved/cut-cells.js';
import { withSize } from '../../dist/kernels/dg/modes.js';
import { discretise } from '../../dist/systems/dg/discretise.js';
import { converge, residualNorm } from '../../dist/systems/dg/newton.js';
import { Elements } from '../../dist/systems/dg/problem.js';
import { contourOf, cutInto, meshTo, star } from './cut-triangles.js';

const SUTHERLAND = 0.4;
const STEP = 2e-3;
const gap = (x, y) => x * x + y * y - 1;
const slope = (field, x, y, axis) => {
  const [a, b, c, d] = [-2, -1, 1, 2].map((steps) => field(x + (1 - axis) * steps * STEP, y + axis * steps * STEP));
  return a.map((_, k) => (a[k] - 8 * b[k] + 8 * c[k] - d[k]) / (12 * STEP));
};

// Each flow gives the density, the velocity and the temperature.
/** It passes through the circle, since along a closed slip wall nothing would carry an error away. */
const passing = (x, y) => [
  1 + 0.1 * Math.sin(x - y),
  0.4 + 0.1 * Math.cos(y),
  0.2 + 0.1 * Math.sin(x),
  1 + 0.1 * Math.cos(x + 0.5 * y),
];
/** It is still and adiabatic on the circle. */
const creeping = (x, y) => [
  1 + 0.1 * Math.sin(x - y),
  0.05 * gap(x, y) * Math.cos(y / 3),
  0.03 * gap(x, y) * Math.sin(x),
  1 + 0.005 * gap(x, y) ** 2 * Math.cos(x / 2),
];
const GASES = { euler: [passing, 0], laminar: [passing, 0.005], creeping: [creeping, 0.05] };

function gasOf(model) {
  const [primitive, nominal] = GASES[model];
  const exact = (x, y) => {
    const [density, u, v, temperature] = primitive(x, y);
    return [density, density * u, density * v, density * (temperature / 0.56 + (u * u + v * v) / 2)];
  };
  const flux = (axis) => (x, y) => {
    const [density, u, v, temperature] = primitive(x, y);
    const slopes = [0, 1].map((along) => slope(primitive, x, y, along));
    const mu = (nominal * temperature ** 1.5 * (1 + SUTHERLAND)) / (temperature + SUTHERLAND);
    const stress = [0, 1].map(
      (part) =>
        mu * (slopes[axis][1 + part] + slopes[part][1 + axis]) -
        (part === axis) * ((density * temperature) / 1.4 + (2 / 3) * mu * (slopes[0][1] + slopes[1][2])),
    );
    const taken = [0, ...stress, stress[0] * u + stress[1] * v + (mu * slopes[axis][3]) / (0.4 * 0.72)];
    return exact(x, y).map((value, k) => value * [u, v][axis] - taken[k]);
  };
  const viscosity = nominal === 0 ? undefined : { viscosity: nominal, sutherland: SUTHERLAND };
  return { exact, flux, medium: { kind: 'gas', viscosity } };
}

function heat() {
  const exact = (x, y) => [Math.sin(x + 0.3) * Math.cos(y)];
  const velocity = (x, y) => [y / 2, -x / 2];
  const flux = (axis) => (x, y) => [velocity(x, y)[axis] * exact(x, y)[0] - 0.2 * slope(exact, x, y, axis)[0]];
  return { exact, flux, velocity, medium: { kind: 'heat', diffusivity: 0.2, alpha: 0 } };
}

/** The L2 projection of a field on the modes. */
function projected(world, problem, field) {
  const elements = new Elements(world, problem);
  const coefficients = new Float64Array(world.rows(Coefficient));
  const values = new Float64Array(problem.far.length);
  elements.areas.forEach((area, element) => {
    for (let point = elements.firstPoints[element]; point < elements.endOfInterior(element); point++) {
      field(...elements.positions.subarray(2 * point, 2 * point + 2), values);
      elements.test(
        coefficients,
        element,
        point,
        0,
        values.map((value) => value / area),
      );
    }
  });
  return coefficients;
}

const CIRCLE = contourOf(star(Array(200).fill(1)));
export const MODELS = ['euler', 'laminar', 'heat'];

/** Leaves the exact flow's projection in the world, with its source. `settled` then makes it steady. */
export async function manufactured(world, model, order, size, contour = CIRCLE) {
  const { exact, flux, velocity, medium } = model === 'heat' ? heat() : gasOf(model);
  const far = exact(2, 2);
  const problem = {
    order,
    medium,
    far,
    contour,
    functional: {
      weights: [0.3, 1, -0.5, 0].slice(0, far.length),
      turning: far.length > 1 ? 0.7 : 0,
      pivot: [0.2, 0.1],
    },
  };
  await cutInto(
    world,
    meshTo(() => [1.3 * size, size / 1.3, 0.5]),
    problem,
  );
  const positions = world.read(QuadraturePoint.position);
  const given = world.write(AtPoint.given);
  const across = world.write(ElementSide.across);
  if (GASES[model]?.[0] === passing && contour === CIRCLE) across.set(across.map((other) => Math.max(FAR, other)));
  const placeOf = (point) => positions.subarray(2 * point, 2 * point + 2);
  for (let point = 0; velocity && 2 * point < positions.length; point++)
    world.write(AtPoint.velocity).set(velocity(...placeOf(point)), 2 * point);
  world.read(ElementSide.firstPoint).forEach((first, side) => {
    for (let at = 0; (across[side] === FAR || velocity) && at < world.read(ElementSide.points)[side]; at++)
      given.set(exact(...placeOf(first + at)), 4 * (first + at));
  });
  const source = projected(world, problem, (x, y, out) => {
    const [alongX, alongY] = [0, 1].map((axis) => slope(flux(axis), x, y, axis));
    out.set(alongX.map((part, k) => part + alongY[k]));
  });
  const areas = world.read(Element.area);
  const unknowns = source.length / world.rows(Element);
  world.write(Coefficient.source).set(source.map((value, at) => value * areas[Math.floor(at / unknowns)]));
  const field = (x, y, out) => out.set(exact(x, y));
  world.write(Coefficient.state).set(projected(world, problem, field));
  return { problem, field };
}

export async function settled(world, problem, goal = 1e-11) {
  const scale = await residualNorm(world, problem);
  const { residual } = await converge(world, problem, { cfl: 1e4, scale, goal, iterations: 40 }, () => {});
  if (!(residual <= goal)) throw new Error(`the residual is ${residual}`);
}

/** The root mean squares, of a gas's density, velocity and energy, measured at the next order up. */
export async function manufacturedError(world, model, order, size) {
  const { problem, field } = await manufactured(world, model, order, size);
  await settled(world, problem);
  const state = world.read(Coefficient.state).slice();
  const fine = { ...problem, order: order + 1 };
  const cells = world.rows(Element);
  await discretise(world, fine);
  const elements = new Elements(world, fine);
  const squares = problem.far.map(() => 0);
  const raised = withSize(state, state.length / cells, elements.size);
  const found = [...squares];
  const exact = new Float64Array(squares.length);
  const measured = (values, k) => (k === 1 || k === 2 ? values[k] / values[0] : values[k]);
  elements.firstPoints.forEach((first, element) => {
    for (let point = first; point < first + elements.points[element]; point++) {
      elements.sample(raised, element, point, 1, found);
      field(...elements.positions.subarray(2 * point, 2 * point + 2), exact);
      squares.forEach(
        (_, k) => (squares[k] += elements.weights[point] * (measured(found, k) - measured(exact, k)) ** 2),
      );
    }
  });
  return { cells, errors: squares.map(Math.sqrt) };
}

/** For each equation. */
export async function observedOrder(world, model, order, sizes) {
  const coarse = await manufacturedError(world, model, order, sizes[0]);
  const fine = await manufacturedError(world, model, order, sizes[1]);
  return coarse.errors.map((error, k) => (2 * Math.log(error / fine.errors[k])) / Math.log(fine.cells / coarse.cells));
}
