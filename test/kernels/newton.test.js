import { expect, test } from 'vitest';
import { seededRandom } from '../../dist/kernels/basic/random.js';
import { finish, finishNow, known } from '../../dist/kernels/basic/steps.js';
import { factorise, findBlock, multiply, substitute, transposed } from '../../dist/kernels/linear/block-matrix.js';
import { arraySpace, gmres } from '../../dist/kernels/linear/gmres.js';
import { newtonStep } from '../../dist/kernels/linear/newton.js';
import { simplex } from '../../dist/kernels/linear/simplex.js';
import { withFill } from '../../dist/kernels/linear/sparsity.js';

const random = seededRandom(1);
const randomVector = (length) => new Float64Array(length).map(() => random() - 0.5);
const copy = (vector, result) => result.set(vector);
const distance = (a, b) => Math.hypot(...a.map((value, at) => value - b[at]));
const dot = (a, b) => a.reduce((sum, value, at) => sum + value * b[at], 0);

/** Blocks on a grid, with a heavy diagonal. */
function gridMatrix(across, along, width = 3) {
  const starts = [0];
  const columns = [];
  const values = [];
  for (let row = 0; row < across * along; row++) {
    const beside = [-along, row % along > 0 ? -1 : NaN, 0, (row + 1) % along > 0 ? 1 : NaN, along].map(
      (step) => row + step,
    );
    for (const column of beside.filter((other) => other >= 0 && other < across * along)) {
      columns.push(column);
      values.push(
        ...randomVector(width ** 2).map((value, at) => value + (at % (width + 1) > 0 ? 0 : column === row ? 5 : -1)),
      );
    }
    starts.push(columns.length);
  }
  return {
    width,
    starts: Int32Array.from(starts),
    columns: Int32Array.from(columns),
    values: Float64Array.from(values),
  };
}

function times(matrix, vector) {
  const result = vector.slice();
  multiply(matrix, vector, result);
  return result;
}

/** `parts` are the rows at which the factors are parted, or undefined for no preconditioner. */
function solved(matrix, parts, mostVectors = 200) {
  const [sides, solution] = [0, 1].map(() => randomVector(matrix.width * (matrix.starts.length - 1)));
  const factors = { ...matrix, values: matrix.values.slice() };
  const eachPart = (work) => parts?.slice(1).forEach((end, part) => work(parts[part], end));
  eachPart((begin, end) => factorise(factors, begin, end));
  const precondition = (vector, result) => (
    result.set(vector),
    eachPart((begin, end) => substitute(factors, result, begin, end))
  );
  const space = arraySpace((vector, result) => multiply(matrix, vector, result), precondition, sides, solution);
  return {
    ...finishNow(gmres(space, 1e-10, mostVectors)),
    trueDrop: distance(times(matrix, solution), sides) / Math.hypot(...sides),
  };
}

test.each([3, 4, 5, 6, 9])(
  'ILU(0) with blocks of %i is exact where there is no fill, and keeps to its part',
  (width) => {
    const matrix = gridMatrix(1, 30, width);
    expect(solved(matrix, [0, 30])).toMatchObject({ vectors: 1, trueDrop: expect.closeTo(0, 13) });

    const factors = { ...matrix, values: matrix.values.slice() };
    const exact = randomVector(30 * width);
    const isInPart = (at) => at >= 10 * width && at < 20 * width;
    const found = times(
      matrix,
      exact.map((value, at) => (isInPart(at) ? value : 0)),
    ).map((value, at) => (isInPart(at) ? value : exact[at]));
    factorise(factors, 10, 20);
    substitute(factors, found, 10, 20);
    expect(distance(found, exact)).toBeLessThan(1e-13);
  },
);

test('GMRES needs fewer vectors as its preconditioner takes in more', () => {
  const matrix = gridMatrix(10, 10);
  const runs = [undefined, [0, 30, 60, 100], [0, 100]].map((parts) => solved(matrix, parts));
  for (const { trueDrop } of runs) expect(trueDrop).toBeLessThan(1.01e-10);
  expect(runs[1].vectors).toBeLessThan(runs[0].vectors);
  expect(runs[2].vectors).toBeLessThan(runs[1].vectors);
});

test('GMRES that runs out of vectors tells how far it came', () => {
  const { vectors, drop, trueDrop } = solved(gridMatrix(10, 10), undefined, 5);
  expect(vectors).toBe(5);
  expect(drop / trueDrop).toBeCloseTo(1, 8);
});

test('a nil side, a singular operator and NaN each end GMRES at once', () => {
  const run = (factor, side) =>
    finishNow(
      gmres(
        arraySpace(
          (vector, result) => (result[0] = factor * vector[0]),
          copy,
          Float64Array.of(side),
          new Float64Array(1),
        ),
        1e-6,
        9,
      ),
    );
  expect([run(1, 0), run(0, 1), run(NaN, 1)]).toEqual([
    { vectors: 0, drop: 0 },
    { vectors: 0, drop: 1 },
    { vectors: 1, drop: NaN },
  ]);
});

test('the transpose is the adjoint', () => {
  const matrix = gridMatrix(4, 5);
  const a = randomVector(60);
  const b = randomVector(60);
  expect(dot(a, times(matrix, b))).toBeCloseTo(dot(b, times(transposed(matrix), a)), 12);
});

/** One equation, whose unknown must stay over `floor`. */
function scalarProblem(residualAt, start, { floor = -Infinity, wait = () => {} } = {}) {
  const sides = new Float64Array(1);
  const step = new Float64Array(1);
  let before = start;
  let slope = 0;
  const problem = {
    x: start,
    course: { cfl: 1, firstResidual: Math.abs(residualAt(start)), residual: Math.abs(residualAt(start)) },
    space: arraySpace((vector, result) => (result[0] = slope * vector[0]), copy, sides, step),
    mostVectors: 1,
    linearise(cfl) {
      sides[0] = -residualAt((before = problem.x));
      slope = 1 / cfl + (residualAt(problem.x + 1e-8) + sides[0]) / 1e-8;
      return wait();
    },
    physicalShare: () => known(problem.x + step[0] < floor ? (floor - problem.x) / step[0] : 1),
    move: (share) => known(Math.abs(residualAt((problem.x = before + share * step[0])))),
    undo: () => void (problem.x = before),
  };
  return problem;
}

test("continuation reaches a root that Newton's method flies from, and ends with long steps", async () => {
  const problem = scalarProblem(Math.atan, 10, { wait: () => Promise.resolve() });
  let steps = 0;
  for (; problem.course.residual > 1e-12 && steps < 100; steps++) await finish(newtonStep(problem, problem.course));
  expect(steps).toBeLessThan(20);
  expect(problem.course.cfl).toBeGreaterThan(1e3);
  expect(() => finishNow(newtonStep(problem, problem.course))).toThrow(/promise/);
});

test('the CFL number grows by ten to the share of the residual that went', () => {
  const problem = scalarProblem((x) => 3 * x, 1);
  finishNow(newtonStep(problem, problem.course));
  expect(problem.course.cfl).toBeCloseTo(10 ** 0.75, 6);
});

test.for([
  ['is hardly physical', () => scalarProblem((x) => x, 1, { floor: 0.99 })],
  ['leads to NaN', () => scalarProblem((x) => Math.log(x) + 9, 1)],
  ['makes the residual leap', () => scalarProblem((x) => (x > 0.9 ? x : 100), 1)],
])('a step that %s is refused, and the CFL number halved', ([, make]) => {
  const problem = make();
  expect(finishNow(newtonStep(problem, problem.course)).share).toBe(0);
  expect([problem.x, problem.course.cfl]).toEqual([1, 0.5]);
});

test('under the least CFL number a poor step is taken', () => {
  const problem = scalarProblem((x) => x, 1, { floor: 0.99 });
  problem.course.cfl = 0.5;
  expect(finishNow(newtonStep(problem, problem.course)).share).toBeGreaterThan(0);
  expect([problem.x, problem.course.cfl]).toEqual([expect.closeTo(0.99, 12), 1]);
});

test('with enough fill the factors are exact, and each level of it helps', () => {
  const matrix = gridMatrix(6, 6);
  const columnsOf = (row) => [...matrix.columns.subarray(matrix.starts[row], matrix.starts[row + 1])];
  const vectors = [0, 1, 3, 36].map((fill) => {
    const { starts, columns } = withFill(matrix, fill);
    const filled = {
      width: 3,
      starts: Int32Array.from(starts),
      columns: Int32Array.from(columns),
      values: new Float64Array(9 * columns.length),
    };
    for (let row = 0, link = 0; row < 36; row++)
      for (const column of columnsOf(row))
        filled.values.set(matrix.values.subarray(9 * link, 9 * ++link), 9 * findBlock(filled, row, column));
    return solved(filled, [0, 36]).vectors;
  });
  expect(vectors).toEqual([...new Set(vectors)].toSorted((a, b) => b - a));
  expect(vectors.at(-1)).toBe(1);
});

test('a step is halved until it solves its time step better than none', () => {
  const problem = scalarProblem(Math.atan, 2);
  problem.course.cfl = 1e9;
  problem.unsteadyResidual = () => known(Math.abs(Math.atan(problem.x)));
  expect(finishNow(newtonStep(problem, problem.course)).share).toBe(0.5);
  expect(Math.abs(problem.x)).toBeLessThan(1);
});

test('the simplex method finds the best corner of a small linear programme', () => {
  const x = new Float64Array(3);
  for (let trial = 0; trial < 100; trial++) {
    const limits = [
      ...Array.from({ length: 6 }, () => [...randomVector(3), trial % 4 ? random() / 4 : 0]),
      [1, 0, 0, 1],
      [0, 1, 0, 1],
      [0, 0, 1, 1],
    ];
    const gains = [random(), random(), random()];
    const isAllowed = (point) => limits.every((limit) => dot(point, limit) <= limit[3] + 1e-9);
    simplex(Float64Array.from([...limits.flat(), ...gains, 0]), limits.length, x);
    expect(isAllowed(x) && Math.min(...x) >= -1e-12).toBe(true);
    const rivals = Array.from({ length: 300 }, () =>
      x.map((part) => Math.max(0, part + (random() - 0.5) * random() ** 3)),
    );
    expect(Math.max(...rivals.filter(isAllowed).map((rival) => dot(rival, gains)))).toBeLessThan(dot(x, gains) + 1e-7);
  }
});
