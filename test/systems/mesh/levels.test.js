import { expect, test } from 'vitest';
import { cellBoxesOf } from '../../../dist/src/formats/mesh/cell-boxes.js';
import { mesh } from '../../../dist/src/index.js';
import { scratch } from '../../support/scratch.js';
import { cylinder } from '../../support/shapes.js';

const box = (...bounds) => ({ type: 'box', bounds });
/** The base cells are 1 by 1 by 2, and the block is in a corner. */
const PLAIN = {
  geometry: box(0.6, 0.6, 0.6, 2.3, 2.3, 3.3),
  tessellate: true,
  domain: [0, 0, 0, 16, 16, 16],
  baseCells: [16, 16, 8],
  surfaceSize: 2,
  bufferCells: 0,
  page: false,
};

/** Returns a function that gives the sides of the cell at a point. */
async function sidesIn(options) {
  const { boxes } = cellBoxesOf((await mesh({ ...PLAIN, ...options })).mesh);
  return (...point) => {
    for (let at = 0; at < boxes.length; at += 6)
      if (point.every((value, axis) => boxes[at + axis] < value && value < boxes[at + axis + 3]))
        return point.map((_, axis) => boxes[at + axis + 3] - boxes[at + axis]).join();
    return 'none';
  };
}

test('a region has its size and keeps the shape of the base cells, with the bands that are asked for round it', async () => {
  const refineRegion = { geometry: box(8, 8, 8, 10, 10, 10), side: 'inside', size: 0.5 };
  const sides = await sidesIn({ refineRegion, cellsBetweenLevels: 4 });
  expect([9.9, 10.1, 11.9, 12.1].map((x) => sides(x, 9.1, 9.1))).toEqual([
    '0.25,0.25,0.5',
    '0.5,0.5,1',
    '0.5,0.5,1',
    '1,1,2',
  ]);
});

test('a region may be the outside of a surface or near a line, and a box limits it', async () => {
  const refineRegion = [
    { geometry: box(-1, -1, -1, 14, 17, 17), side: 'outside', size: 1 },
    { geometry: { type: 'segment', from: [8, 4, 8], to: [8, 14, 8] }, distance: 1.5, size: 1 },
  ];
  const sides = await sidesIn({ refineRegion, limitBox: '0,10,0,16,16,16:2' });
  expect([14.1, 13.9, 8.9, 9.9].map((x) => sides(x, 6.1, 8.1))).toEqual(['0.5,0.5,1', '1,1,2', '0.5,0.5,1', '1,1,2']);
  expect(sides(14.1, 12.1, 8.1)).toBe('1,1,2');
});

test('cells are halved along one axis, and another mesh follows those sizes', async () => {
  const output = scratch();
  const refineRegion = { geometry: box(-1, -1, 12, 17, 17, 17), side: 'inside', halve: [0, 0, 2] };
  for (const options of [{ refineRegion, output }, { background: output }]) {
    const sides = await sidesIn(options);
    expect([12.1, 8.1].map((z) => sides(8.1, 8.1, z))).toEqual(['1,1,0.5', '1,1,2']);
  }
});

test('only the cells in which a patch bends are refined', async () => {
  const sides = await sidesIn({ geometry: box(2.5, 2.5, 3, 13.5, 13.5, 13), refineBends: 'box:30:1' });
  expect([sides(2.1, 2.1, 8.1), sides(2.1, 8.1, 8.1)]).toEqual(['0.5,0.5,1', expect.stringMatching(/,1,2$/)]);
});

test('a wall in steps leaves out the cells whose centres are in the body, and a sheet has two sides', async () => {
  const sheet = { name: 'sheet', positions: [8.2, 4, 4, 8.2, 7, 4, 8.2, 7, 8, 8.2, 4, 8], indices: [0, 1, 2, 0, 2, 3] };
  const { report } = await mesh({
    ...PLAIN,
    geometry: [box(2.2, 2.2, 2.2, 5.2, 5.2, 6.2), sheet],
    keep: [9, 9, 9],
    castellate: true,
  });
  expect([report.cells, report.patches.slice(6).map(({ area }) => area)]).toEqual([2048 - 18, [66, 24]]);
});

test.each([
  [{ maxSize: 1 }, /in place of maxSize/],
  [{ castellate: true }, /needs a point to keep/],
  [{ refineRegion: { geometry: { type: 'point', at: [1, 1, 1] }, side: 'inside', size: 1 } }, /has no inside/],
  [{ refineRegion: 'a.stl:inside' }, /expected FILE:inside:SIZE/],
  [{ refineBends: 'nothing:30:1' }, /no patch "nothing"/],
])('%j is refused', (options, message) => expect(mesh({ ...PLAIN, ...options })).rejects.toThrow(message));

test('with a gap size, the middle of a gap is refined too', async () => {
  const geometry = [box(2.1, 2.1, 2.1, 6.9, 13.9, 13.9), box(9.1, 2.1, 2.1, 9.4, 13.9, 13.9)];
  const sides = await sidesIn({ geometry, gapCells: 8, gapSize: 0.5 });
  expect([sides(8.1, 8.1, 8.1), sides(12.1, 8.1, 8.1)]).toEqual(['0.5,0.5,0.5', '1,1,2']);
});

test('a projection keeps the rim of a duct that is refined along it', async () => {
  const rim = Array.from({ length: 49 }, (_, at) => [
    Math.cos((at * Math.PI) / 24),
    Math.sin((at * Math.PI) / 24),
    1.5,
  ]);
  const { report } = await mesh({
    geometry: cylinder(1, 3),
    method: 'project',
    inside: true,
    surfaceSize: 0.25,
    minSize: 0.25,
    refineRegion: { geometry: { type: 'polyline', points: rim }, distance: 0, size: 0.0625 },
    page: false,
  });
  expect(report.warnings).toEqual([]);
  expect(report.quality.volume / (3 * Math.PI)).toBeGreaterThan(0.98);
});
