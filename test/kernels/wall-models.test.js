import { expect, test } from 'vitest';
import { gaussRule, meshFromMetric, sample } from '../../dist/kernels/linear/line-elements.js';
import { CB2, diffusionRatio, eddyRatio, netProduction, SIGMA } from '../../dist/kernels/physics/turbulence.js';
import { slipUPlus, uPlus, uPlusSlope, yPlusAt } from '../../dist/kernels/physics/wall-laws.js';
import {
  adaptProfile,
  analyticProfile,
  estimateError,
  FORCING_KEYS,
  shearSlopes,
  solveProfile,
} from '../../dist/kernels/physics/wall-ode/solve.js';

const HEIGHTS = [0.005, 0.3, 3, 11, 30, 300, 1e4];

test('the wall laws have their known values', () => {
  [0, 8.954466961363, 16.32021607571, 21.88751187679].forEach((speed, at) =>
    expect(uPlus([0, 10, 100, 1000][at])).toBeCloseTo(speed, 10),
  );
  [13.00977432, 16.453881, 21.888961].forEach((speed, at) =>
    expect(slipUPlus([0, 100, 1000][at], 20)).toBeCloseTo(speed, at ? 5 : 7),
  );
});

test.for(HEIGHTS)(
  'at y+ %d each law has the slope of constant stress, and the height is found from the speed',
  (yPlus) => {
    const slopeOf = (law) => (law(1.001 * yPlus) - law(0.999 * yPlus)) / (0.002 * yPlus);
    expect(slopeOf(uPlus) / uPlusSlope(yPlus)).toBeCloseTo(1, 5);
    expect(slopeOf((y) => slipUPlus(y, 20)) / uPlusSlope(yPlus, 20)).toBeCloseTo(1, 5);
    expect(yPlusAt(yPlus * uPlus(yPlus)) / yPlus).toBeCloseTo(1, 12);
    expect(yPlusAt(yPlus * slipUPlus(yPlus, 20), 20) / yPlus).toBeCloseTo(1, 12);
  },
);

test.for(HEIGHTS)('at y+ %d a linear χ solves the Spalart-Allmaras equation, with either eddy viscosity', (yPlus) => {
  const diffusion = ((1 + CB2) / SIGMA) * 0.41 ** 2;
  for (const wallChi of [0, 20])
    expect(netProduction(0.41 * yPlus, uPlusSlope(yPlus, wallChi) * yPlus ** 2, wallChi) / yPlus ** 2).toBeCloseTo(
      -diffusion,
      10,
    );
});

test('a negative χ gives no eddy viscosity, still diffuses, and is driven back', () => {
  for (const chi of [-1e-3, -1, -2, -2.5, -50]) {
    expect(eddyRatio(chi)).toBe(0);
    expect(diffusionRatio(chi)).toBeGreaterThan(0);
    expect(netProduction(chi, 5)).toBeGreaterThan(0);
  }
  expect(netProduction(-1e-6, 5) / netProduction(1e-6, 5)).toBeCloseTo(-1, 3);
  expect([netProduction(0, 0), netProduction(3, 0)].every(Number.isFinite)).toBe(true);
});

test.for([1, 2, 5, 9])("Gauss's rule of %d points is exact to its degree", (count) => {
  const { abscissae: places, weights } = gaussRule(count);
  expect(weights.reduce((sum, weight, at) => sum + weight * places[at] ** (2 * count - 1), 0)).toBeCloseTo(
    0.5 / count,
    14,
  );
});

test('a mesh has equal lengths under its metric', () => {
  // The length from 0 to x is 2^x - 1, to a factor.
  const ends = meshFromMetric(Float64Array.of(0, 1, 3), Float64Array.of(0, Math.log(4), Math.log(64)), 7);
  ends.forEach((end, at) => expect(end).toBeCloseTo(Math.log2(at + 1), 12));
});

/** The sources are over the wall law's shear, and χ over the law's. */
const forcingAt = (yPlus, pressure = 0, convection = 0, chi = 1) => ({
  speed: yPlus * uPlus(yPlus),
  chi: 0.41 * yPlus * chi,
  pressureGradient: pressure * yPlus ** 2,
  convection: convection * yPlus ** 2,
});
const meshOf = (order, count, placeAt) => ({
  order,
  ends: new Float64Array(count + 1).map((_, end) => placeAt(end / count)),
});
const fineMesh = (yPlus) => meshOf(3, 100, (share) => (5 * Math.expm1(share * Math.log1p(yPlus / 5))) / yPlus);
const solvedOn = (mesh, forcing) => solveProfile(analyticProfile(mesh, forcing), forcing);

test.for([1, 30, 300, 3000])('with no source the ODE gives the wall law, from a start elsewhere, at y+ %d', (yPlus) => {
  const { mesh, state, shear } = solveProfile(analyticProfile(fineMesh(yPlus), forcingAt(yPlus / 3)), forcingAt(yPlus));
  expect(shear / yPlus ** 2).toBeCloseTo(1, 6);
  for (const height of [0.003, 0.03, 0.3, 0.8]) {
    expect(sample(mesh, state, 2, 0, height)[0] / (yPlus * uPlus(height * yPlus))).toBeCloseTo(1, 4);
    expect(sample(mesh, state, 2, 1, height)[0] / (0.41 * height * yPlus)).toBeCloseTo(1, 4);
  }
});

test('with no turbulence the ODE gives the laminar shear', () => {
  const { shear } = solvedOn(
    meshOf(2, 4, (share) => share),
    { speed: 1e-5, chi: 0, pressureGradient: 6e-5, convection: 3e-5 },
  );
  // u'' = P + Cη.
  expect(shear / (1e-5 - 6e-5 / 2 - 3e-5 / 6)).toBeCloseTo(1, 6);
});

const SOURCES = [
  [0, 0, 1],
  [2, -1.5, 0.6],
  [-0.8, 0.3, 0.3],
  [20, -10, 1.5],
];

test.for([30, 300, 3000])(
  'from 10 even elements, MOESS finds 20 that give the shear within 0.005 at y+ %d',
  (yPlus) => {
    for (const sources of SOURCES) {
      const forcing = forcingAt(yPlus, ...sources);
      const { shear } = solvedOn(fineMesh(yPlus), forcing);
      let profile = solvedOn(
        meshOf(2, 10, (share) => share),
        forcing,
      );
      for (let cycle = 0; cycle < 9; cycle++) profile = adaptProfile(profile, forcing, 20);
      expect(profile.mesh.ends.length).toBe(21);
      expect(Math.abs(profile.shear / shear - 1), String(sources)).toBeLessThan(0.005);
    }
  },
);

test("the adjoint's estimate has the sign and the size of the error", () => {
  const forcing = forcingAt(300);
  const profile = solvedOn(
    meshOf(2, 10, (share) => share),
    forcing,
  );
  const ratio = estimateError(profile, forcing).error / (300 ** 2 - profile.shear);
  expect(ratio).toBeGreaterThan(0.5);
  expect(ratio).toBeLessThan(2);
});

test("the adjoint gives the shear's slope by each thing that drives it", () => {
  const forcing = { speed: 1600, chi: 38, pressureGradient: 4000, convection: -2500 };
  const ends = Float64Array.from({ length: 11 }, (_, end) => (end / 10) ** 2.5);
  const profile = solveProfile(analyticProfile({ order: 2, ends }, forcing), forcing);
  shearSlopes(profile, forcing).forEach((slope, index) => {
    const key = FORCING_KEYS[index];
    const step = 1e-3 * forcing[FORCING_KEYS[index]];
    const [ahead, behind] = [step, -step].map(
      (change) => solveProfile(profile, { ...forcing, [key]: forcing[key] + change }).shear,
    );
    expect((ahead - behind) / (2 * step * slope)).toBeCloseTo(1, 4);
  });
});
