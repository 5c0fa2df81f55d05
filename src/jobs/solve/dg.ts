// This runs a solve by the discontinuous Galerkin method, from the case to its files.
import { BEST } from '../../../components/dg.js';
import { tilesOf, type Tiles } from '../../../systems/dg/export.js';
import { cellFields, fieldsAt, sectionOf, wallFields } from '../../../systems/dg/fields.js';
import { assembleJacobian } from '../../../systems/dg/residual.js';
import { savedGrid } from '../../../systems/dg/saved-cycle.js';
import type { Reader } from '../../../systems/system.js';
import type { OutputFile } from '../../base/staging.js';
import type { SolveCase } from '../../case/solve-schema.js';
import { historyTable, sectionTable, surfaceTable } from '../../formats/flow-csv.js';
import { outputFiles } from '../../formats/output-formats.js';
import { facesVtuFile, trianglesVtuFile } from '../../formats/vtu/writer.js';
import { dgPipeline } from '../../pipelines/dg.js';
import { asDgMesh, describeFlow, failureOf, findingsOf } from '../../report/dg-findings.js';
import { pictureOfDg } from '../../report/page/of-dg.js';
import { reportCheck } from '../../report/report.js';
import { DgProgress } from '../../report/solve-progress.js';
import type { Solution, SolveReport } from '../../report/solve-report.js';
import type { Scheduler } from '../../runtime/scheduler.js';
import { StageRunner } from '../../runtime/stage-runner.js';
import { prismsOf } from '../../setup/dg/grids.js';
import { dgSetupOf, type DgSetup } from '../../setup/dg/problem.js';
import { readWalls } from '../../setup/dg/walls.js';
import { runFacts } from '../run/publish.js';
import type { Run } from '../run/run-job.js';
import { deliver, type SolveResult } from './outputs.js';

/** No polyMesh is written, since OpenFOAM has no use for these cells. */
async function filesOf(world: Reader, setup: DgSetup, solution: Solution, tiles: Tiles): Promise<OutputFile[]> {
  const { mesh, fields, surface, sections, history } = solution;
  const { format, ascii } = setup.settings;
  const { face, centre: _, yPlus: __, ...onWall } = surface;
  const cell = new Int32Array(tiles.inner.map((___, tile) => tiles.cellOfPoint[tiles.corners[3 * tile]]));
  const xyz = new Float64Array(3 * tiles.points.length);
  tiles.points.forEach((point, at) => xyz.set(point, 3 * at));
  const vtuFiles = (): OutputFile[] => [
    trianglesVtuFile(
      'flow.vtu',
      xyz,
      new Int32Array(tiles.corners),
      { cell, error: Float64Array.from(cell, (own) => fields.error![own]) },
      { ...fieldsAt(world, setup, tiles.points, tiles.cellOfPoint) },
    ),
    facesVtuFile('surface.vtu', mesh, face, onWall),
  ];
  return [
    ...(await outputFiles(format, { mesh, ascii, vtuFiles })),
    surfaceTable(surface),
    historyTable(history),
    sectionTable(sections),
  ];
}

export async function makeDgSolution(world: Scheduler, settings: SolveCase, run: Run): Promise<SolveResult> {
  const progress = new DgProgress(run.onProgress);
  const runner = new StageRunner({}, progress.onStage, run.checkpoints);
  const ofRun = runFacts(world, runner, run);
  // Every DG solve is long enough to repay the workers, which load while the first mesh is made.
  await world.startWorkers(assembleJacobian);
  const setup = dgSetupOf(settings, await runner.time('read', () => readWalls(settings)));
  const { cycles, ending } = await dgPipeline(world, setup, runner, progress);
  if (ending !== 'reached') await run.checkpoints?.saveIfBehind();

  const grid = savedGrid(world, BEST, setup.walls.contour);
  const { mesh, facets } = prismsOf(grid, setup);
  const { regions: _, quality, ...counts } = await reportCheck(world, mesh);
  const fields = cellFields(world, setup);
  const surface = wallFields(world, setup, facets);
  const history = cycles.flatMap((cycle) => cycle.history);
  const solution = { mesh, fields, surface, sections: [sectionOf(world, setup, surface)], profiles: [], history };
  const { box, walls } = setup;
  const failure = failureOf(world, setup, cycles, ending, fields);
  const report = (): SolveReport => ({
    method: 'cut',
    methodReason: 'DG cuts triangles with the splines',
    ...counts,
    quality: asDgMesh(quality),
    domain: [box[0], box[1], -0.5, box[2], box[3], 0.5],
    solids: walls.solids,
    ...findingsOf(setup, cycles, ending),
    ...ofRun([...walls.warnings, ...describeFlow(setup, cycles, fields)]),
  });
  let made: Tiles | undefined;
  const tiles = (): Tiles => (made ??= tilesOf(grid, setup.problem.order + 1));
  return deliver(settings, run, runner, {
    solution,
    failure,
    report,
    picture: (facts) => pictureOfDg(world, setup, solution, tiles(), facts),
    files: () => filesOf(world, setup, solution, tiles()),
  });
}
