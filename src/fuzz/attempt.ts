// This file makes, judges and saves one run of the fuzzer, in a job host.
import { spawnSync, type SpawnSyncReturns } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { HexcutError, InputError, messageOf } from '../base/errors.js';
import { writeResult } from '../base/output-folder.js';
import { caseText } from '../case/record.js';
import { readCaseFile } from '../formats/case/case-file.js';
import { foamFiles, placeholderFiles } from '../formats/foam/writer.js';
import type { PolyMesh } from '../formats/mesh/poly-mesh.js';
import { meshHere } from '../jobs/mesh/index.js';
import type { MeshResult } from '../jobs/run/mesh-job.js';
import { preferCheckedKernels } from '../runtime/compiled/module.js';
import { perturberOf, type Perturb } from './own-surface.js';
import type { FuzzSettings } from './schema.js';
import type { Perturbation, Trial } from './trials/generators.js';
import { faultInReport, faultOf, type Fault } from './trials/judge.js';
import { asciiStl } from './trials/shapes.js';
import { optionsOf, type TrialOptions } from './trials/trial-case.js';

export type Drawn = Trial | Perturbation;
export type Judges = Pick<FuzzSettings, 'checkMesh' | 'systems'>;
type Campaign = Judges & Pick<FuzzSettings, 'geometry' | 'timeout'>;

export type Verdict =
  | { readonly outcome: 'cut' | 'project' | 'skipped' }
  | { readonly outcome: 'failed' | 'refused'; readonly fault: Fault };

const SURFACE_FILE = 'surface.stl';
const CASE_FILE = 'case.yaml';
const FAILURE_FILE = 'failure.json';

/** A job host serves one campaign. */
let perturb: Perturb | undefined;

export async function prepareCampaign({ geometry, checkMesh }: Campaign): Promise<void> {
  if (checkMesh) requireCheckMesh();
  if (geometry.length > 0) perturb ??= await perturberOf(geometry);
}

async function caseOf(drawn: Drawn, { geometry }: Campaign): Promise<TrialOptions | undefined> {
  return 'parts' in drawn ? optionsOf(drawn) : (perturb ??= await perturberOf(geometry))(drawn);
}

async function judge(
  options: Record<string, unknown>,
  trial: Trial | undefined,
  { checkMesh, systems }: Judges,
): Promise<Verdict> {
  let result: MeshResult;
  preferCheckedKernels();
  try {
    result = (await meshHere({ ...options, systems, output: undefined, dryRun: false, threads: 1 })) as MeshResult;
  } catch (error) {
    if (!(error instanceof HexcutError) || error.code === 'system') throw error;
    // A generated case is known to have a mesh. The user's surface, damaged, may not.
    const outcome = trial || error.code === 'invalid-mesh' ? 'failed' : 'refused';
    return { outcome, fault: { kind: error.code, message: error.message } };
  }
  const fault =
    faultOf(result.mesh, trial && { trial, options }) ??
    (checkMesh ? checkMeshFault(result.mesh) : undefined) ??
    faultInReport(result.report);
  return fault ? { outcome: 'failed', fault } : { outcome: result.report.method };
}

/** The surface goes through STL, so that the saved files give the very same mesh. */
export async function attempt(drawn: Drawn, campaign: Campaign): Promise<Verdict> {
  const options = await caseOf(drawn, campaign);
  if (!options?.geometry.some(({ indices }) => indices.length > 0)) return { outcome: 'skipped' };
  const geometry = { name: SURFACE_FILE, bytes: Buffer.from(asciiStl(...options.geometry)) };
  return judge({ ...options, geometry }, 'parts' in drawn ? drawn : undefined, campaign);
}

export async function saveFailure(folder: string, drawn: Drawn, campaign: Campaign, failure: object): Promise<void> {
  const { geometry, ...options } = (await caseOf(drawn, campaign))!;
  writeResult(folder, [
    { path: SURFACE_FILE, parts: [asciiStl(...geometry)] },
    { path: CASE_FILE, parts: [caseText({ geometry: SURFACE_FILE, ...options })] },
    {
      path: FAILURE_FILE,
      parts: [`${JSON.stringify({ ...failure, timeout: campaign.timeout, drawn }, undefined, 2)}\n`],
    },
  ]);
}

export function readFailure(folder: string): { kind: string; timeout: number; drawn: Drawn } {
  const file = join(folder, FAILURE_FILE);
  try {
    const failure = JSON.parse(readFileSync(file, 'utf8')) as ReturnType<typeof readFailure>;
    if ('parts' in failure.drawn) optionsOf(failure.drawn);
    return failure;
  } catch (error) {
    throw new InputError('unreadable', `is not a saved failure (${messageOf(error)})`, {
      file,
      remedy: 'Give a folder that "hexcut fuzz" wrote.',
    });
  }
}

export async function attemptSaved(folder: string, drawn: Drawn, judges: Judges): Promise<Verdict> {
  return judge((await readCaseFile(join(folder, CASE_FILE))).options, 'parts' in drawn ? drawn : undefined, judges);
}

/** Debian's OpenFOAM has no script to source, and needs only this. */
const DEBIAN = { WM_PROJECT_DIR: '/usr/share/openfoam' };

function run(...flags: string[]): SpawnSyncReturns<string> {
  const result = spawnSync('checkMesh', flags, {
    encoding: 'utf8',
    env: { ...DEBIAN, ...process.env },
    maxBuffer: 2 ** 26,
  });
  if (result.error)
    throw new InputError('missing-program', `checkMesh cannot be run (${result.error.message})`, {
      remedy: 'Install OpenFOAM and source its environment, or leave out --check-mesh.',
    });
  return result;
}

const requireCheckMesh = (): void => void run('-help');

export function checkMeshFault(mesh: PolyMesh): Fault | undefined {
  const folder = mkdtempSync(join(tmpdir(), 'hexcut-fuzz-'));
  try {
    writeResult(folder, [...foamFiles(mesh, false), ...placeholderFiles()]);
    const { stdout, stderr } = run('-constant', '-case', folder);
    if (stdout.includes('\nMesh OK.')) return undefined;
    return {
      kind: 'checkMesh',
      message: `checkMesh: ${(/\*\*\*(.*)/.exec(stdout)?.[1] ?? stderr).trim().slice(0, 300)}`,
    };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
