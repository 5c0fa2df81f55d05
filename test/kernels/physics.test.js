import fc from 'fast-check';
import { expect, test } from 'vitest';
import { invert } from '../../dist/kernels/linear/dense.js';
import { boundaryFlux, flatCondition } from '../../dist/kernels/physics/boundary-flux.js';
import { roeFlux } from '../../dist/kernels/physics/roe.js';
import { addWaveProduct } from '../../dist/kernels/physics/wave-product.js';
import { addDiffusionBlock, addWaveBlock, describeWaves, WAVE_LENGTH } from '../../dist/kernels/physics/waves.js';

const between = (low, high) => fc.integer({ min: 0, max: 1e6 }).map((step) => low + ((high - low) * step) / 1e6);
const state = fc.tuple(between(0.1, 3), between(-3, 3), between(-3, 3), between(-3, 3), between(0.1, 3));
const NORMAL = [2 / 7, -3 / 7, 6 / 7];
const AREA = 0.3;
const frameOf = (normal) => Float64Array.of(...normal, AREA, 0, 0, 0);
const sidesOf = (left, right, floor = 0, leastMach = 1) => Float64Array.of(...left, ...right, floor, leastMach, 0, 0);

function exactFlux([density, u, v, w, pressure], normal = NORMAL) {
  const flow = AREA * (u * normal[0] + v * normal[1] + w * normal[2]);
  const momentum = [u, v, w].map((part, axis) => density * part * flow + AREA * pressure * normal[axis]);
  return [density * flow, ...momentum, flow * (3.5 * pressure + 0.5 * density * (u * u + v * v + w * w))];
}

function roe(sides, normal = NORMAL) {
  const flux = new Float64Array(5);
  roeFlux(sides, frameOf(normal), 0, flux, 0);
  return [...flux];
}

const expectNear = (found, wanted, digits = 10) =>
  wanted.forEach((value, at) => expect(found[at]).toBeCloseTo(value, digits));

test("between equal states Roe's flux is Euler's", () =>
  fc.assert(fc.property(state, (own) => expectNear(roe(sidesOf(own, own, 0.05, 0.2)), exactFlux(own)))));

test('what leaves one cell enters the other', () =>
  fc.assert(
    fc.property(state, state, (left, right) => {
      const back = roe(
        sidesOf(right, left, 0.05, 0.2),
        NORMAL.map((part) => -part),
      );
      expectNear(
        roe(sidesOf(left, right, 0.05, 0.2)),
        back.map((part) => -part),
      );
    }),
  ));

test('a supersonic face takes its upstream state alone', () => {
  const left = [1, 3, 0.2, 0, 0.7];
  const right = [1.4, 2.6, -0.3, 0.1, 1.1];
  expectNear(roe(sidesOf(left, right), [1, 0, 0]), exactFlux(left, [1, 0, 0]));
});

test('a shear layer along a face does not diffuse', () =>
  expectNear(roe(sidesOf([1, 0, 0.5, 0, 0.7], [1.5, 0, 0, 0.1, 0.7]), [1, 0, 0]), [0, 0.7 * AREA, 0, 0, 0]));

test('an expansion shock does not stand', () => {
  // The two sides of a shock at Mach 1.2, the wrong way round.
  const density = (2.4 * 1.44) / (0.4 * 1.44 + 2);
  const pressure = 1 + (2.8 / 2.4) * 0.44;
  const slow = [density, 1.2 / density, 0, 0, pressure / 1.4];
  const fast = [1, 1.2, 0, 0, 1 / 1.4];
  expectNear(exactFlux(slow, [1, 0, 0]), exactFlux(fast, [1, 0, 0]));
  expect(roe(sidesOf(slow, fast), [1, 0, 0])[0]).toBeGreaterThan(1.005 * AREA * 1.2);
});

test("the operator's block is the flux's derivative, less the cell's own flux's", () => {
  const own = [1.2, 0.9, -0.4, 0.1, 0.8];
  const waves = new Float32Array(WAVE_LENGTH);
  const block = new Float64Array(25);
  describeWaves(sidesOf(own, own), frameOf(NORMAL), 0, waves, 0);
  addWaveBlock(waves, 0, 1, block);
  const conserved = [1.2, 1.08, -0.48, 0.12, 2 + 0.6 * 0.98];
  for (let column = 0; column < 5; column++) {
    const [density, x, y, z, energy] = conserved.with(column, conserved[column] + 1e-7);
    const nudged = [
      density,
      x / density,
      y / density,
      z / density,
      0.4 * (energy - (0.5 * (x * x + y * y + z * z)) / density),
    ];
    const slopes = roe(sidesOf(nudged, own)).map((part, row) => (part - exactFlux(nudged)[row]) / 1e-7);
    expectNear(
      slopes.map((_, row) => block[5 * row + column]),
      slopes,
      5,
    );
  }
});

test.for([1, -1])("a sweep's product on side %d is that of the operator's blocks", (side) => {
  const waves = new Float32Array(WAVE_LENGTH);
  describeWaves(sidesOf([1.2, 0.9, -0.4, 0.1, 0.8], [1, 0.7, 0.2, 0.3, 0.6]), frameOf(NORMAL), 0, waves, 0);
  const diffusion = Float32Array.of(0.2, 0.3);
  const block = new Float64Array(25);
  addWaveBlock(waves, 0, side, block);
  addDiffusionBlock(waves, diffusion, 0, block);
  const step = Float32Array.of(0.3, -0.2, 0.5, 0.7, -0.4);
  const sums = new Float32Array(5);
  addWaveProduct(waves, 0, side, diffusion, 0, step, 0, sums);
  const wanted = Array.from(sums, (_, row) =>
    step.reduce((sum, part, column) => sum + block[5 * row + column] * part, 0),
  );
  expectNear([...sums], wanted, 6);
});

test('no mass or energy crosses a wall, and it never pulls', () =>
  fc.assert(
    fc.property(state, (own) => {
      const flux = new Float64Array(5);
      boundaryFlux(flatCondition({ type: 'slip' }), sidesOf(own, own), frameOf(NORMAL), 0, flux, 0);
      expect([flux[0], flux[4]]).toEqual([0, 0]);
      expect(flux[3]).toBeGreaterThan(0);
    }),
  ));

test('gas that comes back through an outflow has its pressure as a total', () => {
  const entering = (pressure) => {
    const own = [1.4 * pressure, -0.2, 0, 0, pressure];
    const flux = new Float64Array(5);
    boundaryFlux(flatCondition({ type: 'outflow', pressure: 0.72 }), sidesOf(own, own), frameOf([1, 0, 0]), 0, flux, 0);
    return -flux[0] / (AREA * own[0]);
  };
  expect(entering(0.72 / (1 + 0.7 * 0.04))).toBeCloseTo(0.2, 12);
  expect(entering(0.72)).toBeLessThan(0.19);
});

test('a matrix with a nil first pivot is inverted', () => {
  const matrix = Float64Array.of(0, 2, 0, 1, 0, 3, 0, 1, 4);
  invert(matrix, new Int32Array(3));
  expectNear(matrix, [0.375, 1, -0.75, 0.5, 0, 0, -0.125, 0, 0.25]);
});
