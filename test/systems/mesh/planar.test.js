import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { outlineArea } from '../../../dist/kernels/geometry/outline.js';
import { fitSpline, sampleSpline } from '../../../dist/kernels/geometry/spline.js';
import { NO_CELL, Polygons } from '../../../dist/kernels/planar/polygons.js';
import { repairPolygons } from '../../../dist/kernels/planar/repair.js';
import { inspect, mesh } from '../../../dist/src/index.js';
import { checkStructure, hasPoint, solidVolume, wallArea } from '../../support/invariants.js';
import { checkMesh, checkQuality, DATA, need } from '../../support/outside.js';
import { scratch } from '../../support/scratch.js';

const ring = (count, radiusAt, [x, y] = [0, 0]) =>
  Array.from({ length: count }, (_, at) => {
    const angle = (2 * Math.PI * at) / count;
    return [x + radiusAt(at) * Math.cos(angle), y + radiusAt(at) * Math.sin(angle)];
  });
const closed = (points) => [...points, points[0]];
const rectangle = (x0, y0, x1, y1) => [
  [x0, y0],
  [x1, y0],
  [x1, y1],
  [x0, y1],
];
const SMALL = { domain: [-2, -2, 0, 2, 2, 1], maxSize: 0.5, surfaceSize: 0.125, threads: 1 };

describe('a spline', () => {
  const errorOnCircle = (count) =>
    Math.max(
      ...sampleSpline(fitSpline(closed(ring(count, () => 1))), 1e-6).map((point) => Math.abs(Math.hypot(...point) - 1)),
    );

  test('follows a circle to fourth order', () => {
    expect(errorOnCircle(16)).toBeLessThan(1e-4);
    expect(errorOnCircle(16) / errorOnCircle(32)).toBeGreaterThan(14);
  });

  test.each([
    ['a square', rectangle(0, 0, 1, 1)],
    [
      'a diamond',
      [
        [1, 0],
        [0.5, 0.05],
        [0, 0],
        [0.5, -0.05],
      ],
    ],
    [
      'a diamond with points along its sides',
      [4, 3, 2, 1, 0, -1, -2, -3, -4, -3, -2, -1, 0, 1, 2, 3].map((x, at) => [
        x,
        (at < 8 ? 0.1 : -0.1) * (4 - Math.abs(x)),
      ]),
    ],
  ])('leaves %s straight', (_, points) => {
    expect(sampleSpline(fitSpline(closed(points)), 1e-9)).toEqual(closed(points));
  });
});

describe('two polygons that meet along two edges', () => {
  /** Two boxes side by side, with a point halfway up the side that they share. Their outer edges are the wall. */
  function mended(offset) {
    const polygons = new Polygons([9, 9], Float64Array.of(1, 1));
    for (const point of [...rectangle(-1, 0, 1, 1), [0, -0.01], [offset, 0.5], [0, 1.01]]) polygons.addPoint(...point);
    const cells = [polygons.addCell([0, 4, 5, 6, 3], 0), polygons.addCell([4, 1, 2, 6, 5], 1)];
    const edges = () =>
      cells.flatMap((cell) => polygons.loopOf(cell).map((point, at) => [point, polygons.pointOf(cell, at + 1)]));
    const wall = () => new Set(edges().filter((edge) => polygons.across(...edge) === NO_CELL));
    const before = wall();
    repairPolygons(polygons, cells, 0.5, true);
    return { before, after: wall(), inner: edges().filter((edge) => polygons.across(...edge) >= 0) };
  }

  test.each([0, 0.1])('get one face and keep their wall, with a bend of %d', (offset) => {
    const { before, after, inner } = mended(offset);
    expect(inner).toEqual([
      [4, 6],
      [6, 4],
    ]);
    expect(after).toEqual(before);
  });
});

describe('an airfoil', () => {
  const inData = (name) => join(DATA, 'geometry', 'airfoils', `${name}.dat`);
  const AIRFOILS = {
    naca0012: 'naca0012',
    naca4412: 'naca4412',
    rae2822: inData('rae2822_cut_te_no_header'),
    '30p30n': ['slat', 'main', 'flap'].map((part) => inData(`30p30n_${part}`)),
  };

  test.for(Object.keys(AIRFOILS))('%s keeps the stock rules at several sizes and angles', async (name, context) => {
    if (!name.startsWith('naca')) need(context, 'the data folder');
    for (const surfaceSize of [0.0298, 0.02, undefined])
      for (const degrees of [0, 7, 116.4]) {
        const { report } = await mesh({ geometry: AIRFOILS[name], surfaceSize, rotate: `z:${degrees}`, threads: 1 });
        expect(report.quality.breaches, `size ${surfaceSize} at ${degrees}°`).toEqual([]);
      }
  });

  // OpenFOAM's tetrahedra and determinant depend on the depth, so it is within reach of both the least and the largest cells.
  test.for(Object.keys(AIRFOILS))('%s passes a strict run, and OpenFOAM agrees', async (name, context) => {
    need(context, 'OpenFOAM', 'the data folder');
    const output = scratch();
    const sizes = { domain: [-2, -2, 0, 2, 2, 0.02], maxSize: 0.5, surfaceSize: 0.01 };
    await mesh({ ...sizes, geometry: AIRFOILS[name], rotate: 'z:7', strict: true, threads: 1, output });
    expect(checkQuality(output)).toEqual({ ok: true, qualityFaces: 0, qualityFaults: {}, doubleFaces: 0 });
  });
});

describe('a 2D mesh', () => {
  test.each([
    ['on grid lines', rectangle(-1, -0.5, 1, 0.5)],
    ['a hair off them', rectangle(-1 - 1e-9, -0.5 + 1e-5, 1 + 1e-3, 0.5 - 1e-12)],
    [
      'through grid points',
      [
        [1, 0],
        [0, 1],
        [-1, 0],
        [0, -1],
      ],
    ],
    [
      'thinner than a cell',
      [
        [1.03, 0.04],
        [-1.01, 0.05],
        [-1.01, 0.03],
      ],
    ],
  ])('has the exact area and corners of a polygon %s', async (_, curve) => {
    const { report, mesh: made } = await mesh({ ...SMALL, geometry: { curve } });
    expect(checkStructure(made).faults).toEqual([]);
    expect(solidVolume(report)).toBeCloseTo(outlineArea(curve), 5);
    for (const corner of curve) expect(hasPoint(made, [...corner, 0], 1e-5)).toBe(true);
    expect(report.patches.filter(({ type }) => type === 'empty').map(({ faces }) => faces)).toEqual([
      report.cells,
      report.cells,
    ]);
  });

  test('unites outlines that overlap, and names each by its curve', async () => {
    const geometry = [
      { name: 'left', curve: rectangle(-1, -0.4, 0.2, 0.4) },
      { name: 'right', curve: rectangle(0, -0.2, 1.1, 0.6).toReversed() },
    ];
    const { report } = await mesh({ ...SMALL, geometry });
    expect(solidVolume(report)).toBeCloseTo(0.96 + 0.88 - 0.12, 5);
    expect(report.patches.slice(-2).map(({ name, area }) => [name, area])).toEqual([
      ['left', expect.closeTo(3.2, 5)],
      ['right', expect.closeTo(3, 5)],
    ]);
  });

  test('fills a channel of joined curves, round a body within it', async () => {
    const geometry = [
      {
        name: 'walls',
        curve: [
          [0, 0],
          [3, 0],
        ],
      },
      {
        name: 'walls',
        curve: [
          [0, 1],
          [3, 1],
        ],
      },
      {
        name: 'inlet',
        curve: [
          [0, 0],
          [0, 1],
        ],
      },
      {
        name: 'outlet',
        curve: [
          [3, 0],
          [3, 1],
        ],
      },
      { name: 'rod', curve: closed(ring(12, () => 0.2, [1, 0.5])), smooth: true },
    ];
    const { report } = await mesh({ geometry, keep: [2, 1, 7], rotate: 'z:20', surfaceSize: 0.02, threads: 1 });
    expect(report.quality.volume).toBeCloseTo(3 - 0.04 * Math.PI, 3);
    expect(Object.fromEntries(report.patches.slice(2).map(({ name, area }) => [name, area]))).toEqual({
      walls: expect.closeTo(6, 3),
      inlet: expect.closeTo(1, 3),
      outlet: expect.closeTo(1, 3),
      rod: expect.closeTo(0.4 * Math.PI, 2),
    });
  });

  test('is valid for any jagged outlines', async () => {
    const share = fc.integer({ min: 0, max: 1000 }).map((value) => value / 1000);
    const outline = fc
      .record({
        radii: fc.array(share, { minLength: 3, maxLength: 14 }),
        x: share,
        y: share,
        flat: share,
        isOnGrid: fc.boolean(),
      })
      .map(({ radii, x, y, flat, isOnGrid }) =>
        ring(radii.length, (at) => 0.5 + radii[at]).map(([u, v]) => {
          const snap = (value) => (isOnGrid ? Math.round(16 * value) / 16 : value);
          return [snap(u) + snap(2 * x - 1), snap(v) * (isOnGrid ? 1 : 0.03 + flat) + snap(2 * y - 1)];
        }),
      );
    await fc.assert(
      fc.asyncProperty(
        fc.array(outline, { minLength: 1, maxLength: 3 }),
        fc.constantFrom(0, 0, 1, 45, 77),
        async (curves, degrees) => {
          const { report, mesh: made } = await mesh({
            ...SMALL,
            geometry: curves.map((curve) => ({ curve })),
            rotate: `z:${degrees}`,
          });
          expect(checkStructure(made).faults).toEqual([]);
          expect(report.quality.faults).toEqual([]);
          expect(report.quality.breaches).toEqual([]);
          if (
            curves.length === 1 &&
            report.patches.length === 7 &&
            curves[0].every((point) => Math.hypot(...point) < 2)
          )
            expect(Math.abs(solidVolume(report) - outlineArea(curves[0]))).toBeLessThan(
              0.01 * 0.125 * wallArea(report),
            );
        },
      ),
      { numRuns: Number(process.env.HEXCUT_RUNS ?? 40), seed: 9 },
    );
  }, 900_000);

  test('of three elements passes checkMesh, and is the same on any threads', async (context) => {
    need(context, 'OpenFOAM', 'the data folder');
    const geometry = ['slat', 'main', 'flap'].map((part) => join(DATA, 'geometry', 'airfoils', `30p30n_${part}.dat`));
    const output = scratch();
    const options = { geometry, surfaceSize: 0.002 };
    const { report, mesh: made } = await mesh({ ...options, output, threads: 2 });
    expect(checkMesh(output).ok).toBe(true);
    const { elements } = await inspect({ geometry });
    expect(solidVolume(report) / elements.reduce((sum, { area }) => sum + area, 0)).toBeCloseTo(1, 2);
    expect((await mesh({ ...options, threads: 1 })).mesh).toEqual(made);
    expect((await mesh({ ...options, dryRun: true })).report.cells / report.cells).toBeCloseTo(1, 0);
  });

  test.each([
    [{ geometry: 'naca0012', surfaceSize: 1e-6 }, /over the limit of 2,000,000 cells/],
    [{ geometry: 'naca0012', layers: 3, spacing: 'tanh' }, /takes no --spacing tanh/],
    [{ geometry: 'naca0012', rotate: 'x:90' }, /takes no --rotate about x or y/],
    [
      {
        geometry: {
          curve: [
            [0, 0],
            [1, 0],
          ],
        },
      },
      /encloses no area/,
    ],
    [
      {
        geometry: {
          curve: [
            [0, 0],
            [2, 1],
            [2, 0],
            [0, 2],
          ],
        },
      },
      /crosses itself/,
    ],
    [
      {
        geometry: [
          {
            curve: [
              [0, 0],
              [1, 0],
            ],
          },
          {
            name: 'b',
            curve: [
              [1, 0],
              [1, 1],
            ],
          },
        ],
      },
      /"b" meets no other at \(1, 1, 0\)/,
    ],
    [
      {
        geometry: {
          curve: [
            [0, 0, 0],
            [1, 0, 0],
          ],
        },
      },
      /expected 2 numbers, as x,y/,
    ],
  ])('is refused with a cause (%#)', (options, message) => expect(mesh(options)).rejects.toThrow(message));
});
