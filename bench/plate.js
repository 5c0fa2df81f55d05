// The turbulent flat plate beside simpleFoam. Each is timed, with its meshing, on its coarsest mesh that is accurate enough.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { writeResult } from '../dist/src/base/output-folder.js';
import { readMesh } from '../dist/src/formats/read-mesh.js';
import { meanOf } from '../test/support/flows.js';
import { ROOT, runFoam } from '../test/support/outside.js';
import { frictionError, rootMeanSquare } from '../test/support/sections.js';
import { inTurns, median, percent, runHexcut, secondsOf } from './measure.js';
import { plateFiles } from './plate-case.js';

/** Of Cf against CFL3D's, as docs/validation.md measures it. */
const TOLERANCE = 0.02;
const isJudged = ({ x }) => x >= 0.5 && x <= 1.8;
/** Coarsest first. */
const SURFACE_SIZES = [0.064, 0.032, 0.016, 0.008, 0.004, 0.002, 0.001];
/** With 32 rows it does not converge. */
const GRADED_MESHES = [48, 64, 96].map((across) => ({ along: 28, across, first: 1e-5 }));
/** Each is stopped, with hindsight, when its Cf stays this near to where it ends. */
const SETTLED = 0.001;
const MAX_ORDERS = 8;
const MAX_ITERATIONS = 1000;
const INTERVAL = 25;

const isNear = (faces, last) => rootMeanSquare(faces.map(({ cf }, face) => cf / last[face].cf - 1)) < SETTLED;

function hexcutOn(surfaceSize, output) {
  const flags = ['solve', join(ROOT, 'examples/flat-plate.yaml'), `--surface-size=${surfaceSize}`];
  const run = (orders) => runHexcut([...flags, `--set=solver.residualDrop=${orders}`], output);
  function solveTo(orders) {
    const { cells, report } = run(orders);
    const [, ...rows] = readFileSync(join(output, 'surface.csv'), 'utf8').trim().split('\n');
    const faces = rows.map((row) => row.split(',').map(Number)).map(([x, , , , cf]) => ({ x, cf }));
    return { orders, cells, iterations: report.iterations, faces: faces.filter(isJudged) };
  }
  const last = solveTo(MAX_ORDERS);
  const error = frictionError(last.faces, 'flatplate');
  let enough = last;
  while (error <= TOLERANCE && enough.orders > 1) {
    const fewer = solveTo(enough.orders - 1);
    if (!isNear(fewer.faces, last.faces)) break;
    enough = fewer;
  }
  return { ...enough, error, time: () => run(enough.orders).seconds };
}

function runSimpleFoam(folder, ...settings) {
  rmSync(folder, { recursive: true, force: true });
  writeResult(folder, plateFiles(...settings));
  return secondsOf(() => {
    for (const program of ['blockMesh', 'simpleFoam']) {
      const { status, stderr } = runFoam(program, '-case', folder);
      if (status !== 0) throw new Error(`${program}: ${stderr}`);
    }
  });
}

function plateFaces(folder, { patches, points, faceOffsets, facePoints }, iteration) {
  const { startFace } = patches.find(({ name }) => name === 'plate');
  const [list] = /plate[^}]*/.exec(readFileSync(join(folder, `${iteration}/wallShearStress`), 'utf8'));
  return Array.from(list.matchAll(/\((\S+) \S+ \S+\)/g), ([, stress], index) => {
    const corners = facePoints.subarray(faceOffsets[startFace + index], faceOffsets[startFace + index + 1]);
    return { x: meanOf(Array.from(corners, (point) => points[3 * point])), cf: -2 * stress };
  }).filter(isJudged);
}

async function simpleFoamOn(cells, folder) {
  runSimpleFoam(folder, cells, MAX_ITERATIONS, INTERVAL);
  const mesh = await readMesh(folder);
  const last = plateFaces(folder, mesh, MAX_ITERATIONS);
  const isSettled = (iteration) => isNear(plateFaces(folder, mesh, iteration), last);
  let iterations = MAX_ITERATIONS;
  while (iterations > INTERVAL && isSettled(iterations - INTERVAL)) iterations -= INTERVAL;
  if (iterations === MAX_ITERATIONS) throw new Error('simpleFoam did not converge');
  const time = () => runSimpleFoam(folder, cells, iterations, iterations);
  return { cells: mesh.cells, iterations, error: frictionError(last, 'flatplate'), time };
}

async function coarsestGood(name, meshes, solveOn) {
  for (const mesh of meshes) {
    const { cells, error, iterations, time } = await solveOn(mesh);
    console.log(`${name}, ${cells} cells, ${iterations} iterations: Cf is off by ${percent(error)}`);
    if (error <= TOLERANCE) return time;
  }
  throw new Error(`${name} is not accurate enough on any mesh`);
}

export async function benchPlate(folder) {
  const own = await coarsestGood('hexcut', SURFACE_SIZES, (size) => hexcutOn(size, join(folder, 'hexcut')));
  const peer = await coarsestGood('simpleFoam', GRADED_MESHES, (cells) => simpleFoamOn(cells, join(folder, 'foam')));
  const [ours, theirs] = inTurns([own, peer], 3).map(median);
  console.log(
    `hexcut ${ours.toFixed(2)} s, simpleFoam ${theirs.toFixed(2)} s: ${(theirs / ours).toFixed(3)} times as fast`,
  );
}
