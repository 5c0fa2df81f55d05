// These stages give one cycle the mesh that it solves on, which is made from the geometry or is read.
import { FlowFace } from '../../../components/flow.js';
import { Face, FacePoint, Point } from '../../../components/mesh.js';
import { dot, vectorAt } from '../../../kernels/basic/vector.js';
import type { Physics } from '../../../systems/fv/residual/physics.js';
import type { Quality } from '../../../systems/mesh/quality/index.js';
import type { Reader, World } from '../../../systems/system.js';
import { InputError } from '../../base/errors.js';
import { whole } from '../../base/words.js';
import { rulesOf } from '../../case/quality.js';
import type { SolveCase } from '../../case/solve-schema.js';
import { inUpperTriangularOrder } from '../../formats/foam/reorder-faces.js';
import type { Patch } from '../../formats/mesh/poly-mesh.js';
import { readMesh } from '../../formats/read-mesh.js';
import type { Soup } from '../../formats/surface/soup.js';
import type { Audited } from '../../pipelines/audit.js';
import { checkPipeline, flatAxisOf } from '../../pipelines/check.js';
import { flatAxisOfPlan, type Meshed } from '../../pipelines/common-stages.js';
import { meshPipeline } from '../../pipelines/mesh.js';
import { patchesOf } from '../../report/mesh-report.js';
import { poorQuality } from '../../report/quality-warnings.js';
import type { StageRunner } from '../../runtime/stage-runner.js';
import { sourceOf } from '../../setup/draft.js';
import type { Plan, SettledCase } from '../../setup/plan.js';
import { describeChord } from './chord.js';
import { withDefaults, type FlowCase } from './defaults.js';
import { meshCaseOf, type Turn } from './mesh-needs.js';

export interface Ground {
  readonly settings: FlowCase;
  readonly patches: readonly Patch[];
  readonly quality: Quality;
  readonly flatAxis: number;
  /** This is undefined for a mesh that was read. */
  readonly meshed?: Meshed & Audited & { readonly reason: string };
}

/** Returns the case with the defaults that suit its geometry. A section's reference values are checked too. */
export function flowCaseFor(settings: SolveCase, { curves, warnings }: Soup): FlowCase {
  const { domain } = settings;
  warnings.push(...describeChord(settings, curves, domain && domain[5] - domain[2]));
  return withDefaults(settings, curves.length > 0);
}

export async function makeGround(
  world: World,
  settings: SolveCase,
  turn: Turn,
  runner: StageRunner,
  onPlan: (plan: Plan) => void,
): Promise<Ground> {
  let full = withDefaults(settings, false);
  const settle = (soup: Soup): SettledCase => meshCaseOf((full = flowCaseFor(settings, soup)), turn);
  const meshed = await meshPipeline(world, { ...sourceOf(meshCaseOf(full, turn)), settle, onPlan }, runner);
  return {
    settings: full,
    patches: patchesOf(meshed),
    quality: meshed.quality,
    flatAxis: flatAxisOfPlan(meshed.plan),
    meshed,
  };
}

/** checkMesh fails these, but a finite-volume solution is still defined. */
const BEARABLE =
  /aspect ratio|skewness|over 70°|unused point|inverted pyramid|repeated point|wedge|symmetryPlane|cyclic/;

export async function readGround(
  world: World,
  settings: SolveCase,
  folder: string,
  runner: StageRunner,
): Promise<Ground> {
  const read = await runner.stage('read', async () => {
    const mesh = inUpperTriangularOrder(await readMesh(folder));
    if (mesh.patches.some(({ type, faces }) => type === 'cyclicACMI' && faces > 0))
      throw new InputError('invalid-mesh', 'has a cyclicACMI patch, whose repeated faces the solver cannot take', {
        file: folder,
        remedy: 'Use a mesh without it.',
      });
    const { quality } = await checkPipeline(world, mesh, rulesOf(settings));
    const fault = quality.faults.find(({ kind }) => !BEARABLE.test(kind));
    if (fault)
      throw new InputError('invalid-mesh', `has ${whole(fault.count)} × ${fault.kind}, the first`, {
        file: folder,
        position: fault.position,
        remedy: 'Mend the mesh, or give a geometry for hexcut to mesh.',
      });
    const breach = settings.strict && poorQuality(quality);
    if (breach) throw breach;
    return { patches: mesh.patches, quality, flatAxis: flatAxisOf(world, mesh) };
  });
  return { ...read, settings: withDefaults(settings, false) };
}

/** Returns the sides of the domain that have a point in common with a solid. */
export function findSidesMet(world: Reader, { patches, meshed }: Ground): string[] {
  if (!meshed) return [];
  const starts = world.read(Face.start);
  const sizes = world.read(Face.size);
  const points = world.read(FacePoint.point);
  const pointsOf = ({ startFace, faces }: Patch): Int32Array =>
    points.subarray(starts[startFace], starts[startFace + faces - 1] + sizes[startFace + faces - 1]);
  const isOnWall = new Uint8Array(world.rows(Point));
  for (const patch of patches) if (patch.type === 'wall') for (const point of pointsOf(patch)) isOnWall[point] = 1;
  return patches
    .filter((patch) => patch.type === 'patch' && pointsOf(patch).some((point) => isOnWall[point]))
    .map(({ name }) => name);
}

export function requireInwardFlow(world: Reader, { conditions }: Physics, patches: readonly Patch[]): void {
  const frames = world.read(FlowFace.frame);
  patches.forEach(({ name, startFace, faces }, patch) => {
    const condition = conditions[patch];
    if (condition.type !== 'inflow' || !condition.direction || faces === 0) return;
    let outward = 0;
    for (let at = 7 * startFace; at < 7 * (startFace + faces); at += 7)
      outward += frames[at + 3] * dot(vectorAt(frames.subarray(at, at + 3), 0), condition.direction);
    if (outward >= 0)
      throw new InputError('boundary', `boundaries.${name}: the inflow does not point into the domain`, {
        remedy: 'Give it a direction that does.',
      });
  });
}
