// This file decides whether a job refuses, replaces or resumes what an earlier run left in its output folder.
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../base/errors.js';
import { ARROW, CHECKPOINTS, FAILED, requireWritable } from '../../base/output-folder.js';
import { removeLeftovers } from '../../base/staging.js';
import { changedKeys, writesSolverCase, type CaseRecord, type CaseSchema } from '../../case/record.js';
import type { MeshCase } from '../../case/schema.js';
import type { PolyMesh } from '../../formats/mesh/poly-mesh.js';
import { POLY_MESH } from '../../formats/output-formats.js';
import { meshSourceIn, readMesh } from '../../formats/read-mesh.js';
import type { MeshReport } from '../../report/report.js';
import type { Scheduler } from '../../runtime/scheduler.js';
import { Checkpoints } from '../../runtime/snapshot/checkpoints.js';
import { buildDigest, fingerprintOf } from './fingerprint.js';
import { editedFilesIn, hasFiles, isOfMesh } from './own-files.js';

export type FolderSettings = Pick<MeshCase, 'output' | 'force' | 'checkpoint' | 'checkpointEvery' | 'resume'> &
  Partial<Pick<MeshCase, 'systems'>> & { readonly mesh?: string };

export interface Claim {
  readonly checkpoints?: Checkpoints;
  /** It is true if hexcut's files in the folder may be replaced. */
  readonly force: boolean;
  /** This is the folder within the output from which the mesh is read. It is left as it is. */
  readonly input?: string;
  /** This is the result, if an earlier run has made it. */
  readonly finished?: { readonly report: MeshReport; readonly mesh?: PolyMesh; readonly reused: true };
}

/** These act after the last checkpoint, so may differ when a run is resumed. */
const OUTPUT_KEYS = {
  format: undefined,
  ascii: undefined,
  decompose: undefined,
  page: undefined,
  slice: undefined,
  maxCells: undefined,
  systems: undefined,
  section: undefined,
};

/** A solve that ran out of iterations may be given more; and under DG, of cycles or unknowns. */
function keysOfCheckpoints(
  schema: CaseSchema,
  settings: FolderSettings & { readonly solver?: { readonly method?: string }; readonly adapt?: object },
): Record<string, unknown> {
  const { solver, adapt } = settings;
  return {
    ...changedKeys(schema, settings),
    ...OUTPUT_KEYS,
    solver: solver && { ...solver, iterations: undefined },
    ...(solver?.method === 'dg' && { adapt: { ...adapt, cycles: undefined, maxDof: undefined, maxCells: undefined } }),
  };
}

function storedReport(folder: string): Partial<MeshReport> {
  try {
    return Object(JSON.parse(readFileSync(join(folder, 'report.json'), 'utf8'))) as Partial<MeshReport>;
  } catch {
    return {};
  }
}

function inputWithin({ output, mesh }: FolderSettings): string | undefined {
  const source = mesh === undefined ? undefined : meshSourceIn(mesh);
  if (output === undefined || source === undefined) return undefined;
  const holdsSource = (name: string): boolean =>
    existsSync(join(output, name)) && (realpathSync(source) + sep).startsWith(realpathSync(join(output, name)) + sep);
  const replaced = [FAILED, CHECKPOINTS].find(holdsSource);
  if (replaced)
    throw new InputError('output', 'holds the mesh that is to be read, and this run would remove it', {
      file: join(output, replaced),
      remedy: 'Choose another output folder.',
    });
  return [POLY_MESH, ARROW].find(holdsSource);
}

/** The same result may be written again with other options for its files, unless that could undo the user's work. */
function requireUnedited(output: string, { command }: CaseRecord): void {
  const [edited] = editedFilesIn(output);
  if (edited === undefined && !writesSolverCase(command)) return;
  throw new InputError(
    'output-exists',
    edited ? 'has been edited, and would be written again' : 'holds a case that may have been edited',
    {
      file: edited ? join(output, dirname(edited)) : output,
      remedy: 'Choose another folder, or add --force to write it again without the edits.',
    },
  );
}

/** Refuses a folder that this job may not write, and finds what it can go on from. */
export async function claimFolder(
  world: Scheduler,
  settings: FolderSettings,
  schema: CaseSchema,
  record: CaseRecord,
): Promise<Claim> {
  const { output, force, resume, checkpointEvery = 0 } = settings;
  const input = inputWithin(settings);
  if (!(resume || settings.checkpoint || checkpointEvery > 0)) {
    if (output !== undefined) requireWritable(output, force);
    if (output !== undefined && force) removeLeftovers(output);
    return { force, input };
  }
  if (output === undefined)
    throw new InputError('option', 'checkpoints need a folder', { remedy: 'Give output (-o DIR).' });
  const inputs = await fingerprintOf(record.command, keysOfCheckpoints(schema, settings));
  const checkpoints = new Checkpoints(world, output, inputs, buildDigest, checkpointEvery);
  if (resume) await checkpoints.find(force);
  const report = resume ? storedReport(output) : {};
  const isSame = report.inputs === inputs;
  const isFinished =
    isSame &&
    !settings.systems?.length &&
    isDeepStrictEqual(report.case, record.case) &&
    hasFiles(output, report.files ?? []);
  const mesh = isFinished ? await readMesh(output).catch(() => undefined) : undefined;
  // A solve need not have written its mesh.
  const isWhole = mesh
    ? mesh.cells === report.cells
    : isFinished &&
      record.command === 'solve' &&
      !report.files?.some((path) => isOfMesh(path) || path.startsWith(`${ARROW}/`));
  const finished = isWhole ? { report: report as MeshReport, mesh, reused: true as const } : undefined;
  const isOwn = force || checkpoints.isOwnFolder || finished !== undefined;
  if (!isOwn && isSame) requireUnedited(output, record);
  if (!isOwn && !isSame && report.inputs !== undefined)
    throw new InputError('other-inputs', 'holds the result of other geometry or other settings', {
      file: output,
      remedy: 'Choose another folder, or add --force to replace it.',
    });
  requireWritable(output, isOwn || isSame, resume);
  removeLeftovers(output);
  return { checkpoints, force: isOwn || isSame, input, finished };
}
