// This job stands in for snappyHexMesh: it translates a case to hexcut's own, meshes that, and writes the mesh in its place.
import { join } from 'node:path';
import { sum } from '../../../kernels/basic/lists.js';
import { length } from '../../../kernels/basic/vector.js';
import { formatPosition, HexcutError, InputError, MeshError } from '../../base/errors.js';
import { requireWritable } from '../../base/output-folder.js';
import { counted, listed, whole } from '../../base/words.js';
import { parseCase } from '../../case/parse.js';
import { meshCase, type MeshCase } from '../../case/schema.js';
import { cellBoxesOf } from '../../formats/mesh/cell-boxes.js';
import { balancedDecomposition } from '../../formats/mesh/decomposition.js';
import { areaVectorOf, cellsHolding } from '../../formats/mesh/measures.js';
import type { PolyMesh } from '../../formats/mesh/poly-mesh.js';
import type { MeshCounts, MeshReport } from '../../report/report.js';
import { HAVE_NO_PATCH } from '../../report/fidelity-warnings.js';
import { describeLeaks } from '../../setup/leaks.js';
import { sourceOf } from '../../setup/prepare.js';
import { describeBackground, type Background } from '../../setup/snappy/background.js';
import { translate, type Translation } from '../../setup/snappy/translate.js';
import { zonesOf } from '../../setup/zones/select.js';
import { runDry, type DryRunResult } from '../run/dry-run.js';
import { runMeshJob, type MeshResult } from '../run/mesh-job.js';
import type { MeshHooks } from '../run/run-job.js';
import { CaseFolder, readSnappyDict, type SnappyFlags } from './case-folder.js';
import { finished } from './finish.js';
import { inSnappyTerms } from './wording.js';
import { writeMesh } from './write-mesh.js';

export interface SnappyCase {
  readonly folder: CaseFolder;
  readonly background: Background;
  readonly translation: Translation;
}

export async function readSnappyCase(flags: SnappyFlags): Promise<SnappyCase> {
  const dictionary = readSnappyDict(flags);
  const folder = new CaseFolder(flags);
  const background = describeBackground(folder.readBackground());
  const meshFolder = join(folder.path, folder.meshFolder('', folder.instance));
  return {
    folder,
    background,
    translation: await translate(dictionary, background, { caseFolder: folder.path, meshFolder }),
  };
}

function settingsOf({ translation: { solids, options } }: SnappyCase, more: object): MeshCase {
  // The schema asks for a surface, but a dictionary may only refine the background.
  const settings = parseCase({ ...options, geometry: 'none', page: false, ...more });
  return { ...settings, geometry: solids.map(({ own, xyz }) => ({ name: own, positions: xyz })) };
}

const sourceFor = (settings: MeshCase, { background }: SnappyCase): ReturnType<typeof sourceOf> => ({
  ...sourceOf(settings),
  requestFor: () => ({ ...settings, backgroundCells: background.cells }),
});

export function estimateSnappy(
  snappy: SnappyCase,
  threads: string | undefined,
  hooks: MeshHooks,
): Promise<DryRunResult> {
  const settings = settingsOf(snappy, { threads, dryRun: true });
  return runDry(settings, sourceFor(settings, snappy), hooks);
}

/** hexcut refuses a zone with nothing in it, and snappyHexMesh writes it empty. Leaving it out changes no other. */
const zonesIfAny: typeof zonesOf = (world, plan, ...rest) => {
  try {
    return zonesOf(world, plan, ...rest);
  } catch (error) {
    const { cellZones, faceZones } = plan.zones!;
    const without = <Zone extends { name: string }>(key: string, all: readonly Zone[]): Zone[] =>
      all.filter(({ name }) => !(error instanceof InputError && error.message.startsWith(`${key}: ${name} has no `)));
    const zones = {
      ...plan.zones!,
      cellZones: without('cellZone', cellZones),
      faceZones: without('faceZone', faceZones),
    };
    if (zones.cellZones.length + zones.faceZones.length === cellZones.length + faceZones.length) throw error;
    return zonesIfAny(world, { ...plan, zones }, ...rest);
  }
};

function meshOwnCase(snappy: SnappyCase, more: object, hooks: MeshHooks): Promise<MeshResult> {
  const settings = settingsOf(snappy, more);
  const finish = (): { extra: object; caseFiles: () => [] } => ({ extra: {}, caseFiles: () => [] });
  return runMeshJob(
    settings,
    { ...sourceFor(settings, snappy), command: 'mesh', schema: meshCase, zonesOf: zonesIfAny, finish },
    hooks,
  );
}

export interface SnappyResult {
  /** Its patches and zones are those that were written. */
  readonly report: MeshReport;
  readonly mesh: PolyMesh;
  /** This is where the mesh is, relative to the case. */
  readonly place: string;
}

/** Each attempt to close the leaks seals those that the last one found. */
const ATTEMPTS = 4;

/** Meshes the case, and again with its leaks sealed if it reaches a point that is to be outside and the dictionary allows that. */
async function meshWithoutLeaks(
  snappy: SnappyCase,
  threads: string | undefined,
  hooks: MeshHooks,
): Promise<Omit<SnappyResult, 'place'>> {
  const { background, translation } = snappy;
  const { zones, closesLeaks } = translation;
  let closing: { closeHoles?: number; closeGaps?: number } = {};
  for (let attempt = 1; ; attempt++) {
    const made = await meshOwnCase(snappy, { threads, ...closing }, hooks);
    const { mesh, warnings } = finished(made.mesh, translation, background);
    const reached = zones.outside[cellsHolding(mesh, zones.outside).findIndex((cell) => cell >= 0)];
    if (!reached) return { mesh, report: { ...made.report, warnings: [...made.report.warnings, ...warnings] } };
    const { leaks } = made.report;
    if (!closesLeaks || leaks.length === 0 || attempt === ATTEMPTS)
      throw new MeshError('leak', `the mesh reaches ${formatPosition(reached)}, which is to be outside it`, {
        remedy: [
          ...describeLeaks(leaks).map((leak) => leak.split('. ')[0]),
          `Close the surface${closesLeaks ? '' : ', or set useLeakClosure'}.`,
        ].join('. '),
      });
    // A flat wall on a hole leaves the other gaps open, so that is tried first.
    const key = leaks.every(({ closeHoles = 0 }) => closeHoles > (closing.closeHoles ?? 0))
      ? 'closeHoles'
      : 'closeGaps';
    closing = { ...closing, [key]: Math.max(1.2 * (closing[key] ?? 0), ...leaks.map(({ closeGaps }) => closeGaps)) };
  }
}

function describeDepartures(
  { cells, patches, cellZones = [], faceZones = [] }: PolyMesh,
  { translation: { mostCells, boundaries, zones }, background }: SnappyCase,
): string[] {
  const empty = [
    ...cellZones.filter((zone) => zone.cells.length === 0),
    ...faceZones.filter((zone) => zone.faces.length === 0),
  ];
  const names = listed(
    empty.map(({ name }) => name),
    20,
  );
  const flat = sum(patches.map(({ type, faces }) => (type === 'empty' ? faces : 0)));
  const bare = boundaries
    .slice(background.patches.length)
    .flatMap(({ patch }) => (patches.some(({ name, faces }) => name === patch.name && faces > 0) ? [] : patch.name));
  return [
    // A surface between two regions has no patch, and needs none.
    ...(bare.length > 0 && zones.regions.length < 2
      ? [
          `${counted(bare.length, 'region')} got no face, being hidden, smaller than the cells, or a repeat of another: ${listed(bare, 20)}.`,
        ]
      : []),
    ...(flat > 0 && flat < 2 * cells
      ? [
          'The mesh has empty patches but is more than one cell thick, as with snappyHexMesh. checkMesh fails it until extrudeMesh has made it 2D.',
        ]
      : []),
    ...(empty.length > 0 ? [`These zones are empty: ${names}. A face or a cell is in one zone at most.`] : []),
    ...(cells > mostCells
      ? [`castellatedMeshControls.maxGlobalCells is not applied: the levels give ${whole(cells)} cells.`]
      : []),
  ];
}

function countsOf(mesh: PolyMesh): MeshCounts {
  const { patches, cellZones = [], faceZones = [] } = mesh;
  const areaOf = (faces: ArrayLike<number>): number =>
    sum(Array.from(faces, (face) => length(areaVectorOf(mesh, face))));
  const volumes = cellZones.length > 0 ? cellBoxesOf(mesh).volumes : [];
  return {
    cells: mesh.cells,
    faces: mesh.owner.length,
    internalFaces: mesh.neighbour.length,
    points: mesh.points.length / 3,
    patches: patches.map((patch) => ({
      ...patch,
      area: areaOf(Array.from({ length: patch.faces }, (_, at) => patch.startFace + at)),
    })),
    cellZones: cellZones.map(({ name, cells }) => ({
      name,
      cells: cells.length,
      volume: cells.reduce((total, cell) => total + volumes[cell], 0),
    })),
    faceZones: faceZones.map(({ name, faces }) => ({ name, faces: faces.length, area: areaOf(faces) })),
  };
}

export async function runSnappy(
  snappy: SnappyCase,
  threads: string | undefined,
  hooks: MeshHooks,
): Promise<SnappyResult> {
  const started = performance.now();
  const { folder, translation } = snappy;
  requireWritable(folder.path, true);
  const { mesh, report } = await meshWithoutLeaks(snappy, threads, hooks).catch((error: unknown) => {
    if (error instanceof HexcutError) error.message = inSnappyTerms(error.message);
    throw error;
  });
  const instance = folder.instanceAfter(translation.steps);
  const decomposition = folder.ranks === undefined ? undefined : balancedDecomposition(mesh, folder.ranks);
  await writeMesh(folder, instance, mesh, decomposition);
  return {
    mesh,
    place: folder.meshFolder(folder.roots.length > 1 ? 'processor*' : folder.roots[0], instance),
    report: {
      ...report,
      ...countsOf(mesh),
      ...(decomposition && { decomposition: decomposition.report }),
      warnings: [
        ...report.warnings.filter((text) => !text.includes(HAVE_NO_PATCH)).map(inSnappyTerms),
        ...describeDepartures(mesh, snappy),
      ],
      seconds: { ...report.seconds, total: (performance.now() - started) / 1000 },
    },
  };
}
