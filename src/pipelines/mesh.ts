import { vectorAt } from '../../kernels/linear/vector.js';
import { missingDeck } from '../../kernels/surface/deck.js';
import { joinLoosely } from '../../kernels/surface/loose.js';
import { findStrays } from '../../kernels/surface/strays.js';
import { indexSoup } from '../../kernels/surface/weld.js';
import type { World } from '../../systems/system.js';
import type { MeshCase } from '../case/schema.js';
import { formatPosition } from '../errors.js';
import type { Soup } from '../io/geometry/soup.js';
import { readSurface } from '../io/geometry/index.js';
import type { ReadOptions } from '../io/geometry/source.js';
import { chooseMethod } from './choose-method.js';
import type { Meshed } from './common-stages.js';
import { cutPipeline } from './cut.js';
import { importEntities } from './load-entities.js';
import { placeSubject, type SettledCase, type Subject } from './plan.js';
import { prepareScene } from './prepare-scene.js';
import { PROJECT_STAGES, projectPipeline } from './project.js';
import type { Stopwatch } from './stopwatch.js';

/** Preparing this many triangles takes about as long as starting a worker. */
const LARGE_SURFACE = 20_000;

/** A case whose settings may depend on its surface. */
export interface CaseSource {
  readonly geometry: MeshCase['geometry'];
  readonly reading: ReadOptions;
  /** False if the domain is to be fitted to the geometry. */
  readonly hasDomain: boolean;
  /** It may move the triangles, or add to them. */
  settle(soup: Soup): SettledCase;
}

interface Prepared {
  readonly reason: string;
  readonly mayProjectInstead: boolean;
  readonly run: () => Promise<Meshed>;
}

/** Reads the geometry, chooses a method and runs it. */
export async function meshPipeline(
  world: World,
  source: CaseSource,
  watch: Stopwatch,
  whyProject?: string,
): Promise<Meshed & { readonly reason: string }> {
  const rewind = world.mark();
  const { reason, mayProjectInstead, run } = await prepare(world, source, watch, whyProject);
  const meshed = await run();
  const [fault] = meshed.quality.faults;
  if (!fault || !mayProjectInstead) return { ...meshed, reason };
  rewind();
  return meshPipeline(world, source, watch, `the cut was invalid at ${formatPosition(fault.position)}`);
}

/** The soup does not outlive this. */
async function prepare(world: World, source: CaseSource, watch: Stopwatch, whyProject?: string): Promise<Prepared> {
  const soup = await watch.time('read', () => readSurface(source.geometry, source.reading));
  if (soup.count > LARGE_SURFACE) await world.startCrew();
  watch.begin('surface');
  if (!source.hasDomain) dropStrays(soup);
  const settings = source.settle(soup);
  await importEntities(world, [...settings.geometry, ...settings.refineSource]);
  const subject = placeSubject(world, soup, settings);
  const indexed = indexSoup(soup.xyz, soup.solidOfTriangle);
  const { reason, cut } = whyProject ? { reason: whyProject } : chooseMethod(world, subject, indexed);
  if (cut)
    return {
      reason,
      mayProjectInstead: settings.method === 'auto',
      run: cutPipeline.bind(undefined, world, settings, cut, watch),
    };
  const whole = addDeck(subject) ? indexSoup(soup.xyz, soup.solidOfTriangle) : indexed;
  const plan = prepareScene(world, subject, joinLoosely(whole));
  watch.weights = PROJECT_STAGES;
  return { reason, mayProjectInstead: false, run: projectPipeline.bind(undefined, world, settings, plan, watch) };
}

function dropStrays(soup: Soup): void {
  const strays = soup.entities.length > 0 ? [] : findStrays(soup.xyz);
  if (strays.length === 0) return;
  const place = formatPosition(vectorAt(soup.xyz, 3 * strays[0]));
  soup.warnings.push(
    `${strays.length} stray triangle(s) far from the rest left out, the first at ${place} in the file.`,
  );
  soup.remove(strays);
}

/** The paint would fill a hull that has no deck. */
function addDeck({ soup, settings: { afloat }, origin }: Subject): boolean {
  const deck = afloat
    ? missingDeck(soup.xyz, { waterline: afloat.waterline - origin[2], centreline: afloat.centreline - origin[1] })
    : [];
  if (deck.length === 0) return false;
  soup.resumeSolid(0);
  for (let at = 0; at < deck.length; at += 9) soup.add(deck.slice(at, at + 9));
  soup.warnings.push('The hull is open above, and was given a deck from gunwale to gunwale.');
  return true;
}
