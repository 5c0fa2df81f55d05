import { randomInt } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import fc, { type Arbitrary } from 'fast-check';
import { AbortError, EngineError, InputError, messageOf } from '../base/errors.js';
import { requireWritable } from '../base/output-folder.js';
import { parseWith } from '../case/parse.js';
import { withDispatcher } from '../engine/dispatcher.js';
import { withSystemsNamed } from '../engine/index.js';
import { digestOf } from '../jobs/run/fingerprint.js';
import type { Drawn, Verdict } from './attempt.js';
import { fuzzCase, type FuzzOptions, type FuzzSettings } from './schema.js';
import type { FuzzEngine } from './tasks.js';
import { trial } from './trials/contacts.js';
import { perturbation } from './trials/generators.js';
import type { Fault } from './trials/judge.js';
import { zoned } from './trials/zones.js';

export interface FuzzFailure extends Fault {
  readonly run: number;
  /** This many simpler cases were found on the way to the saved one. */
  readonly shrinks: number;
  readonly folder: string;
}

export interface FuzzReport {
  readonly seed: number;
  /** This counts the runs that were judged. A draw with nothing to mesh is passed over, and is not one. */
  readonly runs: number;
  /** These count the sound meshes by each method, and the clear refusals of the user's own surface. */
  readonly cut: number;
  readonly project: number;
  readonly refused: number;
  /** This holds the first message of each kind of refusal. */
  readonly refusals: Readonly<Record<string, string>>;
  readonly failures: readonly FuzzFailure[];
  readonly seconds: number;
}

export interface FuzzControl {
  /** It is called after each run. `done` is the share of the runs or the time. */
  readonly onProgress?: (soFar: FuzzReport & { readonly done: number }) => void;
  readonly signal?: AbortSignal;
}

const DEFAULT_RUNS = 100;

const parseFuzz = (options: FuzzOptions): FuzzSettings => parseWith(fuzzCase, 'fuzz', withSystemsNamed(options));

/** A bug, a crash and a hang are failures like any other. */
function verdictOn(error: unknown): Verdict {
  if (error instanceof AbortError || error instanceof InputError) throw error;
  return {
    outcome: 'failed',
    fault: { kind: error instanceof EngineError ? error.code : 'bug', message: messageOf(error) },
  };
}

/** It never replaces a failure that was saved before. */
function freeFolder(stem: string, copy = 1): string {
  const folder = copy === 1 ? stem : `${stem}-${copy}`;
  return existsSync(folder) ? freeFolder(stem, copy + 1) : folder;
}

const ANY_TRIAL = fc.oneof({ arbitrary: trial, weight: 9 }, { arbitrary: zoned, weight: 1 });

/** Each run has a seed of its own, so what it draws does not depend on the threads or on the other runs. */
async function runOne(
  engine: FuzzEngine,
  settings: FuzzSettings & { seed: number; output: string },
  run: number,
  signal?: AbortSignal,
): Promise<Verdict | FuzzFailure> {
  const { seed, output, timeout, shrinkTime, geometry } = settings;
  const found: { first?: Verdict; drawn?: Drawn; fault?: Fault; shrinks: number } = { shrinks: -1 };
  let deadline = Infinity;
  let stopped = [] as unknown[];
  async function holds(drawn: Drawn): Promise<boolean> {
    if (stopped.length > 0 || performance.now() > deadline) return true;
    const verdict = await engine
      .run('attempt', [drawn, settings], { timeout, signal })
      .catch(verdictOn)
      .catch((error: unknown) => void (stopped = [error]));
    if (!verdict) return true;
    found.first ??= verdict;
    if (verdict.outcome !== 'failed' || verdict.fault.kind !== (found.fault ?? verdict.fault).kind) return true;
    Object.assign(found, { drawn, fault: verdict.fault, shrinks: found.shrinks + 1 });
    deadline = Math.min(deadline, performance.now() + 1000 * shrinkTime);
    return false;
  }
  const arbitrary: Arbitrary<Drawn> = geometry.length > 0 ? perturbation : settings.zones ? zoned : ANY_TRIAL;
  const ownSeed = parseInt(digestOf([seed, run]).slice(0, 8), 16) | 0;
  await fc.check(fc.asyncProperty(arbitrary, holds), { seed: ownSeed, numRuns: 1, unbiased: true });
  if (!found.fault) return stopped.length > 0 ? Promise.reject(stopped[0]) : found.first!;
  const failure = { ...found.fault, run, shrinks: found.shrinks };
  const folder = freeFolder(join(output, `${seed}-${run}`));
  await engine.run('saveFailure', [folder, found.drawn, settings, { ...failure, seed }]);
  return { ...failure, folder };
}

/** Meshes random cases side by side, judges each mesh, and shrinks and saves each failure. */
export async function fuzz(options: FuzzOptions = {}, { onProgress, signal }: FuzzControl = {}): Promise<FuzzReport> {
  const parsed = parseFuzz(options);
  const { seed = randomInt(1e6), output = 'hexcut-fuzz', time = Infinity, maxFailures, threads } = parsed;
  const settings = { ...parsed, seed, output };
  const runs = parsed.runs ?? (time < Infinity ? Infinity : DEFAULT_RUNS);
  const started = performance.now();
  const counts = { cut: 0, project: 0, refused: 0 };
  const failures = [] as FuzzFailure[];
  const refusals: Record<string, string> = {};
  const report = (): FuzzReport => ({
    seed,
    runs: counts.cut + counts.project + counts.refused + failures.length,
    ...counts,
    refusals,
    failures: failures.toSorted((a, b) => a.run - b.run),
    seconds: (performance.now() - started) / 1000,
  });
  requireWritable(output, true);
  let next = settings.first;
  let begun = 0;
  async function work(engine: FuzzEngine): Promise<void> {
    while (begun < runs && failures.length < maxFailures && report().seconds < time) {
      begun++;
      const result = await runOne(engine, settings, next++, signal);
      if (!('outcome' in result)) failures.push(result);
      else if (result.outcome === 'skipped') begun--;
      else counts[result.outcome as keyof typeof counts]++;
      if ('fault' in result) refusals[result.fault.kind] ??= result.fault.message;
      const soFar = report();
      onProgress?.({ ...soFar, done: Math.min(1, Math.max(soFar.runs / runs, soFar.seconds / time)) });
    }
  }
  await withDispatcher({ threads }, async (engine: FuzzEngine) => {
    await engine.run('prepareCampaign', [settings], { signal });
    await Promise.all(Array.from({ length: engine.settings.threads }, () => work(engine)));
  });
  return report();
}

/** Meshes and judges a saved failure again. It resolves to nothing if the fault is gone. */
export async function replay(
  folder: string | URL,
  options: Pick<FuzzOptions, 'checkMesh' | 'systems' | 'timeout'> = {},
): Promise<Fault | undefined> {
  const settings = parseFuzz(options);
  const verdict = await withDispatcher({}, async (engine: FuzzEngine) => {
    const { kind, timeout, drawn } = await engine.run('readFailure', [folder]);
    const judges = { ...settings, checkMesh: settings.checkMesh || kind === 'checkMesh' };
    const control = { timeout: options.timeout === undefined ? timeout : settings.timeout };
    return engine.run('attemptSaved', [folder, drawn, judges], control).catch(verdictOn);
  });
  return verdict.outcome === 'failed' ? verdict.fault : undefined;
}
