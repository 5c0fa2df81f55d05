import { Cell } from '../../components/mesh.js';
import { add, vectorAt, type Vector } from '../../kernels/basic/vector.js';
import { compareWithSurface, hasMismatch } from '../../systems/mesh/audit/compare.js';
import type { World } from '../../systems/system.js';
import { formatPosition } from '../base/errors.js';
import { whole } from '../base/words.js';
import { geometryReader } from '../formats/surface/index.js';
import type { StageRunner } from '../runtime/stage-runner.js';
import { requireAffordable } from '../setup/estimate.js';
import { limitPassed, tooLarge } from '../setup/job-size.js';
import type { Plan, Spots } from '../setup/plan.js';
import { prepare, type CaseSource } from '../setup/prepare.js';
import { auditMesh, type Audited, type Meshed } from './common-stages.js';
import { cutPipeline } from './cut.js';
import { excuseHoles } from './holes.js';
import { hasSpoiltSides, isUnmatched, nextNudge } from './periodic.js';
import { planarPipeline } from './planar.js';
import { projectPipeline } from './project.js';
import { PROJECT_STAGES } from './stage-shares.js';

/** This is what earlier tries at a mesh have found. */
interface Findings extends Pick<Plan, 'spots'> {
  readonly whyProject?: string;
  /** The surface has been tried with each of these moves, and is to have the last. */
  readonly nudges?: readonly Vector[];
}

const UNMATCHED = 'the periodic sides did not match';

/** Reads the geometry, chooses a method and runs it. */
export async function meshPipeline(
  world: World,
  source: CaseSource,
  runner: StageRunner,
  { whyProject, spots, nudges = [] }: Findings = {},
  read = geometryReader(source.geometry, source.reading),
): Promise<Meshed & Audited & { readonly reason: string }> {
  const rewind = world.mark();
  const again = (findings: Findings): ReturnType<typeof meshPipeline> => {
    rewind();
    return meshPipeline(world, source, runner, findings, read);
  };
  const prepared = await prepare(world, moved(source, nudges.at(-1)), runner, whyProject, read);
  const { reason, settings } = prepared;
  const plan: typeof prepared.plan = { ...prepared.plan, spots };
  source.onPlan?.(plan);
  const demand = await runner.time('estimate', () => requireAffordable(world, prepared));
  if ('scene' in plan) runner.weights = PROJECT_STAGES;
  const method = (): ReturnType<typeof cutPipeline> =>
    'scene' in plan
      ? projectPipeline(world, settings, plan, runner)
      : (settings.isPlanar ? planarPipeline : cutPipeline)(world, settings, plan, runner);
  const nudge = nextNudge(plan, nudges.length);
  const excuse = (error: unknown): string | undefined => (nudge && isUnmatched(error) ? UNMATCHED : excuseHoles(error));
  const outcome = plan.zones || nudge ? await runner.attempt(method, excuse) : { result: await method() };
  if ('reason' in outcome)
    return outcome.reason === UNMATCHED
      ? again({ nudges: [...nudges, nudge!] })
      : again({ whyProject, nudges, spots: [...(spots ?? []), JSON.parse(outcome.reason) as Spots] });
  const meshed = outcome.result;
  if ('whyProject' in meshed) return again(meshed);
  if (nudge && hasSpoiltSides(meshed)) return again({ nudges: [...nudges, nudge] });
  const passed = limitPassed(settings, { cells: world.rows(Cell), memory: 0 });
  if (passed) throw tooLarge(settings, `has ${whole(world.rows(Cell))} cells, ${passed}`, demand);
  const audited = await runner.stage('audit', () =>
    auditMesh(world, meshed, 'scene' in plan ? plan.scene.entities : []),
  );
  const mayProject =
    meshed.method === 'cut' &&
    settings.method === 'auto' &&
    !settings.isPlanar &&
    !plan.sizing.grid.periodicAxes &&
    plan.wall.solid.length > 0;
  const whyNotCut = mayProject ? findFaultOfCut({ ...meshed, ...audited }) : undefined;
  return whyNotCut === undefined ? { ...meshed, ...audited, reason } : again({ whyProject: whyNotCut });
}

function moved(source: CaseSource, by?: Vector): CaseSource {
  const requestFor: CaseSource['requestFor'] = (soup) => {
    const settings = source.requestFor(soup);
    return by ? { ...settings, translate: [...add(vectorAt(settings.translate, 0), by)] } : settings;
  };
  return { ...source, requestFor };
}

/** The caps on an open surface can make a wall that is closed and yet wrong. */
function findFaultOfCut(cut: Meshed & Audited): string | undefined {
  const [fault] = cut.quality.faults;
  if (fault) return `the cut was invalid at ${formatPosition(fault.position)}`;
  const isUntrue =
    cut.plan.surface.openEdges > 0 && hasMismatch(compareWithSurface(cut.audit, 'cut', cut.quality.volume));
  return isUntrue ? 'the surface is open, and a cut was not true to it' : undefined;
}
