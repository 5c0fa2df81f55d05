// Geometry that a valid mesh could lose: obstacles on a duct's wall, thin rods, small patches, a tube's facets and narrow gaps.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cross, dot, minus, ventedBox } from '../../../dist/src/fuzz/trials/shapes.js';
import { mesh } from '../../../dist/src/index.js';
import {
  faultInReport,
  faultOf,
  obstacleOnWallArbitrary,
  optionsOf,
  smallPatchArbitrary,
  thinRodArbitrary,
} from '../../../dist/src/testing/index.js';
import { box, cylinder, moved, sphere, turned } from '../../support/shapes.js';

const named = (name, shape) => ({ ...shape, name });
const reportOf = async (options) => (await mesh({ threads: 1, ...options })).report;
const areaOf = ({ patches }, name) => patches.find((patch) => patch.name === name)?.area ?? 0;
const near = (value, share) =>
  expect.toSatisfy((found) => Math.abs(found / value - 1) <= share, `${value} within ${share}`);
const discArea = (radius, sides) => (sides / 2) * Math.sin((2 * Math.PI) / sides) * radius ** 2;

describe('with the fluid inside', () => {
  const duct = box([0, 0, 0], [3, 1, 1], 'duct');
  const rod = (length, z = 0.5) => named('part', moved(cylinder(0.2, length, 24), [1, 0.5, z]));
  const inside = (parts, options) => reportOf({ geometry: parts, inside: true, surfaceSize: 0.125, ...options });
  const ROD = discArea(0.2, 24);

  test.for([
    ['a rod that ends in both walls', rod(1), 3 - ROD, false],
    ['a rod that reaches far through both', rod(4), 3 - ROD, true],
    ['a block on the floor', box([1, 0.3, 0], [1.4, 0.7, 0.4], 'part'), 2.936, false],
    ['a rib from wall to wall, sunk in the floor', box([1, 0, -0.2], [1.4, 1, 0.4], 'part'), 2.84, true],
    ['half a ball', named('part', moved(sphere(0.4), [1, 0.5, 0])), 3 - (2 / 3) * Math.PI * 0.4 ** 3, true],
  ])('%s is an obstacle', async ([, part, volume, isDoubtful]) => {
    const { quality, warnings } = await inside([duct, part]);
    expect(quality.volume).toEqual(near(volume, 0.003));
    expect(warnings).toEqual(isDoubtful ? [expect.stringMatching(/taken for obstacles.*: part \(/)] : []);
  });

  test.for([
    ['a branch', rod(2, 1.8), {}, 3 + 1.8 * ROD, [expect.stringMatching(/taken for more fluid.*: part \(10 % within/)]],
    [
      'a crossing duct of the same height',
      box([1, -0.5, 0], [1.5, 1.5, 1], 'part'),
      {},
      3.5,
      [expect.stringContaining('more fluid')],
    ],
    ['a crossing pipe that is named in fluidIn', rod(4), { fluidIn: 'part' }, 3 + 3 * ROD, []],
  ])('%s is more fluid', async ([, part, options, volume, warnings]) => {
    expect(await inside([duct, part], options)).toMatchObject({ quality: { volume: near(volume, 0.003) }, warnings });
  });

  test('a copy of the duct that shares no corner with it is no obstacle', async () => {
    const copy = { ...moved(duct, [1e-9, 2e-9, 1e-9]), name: 'copy' };
    expect((await inside([duct, copy], { method: 'cut' })).quality.volume).toEqual(near(3, 1e-4));
  });

  test('a cylinder through a shallow channel is an obstacle', async () => {
    const { quality } = await inside([box([0, 0, 0.45], [3, 1, 0.55], 'duct'), rod(0.3)], { surfaceSize: 0.05 });
    expect(quality.volume).toEqual(near(0.1 * (3 - ROD), 0.003));
  });

  test('a rib on the floor of a section is an obstacle', async () => {
    const outline = (name, x0, x1, top) => ({
      name,
      curve: [
        [x0, 0],
        [x1, 0],
        [x1, top],
        [x0, top],
        [x0, 0],
      ],
    });
    const report = await inside([outline('duct', 0, 3, 1), outline('rib', 1, 1.4, 0.4)]);
    expect([report.quality.volume, areaOf(report, 'rib'), report.warnings]).toEqual([
      near(2.84, 1e-4),
      near(1.2, 1e-4),
      [],
    ]);
  });
});

describe('a rod of a fifth of a cell', () => {
  const body = box([0, 0, 0], [1, 1, 1], 'body');
  const mast = named('mast', moved(turned(cylinder(0.02, 1.2, 16), [4, 3, 0]), [0.53, 0.47, 1.5]));
  const options = { geometry: [body, mast], domain: [-1, -1, -1, 2, 2, 3], surfaceSize: 0.25 };

  test('is kept', async () => {
    const report = await reportOf(options);
    expect([areaOf(report, 'mast'), report.warnings]).toEqual([near(1.1 * 2 * Math.PI * 0.02, 0.06), []]);
  });

  test('is named and placed if the least size forbids that, though it shares its patch', async () => {
    const { audit, warnings } = await reportOf({ ...options, geometry: [body, named('body', mast)], minSize: 0.25 });
    expect(audit.largestLost.position).toEqual([near(0.53, 0.1), near(0.47, 0.1), near(1.6, 0.3)]);
    expect(warnings).toContainEqual(expect.stringMatching(/^Rods thinner .*: body at .* needs cells of 0.036/));
  });
});

describe('a round inlet of about a cell', () => {
  const geometry = ventedBox([1, 1, 0.6], [0.13, -0.22], 0.15, 24).map((shape) => turned(shape, [20, 35, 0]));
  const options = { geometry, inside: true, surfaceSize: 0.25 };

  test.for(['cut', 'project'])('has its area by the %s', async (method) => {
    const report = await reportOf({ ...options, method });
    expect([areaOf(report, 'vent'), report.audit.mismatches]).toEqual([near(discArea(0.15, 24), 0.02), []]);
  });

  test('keeps its corners if it is a square', async () => {
    const square = ventedBox([3, 3, 2], [-0.03, -0.02], 0.96, 4).map((shape) =>
      moved(turned(shape, [0, 56.7, 0]), [-0.5, 0, 0.25]),
    );
    const report = await reportOf({ geometry: square, domain: [-6, -6, -6, 6, 6, 6], maxSize: 2, surfaceSize: 1 });
    expect(areaOf(report, 'vent')).toEqual(near(discArea(0.96, 4), 0.01));
  });

  test('gets a warning if the least size forbids that', async () => {
    const report = await reportOf({ ...options, surfaceSize: 0.4, minSize: 0.4 });
    expect(report.warnings).toContainEqual(expect.stringMatching(/differ in area.*vent has|no wall face.*vent/));
  });
});

test.for([16, 32, 48])("the wall of a tilted tube of %i facets does not lean across the tube's axis", async (sides) => {
  const tilt = [0, 73, 0];
  const options = {
    geometry: turned(cylinder(0.3, 3, sides), tilt),
    inside: true,
    domain: [-0.5, -0.5, -0.5, 0.5, 0.5, 0.5],
  };
  const { points, facePoints, faceOffsets, patches } = (await mesh({ ...options, surfaceSize: 0.0625, threads: 1 }))
    .mesh;
  const axis = turned({ positions: [0, 0, 1] }, tilt).positions;
  const { startFace, faces } = patches.find(({ type }) => type === 'wall');
  const slopes = Array.from({ length: faces }, (_, index) => {
    const ids = facePoints.subarray(faceOffsets[startFace + index], faceOffsets[startFace + index + 1]);
    const corners = Array.from(ids, (id) => points.subarray(3 * id, 3 * id + 3));
    const fan = corners
      .slice(2)
      .map((corner, at) => cross(minus(corners[at + 1], corners[0]), minus(corner, corners[0])));
    const normal = fan.reduce((a, b) => a.map((value, part) => value + b[part]));
    return Math.abs(dot(normal, axis)) / Math.hypot(...normal);
  });
  // A slope disturbs the pressure coefficient by about three times as much.
  expect(Math.max(...slopes)).toBeLessThan(0.02 / 3);
});

describe('a warning names', () => {
  const domain = [0, 0, 0, 1, 1, 1];
  const halves = [
    box([0.45, -0.1, -0.1], [0.55, 1.1, 0.52], 'low'),
    box([0.45, -0.1, 0.5201], [0.55, 1.1, 1.1], 'high'),
  ];

  test('a slit that is sealed, and the fluid beyond it', async () => {
    const { audit, warnings } = await reportOf({ geometry: halves, domain, surfaceSize: 0.05 });
    expect(audit.sealedGaps).toMatchObject([
      { width: near(1e-4, 0.01), position: [near(0.5, 0.1), expect.any(Number), near(0.52, 0.001)] },
    ]);
    expect(warnings).toEqual([
      expect.stringContaining('with a volume of 0.45'),
      expect.stringMatching(/slit 0.0001 wide between (low and high|high and low)/),
    ]);
  });

  test.for(['cut', 'project'])('a solid outside the domain, by the %s', async (method) => {
    const geometry = [box([0.3, 0.3, 0.3], [0.7, 0.7, 0.7], 'hull'), box([5, 0, 0], [5.3, 0.3, 0.3], 'rudder')];
    const { warnings } = await reportOf({ geometry, domain, surfaceSize: 0.1, method });
    expect(warnings).toEqual([expect.stringMatching(/outside the domain.*: rudder at \(5/)]);
  });

  test('each region that sheets part from the fluid', async () => {
    const sheet = (name, z) => ({
      name,
      positions: [-1, -1, z, 2, -1, z, 2, 2, z, -1, 2, z],
      indices: [0, 1, 2, 0, 2, 3],
    });
    const { warnings } = await reportOf({
      geometry: [sheet('upper', 0.7), sheet('lower', 0.33)],
      domain,
      keep: [0.5, 0.5, 0.9],
      surfaceSize: 0.0625,
    });
    expect(warnings).toContainEqual(expect.stringMatching(/^2 separate region.* beside .*Others have .* beside /));
  });
});

test.for([
  ['obstacle', obstacleOnWallArbitrary, ({ geometry }) => ({ fluidIn: geometry.map(({ name }) => name) })],
  [
    'rod',
    thinRodArbitrary.filter(({ parts }) => parts[1].solid.size[0] < 0.15 && parts[1].solid.size[2] > 6),
    () => ({ minSize: 1 }),
  ],
  [
    'patch',
    smallPatchArbitrary.filter(({ parts }) => parts[0].vent.radius < 0.8 && parts[0].vent.sides > 8),
    () => ({ minSize: 1 }),
  ],
])("the fuzzer's judge passes a mesh with its %s, and fails one without", async ([, arbitrary, spoil]) => {
  const kinds = [];
  for (const drawn of fc.sample(arbitrary, { seed: 1, numRuns: 3, unbiased: true })) {
    const trial = { ...drawn, settings: { ...drawn.settings, method: 'cut', layers: null, boxes: [], scale: 1 } };
    const options = optionsOf(trial);
    const sound = await mesh(options);
    const spoilt = await mesh({ ...options, ...spoil(options) });
    expect(faultOf(sound.mesh, { trial, options }) ?? faultInReport(sound.report)).toBeUndefined();
    kinds.push(faultOf(spoilt.mesh, { trial, options })?.kind);
  }
  // Now and then the grid happens to catch a rod or a border.
  expect(kinds).toContainEqual(expect.stringMatching(/^(patch|volume)$/));
});
