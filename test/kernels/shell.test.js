import fc from 'fast-check';
import { expect, test } from 'vitest';
import { shell } from '../../dist/kernels/geometry/shell.js';
import { smallShell } from '../../dist/kernels/geometry/small-shell.js';

const CUBE = ['0462', '1375', '0154', '2673', '0231', '4576'].map((face) => Array.from(face, Number));

/** Returns a mesh of one cell with these faces. It is the neighbour of every other one. */
function cellOf(loops) {
  const stored = loops.map((loop, face) => (face % 2 === 0 ? loop : loop.toReversed()));
  return {
    cellStart: [0],
    cellSize: [loops.length],
    cellFace: [...loops.keys()],
    faceStart: loops.map((_, face) => loops.slice(0, face).flat().length),
    faceSize: loops.map(({ length }) => length),
    facePoint: stored.flat(),
    owner: loops.map((_, face) => face % 2),
  };
}

const renamed = (loops, ids) => loops.map((loop) => loop.map((point) => ids[point]));

test('the quick test takes a cube, and not two cubes that touch at two corners, whose Euler number is also 2', () => {
  expect(smallShell.isBall(cellOf(CUBE), 0)).toBe(true);
  const pair = [...CUBE, ...renamed(CUBE, [0, 11, 12, 13, 14, 15, 16, 7])];
  expect([shell.addLoops(pair).eulerNumber, smallShell.isBall(cellOf(pair), 0)]).toEqual([2, false]);
});

test('the quick test passes no shell that the full one fails, whatever the ids of its points', () => {
  const ids = fc.uniqueArray(fc.nat(2 ** 14), { minLength: 8, maxLength: 8 });
  const harm = fc.record({
    kind: fc.constantFrom('none', 'join', 'turn', 'drop', 'repeat'),
    a: fc.nat(5),
    b: fc.nat(7),
  });
  let passed = 0;
  fc.assert(
    fc.property(ids, harm, (points, { kind, a, b }) => {
      const loops = renamed(CUBE, kind === 'join' ? points.with(a, points[b]) : points);
      if (kind === 'turn') loops[a].reverse();
      if (kind === 'drop') loops.splice(a, 1);
      if (kind === 'repeat') loops.push(loops[a]);
      if (!smallShell.isBall(cellOf(loops), 0)) return;
      passed++;
      const full = shell.addLoops(loops);
      expect([full.isClosed, full.isConnected, full.eulerNumber]).toEqual([true, true, 2]);
    }),
    { numRuns: 5000 },
  );
  expect(passed).toBeGreaterThan(500);
});
