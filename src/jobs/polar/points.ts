// This file solves a polar's points: on one mesh if a single solve would keep to one, and else each on its own.
import { FlowError } from '../../base/errors.js';
import type { Progress } from '../../base/progress.js';
import { listed } from '../../base/words.js';
import type { SolveCase } from '../../case/solve-schema.js';
import { polyMeshOf } from '../../formats/mesh/poly-mesh.js';
import { Sweep } from '../../pipelines/polar.js';
import { solvePipeline, type Solved } from '../../pipelines/solve.js';
import { CUT_STAGES } from '../../pipelines/stage-shares.js';
import { describeFlow, findingsOf } from '../../report/flow-findings.js';
import type { PolarPoint } from '../../report/polar-report.js';
import { poorQuality } from '../../report/quality-warnings.js';
import type { FlowFindings } from '../../report/solve-report.js';
import { withWorld } from '../../runtime/scheduler.js';
import { StageRunner } from '../../runtime/stage-runner.js';
import { isForDg } from '../../setup/dg/choice.js';
import { requireSolvableZones } from '../../setup/solve/periodic.js';
import { describeSolverMesh, refusalOf } from '../solve/finite-volumes.js';
import { runSolve } from '../solve/index.js';
import type { SolveResult } from '../solve/outputs.js';

const ANGLES_LISTED = 6;

class Points {
  readonly points: PolarPoint[] = [];
  isContinued = false;
  /** Each warning has the angles at which it was given. */
  private readonly anglesOf = new Map<string, number[]>();

  constructor(
    private readonly angles: readonly number[],
    private readonly listener?: (progress: Progress) => void,
  ) {}

  /** This is the next angle, or undefined when all are done. */
  get next(): number | undefined {
    return this.angles.at(this.points.length);
  }

  get warnings(): string[] {
    return Array.from(this.anglesOf, ([text, angles]) =>
      angles.length === 0 || angles.length === this.points.length
        ? text
        : `At ${listed(
            angles.map((alpha) => `${alpha}°`),
            ANGLES_LISTED,
          )}: ${text}`,
    );
  }

  readonly tell = (progress: Omit<Progress, 'done'>): void =>
    this.listener?.({ ...progress, done: this.points.length / this.angles.length });

  add(findings: FlowFindings | undefined, warnings: readonly string[] = []): void {
    const alpha = this.next!;
    for (const text of warnings) this.anglesOf.set(text, [...(this.anglesOf.get(text) ?? []), alpha]);
    if (!findings) return void this.points.push({ alpha, converged: false });
    const {
      forces: { cl, cd, cm },
      converged,
      si,
      cells,
      iterations,
      residualDrop,
    } = findings;
    this.points.push({
      alpha,
      cl,
      cd,
      cm,
      converged,
      ...(si && { lift: si.lift, drag: si.drag }),
      cells,
      iterations,
      residualDrop,
    });
  }

  warnOfAll(warnings: readonly string[]): void {
    for (const text of warnings) this.anglesOf.set(text, []);
  }
}

export async function solvePoints(
  settings: SolveCase,
  angles: readonly number[],
  onProgress?: (progress: Progress) => void,
): Promise<Pick<Points, 'points' | 'isContinued' | 'warnings'>> {
  requireSolvableZones(settings);
  const inMemory = { ...settings, output: undefined, checkpoint: false, checkpointEvery: undefined, resume: false };
  const isDg = await isForDg(inMemory);
  const points = new Points(angles, onProgress);
  for (let alpha; (alpha = points.next) !== undefined;)
    await (isDg ? solveByDg : solveByFiniteVolumes)({ ...inMemory, flow: { ...settings.flow, alpha } }, points);
  return points;
}

async function solveByDg(settings: SolveCase, points: Points): Promise<void> {
  try {
    const { report } = (await runSolve(settings, { onProgress: points.tell })) as SolveResult;
    points.add(report, report.warnings);
  } catch (error) {
    if (!(error instanceof FlowError)) throw error;
    points.add(undefined, [error.message]);
  }
}

/** Solves the next point, and all the rest too if its mesh does not depend on its flow. */
const solveByFiniteVolumes = (settings: SolveCase, points: Points): Promise<void> =>
  withWorld(settings.threads, async (world) => {
    const runner = new StageRunner(CUT_STAGES, ({ stage }) => stage !== 'iterate' && points.tell({ stage }));
    const onStep = (step: Progress['step']): void => points.tell({ stage: 'iterate', step });
    const first = await solvePipeline(world, settings, runner, {
      onStep,
      onMeshRead(quality) {
        const breach = settings.strict && poorQuality(quality);
        if (breach) throw breach;
      },
    });
    const { solverMesh, flow } = first;
    if (!flow) throw refusalOf(solverMesh);
    points.warnOfAll(describeSolverMesh(world, solverMesh, polyMeshOf(world, flow.patches)).warnings);
    const { adapt, solver } = solverMesh.settings;
    points.isContinued = adapt.cycles === 0 && !(solver.coarseStarts && first.starts.length > 0);
    const sweep = new Sweep(world, runner, solverMesh, settings.solver);
    for (let solved: Solved = first; ;) {
      const findings = await findingsOf(solverMesh.settings, solved, solved.flow!);
      sweep.keep(points.next!, findings);
      points.add(findings, describeFlow(solved, findings, [], solved.flow!));
      if (!points.isContinued || points.next === undefined) return;
      solved = { ...first, flow: await sweep.solveAt(points.next, solved.flow!, onStep) };
    }
  });
