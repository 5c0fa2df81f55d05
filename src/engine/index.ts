import { InputError } from '../base/errors.js';
import { absolutePath } from '../case/geometry.js';
import type { PolarOptions } from '../case/polar-schema.js';
import type { MeshOptions } from '../case/schema.js';
import type { ShipOptions } from '../case/ship-schema.js';
import type { SolveOptions } from '../case/solve-schema.js';
import type { TunnelOptions } from '../case/tunnel-schema.js';
import type { CheckOptions } from '../jobs/check/index.js';
import type { InspectReport, ManifestReport } from '../jobs/inspect/report.js';
import type { PolarResult } from '../jobs/polar/index.js';
import type { DryRun, DryRunResult } from '../jobs/run/dry-run.js';
import type { MeshResult } from '../jobs/run/mesh-job.js';
import type { ResistanceOptions } from '../jobs/ship/resistance.js';
import type { SolveResult } from '../jobs/solve/outputs.js';
import type { ForcesOptions } from '../jobs/tunnel/forces.js';
import type { ViewOptions, ViewReport } from '../jobs/view/index.js';
import type { CheckReport } from '../report/report.js';
import type { ResistanceReport, ShipReport } from '../report/ship-report.js';
import type { ForcesReport, TunnelReport } from '../report/tunnel-report.js';
import { Dispatcher, type EngineStatus } from './dispatcher.js';
import type { JobControl } from './job-ticket.js';
import { engineSettings, type EngineOptions } from './settings.js';
import { JOB_TASKS } from './tasks.js';

/** With `dryRun` it only estimates the mesh's size. */
interface Mesher<Options, Result> {
  (options: Options & { readonly dryRun?: false }, control?: JobControl): Promise<Result>;
  (options: Options & DryRun, control?: JobControl): Promise<DryRunResult>;
  (options: Options & { readonly dryRun?: boolean }, control?: JobControl): Promise<Result | DryRunResult>;
}

type OfPath<Options, Result> = (path: string | URL, options?: Options, control?: JobControl) => Promise<Result>;

/** Each runs on a worker. It rejects with a `HexcutError`, unless it met a bug. */
export interface Jobs {
  /** Meshes a surface, and writes the case if `output` is given. */
  readonly mesh: Mesher<MeshOptions, MeshResult>;
  /** Meshes a hull for a resistance run, and writes the interFoam case if `output` is given. */
  readonly ship: Mesher<ShipOptions, MeshResult<ShipReport>>;
  /** Meshes a body in a wind tunnel, and writes the simpleFoam case if `output` is given. */
  readonly tunnel: Mesher<TunnelOptions, MeshResult<TunnelReport>>;
  /** Meshes, solves and adapts, and writes the result if `output` is given. */
  readonly solve: Mesher<SolveOptions, SolveResult>;
  /** Solves at each angle of `alpha`, and writes the polar if `output` is given. */
  readonly polar: Mesher<PolarOptions, PolarResult>;
  /** Describes geometry, and how `mesh` would treat it with the same options. */
  readonly inspect: (
    options: MeshOptions | ShipOptions | TunnelOptions | SolveOptions,
    control?: JobControl,
  ) => Promise<InspectReport>;
  /** Reads a manifest's jobs, and looks for their files. A row that cannot be used has an `error`. */
  readonly inspectManifest: OfPath<{ readonly encoding?: string }, ManifestReport>;
  /** Reads a YAML or JSON case file into the options of `mesh`, or of `ship`, `tunnel` or `solve`. */
  readonly loadCase: <Options = MeshOptions>(
    path: string | URL,
    options?: { readonly encoding?: string },
    control?: JobControl,
  ) => Promise<Options>;
  /** Runs the validator on any OpenFOAM case or snapshot. An invalid mesh is a result, and an error only with `strict`. */
  readonly check: OfPath<CheckOptions, CheckReport>;
  /** Writes the page for any OpenFOAM case or snapshot, valid or not. */
  readonly view: OfPath<ViewOptions, ViewReport>;
  /** Averages the forces of a case that `ship` wrote and interFoam ran. */
  readonly resistance: OfPath<ResistanceOptions, ResistanceReport>;
  /** Averages the force coefficients of a case that simpleFoam ran, and says whether they have settled. */
  readonly forces: OfPath<ForcesOptions, ForcesReport>;
}

export interface Engine extends Jobs {
  readonly status: () => EngineStatus;
  /** Takes no more jobs, waits for those that it has or with `cancel` rejects them, and stops its workers. */
  readonly close: (options?: { readonly cancel?: boolean }) => Promise<void>;
}

/** A system's functions cannot be sent, and a worker needs only to find it. */
export function withSystemsNamed<Options>(options: Options): Options {
  const { systems } = Object(options) as { systems?: unknown };
  const named = (system: Record<string, unknown> | null): unknown =>
    system?.prepare ? { module: system.module, name: system.name, settings: system.settings } : system;
  return systems === undefined
    ? options
    : { ...options, systems: [systems].flat().map((item) => named(item as never)) };
}

/** The working folder may change before the job starts. */
const located = (path: unknown): unknown => (typeof path === 'string' && path !== '' ? absolutePath(path) : path);

function requirePath(task: string, path: unknown): unknown {
  if (path instanceof URL || (typeof path === 'string' && path !== '')) return path;
  throw new InputError('option', `${task} was given no path`, { remedy: 'Give one, as a string or a URL, first.' });
}

function forWorker(options: unknown): unknown {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) return options;
  const misplaced = ['onProgress', 'signal', 'timeout'].find((key) => key in options);
  if (misplaced)
    throw new InputError('unknown-key', `${misplaced} is not a key of the case`, {
      remedy: 'Give it in the argument after the options.',
    });
  const entries = Object.entries(withSystemsNamed(options)).map(([key, value]: [string, unknown]) => [
    key,
    !['geometry', 'mesh', 'output'].includes(key) ? value : Array.isArray(value) ? value.map(located) : located(value),
  ]);
  return Object.fromEntries(entries);
}

function jobsOf(dispatcher: Dispatcher<typeof JOB_TASKS>): Jobs {
  const ofCase = (task: keyof typeof JOB_TASKS) => async (options: unknown, control?: JobControl) =>
    (await dispatcher.run(task, [forWorker(options)], control ?? {})) as never;
  const ofPath = (task: keyof typeof JOB_TASKS) => async (path: unknown, options?: unknown, control?: JobControl) =>
    (await dispatcher.run(task, [requirePath(task, located(path)), forWorker(options)], control ?? {})) as never;
  return {
    mesh: ofCase('mesh'),
    ship: ofCase('ship'),
    tunnel: ofCase('tunnel'),
    solve: ofCase('solve'),
    polar: ofCase('polar'),
    inspect: ofCase('inspect'),
    inspectManifest: ofPath('inspectManifest'),
    loadCase: ofPath('loadCase'),
    check: ofPath('check'),
    view: ofPath('view'),
    resistance: ofPath('resistance'),
    forces: ofPath('forces'),
  };
}

/** An engine starts its workers as jobs need them, and keeps them. While idle it does not keep the program from ending. */
export function createEngine(options: EngineOptions = {}): Engine {
  const dispatcher = new Dispatcher<typeof JOB_TASKS>(engineSettings(options));
  return {
    ...jobsOf(dispatcher),
    status: () => dispatcher.status,
    close: ({ cancel } = {}) => dispatcher.close(cancel),
  };
}

/** This is the engine behind the library's plain functions. */
export const sharedJobs = jobsOf(new Dispatcher<typeof JOB_TASKS>(engineSettings({}), false));
