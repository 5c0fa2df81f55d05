// These stages give one cycle the mesh that it solves on, which is made from the geometry or is read.
import type { FaultKind } from '../../components/quality.js';
import type { Vector } from '../../kernels/basic/vector.js';
import type { Quality } from '../../systems/mesh/quality/index.js';
import type { World } from '../../systems/system.js';
import { meshView } from '../../systems/views.js';
import { InputError } from '../base/errors.js';
import { whole } from '../base/words.js';
import { rulesOf } from '../case/quality.js';
import type { SolveCase } from '../case/solve-schema.js';
import { inUpperTriangularOrder, type Patch, type PolyMesh } from '../formats/mesh/poly-mesh.js';
import { readMesh } from '../formats/read-mesh.js';
import type { Soup } from '../formats/surface/soup.js';
import type { StageRunner } from '../runtime/stage-runner.js';
import type { Plan } from '../setup/plan.js';
import { sourceOf } from '../setup/prepare.js';
import type { MeshRequest } from '../setup/request.js';
import { flowCaseFor, withDefaults, type FlowCase } from '../setup/solve/defaults.js';
import { meshCaseOf, type CycleMesh } from '../setup/solve/mesh-needs.js';
import { measureSeparations } from '../setup/solve/periodic.js';
import { zonesOf } from '../setup/zones/select.js';
import { checkPipeline, flatAxisOf } from './check.js';
import { flatAxisOfPlan, patchesOf, type Audited, type Meshed } from './common-stages.js';
import { meshPipeline } from './mesh.js';

export interface SolverMesh {
  readonly settings: FlowCase;
  readonly patches: readonly Patch[];
  /** Each patch has the translation that carries it to its partner, or null. */
  readonly separations: readonly (Vector | null)[];
  /** A mesh that was read says whether it has zones, and warns if they are damaged. */
  readonly hasZones?: boolean;
  readonly warnings?: readonly string[];
  readonly quality: Quality;
  readonly flatAxis: number;
  /** This is undefined for a mesh that was read. */
  readonly meshed?: Meshed & Audited & { readonly reason: string };
}

export async function makeSolverMesh(
  world: World,
  settings: SolveCase,
  request: CycleMesh,
  runner: StageRunner,
  onPlan?: (plan: Plan) => void,
): Promise<SolverMesh> {
  let full = withDefaults(settings, false);
  const requestFor = (soup: Soup): MeshRequest => meshCaseOf((full = flowCaseFor(settings, soup)), request);
  const meshed = await meshPipeline(world, { ...sourceOf(meshCaseOf(full, request)), requestFor, onPlan }, runner);
  const patches = patchesOf(meshed);
  return {
    settings: full,
    patches,
    separations: patches.map(({ transform }) => (transform?.type === 'translational' ? transform.separation : null)),
    quality: meshed.quality,
    flatAxis: flatAxisOfPlan(meshed.plan),
    meshed,
  };
}

/** Returns the zones of the last mesh. One that was read is read again, since no checkpoint holds its zones. */
export async function zonesOfSolverMesh(
  world: World,
  { settings, meshed, hasZones }: SolverMesh,
): Promise<Pick<PolyMesh, 'cellZones' | 'faceZones'>> {
  if (meshed?.zoned) return zonesOf(world, meshed.plan, meshed.zoned.labels, meshed.patchRuns);
  if (!hasZones) return {};
  const { cellZones, faceZones } = inUpperTriangularOrder(await readMesh(settings.mesh!));
  return { cellZones, faceZones };
}

/** checkMesh fails these, but a finite-volume solution is still defined. */
const TOLERATED_FAULTS: ReadonlySet<FaultKind> = new Set([
  'cell with an aspect ratio over 1000',
  'face with a repeated point or fewer than three',
  'face with an inverted pyramid',
  'face with a skewness over 4',
  'unused point',
  'face with a non-orthogonality over 70°',
  'face with an edge oblique to the empty or wedge direction',
  'wedge patch in a coordinate plane or over 30° from one',
  'wedge patch with no opposite',
  'face out of the plane of its wedge patch',
  'face out of the plane of its symmetryPlane',
  'cyclic face with another area than its partner',
  'cyclic face with points that miss those of its partner',
]);

export async function readSolverMesh(
  world: World,
  settings: SolveCase,
  folder: string,
  runner: StageRunner,
  onMeshRead: (quality: Quality) => void,
): Promise<SolverMesh> {
  const read = await runner.stage('read', async () => {
    const warnings: string[] = [];
    const mesh = inUpperTriangularOrder(
      await readMesh(folder, ({ message }) => warnings.push(`The zones are left out. ${message}`)),
    );
    if (mesh.patches.some(({ type, faces }) => type === 'cyclicACMI' && faces > 0))
      throw new InputError('invalid-mesh', 'has a cyclicACMI patch, whose repeated faces the solver cannot take', {
        file: folder,
        remedy: 'Use a mesh without it.',
      });
    const { quality } = await checkPipeline(world, mesh, rulesOf(settings));
    const fault = quality.faults.find(({ kind }) => !TOLERATED_FAULTS.has(kind));
    if (fault)
      throw new InputError('invalid-mesh', `has ${whole(fault.count)} × ${fault.kind}, the first`, {
        file: folder,
        position: fault.position,
        remedy: 'Mend the mesh, or give a geometry for hexcut to mesh.',
      });
    onMeshRead(quality);
    return {
      patches: mesh.patches,
      separations: measureSeparations(meshView(world), mesh),
      warnings,
      hasZones: Boolean(mesh.cellZones ?? mesh.faceZones),
      quality,
      flatAxis: flatAxisOf(world, mesh),
    };
  });
  return { ...read, settings: withDefaults(settings, false) };
}
