import { describe, expect, test } from 'vitest';
import { nacaOutline, planeDistance } from '../../../dist/kernels/geometry/outline.js';
import { Boundary } from '../../../dist/kernels/planar/boundary.js';
import { Polygons } from '../../../dist/kernels/planar/polygons.js';
import { endBeforeCorners, findLevels, planStacks } from '../../../dist/kernels/planar/stacks.js';

const WALL = { layers: 10, first: 1e-4, growth: 1.3 };
const BARE = { ...WALL, layers: 0 };
const HEIGHT = (WALL.first * (WALL.growth ** WALL.layers - 1)) / (WALL.growth - 1);

/** Returns the stacks that a solver gets on a NACA 0012, in one ring of cells that reaches far from it. */
function stacksRound(isSharp) {
  const wall = nacaOutline({ camber: 0, crest: 0.4, thickness: 0.12, isSharp }, 200);
  const mesh = new Polygons([99, 99], Float64Array.of(0.004));
  for (const [x, y] of wall) {
    mesh.addPoint(x, y, x === 1);
    mesh.addPoint(0.4 + 40 * (x - 0.4), 40 * y);
  }
  wall.forEach((_, at) => {
    const next = (at + 1) % wall.length;
    mesh.addCell([2 * next, 2 * at, 2 * at + 1, 2 * next + 1], 0);
  });
  const outline = { patchAt: (point) => (planeDistance(point, [0.4, 0]) < 1 ? 0 : 1) };
  const stacks = planStacks(mesh, new Boundary(mesh, outline), [WALL, BARE]);
  endBeforeCorners(mesh, stacks);
  return stacks.all;
}

describe.each([
  ['blunt', false],
  ['sharp', true],
])("at a %s trailing edge, a solver's layers", (_, isSharp) => {
  const stacks = stacksRound(isSharp);
  const gapOf = ({ foot }) => 1 - foot[0];
  const side = (sign) => stacks.filter(({ foot }) => sign * foot[1] > 0).toSorted((a, b) => gapOf(a) - gapOf(b));

  test('stop short of it, and are whole further on', () => {
    const near = stacks.filter((stack) => gapOf(stack) < HEIGHT);
    expect(near.length).toBeGreaterThan(10);
    for (const { height, shortfall } of near) expect([height, shortfall]).toEqual([0, 'sharp']);
    for (const { height, wanted } of stacks.filter((stack) => gapOf(stack) > 4 * HEIGHT)) {
      expect(height).toBeCloseTo(HEIGHT, 12);
      expect(wanted).toHaveLength(WALL.layers);
    }
  });

  test('end one after another, alike on both sides', () => {
    const counts = side(1).map(({ height, wanted }) => (height > 0 ? wanted.length : 0));
    expect(counts).toEqual(counts.toSorted((a, b) => a - b));
    expect(new Set(counts).size).toBeGreaterThan(3);
    expect(side(-1).map(({ height, wanted }) => [height, wanted.length])).toEqual(
      side(1).map(({ height, wanted }) => [expect.closeTo(height, 12), wanted.length]),
    );
  });

  test('keep their first thickness where they are fewer', () => {
    const fewer = stacks.filter(({ height, wanted }) => height > 0 && wanted.length < WALL.layers);
    expect(fewer.length).toBeGreaterThan(3);
    for (const stack of fewer) {
      const levels = [];
      findLevels(stack, levels);
      // The last stack or two are too low for their layers even with no growth, and share their height equally.
      const first = Math.min(WALL.first, stack.height / levels.length);
      expect((levels[1] ?? stack.height) / first).toBeCloseTo(1, 2);
      expect(first).toBeGreaterThanOrEqual(levels.length > 3 ? WALL.first : WALL.first / 2);
    }
  });
});
